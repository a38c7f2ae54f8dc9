"""What the studies return."""

import html
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

import numpy
from numpy.typing import NDArray

from ._core import TypedData

_Self = TypeVar("_Self", bound="Result")


def _mpmath_number(text: str) -> Any:
    import mpmath

    with mpmath.workdps(len(text) + 5):
        return mpmath.mpf(text)


@dataclass(frozen=True, repr=False)
class _Fields:
    data: dict[str, Any]
    text: str
    report: str | None = None
    _number: Callable[[Any], Any] = float
    _typed: TypedData | None = field(default=None, compare=False)


class Result(_Fields):
    """`data` is the object that the command prints with --json, `text` its summary, and `report` its HTML page."""

    @classmethod
    def _of(cls: type[_Self], typed: TypedData | None, text: str, report: str | None, number: Any = float) -> _Self:
        result = cls({}, text, report, number, typed)
        del vars(result)["data"]
        return result

    @cached_property
    def data(self) -> dict[str, Any]:
        assert self._typed is not None
        return dict(json.loads(self._typed.json()))

    @cached_property
    def _values(self) -> dict[str, Any]:
        """`data`, with NumPy's numbers in place of decimal strings where those are what is wanted."""
        if self._typed is None or self._number not in (float, numpy.longdouble):
            return self.data
        return self._typed.doubles() if self._number is float else self._typed.long_doubles()

    def _as(self: _Self, number: Callable[[Any], Any]) -> _Self:
        if self._typed is None:
            return type(self)(self.data, self.text, self.report, number)
        return self._of(self._typed, self.text, self.report, number)

    def as_longdouble(self: _Self) -> _Self:
        """The same result with numpy.longdouble numbers, which hold every bit of a run in up to 64."""
        return self._as(numpy.longdouble)

    def as_decimal(self: _Self) -> _Self:
        """The same result, with every digit, as decimal.Decimal numbers in place of floats."""
        return self._as(Decimal)

    def as_mpmath(self: _Self) -> _Self:
        """The same result, with every digit, as mpmath numbers in place of floats."""
        return self._as(_mpmath_number)

    def _array(self, values: list[Any]) -> NDArray[Any]:
        dtype: Any = self._number if self._number in (float, numpy.longdouble) else object
        return numpy.array([self._number(value) for value in values], dtype=dtype)

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        if self.report is None:
            return f"<pre>{html.escape(self.text)}</pre>"
        # A frame keeps the page's style and script apart from the notebook's.
        page = html.escape(self.report)
        return f'<iframe sandbox="allow-scripts" style="width:100%;height:45em;border:0" srcdoc="{page}"></iframe>'


class Solution(Result):
    """From `run` and `reference`. `t` and `y` are laid out as SciPy's, with the end alone if no rows were asked for."""

    @property
    def names(self) -> list[str]:
        return list(self._values["state"])

    @property
    def state(self) -> dict[str, Any]:
        """Each variable at the end."""
        return {name: self._number(value) for name, value in self._values["state"].items()}

    @property
    def proved(self) -> bool:
        """Whether every digit is proved. Those of `run` never are."""
        return bool(self._values.get("proved", False))

    @property
    def proof_failure(self) -> str | None:
        """From `reference`: why it is not proved."""
        reason = self._values.get("proof_failure")
        return None if reason is None else str(reason)

    @property
    def radius(self) -> dict[str, Any]:
        """From `reference`: how far each true value at the end can be from the decimal one, `as_decimal().state`."""
        return {name: self._number(value) for name, value in self._values.get("radius", {}).items()}

    @cached_property
    def _rows(self) -> NDArray[Any]:
        """A row for each time: t, then the variables."""
        rows = self._values.get("samples", [self._values])
        if isinstance(rows, numpy.ndarray):
            return rows
        values = [value for row in rows for value in (row["t"], *row["state"].values())]
        return self._array(values).reshape(-1, 1 + len(self.names))

    @cached_property
    def t(self) -> NDArray[Any]:
        return self._rows[:, 0].copy()

    @cached_property
    def y(self) -> NDArray[Any]:
        return self._rows[:, 1 : 1 + len(self.names)].T.copy()

    def __getitem__(self, name: str) -> NDArray[Any]:
        return numpy.asarray(self.y[{known: i for i, known in enumerate(self.names)}[name]])

    @property
    def events(self) -> dict[str, NDArray[Any]]:
        """The times of each event that took place."""
        times: dict[str, list[Any]] = {}
        for event in self._values.get("events", []):
            times.setdefault(event["name"], []).append(event["t"])
        return {name: self._array(values) for name, values in times.items()}

    @property
    def invariants(self) -> dict[str, dict[str, Any]]:
        """From `run`: each invariant's `final`, `max`, `tail_mean` and `tail_max` error."""
        return {
            name: {kind: self._number(value) for kind, value in errors.items()}
            for name, errors in self._values.get("invariants", {}).items()
        }


class _Measured(Result):
    @property
    def proved(self) -> bool:
        """Whether the reference was proved."""
        return bool(self._values.get("reference", {}).get("proved", False))

    @property
    def proof_failure(self) -> str | None:
        """Why the reference was not proved."""
        reason = self._values.get("reference", {}).get("proof_failure")
        return None if reason is None else str(reason)


class Validation(_Measured):
    """From `validate`."""

    @property
    def digits(self) -> float:
        """The correct digits of the worst row."""
        return float(self.data["digits"]["min"])

    @property
    def last_digits(self) -> float:
        return float(self.data["digits"]["last"])

    @property
    def trusted_until(self) -> Any:
        """The last time before the first row with too few digits; None if that is the first row."""
        time = self.data["trusted_until"]
        return None if time is None else self._number(str(time))

    @property
    def limit(self) -> str:
        """print, input, roundoff, chaos or truncation."""
        return str(self.data["limit"])

    @property
    def diagnosis(self) -> dict[str, str]:
        """Cause and detail of each way in which the rows solve another problem."""
        return {entry["cause"]: entry["detail"] for entry in self.data["diagnosis"]}


class Floors(_Measured):
    """From `floor`. Each table is a dict of columns, as pandas.DataFrame takes it."""

    def _columns(self, rows: list[dict[str, Any]]) -> dict[str, NDArray[Any]]:
        numeric = ("step", "error", "truncation", "roundoff", "input")
        return {
            key: self._array(["nan" if row.get(key) is None else row[key] for row in rows])
            if key in numeric
            else numpy.array([row.get(key) for row in rows])
            for key in {key: None for row in rows for key in row}
        }

    @property
    def cells(self) -> dict[str, NDArray[Any]]:
        return self._columns(self._values.get("cells", []))

    @property
    def floors(self) -> dict[str, NDArray[Any]]:
        return self._columns(self._values.get("floors", []))


class Series(Result):
    """From `series`."""

    @property
    def coefficients(self) -> dict[str, NDArray[Any]]:
        """Of each variable, from order 0. With exact=True, those that are rational are Fractions."""
        if not self._values.get("exact"):
            return {name: self._array(values) for name, values in self._values["coefficients"].items()}
        rows = self.data["coefficients"]
        return {name: numpy.array([self._exact(text) for text in texts], dtype=object) for name, texts in rows.items()}

    def _exact(self, text: str) -> Any:
        return self._number(text) if "." in text or "e" in text else Fraction(text)
