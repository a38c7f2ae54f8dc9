"""What the benchmark compares: for each kind of work, the solvers, the workload and the targets."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from problems import CLASSICS, Problem, problem_named
from timing import Solver, Workload

Options = dict[str, str]
ENSEMBLE_SIZE = 32


def has_avx512() -> bool:
    return "avx512vl" in Path("/proc/cpuinfo").read_text().split()


@dataclass(frozen=True)
class Programs:
    binaries: Path
    peer_python: Path

    def ours(self, problem: Problem, settings: Options, form: str = "typed", *flags: str, event: str = "") -> Solver:
        scenario = problem.scenario(settings, built_in=form != "typed", event=event)
        return Solver(form, [str(self.binaries / "ulpine_side"), f"scenario={scenario}", *flags])

    def both_forms(self, problem: Problem, settings: Options, *flags: str) -> list[Solver]:
        forms = ["built-in", "typed"] if problem.built_in else ["typed"]
        return [self.ours(problem, settings, form, *flags) for form in forms]

    def with_avx2(self, solver: Solver) -> list[Solver]:
        """The same without AVX-512, if this processor has it."""
        return [Solver("AVX2", ["env", "ULPINE_ISA=avx2", *solver.command])] if has_avx512() else []

    def loosened(self, problem: Problem) -> list[Solver]:
        """Tuned double at ever looser tolerances, from heyoka's own. Our default is 2^-59."""
        return [self.ours(problem, {"tolerance": f"2^-{bits}"}, f"tol=2^-{bits}") for bits in (52, 49, 46, 43)]

    def python_peer(self, peer: str, name: str, precision: str, options: str) -> Solver:
        script = Path(__file__).with_name("python_side.py")
        words = [f"peer={peer}", f"problem={name}", f"precision={precision}", *options.split()]
        label = options.replace("=1 ", " ").removesuffix("=1") or "default"
        return Solver(label, [str(self.peer_python), str(script), *words])

    def heyoka(self, name: str, precision: str, *variants: str) -> list[Solver]:
        return [self.python_peer("heyoka", name, precision, options) for options in variants]

    def compiled(self, side: str, name: str, method: str, setting: str) -> Solver:
        command = [str(self.binaries / f"{side}_side"), f"problem={name}", f"method={method}", setting]
        return Solver(setting if side == "odeint" else side, command)


@dataclass(frozen=True)
class Comparison:
    peer: str
    peers: list[Solver]  # the peer at several settings, the likeliest to be fastest first
    ours: list[Solver]
    workload: Workload
    reference_bits: int
    targets: dict[str, float] = field(default_factory=dict)  # by the label of our solver
    matched: bool = False  # the settings are ever looser tolerances: take the first that errs as much as we do
    # Ours at ever looser tolerances, of which the last that errs no more than the peer is shown too.
    loosened: list[Solver] = field(default_factory=list)


def workload(problem: Problem, starts: int = 5, share: float = 1) -> Workload:
    return Workload([problem.nearby_start(index) for index in range(starts)], f"{problem.span * share:g}")


def for_both(target: float) -> dict[str, float]:
    return {"built-in": target, "typed": target}


def double(programs: Programs, name: str, problem: Problem) -> Comparison:
    variants = ["slp=1", "", "high_accuracy=1", "compact=1"] if len(problem.start) < 10 else ["", "compact=1"]
    ours = programs.both_forms(problem, {})
    if problem.built_in:
        ours.append(programs.ours(problem, {}, "+invariants", "invariants=1"))
    targets = for_both(2 if name == "dipole" else 1)
    peers = programs.heyoka(name, "double", *variants)
    return Comparison("heyoka", peers, ours, workload(problem, 9), 113, targets, loosened=programs.loosened(problem))


def start_to_answer(programs: Programs, name: str, problem: Problem) -> Comparison:
    peers = programs.heyoka(name, "double", "compact=1 opt_level=0", "compact=1")
    cold = Workload(workload(problem, 7).starts, "steps:1000", cold=True)
    return Comparison("heyoka", peers, programs.both_forms(problem, {}, "whole=1"), cold, 113, for_both(10))


def ensemble(programs: Programs, name: str, problem: Problem) -> Comparison:
    variants = (
        ["batch=4", "batch=8"] if len(problem.start) < 10 else ["batch=4", "batch=8 compact=1", "batch=4 compact=1"]
    )
    members = [problem.nearby_start(index) for index in range(3 * ENSEMBLE_SIZE)]
    starts = [[number for member in members[first::3] for number in member] for first in range(3)]
    together = Workload(starts, f"{problem.span / 2:g}")
    ours = [programs.ours(problem, {}, "built-in" if problem.built_in else "typed")]
    ours += [programs.ours(problem, {}, "+set-up", "whole=1")]
    peers = programs.heyoka(name, "double", *variants)
    return Comparison("heyoka", peers, ours, together, 106, {"+set-up": 1.5}, loosened=programs.loosened(problem))


def long_double(programs: Programs, name: str, problem: Problem) -> Comparison:
    peers = programs.heyoka(name, "long-double", *(["", "compact=1"] if len(problem.start) < 10 else ["compact=1"]))
    ours = programs.both_forms(problem, {"precision": "long-double"})
    return Comparison("heyoka", peers, ours, workload(problem), 113, for_both(1))


def short_workload(name: str, problem: Problem) -> Workload:
    return workload(problem, share={"dipole": 0.04, "harris": 0.1, "kepler": 0.1, "pleiades": 0.3}.get(name, 0.5))


