"""Radau IIA, and the studies that change to it."""

import pytest
from exact import typed
from mpmath import mp, mpf

# The published values are those of the Test Set for IVP Solvers (Mazzia and Magherini). The further digits are from an
# independent Radau IIA code, at two precisions.
ROBER = [
    "2.083340149701294230572549279906961764351e-8",
    "8.333360770334783400647660286241254042497e-14",
    "0.9999999791665151693793543464405007243275",
]
VDPOL = ["1.706167732170465008478187592418067981097", "-8.928097010248165477786030645601918956493e-4"]
POLLU = {
    1: "0.056462554800227692779816729655092010578",
    3: "4.1397343310994269700945941618956591201e-9",
    16: "4.3528463693301036742372225810219707636e-18",
    20: "5.6829432923163934426643476867648456198e-5",
}
# Each reaction's rate constant, what it takes and what it makes.
REACTIONS = """0.35 1 2+3, 26.6 2+4 1, 12300 5+2 1+6, 0.00086 7 5+5+8, 0.00082 7 8, 15000 7+6 5+8, 0.00013 9 5+8+10,
    24000 9+6 11, 16500 11+2 1+10+12, 9000 11+1 13, 0.022 13 1+11, 12000 10+2 1+14, 1.88 14 5+7, 16300 1+6 15,
    4.8e6 3 4, 0.00035 4 16, 0.0175 4 3, 1e8 16 6+6, 4.44e11 16 3, 1240 17+6 5+18, 2.1 19 2, 5.78 19 1+3,
    0.0474 1+4 19, 1780 19+1 20, 3.12 20 1+19"""


def pollution():
    rates = dict.fromkeys(map(str, range(1, 21)), "0")
    for constant, taken, made in map(str.split, REACTIONS.split(",")):
        for sign, species in (("-", taken), ("+", made)):
            for name in species.split("+"):
                rates[name] += f" {sign} {constant}*y" + taken.replace("+", "*y")
    start = dict.fromkeys(rates, 0) | {"2": 0.2, "4": 0.04, "7": 0.1, "8": 0.3, "9": 0.01, "17": 0.007}
    return typed(
        *(f"y{name}' = {rate}" for name, rate in rates.items()), **{f"y{name}": y for name, y in start.items()}
    )


def worst(state, expected):
    return max(abs(mpf(ours) / mpf(theirs) - 1) for ours, theirs in zip(state, expected, strict=True))


@pytest.mark.parametrize(
    ("job", "expected"), [(["robertson"], ROBER), (["van-der-pol", "-p", "mu=1000", "--until", 2000], VDPOL)]
)
def test_a_reference_changes_to_radau_by_itself(ulpine, job, expected):
    answer = ulpine.json("reference", *job, "--digits", 36)
    assert (answer["proved"], answer["proof_failure"]) == (False, "the problem is stiff")
    assert worst(answer["state"].values(), expected) < 1e-35


def test_the_pollution_problem(ulpine):
    state = ulpine.json("reference", *pollution(), "--until", 60, "--digits", 36)["state"]
    assert worst([state[f"y{k}"] for k in POLLU], POLLU.values()) < 1e-35


@pytest.mark.parametrize(
    ("precision", "bound"),
    [("float", 1e-3), ("double", 1e-12), ("long-double", 1e-15), ("double-double", 1e-27), ("mpfr:125", 1e-33)],
)
def test_an_adaptive_run_nears_its_precision(ulpine, precision, bound):
    answer = ulpine.json("run", "robertson", "--precision", precision)
    assert worst(answer["state"].values(), ROBER) < bound
    assert answer["steps"] < 400


@pytest.mark.parametrize("stages", [1, 2, 3, 7])
def test_the_order_is_one_short_of_twice_the_stages(ulpine, stages):
    job = ("run", *typed("y' = y*cos(t)", y=1), "--until", 2, "--method", "radau", "--set", f"run.stages={stages}")
    errors = [
        mpf(ulpine.json(*job, "--precision", "mpfr:256", "--step", step)["state"]["y"]) - mp.exp(mp.sin(2))
        for step in ("1/128", "1/256")
    ]
    assert float(mp.log(errors[0] / errors[1], 2)) == pytest.approx(2 * stages - 1, abs=0.1)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-8, 1e-12])
def test_rows_inside_long_stiff_steps_meet_the_tolerance(ulpine, tolerance):
    job = (*typed("y' = cos(t) - 1e9*(y - 2 - sin(t))", y=2), "--until", 30, "--samples", 200, "--tolerance", tolerance)
    answer = ulpine.json("run", *job, "--method", "radau")
    assert max(abs(mpf(row["state"]["y"]) - 2 - mp.sin(mpf(row["t"]))) for row in answer["samples"]) < 5 * tolerance
    assert answer["steps"] < 200


def test_a_large_sparse_system_with_a_node_at_rest(ulpine):
    state = ulpine.json("run", "heat", "-p", "n=99", "-i", "u[i]=sin(2*pi*i/(n + 1))")["state"]
    decay = mp.exp(-4000 * mp.sin(mp.pi / 100) ** 2)
    assert max(abs(mpf(state[f"u[{i}]"]) - decay * mp.sinpi(mpf(i) / 50)) for i in range(1, 100)) < 1e-14


def test_tuned_sums_agree_with_the_plain_ones(ulpine):
    job = (
        "run",
        "robertson",
        "--until",
        "1/100",
        "--step",
        "1/1000",
        "--set",
        "run.stages=12",
        "--precision",
        "mpfr:300",
    )
    tuned, plain = (ulpine.json(*job, "--arithmetic", kind)["state"].values() for kind in ("tuned", "plain"))
    assert worst(tuned, plain) < 1e-87


def test_another_method_suggests_it(ulpine):
    assert "--method radau" in ulpine("run", "robertson", "--method", "ps", "--until", 10).stderr


def test_a_floor_study_changes_to_radau(ulpine):
    job = (*typed("y' = cos(t) - 1e9*(y - 2 - sin(t))", y=2), "--until", 10, "--precisions", "float,double")
    floors = ulpine.json("floor", *job)["floors"]
    assert [floor["method"] for floor in floors] == ["radau", "radau"]
    assert float(floors[1]["error"]) < 1e-14


@pytest.mark.parametrize("method", ["rk45", "dop853"])
def test_an_explicit_method_rejects_a_step_that_blows_up(ulpine, method):
    job = ("run", "robertson", "--until", 1, "--tolerance", "1e-10", "--method")
    found, right = (float(ulpine.json(*job, name)["state"]["y1"]) for name in (method, "radau"))
    assert found == pytest.approx(right, rel=1e-8)


def test_round_off_in_the_equations_is_not_stiffness(ulpine):
    job = ("-e", "y' = -y + 3e27*(sin(t)^2 + cos(t)^2 - 1)", "-i", "y=1", "--until", 1, "--digits", 7)
    answer = ulpine.json("reference", *job)
    assert answer["proved"] and float(answer["state"]["y"]) == 0.3678794
