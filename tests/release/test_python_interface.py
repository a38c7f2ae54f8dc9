"""The Python interface of release 0.1. Run as a script, with a release on the PYTHONPATH, it records `.data`."""

import inspect
import json
import math
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import mpmath
import numpy
import pytest
import sympy
import ulpine

RECORD = Path(__file__).with_name("python-data-v1.json")
SINE_OF_ONE = "0.8414709848078965066525023216302989996226"

# x = sin(t)
PROBLEM = {
    "equations": {"x": "v", "v": "-k*x"},
    "parameters": {"k": 1},
    "initial": {"x": 0, "v": 1},
    "invariants": {"energy": "v^2 + k*x^2"},
    "events": [{"name": "half", "when": "x - 1/2"}],
}
T = numpy.linspace(0, 5, 50)
Y = numpy.array([numpy.sin(T), numpy.cos(T)]) + 2e-9 * T

CALLS: dict[str, Callable[[], Any]] = {
    "run": lambda: ulpine.run(PROBLEM, until=3, samples=4, invariants=True, arithmetic="plain", precision="float128"),
    "run to the end": lambda: ulpine.run(PROBLEM, until=1, arithmetic="plain", method="rk4", step="0.1"),
    "reference": lambda: ulpine.reference(PROBLEM, 40, until=1, at=["0.5", 1]),
    "validate": lambda: ulpine.validate(PROBLEM, T, Y),
    "floor": lambda: ulpine.floor(PROBLEM, until=1, precisions=["float", "double", "float128"], target="1e-10"),
    "series": lambda: ulpine.series("y' = 1 + y^2", 5, initial={"y": 0}, exact=True, step="1/4"),
}
# The fields whose values are promised too, and not only their types.
EXACT_FIELDS = {
    "run": ["format", "command", "t", "state", "outcome", "steps", "orders", "bits", "invariants", "events", "samples"],
    "run to the end": ["t", "state", "steps", "events"],
    "reference": ["t", "state", "digits", "samples", "events"],
    "validate": ["rows", "first_time", "last_time", "limit", "trusted_until"],
    "floor": ["metric"],
    "series": ["coefficients", "order", "exact"],
}


def fields_of(value: Any, path: str = "") -> Iterator[str]:
    """Each field's path and type."""
    yield f"{path}: {type(value).__name__}"
    if isinstance(value, dict):
        for key, entry in value.items():
            yield from fields_of(entry, f"{path}.{key}")
    elif isinstance(value, list):
        for entry in value:
            yield from fields_of(entry, f"{path}[]")


def holds(value: Any, released: Any) -> bool:
    """Equal, but for keys that were added since."""
    if isinstance(released, dict):
        return type(value) is dict and all(key in value and holds(value[key], released[key]) for key in released)
    if isinstance(released, list):
        return type(value) is list and len(value) == len(released) and all(map(holds, value, released))
    return type(value) is type(released) and value == released


def assert_array(array: Any, shape: tuple[int, ...], element: type = float) -> None:
    assert type(array) is numpy.ndarray and array.shape == shape
    assert array.dtype == (numpy.float64 if element is float else object)
    assert all(isinstance(value, element) for value in array.flat)


@pytest.mark.parametrize("call", CALLS)
def test_data_holds_what_it_held(call: str) -> None:
    released = json.loads(RECORD.read_text())[call]
    result = CALLS[call]()
    assert type(result.data) is dict and json.loads(json.dumps(result.data)) == result.data
    assert set(released["fields"]) - set(fields_of(result.data)) == set()
    for field, value in released["values"].items():
        assert holds(result.data[field], value), field
    assert isinstance(result, ulpine.Result) and result.report is None
    assert str(result) == repr(result) == result.text != "" and result._repr_html_().startswith("<pre>")
    assert type(result.as_decimal()) is type(result.as_mpmath()) is type(result)
    assert result.as_decimal().data == result.data


def test_names_and_signatures() -> None:
    names = """Error Floors InputError IntegrationError OutputError Problem RequirementError Result Series Solution
               UlpineWarning Validation floor reference run series testing validate"""
    assert all(name in ulpine.__all__ and hasattr(ulpine, name) for name in names.split())
    assert isinstance(ulpine.__version__, str)
    for function, positional in [
        (ulpine.run, ["problem"]),
        (ulpine.reference, ["problem", "digits"]),
        (ulpine.validate, ["problem", "t", "y"]),
        (ulpine.floor, ["problem"]),
        (ulpine.series, ["problem", "order"]),
        (ulpine.testing.assert_digits, ["problem", "t", "y"]),
    ]:
        assert list(inspect.signature(function).parameters)[: len(positional)] == positional


