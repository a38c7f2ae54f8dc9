"""What `reference` does besides digits: limits, events, files."""

import csv
import json

import pytest
from closed_forms import assert_correct
from end_states import END_STATES
from exact import mp, mpf, typed

SINE = typed("x' = v", "v' = -x", x=0, v=1)
POLE = typed("y' = y^2", y=1)
UNSTABLE = [*typed("x' = x - 1", x="1 + 1e-40"), "--until", 90]


def test_a_value_that_is_zero_gets_a_bound_unless_it_is_exact(ulpine):
    answer = ulpine.json("reference", *SINE, *typed("z' = x*z", z=0), "--until", "pi", "--digits", 40)
    assert answer["unresolved"] == ["x"]
    assert answer["state"]["x"].startswith("0e") and -200 < int(answer["state"]["x"][2:]) <= -180
    assert answer["state"]["z"] == "0"
    assert answer["state"]["v"] == "-1." + "0" * 39


@pytest.mark.parametrize("until", [1, 2, 1000])
def test_digits_hold_until_shortly_before_a_pole(ulpine, until):
    answer = ulpine.json("reference", *POLE, "--until", until, "--at", f"0.5,{until}", status=3)
    assert answer["failure"] == "30 digits hold until t = 0.999: the solution has a singularity near t = 1"
    assert (answer["t"], answer["holds_until"], answer["digits"]) == ("0.999", "0.999", 30)
    assert_correct(answer["state"]["y"], 1000, 30)
    assert [row["t"] for row in answer["samples"]] == ["0.5"]


def test_a_row_close_to_a_pole_is_kept(ulpine):
    answer = ulpine.json("reference", *typed("y' = -y^2", y=1), "--until", -2, "--at", "1e-20 - 1", status=3)
    assert_correct(answer["samples"][0]["state"]["y"], mpf(10) ** 20, 30)


@pytest.mark.parametrize(
    "flags, cause",
    [
        (typed("y' = 1/y", y=0), "until t = 0: '1/y' is not finite"),
        (typed("y' = -sqrt(2 - t)", y=1), "until t = 1.999: "),
        (typed("y' = 1 + 1e-40/(t - 1)^2", y=0), "until t = 0.999: "),
        (typed("y' = -1 - 2*floor(y)", y=1), "trapped"),
    ],
)
def test_no_digits_beyond_a_breakdown(ulpine, flags, cause):
    assert cause in ulpine("reference", *flags, "--until", 3, "--digits", 10, status=3).stderr


@pytest.mark.parametrize("bits", [16, 53, 128, 170, 200])
def test_under_a_limit_on_bits_fewer_digits_are_printed_and_all_are_right(ulpine, bits):
    answer = ulpine.json("reference", *UNSTABLE, "--samples", 10, "--max-bits", bits, status=3)
    assert answer["bits"] == bits and "--max-bits" in answer["failure"]
    assert answer["digits"] < 30 or mpf(answer["t"]) < 90
    for row in [answer, *answer["samples"]]:
        assert_correct(row["state"]["x"], 1 + mp.exp(mpf(row["t"])) / 10**40, answer["digits"])


@pytest.mark.parametrize("proof, most_bits, growth", [("off", 240, (37, 42)), ("required", 256, (39, 48))])
def test_chaos_takes_few_passes(ulpine, proof, most_bits, growth):
    answer = ulpine.json("reference", "lorenz", "--until", 100, "--digits", 10, "--proof", proof)
    assert answer["passes"] <= 2 and answer["bits"] < most_bits and growth[0] < answer["growth"] < growth[1]
    assert_correct(answer["state"]["x"], mpf(END_STATES["lorenz-100"]["x"]), 10)


def test_events_at_the_start_do_not_count_and_those_at_the_end_do(ulpine):
    answer = ulpine.json("reference", *SINE, "--until", "2*pi", "--event", "x", "--event", "v", "--digits", 20)
    assert [event["name"] for event in answer["events"]] == ["v", "x", "v", "x"]
    for quarter, event in enumerate(answer["events"], 1):
        assert_correct(event["t"], quarter * mp.pi / 2, 20)
        assert event["state"][event["name"]] == "0"


def test_a_stopping_event_is_the_last_row(ulpine):
    answer = ulpine.json("reference", *SINE, "--until", 1, "--stop-when", "t - 0.5", "--samples", 5)
    assert answer["outcome"] == "stopped"
    assert [mpf(row["t"]) for row in answer["samples"]] == [0, 0.25, 0.5]


