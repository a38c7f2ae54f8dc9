"""A build for another processor, which ULPINE names, gives the results of this machine's build/bin/ulpine."""

import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
sys.path[:0] = [str(ROOT / "tests/release"), str(ROOT / "tests/cli")]
from plain_runs import PROBLEMS, ULPINE, command, recorded, run, runs_of, summary  # noqa: E402
from test_cases import PROBLEMS as CASES  # noqa: E402
from test_plain_results import test_a_version_1_checkpoint_goes_on_to_the_recorded_bits  # noqa: E402, F401

NATIVE = ROOT / "build/bin/ulpine"
RECORDED = recorded()


def answer(program, *arguments, folder=ROOT / "tests/release/problems"):
    done = subprocess.run([program, *map(str, arguments)], cwd=folder, capture_output=True, text=True, check=True)
    return json.loads(done.stdout)


def test_the_two_programs_differ():
    assert ULPINE.resolve() != NATIVE.resolve()


@pytest.mark.parametrize("problem", PROBLEMS)
def test_plain_runs_have_the_recorded_bits(problem):
    for name, flags in runs_of(problem).items():
        result = run(flags)[0]
        if problem not in ("forced", "sheet") or not name.endswith("/long-double"):
            assert summary(result) == RECORDED[name], name
            continue
        # These call exp, sin or tanh. The x87 unit's are not correctly rounded, and no library repeats them.
        native = answer(NATIVE, *command(flags)[1:])
        assert result["steps"] == native["steps"], name
        ours, theirs = ([Fraction(text) for text in one["state"].values()] for one in (result, native))
        assert max(abs(a - b) for a, b in zip(ours, theirs, strict=True)) <= 8 * max(map(abs, theirs)) / 2**64, name


@pytest.mark.parametrize("problem", [*CASES, "ball.toml", "forced.toml"])
def test_references_have_the_same_proved_digits(problem):
    job = ["reference", *CASES.get(problem, [problem]), "--digits", 30, "--json"]
    ours, theirs = (answer(program, *job) for program in (ULPINE, NATIVE))
    assert ours["proved"] and theirs["proved"]
    assert [ours[key] for key in ("t", "state", "events")] == [theirs[key] for key in ("t", "state", "events")]


@pytest.mark.parametrize("ending", ["npy", "h5"])
@pytest.mark.parametrize("writer, reader", [(NATIVE, ULPINE), (ULPINE, NATIVE)], ids=["from x86", "to x86"])
def test_long_doubles_of_one_processor_are_read_by_the_other(writer, reader, ending, tmp_path):
    table = f"rows.{ending}"
    answer(writer, "run", "pendulum", "--precision", "long-double", "--output", table, "--json", folder=tmp_path)
    assert answer(reader, "validate", "pendulum", table, "--json", folder=tmp_path)["digits"]["min"] > 17
