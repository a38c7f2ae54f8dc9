"""Sums, tilts, potentials and cylindrical fields against the same fields typed in Cartesian components."""

import math

import pytest
from particles import CUSTOM, DIPOLE, PARTICLE, distance, sets


def dipole(strength="1", angle="0"):
    """B = (m r^2 - 3 (m.r) r) / r^5, for m = (sin a, 0, cos a)."""
    along, square = f"(x*sin({angle}) + z*cos({angle}))", "(x^2 + y^2 + z^2)"
    axis = {"x": f"sin({angle})", "y": "0", "z": f"cos({angle})"}
    return [f"{strength}*({m}*{square} - 3*{along}*{name})/{square}^2.5" for name, m in axis.items()]


def typed(*fields, more=""):
    parts = (" + ".join(terms) for terms in zip(*fields, strict=True))
    return CUSTOM + "".join(f'B{axis} = "{part}"\n' for axis, part in zip("xyz", parts, strict=True)) + more


R = "sqrt(x^2 + y^2)"
TOKAMAK = [f"-y/{R}^2 - x*z/(2*{R}^2)", f"x/{R}^2 - y*z/(2*{R}^2)", f"({R} - 3)/(2*{R})"]
CYLINDRICAL = CUSTOM + 'coordinates = "cylindrical"\n'
# Each is a field, the same one typed, and whether the first has a vector potential.
PAIRS = {
    "tilt": (DIPOLE + 'tilt = "11 deg"', typed(dipole(angle="11*pi/180")), True),
    "sum": (
        DIPOLE + 'tilt = "11 deg"\n[[field.add]]\ntype = "uniform"\nB = ["10 nT", 0.001, "-50 nT"]',
        typed(dipole(angle="11*pi/180"), ["10/31200", "0.001", "-50/31200"]),
        True,
    ),
    "own units": (
        DIPOLE + '[[field.add]]\ntype = "harris"\nB0 = "312 nT"\nlength = "2 RE"\ntilt = "90 deg"\n'
        '[[field.add]]\ntype = "dipole"\nlength = "0.5 RE"\ntilt = "-1 rad"',
        typed(dipole(), ["tanh(y/2)/100", "0", "0"], dipole("1/8", "-1")),
        True,
    ),
    "components with units": (
        CUSTOM + 'Bx = "312*y nT"\nBz = "0.0312 G"\nEy = "cos(t) mV/m"\nEx = 2\nE0 = "1 mV/m"\ntime = "0.1 s"',
        typed(["y/100", "0", "0.1"], more='Ey = "cos(t)"\nEx = 2\nE0 = "1 mV/m"\ntime = "0.1 s"'),
        False,
    ),
    "added electric": (
        DIPOLE + '[[field.add]]\ntype = "custom"\nB0 = "1 T"\nlength = "2 RE"\ntilt = "90 deg"\nEz = "8*z mV/m"',
        typed(dipole(), more='Ex = "4*x mV/m"'),
        True,
    ),
    "potential": (CUSTOM + 'Ax = "y/(x^2 + y^2 + z^2)^1.5"\nAy = "-x/(x^2 + y^2 + z^2)^1.5"', DIPOLE, True),
    "potential with units": (CUSTOM + 'Ay = "x*6378137*3.12 uT m"', typed(["0", "0", "0.1"]), True),
    "unsteady potential": (
        CUSTOM + 'Ay = "x*(0.1 + t/1e4)"\nEy = "-x/1e4"',
        typed(["0", "0", "0.1 + t/1e4"], more='Ey = "-x/1e4"'),
        True,
    ),
    "cylindrical": (CYLINDRICAL + 'BR = "-Z/(2*R)"\nBphi = "1/R"\nBZ = "(R - 3)/(2*R)"', typed(TOKAMAK), False),
    "cylindrical potential": (
        CYLINDRICAL + 'Aphi = "psi/R"\nAZ = "-log(R)"\n[definitions]\npsi = "((R - 3)^2 + Z^2)/4"',
        typed(TOKAMAK),
        True,
    ),
    "azimuth": (
        CYLINDRICAL + 'BR = "cos(phi)/50"\nBphi = "-sin(phi)/50"\nBZ = 0.01\nER = "R^2/1e6"',
        typed(["1/50", "0", "0.01"], more=f'Ex = "x*{R}/1e6"\nEy = "y*{R}/1e6"'),
        False,
    ),
}


