"""`plain` arithmetic gives the bits that release 0.1 gave, and goes on from that release's checkpoints."""

import re
import shutil
from pathlib import Path

import pytest
from plain_runs import CHECKPOINTS, PROBLEMS, checkpoint_sample, fingerprint, recorded, run, runs_of, summary

RECORDED = recorded()


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_method_and_precision_keeps_its_bits(problem: str) -> None:
    found = {name: summary(run(flags)[0]) for name, flags in runs_of(problem).items()}
    changes = [f"{name}\n  was {RECORDED[name]}\n  is  {now}" for name, now in found.items() if now != RECORDED[name]]
    assert not changes, "\n".join(changes)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_problem_keeps_its_fingerprint(problem: str, tmp_path: Path) -> None:
    assert fingerprint(problem, tmp_path) == RECORDED[f"{problem}/fingerprint"]


@pytest.mark.parametrize("name", CHECKPOINTS)
def test_a_version_1_checkpoint_goes_on_to_the_recorded_bits(name: str, tmp_path: Path) -> None:
    shutil.copy(checkpoint_sample(name), tmp_path / "saved")
    result, messages = run(CHECKPOINTS[name], "--checkpoint", tmp_path / "saved")
    resumed = re.search(r"going on from t = ([\d.e+]+)", messages)
    assert resumed and 0 < float(resumed[1]) < float(result["t"])
    assert summary(result) == RECORDED[f"checkpoint/{name}"]
