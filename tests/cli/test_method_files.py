"""Tableaus and splittings from files, and their order conditions."""

import pytest
from exact import typed
from mpmath import mp, mpf

KUTTA = 'a = [[], ["1/2"], [-1, 2]]\nb = ["1/6", "2/3", "1/6"]\n'
RADAU = 'a = [["5/12", "-1/12"], ["3/4", "1/4"]]\nb = ["3/4", "1/4"]\n'
GAUSS = 'a = [["1/4", "1/4 - sqrt(3)/6"], ["1/4 + sqrt(3)/6", "1/4"]]\nb = ["1/2", "1/2"]\n'
BOGACKI_SHAMPINE = """a = [[], ["1/2"], [0, "3/4"], ["2/9", "1/3", "4/9"]]
b = ["2/9", "1/3", "4/9", 0]
b_embedded = ["7/24", "1/4", "1/3", "1/8"]
"""
POSITION_VERLET = 'drift = ["1/2", "1/2"]\nkick = [1, 0]\n'
RUTH = 'drift = [1, "-2/3", "2/3"]\nkick = ["-1/24", "3/4", "7/24"]\n'
RK4_IN_16_DIGITS = """a = [[], [0.5], [0, 0.5], [0, 0, 1]]
b = [0.1666666666666667, 0.3333333333333333, 0.3333333333333333, 0.1666666666666666]
"""
FORCED = (*typed("x'' = x^3 + x/(1 + t)^2", x=1), "-i", "x'=-1", "--until", 1)  # x = 1/(1 + t)


@pytest.mark.parametrize(
    ("text", "order", "stages", "implicit"),
    [
        (KUTTA, 3, 3, False),
        (RADAU, 3, 2, True),
        (GAUSS, 4, 2, True),
        (BOGACKI_SHAMPINE, 3, 4, False),
        (POSITION_VERLET, 2, 2, False),
        (RUTH, 3, 3, False),
        (KUTTA.replace("[-1, 2]", "[0, 1]"), 2, 3, False),
        (KUTTA + 'c = [0, "1/3", 1]', 1, 3, False),
    ],
)
def test_the_order_of_the_conditions_is_the_order_that_a_run_shows(ulpine, text, order, stages, implicit):
    found = ulpine.json("methods", ulpine.file("m.toml", text))
    assert (found["order"], found["stages"], found["implicit"]) == (order, stages, implicit)
    assert mpf(found["order_defect"]) < 1e-100
    flags = ("--method", "m.toml", "--precision", "mpfr:256", "--step")
    errors = [mpf(ulpine.json("run", *FORCED, *flags, step)["state"]["x"]) - 0.5 for step in ("1/512", "1/1024")]
    assert float(mp.log(errors[0] / errors[1], 2)) == pytest.approx(order, abs=0.05)


def test_the_first_condition_that_fails_is_named(ulpine):
    printed = ulpine("methods", ulpine.file("m.toml", KUTTA.replace("[-1, 2]", "[0, 1]"))).stdout
    assert "order 3" in printed
    assert "1/12" in printed
    assert "1/6" in printed


def test_dop853_has_the_defect_of_its_published_digits(ulpine):
    found = ulpine.json("methods", "dop853")
    assert 1e-32 < mpf(found["order_defect"]) < 1e-27
    assert found["embedded_order"] == 5


def test_a_built_in_method_is_the_same_data_as_its_file(ulpine):
    files = {
        "heun": 'a = [[], [1]]\nb = ["1/2", "1/2"]',
        "trapezoid": 'a = [[0, 0], ["1/2", "1/2"]]\nb = ["1/2", "1/2"]',
        "leapfrog": 'drift = [0, 1]\nkick = ["1/2", "1/2"]',
    }
    for name, text in files.items():
        job = ("run", "pendulum", "--step", "0.1", "--arithmetic", "plain", "--method")
        assert ulpine.json(*job, ulpine.file("m.toml", text))["state"] == ulpine.json(*job, name)["state"]


def test_an_embedded_tableau_follows_its_tolerance(ulpine):
    ulpine.file("m.toml", BOGACKI_SHAMPINE)
    runs = [ulpine.json("run", *FORCED, "--method", "m.toml", "--tolerance", each) for each in ("1e-6", "1e-9")]
    assert runs[1]["steps"] / runs[0]["steps"] == pytest.approx(10, rel=0.2)
    assert 1e-10 < abs(mpf(runs[1]["state"]["x"]) - 0.5) < 1e-8


