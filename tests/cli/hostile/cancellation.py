"""Cancellation in the equations and in constants."""

from random import Random

from mpmath import mp

from .case import Case, Constant, between, integral, signed, size, value

# Each is of order one for a small x, and loses digits as typed.
QUOTIENTS = [
    "(1 - cos(x))/x^2",
    "(exp(x) - 1 - x)/x^2",
    "(x - sin(x))/x^3",
    "(tan(x) - sin(x))/x^3",
    "log(1 + x)/x",
    "(sqrt(1 + x) - 1)/x",
    "(cbrt(1 + x) - 1)/x",
    "(cosh(x) - 1)/x^2",
    "(x - atan(x))/x^3",
    "(asin(x) - asinh(x))/x^3",
    "(atanh(x) - tanh(x))/x^3",
    "(pi/2 - acos(x))/x",
    "(csc(x) - cot(x))/x",
    "(coth(x) - csch(x))/x",
    "(sec(x) - sech(x))/x^2",
    "((1 + x)^pi - 1)/x",
]


def hidden_quotient(rng: Random) -> Case:
    """The outer function hides the lost digits from a first-order estimate of the error."""
    outer = rng.choice(["({})^2", "cos({})", "({})^4", "exp(-({})^2)", "max(0, {})", "tanh({})^2"])
    f, x = "1 + " + outer.format(rng.choice(QUOTIENTS)), signed(rng, -40, -5)
    return Case({"x": 0, "y": f}, {"x": x, "y": 0}, between(rng, 0.5, 2), lambda t: [x, t * value(f, x=x)])


def quotient_of_a_moving_variable(rng: Random) -> Case:
    a = size(rng, -25, -3)
    f, area = rng.choice(
        [
            ("(x*cos(x) - sin(x))/x", "sin(x)/x"),
            ("(x*exp(x) - exp(x) + 1)/x", "(exp(x) - 1)/x"),
            ("1/(1 + x) - log(1 + x)/x", "log(1 + x)/x"),
        ]
    )

    def solution(t):
        return [a * mp.exp(-t), value(area, x=a) - value(area, x=a * mp.exp(-t))]

    return Case({"x": "-x", "y": f}, {"x": a, "y": 0}, between(rng, 0.5, 3), solution)


def large_offset(rng: Random) -> Case:
    big = signed(rng, 10, 90)
    f = rng.choice([f"{big} - (y + {big})", f"({big}^2 - (y + {big})^2 + y^2)/(2*{big})"])
    return Case({"y": f}, {"y": 1}, between(rng, 0.5, 4), lambda t: [mp.exp(-t)])


def amplified_identity(rng: Random) -> Case:
    zero = rng.choice(["sin(t)^2 + cos(t)^2 - 1", "cosh(t)^2 - sinh(t)^2 - 1", "exp(t)*exp(-t) - 1", "log(exp(y)) - y"])
    return Case({"y": f"-y + {size(rng, 5, 60)}*({zero})"}, {"y": 1}, between(rng, 0.5, 2), lambda t: [mp.exp(-t)])


def sign_of_a_saturated_function(rng: Random) -> Case:
    f, start = rng.choice([("erf(t) - 1", 9), ("tanh(t) - 1", 60), ("1 - coth(t)", 40), ("1 - (1 + exp(-t))", 120)])
    return integral(f"sign({f})", lambda t: -t, f"{start} + {between(rng, 0.5, 3)}", start)


def softplus_tail(rng: Random) -> Case:
    start = rng.randint(20, 120)
    return integral(
        "log(1 + exp(-t))*exp(t)",
        lambda t: (1 + mp.exp(t)) * mp.log1p(mp.exp(-t)) + t,
        f"{start} + {between(rng, 1, 8)}",
        start,
    )


def cancelling_constant(rng: Random) -> Case:
    n, small = rng.randint(5, 18), size(rng, -60, -8)
    text = rng.choice(
        [
            f"(1 - erf({n}))*exp({n}^2)",
            f"(1 - tanh({5 * n}))*exp({10 * n})",
            "(exp(pi*sqrt(163)) - 640320^3 - 744)*1e12",
            f"sin(pi + {small})/{small}",
            f"(1 + {small})^(1/{small})",
            f"acos(1 - {small}^2)/{small}",
            "333.75*33096^6 + 77617^2*(11*77617^2*33096^2 - 33096^6 - 121*33096^4 - 2) + 5.5*33096^8 + 77617/66192",
            rng.choice(QUOTIENTS).replace("exp", "EXP").replace("x", f"{size(rng, -30, -8)}").replace("EXP", "exp"),
        ]
    )
    k = Constant(text)
    return rng.choice(
        [
            Case({"y": "-y"}, {"y": k}, 1, lambda t: [k * mp.exp(-t)]),
            Case({"y": f"{k}*y"}, {"y": 1}, 1, lambda t: [mp.exp(k * t)]),
            Case({"y": "y"}, {"y": 1}, k, lambda t: [mp.exp(t)]),
        ]
    )


def tiny_constant(rng: Random) -> Case:
    """It is not zero, though it is below any working precision."""
    n = rng.randint(20, 60)
    text, k = rng.choice(
        [
            (f"1 - erf({n})", mp.erfc(n)),
            (f"exp(-{n}e4)", mp.exp(-n * 10**4)),
            (f"sech({n}e3)", mp.sech(n * 1000)),
            (f"1 - tanh({n}0)", 2 / (1 + mp.exp(20 * n))),
            (f"log(1 + 1e-{n}0)", mp.log1p(value(f"1e-{n}0"))),
        ]
    )
    return Case({"y": "-y"}, {"y": text}, between(rng, 0.5, 2), lambda t: [k * mp.exp(-t)])


def constant_that_is_zero(rng: Random) -> Case:
    zero = rng.choice(["sin(pi)", "0.1 + 0.2 - 0.3", "sqrt(2)^2 - 2", "4*atan(1) - pi", "log(6) - log(2) - log(3)"])
    extra = rng.choice([0, signed(rng, -90, -20)])
    return Case({"y": "y"}, {"y": f"{zero} + {extra}"}, between(rng, 1, 5), lambda t: [extra * mp.exp(t)])


def area_that_nearly_vanishes(rng: Random) -> Case:
    miss = rng.choice([0, signed(rng, -60, -5), signed(rng, -20, -5)])
    return integral("cos(t)*exp(sin(t))", lambda t: mp.exp(mp.sin(t)), f"{rng.choice([-1, 1, 2])}*pi + {miss}")


def beside_a_rounding_boundary(rng: Random) -> Case:
    """The end value is a hair from a power of ten, where the unit of the last digit changes."""
    target = f"1e{rng.randint(-2, 3)}*({rng.choice(['1', '0.95', '0.99999999995'])} + {signed(rng, -45, -8)})"
    return Case({"y": "y"}, {"y": 2}, f"log({target}/2)", lambda t: [2 * mp.exp(t)])
