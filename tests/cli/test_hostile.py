"""A few hostile problems of each kind, and tests of their right values and of their judge."""

import pytest
from closed_forms import FAMILIES
from hostile.case import value
from hostile.judge import find_fault, trial, true_events
from hostile.problems import KINDS, SOLVABLE, UNSOLVABLE, draw, kind_of
from mpmath import mp, mpf

# Tests share the machine, so only `python3 -m hostile` judges speed.
UNTIMED = {"timeout": 120, "slow": 120}


def test_no_digit_is_wrong_and_most_are_proved(ulpine):
    verdicts = [trial(ulpine.path, kind, 0, **UNTIMED) for kind in SOLVABLE]
    assert [str(verdict) for verdict in verdicts if verdict.outcome == "wrong"] == []
    unproved = [str(verdict) for verdict in verdicts if verdict.outcome != "proved"]
    assert len(unproved) <= len(verdicts) / 10, "\n".join(unproved)


@pytest.mark.parametrize("kind", UNSOLVABLE)
def test_a_problem_without_a_unique_solution_is_refused(ulpine, kind):
    verdict = trial(ulpine.path, kind, 0, **UNTIMED)
    assert verdict.outcome == "refused" and verdict.reason.startswith("exit status 3"), str(verdict)


def test_the_draw_has_every_kind_and_few_refusals():
    kinds = [kind_of(seed) for seed in range(2000)]
    assert set(kinds) == set(KINDS)
    assert 0.01 < sum(kind in UNSOLVABLE for kind in kinds) / len(kinds) < 0.02


def assert_closed_form_holds(problem, sticks):
    """It has the starting values, satisfies the equations, and is zero at the events."""
    case, events = problem.case, true_events(problem)
    start, end = value(case.start), value(case.until) if case.limit is None else case.limit
    if events and events[-1][1].stop:
        end = events[-1][0]
    close = mpf(10) ** -40

    def state(t):
        return dict(zip(case.initial, map(mpf, case.solution(t)), strict=True))

    for name, got in state(start).items():
        assert abs(got - value(case.initial[name])) <= close * (abs(got) + close), name
    times = [start + (end - start) * part for part in (mp.euler / 4, mp.euler, mp.catalan)]
    times += [value(mark) + (end - start) * close for mark in case.marks]
    h = (end - start) * close**3
    for t in times if end != start else []:
        before, now, after = state(t - h), state(t), state(t + h)
        for name, text in case.equations.items():
            slope, f = (after[name] - before[name]) / (2 * h), value(text, t=t, **now)
            if slope == 0 and now[name] == 0 and sticks:
                assert value(text, t=t, **{name: h}) < 0 < value(text, t=t, **{name: -h})
                continue
            assert abs(slope - f) <= close * (abs(f) + close * abs(now[name] / (end - start)) + close**9), name
    for t, event in events:
        before, after = (value(event.when, t=s, **state(s)) for s in (t - abs(h), t + abs(h)))
        assert before * after < 0 and event.direction in ("any", "up" if after > 0 else "down")


# test_reference_digits.py covers the kinds of closed_forms.py. mpmath cannot read a scenario, so for those kinds the
# evidence is that the closed form and the proof agree.
@pytest.mark.parametrize(
    "kind",
    [kind for kind in sorted(KINDS.keys() - {family.__name__ for family in FAMILIES}) if not draw(kind, 0).case.toml],
)
def test_the_closed_form_solves_its_problem(kind):
    with mp.workprec(2000):
        for seed in range(2):
            assert_closed_form_holds(draw(kind, seed), sticks=kind == "sticking")


def right_answer(kind, seed):
    """What a correct program would print."""
    with mp.workprec(1000):
        problem = draw(kind, seed)
        case = problem.case

        def text(x):
            return mp.nstr(mpf(x), problem.digits, strip_zeros=False, min_fixed=0, max_fixed=0)

        def point(t):
            return {"t": text(t), "state": dict(zip(case.initial, map(text, case.solution(t)), strict=True))}

        answer = point(value(case.until)) | {"outcome": "finished", "proved": True}
        errors = zip(answer["state"].items(), case.solution(value(case.until)), strict=True)
        answer["radius"] = {name: mp.nstr(1.01 * abs(mpf(printed) - truth), 5) for (name, printed), truth in errors}
        answer["samples"] = [point(t) for t in problem.row_times()]
        answer["events"] = [point(t) | {"name": event.when} for t, event in true_events(problem)]
        return answer


def seed_with_rows(kind):
    return next(seed for seed in range(100) if draw(kind, seed).samples > 2 and draw(kind, seed).digits > 7)


def off_by_two_units(text):
    mantissa, e, exponent = text.partition("e")
    last = int(mantissa[-1])
    return f"{mantissa[:-1]}{last + 2 if last < 8 else last - 2}{e}{exponent}"


CORRUPTIONS = {
    "y at the end is": lambda a: a["state"].update(y=off_by_two_units(a["state"]["y"])),
    "y at row 1 is": lambda a: a["samples"][1]["state"].update(y=off_by_two_units(a["samples"][1]["state"]["y"])),
    "y at event 0 is": lambda a: a["events"][0]["state"].update(y=off_by_two_units(a["events"][0]["state"]["y"])),
    "the time of event 1": lambda a: a["events"][1].update(t=off_by_two_units(a["events"][1]["t"])),
    "events for": lambda a: a["events"].pop(),
    "rows for": lambda a: a["samples"].pop(),
    "beyond its radius": lambda a: a["radius"].update(y=mp.nstr(0.98 * mpf(a["radius"]["y"]), 5)),
    "no radius": lambda a: a.pop("radius"),
    "is 0 for": lambda a: a["state"].update(y="0"),
    "is 0e-3 for": lambda a: a["state"].update(y="0e-3"),
    "fewer than": lambda a: a["state"].update(y="7.389"),
}


@pytest.mark.parametrize("fault", CORRUPTIONS)
def test_the_judge_catches_a_corruption(fault):
    kind = "cluster_of_zeros"
    seed = seed_with_rows(kind)
    answer = right_answer(kind, seed)
    assert find_fault(kind, seed, answer) is None
    CORRUPTIONS[fault](answer)
    assert fault in find_fault(kind, seed, answer)


def test_the_judge_holds_a_refusal_to_the_time_it_prints():
    kind = "cluster_of_zeros"  # y = exp(t), with no event before t = 0.4
    answer = {"outcome": "failed", "t": "0.25", "state": {"y": "1.2840254"}, "events": []}
    assert find_fault(kind, 0, answer, 3) is None
    assert "y at the end" in find_fault(kind, 0, answer | {"t": "0.26"}, 3)
    assert "events for" in find_fault(kind, 0, answer | {"t": "2", "state": {"y": "7.389056"}}, 3)


def test_the_judge_rejects_an_answer_past_the_end_of_the_solution():
    kind, answer = "not_unique_from_the_start", {"outcome": "failed", "t": "0", "state": {"y": "0"}, "events": []}
    assert find_fault(kind, 0, answer, 3) is None
    assert "past the solution's end" in find_fault(kind, 0, answer | {"t": "0.1"}, 3)
    assert "must be refused" in find_fault(kind, 0, answer | {"outcome": "finished"}, 0)
