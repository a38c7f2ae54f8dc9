"""Pulses that a long step would pass over."""

from random import Random

from mpmath import mp, mpf

from .case import Case, between, clamp, integral, signed, size


def _pulse(rng: Random, shape: str, area, narrowest: int = -8) -> Case:
    """A pulse of u on a background. Its area is of order one, or small enough to touch only the last digits."""
    c, w, height = between(rng, 1, 9), size(rng, narrowest, -2), signed(rng, rng.choice([0, -20]), 0)
    background, drift = rng.choice([("0", lambda t: 0), ("1", lambda t: t), ("cos(t)", mp.sin)])
    f = f"{background} + {height}/{w}*" + shape.replace("u", f"((t - {c})/{w})")
    return integral(f, lambda t: drift(t) + height * area((t - c) / w), 10, initial=30, marks=[c, f"{c} + {w}"])


def _parabola_power(n: int, s: mpf) -> mpf:
    """The integral of (1 - s^2)^n from 0."""
    total = s
    for k in range(1, n + 1):
        total = (s * (1 - s * s) ** k + 2 * k * total) / (2 * k + 1)
    return total


def gaussian(rng: Random) -> Case:
    return _pulse(rng, "exp(-u^2)", lambda u: mp.sqrt(mp.pi) / 2 * mp.erf(u), -5)


def exponential_flanks(rng: Random) -> Case:
    return _pulse(rng, rng.choice(["sech(u)^2", "(1 - tanh(u)^2)", "1/cosh(u)^2"]), mp.tanh, -4)


def power_law_flanks(rng: Random) -> Case:
    n = rng.choice([0, 3, 20, 60, 200])
    return _pulse(rng, f"(1 + u^2)^-{n + 1}.5", lambda u: _parabola_power(n, u / mp.hypot(1, u)), -5)


def flat_top(rng: Random) -> Case:
    n = rng.choice([4, 10, 20, 40])
    return _pulse(rng, f"(1 + u^{n})^(-1 - 1/{n})", lambda u: u / mp.root(1 + u**n, n), -4)


def compact_bump(rng: Random) -> Case:
    n = rng.randint(1, 6)
    return _pulse(rng, f"max(0, 1 - u^2)^{n}", lambda u: _parabola_power(n, clamp(u, -1, 1)), -14)


def triangle(rng: Random) -> Case:
    return _pulse(rng, "max(0, 1 - abs(u))", lambda u: clamp(u, -1, 1) * (1 - abs(clamp(u, -1, 1)) / 2), -14)


def cusp(rng: Random) -> Case:
    return _pulse(rng, "exp(-abs(u))", lambda u: -mp.sign(u) * mp.expm1(-abs(u)), -4)


def doublet(rng: Random) -> Case:
    """The force has no net impulse, so only the position remembers it."""
    c, w = between(rng, 1, 4), size(rng, -4, -2)
    u = f"((t - {c})/{w})"

    def solution(t):
        now, first = (t - c) / w, -c / w
        v0 = 1 - mp.exp(-(first**2))
        return [1 + v0 * t + w * mp.sqrt(mp.pi) / 2 * (mp.erf(now) - mp.erf(first)), v0 + mp.exp(-(now**2))]

    return Case({"x": "v", "v": f"-2*{u}/{w}*exp(-{u}^2)"}, {"x": 1, "v": 1}, 5, solution, marks=[c])


def pulse_in_space(rng: Random) -> Case:
    """The pulse depends on a variable that grows exponentially, and scales another."""
    c, w = between(rng, 2, 9), size(rng, -6, -2)

    def solution(t):
        first, now = ((x - c) / w for x in (1, mp.exp(t)))
        return [mp.exp(t), mp.exp(first / mp.hypot(1, first) - now / mp.hypot(1, now))]

    return Case({"x": "x", "y": f"-y*x/{w}*(1 + ((x - {c})/{w})^2)^-1.5"}, {"x": 1, "y": 1}, 2.5, solution)


def pulse_train(rng: Random) -> Case:
    n = rng.choice([20, 100, 400])
    return integral(f"cos(t)^{2 * n + 1}", lambda t: _parabola_power(n, mp.sin(t)), between(rng, 3, 7), 1.5, initial=1)
