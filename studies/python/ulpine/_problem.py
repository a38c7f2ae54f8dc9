"""From what a user passes to a scenario and its flags."""

import difflib
import inspect
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Literal, TypeAlias

import numpy

from . import _core
from ._errors import InputError
from ._exact import Number, is_list, is_symbolic, value_text

Problem: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Iterable[Any]
"""A built-in scenario's name, a file, TOML text, a dict of tables, or equations as strings or SymPy objects."""

File: TypeAlias = str | os.PathLike[str]
Names: TypeAlias = str | Iterable[str]
Numbers: TypeAlias = Number | Iterable[Number]
Expressions: TypeAlias = Number | Iterable[Any]
"""A string or a SymPy object, or a list of them."""
Assignments: TypeAlias = Mapping[Any, Any] | str | Iterable[str]
"""A dict, or strings such as "x=1"."""

Arithmetic: TypeAlias = Literal["tuned", "plain"]
Norm: TypeAlias = Literal["scale", "relative"]
Proof: TypeAlias = Literal["auto", "required", "off"]
Rounding: TypeAlias = Literal["nearest", "zero", "up", "down", "stochastic"]
Units: TypeAlias = Literal["si", "normalised"]

Flags: TypeAlias = list[tuple[str, str]]


def _times_in(value: Any) -> set[Any]:
    if is_symbolic(value):
        from ._symbolic import time_of

        return time_of(value)
    if isinstance(value, Mapping):
        value = [*value, *value.values()]
    return set().union(*map(_times_in, value)) if isinstance(value, list | tuple) else set()


def _is_tables(value: Any) -> bool:
    return isinstance(value, list | tuple) and any(isinstance(item, Mapping) for item in value)


def flag_of(keyword: str) -> str:
    """require_digits is --require-digits. A keyword in capitals stands for a positional argument."""
    if keyword.isupper():
        return keyword
    return "--parameter" if keyword == "parameters" else "--" + keyword.replace("_", "-")


