"""One call of a study: from a function's arguments to its result, warnings and exception."""

import sys
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeVar

from . import _core
from ._arrays import Columns
from ._errors import InputError, IntegrationError, RequirementError, UlpineWarning
from ._exit import inside_core
from ._problem import Statement
from ._result import Result, Source

_Kind = TypeVar("_Kind", bound=Result)


def keywords(arguments: Mapping[str, Any], *own: str) -> dict[str, Any]:
    """Those of a function's `locals()` that stand for flags, with what its ** parameter `more` took."""
    return {
        name: value
        for name, value in {**arguments, **arguments.get("more", {})}.items()
        if name not in ("problem", "more", "self", *own)
    }


def delivered(result: _Kind, status: int, failure: str, stacklevel: int = 4) -> _Kind:
    """Gives the result's warnings, and raises what its status stands for."""
    for warning in result._values["warnings"]:
        warnings.warn(warning, UlpineWarning, stacklevel=stacklevel)
    if status != 0:
        error = {1: RequirementError, 2: InputError}.get(status, IntegrationError)(failure)
        error.result = result
        raise error
    return result


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def ask(
    kind: type[_Kind], study: str, problem: Any, options: dict[str, Any], solutions: Sequence[tuple[Columns, str]] = ()
) -> _Kind:
    """`plot=True` makes the HTML page, as None does in a notebook. Any other value is the flag --plot."""
    if isinstance(options.get("plot"), str | Sequence):
        plot = study == "sweep" and not options.get("output")
    else:
        plot = options.pop("plot", False)
        plot = _is_in_notebook() if plot is None else plot
    if isinstance(problem, Mapping) and "validate" in (study, options.get("study")):
        # The core would take these for keywords, which say how the solution was made.
        problem = {table: entries for table, entries in problem.items() if table != "run"}
    with ExitStack() as stack:
        if plot and not options.get("report"):
            options["report"] = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "report.html"
        statement = Statement(problem, options)
        source = Source(study, statement.scenario, statement.flags(study))
        with inside_core():
            data, text, status, failure = _core.answer(*source, list(solutions))
        page = Path(options.get("report") or "")
        result = kind._of(data, text, page.read_text("utf-8") if page.is_file() else None, source=source)
    return delivered(result, status, failure)
