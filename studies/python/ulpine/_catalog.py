"""The commands that take no problem."""

from typing import Never

from ._ask import ask, keywords
from ._problem import File, Names
from ._result import Result


def examples(name: str | None = None) -> Result:
    """Lists the built-in scenarios, or prints one."""
    return ask(Result, "examples", None, {"NAME": name})


def methods(method: File | None = None, *, stages: int | None = None) -> Result:
    """Lists the methods, or finds the order of one, given by name or in a file."""
    return ask(Result, "methods", None, {"METHOD": method, "stages": stages})


def paper(
    item: Names | None = None,
    *,
    list: bool = False,
    full: bool = False,
    shorten: int | None = None,
    extend: float | None = None,
    state: File | None = None,
    figures: File | None = None,
    output: File | None = None,
    report: File | None = None,
    plot: bool | None = None,
    no_titles: bool = False,
    threads: int | None = None,
    **more: Never,
) -> Result:
    """Recomputes the paper's tables, figures and claims: paper("fig1")."""
    return ask(Result, "paper", None, keywords(locals(), "item") | {"ITEM": item})
