"""Conditions, further functions, tables, indices, complex values and other forms of equations."""

import json

import numpy as np
import pytest
from exact import typed
from mpmath import mp, mpf
from scipy.interpolate import CubicSpline

EVERY_KIND_OF_METHOD = [
    ("ps",),
    ("ps", "--step", "0.3"),
    ("rk4", "--step", "0.3"),
    ("rk45",),
    ("rkg", "--step", "0.3"),
    ("radau",),
]
every_method = pytest.mark.parametrize("method", EVERY_KIND_OF_METHOD, ids=" ".join)


def proved(ulpine, *job):
    answer = ulpine.json("reference", *job, "--proof", "required")
    return {name: mpf(value) for name, value in answer["state"].items()}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("(1 < 2) + 2*(2 <= 2) + 4*(3 > 3) + 8*(3 >= 4) + 16*(1/2 == 0.5) + 32*(pi != 3)", 51),
        ("1 < 2 < 2", 0),
        ("not 1 > 2 and 3 or 0", 1),
        ("0 and 1 or not not 5", 1),
        ("if(2 > 1, 5, 1/0) + if(0, log(-1), 7)", 12),
        ("floor(-2.5) + 10*ceil(-2.5) + 100*mod(-7, 3) + 1000*mod(7, -3)", -1823),
        ("ceil(sqrt(2)) + floor(pi)", 5),
        ("sign(0) + heaviside(0) + hypot(3, 4)", 5.5),
        ("factorial(5) + gamma(1/2)^2/pi", 121),
        ("sum(j = 1:4, sum(k = j:4, j*k)) + sum(j = 1:0, 1/0)", 65),
        ("abs((1 + 2i)*(3 - 4j)/(1 + 2j)) + im(exp(1j*pi/2)) + re(conj(1 + 1j)^-2)", 6),
        ("besselj(-3, 2)", -mp.besselj(3, 2)),
        ("erfc(30)", mp.erfc(30)),
        ("expm1(1e-50) + log1p(-2e-50)", -mpf("1e-50")),
    ],
)
def test_a_constant_has_its_value(ulpine, text, value):
    assert abs(proved(ulpine, *typed(f"y' = {text}", y=0), "--until", 1)["y"] - value) <= abs(value) * 1e-29


@every_method
@pytest.mark.parametrize("precision", ["float", "double", "double-double", "mpfr:150"])
@pytest.mark.parametrize(
    ("text", "until", "value"),
    [
        ("floor(t)", 3.5, 4.5),
        ("floor(t)", -2.25, 3.75),
        ("mod(t, 1/4)", 2, 0.25),
        ("mod(floor(t), 3) == 2", 7, 2),
        ("if(t > 1, 2*t*sqrt(t - 1/2)/sqrt(t - 1/2), 1)", 2, 4),
        ("floor(t) + sign(t) + floor(10*(t > 1))", 2, 13),
    ],
)
def test_no_method_steps_over_a_jump(ulpine, method, precision, text, until, value):
    flags = ("--until", until, "--precision", precision, "--method", *method)
    found = mpf(ulpine.json("run", *typed(f"y' = {text}", y=0), *flags)["state"]["y"])
    assert abs(found - value) < {"float": 1e-4, "double": 1e-12}.get(precision, 1e-28)


def test_a_floor_is_proved(ulpine):
    assert proved(ulpine, *typed("y' = floor(t)", y=0), "--until", 3.5)["y"] == 4.5


@pytest.mark.parametrize("precision", ["half", "double", "long-double", "mpfr:120"])
def test_bessel_functions_pass_through_zero(ulpine, precision):
    job = (*typed("y' = besselj(1, t) + erfc(t - 20)", y=0, t=-2), "--until", 3, "--precision", precision)
    exact = mp.besselj(0, 2) - mp.besselj(0, 3) + 10
    assert abs(mpf(ulpine.json("run", *job)["state"]["y"]) - exact) < {"half": 0.05, "mpfr:120": 1e-32}.get(
        precision, 1e-14
    )


def test_a_problems_own_names_hide_the_new_ones(ulpine):
    job = (*typed("y' = floor + not*sum + if + re + and", y=0), "-p", "floor=1,not=2,sum=3,if=4,re=5,and=6")
    assert proved(ulpine, *job, "--until", 1)["y"] == 22


