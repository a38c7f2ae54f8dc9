"""The benchmark's problems, in the syntax of scenario files."""

import random
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction


@dataclass(frozen=True)
class Problem:
    equations: dict[str, str]
    start: list[float]
    span: int  # some hundreds of Taylor steps, short enough that chaos leaves digits to compare
    rk4_step: str = "0.001"
    definitions: dict[str, str] = field(default_factory=dict)
    built_in: dict[str, str] | None = None  # the keys of the same problem as a particle
    guard: str = ""  # an event function that has no zero on the orbit
    section: str = ""  # and one that has two in each turn

    def nearby_start(self, index: int) -> list[str]:
        """A start within 0.1% of the usual one, in numbers that every precision holds exactly."""
        source = random.Random(index)
        moved = (value * (1 + source.uniform(-1e-3, 1e-3)) for value in self.start)
        return [format(Decimal(float(Fraction(round(value * 2**40), 2**40))), "f") for value in moved]

    def scenario(self, settings: dict[str, str], built_in: bool = False, event: str = "") -> str:
        """As TOML, with `settings` as its [run] table."""
        if built_in and self.built_in:
            particle = {"species": self.built_in["species"], "velocity": "[0, 1, 0]", "position": "[5, 0, 0]"}
            tables = {"particle": particle, "field": {"type": self.built_in["type"], "B0": "1e-9 T"}}
        else:
            start = dict(zip(self.equations, map(str, self.start), strict=True))
            tables = {"definitions": self.definitions, "equations": self.equations, "initial": start}
        lines = []
        for name, table in (tables | {"run": settings}).items():
            lines.append(f"[{name}]")
            lines += [f"{key} = {text}" if text[0] == "[" else f'{key} = "{text}"' for key, text in table.items()]
        return "\n".join([*lines, "[[events]]", f'when = "{event}"'] if event else lines)


MOTION = {"x": "vx", "y": "vy", "z": "vz"}

DIPOLE = Problem(
    MOTION | {"vx": "vy*bz - vz*by", "vy": "vz*bx - vx*bz", "vz": "vx*by - vy*bx"},
    [5, 0, 0, 0, 1.14813202753854e-4, 1.98862300549382e-4],
    span=100_000,
    rk4_step="2",
    definitions={
        "r2": "x^2 + y^2 + z^2",
        "w": "r2^(-5/2)",
        "u": "-3*(z*w)",
        "bx": "x*u",
        "by": "y*u",
        "bz": "(r2 - 3*z^2)*w",
    },
    built_in={"species": "proton", "type": "dipole"},
    guard="r2 - 1",
    section="z",
)

HARRIS = Problem(
    MOTION | {"vx": "-(vy*tanh(y))", "vy": "vx*tanh(y)", "vz": "0"},
    [0, 0.25, 0, 4.60641514069612e-2, 4.60641514069612e-2, 1.74554289365017e-2],
    span=2000,
    rk4_step="0.0625",
    built_in={"species": "electron", "type": "harris"},
    guard="y^2 - 4",
    section="vy",
)

LORENZ = Problem(
    {"x": "10*(y - x)", "y": "x*(28 - z) - y", "z": "x*y - (8/3)*z"},
    [-15.8, -17.48, 35.64],
    span=15,
    rk4_step="0.0005",
    guard="z - 60",
    section="z - 27",
)

# Eccentricity 1/2.
KEPLER = Problem(
    {"x": "vx", "y": "vy", "vx": "-(x*w)", "vy": "-(y*w)"},
    [0.5, 0, 0, 3**0.5],
    span=200,
    rk4_step="0.005",
    definitions={"w": "(x^2 + y^2)^(-3/2)"},
    guard="x^2 + y^2 - 1/100",
    section="y",
)


def pleiades() -> Problem:
    """Seven stars in a plane (Hairer, Norsett and Wanner, Solving ODEs I, section II.10)."""
    stars = [
        (3, 3, 0, 0),
        (3, -3, 0, 0),
        (-1, 2, 0, 0),
        (-3, 0, 0, -1.25),
        (2, 0, 0, 1),
        (-2, -4, 1.75, 0),
        (2, 4, -1.5, 0),
    ]
    definitions: dict[str, str] = {}
    equations: dict[str, str] = {}
    for i in range(7):
        for j in range(i + 1, 7):
            definitions[f"w{i}{j}"] = f"((x{j} - x{i})^2 + (y{j} - y{i})^2)^(-3/2)"
            definitions |= {f"f{axis}{i}{j}": f"({axis}{j} - {axis}{i})*w{i}{j}" for axis in "xy"}
        equations |= {f"{axis}{i}": f"v{axis}{i}" for axis in "xy"}
        for axis in "xy":
            pulls = [f"{j + 1}*f{axis}{i}{j}" for j in range(i + 1, 7)]
            pulls += [f"(-{j + 1})*f{axis}{j}{i}" for j in range(i)]
            equations[f"v{axis}{i}"] = " + ".join(pulls)
    start = [value for star in stars for value in star]
    return Problem(
        equations, start, span=3, rk4_step="0.0002", definitions=definitions, guard="x0 - 10", section="x6 - x0"
    )


def ring(count: int) -> Problem:
    """Lorenz's 1996 model, which has any number of equations."""
    equations = {
        f"x{i}": f"(x{(i + 1) % count} - x{(i - 2) % count})*x{(i - 1) % count} - x{i} + 8" for i in range(count)
    }
    source = random.Random(count)
    return Problem(equations, [source.uniform(-4, 8) for _ in range(count)], span=2)


CLASSICS = {"dipole": DIPOLE, "harris": HARRIS, "lorenz": LORENZ, "kepler": KEPLER, "pleiades": pleiades()}


def problem_named(name: str) -> Problem:
    return ring(int(name.removeprefix("ring"))) if name.startswith("ring") else CLASSICS[name]
