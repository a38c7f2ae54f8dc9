"""Many starts or parameter values, run as one."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Never

import numpy
from numpy.typing import ArrayLike, NDArray

from . import _core, _plots
from ._ask import delivered, keywords
from ._errors import InputError
from ._exact import Number, is_list
from ._exit import inside_core
from ._problem import (
    Arithmetic,
    Assignments,
    Expressions,
    File,
    Numbers,
    Problem,
    Rounding,
    Statement,
    Units,
)
from ._result import Result, Table, joined
from ._varied import VariedScenario, as_array

_OWN_FLAGS = ("--samples", "--at", "--units", "--invariants", "--threads")


class Occurrences(NamedTuple):
    """Each time that an event took place: in which member, when, and a row of the variables."""

    member: NDArray[Any]
    t: NDArray[Any]
    y: NDArray[Any]


class Ensemble(Result):
    """From `ensemble`. The first axis of each array is the member, so `t[i]` and `y[i]` are laid out as SciPy's."""

    def __len__(self) -> int:
        return len(self._values["steps"])

    @property
    def names(self) -> list[str]:
        return list(self._values["names"])

    @cached_property
    def _ends(self) -> NDArray[Any]:
        return self._matrix(self._values["ends"], 1 + len(self.names))

    @property
    def final(self) -> NDArray[Any]:
        """A row of the variables where each member ended, laid out as the starts are."""
        return self._ends[:, 1:]

    @property
    def t_final(self) -> NDArray[Any]:
        return self._ends[:, 0]

    @property
    def state(self) -> dict[str, NDArray[Any]]:
        """The columns of `final` by name."""
        return dict(zip(self.names, self.final.T, strict=True))

    @cached_property
    def _rows(self) -> NDArray[Any]:
        """By member, time and column."""
        count, width = self._values["rows"], 1 + len(self.names)
        if count == 0:
            return self._ends[:, None, :]
        reached = self._matrix(self._values["samples"], width)
        if len(reached) == len(self) * count:
            return reached.reshape(len(self), count, width)
        rows = numpy.full((len(self), count, width), self._number("nan"), dtype=reached.dtype)
        rows[numpy.arange(count) < numpy.array(self._values["row_counts"])[:, None]] = reached
        return rows

    @property
    def t(self) -> NDArray[Any]:
        """By member and row, with the end alone if no rows were asked for. Rows after a member's end are NaN."""
        return self._rows[:, :, 0]

    @property
    def y(self) -> NDArray[Any]:
        """By member, variable and row."""
        return self._rows[:, :, 1:].transpose(0, 2, 1)

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.y[:, {known: i for i, known in enumerate(self.names)}[name]]

    @cached_property
    def outcome(self) -> NDArray[Any]:
        """finished, stopped (by an event) or failed."""
        return numpy.array(self._values["outcomes"])

    @property
    def failures(self) -> dict[int, str]:
        """Why each member that failed could not go on."""
        return {entry["member"]: entry["text"] for entry in self._values["failures"]}

    @cached_property
    def steps(self) -> NDArray[Any]:
        return numpy.array(self._values["steps"])

    @property
    def seconds(self) -> float:
        """Spent taking steps, summed over the threads."""
        return float(self._values["seconds"])

    @cached_property
    def events(self) -> dict[str, Occurrences]:
        """Of every event, by member and then in the order met. One that never took place has empty arrays."""
        parts: dict[str, list[tuple[NDArray[Any], NDArray[Any]]]] = {}
        for event in self._values["events"]:
            rows = self._matrix(event["rows"], 1 + len(self.names))
            parts.setdefault(event["name"], []).append((numpy.array(event["members"], dtype=int), rows))
        events = {}
        for name, same_name in parts.items():
            members, rows = map(numpy.concatenate, zip(*same_name, strict=True))
            order = numpy.argsort(members, kind="stable")
            events[name] = Occurrences(members[order], rows[order, 0], rows[order, 1:])
        return events

    @cached_property
    def invariants(self) -> dict[str, Table]:
        """With invariants=True: each one's `final`, `max`, `tail_mean` and `tail_max` error in each member."""
        found = {}
        for name, given in self._values["invariants"].items():
            known = self._matrix(given["errors"], 4)
            errors = numpy.full((len(self), 4), self._number("nan"), dtype=known.dtype)
            errors[given["members"]] = known
            found[name] = dict(zip(("final", "max", "tail_mean", "tail_max"), errors.T, strict=True))
        return found

    def _with_variables(self, labels: Table, states: NDArray[Any]) -> Table:
        return joined(labels, dict(zip(self.names, states.T, strict=True)))

    def _member_table(self) -> Table:
        labels = {"member": numpy.arange(len(self)), "outcome": self.outcome, "steps": self.steps, "t": self.t_final}
        errors = {f"{name}_error": errors["final"] for name, errors in self.invariants.items()}
        return joined(self._with_variables(labels, self.final), errors)

    def _sample_table(self) -> Table:
        rows = self._matrix(self._values["samples"], 1 + len(self.names))
        members = numpy.repeat(numpy.arange(len(self)), self._values["row_counts"])
        return self._with_variables({"member": members, "t": rows[:, 0]}, rows[:, 1:])

    def _event_table(self) -> Table:
        none = Occurrences(numpy.arange(0), self.t_final[:0], self.final[:0])
        members, times, states = map(numpy.concatenate, zip(none, *self.events.values(), strict=True))
        names = numpy.array([name for name, found in self.events.items() for _ in found.t], dtype=str)
        return self._with_variables({"member": members, "event": names, "t": times}, states)

    def _tables(self) -> Mapping[str, Callable[[], Table]]:
        tables = {"members": self._member_table, "events": self._event_table}
        return {"samples": self._sample_table} | tables if self._values["rows"] else tables

    def plot(self, ax: Any = None, *, x: str | None = None, y: str | Sequence[str] | None = None, **style: Any) -> Any:
        """Draws the members' rows against time or `x`; without rows, their ends in the first two variables."""
        if x is None and y is None and self._values["rows"] == 0 and len(self.names) > 1:
            x, y = self.names[:2]
        table = {"t": self.t} | {name: self[name] for name in self.names}
        return _plots.trajectories(ax, table, self.names, x or "t", y, self._values["units"] == "si", style)


