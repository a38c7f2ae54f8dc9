"""A seeded run of a solver at three steps or tolerances, and what truly limits the finest.

The truth comes from running the same loop again with one source of error at a time. Sources within a factor of
three of the largest all count as right. A planted fault is at least thirty times the other errors together.
"""

import warnings
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np
from scipy.integrate import solve_ivp

from verdicts import loops
from verdicts.problems import PROBLEMS

BITS = {"half": 11, "float": 24, "double": 53}
FORMS = {
    "half": ["{:.5g}", "{:.17g}"],
    "float": ["{:.9g}", "{:.9g}", "{:.17g}", "{:.6g}"],
    "double": ["{:.17g}", "{:.17g}", "{:.18e}", "{!r}", "{!r}", "{:.12g}", "{:.6g}", "{:.8f}"],
}
# What `--method` calls each loop. The others are unknown to ulpine.
TOLD = {name: name for name in ("euler", "heun", "midpoint", "rk4", "leapfrog", "boris")} | {
    "drift-kick-drift": "leapfrog"
}
TIGHTEST = {"RK23": 7, "RK45": 11, "DOP853": 13, "Radau": 9, "BDF": 8, "LSODA": 12}
FAULTS = ["parameter", "parameter", "term", "jump", "time-offset", "initial-state", "column-order", "unit-scale"]


@dataclass
class Fault:
    kind: str = ""
    name: str = ""
    value: float = 0
    parameters: list = field(default_factory=list)
    start: list = field(default_factory=list)


