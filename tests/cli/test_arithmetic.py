"""Runs and floors in narrow formats, other roundings, and with compensation or a wider state."""

import shutil
import statistics
from pathlib import Path

import numpy as np
import pytest
from exact import typed
from mpmath import mp, mpf

DECAY = (*typed("y' = -y", y=1), "--until", 1)
# Each increment is a quarter of a unit in half precision's last place, or less.
STAGNANT = (*DECAY, "--methods", "euler", "--steps", "1/16384", "--precisions", "half")


def keys(**values):
    return [word for key, value in values.items() for word in ("--set", f"run.{key}={value}")]


def lorenz(state):
    x, y, z = state
    number = state.dtype.type
    return np.array([number(10) * (y - x), x * (number(28) - z) - y, x * y - number(2.5) * z])


LORENZ = typed("x' = 10*(y - x)", "y' = x*(28 - z) - y", "z' = x*y - 2.5*z", x=1, y=2, z=20)


def end_of(ulpine, number, *flags):
    state = ulpine.json("run", *LORENZ, "--until", 5, "--step", "1/64", *flags)["state"]
    return [number(value) for value in state.values()]


@pytest.mark.parametrize(("precision", "number"), [("half", np.float16), ("binary:24:8", np.float32)])
def test_heuns_method_has_numpys_bits(ulpine, precision, number):
    y, h, half = np.array([1, 2, 20], number), number(1 / 64), number(0.5)
    for _ in range(320):
        y = y + h * (half * lorenz(y) + half * lorenz(y + h * lorenz(y)))
    assert end_of(ulpine, number, "--method", "heun", "--precision", precision) == list(y)


def test_a_wider_state_has_numpys_bits(ulpine):
    y = np.array([1, 2, 20], np.float32)
    for _ in range(320):
        y = y + np.float32(1 / 64) * lorenz(y.astype(np.float16)).astype(np.float32)
    assert end_of(
        ulpine, np.float32, "--method", "euler", "--precision", "half", *keys(state_precision="float")
    ) == list(y)


@pytest.mark.parametrize("method", ["ps", "rk4", "rk45", "rkg", "dop853", "trapezoid"])
@pytest.mark.parametrize(("emulated", "native"), [("binary:53:11", "double"), ("binary:113:15", "float128")])
def test_a_format_gives_the_run_of_its_built_in_type(ulpine, method, emulated, native):
    flags = ("--method", method, "--arithmetic", "plain", "--order", 8, "--precision")
    assert end_of(ulpine, str, *flags, emulated) == end_of(ulpine, str, *flags, native)


def test_directed_roundings_bracket_a_monotone_recurrence(ulpine):
    job = ("run", *typed("y' = y", y=1), "--until", 1, "--method", "euler", "--step", "1/128", "--precision", "float")
    ends = {mode: mpf(ulpine.json(*job, "--rounding", mode)["state"]["y"]) for mode in ("down", "zero", "up")}
    assert ends["zero"] == ends["down"] < (1 + mpf(1) / 128) ** 128 - 1e-6 < ends["up"] - 2e-6


def test_subnormals_are_kept_or_flushed(ulpine):
    job = ("run", *typed("y' = -y/2", y=1), "--until", 20, "--method", "euler", "--step", 1, "--precision", "half")
    assert np.float16(ulpine.json(*job)["state"]["y"]) == 2.0**-20
    # Half of the least normal number is flushed, so nothing is taken away.
    assert np.float16(ulpine.json(*job, *keys(subnormals="false"))["state"]["y"]) == 2.0**-14


def test_the_clock_of_a_narrow_format_is_exact(ulpine):
    answer = ulpine.json(
        "run", *typed("y' = 0", y=1), "--until", 5000, "--method", "euler", "--step", "0.1", "--precision", "bfloat16"
    )
    assert (float(answer["t"]), answer["steps"]) == (5000, 50000)


def test_a_seed_fixes_the_bits_whatever_rows_are_asked_for(ulpine):
    flags = ("--method", "rk4", "--precision", "half", "--rounding", "stochastic")
    first = end_of(ulpine, str, *flags, *keys(seed=1))
    assert first == end_of(ulpine, str, *flags, *keys(seed=1), "--samples", 77, "--event", "x")
    assert first != end_of(ulpine, str, *flags, *keys(seed=2))


