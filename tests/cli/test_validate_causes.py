"""Each diagnosis is given to a file with that fault, and none to a file that is merely inaccurate."""

import math

import numpy as np
import pytest
from user_programs import (
    GAMMA,
    LORENZ,
    LORENZ_START,
    OSCILLATOR,
    PROTON,
    PROTON_START,
    TO_SI,
    boris,
    causes,
    euler,
    heun,
    judge,
    lorentz,
    lorenz,
    oscillator,
    rk4,
    solve,
    verlet,
)


def proton(strength=1, speed=1):
    return solve(lorentz(strength), PROTON_START * [1, 1, 1, speed, speed, speed], 2, 30, every=10)


def fine_lorenz(start=LORENZ_START, f=lorenz, dtype=float):
    return solve(f, start, 0.001, 31, every=50, dtype=dtype)


def kepler(y):
    return np.concatenate([y[2:], -y[:2] / (y[:2] @ y[:2]) ** 1.5])


def test_charge_sign(ulpine):
    assert causes(judge(ulpine, PROTON, proton(-1))) == ["charge-sign"]
    assert causes(judge(ulpine, PROTON, proton(-1)[:, :4], header="t,x,y,z")) == ["charge-sign"]


@pytest.mark.parametrize("classical_speed", [False, True])
def test_missing_gamma(ulpine, classical_speed):
    speed = math.sqrt(2 * (GAMMA - 1) / (1 - GAMMA**-2)) if classical_speed else 1
    answer = judge(ulpine, PROTON, proton(GAMMA, speed) * TO_SI, "--units", "si")
    assert causes(answer) == ["missing-gamma"]
    assert ("sqrt(2E/m)" in answer["diagnosis"][0]["detail"]) == classical_speed


def test_gamma_frozen_in_an_electric_field(ulpine):
    problem = ulpine.file(
        "push.toml",
        '[particle]\nmass = "1 kg"\ncharge = "1 C"\nvelocity = [0, 0, 0]\n'
        '[field]\ntype = "custom"\nB0 = "1 T"\nlength = "299792458 m"\nEx = 1\n',
    )
    t = np.arange(13) / 16
    newton = np.column_stack([t, t**2 / 2, t])
    einstein = np.column_stack([t, np.sqrt(1 + t**2) - 1, t / np.sqrt(1 + t**2)])
    assert causes(judge(ulpine, [problem], newton, header="t,x,vx")) == ["missing-gamma"]
    assert judge(ulpine, [problem], einstein, header="t,x,vx")["digits"]["min"] > 14


@pytest.mark.parametrize(
    ("step", "every", "half_step", "form"),
    [(0.1, 100, True, "{:.17g}"), (1, 1, True, "{:.7g}"), (2, 10, False, "{:.17g}"), (12, 4, False, "{:.17g}")],
)
def test_boris_velocities_are_named_as_staggered(ulpine, step, every, half_step, form):
    answer = judge(ulpine, PROTON, boris(step, 40, every, half_step), form=form)
    assert causes(answer) == ["staggered-velocity"]
    words = answer["diagnosis"][0]["detail"].split()
    assert words[7] == "before" and float(words[6]) == pytest.approx(step / 2, rel=0.05)


@pytest.mark.parametrize(("step", "every"), [(0.01, 7), (0.1, 1), (0.3, 2)])
def test_leapfrog_in_one_dimension(ulpine, step, every):
    table = solve(oscillator, [1, 0], step, 100, every, verlet)
    table[:, 2] += step / 2 * table[:, 1]
    assert causes(judge(ulpine, OSCILLATOR, table)) == ["staggered-velocity"]


def test_leapfrog_in_any_second_order_system(ulpine):
    table = solve(kepler, [0.4, 0, 0, 2], 0.002, 40, every=50, method=verlet)
    assert causes(judge(ulpine, ["kepler"], table)) == []
    table[:, 3:] += 0.001 * np.array([kepler(row[1:])[2:] for row in table])
    answer = judge(ulpine, ["kepler"], table)
    assert causes(answer) == ["staggered-velocity"] and "after" in answer["diagnosis"][0]["detail"]


@pytest.mark.parametrize(
    ("factors", "flags", "words"),
    [
        (TO_SI / [1, *[1000] * 6], ["--units", "si"], "in km/s"),
        (TO_SI, [], "the time is in s"),
        (1, ["--units", "si"], "in normalised units"),
    ],
)
def test_unit_scale_of_a_particle(ulpine, factors, flags, words):
    table = solve(lorentz(), PROTON_START, 4, 30, every=5) * factors
    answer = judge(ulpine, PROTON, table, *flags)
    assert causes(answer) == ["unit-scale"] and words in answer["diagnosis"][0]["detail"]