class Case:
    def __init__(self, program, seed):
        self.program = program
        self.random = np.random.default_rng(seed)
        self.is_scipy = self.random.random() < 0.35
        self.fault_kind = self.pick(FAULTS) if self.random.random() < 0.3 else ""
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            while not self.draw():
                pass

    def pick(self, choices):
        return choices[self.random.integers(len(choices))]

    def round_number(self, size):
        power = int(np.floor(np.log10(size)))
        return Decimal(self.pick(["1", "2", "2.5", "5"])).scaleb(power)

    def draw(self):
        problem = self.problem = self.pick(PROBLEMS)
        self.kind = "double" if self.is_scipy else self.pick(["double"] * 6 + ["float"] * 3 + ["half"])
        self.form = self.pick(FORMS[self.kind])
        self.rows = int(10 ** self.random.uniform(1.1, 2.6))
        span = problem.unit * 10 ** self.random.uniform(0.7, np.log10(problem.most_units))
        self.interval = self.round_number(span / self.rows)
        self.has_every_variable = len(problem.equations) == 1 or self.fault_kind or self.random.random() < 0.93
        self.fault = self.draw_fault()
        if self.fault is None or self.interval * self.rows > 1.5 * problem.most_units * problem.unit:
            return False
        self.tables = self.run_scipy() if self.is_scipy else self.run_loop()
        return self.tables is not None and all(np.isfinite(table).all() for table in self.tables) and self.find_truth()

    def draw_fault(self):
        problem, kind = self.problem, self.fault_kind
        fault = Fault(kind, parameters=list(problem.parameters.values()), start=list(problem.start))
        change = self.pick([-1, 1]) * self.round_number(10 ** self.random.uniform(-5, -1))
        if kind in ("parameter", "term"):
            particle = bool(problem.scenario)
            index = int(kind == "term") if particle else self.random.integers(len(fault.parameters))
            fault.name = list(problem.parameters)[index]
            wrong = Decimal(fault.parameters[index]) * (1 + change) if kind == "parameter" else 0
            fault.parameters[index], fault.value = str(wrong), float(wrong)
        elif kind == "initial-state":
            fault.start[0] = str(Decimal(fault.start[0]) + change)
        elif kind == "jump":
            fault.value = float(self.interval) * (self.random.integers(2, self.rows - 4) + 0.5)
        unfit = (kind == "column-order" and len(fault.start) < 2) or (kind == "unit-scale" and problem.scenario)
        return None if unfit else fault

    def run_loop(self):
        problem = self.problem
        methods = ["euler", "heun", "midpoint", "rk4", "rk4", "rk4", "rk4", "kutta3", "adams"]
        methods += ["leapfrog", "leapfrog", "drift-kick-drift"] * problem.splits + ["boris"] * 5 * bool(
            problem.scenario
        )
        self.method = self.pick(methods)
        ratio = self.pick([2, 2, 4, 10])
        self.steps_per_row = ratio**2 * self.pick([1, 1, 2, 5, 10, 25, 50, 100, 250])
        step = self.interval / self.steps_per_row
        most_steps = 3000 if self.kind == "half" else 200_000
        if self.steps_per_row * self.rows > most_steps or step * ratio**2 > problem.unit:
            return None
        self.sizes = [step * ratio**2, step * ratio, step]
        self.sums_time = self.kind != "half" and self.random.random() < 0.2
        self.jump = self.random.uniform(0.05, 0.5)
        return [self.written(self.loop(size, kind=self.kind, inputs=self.kind), size) for size in self.sizes]

    def loop(self, step, *, faulty=True, **options):
        if faulty:
            jump = (int(self.fault.value / float(step)), self.jump) if self.fault.kind == "jump" else (0, 0)
            options |= {"parameters": self.fault.parameters, "start": self.fault.start, "jump": jump}
        shape = (int(self.interval / step), self.rows)
        return loops.run(self.program, self.problem, self.method, step=step, shape=shape, **options)

    def written(self, table, step):
        if not self.sums_time:
            table[:, 0] = np.arange(self.rows) * int(self.interval / step) * float(step)
        return self.with_fault_in_writing(table, float(step))

    def with_fault_in_writing(self, table, step):
        if self.fault.kind == "time-offset":
            table[self.rows % 2 :, 0] += step if self.rows % 2 == 0 else -step
        elif self.fault.kind == "column-order":
            table[:, [1, -1]] = table[:, [-1, 1]]
        elif self.fault.kind == "unit-scale":
            table[:, 1] *= 1000
        return table

    def run_scipy(self):
        self.method = self.pick(["RK45", "RK45", "DOP853", "DOP853", "RK23", "Radau", "BDF", "LSODA"])
        gap = self.pick([1, 2])
        digits = self.random.integers(2 + 2 * gap, TIGHTEST[self.method] + 1)
        self.sizes = [Decimal(1).scaleb(int(gap * i - digits)) for i in (2, 1, 0)]
        self.takes_own_times = not self.fault.kind and self.random.random() < 0.3
        self.jump = self.random.uniform(0.05, 0.5)
        if self.method in ("RK23", "Radau", "BDF") and self.rows * float(self.interval) > 100 * self.problem.unit:
            return None
        return [self.with_fault_in_writing(self.scipy(size), float(self.interval) / 10) for size in self.sizes]

    def scipy(self, tolerance, *, faulty=True, nudge=0.0):
        fault = (
            self.fault if faulty else Fault("", parameters=self.problem.parameters.values(), start=self.problem.start)
        )
        f = self.problem.function([float(value) for value in fault.parameters])
        state = np.array(fault.start, dtype=float) * (1 + nudge) + nudge * 1e-3
        times = np.arange(self.rows) * float(self.interval)
        ends = [0, fault.value, times[-1]] if fault.kind == "jump" else [0, times[-1]]
        parts = []
        for start, end in zip(ends, ends[1:], strict=False):
            options = {"method": self.method, "rtol": float(tolerance), "atol": float(tolerance) / 100}
            solution = solve_ivp(f, (start, end), state, dense_output=True, **options)
            if not solution.success:
                return np.full((self.rows, 1 + len(state)), np.nan)
            at = solution.t if self.takes_own_times and not nudge else times[(times >= start) & (times <= end)]
            parts.append(np.column_stack([at, solution.y.T if at is solution.t else solution.sol(at).T]))
            state = solution.y[:, -1] + self.jump * (np.arange(len(state)) == 0)
        return np.concatenate(parts).astype(np.longdouble)

    def text(self, table):
        names = list(self.problem.equations)[: None if self.has_every_variable else len(self.problem.equations) // 2]
        time_form = "{!r}" if self.form == "{:.5g}" else self.form
        rows = [
            ",".join([time_form.format(float(row[0])), *(self.form.format(float(x)) for x in row[1 : 1 + len(names)])])
            for row in table
        ]
        return "\n".join([",".join(["t", *names]), *rows]) + "\n"

    def exact(self, times, **options):
        return loops.run(self.program, self.problem, "exact", step=self.problem.unit / 8, times=list(times), **options)

    def find_truth(self):
        table = self.tables[-1]
        printed = np.array([line.split(",") for line in self.text(table).splitlines()[1:]], dtype=np.longdouble)
        width = printed.shape[1]
        exact = self.exact(printed[:, 0])
        scales = np.abs(exact[:, 1:]).max(axis=0)
        if self.problem.scenario:
            scales = np.repeat([np.linalg.norm(exact[:, i : i + 3].astype(float), axis=1).max() for i in (1, 4)], 3)

        def distances(a, b):
            return (np.abs(a[:, 1:width] - b[:, 1:width]) / scales[: width - 1]).max(axis=1)

        lost = np.flatnonzero(distances(printed, exact)[1:] > 0.1)
        rows = lost[0] + 2 if len(lost) else len(table)

        def distance(a, b):
            return float(distances(a, b)[:rows].max())

        sources = self.scipy_sources(distance, exact) if self.is_scipy else self.loop_sources(distance, exact)
        sources["print"] = max(sources.get("print", 0), distance(printed, table))
        self.sources = sources
        if self.fault.kind:
            self.limits = {"equations" if self.fault.kind == "term" else "input"}
            return distance(printed, exact) > 30 * sum(sources.values())
        self.limits = {name for name, size in sources.items() if size >= max(sources.values()) / 3}
        if self.problem.growth:
            nudged = [str(np.longdouble(value) + 1e-17 * float(scales[0])) for value in self.problem.start]
            lost_digits = np.log10(float(distances(self.exact(printed[:, 0], start=nudged), exact).max()) / 1e-17)
            held = BITS[self.kind] * np.log10(2)
            if lost_digits > held:
                self.limits = {self.problem.growth}
            elif lost_digits > held - 4.5 or (lost_digits > held / 2 - 1.5 and self.limits & {"roundoff", "input"}):
                self.limits.add(self.problem.growth)
        return True

    def loop_sources(self, distance, exact):
        step = self.sizes[-1]
        even = self.exact(np.arange(self.rows) * np.longdouble(str(self.interval)))
        wide = self.loop(step, faulty=False)
        from_inputs = self.loop(step, faulty=False, inputs=self.kind)
        narrow = self.loop(step, faulty=False, kind=self.kind, inputs=self.kind)
        clock = distance(even, exact) if self.fault.kind != "time-offset" else 0
        summed = distance(even, self.exact(narrow[:, 0])) if self.sums_time else 0
        return {
            "truncation": distance(wide, even),
            "input": distance(from_inputs, wide),
            "roundoff": max(distance(narrow, from_inputs), summed),
            "print": clock if not self.sums_time else distance(self.exact(self.tables[-1][:, 0]), exact) * (clock > 0),
        }

    def scipy_sources(self, distance, exact):
        own = self.scipy(self.sizes[-1], faulty=False)
        truth = self.exact(own[:, 0])
        sources = {"truncation": distance(own, truth)}
        if not self.takes_own_times:
            # A nudge of one rounding draws the round-off again, but may also change the steps.
            nudged = [distance(self.scipy(self.sizes[-1], faulty=False, nudge=k * 2.0**-52), own) for k in (1, -1)]
            sources["roundoff"] = min(nudged) if self.sizes[-1] < 1e-11 else 0
        if self.fault.kind != "time-offset":
            sources["print"] = distance(truth, exact)
        return sources
