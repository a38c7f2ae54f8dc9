"""A particle's named quantities and further equations, against closed forms."""

import math

import mpmath
import pytest
from particles import DIPOLE, distance, sets


def at_start(ulpine, problem, expression, *options):
    """A first event, at the time that the expression has as its value."""
    answer = ulpine.json("run", problem, "--stop-when", f"t - 1e-30*({expression})", "--until", 1e-10, *options)
    return float(answer["t"]) * 1e30


def test_the_start_has_the_values_that_were_asked_for(ulpine):
    problem = ulpine.file("orbit.toml", DIPOLE)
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
    problem = ulpine.file("own.toml", DIPOLE + '[parameters]\nL = 7\npitch = 2\n[definitions]\nenergy = "x"\n')
    assert at_start(ulpine, problem, "L*pitch*energy") == pytest.approx(42, rel=1e-13)


def test_what_the_field_does_not_define_is_unknown(ulpine):
    assert "unknown name 'L'" in ulpine.refusal("run", "paper-uniform", "--event", "L - 2")
    problem = ulpine.file("orbit.toml", DIPOLE)
    options = sets("field.type=custom", "field.Ex=1", "particle.energy=0 eV")
    assert "unknown name 'pitch'" in ulpine.refusal("run", problem, "--until", 1, "--event", "pitch - 1", *options)


def test_a_quantity_is_a_metric(ulpine):
    # In a uniform field RK4 shrinks the velocity across it by sqrt(1 - h^6/72 + h^8/576) in each step.
    options = ["--methods", "rk4", "--precisions", "double", "--steps", "1/4", "--until", 10]
    problem = ulpine.file("orbit.toml", DIPOLE.replace("dipole", "uniform"))
    [cell] = ulpine.json("floor", problem, "--metric", "pitch", *options)["cells"]
    start, shrunk = math.radians(40), (1 - 4**-6 / 72 + 4**-8 / 576) ** 20
    assert float(cell["error"]) == pytest.approx(1 - math.atan(shrunk * math.tan(start)) / start, rel=1e-2)
    assert "gc_z" in ulpine.refusal("floor", problem, "--metric", "L", *options)


def test_a_rigidity_stands_for_the_energy(ulpine):
    problem = ulpine.file("orbit.toml", DIPOLE)
    for species, charge, mass in (("electron", 1, 9.1093837139e-31), ("alpha", 2, 6.6446573450e-27)):
        rest, momentum = mass * 299792458**2 / 1.602176634e-19, charge * 1.5e9
        options = sets(f"particle.species={species}", "particle.energy=1.5 GV")
        # The electron's speed has lost gamma^2 of its digits.
        assert at_start(ulpine, problem, "kinetic_energy", *options) == pytest.approx(
            math.hypot(momentum, rest) - rest, rel=1e-15 * (10 + (momentum / rest) ** 2)
        )
    options = sets("particle.species=alpha", "particle.energy=3 MV", "particle.relativistic=false")
    assert at_start(ulpine, problem, "kinetic_energy", *options) == pytest.approx(6e6**2 / (2 * rest), rel=1e-13)
    assert "rigidity such as GV" in ulpine.refusal("run", problem, *sets("particle.energy=1 Gv"))


def test_a_definition_may_use_the_field_but_not_for_the_field(ulpine):
    text = DIPOLE + '[definitions]\nshare = "strength^2*L^6"\nstrength = "sqrt(Bx^2 + By^2 + Bz^2)"\n'
    problem = ulpine.file("orbit.toml", text)
    sine = 0.25 / 10.25
    assert at_start(ulpine, problem, "share") == pytest.approx((1 + 3 * sine) / (1 - sine) ** 6, rel=1e-13)
    message = ulpine.refusal("run", problem, *sets("field.type=custom", "field.Bz=strength"))
    assert "field.Bz: cannot use 'strength', which depends on the particle or its field" in message
    assert "unknown name 'L'" in ulpine.refusal("run", problem, *sets("field.type=uniform"))
    assert "must be a constant" in ulpine.refusal("run", problem, "-p", "k=pitch")


