"""The result of `run` and `reference`."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy
from numpy.typing import NDArray

from . import _core, _plots
from ._dense import DenseOutput, flat_times, states_from_study
from ._errors import InputError
from ._exit import inside_core
from ._result import Result, Table, joined


class _EventTimes(dict[str, NDArray[Any]]):
    """Lists the events that took place, and gives an empty array for one that never did."""

    def __init__(self, times: Mapping[str, NDArray[Any]]) -> None:
        super().__init__({name: array for name, array in times.items() if len(array) > 0})
        self._all = times

    def __missing__(self, name: str) -> NDArray[Any]:
        return self._all[name]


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
    def outcome(self) -> str:
        """finished, stopped (by an event) or failed; or running, if an Integrator gave it."""
        return str(self._values["outcome"])

    @property
    def success(self) -> bool:
        return self.outcome != "failed"

    @property
    def message(self) -> str:
        return str(self._values.get("failure", self.outcome))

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

    @property
    def _error_names(self) -> list[str]:
        """Of the invariants that the rows hold."""
        asked = "samples" in self._values and "--invariants" in self._values.get("options", {})
        return list(self.invariants) if asked else []

    @cached_property
    def _rows(self) -> NDArray[Any]:
        """A row for each time: t, the variables, and any errors of invariants."""
        rows = self._values.get("samples", [self._values])
        if not isinstance(rows, numpy.ndarray):
            keys = ["t", "state", "invariants"] if self._error_names else ["t", "state"]
            rows = [{key: row[key] for key in keys} for row in rows]
        return self._matrix(rows, 1 + len(self.names) + len(self._error_names))

    @cached_property
    def t(self) -> NDArray[Any]:
        return self._rows[:, 0].copy()

    @cached_property
    def y(self) -> NDArray[Any]:
        return self._rows[:, 1 : 1 + len(self.names)].T.copy()

    def __getitem__(self, name: str) -> NDArray[Any]:
        return numpy.asarray(self.y[{known: i for i, known in enumerate(self.names)}[name]])

    @cached_property
    def _events(self) -> dict[str, NDArray[Any]]:
        """For each event of the problem, a row of t and the variables for each time that it took place."""
        source = self._source
        names = source.scenario.with_flags(source.flags).names()[1] if source else []
        rows: dict[str, list[Any]] = {name: [] for name in names}
        for event in self._values.get("events", []):
            rows.setdefault(event["name"], []).append({"t": event["t"], "state": event["state"]})
        return {name: self._matrix(found, 1 + len(self.names)) for name, found in rows.items()}

    @property
    def events(self) -> dict[str, NDArray[Any]]:
        """The times of each event that took place. Looking up one that never did gives an empty array."""
        return _EventTimes({name: rows[:, 0].copy() for name, rows in self._events.items()})

    @property
    def event_states(self) -> dict[str, NDArray[Any]]:
        """For every event, a row of the variables for each time that it took place."""
        return {name: rows[:, 1:].copy() for name, rows in self._events.items()}

    @property
    def t_events(self) -> list[NDArray[Any]]:
        """As SciPy's: the times of each event, in the problem's order."""
        return [rows[:, 0].copy() for rows in self._events.values()]

    @property
    def y_events(self) -> list[NDArray[Any]]:
        """As SciPy's: the states of each event, in the problem's order."""
        return list(self.event_states.values())

    @property
    def invariants(self) -> dict[str, dict[str, Any]]:
        """From `run`: each invariant's `final`, `max`, `tail_mean` and `tail_max` error."""
        return {
            name: {kind: self._number(value) for kind, value in errors.items()}
            for name, errors in self._values.get("invariants", {}).items()
        }

    @cached_property
    def _dense(self) -> tuple[DenseOutput, float]:
        """With the time of the start."""
        assert self._source is not None
        with inside_core():
            run = _core.SteppedRun(self._source.scenario, self._source.flags)
            start = float(run.present().doubles()["rows"][0, 0])
        return DenseOutput(lambda: run.replay(run.save()), start, float(self._values["t"]), len(self.names)), start

    def __call__(self, t: Any) -> NDArray[Any]:
        """The variables at a time or an array of times, in the units of `t`, as `at` would have given them."""
        if self._source is None or self._source.study not in ("run", "reference"):
            raise InputError("only the result of run() or reference() can be called at other times")
        times, floats, shape = flat_times(t)
        states = numpy.tile(self._array(self._values["state"].values()), (len(times), 1))
        end = float(self._values["t"])
        # The end as a float may lie just beyond the true one.
        wanted = floats != end if times.dtype != object else times != self._number(self._values["t"])
        if self._source.study == "run":
            dense, start = self._dense
            if (beyond := floats[(floats - end) * (end - start or 1) > 0]).size:
                raise InputError(f"the time {beyond[0]} lies beyond the end of the run, t = {end}")
            inside = wanted & (floats >= dense.t_min) & (floats <= dense.t_max)
            states[inside] = dense._states(times[inside], self._number)
            wanted &= ~inside
        if wanted.any():
            states[wanted] = states_from_study(self._source, times[wanted], self._number, self._is_si)
        return states.T.reshape(len(self.names), *shape)

    @property
    def sol(self) -> Callable[[Any], NDArray[Any]]:
        """SciPy's name for calling the solution."""
        return self.__call__

    @property
    def _is_si(self) -> bool:
        return bool(self._values.get("units") == "si")

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_dense"}

    def _row_table(self) -> Table:
        errors = zip(self._error_names, self._rows[:, 1 + len(self.names) :].T, strict=True)
        variables = dict(zip(self.names, self.y, strict=True))
        return joined({"t": self.t}, variables, {f"{name}_error": column for name, column in errors})

    def _event_table(self) -> Table:
        events = self._values.get("events", [])
        rows = self._matrix([{"t": event["t"], "state": event["state"]} for event in events], 1 + len(self.names))
        names = numpy.array([event["name"] for event in events], dtype=str)
        return joined({"event": names, "t": rows[:, 0]}, dict(zip(self.names, rows[:, 1:].T, strict=True)))

    def _tables(self) -> Mapping[str, Callable[[], Table]]:
        return {"samples": self._row_table, "events": self._event_table}

    def plot(self, ax: Any = None, *, x: str = "t", y: str | Sequence[str] | None = None, **style: Any) -> Any:
        """Draws the variables `y`, by default the first six, against `x`. Without rows, a run draws 2001 of its own."""
        table = self._row_table()
        if len(self.t) == 1 and self._source is not None and self._source.study == "run":
            times = numpy.linspace(self._dense[1], float(self._values["t"]), 2001)
            table = {"t": times, **dict(zip(self.names, self(times), strict=True))}
        return _plots.trajectories(ax, table, self.names, x, y, self._is_si, style)
