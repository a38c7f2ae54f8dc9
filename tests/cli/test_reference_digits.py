"""Every digit that `reference` prints, against values from elsewhere."""

import os

import pytest
from closed_forms import FAMILIES, assert_correct, draw
from end_states import END_STATES
from exact import mp, mpf, typed
from test_cases import PROBLEMS

SEEDS = range(int(os.environ.get("ULPINE_CLOSED_FORMS", len(FAMILIES))))


def assert_state(row, exact, digits):
    assert row["state"].keys() == exact.keys()
    for name, text in row["state"].items():
        assert_correct(text, mpf(exact[name]), digits)
    assert row["unresolved"] == [name for name, text in row["state"].items() if text.startswith("0e")]


def assert_closed_form(ulpine, case, digits, rows):
    flags = [*case.flags, "--until", case.until, "--digits", digits, "--samples", rows, "--threads", 1]
    answer = ulpine.json("reference", *flags)
    assert answer["digits"] == digits
    end = case.events[-1] if case.stops else case.end
    assert_state(answer, case.solution(end), digits)
    assert all(int(answer["state"][name][2:]) <= -2 * digits - 100 for name in answer["unresolved"])

    times = [case.start + (case.end - case.start) * row / (rows - 1) for row in range(rows - 1)]
    times = [time for time in times if not case.stops or time < end] + [end]
    for row, time in zip(answer["samples"], times, strict=True):
        assert_state(row, case.solution(time), digits)
    for event, time in zip(answer["events"], case.events, strict=True):
        assert_correct(event["t"], time, digits)
        assert_state(event, case.solution(time), digits)


@pytest.mark.parametrize("seed", SEEDS, ids=lambda seed: f"{FAMILIES[seed % len(FAMILIES)].__name__}-{seed}")
def test_closed_form(ulpine, seed):
    assert_closed_form(ulpine, *draw(seed))


@pytest.mark.parametrize("digits", [100, 300])
@pytest.mark.parametrize("seed", range(len(FAMILIES)), ids=lambda seed: FAMILIES[seed].__name__)
def test_closed_form_to_hundreds_of_digits(ulpine, seed, digits):
    assert_closed_form(ulpine, draw(seed)[0], digits, rows=3)


@pytest.mark.parametrize("name", PROBLEMS)
def test_end_states_of_another_integrator(ulpine, name):
    assert_state(ulpine.json("reference", *PROBLEMS[name], "--digits", 78), END_STATES[name], 78)


# Published by Hristov and co-authors, in the repository rgoranova/hpcvss.
LORENZ_AT_100 = {
    "x": "-10.5101187215062465014492439281628366952672718392501582549694",
    "y": "-12.1725428136822512342221296768803995745297022305550383691798",
    "z": "27.4762656303747612640266912306438245928220134845312460969444",
}
LORENZ_X_AT_500 = "-5.30509963157151975668167282631523827929944970560591867558475"


def test_lorenz_at_100_as_published(ulpine):
    assert ulpine.json("reference", "lorenz", "--until", 100, "--digits", 60)["state"] == LORENZ_AT_100


def test_lorenz_at_500_as_published(ulpine):
    answer = ulpine.json("reference", "lorenz", "--until", 500, "--digits", 60, timeout=None)
    assert answer["state"]["x"] == LORENZ_X_AT_500


# In each of these, two plain runs at 50 and 60 digits would agree on a wrong answer.
ALIKE = {
    "rounded start": (typed("y' = y - 1", y="1 + 1e-200"), 500, 1 + mp.exp(500) / 10**200),
    "rounded constant": (typed("y' = y - (1 - 1e-200)", y=1), 500, 1 + mp.expm1(500) / 10**200),
    "faint push": (typed("y' = (y - 1) + 1e-200", y=1), 500, 1 + mp.expm1(500) / 10**200),
    "rounded onto a rest point": (typed("y' = (t - 20)*(y - 1)", y=2), 40, 2),
    "absorbed term": (typed("x' = 0", "y' = 1 + (sqrt(1 + 1e-99*x) - 1)*2e99", x=1, y=0), 1, 2),
    "rounded sign": (typed("x' = 0", "y' = sign(x - 1)", x="1 - 1e-200", y=0), 1, -1),
    "rounded span": ([*typed("y' = y", y=1), "--set", "initial.t=1e200"], "1e200 + 1", mp.e),
    "rounded end": (typed("y' = 1", y=-1), "1 + 1e-120", mpf(10) ** -120),
    "short jump": (typed("y' = (sign(t - 1) - sign(t - 1 - 1e-90))*1e90", y=1), 2, 3),
    "flat pulse": (typed("y' = sin(t)^400", y=0), "pi", mp.beta(mpf(401) / 2, mpf(1) / 2)),
}


@pytest.mark.parametrize("name", ALIKE)
def test_what_both_runs_could_round_away(ulpine, name):
    flags, until, exact = ALIKE[name]
    assert_correct(ulpine.json("reference", *flags, "--until", until)["state"]["y"], mpf(exact), 30)


@pytest.mark.parametrize(
    "pulse, start, until, area",
    [
        ("cos(t)^2000", 1, 30, 9 * mp.beta(1000.5, 0.5)),
        ("((cos(t)^15)^15*cos(t))^10", 1, 30, 9 * mp.beta(1130.5, 0.5)),
        ("sin(t)^100000", 0, 3, mp.beta(50000.5, 0.5)),
        ("(1 - (t - 1)^2)^1000", 0, 2, mp.beta(0.5, 1001)),
        ("(t*exp(1 - t))^5000", 0, 100, mp.exp(5000) * mp.factorial(5000) / mpf(5000) ** 5001),
    ],
    ids=range(5),
)
def test_a_high_power_makes_pulses_that_no_term_warns_of(ulpine, pulse, start, until, area):
    answer = ulpine.json("reference", *typed(f"y' = {pulse}", y=1, t=start), "--until", until, "--digits", 10)
    assert_correct(answer["state"]["y"], 1 + area, 10)


def test_a_particle_whose_gamma_changes(ulpine):
    scenario = """
        [particle]
        mass = "1 kg"
        charge = "1 C"
        position = [0, 0, 0]
        velocity = [0, 0, 0]
        [field]
        type = "custom"
        B0 = "1 T"
        length = "299792458 m"
        Bx = "0"
        By = "0"
        Bz = "0"
        Ex = "1"
        [run]
        until = 0.75
    """
    answer = ulpine.json("reference", ulpine.file("push.toml", scenario), "--digits", 40)
    assert_state(answer, {"x": "0.25", "y": 0, "z": 0, "vx": "0.6", "vy": 0, "vz": 0}, 40)
    in_si = ulpine.json("reference", "push.toml", "--digits", 40, "--units", "si")
    assert_correct(in_si["state"]["vx"], mpf("0.6") * 299792458, 40)
