import os
import pickle
import signal
import threading
from decimal import Decimal
from fractions import Fraction

import numpy
import pandas
import pytest
import ulpine
from scipy.integrate import solve_ivp

RANDOM = numpy.random.default_rng(15)
PENDULUM = "x' = v; v' = -sin(x)"
PLANE = RANDOM.uniform(0.2, 2, (21, 2)) * RANDOM.choice([1e-9, 1, 1, 1], (21, 1))
PROTONS = numpy.hstack([RANDOM.uniform(2, 4, (21, 3)) * 6378137, RANDOM.uniform(-2e7, 2e7, (21, 3))])
NO_LAUNCH = {"particle.energy": None, "particle.pitch": None, "particle.gyrophase": None}


def assert_same(ensemble, singles):
    """Every digit of every member, against its own run."""
    exact = ensemble.as_decimal()
    assert len(ensemble) == len(singles)
    for i, single in enumerate(one.as_decimal() for one in singles):
        assert exact.final[i].tolist() == list(single.state.values()), i
        assert exact.t_final[i] == Decimal(single.data["t"])
        assert (ensemble.steps[i], ensemble.outcome[i]) == (single.data["steps"], single.outcome)
        if "samples" in single.data:
            rows = len(single.t) - (single.outcome == "stopped")
            assert exact.y[i, :, :rows].tolist() == single.y[:, :rows].tolist()
            assert exact.t[i, :rows].tolist() == single.t[:rows].tolist()
            assert numpy.isnan(ensemble.y[i, :, rows:]).all()
        for name, states in single.event_states.items():
            found = exact.events[name]
            assert found.t[found.member == i].tolist() == single.events[name].tolist()
            assert found.y[found.member == i].tolist() == states.tolist()


def result_of(call):
    try:
        return call()
    except ulpine.IntegrationError as error:
        return error.result


BALL = {"equations": {"x": "v", "v": -1}, "events": [{"when": "x + 1", "direction": "down", "set": {"v": "-v"}}]}
DOSES = {"equations": {"x": "v", "v": "-x"}, "events": [{"every": 1, "set": {"x": "x + 1"}}]}


@pytest.mark.filterwarnings("ignore::ulpine.UlpineWarning")
@pytest.mark.parametrize(
    "problem, options",
    [
        (PENDULUM, {"until": 400}),
        (PENDULUM, {"until": -30, "samples": 7}),
        (PENDULUM, {"until": 3, "samples": 200}),
        (PENDULUM, {"at": [30, 0, "0.1", 7, 7]}),
        (PENDULUM, {"until": 9, "event": "v", "stop_when": "x + 1", "samples": 5}),
        (PENDULUM, {"until": 9, "arithmetic": "plain", "order": 12}),
        (PENDULUM, {"until": 9, "set": {"run.tether": False}}),
        (PENDULUM, {"until": 9, "tolerance": "1e-300", "precision": "float"}),
        (PENDULUM, {"until": 3, "precision": "double-double", "samples": 3}),
        (PENDULUM, {"until": 3, "precision": "mpfr:300"}),
        (PENDULUM, {"until": 3, "method": "rk4", "step": "0.1", "samples": 5}),
        (PENDULUM, {"until": 3, "method": "dop853"}),
        (PENDULUM, {"until": 3, "method": "euler", "step": "1/8", "rounding": "stochastic", "samples": 3}),
        ("x' = v; v' = cos(t) - x^3 - v/10", {"until": 30}),
        ("x' = v; v' = -abs(x)*x - floor(x)", {"until": 9}),
        ("x' = v; v' = -x - sign(v)/2", {"until": 20}),
        ("x' = v; v' = -x/(1 + t)", {"until": 5}),
        ("x' = (v - x)/t; v' = 0", {"until": 2}),
        ("x' = x^2; v' = -sqrt(v)", {"until": 1, "samples": 4}),
        (BALL, {"until": 9}),
        (DOSES, {"until": "3.5", "samples": 8}),
    ],
)
def test_each_start_has_the_bits_of_its_own_run(problem, options):
    starts = numpy.vstack([PLANE, [1, 1], [0, 0] if problem == PENDULUM else [2, 2], PLANE[:3]])
    ensemble = ulpine.ensemble(problem, starts, threads=1, **options)
    singles = [result_of(lambda x=x, v=v: ulpine.run(problem, initial={"x": x, "v": v}, **options)) for x, v in starts]
    assert_same(ensemble, singles)


