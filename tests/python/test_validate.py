"""`validate` and its gates, on SciPy's real results."""

import numpy
import pytest
import ulpine
from scipy.integrate import odeint, solve_ivp
from ulpine.testing import assert_digits

OSCILLATOR = {"equations": {"x": "v", "v": "-k*x"}, "parameters": {"k": 1}, "initial": {"x": 0, "v": 1}}
TIMES = numpy.linspace(0, 5, 26)

pytestmark = pytest.mark.filterwarnings("ignore::ulpine.UlpineWarning")


def spring(t, y):
    return [y[1], -y[0]]


def solved(rhs=spring, tolerance=1e-11, **options):
    return solve_ivp(rhs, (0, 5), [0, 1], **{"rtol": tolerance, "atol": tolerance} | options)


def with_fixed_step(step):
    """SciPy's RK45, held to one step."""
    return solved(tolerance=1e3, first_step=step, max_step=step)


def true_error(result):
    return abs(result.y - [numpy.sin(result.t), numpy.cos(result.t)]).max()


@pytest.mark.parametrize("method", ["RK23", "RK45", "DOP853", "Radau", "BDF", "LSODA"])
def test_digits_of_each_of_scipys_solvers(method):
    result = solved(tolerance=1e-6, method=method)
    found = ulpine.validate(OSCILLATOR, result)
    assert found.digits == pytest.approx(-numpy.log10(true_error(result)), abs=0.05)
    assert found.diagnosis == {} and found.certainty in ("shown", "likely") and found.convergence is None


def test_odeint_and_a_solution_of_our_own():
    rows = odeint(spring, [0, 1], TIMES, tfirst=True)
    assert 6 < ulpine.validate(OSCILLATOR, TIMES, rows).digits < 8
    assert ulpine.validate(OSCILLATOR, ulpine.run(OSCILLATOR, at=TIMES)).digits > 15


def test_a_told_run_is_replayed():
    result = with_fixed_step(0.125)
    found = ulpine.validate(OSCILLATOR, result, method="rk45", step=0.125)
    assert (found.limit, found.certainty) == ("truncation", "shown")
    assert (
        found.replay["truncation"] == pytest.approx(true_error(result), rel=0.01) and found.replay["difference"] < 1e-14
    )


def test_the_run_table_of_a_dict_says_nothing_of_the_solution():
    found = ulpine.validate(OSCILLATOR | {"run": {"method": "euler", "step": "0.1", "until": 1}}, solved())
    assert found.trusted_until == 5 and not (found.replay or {}).get("told")


def test_convergence_of_results_pairs_and_files(tmp_path):
    steps = [0.25, 0.0625, 0.125]
    results = [with_fixed_step(step) for step in steps]
    paths = [tmp_path / f"{step}.txt" for step in steps]
    for path, result in zip(paths, results, strict=True):
        numpy.savetxt(path, numpy.vstack([result.t, result.y]).T)
    for given in (results, [(result.t, result.y) for result in results], paths):
        found = ulpine.validate(OSCILLATOR, given, steps=steps)
        assert found.convergence.verdict == "converging" and found.convergence.order == pytest.approx(5, abs=0.1)
        assert [one.digits for one in found.files] == pytest.approx(-numpy.log10([*map(true_error, results)]), abs=0.05)
        assert found.to_pandas()["step"].tolist() == steps
    with pytest.raises(ulpine.RequirementError) as caught:
        ulpine.validate(OSCILLATOR, results, steps=steps, require_digits=11)
    assert 1e-12 < true_error(with_fixed_step(caught.value.result.convergence.step_needed)) < 1.1e-11
    for given, message in [(results, "--steps"), ([], "empty"), ([results[0], paths[1]], "not both")]:
        with pytest.raises(ulpine.InputError, match=message):
            ulpine.validate(OSCILLATOR, given)


def test_convergence_to_another_solution():
    tolerances = [1e-6, 1e-8, 1e-10]
    results = [solved(lambda t, y: [y[1], -1.01 * y[0]], tolerance) for tolerance in tolerances]
    found = ulpine.validate(OSCILLATOR, results, tolerances=tolerances)
    assert found.convergence.verdict == "elsewhere" and found.to_dict()["tolerance"].tolist() == tolerances