@pytest.mark.parametrize("factors", [[1, 1000, 1000, 1000], [1000, 1, 1, 1], [1, 1, 1, 2.54]])
def test_unit_scale_of_equations(ulpine, factors):
    table = fine_lorenz()[:8] * factors
    assert causes(judge(ulpine, LORENZ, table)) == ["unit-scale"]


def test_column_order_gives_the_flag_that_mends_it(ulpine):
    table = (proton() * TO_SI)[:, [0, 1, 4, 2, 5, 3, 6]]
    answer = judge(ulpine, PROTON, table, "--units", "si")
    assert causes(answer) == ["column-order"] and "--columns t,x,vx,y,vy,z,vz" in answer["diagnosis"][0]["detail"]
    assert judge(ulpine, PROTON, table, "--units", "si", "--columns", "t,x,vx,y,vy,z,vz")["digits"]["min"] > 4


def test_initial_state(ulpine):
    table = fine_lorenz([-15.8, -17.47, 35.64])
    answer = judge(ulpine, LORENZ, table)
    assert causes(answer) == ["initial-state"] and "y = -17.47 for -17.48" in answer["diagnosis"][0]["detail"]
    assert causes(judge(ulpine, LORENZ, table, "--start-from-file")) == []
    assert causes(judge(ulpine, OSCILLATOR, solve(oscillator, [2, 0], 0.05, 40))) == ["initial-state"]


def test_another_energy_brings_another_gamma(ulpine):
    gamma = (1 - 1.5**2 * (1 - GAMMA**-2)) ** -0.5
    table = proton(GAMMA / gamma, 1.5) * TO_SI
    assert causes(judge(ulpine, PROTON, table, "--units", "si")) == ["initial-state"]
    assert judge(ulpine, PROTON, table, "--units", "si", "--start-from-file")["digits"]["min"] > 4


@pytest.mark.parametrize("form", ["{:.18e}", "{:.9g}"])
def test_single_precision(ulpine, form):
    assert causes(judge(ulpine, LORENZ, fine_lorenz(dtype=np.float32), form=form)) == ["single-precision"]


def test_single_precision_constants(ulpine):
    def sloppy(y):
        return lorenz(y) + [0, 0, (8 / 3 - float(np.float32(8 / 3))) * y[2]]

    answer = judge(ulpine, LORENZ, solve(sloppy, LORENZ_START, 0.0002, 11, every=250))
    assert causes(answer) == ["single-precision"] and "constants" in answer["diagnosis"][0]["detail"]


def test_one_fault_behind_another(ulpine):
    assert causes(judge(ulpine, PROTON, boris(1, 40, 10, strength=-1))) == ["charge-sign", "staggered-velocity"]


def inaccurate_file(seed):
    """A right program with any method, step, spacing and number of printed digits."""
    random = np.random.default_rng(seed)
    problem, f, start, unit = [
        (OSCILLATOR, oscillator, [1, 0], 1),
        (LORENZ, lorenz, LORENZ_START, 0.03),
        (PROTON, lorentz(), PROTON_START, 27),
        (["kepler"], kepler, [0.4, 0, 0, 2], 0.1),
        (["-e", "x' = v", "-e", "v' = x", "-i", "x=1,v=1"], lambda y: y[::-1], [1, 1], 0.1),
    ][seed % 5]
    step = unit * 10 ** random.uniform(-2.5, -0.5)
    rows, every = random.integers(3, 60), random.choice([1, 3, 10])
    method = random.choice([euler, heun, rk4, rk4 if f is lorenz else verlet])
    if problem is PROTON and method is verlet:
        table = boris(step, rows, every, synchronised=True)
    else:
        table = solve(f, start, step, rows, every, method)
    return problem, table[random.choice([0, 0, 1]) :], random.choice(["{:.17g}", "{:.18e}", "{:.6g}", "{:.8f}"])


@pytest.mark.parametrize("seed", [*range(26), 145, 230, 280])
def test_a_correct_file_gets_no_diagnosis(ulpine, seed):
    problem, table, form = inaccurate_file(seed)
    assert judge(ulpine, problem, table, form=form)["diagnosis"] == []