def test_an_overflow_stops_a_run_and_is_named_in_the_budget(ulpine):
    growth = (*typed("y' = y", y=1), "--until", 12, "--method", "rk4", "--step", "1/8")
    assert "overflow" in ulpine("run", *growth, "--precision", "half", status=3).stderr
    cells = ulpine.json("floor", *growth, "--precisions", "half,binary:11:8", "--roundings", "nearest,zero")["cells"]
    assert [cell["cause"] for cell in cells] == ["overflow", "overflow", None, None]


def test_stagnation_is_named_and_each_cure_works_alone(ulpine):
    stuck, compensated = ulpine.json("floor", *STAGNANT, "--compensation", "off,on")["cells"]
    assert (stuck["cause"], stuck["compensated"], compensated["compensated"]) == ("stagnation", False, True)
    assert float(stuck["error"]) == pytest.approx(1 - mp.exp(-1))
    (stochastic,) = ulpine.json("floor", *STAGNANT, "--roundings", "stochastic")["cells"]
    (wider,) = ulpine.json("floor", *STAGNANT, "--state-precisions", "float")["cells"]
    for cell, bound in ((compensated, 2e-3), (stochastic, 2e-2), (wider, 1e-4)):
        assert (cell["cause"], float(cell["error"]) < bound) == (None, True)


def test_stagnation_is_found_in_a_built_in_type(ulpine):
    study = ("floor", *typed("y' = 1e-6", y=1), "--until", 100, "--methods", "euler", "--steps", "1/64")
    assert [cell["cause"] for cell in ulpine.json(*study, "--precisions", "float,double")["cells"]] == [
        "stagnation",
        None,
    ]


def test_a_stochastic_cell_is_the_mean_and_spread_of_its_seeds(ulpine):
    job = (*DECAY, "--method", "heun", "--step", "1/256", "--precision", "half", "--rounding", "stochastic")
    (cell,) = ulpine.json("floor", *job)["cells"]
    ends = [np.float16(ulpine.json("run", *job, *keys(seed=seed))["state"]["y"]) for seed in range(cell["seeds"])]
    errors = [abs(float(end) - float(mp.exp(-1))) for end in ends]
    assert float(cell["error"]) == pytest.approx(statistics.mean(errors))
    assert float(cell["spread"]) == pytest.approx(statistics.stdev(errors))


def test_a_stored_state_folder_keeps_seeds_and_stagnation(ulpine):
    shutil.copytree(Path(__file__).with_name("samples") / "floor-state-v2", ulpine.folder / "state")
    study = ("floor", *STAGNANT, "--roundings", "nearest,stochastic")
    merged, fresh = (ulpine.json(*study, *flags)["cells"] for flags in (("--state", "state", "--merge"), ()))
    assert [cell | {"seconds": 0} for cell in merged] == [cell | {"seconds": 0} for cell in fresh]


def test_a_target_searches_the_new_axes(ulpine):
    advice = ulpine.json("floor", *STAGNANT, "--compensation", "off,on", "--target", "2e-3")["target"]
    assert advice["cheapest"]["compensated"] is True
    state = ulpine.json("run", *DECAY, *advice["flags"].split())["state"]
    assert abs(mpf(state["y"]) - mp.exp(-1)) < 2e-3


def test_compare_takes_the_new_axes(ulpine):
    axes = (
        "--precisions",
        "half",
        "--methods",
        "heun",
        "--roundings",
        "nearest,stochastic",
        "--compensation",
        "off,on",
    )
    cells = ulpine.json("compare", *DECAY, *axes, "--seconds", "0.02")["cells"]
    assert len({(cell["rounding"], cell["compensated"]) for cell in cells}) == 4
    assert all(("spread" in cell) == (cell["rounding"] == "stochastic") for cell in cells)


@pytest.mark.parametrize(
    ("flags", "part"),
    [
        (("--precision", "binary:1:5"), "binary:P:E"),
        (("--precision", "binary:11:99"), "binary:P:E"),
        (("--precision", "binary:11"), "binary:P:E"),
        (("--rounding", "sideways"), "stochastic"),
        (("--precision", "double-double", "--rounding", "up"), "double-double"),
        (("--precision", "double", *keys(state_precision="half")), "state_precision"),
        (keys(seed=-1), "seed"),
        (("--precision", "half", "-i", "y=1e6"), "1.00e6 is beyond the range"),
    ],
)
def test_bad_arithmetic_is_refused(ulpine, flags, part):
    assert part in ulpine.refusal("run", *DECAY, *flags)
