"""Whole runs against end states that another integrator computed."""

import pytest
from end_states import END_STATES
from exact import mp, mpf, typed, vector_error

PARTICLES = ["uniform-electron", "harris-electron", "harris-proton", "dipole-proton", "dipole-electron"]
PROBLEMS = {name: [name] for name in [*PARTICLES, "arenstorf"]} | {
    "custom-mirror": ["magnetic-mirror", "--until", 100],
    "lorenz-100": ["lorenz", "--until", 100],
    "driven-pendulum": [
        *typed("angle' = rate", "rate' = -0.1*rate - sin(angle) + 1.2*cos(2*t/3)", angle="pi/4", rate=0),
        *("--until", 40),
    ],
}


def particle_error(state, name):
    return max(vector_error(state, END_STATES[name], names) for names in (["x", "y", "z"], ["vx", "vy", "vz"]))


@pytest.mark.parametrize("arithmetic", ["tuned", "plain"])
@pytest.mark.parametrize("precision, bound", [("double", 1e-10), ("float128", 1e-27), ("mpfr:256", 1e-68)])
@pytest.mark.parametrize("name", PARTICLES)
def test_particle_cases_in_three_precisions(ulpine, name, precision, bound, arithmetic):
    state = ulpine.json("run", name, "--precision", precision, "--arithmetic", arithmetic)["state"]
    assert particle_error(state, name) < bound


@pytest.mark.parametrize("name", PROBLEMS)
def test_every_given_digit_at_512_bits(ulpine, name):
    state = ulpine.json("run", *PROBLEMS[name], "--precision", "mpfr:512")["state"]
    for variable, text in END_STATES[name].items():
        last_place = mpf(10) ** (mp.floor(mp.log10(abs(mpf(text)))) - 79)
        assert abs(mpf(state[variable]) - mpf(text)) <= last_place, variable


@pytest.mark.parametrize("name", PARTICLES)
@pytest.mark.parametrize("formulation", ["velocity", "hamiltonian"])
def test_gauss_legendre_in_both_forms(ulpine, name, formulation):
    step = 8 if name.startswith("dipole") else 0.02 if name == "harris-proton" else 0.1
    flags = ["--method", "rkg", "--step", step, "--set", "run.stages=8", "--set", f"run.formulation={formulation}"]
    assert particle_error(ulpine.json("run", name, *flags)["state"], name) < 1e-10


@pytest.mark.parametrize("tether", ["true", "false"])
@pytest.mark.parametrize("name", ["harris-electron", "dipole-proton"])
def test_the_papers_mode_adds_terms_until_negligible(ulpine, name, tether):
    step = 12.1 if name.startswith("dipole") else 0.063
    result = ulpine.json("run", name, "--step", step, "--set", f"run.tether={tether}")
    assert particle_error(result["state"], name) < 1e-10
    assert 6 <= result["orders"]["min"] <= result["orders"]["max"] <= 18
    assert result["warnings"] == []


@pytest.mark.parametrize(
    "method",
    [["ps", "--order", 12], ["ps"], ["rk4"], ["rkg"], ["rkg", "--set", "run.formulation=hamiltonian"]],
    ids=str,
)
@pytest.mark.parametrize("native, bits", [("float", 24), ("double", 53), ("long-double", 64), ("float128", 113)])
def test_plain_mpfr_gives_the_bits_of_the_native_types(ulpine, native, bits, method):
    given = ["--set=particle.energy=", "--set=particle.pitch=", "--set=particle.gyrophase="]
    given += ["--set", "particle.velocity=[0, 1.148e-4, 1.989e-4]", "--arithmetic", "plain"]
    flags = ["run", "dipole-proton", *given, "--step", 12.1, "--until", 3630, "--method", *method]
    assert (
        ulpine.json(*flags, "--precision", native)["state"]
        == ulpine.json(*flags, "--precision", f"mpfr:{bits}")["state"]
    )


@pytest.mark.parametrize(
    "flags, order",
    [
        (["ps", "--order", 3], 3),
        (["ps", "--order", 12], 12),
        (["ps", "--order", 7, "--set", "run.tether=false"], 7),
        (["rk4"], 4),
        (["rk45"], 5),
        (["rkg", "--set", "run.stages=1"], 2),
        (["rkg"], 4),
        (["rkg", "--set", "run.stages=5"], 10),
    ],
    ids=str,
)
def test_order_of_convergence_at_256_bits(ulpine, flags, order):
    problem = [*typed("y' = cos(t)*y", y=1), "--until", 1, "--precision", "mpfr:256", "--method", *flags]
    coarse, fine = (
        abs(mpf(ulpine.json("run", *problem, "--step", f"1/{steps}")["state"]["y"]) - mp.exp(mp.sin(1)))
        for steps in (200, 400)
    )
    assert abs(mp.log(coarse / fine, 2) - order) < 0.1


def test_every_built_in_scenario_prints_loads_and_keeps_its_invariants(ulpine):
    for example in ulpine.json("examples")["examples"]:
        name = example["name"]
        copy = ulpine.file("copy.toml", ulpine("examples", name).stdout)
        flags = ["--until", 0.25, "--step", "adaptive", "--method", "ps", "--set=run.order=", "--set=run.tolerance="]
        result = ulpine.json("run", copy, *flags)
        assert result["state"] == ulpine.json("run", name, *flags)["state"]
        assert ["is stiff" in warning for warning in result["warnings"]] == [True] * (name == "heat"), name
        for invariant, errors in result["invariants"].items():
            assert invariant == "moment" or float(errors["max"]) < 1e-12, (name, invariant)


def test_the_papers_long_dipole_run_keeps_energy_to_1e_13(ulpine):
    result = ulpine.json("run", "dipole-proton", "--step", 12.1, "--until", "1.21e8")
    assert result["steps"] == 10**7
    assert float(result["invariants"]["energy"]["tail_mean"]) < 1e-13
    # The paper's Table A.2: the moment's variation is physical, so every accurate method agrees on it.
    assert float(result["invariants"]["moment"]["tail_mean"]) == pytest.approx(6.16e-2, rel=0.01)
