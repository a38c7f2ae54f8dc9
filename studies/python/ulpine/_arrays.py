"""A user's solution as columns for the core."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy
from numpy.typing import NDArray

from ._errors import InputError
from ._exact import number_text

Columns: TypeAlias = list[tuple[str, NDArray[Any], str]]


def _array(values: Any) -> NDArray[Any]:
    # NumPy would turn the floats of a list that also has strings into short decimals.
    array = numpy.asarray(values)
    if isinstance(values, numpy.ma.MaskedArray) and values.mask.any():
        array = numpy.where(values.mask, numpy.nan, array)
    if array.dtype.kind in "OU":
        objects = numpy.asarray(values, dtype=object)
        array = numpy.array([number_text(value) for value in objects.flat], dtype=str).reshape(objects.shape)
    if array.dtype.kind not in "fiuSU":
        raise InputError(f"the arrays: expected real numbers, not {array.dtype}")
    return array


def columns_of(t: Any, y: Any, names: Sequence[str] | None) -> Columns:
    """The times and then each variable, unnamed if they are all there in the problem's order."""
    times = _array(t)
    if times.ndim != 1:
        raise InputError(f"t must have one axis, but its shape is {times.shape}")
    if isinstance(y, Mapping):
        names, variables = [str(name) for name in y], [_array(values) for values in y.values()]
    else:
        table = numpy.atleast_2d(_array(y))
        if table.ndim != 2 or len(times) not in table.shape:
            raise InputError(f"y has the shape {table.shape}, which does not fit {len(times)} times")
        variables = list(table if table.shape[1] == len(times) else table.T)
    if names is not None and len(names) != len(variables):
        raise InputError(f"there are {len(names)} names for {len(variables)} variables")
    headings = ["t", *names] if names is not None else [""] * (1 + len(variables))
    return [(heading, array, array.dtype.str) for heading, array in zip(headings, [times, *variables], strict=True)]


def solution_of(solution: Any, names: Sequence[str] | None) -> tuple[Columns, str]:
    """The columns of a pair (t, y) or of a solver's result, and what the solver said if it failed."""
    if isinstance(solution, tuple | list) and len(solution) == 2:
        return columns_of(solution[0], solution[1], names), ""
    if not (hasattr(solution, "t") and hasattr(solution, "y")):
        raise InputError("validate() needs times and values, a result that has .t and .y, or a file")
    failed = not getattr(solution, "success", True)
    failure = str(getattr(solution, "message", None) or "success is False") if failed else ""
    if failed and len(solution.t) == 0:
        raise InputError(f"the solver failed before its first row: {failure}")
    return columns_of(solution.t, solution.y, names), failure
