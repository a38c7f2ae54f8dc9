"""The built-in methods: their orders, and their results beside SciPy's and closed forms."""

import csv
import io

import numpy as np
import pytest
from exact import typed
from mpmath import mp, mpf
from scipy.integrate import solve_ivp

ORDERS = {
    "euler": 1,
    "heun": 2,
    "midpoint": 2,
    "rk4": 4,
    "rk45": 5,
    "dop853": 8,
    "backward-euler": 1,
    "trapezoid": 2,
    "leapfrog": 2,
    "yoshida4": 4,
}
PUSHERS = ["boris", "vay", "higuera-cary"]
# x = 1/(1 + t), with a force that depends on both x and t.
FORCED = (*typed("x'' = x^3 + x/(1 + t)^2", x=1), "-i", "x'=-1")


def particle(velocity, **field):
    lines = "".join(f'{name} = "{value}"\n' for name, value in field.items())
    return f'[particle]\nspecies = "positron"\nvelocity = {velocity}\n[field]\ntype = "custom"\nB0 = "1 T"\n{lines}'


def observed_order(errors):
    return float(mp.log(errors[0] / errors[1], 2))


@pytest.mark.parametrize(("method", "order"), ORDERS.items())
def test_the_order_at_256_bits_holds_at_the_end_inside_a_step_and_at_an_event(ulpine, method, order):
    def errors(step):
        flags = ("--method", method, "--step", step, "--precision", "mpfr:256", "--event", "x - 3/5", "--at", "1/3")
        answer = ulpine.json("run", *FORCED, "--until", 1, *flags)
        (event,) = answer["events"]
        inside = answer["samples"][0]["state"]["x"]
        return [abs(mpf(a) - b) for a, b in ((answer["state"]["x"], 0.5), (inside, 0.75), (event["t"], mpf(2) / 3))]

    for pair in zip(errors("1/256"), errors("1/512"), strict=True):
        assert observed_order(pair) == pytest.approx(order, abs=0.1)
    assert ulpine.json("methods", method)["order"] == order


@pytest.mark.parametrize("staggered", ["false", "true"])
@pytest.mark.parametrize("method", PUSHERS)
def test_a_relativistic_pusher_has_order_two(ulpine, method, staggered):
    text = particle('["0.6 c", "0.2 c", "0.5 c"]', length="2 mm", Bx="sin(t)/5", By="x/4", Bz=1, Ex="1/3", Ez="y/5")
    job = (ulpine.file("orbit.toml", text), "--until", 2)
    truth = ulpine.json("reference", *job)["state"]

    def error(step):
        flags = ("--method", method, "--step", step, "--precision", "mpfr:256", "--set", f"run.staggered={staggered}")
        state = ulpine.json("run", *job, *flags)["state"]
        return max(abs(mpf(state[name]) - mpf(truth[name])) for name in truth)

    assert observed_order([error("1/128"), error("1/256")]) == pytest.approx(2, abs=0.02)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-7, 1e-10])
