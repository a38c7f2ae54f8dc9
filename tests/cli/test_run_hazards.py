"""Branch points, pulses, signs and cancellation: PS gives the right value or says why not, and soon."""

import pytest
from exact import epsilon, mp, mpf, typed

WIDTHS = [("double", "tuned"), ("double", "plain"), ("float128", "tuned"), ("mpfr:200", "tuned")]
pytestmark = pytest.mark.parametrize("width", WIDTHS, ids="-".join)
SQRT_2 = mp.sqrt(2)


def run(ulpine, width, equations, start, until, *flags, status=0):
    system = typed(*equations.split(";"), **start)
    flags = [*flags, "--precision", width[0], "--arithmetic", width[1]]
    return ulpine.json("run", *system, "--until", until, *flags, status=status, timeout=60)


def check(ulpine, width, equations, start, until, value, ulps=64):
    """y ends at `value`, without a warning."""
    result = run(ulpine, width, equations, {"y": 0, **start}, until)
    assert abs(mpf(result["state"]["y"]) - value) <= ulps * epsilon(width[0]) * abs(value)
    assert result["warnings"] == []


def cases(*rows):
    return pytest.mark.parametrize("equations, start, until, value", rows, ids=[f"{r[0]} to {r[2]}" for r in rows])


def folded_sine():
    fold = mp.asin(mp.pi / 2 / mpf("1.6"))
    return mpf("1.6") * (1 - mp.cos(3)) + mp.pi * (mp.pi - 2 * fold) - 4 * mpf("1.6") * mp.cos(fold)


def rectified_cosine():
    zero = mp.acos(mpf("-0.99"))
    return mpf("5.94") + mp.sin(6) - 2 * (mpf("0.99") * (2 * mp.pi - 2 * zero) - 2 * mp.sin(zero))


@cases(
    ("y' = asin(sin(1.6*sin(t)))", {}, 3, folded_sine()),
    ("y' = acos(sin(1.6*sin(t)))", {}, 3, 3 * mp.pi / 2 - folded_sine()),
    ("y' = sqrt(((t-5)*(t-5.001))^2)", {}, 12, mpf("155.988") + mpf("1e-9") / 3),
    ("y' = (((t-5)*(t-5.001))^4)^0.25", {}, 12, mpf("155.988") + mpf("1e-9") / 3),
    ("x' = 0; y' = atan2(x, 1e-4-(t-1)^2)", {"x": 0}, 3, mpf("2.98") * mp.pi),
    ("y' = sqrt((0.99+cos(t))^2)", {}, 6, rectified_cosine()),
    ("y' = sqrt((0.99+cos(t))^2)", {}, -6, -rectified_cosine()),
    ("x' = v; v' = -x; y' = sqrt((0.99+x)^2)", {"x": 1, "v": 0}, 6, rectified_cosine()),
    ("y' = acosh(cosh(t-1))", {}, 3, mpf(5) / 2),
)
def test_no_step_passes_a_branch_point(ulpine, width, equations, start, until, value):
    check(ulpine, width, equations, start, until, value)


@pytest.mark.parametrize(
    "rate, time",
    [
        ("sqrt((t-1)^2-0.001)^2", 1 - mp.sqrt(mpf("0.001"))),
        ("sqrt((t-1)^4-1e-8)^2", mpf("0.99")),
        ("sqrt(1-t)", 1),
        ("asin(t/2)", 2),
        ("-1-sqrt(1+y)", 2 - 2 * mp.log(2)),
    ],
)
def test_leaving_a_domain_stops_the_run(ulpine, width, rate, time):
    result = run(ulpine, width, f"y' = {rate}", {"y": 0}, 3, status=3)
    assert "outside its domain" in result["failure"]
    assert abs(mpf(result["t"]) - time) < 256 * epsilon(width[0])


@pytest.mark.parametrize(
    "rate, time", [("1/sqrt(abs(1-t))", 1), ("1/cbrt(t-1)^4", 1), ("(1+y)^1.5", 2), ("sqrt(2+t)/(t-1)", 1)]
)
def test_a_pole_is_not_bridged(ulpine, width, rate, time):
    result = run(ulpine, width, f"y' = {rate}", {"y": 0}, 3, status=3)
    assert abs(mpf(result["t"]) - time) < 1024 * epsilon(width[0])


def bell(power, reach):
    """The integral of (1 + x^2)^-power from 0 to `reach`."""
    return mp.betainc(0.5, power - 0.5, 0, mpf(reach) ** 2 / (1 + mpf(reach) ** 2)) / 2


