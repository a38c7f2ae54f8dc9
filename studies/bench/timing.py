"""Runs integrators side by side, and measures their speed and their error."""

import os
import statistics
import subprocess
from contextlib import ExitStack
from dataclasses import dataclass, field
from decimal import Decimal

SECONDS_PER_START = 0.6
MOST_ROUNDS = 10


@dataclass(frozen=True)
class Solver:
    label: str
    command: list[str]


@dataclass(frozen=True)
class Answer:
    seconds: float
    steps: int
    numbers: list[str]


class Side:
    """A solver's running process (see sides/protocol.hpp)."""

    def __init__(self, solver: Solver, stack: ExitStack) -> None:
        self.label = solver.label
        self.process = subprocess.Popen(solver.command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        stack.enter_context(self.process)
        # One core for all, since two cores of a machine may differ in speed.
        os.sched_setaffinity(self.process.pid, {max(os.sched_getaffinity(0))})
        self.setup_seconds = float(self.read()[0])

    def read(self) -> list[str]:
        assert self.process.stdout
        words = self.process.stdout.readline().split()
        if not words:
            raise RuntimeError(f"{self.label} ended without an answer")
        return words

    def ask(self, until: str, start: list[str]) -> Answer:
        print(until, *start, file=self.process.stdin, flush=True)
        seconds, steps, *numbers = self.read()
        return Answer(float(seconds), int(steps), numbers)


@dataclass
class Record:
    """What one solver did, start by start."""

    label: str
    setup_seconds: float
    seconds: list[float] = field(default_factory=list)
    steps: list[int] = field(default_factory=list)
    errors: list[Decimal] = field(default_factory=list)

    @property
    def error(self) -> Decimal:
        return statistics.median(self.errors)

    def times_faster_than(self, other: "Record") -> float:
        return statistics.median(theirs / ours for ours, theirs in zip(self.seconds, other.seconds, strict=True))


@dataclass(frozen=True)
class Workload:
    starts: list[list[str]]
    until: str  # or "steps:N": as far as the first solver gets in N steps
    cold: bool = False  # time each start in a new process, with its set-up


def relative_error(state: list[str], reference: list[str]) -> Decimal:
    pairs = [(Decimal(value), Decimal(true)) for value, true in zip(state, reference, strict=True)]
    return max(abs(value - true) for value, true in pairs) / max(abs(true) for _, true in pairs)


def one_round(sides: list[Side], workload: Workload, start: list[str]) -> tuple[str, list[Answer]]:
    """The end time, and each side's answer."""
    until = workload.until
    answers = []
    for side in sides:
        answer = side.ask(until, start)
        numbers = answer.numbers
        if until.startswith("steps:"):
            until, *numbers = numbers
        answers.append(Answer(answer.seconds + workload.cold * side.setup_seconds, answer.steps, numbers))
    return until, answers


def time_in_turns(solvers: list[Solver], reference_solver: Solver, workload: Workload) -> list[Record]:
    """The solvers take turns, so that a slow spell of the machine hits all. Each keeps its quickest round."""
    with ExitStack() as stack:
        reference = Side(reference_solver, stack)
        sides = [Side(solver, stack) for solver in solvers]
        records = [Record(side.label, side.setup_seconds) for side in sides]
        for index, start in enumerate(workload.starts):
            if workload.cold and index > 0:
                sides = [Side(solver, stack) for solver in solvers]
            until, answers = one_round(sides, workload, start)
            repeats = 0 if workload.cold else int(SECONDS_PER_START / sum(answer.seconds for answer in answers))
            rounds = [answers, *(one_round(sides, workload, start)[1] for _ in range(min(repeats, MOST_ROUNDS - 1)))]
            truth = reference.ask(until, start).numbers
            for place, record in enumerate(records):
                record.seconds.append(min(each[place].seconds for each in rounds))
                record.steps.append(answers[place].steps)
                record.errors.append(relative_error(answers[place].numbers, truth))
    return records