def test_a_complex_variable_has_two_parts(ulpine):
    for equation in ("z' = 1j*z", "1i*z' = -z"):
        state = proved(ulpine, *typed(equation, z=1), "--until", 2)
        assert abs(mp.mpc(state["z.re"], state["z.im"]) - mp.expj(2)) < 1e-29
    state = proved(ulpine, *typed("w' = z", "z'' = k*z", w=0, z=1), "-i", "z'=0", "-p", "k=2j", "--until", 1)
    assert list(state) == ["w.re", "w.im", "z.re", "z.im", "z'.re", "z'.im"]
    assert abs(mp.mpc(state["w.re"], state["w.im"]) - mp.sinh(1 + 1j) / (1 + 1j)) < 1e-29


@pytest.mark.parametrize(
    "job",
    [
        ("-e", "dy/dx = x*y", "-i", "y(0)=1"),
        ("-e", "y' - t*y = 0", "-i", "y(1)=exp(1/2)"),
        ("-e", "dy/dx/y = x", "-i", "y=1", "-i", "x=0"),
        ("-e", "y'' = diff(t*y, y)*y' + y", "-i", "y(0)=1,y'(0)=0"),
        ("-e", "d^2y/dx^2 - x*dy/dx = y", "-i", "y(0)=1", "-i", "y'(0)=0"),
    ],
)
def test_other_forms_of_one_equation(ulpine, job):
    assert abs(proved(ulpine, *job, "--until", 2)["y"] - mp.exp(2)) < 1e-28


@pytest.mark.parametrize("study", ["run", "reference"])
@pytest.mark.parametrize("end", [("--until", 2), ()])
def test_rows_lie_on_both_sides_of_the_start(ulpine, study, end):
    rows = ulpine.json(study, *typed("y' = y", y=1), "--at", "2,-1,0,-3", *end)["samples"]
    assert [float(row["t"]) for row in rows] == [-3, -1, 0, 2]
    assert [float(row["state"]["y"]) for row in rows] == pytest.approx(np.exp([-3, -1, 0, 2]), rel=1e-14)


PLANETS = """
ranges = { i = "1:3", k = "1:2" }
parameters = { m = [3, 4, 5], "x0[i,k]" = "(k == 1)*(i - 2)*i + (k == 2)*mod(i, 2)" }
equations."x[i,k]''" = "sum(j = 1:3, if(j == i, 0, m[j]*(x[j,k] - x[i,k])/hypot(x[j,1] - x[i,1], x[j,2] - x[i,2])^3))"
initial = { "x[i,k]" = "x0[i,k]", "x[i,k]'" = 0, "x[2,2]'" = 1 }
run.until = 0.25
"""


def test_indices_give_the_system_that_is_written_out(ulpine):
    flags = []
    for i, place in ((1, (-1, 1)), (2, (0, 0)), (3, (3, 1))):
        for k in (1, 2):
            pulls = (
                f"{j + 2}*(x{j}{k} - x{i}{k})/((x{j}1 - x{i}1)^2 + (x{j}2 - x{i}2)^2)^1.5" for j in (1, 2, 3) if j != i
            )
            flags += [
                "-e",
                f"x{i}{k}'' = " + " + ".join(pulls),
                "-i",
                f"x{i}{k}={place[k - 1]},x{i}{k}'={int(i == k == 2)}",
            ]
    indexed = proved(ulpine, ulpine.file("planets.toml", PLANETS))
    assert list(indexed)[:3] == ["x[1,1]", "x[1,1]'", "x[1,2]"]
    assert list(indexed.values()) == list(proved(ulpine, *flags, "--until", 0.25).values())


def test_a_sweep_varies_a_size_or_one_element(ulpine):
    job = ("heat", "--until", "1/1000", "-p", "n=3")
    rows = ulpine.json("sweep", *job, "--vary", "u[2]=0,1")
    assert json.dumps(ulpine.json("run", *job, "-i", "u[2]=1")["state"]["u[1]"]) in json.dumps(rows)
    assert "u[4]" in ulpine("sweep", *job, "--vary", "n=4,2").stdout


def table_scenario(table, kind="linear"):
    return f'equations.y = "f(t)"\ninitial.y = 0\nrun.until = 6\n[tables.f]\n{table}\ninterpolation = "{kind}"\n'