def test_sixteen_typed_digits_set_a_floor_that_more_bits_do_not_lower(ulpine):
    assert ulpine.json("methods", ulpine.file("m.toml", RK4_IN_16_DIGITS))["order"] == 4
    study = ("floor", *typed("y' = -y", y=1), "--until", "1/4", "--precisions", "float128", "--methods", "m.toml,rk4")
    coarse, fine, _, exact = ulpine.json(*study, "--steps", "1/16,1/32768")["cells"]
    assert (coarse["cause"], fine["cause"], exact["cause"]) == (None, "tableau", None)
    # The weights add up to 1 - 1e-16, so the clock runs that much slow.
    assert float(fine["error"]) == pytest.approx(0.25e-16 * mp.exp(-0.25), rel=1e-3)
    assert "Tableau" in ulpine(*study, "--steps", "1/32768").stdout


def test_a_scenario_finds_its_method_beside_itself(ulpine):
    (ulpine.folder / "job").mkdir()
    ulpine.file("job/kutta.toml", KUTTA)
    text = '[equations]\ny = "y"\n[initial]\ny = 1\n[run]\nuntil = 1\nstep = 1\nmethod = "kutta.toml"\n'
    assert float(ulpine.json("run", ulpine.file("job/growth.toml", text))["state"]["y"]) == pytest.approx(8 / 3)


def test_a_checkpoint_notices_a_changed_file(ulpine):
    job = ("run", "pendulum", "--step", "0.1", "--method", ulpine.file("m.toml", KUTTA), "--checkpoint", "saved")
    ulpine(*job)
    ulpine.file("m.toml", KUTTA.replace("[-1, 2]", "[0, 1]"))
    assert "another job" in ulpine.refusal(*job)


@pytest.mark.parametrize(
    "text",
    [
        "\ufeff" + KUTTA.replace("\n", "\r\n"),
        KUTTA.upper(),
        'a = [[0, 0, 0], [0.5, 0, 0], [-1, 2.0, 0]]\nb = ["1/6", "4/6", " 1/6 "]\nc = [0, 0.5, 1]\nname = "Kutta"',
    ],
)
def test_other_spellings_give_the_same_bits(ulpine, text):
    job = ("run", "pendulum", "--step", "0.1", "--method")
    assert (
        ulpine.json(*job, ulpine.file("m.toml", text))["state"]
        == ulpine.json(*job, ulpine.file("k.toml", KUTTA))["state"]
    )


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("", ["b: is missing"]),
        ("a = [[], [1/2]]", ["m.toml:1"]),
        (KUTTA.replace("[-1, 2]", "[-1]"), ["m.toml:1", "row 3 must have 2 entries"]),
        (KUTTA.replace("[], ", ""), ["3 rows", "[]"]),
        (KUTTA.replace('"2/3"', '"2/x"'), ["m.toml:2", "x"]),
        (KUTTA.replace('"2/3"', '"1/0"'), ["m.toml:2"]),
        (KUTTA.replace('"2/3"', "nan"), ["m.toml:2"]),
        (KUTTA.replace('"2/3"', '"1/3"'), ["cannot converge", "2/3"]),
        (KUTTA + "c = [0, 1]", ["m.toml:3", "3 entries"]),
        (KUTTA + "bhat = [1, 0, 0]", ["m.toml:3", "b_embedded"]),
        (KUTTA + 'b_embedded = ["1/6", "2/3", "1/6"]', ["same as b"]),
        (KUTTA + "kick = [1]", ["does not go with"]),
        ("drift = [1]\nkick = [1, 0]", ["m.toml:2", "1 entr"]),
        ("drift = [1]\nkick = [2]", ["cannot converge"]),
        ("a = [1]\nb = [1]", ["list of rows"]),
        (f"a = [[]]\nb = {[0] * 5000}", ["1 to "]),
    ],
)
def test_a_bad_file_is_refused_with_its_place_and_cause(ulpine, text, parts):
    message = ulpine.refusal("run", "pendulum", "--step", "0.1", "--method", ulpine.file("m.toml", text))
    assert [part for part in ["m.toml", *parts] if part not in message] == [], message
