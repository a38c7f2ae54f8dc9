"""Problems with no unique solution up to `until`. What is printed before the limit must still be right."""

from random import Random

from mpmath import mp

from .case import Case, between, integral, size


def blow_up(rng: Random) -> Case:
    f, y0, solution = rng.choice(
        [
            ("y^2", 1, lambda t: [1 / (1 - t)]),
            ("exp(y)", 0, lambda t: [-mp.log(1 - t)]),
            ("-1/(2*y)", 1, lambda t: [mp.sqrt(1 - t)]),
        ]
    )
    return Case({"y": f}, {"y": y0}, f"1 + {size(rng, -20, 0)}", solution, limit=mp.one)


def faint_pole(rng: Random) -> Case:
    c, weight = between(rng, 0.5, 2), size(rng, -70, -5)
    return integral(f"1 + {weight}/(t - {c})^2", lambda t: t - weight / (t - c), 3, limit=c)


def cancelled_domain(rng: Random) -> Case:
    """The outer function undoes the inner one, whose argument leaves its domain for a moment."""
    c, d = between(rng, 1, 2), size(rng, -10, -1)
    f = rng.choice(["sqrt({})^2", "exp(log({}))", "1 - sin(asin(1 - ({})/9))*9 + 8", "cosh(acosh(1 + {})) - 1"])
    return integral(f.format(f"(t - {c})^2 - {d}^2"), lambda t: (t - c) ** 3 / 3 - d * d * t, 3, limit=c - d)


def faint_term_leaves_its_domain(rng: Random) -> Case:
    c, weight = between(rng, 0.5, 2), size(rng, -90, -10)
    return integral(f"1 + {weight}*sqrt({c} - t)", lambda t: t - 2 * weight * (c - t) ** 1.5 / 3, 3, limit=c)


def not_unique(rng: Random) -> Case:
    c = between(rng, 0.5, 2)
    f, y0, power = rng.choice([("3*cbrt(y)^2", f"-{c}^3", 3), ("2*sqrt(abs(y))", f"-{c}^2", 2)])
    return Case({"y": f}, {"y": y0}, 3, lambda t: [-((c - t) ** power)], limit=c)


def not_unique_from_the_start(rng: Random) -> Case:
    f = rng.choice(["sqrt(y)", "cbrt(y)", "abs(y)^0.75"])
    return Case({"y": f}, {"y": 0}, between(rng, 0.5, 3), lambda t: [0], limit=mp.zero)
