import os
import pickle
import signal
import threading
import time
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import mpmath
import numpy
import pytest
import sympy
import ulpine

mpmath.mp.dps = 80

OSCILLATOR = {"equations": {"x": "v", "v": "-x"}, "initial": {"x": 0, "v": 1}}
TOML = '[equations]\nx = "v"\nv = "-x"\n[initial]\nx = 0\nv = 1\n'
TIMES = numpy.linspace(0, 5, 40)
EXACT = numpy.array([numpy.sin(TIMES), numpy.cos(TIMES)])

s = sympy.Symbol("s")
x, v = sympy.Function("x")(s), sympy.Function("v")(s)


@pytest.mark.parametrize(
    "problem, initial",
    [
        (OSCILLATOR, None),
        (TOML, None),
        ("x' = v; v' = -x", {"x": 0, "v": 1}),
        (["x'' = -x"], {"x": 0, "x'": 1}),
        ([sympy.Eq(x.diff(s), v), sympy.Eq(v.diff(s), -x)], {x: 0, v: 1}),
        (3 * x.diff(s, 2) + 3 * x, {x: 0, x.diff(s): 1}),
    ],
    ids=["dict", "toml", "string", "list", "sympy", "sympy-residual"],
)
def test_every_form_of_a_problem(problem, initial):
    solution = ulpine.run(problem, initial=initial, until=5, at=TIMES)
    assert solution.t.tolist() == TIMES.tolist()
    numpy.testing.assert_allclose(solution.y, EXACT, rtol=0, atol=1e-15)


def test_a_file_and_a_built_in_scenario(tmp_path):
    (tmp_path / "spring.toml").write_text(TOML)
    assert ulpine.run(tmp_path / "spring.toml", until=1).state["x"] == pytest.approx(numpy.sin(1), abs=1e-15)
    proton = ulpine.run("dipole-proton", set={"particle.position": [6, 0, 0]}, samples=2)
    assert proton["x"][0] == 6
    assert proton.invariants["energy"]["max"] < 1e-14


def test_sympy_functions_keep_their_meaning():
    rate = sympy.E**s * sympy.Abs(s - sympy.Rational(1, 3)) + sympy.Max(s, 1 - s, 0.75) + sympy.sqrt(s + 0.1) ** -3
    rate += sympy.Heaviside(s - 0.5) * sympy.pi
    ours = ulpine.reference(sympy.Eq(x.diff(s), rate), 30, initial={x: 0}, until=1).as_mpmath().state["x"]
    exact = rate.xreplace({number: sympy.Rational(number) for number in rate.atoms(sympy.Float)})
    theirs = mpmath.quad(sympy.lambdify(s, exact, "mpmath"), [0, 0.25, mpmath.mpf(1) / 3, 0.5, 0.75, 1])
    assert abs(ours - theirs) < 1e-29


@pytest.mark.parametrize(
    "given, value",
    [
        (0.1, Fraction(0.1)),
        ("0.1", Fraction(1, 10)),
        (Decimal("0.1"), Fraction(1, 10)),
        (Fraction(1, 3), Fraction(1, 3)),
        (numpy.float32(0.1), Fraction(13421773, 2**27)),
        (1 + numpy.longdouble(2) ** -63, 1 + Fraction(1, 2**63)),
        (-1 - mpmath.mpf(2) ** -150, -1 - Fraction(1, 2**150)),
    ],
)
def test_a_number_means_its_exact_value(given, value):
    solution = ulpine.run("y' = k", initial={"y": 0}, parameters={"k": given}, until=1, precision="mpfr:300")
    assert abs(Fraction(solution.as_decimal().state["y"]) - value) < 1e-85


def test_a_reference_keeps_its_digits_and_its_events():
    solution = ulpine.reference(OSCILLATOR | {"events": [{"name": "top", "when": "v"}]}, 60, until=2)
    assert abs(solution.as_mpmath().state["x"] - mpmath.sin(2)) < 1e-60
    assert abs(solution.as_mpmath().events["top"][0] - mpmath.pi / 2) < 1e-59
    assert solution.y.dtype == float


@pytest.mark.parametrize("precision, kind", [("float", numpy.float32), ("long-double", numpy.longdouble)])
def test_long_doubles_have_every_bit_of_the_run(precision, kind):
    solution = ulpine.run(OSCILLATOR, until=5, samples=50, precision=precision).as_longdouble()
    assert solution.y.dtype == solution.t.dtype == numpy.longdouble
    assert solution["x"].tolist() == [kind(row["state"]["x"]) for row in solution.data["samples"]]
    assert solution.state["x"] == solution["x"][-1]
    assert abs(solution["x"] - numpy.sin(solution.t)).max() < 8 * numpy.finfo(kind).eps


def test_arrays_need_no_text_and_a_result_can_be_pickled():
    solution = ulpine.run(OSCILLATOR, until=5, samples=4, invariants=True)
    copy = pickle.loads(pickle.dumps(solution))
    assert copy.y.shape == (2, 4) and copy.y.tolist() == solution.y.tolist()
    assert "data" not in vars(solution)
    assert copy == solution
    assert ulpine.Solution(data=solution.data, text="").y.tolist() == solution.y.tolist()


def test_a_run_from_its_checkpoint_has_the_same_arrays(tmp_path):
    first, again = (ulpine.run(OSCILLATOR, until=5, samples=9, checkpoint=tmp_path / "saved") for _ in range(2))
    assert again.y.tolist() == first.y.tolist() and again.data["samples"] == first.data["samples"]


