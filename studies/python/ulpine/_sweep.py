"""One study over many values."""

import csv
import os
import tempfile
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy
from numpy.typing import NDArray

from . import _plots
from ._ask import ask, keywords
from ._errors import InputError
from ._exact import Number, is_list, value_text
from ._problem import Arithmetic, Assignments, Expressions, File, Names, Numbers, Problem, Rounding, Units, with_unit
from ._result import Result, Table, joined
from ._results import Comparison, Exponents, Floors, Periods, Series, Validation
from ._solution import Solution

_RESULTS: dict[str, type[Result]] = {
    "run": Solution,
    "reference": Solution,
    "validate": Validation,
    "floor": Floors,
    "compare": Comparison,
    "series": Series,
    "lyapunov": Exponents,
    "periods": Periods,
}


def _cells(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Objects are spread over columns. Numbers in a list get one each, words share one, and the rest is counted."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _cells(f"{name}_{key}" if name else key, inner)
    elif not isinstance(value, list):
        yield name, value
    elif not value or isinstance(value[0], dict | list):
        yield name, len(value)
    elif all(isinstance(item, str) and not item.lstrip("-")[:1].isdigit() for item in value):
        yield name, " ".join(value)
    else:
        yield from ((f"{name}_{place}", item) for place, item in enumerate(value))


def _row(item: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """The variables, and the other fields."""
    fields = dict(item) if isinstance(item, dict) else {"value": item}
    state = fields.pop("state", {})
    for name, errors in fields.pop("invariants", {}).items():
        kinds = errors if isinstance(errors, dict) else {"final": errors}
        fields |= {f"{name}_error" + ("" if kind == "final" else f"_{kind}"): error for kind, error in kinds.items()}
    if fields.get("outcome") == "stopped" and fields.get("events"):
        fields.setdefault("stopped_by", fields["events"][-1]["name"])
    return state, dict(_cells("", fields))


class Sweep(Result):
    """From `sweep`. `sweep[i]` is a job's own result, and `sweep["x"]` a column of the table."""

    def __len__(self) -> int:
        return len(self._values["jobs"])

    def __getitem__(self, key: int | str) -> Any:
        """A job whose study could not start has the result None."""
        if isinstance(key, str):
            return self.columns[key]
        index = range(len(self))[key]
        job = self._values["jobs"][index]
        if job["result"] is None:
            return None
        kind, text = _RESULTS.get(self._values["study"], Result), f"job {job['job']}: {job['status']}\n"
        if self._typed is None:
            return kind(job["result"], text, None, self._number)
        return kind._of(self._typed.part(f"/jobs/{index}/result"), text, None, self._number)

    def _varied_column(self, texts: list[str]) -> NDArray[Any]:
        """Numbers lose a unit that they all share."""
        numbers, _, units = zip(*(text.partition(" ") for text in texts), strict=True)
        column = self._column(list(numbers))
        if len({*units}) > 1 or column.dtype.kind == "U" or not (units[0] == "" or units[0][0].isalpha()):
            return numpy.array(texts)
        are_whole = all(number.removeprefix("-").isdecimal() and len(number) < 16 for number in numbers)
        return numpy.array([int(number) for number in numbers]) if are_whole else column

    def _parts(self, rows: str | None) -> tuple[Table, Table]:
        """The varied keys, and the whole table: a row for each job, or for each item of a list in its result."""
        jobs, states, fields = [], [], []
        for job in self._values["jobs"]:
            result = job["result"] or {}
            for item in result.get(rows, []) if rows else [result]:
                state, others = _row(item)
                jobs.append(job)
                states.append(state)
                fields.append(others)
        if not jobs:
            return {}, {}
        own = {key: numpy.array([job.get(key, "") for job in jobs]) for key in ("job", "status", "error")}
        if not any(own["error"]):
            del own["error"]
        variables, results = self._table(states), self._table(fields)
        varied = {
            f"initial.{key}" if key in variables else key: self._varied_column([job["values"][key] for job in jobs])
            for key in jobs[0]["values"]
        }
        time = {"t": results.pop("t")} if "t" in results else {}
        results = {name: column for name, column in results.items() if name not in varied and name not in variables}
        return varied, joined(own, varied, time, variables, results)

    @property
    def _lists(self) -> list[str]:
        found = ((job["result"] or {}).items() for job in self._values["jobs"])
        return list({name: None for items in found for name, value in items if isinstance(value, list)})

    @property
    def _usual_rows(self) -> str | None:
        asked = self._values["options"].get("--rows")
        return asked[-1] if asked else next((name for name in ("samples", "cells") if name in self._lists), None)

    @cached_property
    def columns(self) -> Table:
        """A row for each job; or for each item of `rows`, or each sample or cell if the jobs have those."""
        return self._parts(self._usual_rows)[1]

    def _tables(self) -> Mapping[str, Callable[[], Table]]:
        def table(name: str) -> Callable[[], Table]:
            return lambda: self._parts(None if name == "jobs" else name)[1]

        return {name: table(name) for name in [self._usual_rows or "jobs", "jobs", *self._lists]}

    def plot(self, ax: Any = None, *, y: str, x: str | None = None, **style: Any) -> Any:
        """Draws the column `y` against `x`, by default the key with most values. Other keys get a curve each."""
        varied, table = self._parts(self._usual_rows)
        if not varied:
            raise InputError("the sweep has no rows to draw")
        x = x or ("t" if self._usual_rows == "samples" else max(varied, key=lambda key: len({*varied[key]})))
        look = {"events": {"linestyle": "none", "marker": "."}, "samples": {"marker": ""}}.get(
            self._usual_rows or "", {}
        )
        return _plots.curves(ax, table, x, y, varied, look | style)


def _vary_text(key: Any, given: Any) -> str:
    values, unit = with_unit(given)
    items = values if is_list(values) else [values]
    texts = (f"[{value_text(item)}]" if is_list(item) else value_text(item) + unit for item in items)
    return f"{value_text(key)}={','.join(texts)}"


def _write_table(table: Any, path: Path) -> Path:
    columns = {}
    for name in table:
        values, unit = with_unit(table[name])
        columns[value_text(name)] = [value_text(value) + unit for value in values]
    if len({len(column) for column in columns.values()}) != 1:
        raise InputError("table: each column needs one value for each job")
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])
    return path