def test_quantities_norms_and_times(tmp_path):
    result = solved(tolerance=1e-6, t_eval=TIMES)
    drift = abs((result.y**2).sum(axis=0) - 1).max()
    assert ulpine.validate(OSCILLATOR, result, quantity="x^2 + v^2").digits == pytest.approx(
        -numpy.log10(drift), abs=0.05
    )
    relative = abs(result.y[:, 1:] / [numpy.sin(TIMES[1:]), numpy.cos(TIMES[1:])] - 1).max()
    assert ulpine.validate(OSCILLATOR, result, norm="relative").digits == pytest.approx(
        -numpy.log10(relative), abs=0.05
    )
    numpy.save(tmp_path / "y.npy", result.y)
    numpy.save(tmp_path / "t.npy", result.t)
    for times in ({"times": tmp_path / "t.npy"}, {"row_step": "0.2"}):
        found = ulpine.validate(OSCILLATOR, tmp_path / "y.npy", **times)
        assert found.digits == pytest.approx(-numpy.log10(true_error(result)), abs=0.05)
    with pytest.raises(ulpine.InputError, match="for a file"):
        ulpine.validate(OSCILLATOR, result, row_step="0.2")


def test_tolerances_gate_as_allclose_does():
    result = solved(tolerance=1e-6)
    assert_digits(OSCILLATOR, result, atol=1.01 * true_error(result))
    with pytest.raises(AssertionError, match="outside the tolerance"):
        assert_digits(OSCILLATOR, result, atol=0.99 * true_error(result))
    with pytest.raises(ulpine.InputError, match="needs digits"):
        assert_digits(OSCILLATOR, result)


def breaks_at(time):
    return lambda t, y: spring(t, y) if t <= time else [numpy.nan, numpy.nan]


def with_value(value):
    result = solved(t_eval=TIMES)
    if value is numpy.ma.masked:
        result.y = numpy.ma.array(result.y)
    result.y[1, -1] = value
    return result


UNFIT = {
    "the solver failed half way": (lambda: solved(breaks_at(2)), "solver reported a failure: Required step size"),
    "it failed before the second of t_eval": (lambda: solved(breaks_at(0.1), t_eval=TIMES), "failure|only the start"),
    "t_eval is the start alone": (lambda: solved(t_eval=[0]), "only the start"),
    "the span is empty": (lambda: solve_ivp(spring, (0, 0), [0, 1]), "only the start"),
    "a value is NaN": (lambda: with_value(numpy.nan), "row 26"),
    "a value is masked": (lambda: with_value(numpy.ma.masked), "row 26"),
}


@pytest.mark.parametrize("case", UNFIT)
def test_gates_fail_closed(case):
    make, reason = UNFIT[case]
    result = make()
    for gate in ({"require_digits": 0}, {"require_digits": 6}, {"rtol": 1, "atol": 1}):
        with pytest.raises(ulpine.RequirementError, match=reason):
            ulpine.validate(OSCILLATOR, result, **gate)
    for gate in ({"digits": 0}, {"digits": 6}, {"rtol": 1}):
        with pytest.raises(AssertionError, match=reason):
            assert_digits(OSCILLATOR, result, **gate)


def test_a_failed_solver_is_told_of_wherever_it_stands():
    failed = solved(breaks_at(2), 1e-8)
    with pytest.warns(ulpine.UlpineWarning, match="solver reported a failure"):
        assert ulpine.validate(OSCILLATOR, failed).digits > 7
    with pytest.raises(AssertionError, match="solution 1: the solver reported a failure"):
        assert_digits(OSCILLATOR, [failed, solved()], digits=6, tolerances=[1e-8, 1e-11])
    with pytest.raises(ulpine.InputError, match="failed before its first row"):
        assert_digits(OSCILLATOR, solved(breaks_at(2), t_eval=[3, 4]), digits=6)


def test_a_terminal_event_is_no_failure():
    def top(t, y):
        return y[1]

    top.terminal = True
    assert assert_digits(OSCILLATOR, solved(events=top), digits=9).trusted_until == pytest.approx(numpy.pi / 2)
