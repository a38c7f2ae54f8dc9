"""Unstable equilibria and orbits, and near misses of poles."""

from random import Random

from mpmath import mp

from .case import Case, Constant, between, signed, size


def beside_an_equilibrium(rng: Random) -> Case:
    level, gap = Constant(rng.choice(["0.1", "pi", "1/3", "sqrt(2)"])), signed(rng, -45, -5)
    until = f"-log(abs({gap})) - {between(rng, 0, 9)}"
    return Case({"y": f"y - {level}"}, {"y": f"{level} + {gap}"}, until, lambda t: [level + gap * mp.exp(t)])


def on_an_equilibrium(rng: Random) -> Case:
    f, level = rng.choice([("y - 0.1", "0.1"), ("-sin(y)", "pi"), ("y^2 - 2", "sqrt(2)"), ("log(3*y)", "1/3")])
    return Case({"y": f}, {"y": level}, between(rng, 5, 25), lambda t: [Constant(level)])


def repelling_orbit(rng: Random) -> Case:
    k, gap = between(rng, 3, 15), rng.choice([0, signed(rng, -40, -10)])
    f = f"{k}*(y - sin(t)) + cos(t)"
    return Case({"y": f}, {"y": gap}, between(rng, 2, 5), lambda t: [mp.sin(t) + gap * mp.exp(k * t)])


def repelling_circle(rng: Random) -> Case:
    gap = size(rng, -25, -3)

    def solution(t):
        r = 1 / mp.sqrt(1 + (1 / (1 - gap) ** 2 - 1) * mp.exp(2 * t))
        return [r * mp.cos(t), r * mp.sin(t)]

    equations = {"x": "-y + x*(x^2 + y^2 - 1)", "y": "x + y*(x^2 + y^2 - 1)"}
    return Case(equations, {"x": f"1 - {gap}", "y": 0}, between(rng, 3, 12), solution)


def homoclinic_orbit(rng: Random) -> Case:
    return Case(
        {"x": "v", "v": "x - 2*x^3"},
        {"x": 1, "v": 0},
        between(rng, -20, 20),
        lambda t: [mp.sech(t), -mp.sech(t) * mp.tanh(t)],
    )


def pole_just_off_the_path(rng: Random) -> Case:
    gap = size(rng, -12, -2)
    return Case(
        {"y": "2*(1 - t)*y^2"},
        {"y": f"1/(1 + {gap})"},
        between(rng, 1, 2.5),
        lambda t: [1 / ((t - 1) ** 2 + gap)],
        marks=[1],
    )


def short_of_a_blow_up(rng: Random) -> Case:
    f, y0, solution = rng.choice(
        [
            ("exp(y)", 0, lambda t: [-mp.log(1 - t)]),
            ("y^3/2", 1, lambda t: [1 / mp.sqrt(1 - t)]),
            ("2*y^1.5", 1, lambda t: [1 / (1 - t) ** 2]),
            ("sec(y)", 0, lambda t: [mp.asin(t)]),
        ]
    )
    return Case({"y": f}, {"y": y0}, f"1 - {size(rng, -12, -2)}", solution)


def bottleneck(rng: Random) -> Case:
    d = size(rng, -6, -1)
    until = f"(pi - {between(rng, 2.5, 3.1)}*{d})/{d}"
    return Case({"y": f"y^2 + {d}^2"}, {"y": -1}, until, lambda t: [d * mp.tan(d * t - mp.atan(1 / d))])


def recessive_solution(rng: Random) -> Case:
    """The other solution grows as fast as this one decays."""
    return Case(
        {"x": "v", "v": "(t^2 - 1)*x"},
        {"x": 1, "v": 0},
        between(rng, -8, 8),
        lambda t: [mp.exp(-t * t / 2), -t * mp.exp(-t * t / 2)],
    )