def test_validate_takes_arrays_in_any_layout(tmp_path):
    rough = EXACT + 1e-7 * TIMES / 5
    numpy.savetxt(tmp_path / "rows.csv", numpy.vstack([TIMES, rough]).T, delimiter=",")
    results = [
        ulpine.validate(OSCILLATOR, TIMES, rough),
        ulpine.validate(OSCILLATOR, TIMES, rough.T),
        ulpine.validate(OSCILLATOR, SimpleNamespace(t=TIMES, y=rough)),
        ulpine.validate(OSCILLATOR, TIMES.tolist(), rough[::-1].tolist(), names=["v", "x"]),
        ulpine.validate(OSCILLATOR, TIMES, {"v": rough[1]}),
        ulpine.validate(OSCILLATOR, tmp_path / "rows.csv"),
    ]
    assert [result.digits for result in results] == pytest.approx([7] * 6, abs=0.1)
    assert results[0].trusted_until == 5


def test_validate_takes_every_digit_of_mpmath_numbers():
    times = [mpmath.mpf(k) / 3 for k in range(6)]
    rows = [[mpmath.sin(t) + mpmath.mpf("1e-40") * t / times[-1], mpmath.cos(t)] for t in times]
    assert ulpine.validate(OSCILLATOR, times, rows).digits == pytest.approx(40, abs=0.1)


def test_assert_digits():
    assert ulpine.testing.assert_digits(OSCILLATOR, TIMES, EXACT, digits=15).diagnosis == {}
    with pytest.raises(AssertionError, match="digits"):
        ulpine.testing.assert_digits(OSCILLATOR, TIMES, EXACT.round(6), digits=8)
    broken = EXACT.copy()
    broken[0, 30] = numpy.nan
    with pytest.raises(AssertionError, match="row 31"), pytest.warns(ulpine.UlpineWarning):
        ulpine.testing.assert_digits(OSCILLATOR, TIMES, broken, digits=8)


def test_floor_gives_columns_and_a_plot():
    result = ulpine.floor(OSCILLATOR, until=5, precisions=["float", "double"], orders=range(4, 28, 4), plot=True)
    assert result.floors["bits"].tolist() == [24, 53]
    assert numpy.all(result.floors["error"] < 100 * 2.0 ** -result.floors["bits"])
    assert len(result.cells["error"]) == 12
    assert "&lt;svg" in result._repr_html_()


def test_series_gives_fractions():
    tangent = ulpine.series("y' = 1 + y^2", 7, initial={"y": 0}, exact=True).coefficients["y"]
    assert tangent.tolist() == [0, 1, 0, Fraction(1, 3), 0, Fraction(2, 15), 0, Fraction(17, 315)]
    assert ulpine.series("y' = y", 3, initial={"y": 1}).coefficients["y"].tolist() == pytest.approx(
        [1, 1, 1 / 2, 1 / 6]
    )


def test_exceptions_are_typed(tmp_path):
    with pytest.raises(ulpine.InputError, match="did you mean 'until'"):
        ulpine.run("lorenz", untill=1)
    with pytest.raises(ulpine.InputError, match="unknown name 'k'"):
        ulpine.run("y' = k", initial={"y": 0}, until=1)
    with pytest.raises(ulpine.InputError, match="strings or SymPy"):
        ulpine.run(lambda t, y: y, until=1)
    with pytest.raises(ulpine.InputError, match="does not fit"):
        ulpine.validate(OSCILLATOR, TIMES, EXACT[:, 1:])
    with pytest.raises(ulpine.OutputError):
        ulpine.run("lorenz", output=tmp_path / "absent" / "rows.csv")
    with pytest.raises(ulpine.IntegrationError, match="singularity") as caught:
        ulpine.run("y' = y^2", initial={"y": 1}, until=2, at=["0.5", "1.5"])
    assert caught.value.result["y"].tolist() == pytest.approx([2])
    with pytest.warns(ulpine.UlpineWarning, match="div B"):
        ulpine.run("magnetic-mirror", until=1, set={"field.Bx": "1 + x"})


def test_a_name_stays_text_in_a_notebook():
    shown = ulpine.run(OSCILLATOR | {"events": [{"name": "<b>", "when": "v"}]}, until=2)._repr_html_()
    assert "&lt;b&gt;" in shown


@pytest.mark.parametrize("study", [ulpine.run, lambda *given, **more: ulpine.reference(*given, 20, **more)])
def test_the_gil_is_released_and_ctrl_c_is_honoured(study):
    # The thread that sends the signal is Python code, so it only runs if the GIL is free.
    sender = threading.Thread(target=lambda: (time.sleep(0.2), os.kill(os.getpid(), signal.SIGINT)))
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    sender.start()
    with pytest.raises(KeyboardInterrupt):
        study("pendulum", until="1e12")
    sender.join()
    signal.signal(signal.SIGINT, earlier)


@pytest.mark.parametrize(
    "study",
    [
        lambda **mode: ulpine.reference(OSCILLATOR, 20, until=1, **mode),
        lambda **mode: ulpine.validate(OSCILLATOR, TIMES, EXACT, **mode),
        lambda **mode: ulpine.floor(OSCILLATOR, until=1, precisions="float", orders=4, **mode),
    ],
)
def test_a_result_says_whether_its_reference_is_proved(study):
    assert (study().proved, study().proof_failure) == (True, None)
    checked = study(proof="off")
    assert not checked.proved and "off" in checked.proof_failure


def test_the_radius_holds_the_true_value():
    result = ulpine.reference(OSCILLATOR, 30, until=1).as_mpmath()
    assert abs(result.state["x"] - mpmath.sin(1)) <= result.radius["x"] < 1e-30


def test_a_missing_proof_is_an_unmet_requirement():
    with pytest.raises(ulpine.RequirementError, match="no proof"):
        ulpine.validate("y' = sqrt(y)", [1.0, 2.0], [[0.0, 0.0]], initial={"y": 0}, proof="required")