# The guiding centre circles the z axis once in 2 pi / rate, where rate is the slow root of w^2 + w = 1/10.
PENNING = """
particle = { species = "proton", velocity = [0, "-2*rate", 0], position = [2, 0, 0], relativistic = false }
field = { type = "custom", B0 = "1 T", Bz = 1, Ex = "k*x", Ey = "k*y" }
parameters = { k = 0.1, rate = "(1 - sqrt(1 - 4*k))/2" }
"""
RATE = (1 - math.sqrt(0.6)) / 2


def test_gc_phi_counts_the_turns(ulpine):
    problem = ulpine.file("penning.toml", PENNING)
    assert "gc_phi" not in ulpine.json("run", problem, "--until", 1)["state"]
    answer = ulpine.json("run", problem, "--until", 500, "--stop-when", "gc_phi + 20")
    assert float(answer["t"]) == pytest.approx(20 / RATE, rel=1e-13)
    assert float(answer["state"]["gc_phi"]) == pytest.approx(-20, rel=1e-13)
    proved = ulpine.json("reference", problem, "--until", 100, "--proof", "required", *sets("particle.gc_phi=true"))
    assert float(proved["state"]["gc_phi"]) == pytest.approx(-100 * RATE, rel=1e-14)
    options = ["--methods", "boris", "--precisions", "double", "--steps", "1/8,1/16", "--until", 100]
    coarse, fine = ulpine.json("floor", problem, "--metric", "gc_phi", *options)["cells"]
    assert float(coarse["error"]) / float(fine["error"]) == pytest.approx(4, rel=0.02)


def test_gc_phi_follows_a_parameter_and_a_reset(ulpine):
    problem = ulpine.file("penning.toml", PENNING)
    options = ["--until", 30, *sets("particle.gc_phi=true")]
    state = ulpine.json("run", problem, "--sensitivity", "k", *options)["state"]
    assert float(state["dgc_phi/dk"]) == pytest.approx(-30 / math.sqrt(0.6), rel=1e-12)
    turn = '[[events]]\nevery = 4\nset = { x = "-y", y = "x", vx = "-vy", vy = "vx" }\n'
    state = ulpine.json("run", ulpine.file("turned.toml", PENNING + turn), *options)["state"]
    assert float(state["gc_phi"]) == pytest.approx(7 * math.pi / 2 - 30 * RATE, rel=1e-13)
    on_axis = sets("particle.position=[0, 0, 1]", "particle.velocity=[0, 0, 1]")
    assert "starts on the z axis" in ulpine.refusal("run", problem, *options, *on_axis)


# Further variables that repeat the particle's own: w is x, and p is the kinetic energy that E has given.
FURTHER = (
    DIPOLE
    + """
[[field.add]]
type = "uniform"
B = [0, 0, 0]
E = ["10 mV/m", 0, "strength mV/m"]

[parameters]
strength = 50

[equations]
w = "vx"
"p'" = "6378137*(0.01*vx + strength/1000*vz)"
c = "1i*c/100"

[initial]
w = 3
p = 1e7
c = 1

[invariants]
same = "w - x + 1"
work = "p/kinetic_energy"
"""
)


@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--method", "rk45", "--tolerance", "1e-14"],
        ["--method", "radau", "--tolerance", "1e-13"],
        ["--precision", "mpfr:100"],
        sets("particle.relativistic=false", "run.formulation=hamiltonian"),
    ],
)
def test_further_variables_move_with_the_particle_in_every_chart(ulpine, options):
    answer = ulpine.json("run", ulpine.file("further.toml", FURTHER), "--until", 300, *options)
    assert list(answer["state"]) == ["x", "y", "z", "vx", "vy", "vz", "w", "p", "c.re", "c.im"]
    assert abs(float(answer["state"]["p"]) - 1e7) > 1e4
    assert float(answer["state"]["c.im"]) == pytest.approx(math.sin(3), abs=1e-11)
    assert max(float(answer["invariants"][name]["max"]) for name in ("same", "work")) < 1e-11


@pytest.mark.parametrize("staggered", ["false", "true"])
def test_a_pusher_takes_further_variables_to_second_order(ulpine, staggered):
    problem = ulpine.file("further.toml", FURTHER)
    exact = ulpine.json("run", problem, "--until", 300)["state"]
    options = ["--until", 300, "--method", "boris", *sets(f"run.staggered={staggered}")]
    coarse, fine = (ulpine.json("run", problem, "--step", step, *options)["state"] for step in ("1/2", "1/4"))
    for name in ("w", "p", "c.im"):
        ratio = distance({name: exact[name]}, coarse) / distance({name: exact[name]}, fine)
        assert float(ratio) == pytest.approx(4, rel=0.01), name