def _take_arrays(options: dict[str, Any], keyword: str) -> dict[Any, Any]:
    given = options.get(keyword)
    if not isinstance(given, Mapping):
        return {}
    options[keyword] = {key: value for key, value in given.items() if not is_list(value)}
    return {key: value for key, value in given.items() if is_list(value)}


def ensemble(
    problem: Problem,
    starts: ArrayLike | None = None,
    *,
    names: Sequence[str] | None = None,
    vary: Mapping[str, Any] | None = None,
    samples: int | None = None,
    at: Numbers | None = None,
    units: Units | None = None,
    invariants: bool = False,
    initial: Assignments | None = None,
    parameters: Assignments | None = None,
    equation: Expressions | None = None,
    event: Expressions | None = None,
    stop_when: Expressions | None = None,
    set: Assignments | None = None,
    until: Numbers | None = None,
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
) -> Ensemble:
    """Runs a member for each row of `starts`, on threads and vector lanes, each to the bits of its own `run`.

    The columns are the variables in order, or those in `names`; with units="si", a particle's are in m and m/s. An
    array in `initial` or `parameters` has a value for each member. So has one in `vary`, which takes `until` and the
    keys of a particle and its field: vary={"pitch": (angles, "deg")}.
    """
    statement = Statement(problem, keywords(locals(), "starts", "names", "vary"))
    vary = dict(vary or {})
    if is_list(until):
        vary["until"] = statement.options.pop("until")
    if starts is None and hasattr(initial, "shape"):
        starts = statement.options.pop("initial")
    some_starts, some_parameters = (_take_arrays(statement.options, key) for key in ("initial", "parameters"))
    flags = statement.flags("run", ensemble)
    varied = VariedScenario(statement.scenario.with_flags(flags), str(units).lower() == "si")
    for key, values in some_parameters.items():
        varied.add_parameter(statement.parameter_name(key), values)
    for key, values in vary.items():
        varied.add_key(key, values)
    for key, values in some_starts.items():
        varied.add_start(statement.text(key), values)
    if starts is not None:
        if names is None and hasattr(starts, "columns"):
            names = list(starts.columns)
        table = as_array(starts)
        if table.ndim != 2 or names is not None and len(names) != table.shape[1]:
            raise InputError(
                f"starts needs a row for each member and a column for each variable, not the shape {table.shape}"
            )
        for name, column in zip(varied.variables(table.shape[1]) if names is None else names, table.T, strict=True):
            varied.add_start(statement.text(name), column)
    varied.finish(flags)
    with inside_core():
        own_flags = [pair for pair in flags if pair[0] in _OWN_FLAGS]
        data, text, status, failure = _core.ensemble(varied.scenario, own_flags, list(varied.arrays.items()))
    return delivered(Ensemble._of(data, text), status, failure, stacklevel=3)
