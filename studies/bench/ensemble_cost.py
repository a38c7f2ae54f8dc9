"""What an ensemble from NumPy arrays costs, over its integration alone.

Usage: PYTHONPATH=build/python python3 studies/bench/ensemble_cost.py [MEMBERS [CASE...]]

The cost is the whole call, from the arrays going in to the array of ends coming out, on one thread. The integration
is the time that the same call spent taking steps, in vector lanes. Each case keeps its quickest of three rounds.
"""

import sys
import time
from typing import Any, NamedTuple

import numpy
import ulpine
from numpy.typing import NDArray

MEMBERS = 10_000
MOST_RATIO = 1.2
ROUNDS = 3
JUDGED = "bounce"
LINE = "{:<12}{:<58}{:>7}{:>9}{:>13}{:>9}{:>11}{:>7}  {}"

EARTH_RADIUS = 6378137.0
PROTON_SPEED = 4.3766e6  # m/s, at 100 keV


class Case(NamedTuple):
    description: str
    problem: str
    options: dict[str, Any]


def belt_protons(count: int) -> NDArray[Any]:
    """On the equator from L = 4 to 6, with 50 to 200 keV and pitch angles of 30 to 90 degrees; in m and m/s."""
    random = numpy.random.default_rng(1)
    radius, pitch = random.uniform(4, 6, count) * EARTH_RADIUS, numpy.radians(random.uniform(30, 90, count))
    longitude, phase = random.uniform(0, 2 * numpy.pi, (2, count))
    position = radius * numpy.array([numpy.cos(longitude), numpy.sin(longitude), numpy.zeros(count)])
    across = numpy.sin(pitch) * numpy.array([numpy.cos(phase), numpy.sin(phase)])
    velocity = PROTON_SPEED * numpy.sqrt(random.uniform(0.5, 2, count)) * numpy.vstack([across, numpy.cos(pitch)])
    return numpy.vstack([position, velocity]).T


def cases(count: int) -> dict[str, Case]:
    protons = belt_protons(count)
    si = {"starts": protons, "units": "si"}
    normalised = protons / numpy.repeat([EARTH_RADIUS, 1.906e10], 3)
    pitch = {"pitch": (numpy.linspace(30, 90, count), "deg")}
    rho = {"rho": numpy.linspace(28, 48, count)}
    belt = "dipole-proton"
    return {
        "bounce": Case("belt protons in SI for 30 s, about one bounce", belt, si | {"until": "30 s"}),
        "normalised": Case("the same in normalised units", belt, {"starts": normalised, "until": 90_000}),
        "rows": Case("the first with 20 rows each", belt, si | {"until": "30 s", "samples": 20}),
        "short": Case("the first for 4 s, about 15 gyrations", belt, si | {"until": "4 s"}),
        "pitch": Case("an array of pitch angles, for 30 s", belt, {"vary": pitch, "until": "30 s"}),
        "parameter": Case("Lorenz to t = 100 with an array of rho", "lorenz", {"parameters": rho, "until": 100}),
    }


def measure(case: Case) -> tuple[float, float, float]:
    """The seconds of the call and of its integration, and the steps of all members."""
    began = time.perf_counter()
    result = ulpine.ensemble(case.problem, threads=1, **case.options)
    is_whole = numpy.isfinite(result.final).all() and numpy.isfinite(result.y).all()
    seconds = time.perf_counter() - began
    if not is_whole or set(result.outcome) != {"finished"}:
        sys.exit(f"{case.description}: a member did not finish")
    return seconds, result.seconds, float(result.steps.sum())


def main(count: int = MEMBERS, names: tuple[str, ...] = ()) -> None:
    print(
        LINE.format(
            "ensemble",
            f"{count} members",
            "steps",
            "seconds",
            "integration",
            "ns/step",
            "us/member",
            "ratio",
            "verdict",
        )
    )
    for name, case in cases(count).items():
        if names and name not in names:
            continue
        seconds, alone, steps = min(measure(case) for _ in range(ROUNDS))
        verdict = "" if name != JUDGED else "met" if seconds <= MOST_RATIO * alone else "MISSED"
        times = [
            f"{seconds:.2f}",
            f"{alone:.2f}",
            f"{1e9 * alone / steps:.0f}",
            f"{1e6 * (seconds - alone) / count:.0f}",
        ]
        print(
            LINE.format(name, case.description, round(steps / count), *times, f"{seconds / alone:.2f}", verdict),
            flush=True,
        )


if __name__ == "__main__":
    if len(sys.argv) > 1 and not (sys.argv[1].isdigit() and set(sys.argv[2:]) <= set(cases(1))):
        sys.exit(f"{__doc__}CASE is one of {', '.join(cases(1))}.")
    main(int(sys.argv[1]) if len(sys.argv) > 1 else MEMBERS, tuple(sys.argv[2:]))
