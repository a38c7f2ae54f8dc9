"""Problems in a notation that Python, C++ and ulpine all read."""

import math
from dataclasses import dataclass, field

from user_programs import PROTON_START


@dataclass(frozen=True)
class Problem:
    name: str
    equations: dict  # positions first, then their velocities, if it has those
    start: tuple
    unit: float  # about a radian of its motion
    parameters: dict = field(default_factory=dict)
    splits: bool = False  # x'' = f(t, x)
    growth: str = ""  # what to call exponential growth of its errors
    most_units: float = 100
    scenario: str = ""  # of a particle
    magnetic: tuple = ()

    def toml(self):
        if self.scenario:
            return self.scenario
        tables = {
            "equations": self.equations,
            "initial": dict(zip(self.equations, self.start, strict=True)),
            "parameters": self.parameters,
        }
        return "".join(
            f"[{name}]\n" + "".join(f'{k} = "{v}"\n' for k, v in rows.items()) for name, rows in tables.items()
        )

    def function(self, values):
        code = compile(f"({', '.join(self.equations.values())},)", self.name, "eval")
        names = {
            "T": float,
            "sin": math.sin,
            "cos": math.cos,
            "sqrt": math.sqrt,
            **dict(zip(self.parameters, values, strict=True)),
        }
        return lambda t, y: eval(code, names, {"t": t, **dict(zip(self.equations, y, strict=True))})


def particle(name, kind, position, velocity, magnetic, unit):
    """`B0` scales the field, and `share` its y part."""
    bx, by, bz = magnetic = tuple(f"B0*{'share*' * (i == 1)}({part})" for i, part in enumerate(magnetic))
    force = {"vx": f"vy*{bz} - vz*{by}", "vy": f"vz*{bx} - vx*{bz}", "vz": f"vx*{by} - vy*{bx}"}
    scenario = (
        f'[particle]\nspecies = "proton"\nposition = {list(position)}\nvelocity = {list(velocity)}\n'
        f'[field]\nB0 = "1 T"\nlength = "1 m"\n{kind}\n'
    )
    equations = {"x": "vx", "y": "vy", "z": "vz", **force}
    start = tuple(map(str, position + velocity))
    return Problem(name, equations, start, unit, {"B0": "1", "share": "1"}, scenario=scenario, magnetic=magnetic)


R2 = "(x*x + y*y + z*z)"
R5 = f"({R2}*{R2}*sqrt{R2})"
R3 = "((x*x + y*y)*sqrt(x*x + y*y))"
SPEED = round(float(PROTON_START[4]), 4)
PROBLEMS = [
    Problem("oscillator", {"x": "v", "v": "-k*x"}, ("1", "0.3"), 0.8, {"k": "1.5"}, splits=True),
    Problem("pendulum", {"x": "v", "v": "-g*sin(x)"}, ("2", "0"), 0.3, {"g": "9.81"}, splits=True),
    Problem("driven", {"x": "v", "v": "cos(w*t) - d*v - x - x*x*x/10"}, ("0.5", "0"), 0.7, {"w": "1.3", "d": "0.2"}),
    Problem(
        "kepler",
        {"x": "vx", "y": "vy", "vx": f"-mu*x/{R3}", "vy": f"-mu*y/{R3}"},
        ("0.6", "0", "0", "1.5"),
        0.25,
        {"mu": "1"},
        splits=True,
    ),
    Problem(
        "henon_heiles",
        {"x": "vx", "y": "vy", "vx": "-x - 2*a*x*y", "vy": "-y - a*(x*x - y*y)"},
        ("0.1", "0.2", "0.25", "0"),
        0.8,
        {"a": "1"},
        splits=True,
    ),
    Problem(
        "lorenz",
        {"x": "sigma*(y - x)", "y": "x*(rho - z) - y", "z": "x*y - beta*z"},
        ("-15.8", "-17.48", "35.64"),
        0.05,
        {"sigma": "10", "rho": "28", "beta": "2.7"},
        growth="chaos",
        most_units=1500,
    ),
    Problem("van_der_pol", {"x": "v", "v": "mu*(1 - x*x)*v - x"}, ("2", "0"), 0.3, {"mu": "1.5"}),
    Problem("lotka", {"u": "a*u - u*w", "w": "u*w - b*w"}, ("1.2", "0.7"), 0.4, {"a": "1.1", "b": "0.4"}),
    Problem("logistic", {"y": "r*y*(1 - y)"}, ("0.05",), 0.5, {"r": "0.9"}, most_units=20),
    Problem("decay", {"y": "-k*y"}, ("1",), 0.5, {"k": "0.7"}, most_units=20),
    Problem("unstable", {"y": "k*(y - sin(t)) + cos(t)"}, ("0",), 0.4, {"k": "1"}, growth="instability"),
    particle(
        "dipole",
        'type = "dipole"',
        (3, 0, 0),
        (0, SPEED, 2 * SPEED),
        (f"-3*x*z/{R5}", f"-3*y*z/{R5}", f"({R2} - 3*z*z)/{R5}"),
        20,
    ),
    particle("slanted", 'type = "custom"\nBy = 0.25\nBz = 1', (0, 0, 0), (0.3, 0, 0.1), ("T(0)", "T(1)/4", "T(1)"), 1),
]
