"""A particle's named quantities, against closed forms."""

import math

import pytest

ORBIT = """
[particle]
species = "proton"
energy = "10 MeV"
pitch = "40 deg"
gyrophase = "25 deg"
position = [3, 1, 0.5]

[field]
type = "dipole"
B0 = "3.12e-5 T"
length = "1 RE"
"""


def sets(*assignments):
    return [word for assignment in assignments for word in ("--set", assignment)]


def at_start(ulpine, problem, expression, *options):
    """A first event, at the time that the expression has as its value."""
    answer = ulpine.json("run", problem, "--stop-when", f"t - 1e-30*({expression})", "--until", 1e-10, *options)
    return float(answer["t"]) * 1e30


def test_the_start_has_the_values_that_were_asked_for(ulpine):
    problem = ulpine.file("orbit.toml", ORBIT)
    assert at_start(ulpine, problem, "pitch") == pytest.approx(math.radians(40), rel=1e-13)
    assert at_start(ulpine, problem, "L") == pytest.approx(10.25**1.5 / 10, rel=1e-13)
    assert at_start(ulpine, problem, "moment*sqrt(Bx^2 + By^2 + Bz^2)/energy") == pytest.approx(
        math.sin(math.radians(40)) ** 2, rel=1e-13
    )
    for relativistic in ("true", "false"):
        for energy in (1e-3, 1e7):
            options = sets(f"particle.relativistic={relativistic}", f"particle.energy={energy} eV")
            assert at_start(ulpine, problem, "kinetic_energy", *options) == pytest.approx(energy, rel=1e-13)


@pytest.mark.parametrize("species", ["proton", "electron"])
def test_the_guiding_centre_moves_at_the_drift_in_crossed_fields(ulpine, species):
    problem = ulpine.file(
        "crossed.toml",
        f"""
        particle = {{ species = "{species}", velocity = [0.3, 0.4, 0.5], relativistic = false }}
        field = {{ type = "custom", B0 = "1 nT", Bz = 2, Ey = 0.25, Ez = 0.01 }}
        invariants = {{ across = "gc_x - t/8", along = "gc_y", height = "gc_z - z" }}
        """,
    )
    invariants = ulpine.json("run", problem, "--until", 20)["invariants"]
    assert max(float(invariant["max"]) for invariant in invariants.values()) < 1e-13


def test_the_guiding_centre_allows_for_a_growing_gamma(ulpine):
    problem = ulpine.file(
        "pushed.toml",
        """
        particle = { species = "electron", velocity = ["0.3 c", "0.4 c", 0] }
        field = { type = "custom", B0 = "1 mT", Bz = 1, Ez = 1, E0 = "100 kV/m" }
        invariants = { across = "gc_x", along = "gc_y" }
        """,
    )
    invariants = ulpine.json("run", problem, "--until", 10)["invariants"]
    assert max(float(invariant["max"]) for invariant in invariants.values()) < 1e-12


def test_a_scenario_keeps_its_own_names(ulpine):
    problem = ulpine.file("own.toml", ORBIT + '[parameters]\nL = 7\npitch = 2\n[definitions]\nenergy = "x"\n')
    assert at_start(ulpine, problem, "L*pitch*energy") == pytest.approx(42, rel=1e-13)


def test_what_the_field_does_not_define_is_unknown(ulpine):
    assert "unknown name 'L'" in ulpine.refusal("run", "paper-uniform", "--event", "L - 2")
    problem = ulpine.file("orbit.toml", ORBIT)
    options = sets("field.type=custom", "field.Ex=1", "particle.energy=0 eV")
    assert "unknown name 'pitch'" in ulpine.refusal("run", problem, "--until", 1, "--event", "pitch - 1", *options)


def test_a_quantity_is_a_metric(ulpine):
    # In a uniform field RK4 shrinks the velocity across it by sqrt(1 - h^6/72 + h^8/576) in each step.
    options = ["--methods", "rk4", "--precisions", "double", "--steps", "1/4", "--until", 10]
    problem = ulpine.file("orbit.toml", ORBIT.replace("dipole", "uniform"))
    [cell] = ulpine.json("floor", problem, "--metric", "pitch", *options)["cells"]
    start, shrunk = math.radians(40), (1 - 4**-6 / 72 + 4**-8 / 576) ** 20
    assert float(cell["error"]) == pytest.approx(1 - math.atan(shrunk * math.tan(start)) / start, rel=1e-2)
    assert "gc_z" in ulpine.refusal("floor", problem, "--metric", "L", *options)
