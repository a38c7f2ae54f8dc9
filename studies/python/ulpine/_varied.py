"""From the arrays of an ensemble to a scenario with a parameter for each."""

import re
from typing import Any

import numpy
from numpy.typing import NDArray

from . import _core
from ._errors import InputError
from ._exact import exact_values, value_text
from ._problem import with_unit

_PHASE_SPACE = ("x", "y", "z", "vx", "vy", "vz")
_LAUNCH_KEYS = ("energy", "pitch", "gyrophase")


def as_array(values: Any) -> NDArray[Any]:
    """The items of a list keep their own types, and a masked array its mask."""
    if isinstance(values, numpy.ma.MaskedArray):
        return values
    return numpy.asarray(values) if hasattr(values, "shape") else numpy.array(values, dtype=object)


class VariedScenario:
    """Gives the scenario a parameter for each array, whose value is the first member's."""

    def __init__(self, scenario: _core.Scenario, si: bool) -> None:
        self.scenario, self._si = scenario, si
        self.arrays: dict[str, list[float] | list[str]] = {}
        self._new_names: list[str] = []
        self._labels: dict[str, int] = {}
        self._is_particle = scenario.has("particle") or scenario.has("field")
        self._vectors: dict[str, dict[int, str]] = {"position": {}, "velocity": {}}

    def _keep(self, name: str, label: str, values: Any) -> str:
        if label in self._labels:
            raise InputError(f"{label} is given twice")
        array = as_array(values)
        if array.ndim != 1 or len(array) == 0:
            raise InputError(f"{label}: expected a value for each member, but the shape is {array.shape}")
        for other, count in self._labels.items():
            if count != len(array):
                raise InputError(f"{label} has {len(array)} values, but {other} has {count}")
        self._labels[label] = len(array)
        self.arrays[name] = exact_values(array, label)
        return value_text(self.arrays[name][0])

    def _new_parameter(self, label: str, given: Any, unit: str = "") -> str:
        """The text that stands for it."""
        values, own_unit = with_unit(given)
        if isinstance(values, list | tuple) and any(re.search(r"[\d)] +[A-Za-z]", str(value)) for value in values):
            raise InputError(f"{label}: give the unit once, as in ([1, 2], 'MeV')")
        name = f"varied_{len(self.arrays)}"
        self.scenario.set(f"parameters.{name}", self._keep(name, label, values))
        return name + (own_unit or unit)

    def add_parameter(self, name: str, values: Any) -> None:
        """Two axes make it a list."""
        if with_unit(values)[1]:
            raise InputError(f"{name}: a parameter is a bare number; put the unit where it is used")
        if not self.scenario.get(f"parameters.{name}"):
            self._new_names.append(name)
        array = as_array(values)
        if array.ndim != 2:
            return self.scenario.set(f"parameters.{name}", self._keep(name, name, array))
        parts = [self._keep(f"{name}[{k}]", f"{name}[{k}]", column) for k, column in enumerate(array.T, 1)]
        self.scenario.set(f"parameters.{name}", f"[{','.join(parts)}]")

    def add_start(self, name: str, values: Any) -> None:
        if not (self._is_particle and name in _PHASE_SPACE):
            return self.scenario.set(
                f"initial.{name}", self._new_parameter(name, values, " s" * (self._si and name == "t"))
            )
        is_velocity, axis = divmod(_PHASE_SPACE.index(name), 3)
        unit = (" m/s" if is_velocity else " m") if self._si else ""
        self._vectors["velocity" if is_velocity else "position"][axis] = self._new_parameter(name, values, unit)

    def add_key(self, key: str, values: Any) -> None:
        table, _, name = key.partition(".")
        if table == "parameters" and name or self.scenario.get(f"parameters.{key}"):
            return self.add_parameter(name if table == "parameters" else key, values)
        if table == "initial" and name:
            return self.add_start(name, values)
        if self.scenario.get(f"initial.{key}") or self._is_particle and key in _PHASE_SPACE:
            return self.add_start(key, values)
        if self._is_particle and key.removeprefix("particle.") in self._vectors:
            raise InputError(f"vary: give the {key} in `starts`, or its parts by name, such as x or vx")
        if table == "run" and name != "until" or key != "until" and not name and not self._is_particle:
            raise InputError(
                f"vary: {key!r} is no parameter, nor `until` or a key of a particle; sweep() varies any key"
            )
        path = key if name else "run.until" if key == "until" else f"{self._table_of(key)}.{key}"
        if path == "particle.energy":
            self._remove("velocity")
        self.scenario.set(path, self._new_parameter(key, values))

    def _table_of(self, key: str) -> str:
        for table in ("particle", "field"):
            try:
                _core.Scenario("").set(f"{table}.{key}", "1")
                return table
            except InputError:
                continue
        raise InputError(f"vary: {key!r} is no parameter, nor `until` or a key of [particle] or [field]")

    def _remove(self, *keys: str) -> None:
        for key in keys:
            if self.scenario.get(f"particle.{key}"):
                self.scenario.set(f"particle.{key}", "")

    def variables(self, count: int) -> list[str]:
        """The names of the first so many, which must be all, or a particle's position with or without its velocity."""
        if self._is_particle and count in (3, 6):
            return list(_PHASE_SPACE[:count])
        trial = self.scenario.with_flags([])
        if self._is_particle and not trial.get("particle.energy"):
            trial.set("particle.velocity", "[1, 0, 0]")
        while True:
            try:
                names = trial.names()[0]
                break
            except InputError as error:
                missing = re.search(r"(initial\.\S+): is missing$", str(error))
                if missing is None or trial.get(missing[1]):
                    raise
                trial.set(missing[1], "0")
        if len(names) != count:
            shown = ", ".join(names[:8]) + (", ..." if len(names) > 8 else "")
            raise InputError(
                f"starts has {count} columns for the {len(names)} variables {shown}; for some, give `names`"
            )
        return names

    def finish(self, flags: list[tuple[str, str]]) -> None:
        # A misspelt name would leave every member the same.
        text = self.scenario.to_toml() + " ".join(value for flag, value in flags if flag == "--at")
        for stem in (name.partition("[")[0] for name in self._new_names):
            if len(re.findall(rf"(?<!\w){re.escape(stem)}(?!\w)", text)) < 2:
                raise InputError(f"the problem does not use a parameter {stem!r}")
        if self._vectors["velocity"]:
            if len(self._vectors["velocity"]) < 3 and not self.scenario.get("particle.velocity"):
                raise InputError("the particle has an energy, not a velocity, so give all of vx, vy and vz, or none")
            if launch := [key for key in _LAUNCH_KEYS if key in self._labels or f"particle.{key}" in self._labels]:
                raise InputError(f"{launch[0]} cannot be varied together with the velocity")
            self._remove(*_LAUNCH_KEYS)
        for key, parts in self._vectors.items():
            if parts:
                given = dict(enumerate(self.scenario.get(f"particle.{key}") or "000")) | parts
                self.scenario.set(f"particle.{key}", f"[{','.join(given.values())}]")
        if not self.arrays:
            raise InputError("an ensemble needs an array: of starts, in `initial` or `parameters`, or in `vary`")
