"""A run that the caller steps."""

import threading
import warnings
from typing import Any, Never

from numpy.typing import ArrayLike, NDArray

from . import _core
from ._ask import keywords
from ._dense import DenseOutput
from ._errors import InputError, UlpineWarning
from ._exact import Number, exact_values
from ._exit import inside_core
from ._problem import Arithmetic, Assignments, Expressions, File, Names, Problem, Rounding, Statement, Units
from ._result import Source
from ._solution import Solution


class Integrator:
    """Takes the steps of `run` one at a time, with the members of SciPy's OdeSolver.

    `status` is running, finished, stopped (by an event) or failed. `t` and `y` are floats, and
    `solution()` has every digit.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        units: Units | None = None,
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
        **more: Never,
    ) -> None:
        statement = Statement(problem, keywords(locals()))
        self._source = Source("steps", statement.scenario, statement.flags("run", Integrator))
        self._lock = threading.RLock()
        self._before = b""
        self._warned = 0
        self.t_old: float | None = None
        with inside_core():
            self._run = _core.SteppedRun(self._source.scenario, self._source.flags)
            self._read()
        self.names = self.solution().names

    def _read(self) -> None:
        present = self._run.present().doubles()
        self.status: str = present["outcome"]
        self.t = float(present["rows"][0, 0])
        self._y: NDArray[Any] = present["rows"][0, 1:]
        self._y.flags.writeable = False

    @property
    def y(self) -> NDArray[Any]:
        """The variables at `t`. Assign a whole new state to go on from that, even after a stopping event."""
        return self._y

    @y.setter
    def y(self, values: ArrayLike) -> None:
        with self._lock, inside_core():
            self._run.set_state(exact_values(values, "y"))
            self._read()

    @property
    def step_size(self) -> float | None:
        """The length of the last call of `step`."""
        return None if self.t_old is None else abs(self.t - self.t_old)

    def step(self, count: int = 1) -> str | None:
        """Takes up to this many steps. Returns None, or why the run has failed."""
        with self._lock, inside_core():
            if count < 1:
                raise InputError(f"the number of steps must be at least 1, not {count}")
            if self.status != "running":
                raise InputError(f"the run has {self.status}, so it can take no step")
            self._before, self.t_old = self._run.save(), self.t
            try:
                self._run.advance(count)
            finally:
                self._read()
            if self.status == "running":
                return None
            ended = self.solution()
            return None if ended.success else ended.message

    def dense_output(self) -> DenseOutput:
        """The solution from `t_old` to `t`, as accurate as the steps. It stays valid as the run goes on."""
        with self._lock:
            if self.t_old is None:
                raise InputError("there is no dense output before the first step")
            run, before = self._run, self._before
            return DenseOutput(lambda: run.replay(before), self.t_old, self.t, len(self.names))

    def solution(self) -> Solution:
        """The run so far, with its events and invariants."""
        with self._lock, inside_core():
            data, text, _, _ = self._run.answer()
            result = Solution._of(data, text, source=self._source)
            known, self._warned = self._warned, len(result._values["warnings"])
        for warning in result._values["warnings"][known:]:
            warnings.warn(warning, UlpineWarning, stacklevel=2)
        return result
