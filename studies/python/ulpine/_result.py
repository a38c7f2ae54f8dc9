"""What every result has: its JSON, its numbers in any type, its tables and its page."""

import html
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy
from numpy.typing import NDArray

from ._core import Scenario, TypedData
from ._errors import InputError
from ._exit import inside_core

Table: TypeAlias = dict[str, NDArray[Any]]
"""Columns by name, as pandas.DataFrame takes them."""

_Self = TypeVar("_Self", bound="Result")


def _mpmath_number(text: str) -> Any:
    import mpmath

    with mpmath.workdps(len(text) + 5):
        return mpmath.mpf(text)


def _leaves(tree: Any) -> Iterator[Any]:
    if isinstance(tree, dict):
        for part in tree.values():
            yield from _leaves(part)
    else:
        yield tree


class Source(NamedTuple):
    """The call that gave a result."""

    study: str
    scenario: Scenario
    flags: list[tuple[str, str]]


@dataclass(frozen=True, repr=False)
class _Fields:
    data: dict[str, Any]
    text: str
    report: str | None = None
    _number: Callable[[Any], Any] = float
    _typed: TypedData | None = field(default=None, compare=False)
    _source: Source | None = field(default=None, compare=False)


class Result(_Fields):
    """`data` is the object that the command prints with --json, `text` its summary, and `report` its HTML page."""

    @classmethod
    def _of(
        cls: type[_Self],
        typed: TypedData | None,
        text: str = "",
        report: str | None = None,
        number: Any = float,
        source: Source | None = None,
    ) -> _Self:
        result = cls({}, text, report, number, typed, source)
        del vars(result)["data"]
        return result

    @cached_property
    def data(self) -> dict[str, Any]:
        assert self._typed is not None
        return dict(json.loads(self._typed.json()))

    @property
    def _has_numpy_numbers(self) -> bool:
        return self._number in (float, numpy.longdouble)

    @cached_property
    def _values(self) -> dict[str, Any]:
        """`data`, with NumPy's numbers in place of decimal strings where those are what is wanted."""
        if self._typed is None or not self._has_numpy_numbers:
            return self.data
        with inside_core():
            return self._typed.doubles() if self._number is float else self._typed.long_doubles()

    def _as(self: _Self, number: Callable[[Any], Any]) -> _Self:
        if self._typed is None:
            return type(self)(self.data, self.text, self.report, number)
        return self._of(self._typed, self.text, self.report, number, self._source)

    def as_longdouble(self: _Self) -> _Self:
        """The same result with numpy.longdouble numbers, which hold every bit of a run in up to 64."""
        return self._as(numpy.longdouble)

    def as_decimal(self: _Self) -> _Self:
        """The same result, with every digit, as decimal.Decimal numbers in place of floats."""
        return self._as(Decimal)

    def as_mpmath(self: _Self) -> _Self:
        """The same result, with every digit, as mpmath numbers in place of floats."""
        return self._as(_mpmath_number)

    def _array(self, values: Iterable[Any]) -> NDArray[Any]:
        """None becomes NaN."""
        dtype: Any = self._number if self._has_numpy_numbers else object
        given = ("nan" if value is None else value for value in values)
        return numpy.array([self._number(value if dtype is not object else str(value)) for value in given], dtype=dtype)

    def _matrix(self, rows: Any, width: int) -> NDArray[Any]:
        """From rows that the core packed."""
        if isinstance(rows, numpy.ndarray):
            return rows
        return self._array(value for row in rows for value in _leaves(row)).reshape(-1, width)

    def _column(self, values: list[Any]) -> NDArray[Any]:
        """Of numbers if all that are given read as numbers, in which case None is NaN."""
        given = [value for value in values if value is not None]
        if any(isinstance(value, str | float | numpy.floating) for value in given):
            try:
                return self._array(values)
            except (ArithmeticError, TypeError, ValueError):
                pass
        if any(isinstance(value, list | dict) for value in given):
            return numpy.fromiter(values, dtype=object)
        return numpy.array(values)

    def _table(self, rows: list[dict[str, Any]], numeric: Iterable[str] = ()) -> Table:
        columns = {key: [row.get(key) for row in rows] for key in {key: None for row in rows for key in row}}
        return {key: self._array(values) if key in numeric else self._column(values) for key, values in columns.items()}

    def _tables(self) -> Mapping[str, Callable[[], Table]]:
        """The usual one first. By default, each list of objects in `data`."""
        return {
            name: partial(self._table, rows)
            for name, rows in self._values.items()
            if isinstance(rows, list) and rows and isinstance(rows[0], dict)
        }

    def to_dict(self, table: str | None = None) -> Table:
        """The result's main table, or the one named, as a dict of columns."""
        tables = self._tables()
        name = next(iter(tables), "") if table is None else table
        if name not in tables:
            raise InputError(f"this result has no table {name!r}; it has {list(tables) or 'none'}")
        return tables[name]()

    def to_pandas(self, table: str | None = None) -> Any:
        """The same as a pandas.DataFrame."""
        import pandas

        return pandas.DataFrame(self.to_dict(table))

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        if self.report is None:
            return f"<pre>{html.escape(self.text)}</pre>"
        # A frame keeps the page's style and script apart from the notebook's.
        page = html.escape(self.report)
        return f'<iframe sandbox="allow-scripts" style="width:100%;height:45em;border:0" srcdoc="{page}"></iframe>'


def joined(*tables: Mapping[str, Any]) -> Table:
    """Side by side. A name that a later table has too gets an underscore, so that a user's names stay as they are."""
    whole: Table = {}
    for place, table in enumerate(tables):
        for name, column in table.items():
            while name in whole or any(name in later for later in tables[place + 1 :]):
                name += "_"
            whole[name] = column
    return whole
