"""stiff.py PROGRAM: stiff problems beside SciPy's Radau, which is given the Jacobian.

Each side keeps its quickest turn.
"""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

Vector = list[float]
TURNS = 3


@dataclass(frozen=True)
class Stiff:
    job: list[str]
    slopes: Callable[[float, Vector], Vector]
    jacobian: Callable[[float, Vector], list[Vector]]
    start: Vector
    until: float
    least_scale: float  # of a variable at the end, for the absolute tolerance


ROBERTSON = Stiff(
    ["robertson"],
    lambda _, y: [1e4 * y[1] * y[2] - 0.04 * y[0], 0.04 * y[0] - 1e4 * y[1] * y[2] - 3e7 * y[1] ** 2, 3e7 * y[1] ** 2],
    lambda _, y: [[-0.04, 1e4 * y[2], 1e4 * y[1]], [0.04, -1e4 * y[2] - 6e7 * y[1], -1e4 * y[1]], [0, 6e7 * y[1], 0]],
    [1, 0, 0],
    1e11,
    1e-13,
)
VAN_DER_POL = Stiff(
    ["van-der-pol", "-p", "mu=1000", "--until", "2000"],
    lambda _, y: [y[1], 1000 * (1 - y[0] ** 2) * y[1] - y[0]],
    lambda _, y: [[0, 1], [-2000 * y[0] * y[1] - 1, 1000 * (1 - y[0] ** 2)]],
    [2, 0],
    2000,
    1e-3,
)


def ours(*arguments: str) -> tuple[float, Vector]:
    command = [sys.argv[1], *arguments, "--threads", "1", "--json"]
    answer = json.loads(subprocess.run(command, check=True, capture_output=True, text=True).stdout)
    return answer["seconds"], [float(value) for value in answer["state"].values()]


def scipys(problem: Stiff, tolerance: float) -> tuple[float, Vector]:
    began = time.perf_counter()
    options = {"jac": problem.jacobian, "rtol": tolerance, "atol": tolerance * problem.least_scale}
    end = solve_ivp(problem.slopes, (0, problem.until), problem.start, "Radau", **options).y[:, -1]
    return time.perf_counter() - began, list(end)


def print_row(label: str, seconds: float, theirs: float, target: float) -> None:
    verdict = "met" if theirs >= target * seconds else "MISSED"
    print(
        f"  {label:<46}{seconds:9.4f} s {theirs:7.3f} s {theirs / seconds:7.2f}, target {target:g}: {verdict}",
        flush=True,
    )


def compare_in_double(problem: Stiff, truth: Vector, tolerance: float) -> None:
    """Ours takes the loosest tolerance from which on it errs no more."""

    def error(end: Vector) -> float:
        return float(np.max(np.abs(np.array(end) / truth - 1)))

    theirs, end = min(scipys(problem, tolerance) for _ in range(TURNS))
    seconds = float("inf")
    for digits in range(14, 1, -1):
        job = ["run", *problem.job, "--method", "radau", "--tolerance", f"1e-{digits}"]
        quickest, state = min(ours(*job) for _ in range(TURNS))
        if error(state) > error(end):
            break
        seconds = quickest
    print_row(f"{problem.job[0]} in double, to {error(end):.0e}", seconds, theirs, 30)


def main() -> None:
    print("\nstiff: our time, SciPy's, and their ratio. References are beside its run at rtol 1e-11.")
    for problem in (ROBERTSON, VAN_DER_POL):
        turns = [(ours("reference", *problem.job), scipys(problem, 1e-11)[0]) for _ in range(TURNS)]
        (seconds, truth), theirs = min(turn[0] for turn in turns), min(turn[1] for turn in turns)
        print_row(f"{problem.job[0]}, 30 digits", seconds, theirs, 1)
        print_row(f"{problem.job[0]}, 100 digits", ours("reference", *problem.job, "--digits", "100")[0], theirs, 0.1)
        if problem is ROBERTSON:
            print_row("heat, 30 digits, beside SciPy on robertson", ours("reference", "heat")[0], theirs, 0.1)
        for tolerance in (1e-6, 1e-9):
            compare_in_double(problem, truth, tolerance)


if __name__ == "__main__":
    main()