class Statement:
    """A problem and the keywords of one call, as the core reads them."""

    def __init__(self, problem: Problem | None, options: Mapping[str, Any]) -> None:
        if isinstance(problem, Iterator | numpy.ndarray):
            problem = list(problem)
        self._times = _times_in([problem, options])
        # False leaves a flag out, except that a setting takes it as its value.
        self.options = {
            name: value
            for name, value in options.items()
            if value is not None and (value is not False or flag_of(name) in _core.setting_flags())
        }
        self.scenario = _core.Scenario("problem") if problem is None else self._scenario_of(problem)
        self._take_tables()

    def text(self, value: Any) -> str:
        return value_text(value, self._times)

    def entry_text(self, value: Any) -> str:
        return "" if value is None else f"[{self.text(value)}]" if is_list(value) else self.text(value)

    def parameter_name(self, key: Any) -> str:
        name = self.text(key)
        # A SymPy symbol t beside another independent variable.
        return "t_" if name == "t" and self._times and all(str(time) != "t" for time in self._times) else name

    def _flattened(self, entries: Mapping[Any, Any]) -> Iterator[tuple[str, Any]]:
        """With dotted keys for an event's `set`, and for each of `tables`."""
        for key, value in entries.items():
            if isinstance(value, Mapping):
                yield from ((f"{key}.{inner}", item) for inner, item in self._flattened(value))
            else:
                yield self.text(key), value

    def _add_tables(self, scenario: _core.Scenario, name: str, tables: Any) -> None:
        for table in tables if is_list(tables) and not isinstance(tables, Mapping) else [tables]:
            if not isinstance(table, Mapping) and name != "events":
                raise InputError(f"each item of {name} must be a dict, not a {type(table).__name__}")
            keys = self._flattened(table if isinstance(table, Mapping) else {"when": table})
            scenario.add_table(name, [(key, self._table_text(key, value)) for key, value in keys if value is not None])

    def _table_text(self, key: str, value: Any) -> str:
        return f"[{self.text(value)}]" if key == "at" else self.entry_text(value)

    def _from_tables(self, tables: Mapping[str, Any]) -> _core.Scenario:
        scenario = _core.Scenario("problem")
        for table, entries in tables.items():
            if table in ("events", "field.add"):
                self._add_tables(scenario, table, entries)
            elif isinstance(entries, Mapping):
                added = entries.get("add") if table == "field" else None
                own = {key: value for key, value in entries.items() if added is None or key != "add"}
                for key, value in self._flattened(own):
                    name = self.parameter_name(key) if table in ("parameters", "definitions") else key
                    scenario.set(f"{table}.{name}", self.entry_text(value))
                if added is not None:
                    self._add_tables(scenario, "field.add", added)
            else:
                raise InputError(f"problem[{table!r}] must be a dict: a problem is {{'equations': {{...}}, ...}}")
        return scenario

    def _equation_text(self, equation: Any) -> str:
        if is_symbolic(equation):
            from ._symbolic import equation_text

            return equation_text(equation, self._times)
        if not isinstance(equation, str):
            raise InputError(f"an equation must be a string or a SymPy object, not a {type(equation).__name__}")
        return equation

    def _from_equations(self, equations: Iterable[Any]) -> _core.Scenario:
        scenario = _core.Scenario("problem")
        for equation in map(self._equation_text, equations):
            if equation.strip():
                scenario.add_equation(equation)
        return scenario

    def _scenario_of(self, problem: Problem) -> _core.Scenario:
        if isinstance(problem, Mapping):
            return self._from_tables(problem)
        if isinstance(problem, str) and "=" in problem and not os.path.exists(problem):
            if re.search(r"^\s*\[", problem, re.MULTILINE):
                return _core.Scenario.from_toml(problem, "problem")
            return self._from_equations(re.split("[;\n]", problem))
        if isinstance(problem, str | os.PathLike):
            return _core.Scenario.load(os.fsencode(problem))
        if callable(problem):
            raise InputError("a Python function computes in double; give the equations as strings or SymPy objects")
        return self._from_equations(problem if is_list(problem) else [problem])

    def _take_tables(self) -> None:
        """Moves into the scenario what no flag can say."""
        options = self.options
        if isinstance(options.get("event"), Mapping) or _is_tables(options.get("event")):
            self._add_tables(self.scenario, "events", options.pop("event"))
        if isinstance(options.get("set"), Mapping) and "field.add" in options["set"]:
            options["set"] = dict(options["set"])
            self._add_tables(self.scenario, "field.add", options["set"].pop("field.add"))
        if "equation" in options:
            given = options["equation"]
            options["equation"] = list(map(self._equation_text, given if is_list(given) else [given]))

    def flags(self, study: str, function: Callable[..., Any] | None = None) -> Flags:
        """A `function` other than the study's own takes only those flags that its parameters name."""
        repeated = _core.flags_of(study, self.options.get("study", "run") if study == "sweep" else "")
        repeated["--threads"] = False
        if function is not None:
            named = {*map(flag_of, inspect.signature(function).parameters)}
            repeated = {flag: repeated[flag] for flag in repeated.keys() & named}
        flags = []
        for keyword, value in self.options.items():
            flag = flag_of(keyword)
            if flag in _core.setting_flags() and flag not in repeated and "--set" in repeated:
                flags.append(("--set", _core.as_setting(flag, self.text(value))))
                continue
            if flag not in repeated:
                keywords = [name[2:].replace("-", "_") for name in repeated if name.startswith("--")]
                hints = [f"; did you mean {near!r}?" for near in difflib.get_close_matches(keyword, keywords, 1)]
                raise InputError(
                    f"{function.__name__ if function else study}() has no option {keyword!r}" + "".join(hints)
                )
            if isinstance(value, Mapping):
                name_of = self.parameter_name if flag == "--parameter" else self.text
                texts = [f"{name_of(key)}={self.entry_text(entry)}" for key, entry in value.items()]
            else:
                texts = list(map(self.text, value)) if is_list(value) else [self.text(value)]
            if flag == "--initial" and not all("=" in text for text in texts):
                raise InputError("initial takes a dict by name; for an array of starts, call ulpine.ensemble()")
            flags += [(flag, text) for text in (texts if repeated[flag] else [",".join(texts)])]
        return flags


def with_unit(value: Any) -> tuple[Any, str]:
    """Splits (values, "deg"). The unit comes with a space before it, or is empty."""
    if isinstance(value, tuple) and len(value) == 2 and is_list(value[0]) and isinstance(value[1], str):
        return value[0], " " + value[1]
    return value, ""
