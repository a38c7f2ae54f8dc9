"""Kinks and jumps, in time and in the state."""

from random import Random

from mpmath import mp

from .case import Case, Constant, between, clamp, integral, periodic, piecewise, rectified, signed, size, value


def nested_lines(rng: Random) -> Case:
    lines = [(Constant(f"{slope}"), between(rng, -2, 2)) for slope in rng.sample(range(-4, 5), 4)]
    shape = rng.choice(
        ["max(min({}, {}), min({}, {}))", "min({}, max({}, min({}, {})))", "max({}, max({}, max({}, {})))"]
    )
    f = shape.format(*(f"{a}*t + {b}" for a, b in lines))
    crossings = [(d - b) / (a - c) for a, b in lines for c, d in lines if a > c]

    def piece(middle):
        height = value(f, t=middle)
        a, b = min(lines, key=lambda line: abs(line[0] * middle + line[1] - height))
        return lambda t: a * t * t / 2 + b * t

    return integral(f, piecewise(crossings, piece), between(rng, 1, 3), between(rng, -3, -1))


def nested_abs(rng: Random) -> Case:
    c, d = between(rng, 1, 2), size(rng, -15, -1)
    area = rectified(lambda t: abs(t - c) - d, lambda t: (t - c) * abs(t - c) / 2 - d * t, [c - d, c, c + d])
    return integral(f"abs(abs(t - {c}) - {d})", area, between(rng, 3, 4), marks=[c])


def clipped_sine(rng: Random) -> Case:
    top = Constant(f"1 - {size(rng, -14, -1)}")
    rise = mp.asin(top)

    def piece(middle):
        return (lambda t: mp.sign(mp.sin(middle)) * top * t) if abs(mp.sin(middle)) > top else (lambda t: -mp.cos(t))

    area = piecewise(periodic(rise, mp.pi - rise, -rise, rise - mp.pi), piece)
    return integral(f"max(-{top}, min(sin(t), {top}))", area, between(rng, -9, 9))


def brief_square_wave(rng: Random) -> Case:
    level = Constant(f"1 - {size(rng, -24, -1)}")
    area = piecewise(periodic(mp.acos(level), -mp.acos(level)), lambda m: lambda t: mp.sign(mp.cos(m) - level) * t)
    return integral(f"sign(cos(t) - {level})", area, between(rng, 7.9, 14), 1.5)


def sign_of_zero(rng: Random) -> Case:
    c, n = between(rng, 0.5, 2), rng.randint(2, 300)
    f, area = rng.choice(
        [
            (f"sign(max(0, t - {c}))", lambda t: max(t, c)),
            (f"sign(min(0, t - {c}))", lambda t: -min(t, c)),
            (f"sign(-t^{n})", lambda t: -t),
            (f"sign((t - {c})^2)", lambda t: t),
            (f"sign((t - {c})^3)", lambda t: abs(t - c)),
            ("1 + sign(0*t)", lambda t: t),
        ]
    )
    return integral(f, area, 3)


def kink_at_an_end(rng: Random) -> Case:
    c = Constant(rng.choice(["1/3", "0.1", "pi/4", "0.5"]))
    f, area = rng.choice([("abs", lambda t: (t - c) * abs(t - c) / 2), ("sign", lambda t: abs(t - c))])
    ends = [f"{c} + {rng.choice([0, signed(rng, -50, -5)])}", f"{c} + {signed(rng, -1, 0)}"]
    return integral(f"{f}(t - {c})", area, *rng.sample(ends, 2))


def kink_of_high_order(rng: Random) -> Case:
    c, n = between(rng, 0.5, 1.5), rng.randint(2, 60)
    f = f"1 + abs(t - {c})*(t - {c})^{n}"
    return integral(f, lambda t: t + abs(t - c) * (t - c) ** (n + 1) / (n + 2), between(rng, 1.6, 2.5))


def jump_in_the_state(rng: Random) -> Case:
    level, k = between(rng, 1.5, 4), size(rng, -8, 0)
    crossing = mp.log(level)
    return Case(
        {"y": f"y*(1 + {k} + ({k} - 1)*sign(y - {level}))/2"},
        {"y": 1},
        between(rng, 1.5, 3),
        lambda t: [mp.exp(min(t, crossing) + k * max(0, t - crossing))],
        marks=[f"log({level})"],
    )


def saturated_growth(rng: Random) -> Case:
    y0 = size(rng, -6, -1)
    crossing = -mp.log(y0)
    until = f"-log({y0}) + {signed(rng, -30, -4)}"
    return Case({"y": "min(y, 1)"}, {"y": y0}, until, lambda t: [y0 * mp.exp(t) if t < crossing else 1 + t - crossing])


def relay_oscillator(rng: Random) -> Case:
    quarter = between(rng, 0.5, 2)

    def solution(t):
        half = mp.nint(t / (2 * quarter))
        side, s = (-1) ** int(half), t - 2 * quarter * half
        return [side * (quarter**2 - s * s) / 2, -side * s]

    return Case({"x": "v", "v": "-sign(x)"}, {"x": f"{quarter}^2/2", "v": 0}, between(rng, -9, 9), solution)


def throw_with_drag(rng: Random) -> Case:
    speed = size(rng, -6, 1)
    top = mp.atan(speed)

    def solution(t):
        if t < top:
            return [mp.log(mp.cos(top - t) / mp.cos(top)), mp.tan(top - t)]
        return [-mp.log(mp.cos(top) * mp.cosh(t - top)), -mp.tanh(t - top)]

    return Case({"h": "v", "v": "-1 - v*abs(v)"}, {"h": 0, "v": speed}, between(rng, 1.6, 4), solution)


def stiff_wall(rng: Random) -> Case:
    w = size(rng, 0, 8)

    def solution(t):
        phase = w * clamp(t - 1, 0, mp.pi / w)
        return [max(1 - t, 0) - mp.sin(phase) / w + max(t - 1 - mp.pi / w, 0), -mp.cos(phase)]

    return Case({"x": "v", "v": f"{w}^2*max(0, -x)"}, {"x": 1, "v": -1}, between(rng, 1.1, 5), solution)