def sweep(
    problem: Problem,
    vary: Assignments | None = None,
    *,
    table: File | Mapping[str, Any] | None = None,
    table_columns: Names | None = None,
    carry: Names | None = None,
    study: str | None = None,
    rows: str | None = None,
    output: File | None = None,
    report: File | None = None,
    plot: bool | Names = False,
    against: Names | None = None,
    log: Names | None = None,
    no_titles: bool = False,
    state: File | None = None,
    shard: str | None = None,
    merge: bool = False,
    samples: int | None = None,
    at: Numbers | None = None,
    units: Units | None = None,
    invariants: bool = False,
    sensitivity: Names | None = None,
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
    **more: Any,
) -> Sweep:
    """A study at every combination of values: sweep("lorenz", {"rho": [20, 24], "precision": ["float", "double"]}).

    Values with a unit are a pair, as in {"pitch": (angles, "deg")}. `table` is a file, a dict of columns or a
    DataFrame, with a row for each job. Further keywords go to `study`.
    """
    options = keywords(locals())
    if isinstance(vary, Mapping):
        options["vary"] = [_vary_text(key, values) for key, values in vary.items()]
    if table is None or isinstance(table, str | os.PathLike):
        return ask(Sweep, "sweep", problem, options)
    with tempfile.TemporaryDirectory() as folder:
        return ask(Sweep, "sweep", problem, options | {"table": _write_table(table, Path(folder) / "table.csv")})
