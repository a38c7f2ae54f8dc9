"""From what a user passes to a scenario and its flags."""

import difflib
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias

from . import _core
from ._errors import InputError
from ._exact import is_list, is_symbolic, value_text

Problem: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Iterable[Any]
"""A built-in scenario's name, a file, TOML text, a dict of tables, or equations as strings or SymPy objects."""


def _entry_text(value: Any) -> str:
    return "" if value is None else f"[{value_text(value)}]" if is_list(value) else value_text(value)


def _flattened(entries: Mapping[Any, Any], text_of: Callable[[Any], str] = value_text) -> Iterator[tuple[str, str]]:
    """With dotted keys for an event's `set`, and for each of `tables`."""
    for key, value in entries.items():
        if isinstance(value, Mapping):
            yield from ((f"{key}.{inner}", text) for inner, text in _flattened(value, text_of))
        else:
            yield value_text(key), text_of(value)


def _from_tables(tables: Mapping[str, Any]) -> _core.Scenario:
    scenario = _core.Scenario("problem")
    for table, entries in tables.items():
        if table == "events":
            for event in [entries] if isinstance(entries, Mapping) else entries:
                keys = event if isinstance(event, Mapping) else {"when": event}
                scenario.add_event(list(_flattened(keys)))
        elif isinstance(entries, Mapping):
            for key, text in _flattened(entries, _entry_text):
                scenario.set(f"{table}.{key}", text)
        else:
            raise InputError(f"problem[{table!r}] must be a dict: a problem is {{'equations': {{...}}, ...}}")
    return scenario


def _from_equations(equations: Iterable[Any]) -> _core.Scenario:
    scenario = _core.Scenario("problem")
    for equation in equations:
        if is_symbolic(equation):
            from ._symbolic import equation_text

            equation = equation_text(equation)
        if not isinstance(equation, str):
            raise InputError(f"an equation must be a string or a SymPy object, not a {type(equation).__name__}")
        if equation.strip():
            scenario.add_equation(equation)
    return scenario


def scenario_of(problem: Problem) -> _core.Scenario:
    if isinstance(problem, Mapping):
        return _from_tables(problem)
    if isinstance(problem, str) and "=" in problem and not os.path.exists(problem):
        if re.search(r"^\s*\[", problem, re.MULTILINE):
            return _core.Scenario.from_toml(problem, "problem")
        return _from_equations(re.split("[;\n]", problem))
    if isinstance(problem, str | os.PathLike):
        return _core.Scenario.load(os.fsencode(problem))
    if callable(problem):
        raise InputError("a Python function computes in double; give the equations as strings or SymPy objects")
    return _from_equations(problem if is_list(problem) else [problem])


def flags_for(study: str, options: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The command's flags for keyword arguments: require_digits=8 is --require-digits 8."""
    repeated = _core.flags_of(study) | {"--threads": False}
    flags = []
    for keyword, value in options.items():
        flag = "--parameter" if keyword == "parameters" else "--" + keyword.replace("_", "-")
        if flag not in repeated:
            keywords = [name[2:].replace("-", "_") for name in repeated if name.startswith("--")]
            hints = [f"; did you mean {near!r}?" for near in difflib.get_close_matches(keyword, keywords, 1)]
            raise InputError(f"{study}() has no option {keyword!r}" + "".join(hints))
        if value is None or value is False:
            continue
        if isinstance(value, Mapping):
            texts = [f"{value_text(key)}={_entry_text(entry)}" for key, entry in value.items()]
        else:
            texts = list(map(value_text, value)) if is_list(value) else [value_text(value)]
        flags += [(flag, text) for text in (texts if repeated[flag] else [",".join(texts)])]
    return flags
