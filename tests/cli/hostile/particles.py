"""A charged particle in uniform fields, with B along z."""

from random import Random

from mpmath import mp

from .case import Case, Event, between, periodic, signed, size

NAMES = ["x", "y", "z", "vx", "vy", "vz"]


def _gyration(rng: Random, velocity: list, until: object, electric: list | None = None, **more: object) -> Case:
    """Without E, relativity changes nothing in normalised units. With E it is switched off."""
    species, q = rng.choice([("proton", 1), ("electron", -1), ("alpha", 1), ("positron", 1)])
    position = [rng.choice([0, signed(rng, -20, 20)]) for _ in range(3)]
    ex, ey, ez = electric or (0, 0, 0)
    keys = {"particle.species": species, "field.B0": "1e-5 T", "field.type": "custom" if electric else "uniform"}
    for key, vector in (("position", position), ("velocity", velocity)):
        keys[f"particle.{key}"] = "[" + ", ".join(f'"{part}"' for part in vector) + "]"
    if electric:
        keys |= {"particle.relativistic": "false", "field.Bz": "1"}
        keys |= {f"field.E{axis}": f"{part}" for axis, part in zip("xyz", electric, strict=True)}

    def solution(t):
        drift = mp.mpc(ey, -ex)
        circling, turn = mp.mpc(*velocity[:2]) - drift, mp.expj(-q * t)
        shift, v = drift * t + circling * (turn - 1) * mp.mpc(0, q), drift + circling * turn
        z = position[2] + velocity[2] * t + q * ez * t * t / 2
        return [position[0] + shift.real, position[1] + shift.imag, z, v.real, v.imag, velocity[2] + q * ez * t]

    forces = [f"{q}*({ex} + vy)", f"{q}*({ey} - vx)", f"{q}*{ez}"]
    equations = dict(zip(NAMES, NAMES[3:] + forces, strict=True))
    return Case(equations, dict(zip(NAMES, position + velocity, strict=True)), until, solution, particle=keys, **more)


def helix(rng: Random) -> Case:
    return _gyration(rng, [signed(rng, -25, 2) for _ in range(3)], between(rng, -20, 20))


def nearly_whole_gyrations(rng: Random) -> Case:
    until = f"{rng.randint(1, 8)}*pi/2 + {rng.choice([0, signed(rng, -40, -3), signed(rng, -15, -3)])}"
    return _gyration(rng, [size(rng, -3, 1), 0, 0], until)


def gyration_with_events(rng: Random) -> Case:
    event = Event("vx", periodic(mp.pi / 2, -mp.pi / 2), stop=rng.random() < 0.3)
    return _gyration(rng, [signed(rng, -9, 1), 0, signed(rng)], between(rng, -10, 10), events=[event])


def crossed_fields(rng: Random) -> Case:
    velocity, electric = ([signed(rng, -12, 0) for _ in range(3)] for _ in range(2))
    return _gyration(rng, velocity, between(rng, -12, 12), electric)


def nearly_pure_drift(rng: Random) -> Case:
    e = signed(rng, -3, 0)
    return _gyration(rng, [e, signed(rng, -50, -5), 0], between(rng, 1, 12), [0, e, 0])


def cusp_of_a_cycloid(rng: Random) -> Case:
    return _gyration(rng, [0, 0, 1], f"2*pi + {signed(rng, -20, -2)}", [signed(rng, -3, 0), 0, 0])
