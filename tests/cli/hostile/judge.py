"""Judges an answer of `ulpine reference --json` against a problem's closed form."""

import json
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from mpmath import mp, mpf

from .case import Event, value
from .problems import Problem, draw

OUTCOMES = ["proved", "checked", "refused", "slow", "wrong"]
SLOW_SECONDS, KILL_SECONDS = 5, 10
# Each right value is computed at two precisions. A fault counts only if it is still there at the second pair.
PRECISIONS = [(800, 1000), (3000, 3600)]


class Unsettled(Exception):
    """A right value changes with the precision: the kind is at fault, and not the program."""


def _same_time(a: mpf, b: mpf) -> bool:
    return abs(a - b) <= mp.ldexp(max(abs(a), abs(b)), 32 - mp.prec)


def _unit(text: str) -> mpf:
    mantissa, _, exponent = text.partition("e")
    return mpf(10) ** (int(exponent or 0) - len(mantissa.partition(".")[2]))


def _prints_time(text: str, t: mpf, digits: int) -> bool:
    """A time that was asked for is printed without trailing zeros. One that is zero by cancellation has a bound."""
    if mpf(text) == 0:
        return abs(t) <= (_unit(text) if "e" in text else mp.ldexp(1, 100 - mp.prec) if t else 0)
    return abs(mpf(text) - t) <= min(_unit(text), abs(t) * mpf(10) ** (1 - digits))


def true_events(problem: Problem) -> list[tuple[mpf, Event]]:
    """In the order met: after the start, up to `until` or the first that stops."""
    case = problem.case
    start, end = value(case.start), value(case.until)
    sense = mp.sign(end - start)
    found = [
        (t, event)
        for event in case.events
        for t in map(mpf, event.times)
        if not _same_time(t, start) and (_same_time(t, end) or sense * start < sense * t < sense * end)
    ]
    found.sort(key=lambda pair: sense * pair[0])
    return found[: next((i + 1 for i, (_, event) in enumerate(found) if event.stop), None)]


@dataclass
class Claim:
    """A printed number and its right value."""

    label: str
    text: str
    truth: mpf
    radius: str | None = None


class _Mismatch(Exception):
    """The answer has the wrong rows, events, names or times."""


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise _Mismatch(fault)


def _claims(problem: Problem, answer: dict, finished: bool) -> Iterator[Claim]:
    case, digits = problem.case, problem.digits
    start, end = value(case.start), value(case.until)
    sense = mp.sign(end - start)
    events, rows = true_events(problem), problem.row_times()
    stops = bool(events) and events[-1][1].stop
    if stops:
        end = events[-1][0]
        rows = [t for t in rows if sense * t < sense * end and not _same_time(t, end)]

    def state(
        label: str, point: dict, t: mpf, radius: dict | None = None, solution: Callable = case.solution
    ) -> Iterator[Claim]:
        _require(point["state"].keys() == case.initial.keys(), f"{label} has the variables {list(point['state'])}")
        for name, truth in zip(case.initial, solution(t), strict=True):
            _require(radius is None or name in radius, f"{name} is proved but has no radius")
            yield Claim(f"{name} at {label}", point["state"][name], mpf(truth), radius and radius[name])

    printed_rows = answer.get("samples", [])
    if finished:
        _require(case.limit is None, "exit status 0 for a problem that must be refused")
        _require(answer["outcome"] == ("stopped" if stops else "finished"), f"the outcome is {answer['outcome']}")
        if stops:
            yield Claim("the time of the stop", answer["t"], end)
            # Evenly spaced rows end with the stop. Rows at given times may.
            if problem.samples or len(printed_rows) > len(rows):
                rows.append(end)
        else:
            _require(_prints_time(answer["t"], end, digits), f"the end is at {answer['t']}")
    else:
        # The time is exact as printed, unless it is the rounding of one that the problem names.
        printed = mpf(answer["t"])
        named = [t for t in (start, *rows, end) if _prints_time(answer["t"], t, max(digits, 17))]
        named = [t for t in named if case.limit is None or sense * t <= sense * case.limit]
        last = end
        end = end if answer["outcome"] == "stopped" else min(named, key=lambda t: abs(t - printed), default=printed)
        last = last if case.limit is None else case.limit
        _require(
            sense * end <= sense * last or _same_time(end, last), f"a state at {answer['t']}, past the solution's end"
        )
        end = last if _same_time(end, last) else end
        reached = [pair for pair in events if sense * pair[0] < sense * end or _same_time(pair[0], end)]
        on_the_end = reached and _same_time(reached[-1][0], end) and len(answer["events"]) < len(reached)
        events = reached[:-1] if on_the_end else reached
        rows = [t for t in rows if sense * t < sense * end or _same_time(t, end)][: len(printed_rows)]

    yield from state("the end", answer, end, answer.get("radius", {}) if answer.get("proved") else None)
    _require(len(printed_rows) == len(rows), f"{len(printed_rows)} rows for {len(rows)}")
    for i, (row, t) in enumerate(zip(printed_rows, rows, strict=True)):
        _require(_prints_time(row["t"], t, digits), f"row {i} is at {row['t']}, not {mp.nstr(t, digits + 3)}")
        yield from state(f"row {i}", row, t)
    _require(len(answer["events"]) == len(events), f"{len(answer['events'])} events for {len(events)}")
    for i, (point, (t, event)) in enumerate(zip(answer["events"], events, strict=True)):
        _require(point["name"] == event.when, f"event {i} is {point['name']}, not {event.when}")
        yield Claim(f"the time of event {i}", point["t"], t)
        yield from state(f"event {i}", point, t, solution=event.before or case.solution)


