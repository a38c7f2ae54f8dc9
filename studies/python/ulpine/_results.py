"""What the studies of one problem return."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy
from numpy.typing import NDArray

from . import _plots
from ._errors import InputError
from ._result import Result, Table, _mpmath_number, joined
from ._solution import Solution

# Pickles of release 0.1 look for the first three here.
__all__ = [
    "Result",
    "Solution",
    "_mpmath_number",
    "Comparison",
    "Convergence",
    "Exponents",
    "Floors",
    "Periods",
    "Series",
    "Validation",
]

# What tells one run of `floor` or `compare` from another.
_SETTINGS = (
    "precision", "method", "stages", "arithmetic", "rounding", "compensated", "subnormals", "state_precision",
)  # fmt: skip


class _Measured(Result):
    @property
    def proved(self) -> bool:
        """Whether the reference was proved."""
        return bool(self._values.get("reference", {}).get("proved", False))

    @property
    def proof_failure(self) -> str | None:
        """Why the reference was not proved."""
        reason = self._values.get("reference", {}).get("proof_failure")
        return None if reason is None else str(reason)


class Convergence(NamedTuple):
    """Of several solutions. `step_needed` is the step or tolerance that would give `require_digits`."""

    order: float | None
    verdict: str
    step_needed: float | None


class Validation(_Measured):
    """From `validate`. Of several solutions it describes the finest, and `files` has them all."""

    @property
    def digits(self) -> float:
        """The correct digits of the worst row."""
        return float(self.data["digits"]["min"])

    @property
    def last_digits(self) -> float:
        return float(self.data["digits"]["last"])

    @property
    def trusted_until(self) -> Any:
        """The last time before the first row with too few digits; None if that is the first row."""
        time = self.data["trusted_until"]
        return None if time is None else self._number(str(time))

    @property
    def limit(self) -> str:
        """What limits the digits, such as truncation or roundoff."""
        return str(self.data["limit"])

    @property
    def diagnosis(self) -> dict[str, str]:
        """Cause and detail of each way in which the rows solve another problem."""
        return {entry["cause"]: entry["detail"] for entry in self.data["diagnosis"]}

    @property
    def certainty(self) -> str:
        """`shown` if a measurement rules the other limits out, else `likely`."""
        return str(self.data["certainty"])

    @property
    def replay(self) -> dict[str, Any] | None:
        """Of a run that was replayed: its `method`, `step` and `truncation`, and the rows' `difference` from it."""
        replay = self.data.get("replay")
        if replay is None:
            return None
        numbers = (key for key in ("step", "truncation", "difference") if replay[key] is not None)
        return dict(replay) | {key: self._number(replay[key]) for key in numbers}

    @property
    def files(self) -> list["Validation"]:
        """The result for each of several solutions, in the order given."""
        return [
            Validation(one, "\n\n".join(one["verdict"]) + "\n", None, self._number)
            for one in self.data.get("files", [])
        ]

    @property
    def convergence(self) -> Convergence | None:
        found = self.data.get("convergence")
        if found is None:
            return None
        needed = found["step_needed"]
        return Convergence(found["order"], found["verdict"], None if needed is None else float(needed))

    def _file_table(self) -> Table:
        return self._table(
            [
                ({"step": one.data["step"]} if "step" in one.data else {"tolerance": one.data["solver_tolerance"]})
                | {"digits": one.digits, "last_digits": one.last_digits, "limit": one.limit, "certainty": one.certainty}
                for one in self.files
            ]
        )

    def _history(self) -> Table:
        return {name: numpy.array(values, dtype=float) for name, values in self.data["history"].items()}

    def _variables(self) -> Table:
        rows = [
            {
                "variable": name,
                "scale": one["scale"],
                "digits": one["digits"]["min"],
                "last_digits": one["digits"]["last"],
            }
            for name, one in self.data["variables"].items()
        ]
        return self._table(rows)

    def _tables(self) -> Mapping[str, Callable[[], Table]]:
        tables = {"history": self._history, "variables": self._variables}
        return {"files": self._file_table} | tables if self.convergence else tables

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draws the correct digits against time; or for several solutions, the error against the step or tolerance."""
        if self.convergence:
            files = self._file_table()
            size = next(iter(files))
            order = numpy.argsort(files[size])
            table = {size: files[size][order], "largest error": 10 ** -files["digits"][order]}
            return _plots.curves(ax, table, size, "largest error", [], style, "xy")
        ax = _plots.curves(ax, self._history(), "t", "digits", [], {"marker": ""} | style)
        return _plots.finish(ax, "t", "correct digits")


class Floors(_Measured):
    """From `floor`. Each table is a dict of columns, as pandas.DataFrame takes it."""

    def _listed(self, name: str) -> Table:
        return self._table(self._values.get(name, []), ("step", "error", "truncation", "roundoff", "input"))

    @property
    def cells(self) -> Table:
        return self._listed("cells")

    @property
    def floors(self) -> Table:
        return self._listed("floors")

    @property
    def growth(self) -> Table:
        """With growth=True: the error against the elapsed time, for each choice of settings."""
        rows = [
            {key: value for key, value in curve.items() if key != "points"} | point
            for curve in self._values.get("growth", [])
            for point in curve["points"]
        ]
        return self._table(rows, ["step"])

    def _tables(self) -> Mapping[str, Callable[[], Table]]:
        if "growth" in self._values:
            return {"growth": lambda: self.growth}
        return {"cells": lambda: self.cells, "floors": lambda: self.floors, "laws": lambda: self._listed("laws")}

    def plot(self, ax: Any = None, *, x: str | None = None, y: str | None = None, **style: Any) -> Any:
        """Draws the error against the first of order, step and bits that varies, or its growth against time."""
        table, by = self.to_dict(), [*_SETTINGS, "order", "step"]
        if "growth" in self._values:
            return _plots.curves(ax, table, x or "elapsed", y or "rms", by, {"marker": ""} | style, "xy")
        # Each method but PS has an order of its own, which is no axis.
        methods = len({*table["method"]})
        varying = (
            name
            for name in ("order", "step")
            if len({*zip(table["method"], map(str, table[name]), strict=True)}) > methods
        )
        across = x if x else next(varying, "bits")
        if across == "bits":
            by = [name for name in by if not name.endswith("precision")]
        return _plots.curves(ax, table, across, y or "error", by, style, "xy" if across == "step" else "y")


class Comparison(_Measured):
    """From `compare`. Each table is a dict of columns."""

    @property
    def cells(self) -> Table:
        """Every run, with its error and its cost."""
        return self._table(self._values.get("cells", []), ("step", "tolerance", "error"))

    @property
    def matched(self) -> Table:
        """The cheapest run of each method that reaches each target."""
        return self._table(self._values.get("matched", []), ("step", "tolerance", "error", "target"))

    def _tables(self) -> Mapping[str, Callable[[], Table]]:
        return {"cells": lambda: self.cells, "matched": lambda: self.matched}

    def plot(self, ax: Any = None, *, y: str = "seconds", **style: Any) -> Any:
        """Draws the cost, in seconds or steps, against the error."""
        return _plots.curves(ax, self.cells, "error", y, _SETTINGS, style, "xy")


class Series(Result):
    """From `series`."""

    @property
    def coefficients(self) -> dict[str, NDArray[Any]]:
        """Of each variable, from order 0. With exact=True, those that are rational are Fractions."""
        if not self._values.get("exact"):
            return {name: self._array(values) for name, values in self._values["coefficients"].items()}
        rows = self.data["coefficients"]
        return {name: numpy.array([self._exact(text) for text in texts], dtype=object) for name, texts in rows.items()}

    def _exact(self, text: str) -> Any:
        return self._number(text) if "." in text or "e" in text else Fraction(text)

    def _tables(self) -> Mapping[str, Callable[[], Table]]:
        return {"coefficients": lambda: joined({"order": numpy.arange(self._values["order"] + 1)}, self.coefficients)}

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draws the sizes of the first six variables' coefficients against the order. Zeros are left out."""
        rows = [
            {"variable": name, "order": order, "size of the coefficient": abs(float(value))}
            for name, values in list(self.coefficients.items())[:6]
            for order, value in enumerate(values)
            if value != 0
        ]
        if not rows:
            raise InputError("every coefficient is zero, so there is nothing to draw")
        return _plots.curves(ax, self._table(rows), "order", "size of the coefficient", ["variable"], style, "y")


