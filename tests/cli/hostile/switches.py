"""Conditions, floors, tables and the further functions."""

from random import Random

from mpmath import mp, mpf

from .case import Case, Constant, between, integral, periodic, piecewise, signed, size


def _steps(level, period, shift):
    """The integral of level(floor(t/period + shift))."""
    breaks = [(k - shift) * period for k in range(-80, 81)]
    return piecewise(breaks, lambda middle: lambda t: level(int(mp.floor(middle / period + shift))) * t)


def staircase(rng: Random) -> Case:
    period = Constant(rng.choice(["1", "0.1", "1/3", "pi/4", f"{between(rng, 0.2, 2)}"]))
    shift = Constant(rng.choice(["0", "0", f"{signed(rng, -40, -1)}"]))
    text, level = rng.choice(
        [
            ("floor(U)", lambda n: n),
            ("ceil(U)^2", lambda n: (n + 1) ** 2),
            ("mod(floor(U), 7)", lambda n: n % 7),
            ("floor(floor(U)/3)", lambda n: n // 3),
            (
                "(floor(U) == 2) + 2*(floor(U) >= 4) + 4*(floor(U) <= -1)",
                lambda n: (n == 2) + 2 * (n >= 4) + 4 * (n <= -1),
            ),
            ("floor(5*floor(U)/2)", lambda n: 5 * n // 2),
        ]
    )
    until = rng.choice([f"{rng.randint(-9, 9) or 5}*{period}", between(rng, -5, 5)])
    return integral(text.replace("U", f"(t/{period} + {shift})"), _steps(level, period, shift), until, initial="1/7")


def sawtooth(rng: Random) -> Case:
    period = between(rng, 0.3, 2)
    breaks = [k * period for k in range(-30, 31)]
    teeth = piecewise(breaks, lambda middle: lambda t: mp.exp(t - period * mp.floor(middle / period)))
    return integral(f"exp(mod(t, {period}))", teeth, between(rng, -6, 6))


def floor_of_the_state(rng: Random) -> Case:
    first = Constant(rng.choice(["1", f"2 - {size(rng, -40, -1)}", f"{between(rng, 1, 3)}"]))

    def solution(t: mpf) -> list[mpf]:
        y = +first
        while (whole := mp.floor(y)) + 1 - y < whole * t:
            y, t = whole + 1, t - (whole + 1 - y) / whole
        return [y + whole * t]

    return Case({"y": "floor(y)"}, {"y": first}, between(rng, 0.5, 2.5), solution)


def narrow_window(rng: Random) -> Case:
    a, width = between(rng, 0.5, 3), size(rng, -30, -1)
    b = f"({a} + {width})"
    text = rng.choice(
        [
            f"(t > {a} and t < {b})",
            f"({a} <= t < {b})",
            f"(not (t < {a} or t >= {b}))",
            f"(heaviside(t - {a}) - heaviside(t - {b}))",
        ]
    )
    return integral(
        f"{text}/{width}", lambda t: min(max(t - a, 0), width) / width, 5, initial=1, marks=[f"{a} + {width}/3"]
    )


def branch_without_a_value(rng: Random) -> Case:
    c = between(rng, 0.1, 0.9)
    text, inside = rng.choice(
        [
            ("cos(t)*log(sin(t))", lambda s: s * mp.log(s) - s),
            ("cos(t)/sin(t)^2", lambda s: -1 / s),
            ("cos(t)*sqrt(sin(t))", lambda s: 2 * s * mp.sqrt(s) / 3),
        ]
    )
    parts = piecewise(
        periodic(mp.asin(c), mp.pi - mp.asin(c)), lambda m: lambda t: inside(mp.sin(t)) if mp.sin(m) > c else t / 3
    )
    return integral(f"if(sin(t) > {c}, {text}, 1/3)", parts, between(rng, -9, 9), initial=1)


def further_functions(rng: Random) -> Case:
    c, n = size(rng, -40, 0), rng.randint(0, 4)
    text, antiderivative, start = rng.choice(
        [
            (f"expm1({c}*t)/{c}", lambda t: (mp.expm1(c * t) / c - t) / c, 0),
            (f"log1p({c}*t)/{c}", lambda t: ((1 + c * t) * mp.log1p(c * t) / c - t) / c, 0),
            ("erfc(t)", lambda t: t * mp.erfc(t) - mp.exp(-t * t) / mp.sqrt(mp.pi), rng.randint(-3, 12)),
            ("t/hypot(t, 3)", lambda t: mp.hypot(t, 3), 0),
            (f"besselj({n - 1}, t) - besselj({n + 1}, t)", lambda t: 2 * mp.besselj(n, t), rng.choice([0, -2, 1, 30])),
            (f"gamma({c})*t/factorial({n})", lambda t: mp.gamma(c) * t * t / 2 / mp.factorial(n), 0),
            ("diff(t*exp(sin(t)), t)", lambda t: t * mp.exp(mp.sin(t)), 0),
        ]
    )
    return integral(text, antiderivative, f"{start} + {between(rng, 0.5, 5)}", start)


def tabulated_input(rng: Random) -> Case:
    count, kind = rng.randint(2, 12), rng.choice(["hold", "linear", "spline"])
    xs = [Constant(f"{k}/10") for k in sorted(rng.sample(range(-20, 50), count))]
    ys = [signed(rng) for _ in xs]
    gaps = [b - a for a, b in zip(xs, xs[1:], strict=False)]
    matrix, right = mp.eye(count), mp.zeros(count, 1)
    for k in range(1, count - 1 if kind == "spline" else 1):
        matrix[k, k - 1], matrix[k, k], matrix[k, k + 1] = gaps[k - 1], 2 * (gaps[k - 1] + gaps[k]), gaps[k]
        right[k] = 6 * ((ys[k + 1] - ys[k]) / gaps[k] - (ys[k] - ys[k - 1]) / gaps[k - 1])
    bends = mp.lu_solve(matrix, right)

    def piece(middle: mpf):
        k = sum(x <= middle for x in xs) - 1
        if kind == "hold" or k in (-1, count - 1):
            return lambda t: ys[max(k, 0)] * t
        h = gaps[k]

        def end(j: int, u: mpf) -> mpf:
            return bends[j] * u**4 / (24 * h) + (ys[j] / h - bends[j] * h / 6) * u**2 / 2

        return lambda t: end(k + 1, t - xs[k]) - end(k, xs[k + 1] - t)

    lists = (", ".join(f'"{number}"' for number in numbers) for numbers in (xs, ys))
    toml = 'equations.y = "f(t)"\ninitial.y = 100\n[tables.f]\nx = [{}]\ny = [{}]\n'.format(*lists)
    return integral("", piecewise(xs, piece), between(rng, -3, 6), initial=100, toml=f'{toml}interpolation = "{kind}"')


def sticking(rng: Random) -> Case:
    """It rests from when it first reaches zero until the push exceeds the friction."""
    first, release = between(rng, 0.1, 0.4), between(rng, 2, 4)
    stuck = release - mp.sqrt(release**2 - 2 * release * first)

    def solution(t: mpf) -> list[mpf]:
        return [first + t * t / (2 * release) - t if t < stuck else max(t - release, 0) ** 2 / (2 * release)]

    force = rng.choice(["-sign(w)", "+ sign(-w)", "+ if(w > 0, -1, 1)", "+ 1 - 2*heaviside(3*w)"])
    return Case({"w": f"t/{release} {force}"}, {"w": first}, f"{release} + {between(rng, 0.5, 2)}", solution)