def test_a_solution() -> None:
    solution = ulpine.run(problem=PROBLEM, until=3, samples=4, plot=False, threads=1)
    assert type(solution) is ulpine.Solution and solution.names == ["x", "v"]
    for view, number in [(solution, float), (solution.as_decimal(), Decimal), (solution.as_mpmath(), mpmath.mpf)]:
        assert_array(view.t, (4,), number)
        assert_array(view.y, (2, 4), number)
        assert_array(view["v"], (4,), number)
        assert_array(view.events["half"], (2,), number)
        assert list(view.state) == ["x", "v"] and type(view.state["x"]) is number
        errors = view.invariants["energy"]
        assert all(type(errors[kind]) is number for kind in ["final", "max", "tail_mean", "tail_max"])
    assert list(solution.t) == [0, 1, 2, 3] and solution.state["x"] == solution["x"][-1]
    assert solution.y == pytest.approx(numpy.array([numpy.sin(solution.t), numpy.cos(solution.t)]), abs=1e-15)
    assert solution.events["half"] == pytest.approx([math.pi / 6, 5 * math.pi / 6], abs=1e-15)
    with pytest.raises(KeyError):
        solution["z"]

    end = ulpine.run(PROBLEM, until="0.1")
    assert_array(end.t, (1,))
    assert_array(end.y, (2, 1))
    assert end.events == {}


@pytest.mark.parametrize("precision", ["float", "double", "long-double", "double-double", "float128", "mpfr:200"])
def test_arrays_are_the_texts_of_data_in_every_precision(precision: str) -> None:
    solution = ulpine.run(PROBLEM, until=1, samples=4, precision=precision)
    texts = [row["state"]["x"] for row in solution.data["samples"]]
    assert_array(solution.y, (2, 4))
    assert list(solution["x"]) == [float(text) for text in texts]
    assert list(solution.as_decimal()["x"]) == [Decimal(text) for text in texts]


def test_a_reference() -> None:
    solution = ulpine.reference(problem=PROBLEM, digits=40, until=1, samples=3)
    assert type(solution) is ulpine.Solution and solution.invariants == {}
    assert_array(solution.y, (2, 3))
    assert solution.as_decimal().state["x"] == solution.as_decimal()["x"][-1] == Decimal(SINE_OF_ONE)
    assert mpmath.nstr(solution.as_mpmath().state["x"], 40) == SINE_OF_ONE
    assert solution.events["half"] == pytest.approx([math.pi / 6], abs=1e-15)


def test_every_form_of_a_problem(tmp_path: Path) -> None:
    toml = '[equations]\nx = "v"\nv = "-x"\n'
    (tmp_path / "own.toml").write_text(toml)
    t = sympy.Symbol("t")
    x, v = sympy.Function("x")(t), sympy.Function("v")(t)
    symbolic = [sympy.Eq(x.diff(t), v), sympy.Eq(v.diff(t), -x)]
    paths = [tmp_path / "own.toml", str(tmp_path / "own.toml")]
    for problem in [toml, *paths, "x' = v; v' = -x", ["x' = v", "v' = -x"], symbolic]:
        assert ulpine.run(problem, initial={"x": 0, "v": 1}, until=1).state["x"] == pytest.approx(math.sin(1))
    assert ulpine.run("lorenz", set={"run.until": 1}).names == ["x", "y", "z"]


@pytest.mark.parametrize("value", [0.1, "0.1", Fraction(1, 10), Decimal("0.1"), numpy.float32(0.1), mpmath.mpf(0.1)])
def test_numbers_are_exact(value: Any) -> None:
    exact = Fraction(value if isinstance(value, str | Fraction | Decimal) else float(value))
    series = ulpine.series("y' = k", order=1, initial={"y": 0}, parameters={"k": value}, exact=True)
    assert series.coefficients["y"][1] == exact


