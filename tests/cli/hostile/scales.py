"""Extreme scales of the state and of time."""

from random import Random

from mpmath import mp

from .case import Case, Event, between, integral, signed, size, value


def scaled_logistic(rng: Random) -> Case:
    top, rate, part = signed(rng, -2000, 2000), signed(rng, -500, 500), between(rng, 0.05, 0.95)
    return Case(
        {"y": f"{rate}*y*(1 - y/{top})"},
        {"y": f"{part}*{top}"},
        f"{between(rng, 0.5, 6)}/{rate}",
        lambda t: [top / (1 + (1 / part - 1) * mp.exp(-rate * t))],
    )


def lopsided_oscillator(rng: Random) -> Case:
    k = size(rng, -700, 700)
    equations = {"x": f"{k}*v", "v": f"-x/{k}"}
    return Case(equations, {"x": 1, "v": 0}, between(rng, -9, 9), lambda t: [mp.cos(t), -mp.sin(t) / k])


def tiny_beside_huge(rng: Random) -> Case:
    """The small variable is the fast one, so a step chosen for the large one is too long."""
    big, small, k = size(rng, 20, 400), size(rng, -400, -20), between(rng, 2, 12)
    return Case(
        {"x": "x/100", "y": f"{k}*cos({k}*t)*y"},
        {"x": big, "y": small},
        between(rng, 0.5, 1.5),
        lambda t: [big * mp.exp(t / 100), small * mp.exp(mp.sin(k * t))],
    )


def tiny_span(rng: Random) -> Case:
    return Case(
        {"x": "v", "v": "1 - x"},
        {"x": 0, "v": 0},
        signed(rng, -400, -10),
        lambda t: [2 * mp.sin(t / 2) ** 2, mp.sin(t)],
    )


def many_decades(rng: Random) -> Case:
    p = between(rng, -3, 3)
    return Case({"y": f"{p}*y/t"}, {"y": 1}, size(rng, -9, 9), lambda t: [t**p], start=1)


def huge_start(rng: Random) -> Case:
    start, c = signed(rng, 8, 80), between(rng, 0.1, 0.9)
    f, area = rng.choice(
        [
            (f"abs(t - {start} - {c})", f"(t - {start} - {c})*abs(t - {start} - {c})/2"),
            (f"1/(1 + (t - {start})^2)", f"atan(t - {start})"),
            ("sin(pi*t)", "-cos(pi*t)/pi"),
            ("1/t", "log(abs(t))"),
        ]
    )
    return integral(f, lambda t: value(area, t=t), f"{start} + {between(rng, -3, 3)}", start)


def event_after_a_huge_start(rng: Random) -> Case:
    start, level = signed(rng, 8, 60), between(rng, 1.1, 7)
    event = Event(f"y - {level}", [start + mp.log(level)], stop=rng.random() < 0.5)
    return Case({"y": "y"}, {"y": 1}, f"{start} + 2", lambda t: [mp.exp(t - start)], start, [event])


def huge_angle(rng: Random) -> Case:
    angle = signed(rng, 8, 80)
    return Case(
        {"x": 1, "y": "cos(x)"},
        {"x": angle, "y": 0},
        between(rng, 1, 6),
        lambda t: [angle + t, mp.sin(angle + t) - mp.sin(angle)],
    )


def growth_past_any_double(rng: Random) -> Case:
    rate = signed(rng, 2, 4)
    f = f"{rate}*exp({rate}*x)"
    start = between(rng, 8, 9)
    return Case(
        {"x": 1, "y": f},
        {"x": start, "y": 0},
        f"{between(rng, 1, 9)}/{rate}",
        lambda t: [start + t, mp.exp(rate * start) * mp.expm1(rate * t)],
    )