@pytest.mark.parametrize("count", [2, 3, 8, 300])
@pytest.mark.parametrize("kind", ["hold", "linear", "spline"])
def test_a_table_agrees_with_scipy(ulpine, kind, count):
    random = np.random.default_rng(count)
    x, y = np.sort(random.choice(4000, count, replace=False) + 1000) / 1000, random.uniform(-1, 1, count).round(3)
    inside = {
        "hold": np.diff(x) @ y[:-1],
        "linear": np.trapz(y, x),
        "spline": CubicSpline(x, y, bc_type="natural").integrate(x[0], x[-1]),
    }
    ulpine.file("f.csv", "t,f\n" + "".join(f"{a},{b}\n" for a, b in zip(x, y, strict=True)))
    for table in (f"x = {list(x)}\ny = {list(y)}", 'file = "f.csv"'):
        found = ulpine.json("run", ulpine.file("s.toml", table_scenario(table, kind)))["state"]["y"]
        assert float(found) == pytest.approx(y[0] * x[0] + inside[kind] + y[-1] * (6 - x[-1]), abs=1e-11)


def test_the_printed_scenario_repeats_a_run_with_tables_and_resets(ulpine):
    text = (
        table_scenario('x = [0, "k"]\ny = [1, 2]')
        + '[parameters]\nk = 3\n[[events]]\nat = [1, 2]\nset = { y = "y/2" }\n'
    )
    first = ulpine.json("run", ulpine.file("s.toml", text))
    assert float(first["state"]["y"]) == pytest.approx((7 / 12 + 3 / 2) / 2 + 11 / 6 + 6)
    assert ulpine.json("run", ulpine.file("again.toml", first["scenario"]))["state"] == first["state"]


@pytest.mark.parametrize(
    ("job", "part"),
    [
        (typed("y' = u[3]", y=0), "there is no 'u[3]'"),
        (typed("y' = y[1/2]", y=0), "whole number"),
        (typed("y' = (y = 1)", y=0), "=="),
        (typed("y' = if(y, 1)", y=0), "two values"),
        (typed("y' = gamma(y)", y=1), "constants"),
        (typed("y' = besselj(1/2, y)", y=1), "whole number"),
        (typed("y' = log(1j*y)", y=1), "complex"),
        (typed("y' = sum(j = 1:1e5, sum(k = 1:1e5, y))", y=1), "at most 1000000"),
        (typed("y'^2 + y = 0", y=1), "linear in y'"),
        (typed("y' + sign(y') = 1", y=1), "linear in y'"),
        (("-e", "y'' = y", "-i", "y(0)=1,y'(1)=0"), "another time"),
        (("-e", "dy/dx = 1", "-e", "dz/ds = 1", "-i", "y=0,z=0"), "already 'x'"),
        (("heat", "-p", "n=900000"), "at most 200000"),
        (("heat", "--set", "definitions.u[0]="), "for i = 1: there is no 'u[0]'"),
        (("heat", "--set", "definitions.u[1]=0"), "already in use"),
        (("heat", "--set", "ranges.i=1 to 3"), "such as 1:n"),
        (("heat", "--sensitivity", "n"), "fixes an index"),
    ],
)
def test_bad_notation_is_refused_at_once(ulpine, job, part):
    assert part in ulpine.refusal("run", *job, "--until", 1, timeout=10)


@pytest.mark.parametrize(
    ("table", "data", "part"),
    [
        ("x = [0, 1]", "", "tables.f.y: is missing"),
        ("x = [0, 1]\ny = [1]", "", "must have 2 values"),
        ("x = [0, 1, 1]\ny = [1, 2, 3]", "", "value 3: x must rise"),
        ('x = [0, "f(1)"]\ny = [1, 2]', "", "defined by itself"),
        ('file = "none.csv"', "", "none.csv"),
        ('file = "f.csv"', "t,f\n0,1\n2,2\n1,3\n", "line 4"),
        ('file = "f.csv"', "t,f\n0,1\n1,2\n2,NaN\n", "line 4"),
        ('file = "f.csv"', "0,1,2\n1,2,3\n", "two columns"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(ulpine, table, data, part):
    ulpine.file("f.csv", data)
    message = ulpine.refusal("run", ulpine.file("s.toml", table_scenario(table)))
    assert part in message
    assert "s.toml:" in message
