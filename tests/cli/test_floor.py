"""`ulpine floor`, against closed forms in mpmath and against `ulpine run`."""

import csv
import json
import random
import shlex
import shutil
import signal
import subprocess
import time
from fractions import Fraction
from xml.etree import ElementTree

import mpmath
import numpy
import pytest
from mpmath import mpf

PARTS = ("truncation", "input", "roundoff")
DECAY = ("-e", "y' = -y", "-i", "y=1", "--until", 1)
SPRING = ("-e", "x' = v", "-e", "v' = -x", "-i", "x=0.6", "-i", "v=0.8")
UNIFORM = """
[particle]
species = "proton"
velocity = [0.3, 0.4, 1.2]
position = [0, 0, 0]
relativistic = false
[field]
type = "uniform"
B0 = "1 T"
[run]
until = 20
"""


@pytest.fixture(autouse=True)
def wide_mpmath():
    with mpmath.workprec(4000):
        yield


def assert_parts_bound_error(cells):
    assert cells
    for cell in cells:
        parts = [mpf(cell[part]) for part in PARTS]
        assert mpf(cell["error"]) <= sum(parts), cell
        # They are the sides of a path, so the largest cannot exceed the rest and the error either.
        if "failure" not in cell and mpmath.isfinite(sum(parts)):
            assert 2 * max(parts) <= (sum(parts) + mpf(cell["error"])) * (1 + mpf("1e-12")), cell


def without_seconds(rows):
    return [{key: value for key, value in row.items() if key != "seconds"} for row in rows]


def svg_words(path):
    return " ".join(ElementTree.parse(path).getroot().itertext())


def exponential_series(z, order):
    return sum(z**k / mpmath.factorial(k) for k in range(order + 1))