@cases(
    ("y' = (1+(t-50)^2)^-200.5", {"y": 1}, 120, 1 + bell(200.5, 50) + bell(200.5, 70)),
    ("y' = cos(t) + (1+(t-50)^2)^-200", {"y": 1}, 60, 1 + mp.sin(60) + bell(200, 50) + bell(200, 10)),
    ("y' = 1+100/(1+(100*(t-5))^200)", {}, 12, 12 + 2 * (mp.pi / 200) / mp.sin(mp.pi / 200)),
    ("x' = 1; y' = 1+(1+(1e3*(x-5))^2)^-400", {"x": 0}, 12, 12 + bell(400, 5000) / 500),
    ("y' = 1 + sin(t)^4000", {}, "pi", mp.pi * (1 + mp.binomial(4000, 2000) / 2**4000)),
)
def test_a_pulse_with_power_law_flanks(ulpine, width, equations, start, until, value):
    # These pulses magnify the rounding of the time, or of their base, some hundred times.
    check(ulpine, width, equations, start, until, value, ulps=400)


@pytest.mark.parametrize("half_width", ["1e-8", "1e-11"])
def test_a_pulse_between_two_close_kinks(ulpine, width, half_width):
    result = run(ulpine, width, f"y' = max(0,1-((t-5)/{half_width})^2)/{half_width}", {"y": 0}, 12)
    # An ulp of t = 5 is 4 epsilon, and the pulse is 1 / half_width high.
    assert abs(mpf(result["state"]["y"]) - mpf(4) / 3) < 16 * epsilon(width[0]) / mpf(half_width)


def test_an_event_that_is_a_pulse(ulpine, width):
    events = run(ulpine, width, "y' = 1", {"y": 0}, 12, "--event", "(1+(1e3*(y-5))^2)^-400-1/2")["events"]
    reach = mp.sqrt(mp.root(2, 400) - 1) / 1000
    for event, time in zip(events, [5 - reach, 5 + reach], strict=True):
        assert abs(mpf(event["t"]) - time) < 64 * epsilon(width[0])


@pytest.mark.parametrize(
    "equations, start, until",
    [
        ("x' = 0; y' = 1+((1-cos(x))/x^2)^2", {"x": "1e-40"}, 1),
        ("x' = -x; y' = 1+((1-cos(x))/x^2)^2", {"x": "1e-40"}, 1),
        ("x' = 0; y' = tanh((1-cos(x))/x^2)", {"x": "1e-40"}, 1),
        ("y' = sign(erf(t)-1)", {"t": 20}, 30),
        ("y' = log(1+exp(-t))*exp(t)", {}, 150),
    ],
)
def test_cancellation_is_reported(ulpine, width, equations, start, until):
    result = run(ulpine, width, equations, {"y": 0, **start}, until)
    assert any("'y' loses most of its digits" in warning for warning in result["warnings"])
    assert result["steps"] < 2000


@cases(
    ("y' = v; v' = 1-y-v", {"v": 0}, 400, 1),
    ("y' = sign(sin(t))", {"y": 1}, "3*pi", 1 + mp.pi),
    ("x' = 0; y' = max(x, 1)", {"x": 1}, 2, 2),
)
def test_harmless_cancellation_is_not(ulpine, width, equations, start, until, value):
    check(ulpine, width, equations, start, until, value)


@cases(
    ("y' = sign(max(0,t-1))", {}, 3, 2),
    ("y' = sign(max(0,1-t))", {}, 3, 1),
    ("y' = sign(min(0,sin(t)))", {}, 7, -mp.pi),
    ("y' = sign(-t^300)", {}, 3, -3),
    ("y' = 1 + sign(0)", {}, 3, 3),
    ("x' = 0; y' = sign(x) + abs(x) + atan2(x, -1)", {"x": 0}, 1, mp.pi),
    ("y' = v; v' = -y - sign(v)/10", {"v": 0}, 3, 0),
    ("y' = sign(t) + abs(t)", {}, -2, 0),
)
def test_the_sign_of_zero_is_zero(ulpine, width, equations, start, until, value):
    check(ulpine, width, equations, start, until, value)


@pytest.mark.parametrize("rate, value", [("sign(max(0,t-1))", 2), ("sign(max(0,1-t))", 1)])
def test_the_sign_of_zero_in_runge_kutta(ulpine, width, rate, value):
    result = run(ulpine, width, f"y' = {rate}", {"y": 0}, 3, "--method", "rk4", "--step", 0.7)
    assert abs(mpf(result["state"]["y"]) - value) < 16 * epsilon(width[0])


@pytest.mark.parametrize(
    "equations, start, time",
    [
        ("y' = 3*cbrt(y)^2", {"y": -1}, 1),
        ("y' = 2*sqrt(abs(y))", {"y": -1}, 1),
        ("y' = 3*cbrt(y-2)^2", {"y": 1}, 1),
    ],
)
def test_a_solution_that_is_not_unique(ulpine, width, equations, start, time):
    (warning,) = run(ulpine, width, equations, start, 2)["warnings"]
    assert "not unique" in warning
    # y is flat to third order there, so its round-off moves the time of arrival by a cube root.
    assert abs(mpf(warning.split()[3].rstrip(":")) - time) < 4 * mp.cbrt(epsilon(width[0]))


@pytest.mark.parametrize(
    "equations, start", [("y' = sqrt(1-y^2)", {"y": -1}), ("y' = v; v' = sqrt(y)", {"y": 0, "v": 0})]
)
def test_a_start_that_has_many_solutions(ulpine, width, equations, start):
    assert "not unique" in run(ulpine, width, equations, start, 2, status=3)["failure"]


