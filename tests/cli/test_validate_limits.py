"""The limit that `validate` names, on files whose true limit is known, and how sure it says it is."""

import math
import xml.etree.ElementTree as ET

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from user_programs import (
    CHARGE,
    LIGHT,
    LORENZ,
    LORENZ_START,
    OSCILLATOR,
    PROTON,
    PROTON_START,
    RADIUS,
    as_text,
    boris,
    causes,
    circle,
    cross,
    dipole,
    euler,
    heun,
    judge,
    lorentz,
    lorenz,
    oscillator,
    solve,
    verlet,
)
from verdicts import loops
from verdicts.scoring import summary, verdicts_on

PENDULUM = ["-e", "x'' = -sin(x)", "-i", "x=2", "-i", "x'=0"]
ELECTRON_MASS = 9.1093837139e-31


def verdict(answer):
    return answer["limit"], answer["certainty"]


def pendulum_by_rk4(h, rows=81, interval=0.25, last_weight=1):
    x, v, table = 2.0, 0.0, []
    for row in range(rows):
        table.append([row * interval, x, v])
        for _ in range(round(interval / h)):
            a1, v1 = -math.sin(x), v
            a2, v2 = -math.sin(x + h / 2 * v1), v + h / 2 * a1
            a3, v3 = -math.sin(x + h / 2 * v2), v + h / 2 * a2
            a4, v4 = -math.sin(x + last_weight * h * v3), v + h * a3
            x, v = x + h / 6 * (v1 + 2 * v2 + 2 * v3 + v4), v + h / 6 * (a1 + 2 * a2 + 2 * a3 + a4)
    return np.array(table)


def pendulum_by_scipy(method, tolerance, times=np.arange(81) / 4, **options):  # noqa: B008
    options |= {"method": method, "rtol": tolerance, "atol": tolerance, "t_eval": times}
    solution = solve_ivp(lambda t, y: [y[1], -math.sin(y[0])], (0, 20), [2, 0], **options)
    return np.column_stack([solution.t, solution.y.T])


def test_roundoff_is_not_called_truncation(ulpine):
    table = pendulum_by_rk4(1e-4)
    assert verdict(judge(ulpine, PENDULUM, table)) == ("roundoff", "likely")
    told = judge(ulpine, PENDULUM, table, "--method", "rk4", "--step", "1e-4")
    assert verdict(told) == ("roundoff", "shown") and "smaller step would not help" in told["limit_detail"]
    assert float(told["replay"]["difference"]) == pytest.approx(10 ** -told["digits"]["min"], rel=0.01)
    # RK4's error goes as the fourth power of the step.
    coarse = 10 ** -judge(ulpine, PENDULUM, pendulum_by_rk4(1e-2))["digits"]["min"]
    assert float(told["replay"]["truncation"]) == pytest.approx(coarse * 1e-8, rel=0.2)


def test_truncation_is_not_called_roundoff(ulpine):
    answer = judge(ulpine, PENDULUM, pendulum_by_scipy("DOP853", 1e-13))
    assert verdict(answer) == ("truncation", "likely") and "To decide" in answer["limit_detail"]
    shorter = judge(ulpine, PENDULUM, pendulum_by_scipy("DOP853", 1e-13, max_step=0.05))
    assert shorter["digits"]["min"] > answer["digits"]["min"] + 1 and shorter["limit"] != "truncation"


@pytest.mark.parametrize(("method", "name"), [(euler, "euler"), (heun, "heun"), (verlet, "leapfrog")])
def test_the_method_and_step_are_found(ulpine, method, name):
    table = solve(lambda y: np.array([y[1], -math.sin(y[0])]), [2, 0], 0.004, 30, 25, method)
    for answer in (judge(ulpine, PENDULUM, table), judge(ulpine, PENDULUM, table[:, :2], header="t,x")):
        assert verdict(answer) == ("truncation", "shown")
        replay = answer["replay"]
        assert (replay["method"], float(replay["step"]), replay["told"]) == (name, 0.004, False)


def test_a_solvers_own_steps_are_found(ulpine):
    answer = judge(ulpine, PENDULUM, pendulum_by_scipy("RK45", 1e-6, times=None))
    assert verdict(answer) == ("truncation", "shown") and answer["replay"]["method"] == "rk45"


