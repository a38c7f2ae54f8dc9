"""Problems with a mode that decays far faster than the solution changes."""

from random import Random

from mpmath import mp, mpf

from .case import Case, between, size


def stiff_relaxation(rng: Random) -> Case:
    """Prothero and Robinson's problem, with a nonlinear restoring term."""
    rate, offset = size(rng, 5, 11), between(rng, 0.1, 1)

    def solution(t: mpf) -> list[mpf]:
        return [2 + mp.sin(t) + 1 / ((1 / offset + 1) * mp.exp(rate * t) - 1)]

    gap = "(y - 2 - sin(t))"
    return Case({"y": f"cos(t) - {rate}*{gap}*(1 + {gap})"}, {"y": f"2 + {offset}"}, between(rng, 1, 6), solution)
