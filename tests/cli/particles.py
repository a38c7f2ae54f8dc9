"""Scenarios of a particle, for the tests of fields."""

from decimal import Decimal

PARTICLE = """
[particle]
species = "proton"
energy = "10 MeV"
pitch = "40 deg"
gyrophase = "25 deg"
position = [3, 1, 0.5]

[field]
B0 = "3.12e-5 T"
length = "1 RE"
"""
DIPOLE = PARTICLE + 'type = "dipole"\n'
CUSTOM = PARTICLE + 'type = "custom"\n'


def sets(*assignments):
    return [word for assignment in assignments for word in ("--set", assignment)]


def distance(state, other):
    """The largest difference in a variable of the first: relative to its vector, or else to itself."""

    def scale(name):
        vector = next((names for names in (("x", "y", "z"), ("vx", "vy", "vz")) if name in names), [name])
        return max(abs(Decimal(state[part])) for part in vector if part in state)

    return max(abs(Decimal(other[name]) - Decimal(value)) / scale(name) for name, value in state.items())
