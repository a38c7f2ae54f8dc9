"""Derivatives by parameters and starting values, and Lyapunov exponents."""

import pytest
from exact import typed
from mpmath import mp, mpf

# Viswanath's shortest periodic orbit of the Lorenz system (Physica D 190, 2004). Its multipliers are from heyoka's
# variational equations at 220 bits.
ORBIT = (
    "x=-13.763610682134200525014401054361653864100864854092,y=-19.578751942451795538838041446009558866114240053428,z=27"
)
PERIOD = "1.5586522107161747275678702092126960705284805489972"
MULTIPLIERS = ["1.1900046996682777751202208112053e-10", "1", "4.7129472734240821824985742843534"]


def test_the_multipliers_of_a_periodic_orbit(ulpine):
    answer = ulpine.json(
        "reference", "lorenz", "-i", ORBIT, "--until", PERIOD, "--sensitivity", "x,y,z", "--digits", 45
    )
    matrix = mp.matrix([[answer["state"][f"d{a}/d{b}"] for b in "xyz"] for a in "xyz"])
    assert answer["proved"]
    for ours, theirs in zip(sorted(map(abs, mp.eig(matrix)[0])), MULTIPLIERS, strict=True):
        assert abs(ours / mpf(theirs) - 1) < 1e-30


TIMED = """equations.y = "-k*y*t"
parameters = { k = 1, p = 0.7, s = 0.1 }
initial = { y = "k", t = "s" }
[[events]]
every = "p"
set.y = "k*y^2 + t"
"""


@pytest.mark.parametrize(
    ("job", "flag", "values"),
    [
        (("bouncing-ball", "--until", 2.3), "-p", {"g": "10", "restitution": "1/2"}),
        (("bouncing-ball", "--until", 2.3), "-i", {"h": "5", "h'": "0"}),
        (("timed.toml", "--until", 2), "-p", {"k": "1", "p": "0.7", "s": "0.1"}),
        (("lane-emden", "--until", 2), "-p", {"n": "3"}),
        ((*typed("x' = v", "v' = -k*sign(x) - abs(v)*v/9", x=1, v=0), "-p", "k=2", "--until", -4), "-p", {"k": "2"}),
        ((*typed("y' = heaviside(t - c)*y", y=1), "-p", "c=1", "--until", 2), "-p", {"c": "1"}),
    ],
)
def test_derivatives_through_events_are_the_limits_of_differences(ulpine, job, flag, values):
    ulpine.file("timed.toml", TIMED)
    answer = ulpine.json("reference", *job, "--sensitivity", ",".join(values))
    quick = ulpine.json("run", *job, "--sensitivity", ",".join(values))["state"]
    assert answer["proved"]
    for name, value in values.items():
        above, below = (
            ulpine.json("reference", *job, flag, f"{name}={value} {sign} 1e-20", "--digits", 55)["state"]
            for sign in "+-"
        )
        for variable in above:
            slope = (mpf(above[variable]) - mpf(below[variable])) * 10**20 / 2
            assert abs(mpf(answer["state"][f"d{variable}/d{name}"]) - slope) < 1e-27
            assert abs(mpf(quick[f"d{variable}/d{name}"]) - slope) < 1e-11


@pytest.mark.parametrize(
    ("job", "part"),
    [
        (("lorenz", "--sensitivity", "sigm"), "did you mean 'sigma'"),
        (("lorenz", "--sensitivity", "x,x"), "twice"),
        ((*typed("y' = floor(y)", y=1), "--until", 1, "--sensitivity", "y"), "cannot be differentiated"),
    ],
)
def test_a_derivative_that_cannot_be_had_is_refused(ulpine, job, part):
    assert part in ulpine.refusal("run", *job)


def spectrum(ulpine, *job):
    answer = ulpine.json("lyapunov", *job)
    return [list(map(float, answer[field])) for field in ("exponents", "uncertainties")]


def test_the_lorenz_spectrum_is_sprotts(ulpine):
    exponents, uncertainties = spectrum(ulpine, "lorenz", "--until", 5000, "--output", "plot.svg")
    for ours, uncertainty, theirs in zip(exponents, uncertainties, (0.906, 0, -14.572), strict=True):
        assert abs(ours - theirs) < 2 * uncertainty < 0.03
    assert sum(exponents) == pytest.approx(-41 / 3, abs=1e-3)
    assert "Exponent 3" in (ulpine.folder / "plot.svg").read_text()


def test_the_exponents_of_a_linear_system_are_its_rates(ulpine):
    exponents, _ = spectrum(ulpine, *typed("x' = -3*x + y", "y' = -y/2", x=1, y=1), "--until", 200)
    assert exponents == pytest.approx([-0.5, -3], abs=1e-6)


def test_a_regular_orbit_is_not_called_chaotic(ulpine):
    assert "cannot be told from zero" in ulpine("lyapunov", "kepler", "--until", 1000).stdout


def test_a_reset_counts_in_the_exponent(ulpine):
    text = 'equations.y = "-y"\ninitial.y = 0.3\n[[events]]\nevery = 1\nset.y = "2*y + 1"'
    exponents, uncertainties = spectrum(ulpine, ulpine.file("s.toml", text), "--until", 1000)
    assert abs(exponents[0] - (mp.log(2) - 1)) <= uncertainties[0] < 0.01