@pytest.mark.parametrize(
    "options",
    [
        {"until": "2 s", "at": ["0.5 s", "1 s"]},
        {"until": 5000, "samples": 3, "event": "z"},
        {"until": "0.3 s", "method": "boris", "step": "0.01 s"},
        {"until": "1 s", "set": {"run.formulation": "hamiltonian"}},
    ],
)
def test_particles_in_si_have_the_bits_of_their_own_runs(options):
    ensemble = ulpine.ensemble("dipole-proton", PROTONS, units="si", **options)
    singles = []
    for row in PROTONS:
        position, velocity = [f"{Decimal(x)} m" for x in row[:3]], [f"{Decimal(v)} m/s" for v in row[3:]]
        keys = NO_LAUNCH | options.get("set", {}) | {"particle.position": position, "particle.velocity": velocity}
        singles.append(ulpine.run("dipole-proton", units="si", **options | {"set": keys}))
    assert_same(ensemble, singles)
    speeds = [numpy.linalg.norm(rows[:, 3:], axis=1) for rows in (PROTONS, ensemble.final)]
    numpy.testing.assert_allclose(*speeds, rtol=1e-13)


@pytest.mark.parametrize(
    "scenario, key, values, unit",
    [
        ("dipole-proton", "particle.pitch", range(0, 100, 10), "deg"),
        ("dipole-proton", "particle.energy", range(0, 1000, 100), "keV"),
        ("dipole-proton", "field.B0", range(10, 20), "uT"),
        ("exb-drift", "field.B0", range(1, 11), "mT"),
        ("lorenz", "run.until", range(-1, 9), ""),
    ],
)
def test_keys_of_a_particle_may_vary(scenario, key, values, unit):
    options = {"samples": 3} if key == "run.until" else {"until": "1e-9 s" if scenario == "exb-drift" else "1 s"}
    values = [Fraction(value, 8) for value in values]
    ensemble = ulpine.ensemble(scenario, vary={key.split(".")[1]: (values, unit) if unit else values}, **options)
    assert_same(ensemble, [ulpine.run(scenario, set={key: f"({value}) {unit}"}, **options) for value in values])


@pytest.mark.parametrize(
    "problem",
    [
        {"equations": {"x": "v", "v": "-k*x + (k - 1)*x^2/9"}},
        {"equations": {"x": "v", "v": "-w*x"}, "parameters": {"w": "k + 1"}},
        {"equations": {"x": "v", "v": "-x"}, "events": ["x - k/9"]},
        {"equations": {"x": "v", "v": "-x"}, "events": [{"at": 1, "set": {"x": "k"}}]},
        {"equations": {"x": "v", "v": "-x"}, "events": [{"at": "(k + 1)/4", "set": {"x": 0}}]},
        {"equations": {"x": "v", "v": "-x*t"}, "initial": {"t": "k/8"}},
        {"equations": {"x": "v", "v": "-x"}, "run": {"tolerance": "10^-(k + 3)"}},
        {"equations": {"x": "v", "v": "-x"}, "run": {"step": "1/(k + 3)"}},
    ],
)
def test_a_parameter_reaches_all_that_uses_it(problem):
    values, options = range(12), {"initial": {"x": "k/20", "v": 1}, "until": 4, "samples": 3}
    ensemble = ulpine.ensemble(problem, parameters={"k": values}, threads=1, **options)
    assert_same(ensemble, [ulpine.run(problem, parameters={"k": k}, **options) for k in values])