def amplification(cell, z):
    """What one step does to y' = (z / step) y."""
    order = cell["order"]
    if cell["method"] == "rk45":
        return exponential_series(z, 5) + z**6 / 600
    if cell["method"] == "rkg":
        above, below = mpmath.pade([1 / mpmath.factorial(k) for k in range(order + 1)], order // 2, order // 2)
        return mpmath.polyval(above[::-1], z) / mpmath.polyval(below[::-1], z)
    return exponential_series(z, order)


def test_truncation_on_the_uniform_field_is_the_closed_form(ulpine):
    grid = "--precisions float,double,mpfr:200 --orders 1:33:4 --steps 0.5,0.1 --methods ps,rk4,rk45,rkg --stages 1:3"
    cells = ulpine.json("floor", ulpine.file("uniform.toml", UNIFORM), *grid.split())["cells"]
    assert len(cells) == 3 * 2 * (9 + 1 + 1 + 3)
    assert_parts_bound_error(cells)
    for cell in cells:
        # vx + i vy turns as exp(-it). The position is as far off, but its scale is twenty times larger.
        step = mpf(cell["step"])
        turned = amplification(cell, -1j * step) ** cell["steps"] - mpmath.expj(-20)
        miss = mpmath.mpc("0.3", "0.4") * turned
        expected = max(abs(miss.real), abs(miss.imag)) / mpf("1.3")
        assert cell["steps"] == round(20 / float(step))
        assert cell["truncation_resolved"]
        assert abs(mpf(cell["truncation"]) / expected - 1) < 0.01, cell


def test_floors_fall_with_the_bits(ulpine):
    result = ulpine.json("floor", "uniform-electron", "--precisions", "mpfr:24:512:61")
    floors = result["floors"]
    bits = [floor["bits"] for floor in floors]
    assert (bits[0], bits[-1]) == (24, 512)
    assert all(floor["reached"] for floor in floors)
    slope = numpy.polyfit(bits, [float(mpmath.log(mpf(floor["error"]), 2)) for floor in floors], 1)[0]
    assert slope == pytest.approx(-1, rel=0.05)
    (law,) = result["laws"]
    assert law["log2_floor"]["slope"] == pytest.approx(slope)
    assert law["order"]["slope"] == pytest.approx(numpy.polyfit(bits, [floor["order"] for floor in floors], 1)[0])
    assert_parts_bound_error(result["cells"])
    for floor in floors:
        errors = {cell["order"]: mpf(cell["error"]) for cell in result["cells"] if cell["bits"] == floor["bits"]}
        assert errors[floor["order"]] <= 2 * mpf(floor["error"]) < errors[floor["order"] - 1]


def test_each_part_is_what_exact_arithmetic_gives(ulpine):
    # Euler's method on y' = -ky is y -> y + h(-ky), which Python's doubles repeat bit for bit.
    problem = ("-e", "y' = -k*y", "-p", "k=0.7", "-i", "y=1.1", "--until", 2)
    (cell,) = ulpine.json("floor", *problem, "--precision", "double", "--order", 1, "--step", 0.125)["cells"]
    computed = 1.1
    for _ in range(16):
        computed += 0.125 * (-0.7 * computed)
    from_rounded = mpf(1.1) * (1 - mpf(0.7) / 8) ** 16
    from_exact = mpf("1.1") * (1 - mpf("0.7") / 8) ** 16
    truth = mpf("1.1") * mpmath.exp(mpf("-1.4"))
    expected = {
        "error": computed - truth,
        "truncation": from_exact - truth,
        "input": from_rounded - from_exact,
        "roundoff": computed - from_rounded,
    }
    for part, size in expected.items():
        assert abs(mpf(cell[part]) * mpf("1.1") / abs(size) - 1) < 1e-9, part


@pytest.mark.parametrize("seed", range(4))
def test_parts_bound_the_error_of_random_problems(ulpine, seed):
    pick = random.Random(seed)
    a, b, x = (f"{pick.uniform(0.1, 2):.3f}" for _ in range(3))
    problem = ("-e", "x' = v", "-e", f"v' = -{a}*sin(x) + {b}*cos(t)", "-i", f"x={x}", "-i", "v=0")
    grid = f"--until {pick.choice([-3, 3])} --precisions mpfr:{pick.randint(8, 90)},double-double --arithmetics both"
    result = ulpine.json("floor", *problem, *grid.split(), "--methods", "ps,rkg", "--orders", "3,9,30")
    assert_parts_bound_error(result["cells"])


@pytest.mark.parametrize("problem", [("kepler", "--until", 3), (*SPRING, "--until", 5), DECAY])
def test_a_search_has_the_cells_of_orders_that_are_run_alone(ulpine, problem):
    study = ("floor", *problem, "--precisions", "float,double,float128")
    found = ulpine.json(*study)["cells"]
    orders = ",".join(map(str, sorted({cell["order"] for cell in found})))
    alone = {(cell["precision"], cell["order"]): cell for cell in ulpine.json(*study, "--orders", orders)["cells"]}
    for cell in found:
        other = alone[cell["precision"], cell["order"]]
        assert all(cell[key] == other[key] for key in ("error", "truncation", "source", "cause"))
        assert all(abs(mpf(cell[part]) - mpf(other[part])) <= mpf(other[part]) / 10**9 for part in PARTS), cell


def test_exact_inputs_have_no_part_in_the_error(ulpine):
    cells = ulpine.json("floor", *DECAY, "--precisions", "float,double", "--steps", 0.125)["cells"]
    assert {cell["input"] for cell in cells} == {"0"}


def test_a_solution_that_decays_has_a_floor_far_below_its_scale(ulpine):
    (floor,) = ulpine.json("floor", *DECAY, "--until", 50, "--precisions", "double")["floors"]
    assert 0.01 < mpf(floor["error"]) * 2**53 * mpmath.exp(50) < 100


def test_an_exact_run_shows_only_what_the_reference_resolves(ulpine):
    text = ulpine("floor", "-e", "y' = 2*t", "-i", "y=0", "--until", 1, "--steps", 0.25).stdout
    assert "<1e-" in text
    assert "Fitted" not in text


def test_the_demonstration(ulpine):
    precisions = ["double", "long-double", "float128", "mpfr:256"]
    arguments = ("floor", "dipole-proton", "--until", 600, "--precisions", ",".join(precisions))
    text = ulpine(*arguments, "--output", "floor.svg", "--report", "floor.html").stdout
    assert "Wrote floor.svg" in text
    assert ["order", *precisions] in [line.split() for line in text.splitlines()]
    words = svg_words(ulpine.folder / "floor.svg")
    for expected in (*precisions, "Error against order", "Largest source of error", "Stacked error budget"):
        assert expected in words
    page = (ulpine.folder / "floor.html").read_text()
    result = json.loads(page.split('id="result"')[1].split(">", 1)[1].split("</script>")[0])
    assert page.count("<svg") == 4
    assert_parts_bound_error(result["cells"])
    assert [floor["precision"] for floor in result["floors"]] == precisions
    for floor in result["floors"]:
        assert floor["arithmetic"] == "plain"
        assert 0.1 < mpf(floor["error"]) * 2 ** floor["bits"] < 1000


def test_cells_come_in_the_order_asked_for_and_the_table_holds_them(ulpine):
    grid = ("--precisions", "long-double,float", "--orders", "8,2,4,2", "--steps", "0.25,1/3")
    cells = ulpine.json("floor", *DECAY, *grid, "--output", "cells.csv")["cells"]
    assert [(cell["bits"], cell["steps"], cell["order"]) for cell in cells] == [
        (bits, steps, order) for bits in (64, 24) for steps in (4, 3) for order in (8, 2, 4)
    ]
    with open(ulpine.folder / "cells.csv") as file:
        rows = list(csv.DictReader(file))
    for row, cell in zip(rows, cells, strict=True):
        assert all(row[key] == str(cell[key]) for key in ("precision", "order", "step", "error", *PARTS))


def test_a_scenario_gives_its_step_but_does_not_narrow_the_grid(ulpine):
    text = '[equations]\ny = "-y"\n[initial]\ny = 1\n[run]\nuntil = 1\nstep = 0.2\norder = 3\nprecision = "float"\n'
    floors = ulpine.json("floor", ulpine.file("decay.toml", text))["floors"]
    assert [floor["bits"] for floor in floors] == [24, 53, 64, 106, 113, 256]
    assert all(floor["step"] == "0.2" and floor["reached"] for floor in floors)


def test_a_very_long_scenario_is_shortened_with_a_warning(ulpine):
    text = '[equations]\nx = "v"\nv = "-x"\n[initial]\nx = 1\nv = 0\n[run]\nuntil = 1e9\nstep = 0.5\n'
    result = ulpine.json("floor", ulpine.file("long.toml", text), "--methods", "rk4")
    assert float(result["t"]) < 1e6
    assert f"ends at t = {result['t']}" in result["warnings"][0]


def test_an_invariant_as_the_metric(ulpine):
    grid = "--precision double --methods rk4,rkg --step 0.5 --metric energy"
    rk4, gauss = ulpine.json("floor", ulpine.file("uniform.toml", UNIFORM), *grid.split())["cells"]
    lost = (1 - abs(exponential_series(mpmath.mpc(0, 0.5), 4)) ** 80) * mpf("0.25") / mpf("1.69")
    assert abs(mpf(rk4["truncation"]) / lost - 1) < 1e-9
    # Gauss-Legendre keeps a quadratic invariant exactly.
    assert not gauss["truncation_resolved"]
    assert mpf(gauss["error"]) < 1e-14


def test_errors_beyond_the_range_of_double(ulpine):
    arguments = ("floor", *DECAY, "--precisions", "mpfr:3400", "--orders", "100,400,420", "--steps", 0.25)
    (floor,) = ulpine.json(*arguments, "--output", "deep.svg", "--plot", "order")["floors"]
    assert mpf("1e-1026") < mpf(floor["error"]) < mpf("1e-1021")
    assert "1000" in svg_words(ulpine.folder / "deep.svg")


def test_the_end_may_be_a_stopping_event(ulpine):
    result = ulpine.json("floor", *SPRING, "--until", "1e9", "--stop-when", "x", "--precisions", "double,float128")
    assert float(result["t"]) == pytest.approx(float(mpmath.pi - mpmath.atan(0.75)), rel=1e-15)
    assert all(floor["reached"] and mpf(floor["error"]) * 2 ** floor["bits"] < 100 for floor in result["floors"])


def test_a_failed_cell_is_recorded_and_the_rest_go_on(ulpine):
    problem = ("-e", "y' = -y", "-i", "y=1e60", "--until", 1)
    narrow, wide = ulpine.json("floor", *problem, "--precisions", "float,double", "--orders", 12)["cells"]
    assert narrow["source"] == "failed"
    assert "beyond the range" in narrow["failure"]
    assert mpf(wide["error"]) < 1e-15


def test_a_step_beyond_the_series_has_no_floor(ulpine):
    problem = ("-e", "y' = -y^2", "-i", "y=1", "--until", 6)
    (floor,) = ulpine.json("floor", *problem, "--precisions", "double", "--steps", 3)["floors"]
    assert not floor["reached"]


def test_a_pole_has_no_reference(ulpine):
    assert "cannot go on at t = " in ulpine("floor", "-e", "y' = y^2", "-i", "y=1", "--until", 2, status=3).stderr


@pytest.mark.parametrize(
    ("target", "more"), [("1e-5", ()), ("1e-20", ()), ("1e-100", ()), ("1e-9", ("--methods", "rk4"))]
)
def test_the_advice_meets_the_target_in_a_run_of_its_own(ulpine, target, more):
    advice = ulpine.json("floor", *DECAY, "--target", target, *more)["target"]
    state = ulpine.json("run", *DECAY, *shlex.split(advice["flags"]))["state"]
    assert abs(mpf(state["y"]) - mpmath.exp(-1)) <= mpf(target)
    assert advice["cheapest"]["bits"] < max(65, -2 * mpmath.log(mpf(target), 2))


def test_a_target_below_every_floor_is_not_met(ulpine):
    advice = ulpine.json("floor", *DECAY, "--precisions", "double", "--target", "1e-30", status=1)["target"]
    assert not advice["met"]
    assert 100 <= advice["bits_needed"] <= 110


def test_growth_tells_a_random_walk_from_a_drift(ulpine):
    problem = (*SPRING, "--set", "invariants.energy=x^2 + v^2", "--until", 1e4, "--growth", "--step", 0.25)
    drift, walk = ulpine.json("floor", *problem, "--orders", "8,16", "--output", "growth.svg")["growth"]
    assert (drift["kind"], walk["kind"]) == ("truncation", "unbiased")
    assert drift["exponent"] == pytest.approx(1, abs=0.01)
    assert walk["exponent"] == pytest.approx(0.5, abs=0.1)
    last = drift["points"][-1]
    gained = abs(exponential_series(mpmath.mpc(0, 0.25), 8)) ** (8 * mpf(last["elapsed"])) - 1
    assert abs(mpf(last["mean"]) / gained - 1) < 1e-3
    assert "exponent 1.00" in svg_words(ulpine.folder / "growth.svg")


def test_growth_does_not_blame_round_off_for_a_tolerance(ulpine):
    problem = (*SPRING, "--set", "invariants.energy=x^2 + v^2", "--until", 100, "--growth", "--ensemble", 4)
    (curve,) = ulpine.json("floor", *problem, "--method", "rk45")["growth"]
    assert curve["kind"] == "truncation"


def test_growth_finds_biased_round_off(ulpine):
    # Within a binade, adding a constant rounds the same way each time.
    problem = ("-e", "y' = 0.001", "-i", "y=1000.1", "--until", 1e4, "--growth", "--step", 1, "--order", 2)
    (curve,) = ulpine.json("floor", *problem, "--ensemble", 2)["growth"]
    each_step = (Fraction(1000.1 + 0.001) - Fraction(1000.1) - Fraction(0.001)) / Fraction("1010.1")
    last = curve["points"][-1]
    assert curve["kind"] == "biased"
    assert float(last["mean"]) == pytest.approx(float(each_step) * float(last["elapsed"]), rel=1e-6, abs=0)


def test_threads_shards_and_a_resumed_study_give_the_same_cells(ulpine):
    study = ("floor", *SPRING, "--until", 5, "--precisions", "float,mpfr:100", "--orders", "4:28:8")
    alone = without_seconds(ulpine.json(*study, "--threads", 1)["cells"])
    assert without_seconds(ulpine.json(*study, "--threads", 3)["cells"]) == alone
    for shard in ("1/3", "2/3"):
        ulpine(*study, "--state", "runs", "--shard", shard)
    ulpine.refusal(*study, "--state", "runs", "--merge")
    ulpine(*study, "--state", "runs", "--shard", "3/3")
    merged = ulpine.json(*study, "--state", "runs", "--merge")["cells"]
    assert without_seconds(merged) == alone
    assert ulpine.json(*study, "--state", "runs")["cells"] == merged
    ulpine.refusal(*study, "--state", "runs", "--until", 6)


@pytest.mark.skipif(shutil.which("mpirun") is None, reason="no MPI launcher")
def test_ranks_give_the_same_cells(ulpine):
    study = ["floor", *SPRING, "--until", "5", "--precisions", "float,mpfr:100", "--target", "1e-12"]
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "3", ulpine.path]
    done = subprocess.run([*launcher, *study, "--json"], capture_output=True, text=True, timeout=120, check=True)
    result = json.loads(done.stdout)
    assert result["target"]["met"]
    assert without_seconds(result["cells"]) == without_seconds(ulpine.json(*study)["cells"])