def test_a_program_that_is_not_as_told(ulpine):
    flags = ["--method", "rk4", "--step", 0.01]
    faulty = judge(ulpine, PENDULUM, pendulum_by_rk4(0.01, last_weight=0.5), *flags)
    assert faulty["limit"] == "equations" and "does not do what was said" in faulty["limit_detail"]
    other = judge(ulpine, PENDULUM, pendulum_by_rk4(0.05), *flags)
    assert verdict(other) == ("truncation", "shown")
    assert "does not do what was said" in other["limit_detail"] and "step of 0.05" in other["limit_detail"]
    assert "does not do" not in judge(ulpine, PENDULUM, pendulum_by_rk4(0.01), *flags)["limit_detail"]


def test_only_flags_say_how_a_file_was_made(ulpine):
    text = '[equations]\nx = "v"\nv = "-x"\n[initial]\nx = 1\nv = 0\n'
    text += '[run]\nmethod = "euler"\nstep = 0.3\nprecision = "half"\n'
    scenario = [ulpine.file("s.toml", text)]
    assert judge(ulpine, scenario, circle(np.arange(9)))["replay"] is None
    assert "--step" in ulpine.refusal("validate", *scenario, "mine.csv", "--method", "rk4")
    assert "--method" in ulpine.refusal("validate", *scenario, "mine.csv", "--step", 0.1)


