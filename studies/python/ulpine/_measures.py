"""The studies that measure against a reference. Keyword arguments are the command's flags."""

import os
from collections.abc import Iterable, Sequence
from typing import Any, Never

from ._arrays import columns_of, solution_of
from ._ask import ask, keywords
from ._errors import InputError
from ._exact import Number
from ._problem import Arithmetic, Assignments, Expressions, File, Names, Numbers, Problem, Proof, Rounding, Units
from ._results import Comparison, Floors, Validation


def validate(
    problem: Problem,
    t: Any,
    y: Any = None,
    *,
    names: Sequence[str] | None = None,
    require_digits: float | None = None,
    columns: Assignments | None = None,
    units: Units | None = None,
    start_from_file: bool = False,
    dataset: str | None = None,
    reference: File | None = None,
    max_bits: int | None = None,
    proof: Proof | None = None,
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
    order: int | None = None,
    tolerance: Number | None = None,
    threads: int | None = None,
    **more: Never,
) -> Validation:
    """How many digits of another solver's result are right: validate(problem, sol), with solve_ivp's result.

    In its place give a file, or the arrays `t` and `y`. `y` has a row for each variable, or a row for each time if
    only that fits. For some of the variables, or another order, give `names` or a dict.
    """
    options = keywords(locals(), "t", "y", "names")
    if y is not None and not isinstance(t, str | os.PathLike):
        return ask(Validation, "validate", problem, options, [(columns_of(t, y, names), "")])
    given = list(t) if isinstance(t, list | tuple) and not hasattr(t, "y") else [t]
    if not given:
        raise InputError("validate() was given an empty list")
    if all(isinstance(one, str | os.PathLike) for one in given):
        return ask(Validation, "validate", problem, options | {"FILE": given})
    return ask(Validation, "validate", problem, options, [solution_of(one, names) for one in given])


def floor(
    problem: Problem,
    *,
    precisions: Names | None = None,
    methods: File | Iterable[File] | None = None,
    stages: Numbers | None = None,
    arithmetics: Names | None = None,
    roundings: Names | None = None,
    compensation: Names | None = None,
    subnormals: Names | None = None,
    state_precisions: Names | None = None,
    metric: str | None = None,
    proof: Proof | None = None,
    target: Numbers | None = None,
    orders: Numbers | None = None,
    steps: Numbers | None = None,
    growth: bool = False,
    ensemble: int | None = None,
    output: File | None = None,
    report: File | None = None,
    plot: bool | str | None = None,
    state: File | None = None,
    shard: str | None = None,
    merge: bool = False,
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
    tolerance: Number | None = None,
    threads: int | None = None,
    **more: Never,
) -> Floors:
    """The error floor against precision and order: floor("lorenz", precisions=["double", "float128"])."""
    return ask(Floors, "floor", problem, keywords(locals()))


def compare(
    problem: Problem,
    *,
    precisions: Names | None = None,
    methods: File | Iterable[File] | None = None,
    stages: Numbers | None = None,
    arithmetics: Names | None = None,
    roundings: Names | None = None,
    compensation: Names | None = None,
    subnormals: Names | None = None,
    state_precisions: Names | None = None,
    metric: str | None = None,
    proof: Proof | None = None,
    target: Numbers | None = None,
    seconds: float | None = None,
    output: File | None = None,
    report: File | None = None,
    plot: bool | str | None = None,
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
    tolerance: Number | None = None,
    threads: int | None = None,
    **more: Never,
) -> Comparison:
    """Which method reaches an error at least cost: compare("kepler", methods=["ps", "dop853"], target="1e-10")."""
    return ask(Comparison, "compare", problem, keywords(locals()))
