"""`--proof` in the commands that measure against a reference."""

import csv
import json
import shutil
from pathlib import Path

import mpmath
import pytest

TESTS = Path(__file__).resolve().parents[1]
DECAY = ["-e", "y' = -y", "-i", "y=1", "--until", 1]
# No enclosure tells which side of its kink abs is on.
UNPROVABLE = ["-e", "y' = -y*abs(sqrt(2)^2 - 2) - y", "-i", "y=1", "--until", 1]
BRANCHES = ["-e", "y' = asin(sin(1.6*sin(t)))", "-i", "y=0", "--until", 3]
COMMANDS = {
    "validate": ["validate", "mine.csv"],
    "floor": ["floor", "--precisions", "float", "--orders", 4],
    "target": ["floor", "--precisions", "double", "--target", "1e-6"],
    "compare": ["compare", "--methods", "ps", "--target", "1e-6"],
}
every_command = pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)


def first_line(done):
    return done.stdout.splitlines()[0]


@every_command
def test_the_reference_is_proved_unless_that_is_switched_off(ulpine, command):
    ulpine.file("mine.csv", "t,y\n0,1\n1,0.367879\n")
    assert "(reference proved)" in first_line(ulpine(*command, *DECAY))
    reference = ulpine.json(*command, *DECAY, "--proof", "required")["reference"]
    assert (reference["proved"], reference["proof_failure"]) == (True, None)
    assert "(reference checked, not proved)" in first_line(ulpine(*command, *DECAY, "--proof", "off"))
    answer = ulpine.json(*command, *DECAY, "--proof", "off")
    assert answer["reference"]["proved"] is False and "off" in answer["reference"]["proof_failure"]
    assert answer["warnings"] == []
    assert "--proof" in ulpine.refusal(*command, *DECAY, "--proof", "maybe")


@pytest.mark.parametrize("name", ["validate", "floor", "compare"])
def test_a_proof_that_fails_warns_or_fails_the_requirement(ulpine, name):
    ulpine.file("mine.csv", "t,y\n0,1\n1,0.367879\n")
    answer = ulpine.json(*COMMANDS[name], *UNPROVABLE)
    reason = answer["reference"]["proof_failure"]
    assert f"the reference is not proved: {reason}" in answer["warnings"]
    assert "no proof" in ulpine(*COMMANDS[name], *UNPROVABLE, "--proof", "required", status=1).stderr


def test_rows_beyond_a_required_proof_fail_the_requirement(ulpine):
    pole = ["validate", "-e", "y' = y^2", "-i", "y=1", ulpine.file("mine.csv", "t,y\n0,1\n0.5,2\n2,7\n")]
    answer = ulpine.json(*pole, "--proof", "required", status=1)
    assert answer["rows"] == 2 and answer["reference"]["proved"]
    assert "no proof from row 3" in answer["unreached"]
    ulpine(*pole, status=3)


def test_growth_claims_no_proof(ulpine):
    growth = ["floor", *DECAY, "--growth", "--ensemble", 2]
    assert "(against wider runs, not proved)" in first_line(ulpine(*growth))
    assert ulpine.json(*growth)["reference"]["proved"] is False
    assert "no proof" in ulpine(*growth, "--proof", "required", status=1).stderr


def test_a_solution_that_steps_over_two_branch_points_has_two_digits(ulpine):
    with mpmath.workdps(40):
        # What a series gives if it never turns at the branch points of asin.
        wrong = mpmath.nstr(mpmath.mpf("1.6") * (1 - mpmath.cos(3)), 25)
    answer = ulpine.json("validate", *BRANCHES, ulpine.file("mine.csv", f"t,y\n0,0\n3,{wrong}\n"))
    assert answer["reference"]["proved"] and 2 < answer["digits"]["min"] < 2.5
    right = ulpine.file("right.csv", "t,y\n0,0\n3,3.16909516264288727342856274833\n")
    assert ulpine.json("validate", *BRANCHES, right)["digits"]["min"] > 29


def test_a_stored_reference_counts_as_what_it_was(ulpine):
    old = TESTS / "reference/samples/reference-v1.json"
    problem = ulpine.file("unstable.toml", json.loads(old.read_text())["scenario"])
    ulpine.file("mine.csv", "t,x\n0,1\n80,1.00000554062\n")
    ulpine("reference", problem, "--digits", 25, "--output", "new.json")

    def judged(stored, *flags):
        answer = ulpine.json("validate", problem, "mine.csv", "--reference", stored, "--output", "rows.csv", *flags)
        assert answer["digits"]["min"] > 11
        return answer["reference"]["stored"], answer["reference"]["proved"]

    assert judged(old) == (True, False)
    assert judged(old, "--proof", "required") == (False, True)
    assert judged("new.json") == (True, True)


@pytest.mark.parametrize("mode", ["auto", "off"])
def test_the_state_folder_of_a_floor_from_before_proofs_is_merged(ulpine, mode):
    shutil.copytree(TESTS / "cli/samples/floor-state-v1", ulpine.folder / "state")
    floor = ["floor", "lorenz", "--until", 5, "--precisions", "double", "--orders", 12, "--steps", "0.01"]
    (merged,) = ulpine.json(*floor, "--state", "state", "--merge", "--proof", mode)["cells"]
    (fresh,) = ulpine.json(*floor)["cells"]
    assert (merged["error"], merged["truncation"]) == (fresh["error"], fresh["truncation"])


def test_a_sweep_passes_the_mode_on_and_has_columns_for_the_proof(ulpine):
    def rows(*flags):
        return list(csv.DictReader(ulpine("sweep", *DECAY, "--study", "reference", *flags).stdout.splitlines()))

    for row in rows("--vary", "digits=5,30"):
        assert (row["proved"], row["proof_failure"]) == ("true", "")
        with mpmath.workdps(60):
            assert abs(mpmath.mpf(row["y"]) - mpmath.exp(-1)) <= mpmath.mpf(row["radius_y"]) < 1e-5
    assert [row["proved"] for row in rows("--vary", "digits=5,30", "--proof", "off")] == ["false", "false"]
    assert [row["proved"] for row in rows("--vary", "proof=auto,off")] == ["true", "false"]