def double_double(programs: Programs, name: str, problem: Problem) -> Comparison:
    peers = programs.heyoka(name, "float128", *(f"compact=1 tolerance=1e-{digits}" for digits in (33, 31, 29, 27)))
    ours = programs.both_forms(problem, {"precision": "double-double"})
    return Comparison("heyoka", peers, ours, short_workload(name, problem), 177, for_both(15), matched=True)


PLAIN_TARGET = 3
AVX2_TARGET = 20


def float128(programs: Programs, name: str, problem: Problem, arithmetic: str = "tuned") -> Comparison:
    ours = programs.both_forms(problem, {"precision": "float128", "arithmetic": arithmetic})
    peers = programs.heyoka(name, "float128", "compact=1", *([""] if name in ("lorenz", "harris") else []))
    targets = for_both(15 if arithmetic == "tuned" else PLAIN_TARGET)
    ours += programs.with_avx2(ours[-1])
    return Comparison("heyoka", peers, ours, short_workload(name, problem), 177, targets)


Maker = Callable[[Programs, str, Problem], Comparison]


def mpfr(bits: int, starts: int, steps: dict[str, int], arithmetic: str = "tuned") -> tuple[Maker, list[str]]:
    def make(programs: Programs, name: str, problem: Problem) -> Comparison:
        precision = f"mpfr:{bits}"
        peers = programs.heyoka(name, precision, "compact=1")
        ours = programs.both_forms(problem, {"precision": precision, "arithmetic": arithmetic})
        few_steps = Workload(workload(problem, starts).starts, f"steps:{steps[name]}")
        ours += programs.with_avx2(ours[-1])
        best = AVX2_TARGET if not has_avx512() else 30 if (name, bits) == ("lorenz", 256) else 40
        targets = for_both(best) | {"AVX2": AVX2_TARGET} if arithmetic == "tuned" else for_both(PLAIN_TARGET)
        return Comparison("heyoka", peers, ours, few_steps, bits + 64, targets)

    return make, list(steps)


def rk4(programs: Programs, name: str, problem: Problem) -> Comparison:
    step = f"step={problem.rk4_step}"
    ours = [programs.ours(problem, {"method": "rk4", "step": problem.rk4_step})]
    ours += [programs.compiled("functor", name, "rk4", step)]
    peers = [programs.compiled("odeint", name, "rk4", step)]
    return Comparison("Odeint", peers, ours, workload(problem), 113, {"typed": 1, "functor": 0.9})


def rk45(programs: Programs, name: str, problem: Problem) -> Comparison:
    ours = [programs.ours(problem, {"method": "rk45", "tolerance": "1e-10", "absolute_tolerance": "1e-16"})]
    ours += [programs.compiled("functor", name, "rk45", "tolerance=1e-10")]
    peers = [programs.compiled("odeint", name, "rk45", f"tolerance={1e-10 * 1.5**power:.1e}") for power in range(-4, 7)]
    return Comparison("Odeint", peers, ours, workload(problem), 113, {"typed": 1, "functor": 0.9}, matched=True)


def scipy(programs: Programs, name: str, problem: Problem) -> Comparison:
    peers = [programs.python_peer("scipy", name, "double", "tolerance=1e-13")]
    short = workload(problem, 3, 0.1 if problem.span > 100 else 1)
    return Comparison("SciPy", peers, [programs.ours(problem, {})], short, 113)


def equations(programs: Programs, name: str, problem: Problem) -> Comparison:
    peers = programs.heyoka(name, "double", "compact=1", *([""] if len(problem.start) <= 10 else []))
    return Comparison("heyoka", peers, [programs.ours(problem, {})], workload(problem, 3), 106, {"typed": 1})


ALL = list(CLASSICS)
WORK: dict[str, tuple[Maker, list[str]]] = {
    "double": (double, ALL),
    "start": (start_to_answer, ALL),
    "ensemble": (ensemble, ALL),
    "long-double": (long_double, ALL),
    "double-double": (double_double, ALL),
    "float128": (float128, ALL),
    "mpfr:256": mpfr(256, 3, {"dipole": 30, "harris": 50, "lorenz": 100, "kepler": 50, "pleiades": 8}),
    "mpfr:1024": mpfr(1024, 3, {"dipole": 4, "harris": 6, "lorenz": 12, "kepler": 6, "pleiades": 2}),
    "mpfr:3400": mpfr(3400, 1, {"dipole": 1, "harris": 2, "lorenz": 4, "kepler": 2, "pleiades": 1}),
    "plain-float128": (partial(float128, arithmetic="plain"), ALL),
    "plain-mpfr:256": mpfr(256, 3, {"dipole": 30, "harris": 50, "lorenz": 100, "kepler": 50, "pleiades": 8}, "plain"),
    "plain-mpfr:512": mpfr(512, 3, {"dipole": 8, "harris": 12, "lorenz": 25, "kepler": 12, "pleiades": 3}, "plain"),
    "rk4": (rk4, ALL),
    "rk45": (rk45, ALL),
    "scipy": (scipy, ALL),
    "equations": (equations, ["ring10", "ring100", "ring1000"]),
}


def comparisons(programs: Programs, work: str, wanted: set[str]) -> Iterator[tuple[str, Comparison]]:
    """Those of the wanted problems, or all if none is named."""
    make, names = WORK[work]
    for name in names:
        if name in wanted or not wanted:
            yield name, make(programs, name, problem_named(name))