def test_further_variables_are_proved_and_keep_their_units(ulpine):
    problem = ulpine.file("further.toml", FURTHER)
    options = ["--until", 300, "--digits", 30, "--proof", "required"]
    state = ulpine.json("reference", problem, *options)["state"]
    assert distance({"x": state["x"]}, {"x": state["w"]}) < 1e-29
    ulpine("reference", problem, *options, "--samples", 3, "--units", "si", "--output", "rows.csv")
    lines = [line.split(",") for line in (ulpine.folder / "rows.csv").read_text().splitlines() if line[0] != "#"]
    assert lines[0][-5:] == ["vz [m/s]", "w", "p", "c.re", "c.im"]
    assert float(lines[-1][1]) == pytest.approx(6378137 * float(lines[-1][7]), rel=1e-15)


@pytest.mark.parametrize(
    "options, words",
    [
        (["-e", "x' = 1"], "'x' already moves with the particle"),
        (["-e", "w' = vx"], "initial.w: is missing"),
        (["-e", "w' = vx", "-i", "w(1)=0"], "is not at the particle's start"),
        (["-e", "dw/ds = vx", "-i", "w=0"], "the independent variable is already 't'"),
        (["-i", "vx=1"], "a particle starts from particle.position"),
        (["-e", "w' = 1", "-i", "w=0", *sets("field.type=custom", "field.Bz=w")], "not on the velocity or a further"),
    ],
)
def test_further_equations_that_do_not_fit_are_refused(ulpine, options, words):
    assert words in ulpine.refusal("run", ulpine.file("orbit.toml", DIPOLE), "--until", 1, *options)


@pytest.mark.parametrize("study", ["run", "reference", "validate", "sweep"])
def test_a_bare_time_beside_si_units_gets_both_readings(ulpine, study):
    ulpine("run", "dipole-proton", "--until", "1 ms", "--samples", 9, "--units", "si", "--output", "rows.csv")
    job = [
        study,
        "dipole-proton",
        *{"validate": ["rows.csv"], "sweep": ["--vary", "energy=1 keV,1e3 eV"]}.get(study, []),
    ]
    message = ulpine(*job, "--units", "si", "--until", 4, status=None).stderr
    # The unit of time is gamma m / (q B0).
    assert message.count("--until 4 has no unit") == 1
    assert '0.001339 s; for 4 seconds, write "4 s"' in message or study == "sweep"
    assert "has no unit" not in ulpine(*job, "--units", "si", "--until", "1ms", status=None).stderr
    assert "has no unit" not in ulpine(*job, "--until", 4, status=None).stderr


def test_the_second_invariant_is_that_of_guiding_centre_theory(ulpine):
    options = sets(
        "particle.position=[4, 0, 0]", "particle.energy=25 keV", "particle.pitch=30 deg", "particle.gyrophase=0"
    )
    options += ["-e", "J' = energy*cos(pitch)^2", "-i", "J=0", "--stop-when", "gc_z", "--until", "200 s"]
    state = {
        name: float(value)
        for name, value in ulpine.json("run", ulpine.file("o.toml", DIPOLE), *options)["state"].items()
    }

    def along(latitude):
        """The square of the share of the speed that is along the field."""
        return 1 - mpmath.sqrt(1 + 3 * mpmath.sin(latitude) ** 2) / mpmath.cos(latitude) ** 6 / 4

    def integrand(latitude):
        return mpmath.sqrt(abs(along(latitude)) * (1 + 3 * mpmath.sin(latitude) ** 2)) * mpmath.cos(latitude)

    with mpmath.workdps(15):
        half = 2 * 4 * mpmath.quad(integrand, [0, mpmath.findroot(along, 0.6)])
    # The gyroradius is 2e-3 L. At this phase the guiding centre starts at the particle's L and pitch, to first order.
    assert state["J"] / math.hypot(state["vx"], state["vy"], state["vz"]) == pytest.approx(float(half), rel=2e-4)
