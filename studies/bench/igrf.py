"""igrf.py PROGRAM: the time of a step in a field of degree 13 over that in a dipole, in double.

The cost does not depend on the coefficients, so they are made up, with the Earth's spectrum. Two spans are run, and
the difference is taken, which leaves out the set-up. Each run keeps its quickest turn.
"""

import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

DEGREE, TARGET, TURNS = 13, 40, 5


def model_text() -> str:
    seeded = random.Random(1)
    rows = [f"1 {DEGREE} 1 1 0", "2025.0", "1 0 -29350", "1 1 -1410", "1 -1 4545"]
    for n in range(2, DEGREE + 1):
        rows += [f"{n} {m} {seeded.gauss(0, 2000 / 2.2 ** (n - 2)):.4f}" for m in range(-n, n + 1)]
    return "\n".join(rows) + "\n"


def steps_and_seconds(program: str, job: list[str], until: float) -> tuple[int, float]:
    command = [program, "run", "dipole-proton", *job, "--until", str(until), "--json"]
    answer = json.loads(subprocess.run(command, check=True, capture_output=True, text=True).stdout)
    return int(answer["steps"]), float(answer["seconds"])


def microseconds_a_step(program: str, jobs: list[tuple[list[str], float]]) -> list[float]:
    runs = [(job, share * until) for job, until in jobs for share in (0.1, 1)]
    turns = [[steps_and_seconds(program, *run) for run in runs] for _ in range(TURNS)]
    best = [min(results) for results in zip(*turns, strict=True)]
    return [1e6 * (b[1] - a[1]) / (b[0] - a[0]) for a, b in zip(best[::2], best[1::2], strict=True)]


def main() -> None:
    print(f"igrf: the time of a step in a field of degree {DEGREE} over that in a dipole, in double")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.shc")
        path.write_text(model_text())
        field = ["--set", "field.type=igrf", "--set", f"field.file={path}"]
        for name, flags, until in (
            ("ps", ["--step", "adaptive"], 4e5),
            ("rk45", ["--method", "rk45", "--step", "adaptive"], 1e5),
            ("boris", ["--method", "boris", "--step", "10"], 1e6),
        ):
            ours, dipole = microseconds_a_step(sys.argv[1], [(field + flags, until), (flags, 20 * until)])
            verdict = "met" if ours <= TARGET * dipole else "MISSED"
            print(f"  {name:<7}{ours:7.2f} us {dipole:6.3f} us {ours / dipole:5.1f}, target {TARGET}: {verdict}")


if __name__ == "__main__":
    main()
