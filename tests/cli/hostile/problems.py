"""The draw: from a seed to a kind, a case, its digits and its rows."""

import inspect
import json
import shlex
from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from types import ModuleType

import closed_forms
from mpmath import mpf

from . import (
    branch_points,
    cancellation,
    events,
    functions,
    instability,
    kinks,
    linear,
    no_series,
    notation,
    particles,
    pulses,
    refusals,
    resets,
    scales,
    singular_starts,
    stiff,
    switches,
)
from .case import Case, Event, value

Kind = Callable[[Random], Case]


def _kinds_of(*families: ModuleType) -> dict[str, Kind]:
    return {
        name: kind
        for family in families
        for name, kind in vars(family).items()
        if inspect.isfunction(kind) and kind.__module__ == family.__name__ and not name.startswith("_")
    }


def _from_closed_form(family: Callable[[Random], closed_forms.Case]) -> Kind:
    def kind(rng: Random) -> Case:
        form = family(rng)
        flags = list(zip(form.flags[::2], form.flags[1::2], strict=True))
        equations = dict(text.split("' = ") for flag, text in flags if flag == "-e")
        initial = dict(text.split("=") for flag, text in flags if flag == "-i")
        start = dict(flags).get("--set", "0").removeprefix("initial.t=")
        watched = [
            Event(text, form.events, stop=form.stops) for flag, text in flags if flag in ("--event", "--stop-when")
        ]
        return Case(equations, initial, form.until, lambda t: [*map(form.solution(t).get, initial)], start, watched)

    return kind


SOLVABLE = _kinds_of(functions, branch_points, pulses, cancellation, scales, instability)
SOLVABLE |= _kinds_of(kinks, no_series, events, particles, linear)
SOLVABLE |= _kinds_of(switches, notation, resets, singular_starts, stiff)
SOLVABLE |= {family.__name__: _from_closed_form(family) for family in closed_forms.FAMILIES}
UNSOLVABLE = _kinds_of(refusals)
KINDS = SOLVABLE | UNSOLVABLE
SEEDS_PER_REFUSAL = 67  # 1.5% of the draw


def kind_of(seed: int) -> str:
    turn, place = divmod(seed, SEEDS_PER_REFUSAL)
    if place == SEEDS_PER_REFUSAL - 1:
        return list(UNSOLVABLE)[turn % len(UNSOLVABLE)]
    return list(SOLVABLE)[(seed - turn) % len(SOLVABLE)]


@dataclass
class Problem:
    """Its numbers have the precision that mpmath had when it was drawn."""

    case: Case
    digits: int
    samples: int  # evenly spaced rows
    at: list[str]  # or rows at these times

    def row_times(self) -> list[mpf]:
        start, end = value(self.case.start), value(self.case.until)
        if self.samples:
            return [start + (end - start) * row / (self.samples - 1) for row in range(self.samples - 1)] + [end]
        return sorted(map(value, self.at), reverse=end < start)

    def scenario(self) -> str | None:
        """TOML for standard input, if flags cannot say it all: they give no direction, nor the order of events."""
        case = self.case
        if case.toml:
            return case.toml
        if len(case.events) < 2 and all(event.direction == "any" for event in case.events):
            return None
        lines = [f'equations.{name} = "{text}"' for name, text in case.equations.items()]
        lines += [f'initial.{name} = "{text}"' for name, text in {**case.initial, "t": case.start}.items()]
        for event in case.events:
            lines += [
                "[[events]]",
                *(f"{key} = {json.dumps(getattr(event, key))}" for key in ("when", "direction", "stop")),
            ]
        return "\n".join(lines)

    def arguments(self) -> list[str]:
        case, words = self.case, ["reference"]
        if case.sensitivity:
            words.append(f"--sensitivity={case.sensitivity}")
        if self.scenario():
            words.append("/dev/stdin")
        else:
            if case.particle:
                words += [word for key, text in case.particle.items() for word in ("--set", f"{key}={text}")]
            else:
                initial = case.initial | ({"t": case.start} if f"{case.start}" != "0" else {})
                words += [word for name, text in case.equations.items() for word in ("-e", f"{name}' = {text}")]
                words += [word for name, text in initial.items() for word in ("-i", f"{name}={text}")]
            words += [f"--{'stop-when' if event.stop else 'event'}={event.when}" for event in case.events]
        words += [f"--until={case.until}", f"--digits={self.digits}"]
        if self.samples:
            words.append(f"--samples={self.samples}")
        if self.at:
            words.append("--at=" + ",".join(self.at))
        return [*words, "--threads", "1", "--json"]

    def command(self, program: str, *flags: str) -> str:
        """One line for a shell."""
        words = [program, *self.arguments(), *flags]
        line = " ".join(f'"{word}"' if "'" in word else shlex.quote(word) for word in words)
        scenario = self.scenario()
        return f"printf '%s\\n' {shlex.join(scenario.splitlines())} | {line}" if scenario else line


def draw(kind: str, seed: int) -> Problem:
    rng = Random(f"{kind} {seed}")
    case = KINDS[kind](rng)
    if value(case.start) == value(case.until):
        return draw(kind, -seed - 10**9) if seed >= 0 else draw(kind, seed - 1)
    digits = rng.randint(*rng.choices([(1, 7), (8, 30), (31, 60)], [12, 78, 10])[0])
    rows = rng.choices(["none", "samples", "at"], [6, 2, 2])[0]
    at = []
    if rows == "at":
        parts = rng.sample(["1e-25", "1/7", "1/3", "0.6180339", "1 - 1e-12"], rng.randint(1, 2))
        at = [f"{case.start} + ({case.until} - ({case.start}))*({part})" for part in parts]
        low, high = sorted([value(case.start), value(case.until)])
        at += [f"{mark}" for mark in case.marks if low < value(mark) < high]
    return Problem(case, digits, rng.randint(2, 6) if rows == "samples" else 0, at)
