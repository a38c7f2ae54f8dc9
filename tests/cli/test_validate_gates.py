"""What `validate` can be asked to judge, and that its gates pass only on what was judged."""

import csv
import json
import math

import mpmath
import numpy as np
import pytest
from user_programs import OSCILLATOR, PROTON, PROTON_START, TO_SI, circle, judge, lorentz, solve

DECAY = ["-e", "y' = -y", "-i", "y=1"]
GATES = [["--require-digits", 3], ["--rtol", "1e-3"], ["--atol", "1e-3"]]


def test_digits_of_the_scale_are_not_taken_for_significant_ones(ulpine):
    table = [[0, 1], [40, -1e-12]]
    answer = judge(ulpine, DECAY, table)
    assert answer["digits"]["last"] == pytest.approx(12, abs=0.01) and answer["no_significant_digit"] == ["y"]
    assert "no significant digit" in answer["verdict"][0]
    assert judge(ulpine, DECAY, table, "--norm", "relative")["digits"]["last"] < 0
    assert judge(ulpine, DECAY, [[0, 1], [40, 4.25e-18]])["no_significant_digit"] == []


@pytest.mark.parametrize("end", [40, 600])
def test_significant_digits_far_below_the_scale(ulpine, end):
    times = np.linspace(0, end, 9)
    table = np.column_stack([times, [float(mpmath.exp(-t)) * (1 + 1e-7 * t / end) for t in times]])
    answer = judge(ulpine, DECAY, table, "--norm", "relative", "--require-digits", 7.2, "-o", "digits.csv", status=1)
    assert answer["digits"] == pytest.approx({"last": 7, "min": 7}, abs=0.002)
    assert float(answer["trusted_until"]) == times[5]
    with open(ulpine.folder / "digits.csv") as file:
        digits = [float(row["digits"]) for row in csv.DictReader(file)]
    assert digits[1:] == pytest.approx(7 - np.log10(times[1:] / end), abs=0.002)


def test_a_true_zero_has_all_digits_or_none(ulpine):
    table = circle(np.arange(9))
    assert judge(ulpine, OSCILLATOR, table, "--norm", "relative", "--rtol", "1e-14")["digits"]["min"] > 15
    table[0, 2] = 1e-30
    assert judge(ulpine, OSCILLATOR, table, "--norm", "relative", "--rtol", "1e-14", status=1)["digits"]["min"] == 0


@pytest.mark.parametrize("seed", range(6))
def test_tolerances_agree_with_numpy(ulpine, seed):
    random = np.random.default_rng(seed)
    truth = circle(np.arange(1, 3000) / 64)
    table = truth + np.c_[np.zeros(len(truth)), 1e-7 * random.normal(size=(len(truth), 2))]
    rtol, atol = 10 ** random.uniform(-7, -3), [0, 2e-7, 5e-7][seed % 3]
    outside = ~np.isclose(table[:, 1:], truth[:, 1:], rtol=rtol, atol=atol).all(axis=1)
    flags = ["--rtol", repr(rtol), *(["--atol", atol] if atol else [])]
    check = judge(ulpine, OSCILLATOR, table, *flags, status=int(outside.any()))["tolerance"]
    assert check["rows_outside"] == outside.sum()
    assert not outside.any() or float(check["first_time"]) == table[np.argmax(outside), 0]


def test_atol_is_in_the_files_units(ulpine):
    table = solve(lorentz(), PROTON_START, 0.1, 5, every=20)[:, :4] * TO_SI[:4]
    table[-1, 1] += 10
    flags = ["--units", "si", "--columns", "t,x,y,z", "--atol"]
    judge(ulpine, PROTON, table, *flags, 11)
    judge(ulpine, PROTON, table, *flags, 9, status=1)


def test_quantities(ulpine):
    times = np.arange(41) / 4
    table = np.column_stack([times, circle(times * 1.001)[:, 1:] * (1 + 1e-9)])
    answer = judge(ulpine, OSCILLATOR, table, "--quantity", "x^2 + v^2,atan2(x, 2)")
    energy, angle = answer["variables"].values()
    assert energy["digits"]["min"] == pytest.approx(-math.log10(2e-9), abs=0.002)
    worst = np.abs(np.arctan2(table[:, 1], 2) - np.arctan2(np.cos(times), 2)).max() / math.atan2(1, 2)
    assert answer["digits"]["min"] == angle["digits"]["min"] == pytest.approx(-math.log10(worst), abs=0.002)
    judge(ulpine, OSCILLATOR, table[:, :2], "--quantity", "2*x", header="t,x")
    assert "needs v" in ulpine.refusal("validate", *OSCILLATOR, "mine.csv", "--quantity", "x*v")
    assert "--quantity" in ulpine.refusal("validate", *OSCILLATOR, "mine.csv", "--quantity", "w")
    assert "nothing to judge" in ulpine.refusal("validate", *OSCILLATOR, "mine.csv", "--quantity", "t")


