"""The studies that measure against a reference. Keyword arguments are the command's flags."""

import os
from collections.abc import Iterable, Sequence
from typing import Any, Never

from ._arrays import solution_of
from ._ask import ask, keywords
from ._errors import InputError
from ._exact import Number
from ._problem import Arithmetic, Assignments, Expressions, File, Names, Norm, Numbers, Problem, Proof, Rounding, Units
from ._results import Comparison, Floors, Validation


def _solutions_in(given: Any) -> list[Any]:
    if not isinstance(given, list | tuple) or hasattr(given, "y"):
        return [given]
    if not given:
        raise InputError("validate() was given an empty list")
    return list(given)


def validate(
    problem: Problem,
    t: Any,
    y: Any = None,
    *,
    names: Sequence[str] | None = None,
    require_digits: float | None = None,
    rtol: Number | None = None,
    atol: Number | None = None,
    norm: Norm | None = None,
    quantity: Expressions | None = None,
    steps: Numbers | None = None,
    tolerances: Numbers | None = None,
    times: File | None = None,
    row_step: Number | None = None,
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
    stages: int | None = None,
    tolerance: Number | None = None,
    compensation: bool | str | None = None,
    subnormals: bool | str | None = None,
    state_precision: str | None = None,
    threads: int | None = None,
    **more: Never,
) -> Validation:
    """How many digits of another solver's result are right: validate(problem, sol), with solve_ivp's result.

    In its place give a file, or the arrays `t` and `y`. `y` has a row for each variable, or a row for each time if
    only that fits. For some of the variables, or another order, give `names` or a dict.

    `method` with `step` or `tolerance` says how it was made, and that run is replayed. A list of results, of pairs
    (t, y) or of files, with `steps` or `tolerances`, is a study of convergence.
    """
    options = keywords(locals(), "t", "y", "names")
    given = [(t, y)] if y is not None and not isinstance(t, str | os.PathLike) else _solutions_in(t)
    are_files = [isinstance(one, str | os.PathLike) for one in given]
    if all(are_files):
        return ask(Validation, "validate", problem, options | {"FILE": given})
    if any(are_files):
        raise InputError("validate() takes files or solutions in memory, not both")
    if times is not None or row_step is not None:
        raise InputError("times and row_step are for a file; give the times of arrays as t")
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
    state_precision: str | None = None,
    metric: str | None = None,
    norm: Norm | None = None,
    proof: Proof | None = None,
    target: Numbers | None = None,
    orders: Numbers | None = None,
    steps: Numbers | None = None,
    growth: bool = False,
    ensemble: int | None = None,
    output: File | None = None,
    report: File | None = None,
    plot: bool | str | None = None,
    no_titles: bool = False,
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
    state_precision: str | None = None,
    metric: str | None = None,
    norm: Norm | None = None,
    proof: Proof | None = None,
    target: Numbers | None = None,
    seconds: float | None = None,
    output: File | None = None,
    report: File | None = None,
    plot: bool | str | None = None,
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
    tolerance: Number | None = None,
    threads: int | None = None,
    **more: Never,
) -> Comparison:
    """Which method reaches an error at least cost: compare("kepler", methods=["ps", "dop853"], target="1e-10")."""
    return ask(Comparison, "compare", problem, keywords(locals()))
