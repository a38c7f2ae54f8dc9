"""Every function of the language: inside its domain, near its edges and at them."""

from random import Random

from mpmath import mp

from .case import Case, Constant, between, integral, signed, size, value

# A function of u: its antiderivative, and an open interval on which both are smooth.
WHOLE_LINE = {
    "exp(u)": "exp(u)",
    "erf(u)": "u*erf(u) + exp(-u^2)/sqrt(pi)",
    "sin(u)": "-cos(u)",
    "cos(u)": "sin(u)",
    "atan(u)": "u*atan(u) - log(1 + u^2)/2",
    "arctan(u)": "u*atan(u) - log(1 + u^2)/2",
    "sinh(u)": "cosh(u)",
    "cosh(u)": "sinh(u)",
    "tanh(u)": "log(cosh(u))",
    "sech(u)": "atan(sinh(u))",
    "asinh(u)": "u*asinh(u) - sqrt(1 + u^2)",
}
# These add an edge of the domain, and the side of it on which the domain lies.
FINITE_AT_THE_EDGE = [
    ("sqrt(u)", "2/3*u^1.5", "0", 1),
    ("cbrt(u)", "3/4*u*cbrt(u)", "0", 1),
    ("cbrt(u)", "3/4*u*cbrt(u)", "0", -1),
    ("pow(u, 0.3)", "u^1.3/1.3", "0", 1),
    ("u**2.5", "u^3.5/3.5", "0", 1),
    ("asin(u)", "u*asin(u) + sqrt(1 - u^2)", "1", -1),
    ("arcsin(u)", "u*asin(u) + sqrt(1 - u^2)", "-1", 1),
    ("acos(u)", "u*acos(u) - sqrt(1 - u^2)", "1", -1),
    ("arccos(u)", "u*acos(u) - sqrt(1 - u^2)", "-1", 1),
    ("acosh(u)", "u*acosh(u) - sqrt(u^2 - 1)", "1", 1),
]
INFINITE_AT_THE_EDGE = [
    ("log(u)", "u*log(u) - u", "0", 1),
    ("ln(-u)", "u*log(-u) - u", "0", -1),
    ("log10(u)", "(u*log(u) - u)/log(10)", "0", 1),
    ("log2(u)", "(u*log(u) - u)/log(2)", "0", 1),
    ("1/u", "log(-u)", "0", -1),
    ("u^-0.5", "2*sqrt(u)", "0", 1),
    ("tan(u)", "-log(abs(cos(u)))", "pi/2", -1),
    ("tan(u)", "-log(abs(cos(u)))", "-3*pi/2", 1),
    ("sec(u)", "atanh(sin(u))", "pi/2", 1),
    ("csc(u)", "log(abs(tan(u/2)))", "pi", -1),
    ("cot(u)", "log(abs(sin(u)))", "pi", 1),
    ("csch(u)", "log(abs(tanh(u/2)))", "0", -1),
    ("coth(u)", "log(abs(sinh(u)))", "0", 1),
    ("atanh(u)", "u*atanh(u) + log(1 - u^2)/2", "1", -1),
    ("atanh(u)", "u*atanh(u) + log(1 - u^2)/2", "-1", 1),
]


def _along(rng: Random, function: str, antiderivative: str, *ends: str) -> Case:
    """Integrates from either end to the other. The argument is the time, or a variable that equals it."""
    start, until = rng.sample(ends, 2)
    case = integral(function.replace("u", "t"), lambda t: value(antiderivative, u=t), until, start)
    if rng.random() < 0.5:
        return case
    return Case({"u": 1, "y": function}, {"u": start, "y": 0}, until, lambda t: [t, *case.solution(t)], start)


def entire_line(rng: Random) -> Case:
    return _along(rng, *rng.choice(list(WHOLE_LINE.items())), f"{signed(rng, -20, 0)}", f"{between(rng, -6, 6)}")


def near_a_finite_edge(rng: Random) -> Case:
    f, antiderivative, edge, side = rng.choice(FINITE_AT_THE_EDGE)
    return _along(
        rng, f, antiderivative, *(f"{edge} + {side}*{x}" for x in (size(rng, -14, -2), between(rng, 0.2, 1.9)))
    )


def at_a_finite_edge(rng: Random) -> Case:
    f, antiderivative, edge, side = rng.choice(FINITE_AT_THE_EDGE)
    return _along(rng, f, antiderivative, edge, f"{edge} + {side}*{between(rng, 0.2, 1.9)}")


def near_an_infinite_edge(rng: Random) -> Case:
    f, antiderivative, edge, side = rng.choice(INFINITE_AT_THE_EDGE)
    return _along(
        rng, f, antiderivative, *(f"{edge} + {side}*{x}" for x in (size(rng, -12, -2), between(rng, 0.2, 1.9)))
    )


