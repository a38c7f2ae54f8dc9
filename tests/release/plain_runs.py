"""The runs whose `plain` results are recorded, and the recorder.

    ULPINE=path/to/a/released/ulpine python3 plain_runs.py

adds the runs and checkpoints that are missing from the record. It changes none that are there.
"""

import hashlib
import itertools
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
RECORD = HERE / "plain-v1.txt"
ULPINE = Path(os.environ.get("ULPINE", HERE.parents[1] / "build/bin/ulpine")).resolve()

PRECISIONS = ["float", "double", "long-double", "double-double", "float128", "mpfr:80", "mpfr:200"]

METHODS = {
    "ps": "",
    "ps-untethered": "--set run.tether=false",
    "ps-order": "--order 12 --tolerance 1e-6",
    "ps-step": "--step 1/20",
    "ps-fixed": "--step 1/20 --order 8",
    "ps-fixed-untethered": "--step 1/20 --order 8 --set run.tether=false",
    "rk4": "--method rk4 --step 1/20",
    "rk45": "--method rk45 --tolerance 1e-6 --set run.absolute_tolerance=1e-7",
    "rk45-fixed": "--method rk45 --step 1/20",
    "rkg1": "--method rkg --step 1/20 --set run.stages=1",
    "rkg2": "--method rkg --step 1/20",
    "rkg3": "--method rkg --step 1/20 --set run.stages=3",
}

# The files are in problems/. `forced` and `sheet` call the C library's exp, sin and so on in the hardware types.
PROBLEMS = {
    "dipole": "dipole.toml",
    "dipole-hamiltonian": "dipole.toml --set run.formulation=hamiltonian",
    "sheet": "sheet.toml",
    "forced": "forced.toml",
    "ball": "ball.toml",
}

# Runs of a tenth of a second or so, each saved shortly before its end.
CHECKPOINTS = {
    "ps": "dipole.toml --until 60000",
    "ps-fixed": "dipole.toml --until 600 --step 1/20 --order 8 --set run.tether=false --precision double-double",
    "ps-mpfr": "forced.toml --until 50 --precision mpfr:200",
    "rk4": "dipole.toml --until 400 --method rk4 --step 1/20 --precision float128",
    "rk45": "dipole.toml --until 10000 --method rk45 --tolerance 1e-9 --precision long-double",
    "rkg": "dipole.toml --until 3000 --method rkg --step 1/20 --set run.formulation=hamiltonian",
}


def command(flags: str) -> list[str]:
    return [str(ULPINE), "run", *flags.split(), "--arithmetic", "plain", "--samples", "8", "--json"]


def run(flags: str, *more: str | Path) -> tuple[dict[str, Any], str]:
    """The JSON and the messages."""
    done = subprocess.run([*command(flags), *more], cwd=HERE / "problems", capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:8]


def summary(result: dict[str, Any]) -> str:
    """The step count and the first variable, then digests of every digit of the rest."""
    parts = {
        "counts": [result["rejected"], result.get("orders")],
        "end": [result["outcome"], result["t"], result["state"]],
        "samples": [[row["t"], row["state"]] for row in result["samples"]],
        "events": [[event["name"], event["t"], event["state"]] for event in result["events"]],
        "invariants": [[name, errors["final"], errors["max"]] for name, errors in result["invariants"].items()],
    }
    digests = " ".join(f"{name}={digest(part)}" for name, part in parts.items() if part)
    return f"{result['steps']} {next(iter(result['state'].values()))} {digests}"


def runs_of(problem: str) -> dict[str, str]:
    return {
        f"{problem}/{method}/{precision}": f"{PROBLEMS[problem]} {METHODS[method]} --precision {precision}"
        for method, precision in itertools.product(METHODS, PRECISIONS)
    }


def fingerprint(problem: str, folder: Path) -> str:
    """What stored references and checkpoints know a problem by."""
    run(PROBLEMS[problem], "--checkpoint", folder / problem)
    lines = (folder / problem).read_text().splitlines()
    return next(line.removeprefix("problem: ") for line in lines if line.startswith("problem: "))


def recorded() -> dict[str, str]:
    return dict(line.split(" ", 1) for line in RECORD.read_text().splitlines())


def checkpoint_sample(name: str) -> Path:
    return HERE / f"checkpoints/{name}-v1.checkpoint"


def save_before_the_end(flags: str, path: Path) -> None:
    saves = []
    arguments = [*command(flags), "--checkpoint", str(path), "--checkpoint-every", "0"]
    with subprocess.Popen(arguments, cwd=HERE / "problems", stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            if path.exists() and (text := path.read_bytes()) not in saves:
                saves.append(text)
    path.write_bytes([text for text in saves if text != path.read_bytes()][-1])


def record(folder: Path) -> None:
    lines = recorded()
    for problem in PROBLEMS:
        lines.setdefault(f"{problem}/fingerprint", fingerprint(problem, folder))
        for name, flags in runs_of(problem).items():
            lines.setdefault(name, summary(run(flags)[0]))
    for name, flags in CHECKPOINTS.items():
        lines.setdefault(f"checkpoint/{name}", summary(run(flags)[0]))
        if not checkpoint_sample(name).exists():
            save_before_the_end(flags, folder / name)
            shutil.copy(folder / name, checkpoint_sample(name))
    RECORD.write_text("".join(f"{name} {line}\n" for name, line in lines.items()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(scratch))