def test_an_interrupted_study_keeps_its_cells(ulpine):
    study = ("floor", *DECAY, "--precision", "double", "--order", 4, "--steps", "0.5,1e-12", "--state", "runs")
    process = ulpine.start(*study, "--json", stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    while process.poll() is None and not list(ulpine.folder.glob("runs/*.jobs")):
        time.sleep(0.02)
    time.sleep(0.5)  # the first cell's three runs take two steps each
    process.send_signal(signal.SIGINT)
    output, _ = process.communicate(timeout=60)
    assert process.returncode == -signal.SIGINT
    assert [cell["step"] for cell in json.loads(output)["cells"]] == ["0.5"]


def test_a_name_stays_text(ulpine):
    name = ulpine.file("<b>&.toml", UNIFORM)
    ulpine("floor", name, "--precisions", "float", "--output", "a.svg", "--output", "a.html")
    assert name in svg_words(ulpine.folder / "a.svg")
    assert "<b>" not in (ulpine.folder / "a.html").read_text()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--precisions quad", "--precisions: unknown precision"),
        ("--precisions mpfr:4", "--precisions"),
        ("--precisions mpfr:64:24", "rising"),
        ("--precisions mpfr:900000", "limit is 500000 bits"),
        ("--precisions mpfr:8:100000", "the limit is 100000"),
        ("--orders 0", "--orders"),
        ("--orders 4:8:0", "--orders"),
        ("--orders 4,,8", "empty item"),
        ("--steps 0", "--steps: must be positive"),
        ("--steps 1e-30", "1e18 steps"),
        ("--methods eular", "--methods"),
        ("--metric energy", "--metric: must be state"),
        ("--target 0", "--target"),
        ("--target 1e-9 --growth", "--target"),
        ("--tolerance 1e-9", "--target"),
        ("--ensemble 8", "--growth"),
        ("--until 0", "start time"),
        ("--output floor.png", ".svg"),
        ("--output missing/floor.svg", "missing/floor.svg"),
        ("--plot pie", "--plot"),
        ("--shard 1/2 --orders 4", "--state"),
        ("--shard 1/2 --state runs", "--orders"),
    ],
)
def test_bad_input(ulpine, flags, message):
    assert message in ulpine.refusal("floor", *DECAY, *flags.split())
    assert not list(ulpine.folder.iterdir())
