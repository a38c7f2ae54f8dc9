"""Results on a matplotlib axis. Each function returns the axis, and makes one if it is given None."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy
from numpy.typing import NDArray

from ._errors import InputError
from ._result import Table

Style = Mapping[str, Any]

_POSITIONS, _VELOCITIES = ("x", "y", "z"), ("vx", "vy", "vz")
_SI_UNITS = {"t": "s"} | dict.fromkeys(_POSITIONS, "m") | dict.fromkeys(_VELOCITIES, "m/s")


def axis(ax: Any) -> Any:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def _literal(text: Any) -> str:
    """matplotlib reads what lies between dollar signs as TeX."""
    return str(text).replace("$", r"\$")


def floats(table: Table, name: str) -> NDArray[Any]:
    if name not in table:
        raise InputError(f"there is no column {name!r} to draw; there are {', '.join(table)}")
    column = table[name]
    if column.dtype.kind in "US":
        return column
    return (
        numpy.array([numpy.nan if value is None else value for value in column], dtype=float)
        if column.dtype == object and column.ndim == 1
        else column.astype(float)
    )


def finish(ax: Any, x_label: str, y_label: str) -> Any:
    ax.set(xlabel=_literal(x_label), ylabel=_literal(y_label))
    ax.grid(alpha=0.25)
    if len(ax.get_legend_handles_labels()[1]) > 1:
        ax.legend(fontsize="small")
    return ax


def trajectories(
    ax: Any, table: Table, names: list[str], x: str, y: str | Sequence[str] | None, si: bool, style: Style
) -> Any:
    """A column is one curve, or has a row for each of many. A particle's position is drawn to equal scale."""
    is_particle = names[:6] == [*_POSITIONS, *_VELOCITIES]
    if y is None:
        y = [name for name in names[: 3 if is_particle else 6] if name != x]
    shown = [y] if isinstance(y, str) else list(y)
    across, columns = floats(table, x), [floats(table, name) for name in shown]
    ax = axis(ax)
    for name, values in zip(shown, columns, strict=True):
        look: dict[str, Any] = {"label": _literal(name)}
        if values.shape[-1] == 1:
            look |= {"linestyle": "none", "marker": ".", "markersize": 8 if values.size < 200 else 2}
        elif values.ndim == 2:
            look |= {"linewidth": 0.8, "alpha": max(0.05, min(1, 5 / len(values) ** 0.5))}
        curves = [numpy.atleast_2d(column) for column in (across, values)]
        # One line with gaps draws far faster than thousands.
        ax.plot(
            *(numpy.column_stack([rows, numpy.full(len(rows), numpy.nan)]).ravel() for rows in curves),
            **look | dict(style),
        )
    if is_particle and {x, *shown} <= set(_POSITIONS):
        ax.set_aspect("equal", adjustable="datalim")

    def label(group: Sequence[str]) -> str:
        units = {_SI_UNITS.get(name) for name in group}
        return ", ".join(group) + (f" ({units.pop()})" if si and len(units) == 1 and None not in units else "")

    return finish(ax, label([x]), label(shown))


def curves(ax: Any, table: Table, x: str, y: str, by: Iterable[str], style: Style, log: str = "") -> Any:
    """A curve for each combination of those columns in `by` that vary. `log` names the logarithmic axes."""
    across, values = floats(table, x), floats(table, y)
    varying = [name for name in by if name in table and name != x and len(set(map(str, table[name]))) > 1]
    # A column that follows from those before it, as the bits do from the precision, says no more.
    keys: list[str] = []
    for name in varying:
        if len(_groups(table, [*keys, name], len(values))) > len(_groups(table, keys, len(values))):
            keys.append(name)
    ax = axis(ax)
    for label, rows in _groups(table, keys, len(values)).items():
        ax.plot(across[rows], values[rows], **{"marker": "o", "markersize": 3, "label": _literal(label)} | dict(style))
    for name in log:
        getattr(ax, f"set_{name}scale")("log", nonpositive="mask")
    if table[x].dtype.kind == "i" and "x" not in log:
        ax.xaxis.get_major_locator().set_params(integer=True)
    return finish(ax, x, y)


def _groups(table: Table, keys: list[str], count: int) -> dict[str, list[int]]:
    def part(name: str, value: Any) -> str:
        if value is None or value != value:
            return ""
        if isinstance(value, str):
            return value
        return f"{name} {value:.10g}" if isinstance(value, float) else f"{name} {value}"

    groups: dict[str, list[int]] = {}
    for row in range(count):
        groups.setdefault(", ".join(filter(None, (part(key, table[key][row]) for key in keys))), []).append(row)
    return groups