def test_a_validation(tmp_path: Path) -> None:
    numpy.savetxt(tmp_path / "rows.txt", numpy.vstack([T, Y]).T, header="t x v")
    for found in [
        ulpine.validate(problem=PROBLEM, t=T, y=Y, require_digits=7, plot=False),
        ulpine.validate(PROBLEM, T, Y.T),
        ulpine.validate(PROBLEM, T, Y[::-1], names=["v", "x"]),
        ulpine.validate(PROBLEM, T, {"v": Y[1]}),
        ulpine.validate(PROBLEM, SimpleNamespace(t=T, y=Y)),
        ulpine.validate(PROBLEM, tmp_path / "rows.txt"),
        ulpine.testing.assert_digits(PROBLEM, T, Y, digits=7),
    ]:
        assert type(found) is ulpine.Validation
        assert type(found.digits) is type(found.last_digits) is type(found.trusted_until) is float
        assert [found.digits, found.last_digits] == pytest.approx([8, 8], abs=0.06)
        assert (found.trusted_until, found.limit, found.diagnosis) == (5, "truncation", {})
    wrong = ulpine.validate(PROBLEM, T, Y[::-1])
    assert wrong.trusted_until is None
    assert wrong.diagnosis and all(type(cause) is type(detail) is str for cause, detail in wrong.diagnosis.items())
    with pytest.raises(AssertionError):
        ulpine.testing.assert_digits(PROBLEM, T, Y, digits=9)


def test_floors() -> None:
    found = ulpine.floor(problem=PROBLEM, until=1, precisions=["double", "float128"], plot=True)
    assert type(found) is ulpine.Floors and "<svg" in found.report and "<iframe" in found._repr_html_()
    for table in ["floors", "cells"]:
        columns, rows = getattr(found, table), found.data[table]
        assert type(columns) is dict and set(columns) == {key for row in rows for key in row}
        for name in ["step", "error", "truncation", "roundoff", "input"] if table == "cells" else ["error"]:
            assert_array(columns[name], (len(rows),))
        assert all(column.shape == (len(rows),) for column in columns.values())
        assert (columns["precision"].dtype.kind, columns["order"].dtype.kind) == ("U", "i")
    assert list(found.floors["precision"]) == ["double", "float128"]
    assert 1e-18 < found.floors["error"][0] < 1e-15 and 1e-36 < found.floors["error"][1] < 1e-33
    assert_array(found.as_decimal().floors["error"], (2,), Decimal)


def test_a_series() -> None:
    tangent = [0, 1, 0, Fraction(1, 3), 0, Fraction(2, 15)]
    exact = ulpine.series(problem="y' = 1 + y^2", order=5, initial={"y": 0}, exact=True, plot=False)
    assert type(exact) is ulpine.Series and list(exact.coefficients["y"]) == tangent
    assert_array(exact.coefficients["y"], (6,), Fraction)
    rounded = ulpine.series("y' = 1 + y^2", 5, initial={"y": 0})
    assert_array(rounded.coefficients["y"], (6,))
    assert_array(rounded.as_decimal().coefficients["y"], (6,), Decimal)
    assert rounded.coefficients["y"] == pytest.approx([float(term) for term in tangent], abs=1e-16)


def test_errors_and_warnings(tmp_path: Path) -> None:
    for error, base in [(ulpine.InputError, ValueError), (ulpine.OutputError, OSError)]:
        assert issubclass(error, ulpine.Error) and issubclass(error, base)
    assert issubclass(ulpine.IntegrationError, ArithmeticError) and issubclass(ulpine.UlpineWarning, UserWarning)
    for problem, options in [(PROBLEM, {"untill": 1}), (lambda t, y: y, {}), ("y' = z", {"until": 1})]:
        with pytest.raises(ulpine.InputError) as refused:
            ulpine.run(problem, **options)
        assert refused.value.result is None
    with pytest.raises(ulpine.OutputError):
        ulpine.run(PROBLEM, until=1, output=tmp_path / "no/folder.csv")
    with pytest.raises(ulpine.IntegrationError) as failed:
        ulpine.run("y' = y^2", initial={"y": 1}, until=2, at=["0.5", "1.5"])
    assert isinstance(failed.value, ulpine.Error) and failed.value.result["y"][0] == pytest.approx(2)
    with pytest.raises(ulpine.RequirementError) as unmet:
        ulpine.validate(PROBLEM, T, Y, require_digits=12)
    assert isinstance(unmet.value, ulpine.Error) and round(unmet.value.result.digits) == 8
    with pytest.warns(ulpine.UlpineWarning):
        ulpine.run("y' = -y^2", initial={"y": 1}, until=2, step=2, order=10)


if __name__ == "__main__":
    record = {}
    for name, make in CALLS.items():
        data = make().data
        record[name] = {"fields": sorted(set(fields_of(data))), "values": {k: data[k] for k in EXACT_FIELDS[name]}}
    RECORD.write_text(json.dumps(record, indent=1) + "\n")
