"""What a kind returns, and the numbers that it is made from."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from random import Random

from mpmath import mp, mpf


def cbrt(x: mpf) -> mpf:
    return mp.sign(x) * mp.cbrt(abs(x))


_SAME_IN_MPMATH = "pi sqrt exp log ln log10 erf sin cos tan sec csc cot asin acos atan atan2 sign"
_FURTHER = "floor ceil hypot expm1 log1p erfc besselj gamma factorial diff"
_HYPERBOLIC = "sinh cosh tanh sech csch coth asinh acosh atanh"
NAMES = {name: getattr(mp, name) for name in f"{_SAME_IN_MPMATH} {_HYPERBOLIC}".split()}
NAMES |= {f"arc{name}": NAMES[f"a{name}"] for name in ("sin", "cos", "tan")}
NAMES |= {"cbrt": cbrt, "log2": lambda x: mp.log(x, 2), "pow": pow, "abs": abs, "min": min, "max": max}
NAMES |= {name: getattr(mp, name) for name in _FURTHER.split()}
NAMES |= {"mod": lambda a, b: a % b, "heaviside": lambda x: (1 + mp.sign(x)) / 2}
NAMES |= {"choose": lambda condition, a, b: a if condition else b}


def value(text: object, **variables: mpf) -> mpf:
    """An expression of ulpine's language, evaluated by mpmath."""
    source = re.sub(r"(?<![\w.])\d+\.?\d*(e-?\d+)?", r"mpf('\g<0>')", f"{text}").replace("^", "**")
    source = re.sub(r"diff\((.*), t\)", r"diff(lambda t: \1, t)", source.replace("if(", "choose("))
    return +eval(source, {"mpf": mpf, **NAMES}, variables)


class Constant(mpf):
    """A number in arithmetic, and its exact text in an f-string."""

    def __new__(cls, text: str) -> "Constant":
        self = super().__new__(cls, value(text))
        self.text = text if re.fullmatch(r"[\d.]+(e-?\d+)?", text) else f"({text})"
        return self

    def __format__(self, _: str) -> str:
        return self.text


def size(rng: Random, low: int = 0, high: int | None = None) -> Constant:
    """From 1e`low` to 9.99e`high`."""
    return Constant(f"{rng.randint(100, 999) / 100}e{rng.randint(low, low if high is None else high)}")


def signed(rng: Random, low: int = 0, high: int | None = None) -> Constant:
    return Constant(f"{rng.choice(['', '-'])}{size(rng, low, high)}")


def between(rng: Random, low: float, high: float) -> Constant:
    return Constant(f"{rng.uniform(low, high):.3f}")


@dataclass
class Event:
    when: str
    times: Sequence[mpf]  # in any order; those outside the span are ignored
    direction: str = "any"
    stop: bool = False
    before: Callable[[mpf], Sequence[mpf]] | None = None  # the state that it meets, if it sets another


@dataclass
class Case:
    """Equations, starting values and times are anything that an f-string turns into ulpine's language."""

    equations: dict[str, object]
    initial: dict[str, object]
    until: object
    solution: Callable[[mpf], Sequence[mpf]]  # in the order of `initial`
    start: object = 0
    events: Sequence[Event] = ()
    marks: Sequence[object] = ()  # times at which a row is hard to get right
    limit: mpf | None = None  # no unique solution goes past this time, so the problem must be refused
    particle: dict[str, str] = field(default_factory=dict)  # scenario keys, which are sent in place of the equations
    sensitivity: str = ""  # then `initial` also names the derivatives
    toml: str = ""  # a whole scenario but for its end, which is sent in place of the equations and events


def integral(
    integrand: str,
    antiderivative: Callable[[mpf], mpf],
    until: object,
    start: object = 0,
    initial: object = 0,
    **more: object,
) -> Case:
    """y' = integrand, with an antiderivative that is continuous over the span."""
    y0, at_start = value(initial), antiderivative(value(start))
    return Case({"y": integrand}, {"y": initial}, until, lambda t: [antiderivative(t) - at_start + y0], start, **more)


def piecewise(breaks: Sequence[mpf], piece: Callable[[mpf], Callable[[mpf], mpf]]) -> Callable[[mpf], mpf]:
    """The integral from 0. `piece(t)` is an antiderivative that holds between the breaks on either side of t."""

    def antiderivative(t: mpf) -> mpf:
        low, high = sorted([mpf(0), t])
        ends = [low, *sorted(time for time in breaks if low < time < high), high]
        parts = [(piece((a + b) / 2), a, b) for a, b in zip(ends, ends[1:], strict=False)]
        return mp.sign(t) * sum(part(b) - part(a) for part, a, b in parts)

    return antiderivative


def rectified(function: Callable, antiderivative: Callable, zeros: Sequence[mpf]) -> Callable[[mpf], mpf]:
    """The integral of |function| from 0."""
    return piecewise(zeros, lambda middle: lambda t: mp.sign(function(middle)) * antiderivative(t))


def periodic(*phases: mpf) -> list[mpf]:
    """These times, repeated every 2 pi from about -25 to 25."""
    return [phase + 2 * mp.pi * turn for phase in phases for turn in range(-4, 5)]


def clamp(x: mpf, low: mpf, high: mpf) -> mpf:
    return mpf(min(max(x, low), high))
