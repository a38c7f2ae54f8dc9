"""Python values as the exact text that the core reads."""

import calendar
import datetime
import math
import os
from collections.abc import Iterable, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any, SupportsFloat, TypeAlias

import numpy

from ._errors import InputError

Number: TypeAlias = str | SupportsFloat
"""A float means its exact binary value. A string is an exact decimal or a constant expression, perhaps with a unit."""

# These are lazy in mpmath, and stand for the number itself.
_MPMATH_CONSTANTS = {
    "pi": "pi",
    "e": "exp(1)",
    "degree": "(pi/180)",
    "ln2": "log(2)",
    "ln10": "log(10)",
    "phi": "((1 + sqrt(5))/2)",
}


def is_symbolic(value: object) -> bool:
    # Asked without importing SymPy, which is optional and slow to load.
    return hasattr(value, "free_symbols")


def _binary_text(mantissa: int, exponent: int) -> str:
    # Decimal prints integers of any length, which str() refuses to do.
    if exponent >= 0:
        return str(Decimal(mantissa << exponent))
    return f"{Decimal(mantissa * 5**-exponent)}e{exponent}"


def number_text(value: Any) -> str:
    """A decimal with exactly this value, unless it is a Fraction."""
    if isinstance(value, str | Decimal | Fraction):
        return str(value)
    if isinstance(value, int | numpy.integer):
        return _binary_text(int(value), 0)
    if isinstance(value, float):
        return str(Decimal(value)) if numpy.isfinite(value) else str(value)
    if isinstance(value, numpy.floating):
        if not numpy.isfinite(value):
            return str(value)
        numerator, denominator = value.as_integer_ratio()
        return _binary_text(numerator, 1 - denominator.bit_length())
    if hasattr(value, "_mpf_"):
        negative, mantissa, exponent, _ = value._mpf_
        if mantissa == 0:
            return str(float(value))
        return _binary_text(-int(mantissa) if negative else int(mantissa), exponent)
    raise InputError(f"expected a number or a string, not a {type(value).__name__}")


def is_list(value: object) -> bool:
    if isinstance(value, numpy.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _constant_text(constant: Any) -> str:
    for name, text in _MPMATH_CONSTANTS.items():
        if constant is getattr(constant.context, name):
            return text
    if constant is constant.context.eps:
        return number_text(constant)
    raise InputError(f"mpmath's {constant.name} has no exact form here; a + before it rounds it to mpmath's precision")


def value_text(value: Any, times: Set[Any] = frozenset()) -> str:
    """A value of a scenario or a flag. A list is joined by commas. `times` are SymPy's symbols for the time."""
    if isinstance(value, bool | numpy.bool_):
        return "true" if value else "false"
    if type(value) is datetime.date:
        return f"{value.year} + {value.timetuple().tm_yday - 1}/{365 + calendar.isleap(value.year)}"
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if is_list(value):
        return ",".join(value_text(item, times) for item in value)
    if is_symbolic(value):
        from ._symbolic import expression_text

        return expression_text(value, times)
    if isinstance(value, numpy.ndarray):
        return value_text(value[()], times)
    if isinstance(value, complex | numpy.complexfloating) or hasattr(value, "_mpc_"):
        return f"({number_text(value.real)} + ({number_text(value.imag)})*1i)"
    if hasattr(value, "_mpf_") and callable(value):
        return _constant_text(value)
    return number_text(value)


def exact_values(values: Any, what: str) -> list[float] | list[str]:
    """One axis of real numbers for the core: as doubles if those hold them, else as text."""
    array = values if isinstance(values, numpy.ndarray) else numpy.array(values, dtype=object)
    if array.dtype.kind == "c":
        raise InputError(f"{what}: expected real numbers; give the real and imaginary parts apart")
    if array.dtype.kind == "f":
        is_finite = numpy.isfinite(numpy.asarray(array))
    else:
        is_finite = numpy.array([not isinstance(value, float) or math.isfinite(value) for value in array], dtype=bool)
    if (bad := numpy.flatnonzero(~is_finite | getattr(array, "mask", False))).size:
        raise InputError(f"{what}: the value at index {bad[0]} is not a finite number")
    if array.dtype.kind == "f" and array.itemsize <= 8:
        return list(array.astype(float).tolist())
    if array.dtype.kind == "O" and all(isinstance(value, float) for value in array):
        return exact_values(array.astype(float), what)
    return [value_text(value) for value in array]
