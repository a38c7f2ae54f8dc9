"""Assertions for a solver's own tests."""

from typing import Any

from ._errors import InputError, RequirementError
from ._exact import Number
from ._measures import validate
from ._problem import Problem
from ._results import Validation

__all__ = ["assert_digits"]


def assert_digits(
    problem: Problem,
    t: Any,
    y: Any = None,
    *,
    digits: float | None = None,
    rtol: Number | None = None,
    atol: Number | None = None,
    **options: Any,
) -> Validation:
    """Fails, with the verdict in words, unless every row has this many correct digits, or is within the tolerances.

    It also fails if only the start could be judged, if some data could not be read, or if the solver's result says
    that it failed. Other keywords are those of `validate`.
    """
    __tracebackhide__ = True
    if all(gate is None or gate is False for gate in (digits, rtol, atol)):
        raise InputError("assert_digits() needs digits, rtol or atol")
    gates: dict[str, Any] = {"require_digits": digits, "rtol": rtol, "atol": atol}
    try:
        return validate(problem, t, y, plot=False, **gates, **options)
    except RequirementError as error:
        raise AssertionError(f"{error}\n\n{error.result or ''}") from None