@pytest.mark.parametrize("event", ["abs(v)*v", "v^3", "abs(v)*v*(2+x)"])
@pytest.mark.parametrize("speed", ["0.1", "0.3", "0.7"])
def test_a_kink_is_no_second_event(ulpine, width, event, speed):
    (found,) = run(ulpine, width, "x' = v; v' = -x", {"x": 1, "v": speed}, 1, "--event", event)["events"]
    assert abs(mpf(found["t"]) - mp.atan(mpf(speed))) < 16 * epsilon(width[0])


@cases(
    ("y' = cbrt(t-2)", {}, 3, (1 - 2 * mp.cbrt(2)) * 3 / 4),
    ("y' = cbrt(t)", {"t": -1}, 2, (2 * mp.cbrt(2) - 1) * 3 / 4),
    ("y' = sqrt(t)", {}, 1, mpf(2) / 3),
    ("y' = 1e-30*t^0.1", {}, 1, mpf("1e-29") / 11),
    ("y' = sqrt(t-1)", {"t": 1}, 2, mpf(2) / 3),
    ("y' = sqrt(1-t^2)", {"t": -1}, 1, mp.pi / 2),
    ("y' = sqrt(abs(t-1))", {}, 2, mpf(4) / 3),
    ("y' = sqrt(1-cos(t)^2)", {}, "2*pi", 4),
    ("y' = acos(cos(t))", {}, "2*pi", mp.pi**2),
    ("y' = 1 + sqrt(y)", {}, "2 - 2*log(2)", 1),
    ("u' = -u*sqrt(u^2+y^2); y' = -1-y*sqrt(u^2+y^2)", {"u": 0}, 1, -mp.tanh(1)),
    ("y' = v; v' = -1+1000*max(0,-y)^1.5", {"y": 1, "v": 0}, 1, mpf(1) / 2),
)
def test_equations_that_are_continuous_but_have_no_series(ulpine, width, equations, start, until, value):
    check(ulpine, width, equations, start, until, value)


def test_a_hertz_contact_keeps_its_energy(ulpine, width):
    state = run(ulpine, width, "y' = v; v' = -1+1000*max(0,-y)^1.5", {"y": 1, "v": 0}, 7)["state"]
    assert mpf(state["y"]) > 0
    assert abs(mpf(state["y"]) + mpf(state["v"]) ** 2 / 2 - 1) < 256 * epsilon(width[0])


@cases(
    ("y' = 1+100*sech(100*(t-5))", {}, 10, 10 + mp.pi),
    ("y' = 1/(1+exp(t))", {"y": 1}, 1000, 1 + mp.log(2)),
    ("y' = 1/(1+exp(-t))", {"t": -20000}, 0, mp.log(2)),
    ("y' = 1+100/cosh(100*(t-200))", {}, 400, 400 + mp.pi),
)
def test_a_bounded_function_that_overflows_inside(ulpine, width, equations, start, until, value):
    check(ulpine, width, equations, start, until, value)


def test_a_quotient_of_two_overflows_names_the_term(ulpine, width):
    result = run(ulpine, width, "y' = exp(t)/(1+exp(t))", {"y": 0}, 1000, status=3 if width[0] == "double" else 0)
    if width[0] == "double":
        assert "'exp(t)' is about to overflow" in result["failure"]
    end = mpf(result["t"])
    assert abs(mpf(result["state"]["y"]) - mp.log((1 + mp.exp(end)) / 2)) < 64 * epsilon(width[0]) * end


@pytest.mark.parametrize(
    "event, time", [("atan2(y,1)", 1), ("atan2(y,1) - pi/8", SQRT_2), ("atan2(y,2-t) - pi/4", 1.5)]
)
def test_an_angle_as_an_event(ulpine, width, event, time):
    (found,) = run(ulpine, width, "y' = 1", {"y": -1}, 2, "--event", event)["events"]
    assert abs(mpf(found["t"]) - time) < 16 * epsilon(width[0])


def test_an_angle_across_its_cut(ulpine, width):
    check(ulpine, width, "y' = atan2(sin(t), cos(t))", {}, 8, (8 - 2 * mp.pi) ** 2 / 2)


@cases(
    ("y' = sqrt(1-y^2)", {}, 4, 1),
    ("y' = sqrt(2-y^2)", {}, 4, SQRT_2),
    ("y' = (1-y)^0.3", {}, 4, 1),
    ("y' = acos(y)", {}, 4, 1),
    ("y' = -sqrt(y)", {"y": 1}, 3, 0),
    ("y' = -sqrt(19.6*y)/3", {"y": 1}, 3, 0),
    ("y' = -cbrt(y)", {"y": 1}, 3, 0),
    ("y' = -sqrt(y)", {}, 3, 0),
)
def test_a_solution_that_stays_at_the_edge_of_its_domain(ulpine, width, equations, start, until, value):
    check(ulpine, width, equations, start, until, value)
