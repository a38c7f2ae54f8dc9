"""References on inputs where two runs that agree can both be wrong: proved, and with the proof switched off."""

import json

import pytest
from conftest import ROOT
from end_states import END_STATES
from exact import mp, mpf, relative_error, typed
from test_cases import PROBLEMS

SAMPLES = ROOT / "tests/reference/samples"


def folded_sine():
    kinks = [mp.asin(mp.pi / 2 / mpf("1.6")), mp.pi - mp.asin(mp.pi / 2 / mpf("1.6"))]
    inner = mpf("1.6") * (mp.cos(kinks[0]) - mp.cos(kinks[1]))
    return mpf("1.6") * (1 - mp.cos(3)) - 2 * inner + mp.pi * (kinks[1] - kinks[0])


def rectified_cosine():
    zero = mp.acos(mpf("-0.99"))
    dip = mpf("0.99") * 2 * (mp.pi - zero) - 2 * mp.sin(zero)
    return mpf("0.99") * 6 + mp.sin(6) - 2 * dip


def softplus_integral(t):
    return (1 + mp.exp(t)) * mp.log(1 + mp.exp(-t)) + t


VALUES = {
    "two branch points": (typed("y' = asin(sin(1.6*sin(t)))", y=0), 3, folded_sine()),
    "root of a square": (typed("y' = sqrt(((t-5)*(t-5.001))^2)", y=0), 12, mpf("155.988") + mpf("1e-9") / 3),
    "rectified cosine": (typed("y' = sqrt((0.99+cos(t))^2)", y=0), 6, rectified_cosine()),
    "across a cut": (typed("x' = 0", "y' = atan2(x, 1e-4-(t-1)^2)", x=0, y=0), 3, mpf("2.98") * mp.pi),
    "power-law pulse": (typed("y' = (1+(t-50)^2)^-200.5", y=1), 120, 1 + mp.beta(0.5, 200)),
    "flat pulse": (typed("y' = 1+100/(1+(100*(t-5))^200)", y=0), 12, 12 + mp.pi / 100 / mp.sin(mp.pi / 200)),
    "compact pulse": (typed("y' = max(0,1-((t-5)/1e-8)^2)/1e-8", y=0), 12, mpf(4) / 3),
    "cancellation": (typed("x' = 0", "y' = 1+((1-cos(x))/x^2)^2", x="1e-18", y=0), 1, mpf("1.25")),
    "moving cancellation": (typed("x' = -x", "y' = 1+((1-cos(x))/x^2)^2", x="1e-20", y=0), 1, mpf("1.25")),
    "saturation": (typed("y' = sign(erf(t)-1)", t=12, y=0), 13, -1),
    "softplus": (typed("y' = log(1+exp(-t))*exp(t)", y=0), 50, softplus_integral(50) - softplus_integral(0)),
    "sign of zero": (typed("y' = sign(max(0,t-1))", y=0), 3, 2),
    "sign of zero, inexact": (typed("y' = sign(max(0,t-1.536))", y=0), 3, mpf("1.464")),
    "sign of a power": (typed("y' = sign(-t^300)", y=0), 3, -3),
    "constant": (typed("y' = -y", y="(1-erf(110))*exp(110^2)"), 1, mp.erfc(110) * mp.exp(110**2 - 1)),
    "cube root": (typed("y' = cbrt(t-2)", y=0), 3, (1 - 2 * mp.cbrt(2)) * 3 / 4),
    "root at the start": (typed("y' = sqrt(t)", y=0), 1, mpf(2) / 3),
    "root that touches zero": (typed("y' = sqrt(1-cos(t)^2)", y=0), "2*pi", 4),
    "triangle wave": (typed("y' = acos(cos(t))", y=0), "2*pi", mp.pi**2),
    "drag from rest": (typed("u' = -u*sqrt(u^2+y^2)", "y' = -1-y*sqrt(u^2+y^2)", u=0, y=0), 1, -mp.tanh(1)),
    "contact": (typed("y' = v", "v' = -1+1000*max(0,-y)^1.5", y=1, v=0), 1, mpf("0.5")),
    "narrow sech": (typed("y' = 1+100*sech(100*(t-5))", y=0), 10, 10 + mp.pi),
    "logistic": (typed("y' = 1/(1+exp(t))", y=1), 1000, 1 + mp.log(2)),
}


def assert_enclosed(answer, name, value, slack=0):
    assert answer["proved"] and answer["proof_failure"] is None
    assert abs(mpf(answer["state"][name]) - value) <= mpf(answer["radius"][name]) + slack


@pytest.mark.parametrize("name", VALUES)
def test_the_digits_are_proved(ulpine, name):
    system, until, value = VALUES[name]
    answer = ulpine.json("reference", *system, "--until", until, "--digits", 20, "--proof", "required")
    assert_enclosed(answer, "y", value, slack=mpf("1e-35"))
    assert mpf(answer["radius"]["y"]) < abs(value) * mpf("1e-19")


@pytest.mark.parametrize("name", VALUES)
def test_the_checked_estimate_is_right_too(ulpine, name):
    system, until, value = VALUES[name]
    answer = ulpine.json("reference", *system, "--until", until, "--digits", 12, "--proof", "off")
    assert not answer["proved"]
    assert relative_error(answer["state"]["y"], value) < 1e-11