@pytest.mark.parametrize("name", PAIRS)
def test_a_field_is_proved_to_agree_with_its_components(ulpine, name):
    options = ["--until", 100, "--digits", 30, "--proof", "required"]
    ours, by_hand = (ulpine.json("reference", ulpine.file("field.toml", text), *options) for text in PAIRS[name][:2])
    assert distance(ours["state"], by_hand["state"]) < 1e-28
    assert ours["warnings"] == []


@pytest.mark.parametrize("name", PAIRS)
def test_a_field_with_a_potential_has_the_hamiltonian_form(ulpine, name):
    text, _, has_potential = PAIRS[name]
    job = ["run", ulpine.file("field.toml", text), "--until", 100, "--precision", "float128"]
    job += sets("particle.relativistic=false")
    if has_potential:
        canonical = ulpine.json(*job, *sets("run.formulation=hamiltonian"))
        assert distance(ulpine.json(*job)["state"], canonical["state"]) < 1e-28
    else:
        assert "needs a vector potential" in ulpine.refusal(*job, *sets("run.formulation=hamiltonian"))


def test_parameters_reach_every_part_of_a_sum(ulpine):
    text = (
        DIPOLE
        + 'tilt = "a rad"\n[[field.add]]\ntype = "custom"\nB0 = "b nT"\nlength = "b/300 RE"\nAy = "x^2*(a + 1)"\n'
    )
    job = ["run", ulpine.file("field.toml", text), "--until", 100, "--precision", "float128"]
    slopes = ulpine.json(*job, "-p", "a=0,b=300", "--sensitivity", "a,b")["state"]
    for name, values in (("a", "a={},b=300"), ("b", "a=0,b=300+{}")):
        up, down = (ulpine.json(*job, "-p", values.format(step))["state"] for step in ("1e-6", "-1e-6"))
        assert float(slopes[f"dy/d{name}"]) == pytest.approx((float(up["y"]) - float(down["y"])) / 2e-6, rel=1e-5)


def test_an_added_field_is_set_by_number_and_survives_in_the_answer(ulpine):
    job = ["run", ulpine.file("field.toml", DIPOLE), "--until", 100]
    added = sets('field.add.1.B=["10 nT", 0.001, "-50 nT"]', "field.add.1.type=uniform", "field.tilt=11 deg")
    answer = ulpine.json(*job, *added)
    for text in (PAIRS["sum"][0], answer["scenario"]):
        assert ulpine.json("run", ulpine.file("again.toml", text), "--until", 100)["state"] == answer["state"]


def test_l_turns_with_its_dipole(ulpine):
    text = DIPOLE + 'tilt = "90 deg"\n[invariants]\nsame = "L*(y^2 + z^2) - (x^2 + y^2 + z^2)^1.5"\n'
    assert (
        float(ulpine.json("run", ulpine.file("field.toml", text), "--until", 100)["invariants"]["same"]["max"]) < 1e-12
    )
    assert "unknown name 'L'" in ulpine.refusal("run", ulpine.file("sum.toml", PAIRS["sum"][0]), "--event", "L")


def test_a_cylindrical_field_is_regular_on_its_axis_if_it_can_be(ulpine):
    options = ["--until", 50, "--digits", 25, "--proof", "required", *sets("particle.position=[0, 0, 0.5]")]
    mirror = CYLINDRICAL + 'BR = "-Z*R/10"\nBphi = "R/7 - R^3"\nBZ = "(1 + Z^2 - R*R/2)/10"'
    twist = "(1/7 - x^2 - y^2)"
    by_hand = typed([f"-z*x/10 - y*{twist}", f"-z*y/10 + x*{twist}", "(1 + z^2 - (x^2 + y^2)/2)/10"])
    states = [
        ulpine.json("reference", ulpine.file("field.toml", text), *options)["state"] for text in (mirror, by_hand)
    ]
    assert distance(*states) < 1e-23