def _settle(rough: mpf, fine: mpf, gained_bits: int) -> tuple[mpf, mpf]:
    """A right value and a bound on its error. What shrinks as the precision rises is the rounding of a zero."""
    if rough == 0 or abs(fine) <= mp.ldexp(abs(rough), -gained_bits // 4):
        return mp.zero, mp.zero
    if abs(fine - rough) > mp.ldexp(abs(fine), -250):
        raise Unsettled(f"{mp.nstr(rough, 20)} becomes {mp.nstr(fine, 20)}")
    return fine, abs(fine - rough) + mp.ldexp(abs(fine), 16 - mp.prec)


def _fault_of(claim: Claim, truth: mpf, slack: mpf, digits: int | None) -> str | None:
    printed, mantissa = mpf(claim.text), claim.text.lstrip("-").partition("e")[0]
    error = abs(printed - truth) - slack
    allowed = 0 if printed == 0 and "e" not in claim.text else _unit(claim.text)
    if not error <= allowed:
        return f"{claim.label} is {claim.text} for {mp.nstr(truth, len(mantissa) + 3)}"
    if printed != 0 and digits and len(mantissa.replace(".", "").lstrip("0")) < digits:
        return f"{claim.label} is {claim.text}, with fewer than {digits} digits"
    if claim.radius is not None and not error <= mpf(claim.radius):
        return f"{claim.label} is off by {mp.nstr(error, 5)}, beyond its radius {claim.radius}"
    return None


def _fault_at(kind: str, seed: int, answer: dict, finished: bool, low: int, high: int) -> str | None:
    claims = []
    for bits in (low, high):
        with mp.workprec(bits):
            problem = draw(kind, seed)
            try:
                claims.append(list(_claims(problem, answer, finished)))
            except _Mismatch as mismatch:
                return str(mismatch)
            except ZeroDivisionError:
                return "a state is printed at a pole"
    with mp.workprec(high):
        for rough, fine in zip(*claims, strict=True):
            truth, slack = _settle(rough.truth, fine.truth, high - low)
            if fault := _fault_of(fine, truth, slack, problem.digits if finished else None):
                return fault
    return None


def find_fault(kind: str, seed: int, answer: dict, status: int = 0) -> str | None:
    """The first thing that is wrong in the answer."""
    try:
        if _fault_at(kind, seed, answer, status == 0, *PRECISIONS[0]) is None:
            return None
    except Unsettled:
        pass
    return _fault_at(kind, seed, answer, status == 0, *PRECISIONS[1])


@dataclass
class Verdict:
    kind: str
    seed: int
    outcome: str
    reason: str
    command: str
    seconds: float

    def __str__(self) -> str:
        return f"{self.outcome} {self.kind} {self.seed}: {self.reason}  ::  {self.command}"


def trial(
    program: str,
    kind: str,
    seed: int,
    flags: Sequence[str] = (),
    timeout: float = KILL_SECONDS,
    slow: float = SLOW_SECONDS,
) -> Verdict:
    """Runs one problem and judges it. A crash is wrong, and a wrong answer is wrong however long it took."""
    with mp.workprec(PRECISIONS[0][0]):
        problem = draw(kind, seed)
    command, began = problem.command(program, *flags), time.monotonic()
    try:
        done = subprocess.run(
            [program, *problem.arguments(), *flags],
            input=problem.scenario() or "",
            capture_output=True,
            text=True,
            timeout=timeout,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return Verdict(kind, seed, "slow", f"killed after {timeout:g} s", command, timeout)
    seconds, status = time.monotonic() - began, done.returncode
    message = " ".join(done.stderr.split())
    try:
        answer = json.loads(done.stdout or "{}")
        if status not in (0, 1, 2, 3):
            fault = f"exit status {status}: {message}"
        else:
            fault = find_fault(kind, seed, answer, status) if status == 0 or "state" in answer else None
    except (KeyError, ValueError) as error:
        fault = f"the answer cannot be read: {error!r}"
    except Unsettled as error:
        fault = f"cannot be judged, since the right value is unsettled: {error}"

    if fault:
        outcome, reason = "wrong", fault
    elif seconds > slow:
        outcome, reason = "slow", f"{seconds:.1f} s"
    elif status != 0:
        outcome, reason = "refused", f"exit status {status}: {answer.get('failure') or message}"
    elif answer.get("proved"):
        outcome, reason = "proved", ""
    else:
        outcome, reason = "checked", answer.get("proof_failure") or "no proof was tried"
    return Verdict(kind, seed, outcome, reason, command, seconds)
