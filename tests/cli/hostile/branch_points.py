"""Branch points in close pairs, on the path or beside it. A series passes through them without a sign of trouble."""

from random import Random

from mpmath import mp

from .case import Case, Constant, between, cbrt, clamp, integral, periodic, piecewise, rectified, signed, size


def folded_sine(rng: Random) -> Case:
    a = Constant(f"pi/2 + {signed(rng, -9, -1)}")
    fold = mp.asin(min(1, mp.pi / 2 / a))

    def piece(middle):
        if a * mp.sin(middle) > mp.pi / 2:
            return lambda t: mp.pi * t + a * mp.cos(t)
        return lambda t: -a * mp.cos(t)

    return integral(f"asin(sin({a}*sin(t)))", piecewise([fold, mp.pi - fold], piece), between(rng, 1.7, 3.1))


def folded_parabola(rng: Random) -> Case:
    c, d = between(rng, 0.5, 1.4), size(rng, -9, -2)
    f = rng.choice(["acos(cos({}))", "acosh(cosh({}))"]).format(f"(t - {c})^2 - {d}^2")
    area = rectified(lambda t: (t - c) ** 2 - d * d, lambda t: (t - c) ** 3 / 3 - d * d * t, [c - d, c + d])
    return integral(f, area, 2)


def root_of_a_square(rng: Random) -> Case:
    a, gap = between(rng, 1, 5), size(rng, -9, -1)
    f = rng.choice(["sqrt(({})^2)", "(({})^2)^0.5", "sqrt(sqrt(({})^4))", "cbrt(abs({})^3)"])
    area = rectified(lambda t: (t - a) * (t - a - gap), lambda t: (t - a) ** 2 * ((t - a) / 3 - gap / 2), [a, a + gap])
    return integral(f.format(f"(t - {a})*(t - {a} - {gap})"), area, between(rng, 6, 12))


def cosine_that_barely_dips(rng: Random) -> Case:
    a = Constant(f"1 + {signed(rng, -12, -2)}")
    zeros = periodic(mp.acos(-a), -mp.acos(-a)) if a < 1 else []
    area = rectified(lambda t: a + mp.cos(t), lambda t: a * t + mp.sin(t), zeros)
    return integral(f"sqrt(({a} + cos(t))^2)", area, f"{rng.choice([1, -1])}*{between(rng, 3.7, 8)}")


def complex_pair(rng: Random) -> Case:
    c, d = between(rng, 0.5, 2), size(rng, -10, -1)
    f, area = rng.choice(
        [
            ("sqrt({})", lambda u: (u * mp.hypot(u, d) + d * d * mp.asinh(u / d)) / 2),
            ("1/sqrt({})", lambda u: mp.asinh(u / d)),
            ("log({})", lambda u: u * mp.log(u * u + d * d) - 2 * u + 2 * d * mp.atan(u / d)),
        ]
    )
    return integral(f.format(f"(t - {c})^2 + {d}^2"), lambda t: area(t - c), 3, marks=[c])


def faint_branch_point(rng: Random) -> Case:
    """The term with the kink is too small to shorten a step, yet reaches the digits."""
    c, weight = between(rng, 0.5, 2), size(rng, -28, -4)
    f = f"cos(t) + {weight}*sqrt((t - {c})^2)"
    return integral(f, lambda t: mp.sin(t) + weight * (t - c) * abs(t - c) / 2, between(rng, 2.1, 4))


def brief_crossing_of_the_cut(rng: Random) -> Case:
    c, d = between(rng, 1, 2), size(rng, -9, -1)
    f = f"atan2(x, {d}^2 - (t - {c})^2)"
    return Case({"x": 0, "y": f}, {"x": 0, "y": 0}, 3, lambda t: [0, mp.pi * (t - clamp(t, c - d, c + d) + c - d)])


def sine_that_nearly_reaches_one(rng: Random) -> Case:
    a = Constant(f"1 - {size(rng, -14, -1)}")
    f = f"{a}*cos(t)/sqrt(1 - ({a}*sin(t))^2)"
    return integral(f, lambda t: mp.asin(a * mp.sin(t)), between(rng, 1.6, 4), marks=["pi/2"])


def two_cube_roots(rng: Random) -> Case:
    a, gap = between(rng, 0.5, 2), size(rng, -6, -1)
    f = f"cbrt(t - {a}) + cbrt(t - {a} - {gap})"
    return integral(f, lambda t: 3 * (cbrt(t - a) ** 4 + cbrt(t - a - gap) ** 4) / 4, 3)