def test_against_scipy_and_on_any_number_of_threads():
    rho, times = numpy.linspace(24, 32, 21), numpy.linspace(0, 2, 9)
    starts = RANDOM.uniform(1, 9, (21, 3))
    one, three = (
        ulpine.ensemble("lorenz", starts, parameters={"rho": rho}, at=times, until=2, threads=n) for n in (1, 3)
    )
    assert one.y.shape == (21, 3, 9) and one.t.shape == (21, 9) and one.y.tolist() == three.y.tolist()
    for i in (0, 20):

        def lorenz(t, u, i=i):
            return [10 * (u[1] - u[0]), u[0] * (rho[i] - u[2]) - u[1], u[0] * u[1] - 8 / 3 * u[2]]

        theirs = solve_ivp(lorenz, (0, 2), starts[i], "DOP853", times, rtol=1e-13, atol=1e-13)
        numpy.testing.assert_allclose(one.y[i], theirs.y, atol=1e-9)
    assert one["z"].tolist() == one.y[:, 2].tolist() and one.state["z"].tolist() == one.final[:, 2].tolist()
    assert pickle.loads(pickle.dumps(one)).y.tolist() == one.y.tolist()


def test_every_way_to_give_starts():
    expected = ulpine.ensemble(PENDULUM, PLANE, until=1).final.tolist()
    for problem, given in [
        (PENDULUM, {"starts": PLANE.tolist()}),
        (PENDULUM, {"starts": PLANE[:, ::-1], "names": ["v", "x"]}),
        (PENDULUM, {"starts": pandas.DataFrame({"v": PLANE[:, 1], "x": PLANE[:, 0]})}),
        (PENDULUM, {"initial": {"x": PLANE[:, 0], "v": pandas.Series(PLANE[:, 1])}}),
        (PENDULUM, {"initial": PLANE}),
        (PENDULUM, {"starts": PLANE, "names": numpy.array(["x", "v"])}),
        (PENDULUM, {"initial": {"x": 0, "v": PLANE[:, 1]}, "vary": {"x": PLANE[:, 0]}}),
        ("y'' + sin(y) = 0", {"starts": PLANE.astype(numpy.longdouble)}),
        (
            {"equations": {"u[1]": "u[2]", "u[2]": "-sin(u[1])"}, "initial": {"u[1]": "p[1]", "u[2]": "p[2]"}},
            {"parameters": {"p": PLANE}},
        ),
    ]:
        assert ulpine.ensemble(problem, until=1, **given).final.tolist() == expected
    assert ulpine.ensemble("lorenz", until=[1, 2]).t_final.tolist() == [1, 2]
    moved = ulpine.ensemble("dipole-proton", [[4, 0, 0], [6, 0, 1]], samples=2)
    assert moved.y[:, :3, 0].tolist() == [[4, 0, 0], [6, 0, 1]]
    assert ulpine.ensemble("dipole-proton", initial={"z": [1, 2]}, samples=2).y[1, :3, 0].tolist() == [5, 0, 2]


def test_no_value_passes_through_a_double():
    given = ["0.1", Fraction(1, 3), 0.1, 2**70 + 1, 1 + numpy.longdouble(2) ** -63]
    ends = ulpine.ensemble("y' = 0", initial={"y": given}, until=1, precision="mpfr:300").as_decimal().state["y"]
    exact = [Fraction(1, 10), Fraction(1, 3), Fraction(0.1), 2**70 + 1, 1 + Fraction(1, 2**63)]
    assert max(abs(Fraction(end) - value) for end, value in zip(ends, exact, strict=True)) < 1e-85


