"""`ulpine paper`, much shortened. tests/paper has the rules that judge a run of full length."""

import csv
import math
import shutil
import signal
import subprocess
import time
from xml.etree import ElementTree

import mpmath
import pytest
from conftest import ROOT, Program

SHORTEST = ("--shorten", 10000)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """Every item once: the answer, and the folder of its files."""
    program = Program(tmp_path_factory.mktemp("paper"))
    files = ("--report", "page.html", "--figures", "figures", "--output", "entries.csv", "--state", "state")
    return program.json("paper", *SHORTEST, *files), program


def item(answer, name):
    return next(entry for entry in answer["items"] if entry["name"] == name)


def rows(answer, name, table=0):
    found = item(answer, name)["tables"][table]
    return [dict(zip(found["header"], row, strict=True)) for row in found["rows"]]


def test_every_table_and_figure_is_made(whole):
    answer, program = whole
    names = [entry["name"] for entry in answer["items"]]
    assert names == [line.split()[0] for line in program("paper", "--list").stdout.splitlines()]
    entries = list(csv.DictReader((program.folder / "entries.csv").open()))
    counts = {name: sum(entry["item"] == name for entry in entries) for name in ("a1", "a2", "a3", "a4", "a5")}
    assert counts == {"a1": 72, "a2": 128, "a3": 128, "a4": 224, "a5": 224}
    for number in range(1, 15):
        drawing = ElementTree.parse(program.folder / "figures" / f"fig{number}.svg").getroot()
        assert f"Fig. {number}." in "".join(drawing.itertext())
    page = (program.folder / "page.html").read_text()
    assert page.count("<svg") == len(list((program.folder / "figures").iterdir())) == 17
    assert "SHORTENED" in page and "Jiles" in page


def test_a_shortened_run_says_so_and_judges_nothing_that_needs_length(whole):
    answer, program = whole
    assert answer["shortened"]
    assert [claim["verdict"] for claim in item(answer, "claims")["claims"]] == ["withheld"] * 14
    for entry in answer["items"]:
        for one in entry["comparisons"]:
            assert one["agreement"] == ("matches" if one["quantity"].startswith("walt") else "not_compared")
    assert "SHORTENED" in program("paper", "Table A.1", *SHORTEST, "--state", "state").stdout


def test_truncation_in_the_uniform_field_has_its_closed_form(whole):
    """A step of degree M multiplies the gyrating half of |v|^2 by the squared modulus of exp(ih), cut at M."""
    errors = {row["method"]: float(row["energy error, last 1%"]) for row in rows(whole[0], "fig1", 1)}
    for label, degree in (("RK4", 4), ("PS4", 4), ("PS5", 5), ("PS6", 6), ("PS7", 7)):
        with mpmath.workdps(40):
            factor = abs(sum(mpmath.mpc(0, "0.063") ** k / math.factorial(k) for k in range(degree + 1)))
            expected = float(abs(factor ** (2 * 997) - 1) / 2)
        assert errors[label] == pytest.approx(expected, rel=5e-3, abs=0)


def test_truncation_that_grows_with_time_extrapolates_to_the_printed_errors(ulpine):
    errors = {row["method"]: float(row["energy error, last 1%"]) for row in rows(ulpine.json("paper", "fig5"), "fig5")}
    assert 100 * errors["RK4"] == pytest.approx(3.38e-5, rel=0.01)
    assert 100 * errors["RK45"] == pytest.approx(8.58e-8, rel=0.01)


def test_the_proton_periods_agree_with_the_printed_ones(ulpine):
    compared = [one for one in item(ulpine.json("paper", "a4"), "a4")["comparisons"] if one["quantity"][0] != "w"]
    others = {(one["run"], one["agreement"], one["erratum"]) for one in compared if one["erratum"]}
    assert others == {("proton 1e3 eV L=1", "explained", 16), ("proton 1e7 eV L=8", "not_comparable", 13)}
    assert all(one["agreement"] != "differs" for one in compared)
    assert sum(one["agreement"] == "matches" for one in compared) == 97


def test_the_missing_sign_predicts_the_printed_failures_of_rkg(whole):
    found = rows(whole[0], "rkg-electrons")
    assert len(found) == 8
    for row in found:
        assert row["predicted for the wrong sign"] == row["printed energy error"]
        assert float(row["with the right sign"]) < 1e-5


