"""Starts at regular singular points."""

from random import Random

from mpmath import mp, mpf

from .case import Case, Constant, between, integral, size


def lane_emden(rng: Random) -> Case:
    start = Constant(rng.choice(["0", "0", "1/3", "-7"]))
    r = f"(t - {start})"

    def linear(s: mpf) -> list[mpf]:
        return [mp.sinc(s), -s * mp.hyp0f1(mpf(5) / 2, -s * s / 4) / 3]

    def quintic(s: mpf) -> list[mpf]:
        return [(1 + s * s / 3) ** -0.5, -s / 3 * (1 + s * s / 3) ** -1.5]

    power, exact = rng.choice([(1, linear), (5, quintic)])
    text = f"-2*v/{r} - y^{power}"
    if rng.random() < 0.3:
        text = f"if(t == {start}, -1/3, {text})"
    return Case(
        {"y": "v", "v": text},
        {"y": 1, "v": 0},
        f"{start} + {between(rng, -6, 6)} + 1e-4",
        lambda t: exact(t - start),
        start,
    )


def bessel_from_zero(rng: Random) -> Case:
    n, k = rng.randint(0, 1), size(rng, -8, 8)

    def solution(t: mpf) -> list[mpf]:
        return [mp.besselj(n, k * t), k * mp.besselj(n, k * t, 1)]

    initial = {"y": 0, "v": f"{k}/2"} if n else {"y": 1, "v": 0}
    return Case({"y": "v", "v": f"-v/t - ({k}^2 - {n}/t^2)*y"}, initial, f"{between(rng, 0.1, 8)}/{k}", solution)


def strong_pole_at_the_start(rng: Random) -> Case:
    b = between(rng, 0.1, 9)
    return Case({"y": f"({b}*(exp(t) - y))/t"}, {"y": 1}, between(rng, -4, 4), lambda t: [mp.hyp1f1(b, b + 1, t)])


def removable_pole_at_the_start(rng: Random) -> Case:
    text, antiderivative = rng.choice(
        [("sin(t)/t", mp.si), ("log(1 + t)/t", lambda t: -mp.polylog(2, -t).real), ("sinh(t)/t", mp.shi)]
    )
    return integral(text, antiderivative, between(rng, 0.05, 0.6))