def electron_by_boris(mass=ELECTRON_MASS, light=LIGHT, b0=3.12e-5, y_share=1, per_turn=2000, turns=3, rows=31):
    """A 1 MeV electron at L = 4, in SI, with positions and velocities at one time."""
    gamma = 1 + 1e6 * CHARGE / (mass * light**2)
    r = np.array([4 * RADIUS, 0, 0])
    v = light * math.sqrt(1 - gamma**-2) * np.array([math.sqrt(0.75), 0, 0.5])
    h = 2e-4 / per_turn  # a gyration takes 2.2e-4 s
    table = []
    for step in range(per_turn * turns + 1):
        if step % (per_turn * turns // (rows - 1)) == 0:
            table.append([step * h, *r, *v])
        r = r + h / 2 * v
        t = -CHARGE * b0 / (gamma * mass) * h / 2 * dipole(r / RADIUS) * [1, y_share, 1]
        v = v + cross(v + cross(v, t), 2 * t / (1 + t @ t))
        r = r + h / 2 * v
    return np.array(table)


@pytest.fixture
def electron(ulpine):
    text = (
        '[particle]\nspecies = "electron"\nenergy = "1 MeV"\npitch = "60 deg"\nposition = [4, 0, 0]\n'
        '[field]\ntype = "dipole"\nB0 = "3.12e-5 T"\nlength = "1 RE"\n'
    )
    return [ulpine.file("electron.toml", text), "--units", "si"]


@pytest.mark.parametrize(
    ("fault", "name"), [({"mass": 9.11e-31}, "mass"), ({"light": 3e8}, "c"), ({"b0": 3.07e-5}, "B0")]
)
def test_a_wrong_constant_is_named(ulpine, electron, fault, name):
    answer = judge(ulpine, electron, electron_by_boris(**fault))
    assert verdict(answer) == ("input", "shown") and causes(answer) == ["parameter"]
    assert answer["diagnosis"][0]["name"] == name
    assert float(answer["diagnosis"][0]["value"]) == pytest.approx(*fault.values(), rel=1e-6, abs=0)


def test_the_right_constants_get_no_cause(ulpine, electron):
    answer = judge(ulpine, electron, electron_by_boris())
    assert verdict(answer) == ("truncation", "shown") and causes(answer) == [] and answer["replay"]["method"] == "boris"


def test_a_missing_component_is_other_equations(ulpine):
    def force(y):
        return np.concatenate([y[3:], cross(y[3:], dipole(y[:3]) * [1, 0, 1])])

    answer = judge(ulpine, PROTON, solve(force, PROTON_START, 1, 40, every=20))
    assert verdict(answer) == ("equations", "shown") and "lacks By" in answer["limit_detail"] and causes(answer) == []


def test_a_wrong_parameter_or_term_in_chaos(ulpine):
    table = solve(lambda y: lorenz(y) + [0, 0.01 * y[0], 0], LORENZ_START, 0.002, 301, every=50)
    found = judge(ulpine, LORENZ, table)["diagnosis"][0]
    assert (found["name"], float(found["value"])) == ("rho", pytest.approx(28.01, abs=1e-4))
    answer = judge(ulpine, OSCILLATOR, solve(lambda y: oscillator(y) - [0, 0.02 * y[1]], [1, 0], 0.01, 50, every=20))
    assert verdict(answer) == ("equations", "shown") and "-0.02 times v in v'" in answer["limit_detail"]


@pytest.mark.parametrize("form", ["all rows", "later rows", "one more step"])
def test_times_off_by_one_step(ulpine, form):
    table = solve(lorentz(), PROTON_START, 0.5, 801)
    rows = table[::20].copy()
    if form == "one more step":
        rows = np.vstack([table[0], table[21::20] - [0.5, 0, 0, 0, 0, 0, 0]])
    else:
        rows[form == "later rows" :, 0] += 0.5
    found = judge(ulpine, PROTON, rows)["diagnosis"]
    assert [one["cause"] for one in found] == ["time-offset"]
    assert float(found[0]["value"]) == pytest.approx(0.5 if form == "one more step" else -0.5)


def test_a_jump(ulpine):
    times = np.arange(51) / 10
    answer = judge(ulpine, ["-e", "y' = -y", "-i", "y=1"], np.column_stack([times, np.exp(-(times % math.log(5)))]))
    assert causes(answer) == ["jump"] and 1.6 < float(answer["diagnosis"][0]["t"]) < 1.7 and answer["limit"] == "input"


def test_eulers_method_is_no_unit_error(ulpine):
    answer = judge(ulpine, ["-e", "y' = y", "-i", "y=1"], [[n / 5, 1.2**n] for n in range(6)])
    assert verdict(answer) == ("truncation", "shown") and causes(answer) == []


def test_growth_that_is_no_chaos(ulpine):
    problem = ["-e", "y' = y - 0.1", "-i", "y=0.1000000000001"]
    ulpine("run", *problem, "--until", 30, "--samples", 61, "--output", "ps.csv")
    assert verdict(ulpine.json("validate", *problem, "ps.csv")) == ("input", "shown")
    table = solve(lambda y: y - 0.1, [0.1000000000001], 0.002, 61, every=250)
    assert judge(ulpine, problem, table)["limit"] == "instability"


def test_a_clock_that_is_summed(ulpine):
    table = circle(np.arange(101))
    table[1:, 0] = np.cumsum(np.full(1_000_000, 1e-4))[9999::10000]
    answer = judge(ulpine, OSCILLATOR, table)
    assert verdict(answer) == ("roundoff", "shown") and "do not add up the steps" in answer["limit_detail"]


def test_single_precision_leaves_the_limit_as_measured(ulpine):
    answer = judge(ulpine, LORENZ, solve(lorenz, LORENZ_START, 0.005, 31, 4, heun, np.float32))
    assert causes(answer) == ["single-precision"] and answer["limit"] == "truncation"


def test_a_lost_gyrophase_is_told_from_a_wrong_field(ulpine, electron):
    quantities = ["--quantity", "gc_x,gc_y,gc_z,pitch,energy", "--require-digits", 2]
    table = electron_by_boris(per_turn=50, turns=150)
    answer = judge(ulpine, electron, table)
    orbit = {name: float(error) for name, error in answer["orbit"].items()}
    # Boris turns by 2 atan(a/2) in place of a.
    gamma = 1 + 1e6 * CHARGE / (ELECTRON_MASS * LIGHT**2)
    angle = CHARGE * 3.12e-5 / 64 / (gamma * ELECTRON_MASS) * 4e-6
    assert angle**3 / 12 * 7500 < orbit["gyrophase"] < 2.5 * angle**3 / 12 * 7500
    assert orbit["guiding_centre"] < 1e-3 and orbit["pitch"] < 1e-2 and orbit["energy"] < 1e-12
    assert answer["digits"]["min"] < 0.5 and "mainly the phase" in " ".join(answer["verdict"])
    assert judge(ulpine, electron, table, *quantities)["digits"]["min"] > 2
    wrong = judge(ulpine, electron, electron_by_boris(b0=3.07e-5, per_turn=50, turns=150), *quantities, status=1)
    assert causes(wrong) == ["parameter"] and "mainly the phase" not in " ".join(wrong["verdict"])


def study(ulpine, problem, tables, *flags, status=0):
    names = [ulpine.file(f"{i}.csv", as_text(table)) for i, table in enumerate(tables)]
    return ulpine.json("validate", *problem, *names, *flags, status=status)


def test_files_that_converge(ulpine):
    steps = [0.00625, 0.0125, 0.003125]
    flags = ["--steps", "0.00625,0.0125,0.003125", "--require-digits", 12, "--report", "page.html"]
    answer = study(ulpine, PENDULUM, map(pendulum_by_rk4, steps), *flags, status=1)
    assert answer["convergence"]["verdict"] == "converging" and verdict(answer) == ("truncation", "shown")
    assert answer["convergence"]["order"] == pytest.approx(4, abs=0.15)
    assert [one["file"]["name"] for one in answer["files"]] == ["0.csv", "1.csv", "2.csv"]
    needed = 0.25 / math.ceil(0.25 / float(answer["convergence"]["step_needed"]))
    assert judge(ulpine, PENDULUM, pendulum_by_rk4(needed))["digits"]["min"] == pytest.approx(12, abs=0.1)
    plot = "<svg" + (ulpine.folder / "page.html").read_text().split("<svg")[1].split("</svg>")[0] + "</svg>"
    assert "order 4" in "".join(ET.fromstring(plot).itertext())


def test_files_on_a_floor(ulpine):
    flags = ["--steps", "0.025,0.0025,0.00025", "--require-digits", 15]
    answer = study(ulpine, PENDULUM, map(pendulum_by_rk4, [0.025, 0.0025, 0.00025]), *flags, status=1)
    assert answer["convergence"] == {"order": pytest.approx(4, abs=0.15), "verdict": "floor", "step_needed": None}
    assert verdict(answer) == ("roundoff", "shown")


def test_files_that_converge_elsewhere(ulpine):
    def cubic(y):
        return np.array([y[1], -y[0] - 0.01 * y[0] ** 3])

    tables = [solve(cubic, [1, 0], 0.4 / every, 40, every, heun) for every in (16, 32, 64)]
    answer = study(ulpine, OSCILLATOR, tables, "--steps", "0.025,0.0125,0.00625")
    assert answer["convergence"]["verdict"] == "elsewhere" and verdict(answer) == ("equations", "shown")
    assert answer["convergence"]["order"] == pytest.approx(2, abs=0.1)
    assert judge(ulpine, OSCILLATOR, tables[-1])["certainty"] == "likely"


def test_files_at_several_tolerances(ulpine):
    tables = [pendulum_by_scipy("LSODA", tolerance) for tolerance in (1e-5, 1e-7, 1e-9)]
    answer = study(ulpine, PENDULUM, tables, "--tolerances", "1e-5,1e-7,1e-9")
    assert answer["convergence"]["verdict"] == "converging" and verdict(answer) == ("truncation", "shown")
    files = ["validate", *PENDULUM, "0.csv", "1.csv", "2.csv"]
    assert "all different" in ulpine.refusal(*files, "--steps", "1,2,1")
    scenario = ulpine.file("s.toml", '[equations]\ny = "y"\n[initial]\ny = 1\n')
    assert "--steps" in ulpine.refusal("validate", scenario, "0.csv", "1.csv")
    assert "2 values for 3 files" in ulpine.refusal("validate", scenario, *files[-3:], "--steps", "1,2")


def test_boris_in_either_form_is_replayed(ulpine):
    answer = judge(ulpine, PROTON, boris(1, 40, 10, synchronised=True), "--method", "boris", "--step", 1)
    assert verdict(answer) == ("truncation", "shown") and float(answer["replay"]["difference"]) < 1e-12


def test_seeded_files_get_no_wrong_verdict(ulpine):
    program = loops.build(ulpine.folder)
    verdicts = [one for seed in range(25) for one in verdicts_on(ulpine.path, program, ulpine.folder, seed)]
    wrong = [one for one in verdicts if one.has_false_cause or (one.certainty == "shown" and not one.is_right)]
    assert wrong == []
    assert sum(one.certainty == "shown" for one in verdicts) > 0.7 * len(verdicts), summary(verdicts)


@pytest.mark.parametrize("seed", [2007, 2206, 2396, 2402])
def test_falling_errors_printed_with_six_digits_are_no_roundoff_of_float(ulpine, seed):
    verdicts = {one.mode: one for one in verdicts_on(ulpine.path, loops.build(ulpine.folder), ulpine.folder, seed)}
    assert verdicts["three"].is_right and verdicts["three"].certainty == "shown", verdicts["three"].words


@pytest.mark.parametrize("seed", [3193, 3267, 3495, 3508, 4104, 4738, 4764])
def test_what_another_explanation_fits_as_well_is_not_shown(ulpine, seed):
    for one in verdicts_on(ulpine.path, loops.build(ulpine.folder), ulpine.folder, seed):
        assert one.is_right or one.certainty != "shown", one.words
        assert one.mode == "alone" or not one.has_false_cause, one.words


def test_a_table_that_stands_still_is_no_slow_clock(ulpine):
    answer = judge(ulpine, ["-e", "y' = -k*y", "-p", "k=0.7", "-i", "y=1"], [[n / 8, 1] for n in range(30)])
    assert verdict(answer) == ("equations", "shown") and "k = 0" in answer["limit_detail"]
    table = solve(lorenz, LORENZ_START, 5e-5, 27, every=100, method=heun, dtype=np.float16)
    answer = judge(ulpine, LORENZ, table)
    assert causes(answer) == [] and answer["limit"] == "roundoff"
