"""Indices, complex variables, other forms of equations, and sensitivities."""

from fractions import Fraction
from random import Random

from mpmath import mp, mpf

from .case import Case, Event, between, signed, size


def indexed_chain(rng: Random) -> Case:
    n, mode = rng.randint(2, 7), rng.randint(1, 2)
    rate = -4 * mp.sin(mp.pi * mode / (2 * n + 2)) ** 2
    neighbours = "sum(j = 1:n, if(abs(j - i) == 1, u[j], 0)) + ((i == 1) + (i == n))*u[0]"
    right = rng.choice(["u[i-1] - 2*u[i] + u[i+1]", neighbours + " - 2*u[i]"])
    toml = f"""parameters.n = {n}
        ranges.i = "1:n"
        equations."u[i]" = "{right} + 1/3"
        definitions = {{ "u[0]" = "1 + t/3", "u[n+1]" = "u[0]" }}
        initial."u[i]" = "1 + sin({mode}*pi*i/(n + 1))"
    """

    def solution(t: mpf) -> list[mpf]:
        return [1 + t / 3 + mp.exp(rate * t) * mp.sin(mode * mp.pi * i / (n + 1)) for i in range(1, n + 1)]

    return Case({}, {f"u[{i}]": 0 for i in range(1, n + 1)}, between(rng, -3, 5), solution, toml=toml)


def complex_variable(rng: Random) -> Case:
    a, b = between(rng, -1, 1), signed(rng, -30, 0)
    first = mp.mpc(a, b)
    left, right, exact = rng.choice(
        [
            ("z", "1j*z^2", lambda t: first / (1 - 1j * first * t)),
            ("1i*z'", "abs(z)^2*z", lambda t: first * mp.expj(-(abs(first) ** 2) * t)),
            ("z", "exp(2j*t)*z", lambda t: first * mp.exp((mp.expj(2 * t) - 1) / 2j)),
            (
                "z",
                "cos(t + 1j)/(2 - 1j) + conj(z) - re(z) + 1j*im(z)",
                lambda t: first + (mp.sin(t + 1j) - mp.sin(1j)) / (2 - 1j),
            ),
        ]
    )
    toml = f'equations."{left}" = "{right}"\ninitial.z = "{a} + {b}*1j"'
    until = between(rng, 0.01, 0.09) if "z^2" in right else between(rng, -0.5, 0.5)
    return Case({}, {"z.re": a, "z.im": b}, until, lambda t: [exact(t).real, exact(t).imag], toml=toml)


def terms_on_the_left(rng: Random) -> Case:
    m, start = size(rng, -30, 30), between(rng, -2, 2)
    left = rng.choice([f"{m}*(y'' + y)", f"{m}*d2y/dx2 + {m}*y", f"(y + d^2y/dx^2)*exp(x)*{m}"])
    toml = f'equations."{left}" = 0\ninitial = {{ "y({start})" = 1, "y\'({start})" = 0 }}'
    return Case(
        {}, {"y": 1, "y'": 0}, between(rng, -9, 9), lambda t: [mp.cos(t - start), -mp.sin(t - start)], start, toml=toml
    )


def sensitivity_of_a_logistic(rng: Random) -> Case:
    k, first = between(rng, 0.2, 3), size(rng, -20, -1)

    def solution(t: mpf) -> list[mpf]:
        y = 1 / (1 + (1 / first - 1) * mp.exp(-k * t))
        return [y, t * y * (1 - y), y * (1 - y) / (first * (1 - first))]

    toml = f'equations.y = "k*y*(1 - y)"\nparameters.k = "{k}"\ninitial.y = "{first}"'
    return Case(
        {}, dict.fromkeys(["y", "dy/dk", "dy/dy"]), between(rng, -5, 30), solution, toml=toml, sensitivity="k,y"
    )


def sensitivity_through_a_jump(rng: Random) -> Case:
    """The rate changes from k to 3 where y reaches c."""
    k, c = between(rng, 0.5, 2), between(rng, 1.5, 4)
    reached = mp.log(c) / k

    def early(t: mpf) -> list[mpf]:
        return [mp.exp(k * t), t * mp.exp(k * t), 0]

    def solution(t: mpf) -> list[mpf]:
        y = c * mp.exp(3 * (t - reached))
        return early(t) if t < reached else [y, 3 * y * reached / k, y / c * (1 - 3 / k)]

    toml = f'equations.y = "if(y < c, k, 3)*y"\nparameters = {{ k = "{k}", c = "{c}" }}\ninitial.y = 1'
    event = Event(f"y - {Fraction(c.text)} rises", [reached], before=early)
    return Case(
        {},
        dict.fromkeys(["y", "dy/dk", "dy/dc"]),
        between(rng, 1, 4),
        solution,
        events=[event],
        toml=toml,
        sensitivity="k,c",
    )
