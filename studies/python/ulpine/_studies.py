"""The studies. Keyword arguments are the command's flags: `ulpine COMMAND --help` lists them."""

import os
import sys
import tempfile
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeVar

from numpy.typing import NDArray

from . import _core
from ._arrays import columns_of
from ._errors import InputError, IntegrationError, RequirementError, UlpineWarning
from ._problem import Problem, flags_for, scenario_of
from ._results import Floors, Result, Series, Solution, Validation

_Kind = TypeVar("_Kind", bound=Result)


def _ask(
    kind: type[_Kind],
    study: str,
    problem: Problem,
    options: dict[str, Any],
    plot: bool | None,
    file: str | None = None,
    columns: Sequence[tuple[str, NDArray[Any], str]] = (),
) -> _Kind:
    if plot is None:
        plot = "ipykernel" in sys.modules
    with ExitStack() as stack:
        if plot and not options.get("report"):
            options["report"] = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "report.html"
        flags = flags_for(study, options) + ([] if file is None else [("FILE", file)])
        data, text, status, failure = _core.answer(study, scenario_of(problem), flags, list(columns))
        page = Path(options.get("report") or "")
        result = kind._of(data, text, page.read_text("utf-8") if page.is_file() else None)
    for warning in result._values["warnings"]:
        warnings.warn(warning, UlpineWarning, stacklevel=3)
    if status != 0:
        error = {1: RequirementError, 2: InputError}.get(status, IntegrationError)(failure)
        error.result = result
        raise error
    return result


def run(problem: Problem, *, plot: bool | None = None, **options: Any) -> Solution:
    """Integrates once: run("x'' = -sin(x)", initial={"x": 1, "x'": 0}, until=10, samples=101).

    `plot` also makes the HTML report, which a notebook shows; by default it is made in a notebook only.
    """
    return _ask(Solution, "run", problem, options, plot)


def reference(problem: Problem, digits: int, **options: Any) -> Solution:
    """The solution to this many correct digits. `as_decimal()` or `as_mpmath()` gives them all."""
    return _ask(Solution, "reference", problem, options | {"digits": digits}, False)


def validate(
    problem: Problem,
    t: Any,
    y: Any = None,
    *,
    names: Sequence[str] | None = None,
    plot: bool | None = None,
    **options: Any,
) -> Validation:
    """How many digits of another solver's result are right: validate(problem, sol.t, sol.y).

    `y` has a row for each variable, as solve_ivp gives it, or a row for each time if only that fits. For some of
    the variables, or another order, give `names` or a dict. In place of both arrays, give a file or `sol` itself.
    """
    if isinstance(t, str | os.PathLike):
        return _ask(Validation, "validate", problem, options, plot, file=os.fsdecode(t))
    if y is None:
        if not (hasattr(t, "t") and hasattr(t, "y")):
            raise InputError("validate() needs times and values, a result that has .t and .y, or a file")
        t, y = t.t, t.y
    return _ask(Validation, "validate", problem, options, plot, columns=columns_of(t, y, names))


def floor(problem: Problem, *, plot: bool | None = None, **options: Any) -> Floors:
    """The error floor against precision and order: floor("lorenz", precisions=["double", "float128"])."""
    return _ask(Floors, "floor", problem, options, plot)


def series(problem: Problem, order: int | None = None, *, plot: bool | None = None, **options: Any) -> Series:
    """The power series at the start: series("y' = 1 + y^2", 9, initial={"y": 0}, exact=True)."""
    return _ask(Series, "series", problem, options | {"order": order}, plot)
