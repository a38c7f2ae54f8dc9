"""Points where the equations are continuous and the solution is unique, but has no power series."""

from random import Random

from mpmath import mp, mpf

from .case import Case, Constant, between, cbrt, integral, periodic, rectified, size


def fractional_cusp(rng: Random) -> Case:
    c, p = between(rng, 0.5, 2), Constant(rng.choice(["1/2", "2/3", "1.5", "2.5", "pi"]))
    return integral(f"abs(t - {c})^{p}", lambda t: (t - c) * abs(t - c) ** p / (p + 1), between(rng, 2.1, 3))


def cube_root_rate(rng: Random) -> Case:
    c = between(rng, 0.5, 2)
    return Case({"y": f"y*cbrt(t - {c})"}, {"y": 1}, 3, lambda t: [mp.exp(3 * (cbrt(t - c) ** 4 - cbrt(c) ** 4) / 4)])


def root_that_touches_zero(rng: Random) -> Case:
    f = rng.choice(["sqrt(1 - cos(t)^2)", "sqrt((1 - cos(2*t))/2)"])
    return integral(f, rectified(mp.sin, lambda t: -mp.cos(t), periodic(0, mp.pi)), between(rng, 3.2, 6), 1)


def drag_from_rest(rng: Random) -> Case:
    g = between(rng, 0.5, 2)
    equations = {"u": "-u*sqrt(u^2 + v^2)", "v": f"-{g}^2 - v*sqrt(u^2 + v^2)"}
    return Case(equations, {"u": 0, "v": 0}, between(rng, 0.5, 2), lambda t: [0, -g * mp.tanh(g * t)])


def root_switched_on(rng: Random) -> Case:
    c, p = between(rng, 0.5, 2), Constant(rng.choice(["0.5", "1.5"]))
    until = rng.choice([3, f"{c} - {size(rng, -9, -2)}"])
    return integral(f"1 + max(0, t - {c})^{p}", lambda t: t + mpf(max(0, t - c)) ** (p + 1) / (p + 1), until)


def arrival_at_the_edge(rng: Random) -> Case:
    a = between(rng, 0.2, 0.9)
    f, solution = rng.choice(
        [
            ("-sqrt(y)", lambda t: [max(0, mp.sqrt(a) - t / 2) ** 2]),
            ("sqrt(1 - y^2)", lambda t: [mp.sin(min(mp.asin(a) + t, mp.pi / 2))]),
        ]
    )
    return Case({"y": f}, {"y": a}, between(rng, 0.2, 3), solution)