def test_rkg_has_the_energy_error_of_an_independent_program(ulpine):
    """The paper cannot check it (erratum 2). These are from a separate program with converged stages."""
    flags = ("--method", "rkg", "--set", "run.formulation=hamiltonian")
    for case, until, expected, slack in (("100kev-30", "1.21e7", 2.476e-5, 1e-3), ("10kev-90", "1.21e6", 1.3e-8, 0.04)):
        found = ulpine.json("run", f"paper-proton-{case}", *flags, "--until", until)["invariants"]["energy"]
        assert float(found["max"]) == pytest.approx(expected, rel=slack, abs=0)


def test_each_precision_reaches_its_own_round_off(whole):
    bits = {"double": 53, "long-double": 64, "double-double": 104, "float128": 113, "mpfr:256": 256}
    found = rows(whole[0], "precisions")
    assert len(found) == 30
    for row in found:
        epsilon = 2.0 ** -bits[row["precision"]]
        assert float(row["energy error"]) < 100 * epsilon
        assert epsilon / 1000 < float(row["position error"]) < 1000 * epsilon


def test_gauss_legendre_keeps_the_energy_of_a_wrong_orbit(whole):
    found = {row["method"]: row for row in rows(whole[0], "trajectory") if row["case"] == "electron-100mev-60"}
    gauss, series = found["RKG, velocity form"], found["PS"]
    assert float(gauss["energy error"]) < 1e-14
    assert float(gauss["position error"]) > 1e-6
    assert float(series["position error"]) < 1e-12


def test_any_choice_of_items_finds_its_runs_in_the_state_folder(whole):
    answer, program = whole
    again = program.json("paper", "fig8", "a2", *SHORTEST, "--state", "state", "--threads", 1)
    assert again["restored"] == again["runs"] == 32
    assert item(again, "a2") == item(answer, "a2")


def test_a_killed_run_resumes_to_the_same_numbers(whole, ulpine):
    process = ulpine.start("paper", *map(str, SHORTEST), "--state", "state", stdout=subprocess.DEVNULL)
    while process.poll() is None and len(list(ulpine.folder.glob("state/*proton-1*_rkg_*"))) < 4:
        time.sleep(0.005)
    process.kill()
    assert process.wait() == -signal.SIGKILL
    resumed = ulpine.json("paper", "a2", *SHORTEST, "--state", "state")
    assert resumed["restored"] > 0
    assert item(resumed, "a2")["comparisons"] == item(whole[0], "a2")["comparisons"]


def test_a_longer_extension_goes_on_from_a_shorter_one(ulpine):
    def extend(length, *flags):
        return rows(ulpine.json("paper", "fig10", *SHORTEST, "--extend", length, *flags), "fig10")[0]

    extend(230, "--state", "state")
    before = set(ulpine.folder.glob("state/*long*"))
    longer = extend(300, "--state", "state")
    # One more stretch of 100 gyroperiods, and the finished run.
    assert len(set(ulpine.folder.glob("state/*long*")) - before) == 2
    assert longer == extend(300)
    assert longer["gyroperiods"] == "3.0e+2"


def test_stored_runs_of_the_first_format_are_read(ulpine):
    shutil.copytree(ROOT / "tests/paper/state-v1", ulpine.folder / "state")
    stored = {path: path.read_bytes() for path in (ulpine.folder / "state").iterdir()}
    answer = ulpine.json("paper", "fig1", "fig9", "timings", "precisions", *SHORTEST, "--state", "state")
    assert answer["restored"] == 4
    # The fifth is a long run's first 100 gyroperiods. Two more segments and the finished run join it.
    longer = ("paper", "fig10", *SHORTEST, "--extend", 230)
    assert rows(ulpine.json(*longer, "--state", "state"), "fig10") == rows(ulpine.json(*longer), "fig10")
    assert len(list(ulpine.folder.glob("state/*long*"))) == 4
    assert all(path.read_bytes() == content for path, content in stored.items())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["claim"], "did you mean 'claims'"),
        (["everything"], "--list"),
        (["--full", "--shorten", 5], "do not go together"),
        (["--shorten", 0], "--shorten"),
        (["--extend", "far"], "--extend"),
        (["--full", "--report", "missing/page.html"], "missing/page.html"),
        (["--full", "--output", "entries.xls"], "entries.xls"),
        (["--full", "--figures", "taken"], "taken"),
        (["--full", "--state", "taken"], "taken"),
    ],
)
def test_bad_input_is_refused_before_any_run(ulpine, arguments, message):
    ulpine.file("taken", "")
    assert message in ulpine.refusal("paper", *arguments, timeout=30)