def test_a_sign_that_needs_a_thousand_bits(ulpine):
    answer = ulpine.json("reference", *typed("y' = sign(erf(t)-1)", t=20, y=0), "--until", 30, "--digits", 8)
    assert_enclosed(answer, "y", -10)


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_end_states_of_another_integrator_are_enclosed(ulpine, name):
    answer = ulpine.json("reference", *PROBLEMS[name], "--digits", 40, "--proof", "required")
    for variable, text in END_STATES[name].items():
        assert_enclosed(answer, variable, mpf(text), slack=abs(mpf(text)) * mpf("1e-78"))


@pytest.mark.parametrize("proof", ["required", "off"])
@pytest.mark.parametrize(
    "system, until, event, times",
    [
        (
            typed("y' = 1", y=0),
            12,
            "(1+(1e3*(y-5))^2)^-400-1/2",
            [5 + s * mp.sqrt(mp.root(2, 400) - 1) / 1000 for s in (-1, 1)],
        ),
        (typed("x' = v", "v' = -x", x=1, v="0.1"), 1, "abs(v)*v", [mp.atan(mpf("0.1"))]),
        (typed("y' = 1", y=-1), 2, "atan2(y,1)", [1]),
    ],
)
def test_events_are_counted_and_placed(ulpine, system, until, event, times, proof):
    answer = ulpine.json("reference", *system, "--until", until, "--event", event, "--digits", 12, "--proof", proof)
    for found, time in zip(answer["events"], times, strict=True):
        assert relative_error(found["t"], time) < 1e-11


@pytest.mark.parametrize("proof", ["auto", "off"])
@pytest.mark.parametrize(
    "system, cause, place",
    [
        (typed("y' = 3*cbrt(y)^2", y=-1), "unique", "near t = 1"),
        (typed("y' = sqrt((t-1)^2-0.001)^2", y=0), "sqrt(", "near t = 0.96837"),
    ],
)
def test_there_are_no_digits_where_there_is_no_one_solution(ulpine, system, cause, place, proof):
    message = ulpine("reference", *system, "--until", 2, "--digits", 10, "--proof", proof, status=3).stderr
    assert cause in message and place in message


@pytest.mark.parametrize("equation, start, end", [("y' = sqrt(1-y^2)", 0, 1), ("y' = -sqrt(y)", 1, 0)])
def test_a_solution_that_rests_on_the_edge_of_its_domain_is_not_called_proved(ulpine, equation, start, end):
    job = ["reference", *typed(equation, y=start), "--until", 4, "--digits", 15]
    done = ulpine(*job)
    assert "checked, not proved" in done.stdout.splitlines()[0]
    assert "warning" in done.stderr and "sqrt(" in done.stderr
    assert mpf(ulpine.json(*job)["state"]["y"]) == end
    assert "no proof" in ulpine(*job, "--proof", "required", status=1).stderr


def test_events_too_close_to_order_are_not_guessed(ulpine):
    job = ["reference", *typed("y' = y", y=1), "--until", 1, "--digits", 8, "--stop-when", "t - 1/4"]
    for shift, count in (("+ 1e-50", 1), ("- 1e-50", 2)):
        answer = ulpine.json(*job, "--event", f"y - exp(1/4 {shift})")
        assert answer["proved"] and len(answer["events"]) == count
    assert "cannot be put in order" in ulpine.json(*job, "--event", "y - exp(1/4)")["proof_failure"]


@pytest.mark.parametrize("shift, count", [("- 1e-50", 0), ("+ 0", 1), ("+ 1e-50", 1)])
def test_an_event_beside_the_end_counts_only_if_it_comes_first(ulpine, shift, count):
    job = ["reference", *typed("y' = y", y=1), "--event", "y - 3", "--until", f"log(3) {shift}", "--digits", 7]
    assert len(ulpine.json(*job)["events"]) == count


def test_times_have_their_digits_where_every_value_is_zero(ulpine):
    job = ["reference", *typed("y' = y", y="sqrt(2)^2 - 2"), "--until", 1, "--at", "1/3", "--digits", 54]
    assert abs(3 * mpf(ulpine.json(*job)["samples"][0]["t"]) - 1) < mpf("1e-53")


def test_a_stored_proof_serves_as_one_and_cannot_be_claimed(ulpine):
    problem = [*typed("x' = v", "v' = -x", x=0, v=1), "--until", 10]
    ulpine("run", *problem, "--samples", 21, "--output", "mine.csv")
    sample = SAMPLES / "reference-v2.json"
    assert ulpine.json("validate", *problem, "mine.csv", "--reference", sample)["reference"]["proved"]
    ulpine("reference", *problem, "--proof", "off", "--output", "checked.json")
    document = json.loads((ulpine.folder / "checked.json").read_text())
    document["stored"]["proved"] = True
    forged = ulpine.file("forged.json", json.dumps(document))
    assert "damaged" in ulpine.refusal("validate", *problem, "mine.csv", "--reference", forged)
