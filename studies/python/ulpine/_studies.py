"""The studies of one problem. Keyword arguments are the command's flags: `ulpine COMMAND --help` explains them.

Each function ends in `**more: Never`, so that a misspelt keyword is an error to a type checker, and an InputError
with a suggestion at run time.
"""

from typing import Never

from ._ask import ask, keywords
from ._exact import Number
from ._problem import Arithmetic, Assignments, Expressions, File, Names, Numbers, Problem, Proof, Rounding, Units
from ._results import Exponents, Periods, Series
from ._solution import Solution


def run(
    problem: Problem,
    *,
    samples: int | None = None,
    at: Numbers | None = None,
    units: Units | None = None,
    invariants: bool = False,
    sensitivity: Names | None = None,
    output: File | None = None,
    report: File | None = None,
    plot: bool | str | None = None,
    no_titles: bool = False,
    checkpoint: File | None = None,
    checkpoint_every: float | None = None,
    initial: Assignments | None = None,
    parameters: Assignments | None = None,
    equation: Expressions | None = None,
    event: Expressions | None = None,
    stop_when: Expressions | None = None,
    set: Assignments | None = None,
    until: Number | None = None,
    method: File | None = None,
    precision: str | None = None,
    rounding: Rounding | None = None,
    arithmetic: Arithmetic | None = None,
    step: Number | None = None,
    order: int | None = None,
    stages: int | None = None,
    tolerance: Number | None = None,
    compensation: bool | str | None = None,
    subnormals: bool | str | None = None,
    state_precision: str | None = None,
    threads: int | None = None,
    **more: Never,
) -> Solution:
    """Integrates once: run("x'' = -sin(x)", initial={"x": 1, "x'": 0}, until=10, samples=101).

    `plot` also makes the HTML report, which a notebook shows; by default it is made in a notebook only.
    """
    return ask(Solution, "run", problem, keywords(locals()))


def reference(
    problem: Problem,
    digits: int,
    *,
    samples: int | None = None,
    at: Numbers | None = None,
    units: Units | None = None,
    sensitivity: Names | None = None,
    proof: Proof | None = None,
    max_bits: int | None = None,
    output: File | None = None,
    checkpoint: File | None = None,
    checkpoint_every: float | None = None,
    initial: Assignments | None = None,
    parameters: Assignments | None = None,
    equation: Expressions | None = None,
    event: Expressions | None = None,
    stop_when: Expressions | None = None,
    set: Assignments | None = None,
    until: Number | None = None,
    method: File | None = None,
    precision: str | None = None,
    rounding: Rounding | None = None,
    arithmetic: Arithmetic | None = None,
    step: Number | None = None,
    order: int | None = None,
    stages: int | None = None,
    tolerance: Number | None = None,
    compensation: bool | str | None = None,
    subnormals: bool | str | None = None,
    state_precision: str | None = None,
    threads: int | None = None,
    **more: Never,
) -> Solution:
    """The solution to this many correct digits. `as_decimal()` or `as_mpmath()` gives them all."""
    return ask(Solution, "reference", problem, keywords(locals()))


def series(
    problem: Problem,
    order: int | None = None,
    *,
    exact: bool = False,
    latex: bool = False,
    show_steps: int | None = None,
    variables: Names | None = None,
    output: File | None = None,
    report: File | None = None,
    plot: bool | None = None,
    initial: Assignments | None = None,
    parameters: Assignments | None = None,
    equation: Expressions | None = None,
    event: Expressions | None = None,
    stop_when: Expressions | None = None,
    set: Assignments | None = None,
    until: Number | None = None,
    method: File | None = None,
    precision: str | None = None,
    rounding: Rounding | None = None,
    arithmetic: Arithmetic | None = None,
    step: Number | None = None,
    stages: int | None = None,
    tolerance: Number | None = None,
    compensation: bool | str | None = None,
    subnormals: bool | str | None = None,
    state_precision: str | None = None,
    threads: int | None = None,
    **more: Never,
) -> Series:
    """The power series at the start: series("y' = 1 + y^2", 9, initial={"y": 0}, exact=True)."""
    return ask(Series, "series", problem, keywords(locals()))


def lyapunov(
    problem: Problem,
    *,
    output: File | None = None,
    report: File | None = None,
    plot: bool | None = None,
    no_titles: bool = False,
    initial: Assignments | None = None,
    parameters: Assignments | None = None,
    equation: Expressions | None = None,
    event: Expressions | None = None,
    stop_when: Expressions | None = None,
    set: Assignments | None = None,
    until: Number | None = None,
    method: File | None = None,
    precision: str | None = None,
    rounding: Rounding | None = None,
    arithmetic: Arithmetic | None = None,
    step: Number | None = None,
    order: int | None = None,
    stages: int | None = None,
    tolerance: Number | None = None,
    compensation: bool | str | None = None,
    subnormals: bool | str | None = None,
    state_precision: str | None = None,
    threads: int | None = None,
    **more: Never,
) -> Exponents:
    """How fast nearby solutions part: lyapunov("lorenz", until=1000).exponents."""
    return ask(Exponents, "lyapunov", problem, keywords(locals()))


def periods(
    problem: Problem,
    *,
    gyroperiods: Number | None = None,
    surface: Number | None = None,
    initial: Assignments | None = None,
    parameters: Assignments | None = None,
    equation: Expressions | None = None,
    event: Expressions | None = None,
    stop_when: Expressions | None = None,
    set: Assignments | None = None,
    until: Number | None = None,
    method: File | None = None,
    precision: str | None = None,
    rounding: Rounding | None = None,
    arithmetic: Arithmetic | None = None,
    step: Number | None = None,
    order: int | None = None,
    stages: int | None = None,
    tolerance: Number | None = None,
    compensation: bool | str | None = None,
    subnormals: bool | str | None = None,
    state_precision: str | None = None,
    threads: int | None = None,
    **more: Never,
) -> Periods:
    """A particle's gyration, bounce and drift periods: periods("dipole-proton").bounce."""
    return ask(Periods, "periods", problem, keywords(locals()))