@pytest.mark.parametrize("proof, most_passes", [("off", 3), ("auto", 6)])
def test_an_event_that_only_touches_zero_ends_the_search(ulpine, proof, most_passes):
    job = ["reference", *SINE, "--until", 30, "--event", "x - 1", "--digits", 5, "--proof", proof]
    answer = ulpine.json(*job, status=None)
    assert answer["passes"] <= most_passes and not answer["proved"]
    assert answer["outcome"] == "finished" or "may only touch zero" in answer["failure"]
    assert_correct(answer["state"]["x"], mp.sin(mpf(answer["t"])), 5)
    assert all(abs(mp.cos(mpf(event["t"]))) < 1e-3 for event in answer["events"])


def test_two_events_closer_than_the_digits_are_both_found(ulpine):
    answer = ulpine.json("reference", *SINE, "--until", 2, "--event", "x - 1 + 1e-50", "--digits", 5)
    assert [event["t"] for event in answer["events"]] == ["1.5708", "1.5708"]


@pytest.mark.parametrize("digits", [10, 20])
def test_a_mild_singularity_is_crossed_correctly_or_not_at_all(ulpine, digits):
    answer = ulpine.json("reference", *typed("y' = cbrt(t - 1)", y=1), "--until", 3, "--digits", digits, status=None)
    assert answer["t"] == ("3" if answer["outcome"] == "finished" else "0.999")
    assert_correct(answer["state"]["y"], (1 + 3 * mp.cbrt((mpf(answer["t"]) - 1) ** 4)) / 4, digits)


def test_threads_change_nothing(ulpine):
    answers = [ulpine.json("reference", "pendulum", "--samples", 7, "--threads", count) for count in (1, 2, 4)]
    for answer in answers:
        del answer["seconds"]
    assert answers[0] == answers[1] == answers[2]


def test_rows_go_to_standard_output_or_to_a_table(ulpine):
    flags = [*SINE, "--until", 2, "--at", "2,0.1", "--digits", 12]
    printed = ulpine("reference", *flags).stdout
    assert printed == "t,x,v\n0.1,0.0998334166468,0.995004165278\n2,0.909297426826,-0.416146836547\n"
    ulpine("reference", *flags, "--output", "rows.csv")
    lines = [line for line in (ulpine.folder / "rows.csv").read_text().splitlines() if not line.startswith("#")]
    assert list(csv.reader(lines)) == list(csv.reader(printed.splitlines()))


def test_validate_reuses_a_stored_reference_of_the_same_problem_only(ulpine):
    ulpine("reference", *UNSTABLE, "--digits", 40, "--output", "stored.json")
    rows = "".join(f"{t},{mp.nstr(1 + mp.exp(t) / 10**40, 12)}\n" for t in range(0, 91, 10))
    table = ulpine.file("rows.csv", "t,x\n" + rows)
    assert ulpine.json("validate", *UNSTABLE, table, "--reference", "stored.json")["digits"]["min"] > 11

    other = [*typed("x' = x - 1", x="1 + 2e-40"), "--until", 90]
    assert "another problem" in ulpine.refusal("validate", *other, table, "--reference", "stored.json")
    text = (ulpine.folder / "stored.json").read_text()
    document = json.loads(text)
    ulpine.file("sorted.json", "\ufeff" + json.dumps(document, sort_keys=True))
    ulpine("validate", *UNSTABLE, table, "--reference", "sorted.json")
    document["stored"]["anchors"][5]["state"][0] = "1p0"
    faulty = {
        json.dumps(document): "checksum",
        text[:-200]: "breaks off",
        text.replace('"version": 2', '"version": 3'): "format 3",
        text.replace('"anchors"', '"anchor"'): "missing",
        "[" * 100_000: "not a stored reference",
        '{"a":' * 100_000: "not a stored reference",
        "": "not a stored reference",
    }
    for contents, cause in faulty.items():
        assert cause in ulpine.refusal("validate", *UNSTABLE, table, "--reference", ulpine.file("bad.json", contents))


@pytest.mark.parametrize(
    "flags, cause",
    [
        (["--digits", 0], "--digits"),
        (["--digits", "many"], "--digits"),
        (["--max-bits", 8], "--max-bits"),
        (["--samples", "1e7"], "at most 1000000"),
        (["--output", "absent/stored.json"], "absent/stored.json"),
        (["--checkpoint-every", 1], "needs --checkpoint"),
        (["--checkpoint", "absent/state"], "absent/state"),
        (["--checkpoint", "same", "--output", "./same"], "both name"),
        (["--checkpoint", "."], "not a regular file"),
    ],
)
def test_bad_flags_are_refused_before_any_work(ulpine, flags, cause):
    assert cause in ulpine.refusal("reference", "lorenz", "--until", "1e6", *flags, timeout=60)


def test_a_setting_that_has_no_effect_gets_a_warning(ulpine):
    assert "--method has no effect" in ulpine("reference", *SINE, "--until", 1, "--method", "rk45").stderr