@pytest.mark.parametrize("arithmetic", ["plain", "tuned"])
def test_dop853_takes_scipys_steps(ulpine, tolerance, arithmetic):
    def van_der_pol(_, y):
        return [y[1], 3 * (1 - y[0] ** 2) * y[1] - y[0]]

    theirs = solve_ivp(van_der_pol, (0, 20), [2, 0], "DOP853", rtol=tolerance, atol=tolerance / 100)
    flags = ("--method", "dop853", "--tolerance", tolerance, "--set", f"run.absolute_tolerance={tolerance / 100}")
    problem = typed("x' = v", "v' = 3*(1 - x^2)*v - x", x=2, v=0)
    ours = ulpine.json("run", *problem, "--until", 20, "--arithmetic", arithmetic, *flags)
    accepted = len(theirs.t) - 1
    assert (ours["steps"], ours["rejected"]) == (accepted, (theirs.nfev - 2) // 12 - accepted)
    # Other steps would differ by about the tolerance.
    assert float(ours["state"]["x"]) == pytest.approx(theirs.y[0, -1], abs=1e-13 + tolerance * 1e-5)


# From BorisIntegrator.push and RelativisticBorisIntegrator.push of PlasmaPy 2024.10, in metres. Staggered, the first
# velocity was pushed back half a step; synchronised, half of each drift was moved before the push.
@pytest.mark.parametrize(
    ("relativistic", "staggered", "theirs"),
    [
        ("false", "false", [0.015262053669682, 2.4412383255232, 1.8130517541683]),
        ("false", "true", [0.015962275226171, 2.4232215850838, 1.8006955926406]),
        ("true", "false", [0.005221041346222, 0.10238582773861, 0.21473399983934]),
        ("true", "true", [0.0051315054427563, 0.10233416094473, 0.2143919787783]),
    ],
)
def test_boris_agrees_with_plasmapy(ulpine, relativistic, staggered, theirs):
    text = particle('["0.6 c", "0.2 c", "0.5 c"]', length="1 cm", Bx=0.1, By="x", Bz=1, Ex=2, Ez="y", E0="10 MV/m")
    text = text.replace('species = "positron"', f'mass = "1e-30 kg"\ncharge = "1e-19 C"\nrelativistic = {relativistic}')
    flags = ("--method", "boris", "--step", "5 ps", "--until", "1 ns", "--set", f"run.staggered={staggered}")
    state = ulpine.json("run", ulpine.file("orbit.toml", text), *flags, "--units", "si")["state"]
    np.testing.assert_allclose([float(state[name]) for name in "xyz"], theirs, rtol=1e-10)


def test_boris_turns_by_the_angle_that_theory_gives(ulpine):
    """In a uniform field each step is an exact rotation by 2 atan(h/2)."""
    job = (ulpine.file("gyration.toml", particle("[1, 0, 0]", Bz=1)), "--until", 50, "--step", "1/2")
    state = ulpine.json("run", *job, "--method", "boris", "--precision", "mpfr:256")["state"]
    assert abs(mpf(state["vx"]) - mp.cos(200 * mp.atan(mpf(1) / 4))) < 1e-73
    assert abs(mpf(state["vy"]) + mp.sin(200 * mp.atan(mpf(1) / 4))) < 1e-73


@pytest.mark.parametrize("staggered", ["false", "true"])
@pytest.mark.parametrize(("method", "is_straight"), [("vay", True), ("higuera-cary", True), ("boris", False)])
def test_a_force_free_orbit_in_crossed_fields(ulpine, method, is_straight, staggered):
    text = particle('["0.99 c", 0, 0]', Bz=1, Ey=1, E0="0.99*299792458 V/m")
    flags = ("--until", 100, "--step", "1/2", "--precision", "mpfr:256", "--set", f"run.staggered={staggered}")
    state = ulpine.json("run", ulpine.file("drift.toml", text), "--method", method, *flags)["state"]
    bend = abs(mpf(state["y"]) / mpf(state["x"]))
    assert bend < 1e-72 if is_straight else bend > 1e-5


@pytest.mark.parametrize(("method", "factor"), [("backward-euler", mpf(1) / 1001), ("trapezoid", mpf(-499) / 501)])
def test_an_implicit_method_takes_a_stiff_step(ulpine, method, factor):
    flags = ("--until", 3, "--step", 1, "--method", method, "--precision", "mpfr:200")
    assert abs(mpf(ulpine.json("run", *typed("y' = -1000*y", y=1), *flags)["state"]["y"]) / factor**3 - 1) < 1e-55


def test_newtons_method_solves_a_stiff_nonlinear_step(ulpine):
    flags = ("--until", 1, "--step", 1, "--method", "backward-euler", "--precision", "float128")
    state = ulpine.json("run", *typed("y' = -9900*y^2", y=1), *flags)["state"]
    assert abs(mpf(state["y"]) - mpf(1) / 100) < 1e-33


def test_leapfrog_is_kick_drift_kick_however_the_system_is_typed(ulpine):
    x, v, h = 1.0, 0.0, 0.125
    for _ in range(80):
        v += h / 2 * -(x * x * x)
        x += h * v
        v += h / 2 * -(x * x * x)
    flags = ("--until", 10, "--step", h, "--method", "leapfrog", "--arithmetic", "plain")
    for problem in (typed("v' = -(x*x*x)", "x' = v", x=1, v=0), (*typed("x'' = -(x*x*x)", x=1), "-i", "x'=0")):
        assert float(ulpine.json("run", *problem, *flags)["state"]["x"]) == x


def test_a_splitting_keeps_keplers_energy_bounded(ulpine):
    def worst(until):
        answer = ulpine.json("run", "kepler", "--method", "yoshida4", "--step", "1/100", "--until", until)
        return float(answer["invariants"]["energy"]["max"])

    assert worst(1000) < 1.01 * worst(10)


@pytest.mark.parametrize(
    ("problem", "method", "cause"),
    [
        (typed("x' = v", "v' = -x - v", x=1, v=0), "leapfrog", "split"),
        (("lorenz",), "yoshida4", "split"),
        (("dipole-proton",), "leapfrog", "split"),
        (("pendulum",), "boris", "particle"),
        (("dipole-proton", "--set", "run.formulation=hamiltonian"), "vay", "formulation"),
    ],
)
def test_a_method_that_does_not_fit_the_problem_is_refused(ulpine, problem, method, cause):
    assert cause in ulpine.refusal("run", *problem, "--until", 1, "--step", "1/8", "--method", method)
    assert cause in ulpine.refusal("floor", *problem, "--until", 1, "--methods", f"rk4,{method}")


@pytest.mark.parametrize("power", [1, 2, 5])
def test_fixed_ps_steps_move_a_variable_that_starts_with_no_slope(ulpine, power):
    answer = ulpine.json("run", *typed(f"y' = {power + 1}*t^{power}", y=0), "--until", 1, "--step", "0.3")
    assert (float(answer["state"]["y"]), answer["warnings"]) == (pytest.approx(1, abs=1e-14), [])


def test_a_sweep_varies_the_method(ulpine):
    methods = ["heun", "dop853", "trapezoid", "boris", "vay"]
    job = ("dipole-proton", "--until", 100, "--step", 2)
    rows = csv.DictReader(
        io.StringIO(ulpine("sweep", *job, "--vary", "run.method=" + ",".join(methods), "--output", "-").stdout)
    )
    alone = [float(ulpine.json("run", *job, "--method", method)["state"]["x"]) for method in methods]
    np.testing.assert_array_equal([float(row["x"]) for row in rows], alone)


def test_dop853_passes_where_its_error_estimates_underflow(ulpine):
    job = ("-e", "y' = -8.08/5.76*(1 + ((t - 1.019)/5.76e-2)^2)^-61.5", "-i", "y=30", "--until", 10)
    assert ulpine.json("run", *job, "--method", "dop853", "--tolerance", "1e-10")["outcome"] == "finished"