def test_phi_may_pass_its_cut(ulpine):
    options = ["--until", 400, "--digits", 25, "--proof", "required", *sets("particle.position=[-3, 0, 0]")]
    states = [ulpine.json("reference", ulpine.file("f.toml", text), *options)["state"] for text in PAIRS["azimuth"][:2]]
    assert distance(*states) < 1e-23


@pytest.mark.parametrize(
    "text, words",
    [
        (DIPOLE + '[[field.add]]\ntype = "custom"\nBx = "x"', "div B is 1.00"),
        (CYLINDRICAL + 'BR = "R"', "div B is 2.00"),
        (CUSTOM + 'Ay = "x*(1 + t)"', "give E = -dA/dt too"),
    ],
)
def test_a_field_that_cannot_be_real_gets_a_warning(ulpine, text, words):
    assert words in ulpine("run", ulpine.file("field.toml", text), "--until", 1).stderr


@pytest.mark.parametrize(
    "text, words",
    [
        (DIPOLE + "tilt = 11", "field.toml:13: field.tilt: must be given with its unit"),
        (DIPOLE + "[[field.add]]\nB = [0, 0, 1]", "field.toml:13: field.add.1.type: is missing"),
        (
            DIPOLE + '[[field.add]]\ntype = "uniform"\nB = [0, 1]',
            "field.toml:15: field.add.1.B: must be a list of three",
        ),
        (DIPOLE + '[[field.add]]\ntype = "harris"\nB = [0, 1, 0]', 'is only for type = "uniform"'),
        (DIPOLE + '[[field.add]]\ntype = "harris"\ntlit = 0', "did you mean 'tilt'"),
        (PARTICLE + 'type = "uniform"\nB = [0, 0, "1 m"]', "unknown unit 'm'"),
        (CUSTOM + 'Bz = "2 x"', "a product needs its *"),
        (CUSTOM + 'Bz = "2 V/m"', "unknown unit 'V/m'"),
        (CUSTOM + 'Bz = 1\nAx = "y"', "field.Ax: does not go with Bz"),
        (CUSTOM + 'Ax = "vy"', "not on the velocity"),
        (CUSTOM + "BR = 1", 'field.BR: needs coordinates = "cylindrical"'),
        (CYLINDRICAL + "Bx = 1", 'field.Bx: does not go with coordinates = "cylindrical"'),
        (CYLINDRICAL + 'BZ = "Z"\n[parameters]\nZ = 2', "parameters.Z: this name is already in use"),
        (CUSTOM + 'coordinates = "polar"\nBz = 1', "must be cartesian or cylindrical"),
    ],
)
def test_a_mistake_in_a_field_is_named(ulpine, text, words):
    assert words in ulpine.refusal("run", ulpine.file("field.toml", text), "--until", 1)


def test_periods_honours_the_surface_in_any_field(ulpine):
    options = sets("particle.pitch=3 deg", "particle.energy=100 keV")
    built_in = ulpine.json("periods", ulpine.file("dipole.toml", DIPOLE), *options)
    custom = ["periods", ulpine.file("typed.toml", typed(dipole())), *options]
    found = ulpine.json(*custom, "--surface", 1)
    assert found["fate"] == built_in["fate"] == "hits_planet"
    assert found["seconds_followed"] == pytest.approx(built_in["seconds_followed"], rel=1e-10)
    assert ulpine.json(*custom, "--until", "10 s")["fate"] != "hits_planet"
    assert ulpine.json("periods", "dipole.toml", *options, *sets("field.tilt=1 deg"))["fate"] == "hits_planet"
    # Straight down the z axis, at a speed of 1/1000 and with a small gyration.
    falling = sets("field.type=uniform", "particle.energy=", "particle.pitch=", "particle.gyrophase=")
    falling += sets("particle.position=[0, 0, 3]", "particle.velocity=[1e-9, 0, -1e-3]", "particle.relativistic=false")
    found = ulpine.json("periods", "dipole.toml", *falling, "--surface", 2)
    assert found["seconds_followed"] == pytest.approx(1000 * found["gyration"]["seconds"] / (2 * math.pi), rel=1e-9)
    rising = sets("particle.position=[0, 0, -3]")
    assert ulpine.json("periods", "dipole.toml", *falling, *rising, "--surface", 2)["fate"] == "not_trapped"