def test_a_quantity_without_a_value_has_no_digit(ulpine):
    flags = ["--quantity", "log(y)", "--rtol", "1"]
    assert judge(ulpine, DECAY, [[0, 1], [1, -0.3]], *flags, status=1)["digits"]["last"] == 0


@pytest.mark.parametrize("gate", GATES)
def test_gates_fail_closed(ulpine, gate):
    table = circle(np.arange(5) / 4)

    def status_of(text):
        return ulpine("validate", *OSCILLATOR, ulpine.file("mine.json", json.dumps(text)), *gate, status=None)

    good = {"t": list(table[:, 0]), "x": list(table[:, 1]), "v": list(table[:, 2])}
    assert status_of(good | {"success": True}).returncode == 0
    for bad, words in [
        ({name: values[:1] for name, values in good.items()}, "only the start"),
        ({name: values[:1] * 3 for name, values in good.items()}, "only the start"),
        (good | {"v": good["v"][:-1]}, "row 5"),
        (good | {"success": False}, "reported a failure"),
    ]:
        done = status_of(bad)
        assert done.returncode == 1 and words in done.stderr
    judge(ulpine, OSCILLATOR, table[1:2], *gate, "--start-from-file", status=1)
    judge(ulpine, OSCILLATOR, table[1:2], *gate)


def test_a_bare_time_does_not_let_a_bad_file_pass(ulpine):
    table = solve(lorentz(), PROTON_START, 10, 20, every=300) * TO_SI
    judge(ulpine, PROTON, table, "--units", "si")
    done = ulpine("validate", *PROTON, "mine.csv", "--units", "si", "--until", 4, "--require-digits", 12, status=1)
    assert "only the start" in done.stderr and "4 s" in done.stderr and "normalised" in done.stderr


def test_the_drift_angle_is_unwrapped(ulpine):
    """A field that is 1.6% weak gives a drift that is 1.6% fast, here over more than a turn."""
    problem = [*PROTON, "--set", "particle.pitch=90 deg"]
    weak = ["--set", "field.B0=3.12e-5/1.016 T", "--until", "120 s", "--samples", 60, "--units", "si"]
    ulpine("run", *problem, *weak, "--output", "weak.csv")
    angle = ulpine.json("validate", *problem, "weak.csv", "--quantity", "gc_phi", "--proof", "off")["variables"][
        "gc_phi"
    ]
    assert float(angle["scale"]) > 2 * math.pi
    assert angle["digits"]["last"] == pytest.approx(-math.log10(0.016), abs=0.15)


def test_floor_counts_significant_digits(ulpine):
    """Each step of Euler's method multiplies y by 0.99."""
    flags = ["--until", 100, "--methods", "euler", "--steps", "0.01", "--precisions", "double", "-o", "cells.csv"]
    ulpine("floor", *DECAY, *flags, "--norm", "relative")
    with open(ulpine.folder / "cells.csv") as file:
        error = float(next(csv.DictReader(line for line in file if line[0] != "#"))["error"])
    assert error == pytest.approx(1 - 0.99**10_000 * math.exp(100), rel=0.01)


def test_compare_counts_significant_digits(ulpine):
    """RK4 multiplies y by a polynomial in the step."""
    flags = ["--until", 60, "--methods", "rk4", "--seconds", 0.002, "--norm", "relative", "-o", "runs.csv"]
    ulpine("compare", *DECAY, *flags)
    with open(ulpine.folder / "runs.csv") as file:
        runs = [
            run for run in csv.DictReader(line for line in file if line[0] != "#") if 1e-9 < float(run["error"]) < 1
        ]
    assert runs
    for run in runs:
        h = 60 / int(run["steps"])
        exact = (1 - h + h**2 / 2 - h**3 / 6 + h**4 / 24) ** int(run["steps"]) * math.exp(60) - 1
        assert float(run["error"]) == pytest.approx(exact, rel=0.1)
