"""Small linear systems whose error bounds wrap, shear or mix scales."""

from random import Random

from mpmath import mp

from .case import Case, between, signed, size


def shear(rng: Random) -> Case:
    k, rate, gap = signed(rng, 2, 30), between(rng, -1, 1), signed(rng, -30, -1)
    return Case(
        {"x": f"{rate}*x + {k}*y", "y": f"{rate}*y"},
        {"x": f"-{k}*(3 + {gap})", "y": 1},
        3,
        lambda t: [k * (t - 3 - gap) * mp.exp(rate * t), mp.exp(rate * t)],
    )


def spiral(rng: Random) -> Case:
    rate = signed(rng, -30, -1)
    return Case(
        {"x": f"{rate}*x - y", "y": f"x + {rate}*y"},
        {"x": 1, "y": 0},
        between(rng, -60, 60),
        lambda t: [mp.exp(rate * t) * mp.cos(t), mp.exp(rate * t) * mp.sin(t)],
    )


def thin_ellipse(rng: Random) -> Case:
    """A rotation in nearly parallel coordinates: the entries are large and the eigenvalues are ±i."""
    k = signed(rng, 1, 8)
    return Case(
        {"x": f"{k}*x - (1 + {k}^2)*y", "y": f"x - {k}*y"},
        {"x": 1, "y": 0},
        between(rng, -8, 8),
        lambda t: [mp.cos(t) + k * mp.sin(t), mp.sin(t)],
    )


def rotating_saddle(rng: Random) -> Case:
    """The eigenvalues of the matrix at each time are damped, yet the other solution grows (Markus and Yamabe)."""
    gap = rng.choice([0, signed(rng, -30, -2)])

    def solution(t):
        grows, decays = gap * mp.exp(t / 2), mp.exp(-t)
        return [grows * mp.cos(t) + decays * mp.sin(t), decays * mp.cos(t) - grows * mp.sin(t)]

    equations = {
        "x": "(1.5*cos(t)^2 - 1)*x + (1 - 1.5*cos(t)*sin(t))*y",
        "y": "(-1 - 1.5*cos(t)*sin(t))*x + (1.5*sin(t)^2 - 1)*y",
    }
    return Case(equations, {"x": gap, "y": 1}, between(rng, 2, 14), solution)


def fast_and_slow(rng: Random) -> Case:
    fast, slow = between(rng, 10, 60), size(rng, -30, -1)
    return Case(
        {"a": f"-{fast}*a", "b": f"{fast}*a - {slow}*b", "c": f"{slow}*b"},
        {"a": 1, "b": 0, "c": 0},
        between(rng, 0.2, 2),
        lambda t: [
            mp.exp(-fast * t),
            fast * (mp.exp(-slow * t) - mp.exp(-fast * t)) / (fast - slow),
            (slow * mp.expm1(-fast * t) - fast * mp.expm1(-slow * t)) / (fast - slow),
        ],
    )


def decay_chain(rng: Random) -> Case:
    count, k = rng.randint(3, 8), size(rng, -20, 1)
    return Case(
        {f"y{i}": f"-y{i}" + (f" + {k}*y{i - 1}" if i else "") for i in range(count)},
        {f"y{i}": int(i == 0) for i in range(count)},
        size(rng, -6, 0),
        lambda t: [(k * t) ** i / mp.factorial(i) * mp.exp(-t) for i in range(count)],
    )


def weak_coupling(rng: Random) -> Case:
    k = size(rng, -40, -2)
    w = mp.sqrt(1 + 2 * k)

    def solution(t):
        x, v = mp.cos(t) / 2, -mp.sin(t) / 2
        dx, dv = mp.cos(w * t) / 2, -w * mp.sin(w * t) / 2
        return [x + dx, v + dv, x - dx, v - dv]

    equations = {"x": "u", "u": f"-x + {k}*(y - x)", "y": "v", "v": f"-y + {k}*(x - y)"}
    return Case(equations, {"x": 1, "u": 0, "y": 0, "v": 0}, between(rng, -12, 12), solution)


def near_resonance(rng: Random) -> Case:
    gap = signed(rng, -40, -2)
    w = 1 + gap
    return Case(
        {"x": "v", "v": f"-x + cos((1 + {gap})*t)"},
        {"x": 0, "v": 0},
        between(rng, -15, 15),
        lambda t: [(mp.cos(w * t) - mp.cos(t)) / (1 - w * w), (mp.sin(t) - w * mp.sin(w * t)) / (1 - w * w)],
    )