class Exponents(Result):
    """From `lyapunov`."""

    @property
    def exponents(self) -> NDArray[Any]:
        """The largest first."""
        return self._array(self._values["exponents"])

    @property
    def uncertainties(self) -> NDArray[Any]:
        return self._array(self._values["uncertainties"])

    def _tables(self) -> Mapping[str, Callable[[], Table]]:
        return {"exponents": lambda: {"exponent": self.exponents, "uncertainty": self.uncertainties}}

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draws the exponents with their uncertainties."""
        ax, numbers = _plots.axis(ax), numpy.arange(1, len(self.exponents) + 1)
        ax.axhline(0, color="0.5", linewidth=0.8)
        ax.errorbar(
            numbers,
            self.exponents.astype(float),
            self.uncertainties.astype(float),
            **{"fmt": "o", "capsize": 3} | style,
        )
        ax.xaxis.get_major_locator().set_params(integer=True)
        return _plots.finish(ax, "number", "Lyapunov exponent")


class Periods(Result):
    """From `periods`. Each period is in seconds, or None if it was not measured."""

    def _seconds(self, motion: str) -> float | None:
        seconds = (self._values.get(motion) or {}).get("seconds")
        return None if seconds is None else float(seconds)

    @property
    def gyration(self) -> float | None:
        return self._seconds("gyration")

    @property
    def bounce(self) -> float | None:
        return self._seconds("bounce")

    @property
    def drift(self) -> float | None:
        return self._seconds("drift")

    @property
    def fate(self) -> str:
        """Whether the particle is trapped, or what else becomes of it."""
        return str(self._values["fate"])

    def _periods(self) -> Table:
        rows = [{"period": name} | (self._values.get(name) or {}) for name in ("gyration", "bounce", "drift")]
        return self._table(rows, ("seconds", "theory_seconds", "uncertainty_seconds"))

    def _tables(self) -> Mapping[str, Callable[[], Table]]:
        return {"periods": self._periods}

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draws the measured periods beside their formulas."""
        ax, table = _plots.axis(ax), self._periods()
        ax.plot(table["period"], abs(_plots.floats(table, "theory_seconds")), "_k", markersize=22, label="formula")
        ax.plot(table["period"], abs(_plots.floats(table, "seconds")), "o", **{"label": "measured"} | style)
        ax.set_yscale("log")
        ax.margins(0.15)
        return _plots.finish(ax, "", "period (s)")