def function_of_the_state(rng: Random) -> Case:
    """Each solution holds from 0 < a < 1 for all t > 0."""
    f, solution = rng.choice(
        [
            ("exp(-y)", "log(exp(a) + t)"),
            ("y*log(y)", "a^exp(t)"),
            ("-y*log2(y)", "a^exp(-t/log(2))"),
            ("sin(y)", "2*atan(tan(a/2)*exp(t))"),
            ("cos(y)", "atan(sinh(t + asinh(tan(a))))"),
            ("-tan(y)", "asin(sin(a)*exp(-t))"),
            ("cot(y)", "acos(cos(a)*exp(-t))"),
            ("tanh(y)", "asinh(sinh(a)*exp(t))"),
            ("coth(y)", "acosh(cosh(a)*exp(t))"),
            ("sech(y)", "asinh(sinh(a) + t)"),
            ("csch(y)", "acosh(cosh(a) + t)"),
            ("-sinh(y)", "2*atanh(tanh(a/2)*exp(-t))"),
            ("sqrt(y)", "(sqrt(a) + t/2)^2"),
            ("cbrt(y)", "(a^(2/3) + 2*t/3)^1.5"),
            ("(1 + y^2)*(-atan(y))", "tan(atan(a)*exp(-t))"),
            ("-sqrt(1 - y^2)*asin(y)", "sin(asin(a)*exp(-t))"),
            ("-(1 - y^2)*atanh(y)", "tanh(atanh(a)*exp(-t))"),
        ]
    )
    a = Constant(rng.choice(["", "1 - "]) + f"{size(rng, -6, -1)}")
    return Case({"y": f}, {"y": a}, between(rng, 0.1, 2.5), lambda t: [value(solution, a=a, t=t)])


def power_near_a_whole_one(rng: Random) -> Case:
    p = Constant(f"{rng.choice([-1, 0, 1, 2])} + {signed(rng, -40, -2)}")
    return integral(f"t^{p}", lambda t: t ** (p + 1) / (p + 1), size(rng, -3, 2), start=1)


def variable_exponent(rng: Random) -> Case:
    base = Constant(f"1 + {signed(rng, -30, -1)}")
    f, antiderivative = rng.choice(
        [("t^t*(1 + log(t))", "t^t"), (f"pow({base}, t)", f"{base}^t/log({base})"), ("2^(-t^2)*t", "-2^(-t^2)/log(4)")]
    )
    return integral(f, lambda t: value(antiderivative, t=t), between(rng, 1, 5), size(rng, -6, -1))


def whole_power_through_zero(rng: Random) -> Case:
    n, c = rng.randint(2, 90), between(rng, 0.5, 1.5)
    f = rng.choice([f"(t - {c})^{n}", f"pow(t - {c}, {n})", f"(t - {c})^({2 * n}/2)"])
    return integral(f, lambda t: (t - c) ** (n + 1) / (n + 1), between(rng, 1.6, 3), initial=rng.choice([0, 1]))


def flat_start(rng: Random) -> Case:
    """Every coefficient of the first series is zero up to a high order."""
    n = rng.randint(15, 200)
    return Case({"y": f"{n}*t^{n - 1}*y"}, {"y": 1}, between(rng, 0.7, 1.005), lambda t: [mp.exp(t**n)])


def function_of_its_inverse(rng: Random) -> Case:
    f = rng.choice(["atanh(tanh(t))", "log(exp(t))", "tan(atan(t))", "asinh(sinh(t))", "log10(10^t)", "acosh(cosh(t))"])
    return integral(f, lambda t: t * t / 2, between(rng, 5, 25), size(rng, -3, -1))


def saturating_step(rng: Random) -> Case:
    function = rng.choice(["tanh(u)", "erf(u)", "atan(u)", "asinh(u)", "sech(u)", "1/(1 + exp(-u))"])
    antiderivative = WHOLE_LINE.get(function, "log(1 + exp(u))")
    k, c = size(rng, 1, 4), between(rng, 0.5, 2)
    f = function.replace("u", f"({k}*(t - {c}))")
    return integral(f, lambda t: value(antiderivative, u=k * (t - c)) / k, between(rng, 2.1, 4), initial=1, marks=[c])


def angle_past_the_origin(rng: Random) -> Case:
    d, c = signed(rng, -10, -1), between(rng, 0.5, 2)
    return integral(
        f"atan2({d}, t - {c})", lambda t: (t - c) * mp.atan2(d, t - c) + d * mp.log(mp.hypot(d, t - c)), 3, marks=[c]
    )


def winding_angle(rng: Random) -> Case:
    r = size(rng, -20, 20)
    return Case(
        {"a": "-b", "b": "a", "y": "atan2(b, a)"},
        {"a": r, "b": 0, "y": 0},
        between(rng, -11, 11),
        lambda t: [r * mp.cos(t), r * mp.sin(t), mp.atan2(mp.sin(t), mp.cos(t)) ** 2 / 2],
    )
