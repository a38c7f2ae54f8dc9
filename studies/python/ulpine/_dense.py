"""A solution at any time."""

import threading
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy
from numpy.typing import NDArray

from . import _core
from ._errors import InputError, IntegrationError
from ._exact import exact_values, number_text
from ._exit import inside_core
from ._result import Result, Source


def _exactly(time: Any) -> Fraction:
    try:
        return Fraction(number_text(time))
    except ValueError:
        raise InputError(f"a time must be a finite number, not {time!r}") from None


def flat_times(t: Any) -> tuple[NDArray[Any], NDArray[Any], tuple[int, ...]]:
    """The times on one axis, the same as floats, and their shape."""
    times = numpy.asarray(t)
    if times.dtype.kind not in "fiu":
        times = numpy.asarray(t, dtype=object)
    flat = times.ravel()
    floats = numpy.array([float(_exactly(time)) for time in flat] if flat.dtype == object else flat, dtype=float)
    if not numpy.isfinite(floats).all():
        raise InputError("a time must be a finite number")
    return flat, floats, times.shape


class DenseOutput:
    """The solution from `t_min` to `t_max`: call it with a time, or an array of times."""

    def __init__(self, start: Callable[[], _core.Replay], first: float, last: float, size: int) -> None:
        self._start, self._size, self._lock = start, size, threading.Lock()
        self.t_min, self.t_max = min(first, last), max(first, last)

    @cached_property
    def _replay(self) -> _core.Replay:
        return self._start()

    def _states(self, times: NDArray[Any], number: Any = float) -> NDArray[Any]:
        with self._lock, inside_core():
            rows = Result._of(self._replay.rows_at(exact_values(times, "t")), number=number)
        return rows._matrix(rows._values["samples"], 1 + self._size)[:, 1:]

    def __call__(self, t: Any) -> NDArray[Any]:
        times, floats, shape = flat_times(t)
        if (outside := floats[(floats < self.t_min) | (floats > self.t_max)]).size:
            raise InputError(f"the time {outside[0]} is outside the step, from {self.t_min} to {self.t_max}")
        return self._states(times).T.reshape(self._size, *shape)


def states_from_study(source: Source, times: NDArray[Any], number: Any, si: bool) -> NDArray[Any]:
    """Repeats the study with rows at these times, so that a reference's are as certain as its end."""
    exact = [_exactly(time) for time in times]
    distinct = sorted(set(exact))
    flags = [pair for pair in source.flags if not pair[0].startswith(_ROW_AND_FILE_FLAGS)]
    flags += [("--at", f"{time}{' s' if si else ''}") for time in distinct]
    with inside_core():
        data, _, status, failure = _core.answer(source.study, source.scenario, flags, [])
    if status != 0:
        raise IntegrationError(failure)
    result = Result._of(data, number=number)
    end, rows = result._values, result._values["samples"]
    if not isinstance(rows, numpy.ndarray):
        rows = [{"t": row["t"], "state": row["state"]} for row in rows]
    matrix = result._matrix(rows, 1 + len(end["state"]))
    last = result._number(end["t"])
    # A stopping event adds a row of its own.
    if len(matrix) - (end["outcome"] == "stopped" and matrix[-1, 0] == last) < len(distinct):
        raise InputError(f"a time lies beyond the end of the run, t = {end['t']}")
    backward = matrix[0, 0] > last
    places = {time: place for place, time in enumerate(reversed(distinct) if backward else distinct)}
    return matrix[[places[time] for time in exact], 1:]


_ROW_AND_FILE_FLAGS = (
    "--at",
    "--samples",
    "--invariants",
    "--output",
    "--report",
    "--checkpoint",
    "--plot",
    "--no-titles",
)
