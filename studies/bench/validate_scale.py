"""How the time and memory of `ulpine validate` grow with a file's length, and with its run's.

Usage: validate_scale.py PROGRAM [CASE...]

If ULPINE_BEFORE names another build of the program, it is timed on the longest files too.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

# The time of one gyration. The dipole's is at the equator of L = 5, where it is longest.
PERIODS = {"uniform-electron": 2 * math.pi, "dipole-proton": 2 * math.pi * 5**3}
CASES = [*PERIODS, "drift-orbit"]
ROWS = (100_000, 1_000_000)
ROWS_PER_GYRATION = 100
MOST_SECONDS = 20
MOST_MEGABYTES = 300
MOST_RATIO = 12
MOST_RUNS = 3
ELECTRON = ["dipole-electron", "--set", "particle.energy=1 MeV", "--set", "particle.position=[4, 0, 0]"]
LINE = "{:<18}{:>9}{:>11}{:>8}{:>9}{:>7}{:>7}{:>7}  {}"


class Cost(NamedTuple):
    seconds: float
    busy: float  # the processor time of all threads
    megabytes: float
    answer: dict[str, Any]


def measure(*command: str | Path) -> Cost:
    began = time.perf_counter()
    with subprocess.Popen([*command, "--json", "--quiet"], stdout=subprocess.PIPE) as child:
        assert child.stdout is not None
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - began
    if status != 0:
        sys.exit(f"{command} failed")
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6, json.loads(output))


def validate(program: str, problem: list[str], rows: int, path: Path) -> Cost:
    cost = measure(program, "validate", *problem, path)
    if cost.answer["rows"] != rows or cost.answer["diagnosis"]:
        sys.exit(f"validate did not accept all {rows} rows of {problem[0]}")
    return cost


def write_orbit(program: str, scenario: str, rows: int, path: Path) -> None:
    """RK4 in double, with four steps to a row."""
    interval = PERIODS[scenario] / ROWS_PER_GYRATION
    flags = f"--method rk4 --step {interval / 4!r} --until {rows * interval!r} --samples {rows} --quiet"
    subprocess.run([program, "run", scenario, *flags.split(), "--output", path], check=True, stdout=subprocess.DEVNULL)


def print_dense_rows(program: str, scenario: str, path: Path) -> None:
    shorter = None
    for rows in ROWS:
        write_orbit(program, scenario, rows, path)
        cost = validate(program, [scenario], rows, path)
        digits = cost.answer["digits"]["min"]
        cells = [f"{digits:.1f}", f"{cost.seconds:.2f}", f"{cost.busy:.2f}", f"{cost.megabytes:.0f}", "", ""]
        if shorter is not None:
            ratio = cost.seconds / shorter.seconds
            met = cost.seconds < MOST_SECONDS and cost.megabytes < MOST_MEGABYTES and ratio <= MOST_RATIO
            cells[4:] = [f"{ratio:.1f}", "met" if met else "MISSED"]
        print(LINE.format(scenario, rows, rows // ROWS_PER_GYRATION, *cells), flush=True)
        shorter = cost
    if other := os.environ.get("ULPINE_BEFORE"):
        before = validate(other, [scenario], ROWS[-1], path)
        cells = [f"{before.seconds:.2f}", f"{before.busy:.2f}", f"{before.megabytes:.0f}", "", ""]
        print(LINE.format("  ULPINE_BEFORE", "", "", "", *cells), flush=True)


def print_drift_orbit(program: str, path: Path) -> None:
    """The file is that of PS at a tolerance that leaves just under 4 digits, which is the hardest case."""
    run = [program, "run", *ELECTRON, "--until", "1072 s"]
    best = measure(*run)
    measure(*run, "--tolerance", "1e-15", "--samples", "1000", "--output", path)
    cost = validate(program, ELECTRON, 1000, path)
    digits, reference = cost.answer["digits"]["last"], cost.answer["reference"]
    ratio = cost.busy / best.busy
    print(f"\ndrift-orbit: 1,000 rows of a 1 MeV electron at L = 4, over 1,072 s. The last has {digits:.1f} digits")
    print(f"  the reference has {reference['bits']} bits and {reference['digits']:.1f} digits")
    print(f"  validate takes {cost.seconds:.1f} s, and {cost.busy:.1f} s of processor time; a run, {best.busy:.1f} s")
    print(f"  ratio {ratio:.1f}, target {MOST_RUNS}: {'met' if ratio <= MOST_RUNS else 'MISSED'}", flush=True)


def main() -> None:
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(CASES):
        sys.exit(f"{__doc__}CASE is one of {', '.join(CASES)}.")
    program = sys.argv[1]
    print(LINE.format("validate", "rows", "gyrations", "digits", "seconds", "CPU", "MB", "ratio", "verdict"))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "orbit.csv"
        for case in sys.argv[2:] or CASES:
            if case in PERIODS:
                print_dense_rows(program, case, path)
            else:
                print_drift_orbit(program, path)


if __name__ == "__main__":
    main()