def test_events_failures_and_invariants():
    with pytest.warns(ulpine.UlpineWarning, match="1 of 3 members failed; member 2: .*singularity"):
        found = ulpine.ensemble("y' = y^2", [[0.1], [0.4], [5]], until=2, samples=3, stop_when="y - 1", event="y + 1")
    assert found.outcome.tolist() == ["finished", "stopped", "failed"] and list(found.failures) == [2]
    assert found.t_final == pytest.approx([2, 1.5, 0.2])
    assert numpy.isnan(found["y"]).sum(axis=1).tolist() == [0, 1, 2]
    assert found.events["y - 1"].member.tolist() == [1] and found.events["y + 1"].y.shape == (0, 1)
    assert found.to_pandas()["member"].tolist() == [0, 0, 0, 1, 1, 2]
    assert found.to_pandas("events").iloc[0].tolist() == [1, "y - 1", pytest.approx(1.5), pytest.approx(1)]

    kept = ulpine.ensemble("dipole-proton", vary={"pitch": ([0, 30], "deg")}, invariants=True)
    assert kept.invariants["energy"]["max"][1] == ulpine.run("dipole-proton").invariants["energy"]["max"]
    assert numpy.isnan(kept.invariants["moment"]["max"]).tolist() == [True, False]
    assert "energy_error" in kept.to_pandas()


@pytest.mark.parametrize(
    "problem, given, message",
    [
        (PENDULUM, {}, "needs an array"),
        (PENDULUM, {"starts": PLANE.T}, "21 columns for the 2 variables x, v"),
        (PENDULUM, {"starts": PLANE[0]}, "a row for each member"),
        (PENDULUM, {"starts": PLANE[:0]}, "a value for each member"),
        (PENDULUM, {"starts": [[1, 2], [1, numpy.nan]]}, "v: the value at index 1"),
        (PENDULUM, {"starts": numpy.ma.masked_greater([[1, 2], [1, 9]], 5)}, "v: the value at index 1"),
        (PENDULUM, {"starts": PLANE * 1j}, "real numbers"),
        (PENDULUM, {"starts": PLANE, "names": ["x", "w"]}, "not a variable"),
        (PENDULUM, {"starts": PLANE, "initial": {"x": PLANE[:, 0]}}, "x is given twice"),
        (PENDULUM, {"starts": PLANE, "parameters": {"k": [1, 2]}}, "21 values, but k has 2"),
        (PENDULUM, {"starts": PLANE, "vary": {"order": range(21)}}, "sweep"),
        (PENDULUM, {"starts": PLANE, "samples": 10**9}, "at most 2e9"),
        (PENDULUM, {"starts": PLANE, "output": "a.csv"}, "no option 'output'"),
        (PENDULUM, {"starts": [[1, 1]] * 11 + [[1e300, 1]], "precision": "float"}, "member 11: .*range"),
        (
            "dipole-proton",
            {"starts": numpy.vstack([PROTONS, [1e7, 0, 0, 4e8, 0, 0]]), "units": "si"},
            "member 21: .*light",
        ),
        ("dipole-proton", {"vary": {"energy": ([1, -1], "keV")}}, "member 1: .*positive"),
        ("dipole-proton", {"vary": {"pitch": [10, 20]}}, "with its unit"),
        ("dipole-proton", {"initial": {"vx": [1, 2]}}, "all of vx, vy and vz"),
        ("dipole-proton", {"vary": {"energy": ["1 MeV", "2 MeV"]}}, "unit once"),
        ("lorenz", {"parameters": {"roh": [1, 2]}}, "does not use a parameter 'roh'"),
        (PENDULUM, {"starts": [[0, 1], [1, "one"]]}, "member 1: unknown name"),
        ("heat", {"parameters": {"n": [4, 5]}}, "member 1: .*read anew"),
    ],
)
def test_bad_input_is_named(problem, given, message):
    with pytest.raises(ulpine.InputError, match=message):
        ulpine.ensemble(problem, until=1, **given)


def test_run_points_to_ensemble():
    with pytest.raises(ulpine.InputError, match="ulpine.ensemble"):
        ulpine.run(PENDULUM, initial=PLANE, until=1)


@pytest.mark.parametrize("count, until", [(16, "1e12"), (200_000, 1000)])
def test_ctrl_c_ends_it(count, until):
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    sender = threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT])
    with pytest.raises(KeyboardInterrupt):
        sender.start()
        ulpine.ensemble(PENDULUM, numpy.ones((count, 2)), until=until)
    sender.join()
    signal.signal(signal.SIGINT, earlier)
