"""Events, dense output and stepping, against SciPy's own."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import mpmath
import numpy
import pytest
import ulpine
from scipy.integrate import DOP853, solve_ivp
from scipy.optimize import brentq

PENDULUM = {"equations": {"x": "v", "v": "-sin(x)"}, "initial": {"x": 2, "v": 0}}
OSCILLATOR = {"equations": {"x": "v", "v": "-x"}, "initial": {"x": 0, "v": 1}}
TIGHT = {"rtol": 1e-13, "atol": 1e-13}


def pendulum(t, y):
    return [y[1], -numpy.sin(y[0])]


@pytest.mark.parametrize("study", [ulpine.run, lambda problem, **more: ulpine.reference(problem, 20, **more)])
def test_events_are_laid_out_as_scipys(study):
    def falling(t, y):
        return y[0]

    falling.direction = -1
    theirs = solve_ivp(pendulum, (0, 20), [2, 0], "DOP853", events=[falling, lambda t, y: y[0] - 3], **TIGHT)
    ours = study(PENDULUM, until=20, event=[{"name": "falling", "when": "x", "direction": "down"}, "x - 3"])
    assert [len(times) for times in ours.t_events] == [len(times) for times in theirs.t_events] == [3, 0]
    numpy.testing.assert_allclose(ours.t_events[0], theirs.t_events[0], atol=1e-10)
    numpy.testing.assert_allclose(ours.y_events[0], theirs.y_events[0], atol=1e-10)
    for view in (ours, ours.as_decimal(), pickle.loads(pickle.dumps(ours))):
        assert view.events["x - 3"].shape == (0,) and view.event_states["x - 3"].shape == (0, 2)
    assert ours.to_pandas("events").columns.tolist() == ["event", "t", "x", "v"]
    with pytest.raises(KeyError):
        ours.events["misspelt"]


def test_a_solution_is_called_as_scipys():
    theirs = solve_ivp(pendulum, (0, 20), [2, 0], "DOP853", dense_output=True, **TIGHT)
    ours = ulpine.run(PENDULUM, until=20)
    for t in (3.3, 0, 20, [19, 1, 1, 7.5], numpy.linspace(0, 20, 50)):
        assert ours.sol(t).shape == theirs.sol(t).shape
        numpy.testing.assert_allclose(ours(t), theirs.sol(t), atol=1e-10)
    assert ours([]).shape == (2, 0) and ours(numpy.ones((3, 4))).shape == (2, 3, 4)
    quarter_period = float(mpmath.ellipk(mpmath.sin(1) ** 2))
    assert brentq(lambda t: ours(t)[0], 1, 3, xtol=1e-15) == pytest.approx(quarter_period, abs=4e-15)
    assert pickle.loads(pickle.dumps(ours))(3.3).tolist() == ours(3.3).tolist()
    for bad in (20.001, numpy.nan, "soon"):
        with pytest.raises(ulpine.InputError):
            ours(bad)


@pytest.mark.parametrize(
    "problem, end, options",
    [
        ("lorenz", 2000, {}),  # more steps than the states that are saved
        ("pendulum", -30, {"method": "dop853"}),
        ("pendulum", 30, {"method": "rk4", "step": "0.1", "precision": "float"}),
        ("pendulum", 30, {"method": "heun", "step": "0.1", "rounding": "stochastic"}),
        ("pendulum", 30, {"precision": "mpfr:200", "sensitivity": "x"}),
        ("van-der-pol", 3, {"method": "radau"}),
        ("dry-friction", 9, {}),
        ("dosing", 30, {}),
    ],
)
def test_a_call_has_the_bits_of_rows_asked_for_at_the_start(problem, end, options):
    times = numpy.append(numpy.random.default_rng(1).uniform(0, 1, 30) * end, [0, end])
    rows = ulpine.run(problem, until=end, at=times, **options).as_decimal()
    expected = rows.y[:, numpy.argsort(numpy.argsort(abs(times)))]
    solution = ulpine.run(problem, until=end, **options).as_decimal()
    with ThreadPoolExecutor(3) as pool:
        assert [state.tolist() for state in pool.map(solution, times)] == expected.T.tolist()
    assert solution(times).tolist() == expected.tolist()


def test_a_call_in_si_after_a_stop_and_before_the_start():
    proton = ulpine.run("dipole-proton", until="2 s", units="si", at=["0.5 s", "2 s"])
    assert proton(0.5).tolist() == proton.y[:, 0].tolist() and proton(proton.t[1]).tolist() == proton.y[:, 1].tolist()
    stopped = ulpine.run(OSCILLATOR, until=9, stop_when="v")
    assert stopped([-1, 1, stopped.t[-1]])[0] == pytest.approx([numpy.sin(-1), numpy.sin(1), 1], abs=1e-15)
    for solution in (stopped, ulpine.reference(OSCILLATOR, 20, until=9, stop_when="v")):
        with pytest.raises(ulpine.InputError, match="beyond the end"):
            solution([1, 2])


@pytest.mark.parametrize("end", [2, -2])
def test_a_reference_is_called_to_all_its_digits(end):
    times = ["0.7", Decimal("-0.1"), end, "0.7", 0.5]
    found = ulpine.reference(OSCILLATOR, 40, until=end).as_mpmath()(times)[0]
    with mpmath.workdps(60):
        assert max(abs(x - mpmath.sin(mpmath.mpf(str(t)))) for t, x in zip(times, found, strict=True)) < 1e-40


def test_one_loop_steps_either_integrator():
    def middles(solver):
        pieces = []
        assert solver.t_old is None and solver.step_size is None
        while solver.status == "running":
            assert solver.step() is None and solver.step_size == solver.t - solver.t_old
            pieces.append(solver.dense_output())
        assert (solver.status, solver.t) == ("finished", 10)
        return [next(piece(t) for piece in pieces if piece.t_min <= t <= piece.t_max) for t in range(11)], solver.y

    ours = ulpine.Integrator(PENDULUM, until=10)
    for mine, theirs in zip(middles(ours), middles(DOP853(pendulum, 0, [2, 0], 10, **TIGHT)), strict=True):
        numpy.testing.assert_allclose(mine, theirs, atol=1e-10)
    whole = ulpine.run(PENDULUM, until=10)
    assert ours.y.tolist() == whole.y[:, 0].tolist() and ours.solution().data["steps"] == whole.data["steps"]
    with pytest.raises(ulpine.InputError, match="has finished"):
        ours.step()
    with pytest.raises(ulpine.InputError, match="outside the step"):
        ours.dense_output()(0)


def test_the_state_can_be_set_after_an_event():
    floor = {"name": "floor", "when": "x", "direction": "down", "stop": True}
    ball = ulpine.Integrator("x' = v; v' = -2", initial={"x": 1, "v": 0}, until="2.4", event=floor)
    while ball.status != "finished":
        ball.step(100)
        if ball.status == "stopped":
            ball.y = [0, -ball.y[1] / 2]
    assert ball.solution().events["floor"] == pytest.approx([1, 2]) and ball.y == pytest.approx([0.04, -0.3])
    with pytest.raises(ulpine.InputError, match="each of the 2"):
        ball.y = [1]
    with pytest.raises(ValueError, match="read-only"):
        ball.y[0] = 1

    proton = ulpine.Integrator("dipole-proton", units="si")
    proton.y = moved = proton.y * 2
    assert proton.y == pytest.approx(moved, rel=1e-15)


def test_a_step_that_fails_says_why():
    solver = ulpine.Integrator("y' = y^2", initial={"y": 1}, until=2)
    assert "singularity" in solver.step(10**6) and solver.status == "failed" and not solver.solution().success
