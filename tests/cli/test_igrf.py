"""Fields from coefficient files, against ppigrf's values and closed forms."""

import math
from pathlib import Path

import pytest
from particles import DIPOLE, PARTICLE, distance, sets

MODEL = (Path(__file__).parent / "samples/small-model.shc").read_text()
IGRF = PARTICLE + 'type = "igrf"\nfile = "model.shc"\ndate = 2003.5\n'
# The year, the place in km and the field in nT: `tests/models/check_igrf.py --points 6 --print`, with ppigrf 2.1.0.
PPIGRF = [
    (2000.625, [-6572, -32, 93], [-17866.029707350568, -3264.450661411287, 32112.359581225075]),
    (2006.875, [608, -281, 6326], [-8736.467254757456, 2222.8507046992745, -72101.36697701078]),
    (2005.0, [7498, -5945, 8494], [-4856.975346092456, 3502.0294827031444, -2209.8240736500775]),
    (2003.125, [-488, -369, 6321], [11868.966897109234, 3804.24317487714, -71793.7115488073]),
    (2006.875, [-27400, -16867, -27192], [-121.89822671690904, -110.19622129797834, -42.130964733527136]),
    (2009.375, [205, -8004, 4162], [1742.0283967096996, 15018.509769349133, 1318.2591903961775]),
]


def field_at(ulpine, model, year, place, *options):
    """In nT. A particle at rest stays there, so the further variables grow by the field."""
    (ulpine.folder / "model.shc").write_bytes(model.encode())
    problem = ulpine.file(
        "rest.toml",
        f"""
        particle = {{ species = "proton", velocity = [0, 0, 0], position = {place} }}
        field = {{ type = "igrf", file = "model.shc", date = {year}, B0 = "1 nT", length = "1 km" }}
        equations = {{ a = "Bx", b = "By", c = "Bz" }}
        initial = {{ a = 0, b = 0, c = 0 }}
        """,
    )
    state = ulpine.json("run", problem, "--until", 1, *options)["state"]
    return [float(state[name]) for name in "abc"]


def as_table(model):
    """The same model as the IGRF's table has it, with a yearly rate in place of the last epoch."""
    rows = ["# a comment", "c/s deg ord DGRF IGRF SV", "g/h n m 2000.0 2005.0 2005-10"]
    for line in model.splitlines()[3:]:
        n, m, first, second, third = line.split()
        rate = (float(third) - float(second)) / 5
        rows.append(f"{'h' if m[0] == '-' else 'g'} {n} {m.lstrip('-')} {first} {second} {rate:.3f}")
    return "\n".join(rows) + "\n"


@pytest.mark.parametrize("year, place, expected", PPIGRF)
def test_both_formats_give_ppigrfs_field(ulpine, year, place, expected):
    found = field_at(ulpine, MODEL, year, place)
    assert math.dist(found, expected) < 3e-15 * math.hypot(*expected)
    assert field_at(ulpine, as_table(MODEL), year, place) == found


@pytest.mark.parametrize("side", [1, -1])
def test_the_field_at_a_pole_has_its_closed_form(ulpine, side):
    rows = {(int(n), int(m)): float(value) for n, m, value, *_ in map(str.split, MODEL.splitlines()[3:])}

    def across(m):
        return -sum(rows[n, m] * math.sqrt(n * (n + 1) / 2) * side ** (n + 1) for n in range(1, 5))

    expected = [across(1), across(-1), sum((n + 1) * rows[n, 0] * side ** (n + 1) for n in range(1, 5))]
    assert field_at(ulpine, MODEL, 2000, [0, 0, side * 6371.2]) == pytest.approx(expected, rel=1e-14)


def test_a_spline_gives_its_polynomial_and_a_constant_model_needs_no_date(ulpine):
    # g10 is a parabola in each piece: (t - 2000)^2, then 4 + 3 (t - 2002)^2.
    zeros = "1 1 0 0 0 0 0\n1 -1 0 0 0 0 0\n"
    spline = "1 1 5 3 2\n2000 2001 2002 2003 2004\n1 0 0 1 4 7 16\n" + zeros
    steps = "1 1 5 1 0 2000 2005\n2000 2001 2002 2003 2004\n1 0 0 1 4 7 16\n" + zeros
    for model, year, g10 in ((spline, 2001.5, 2.25), (spline, 2002.5, 4.75), (spline, 2004, 16), (steps, 2004.5, 16)):
        assert field_at(ulpine, model, year, [0, 0, 6371.2])[2] == pytest.approx(2 * g10, rel=1e-14)
    crust = "2 2 1 1 0\n2015\n2 0 5\n2 1 0\n2 -1 0\n2 2 0\n2 -2 0\n"
    assert field_at(ulpine, crust, 1, [0, 0, 6371.2], *sets("field.date="))[2] == pytest.approx(15, rel=1e-14)


def test_the_first_degree_is_a_tilted_dipole_of_radius_6371_2_km(ulpine):
    ulpine.file(
        "model.shc",
        MODEL.replace(MODEL[MODEL.index(" 1  0") : MODEL.index(" 2  0")], "1 0 -4 -4 0\n1 1 -3 -3 0\n1 -1 0 0 0\n"),
    )
    strength = "field.B0=5*(6371200/6378137)^3 nT"
    options = ["--until", 100, "--digits", 30, "--proof", "required", *sets(strength, "particle.energy=0.01 eV")]
    ours = ulpine.json("reference", ulpine.file("igrf.toml", IGRF), *options, *sets("field.degree=1"))
    tilted = ulpine.json("reference", ulpine.file("dipole.toml", DIPOLE), *options, *sets("field.tilt=atan(3/4) rad"))
    assert distance(ours["state"], tilted["state"]) < 1e-28


def test_an_orbit_over_the_pole_is_proved_and_is_the_same_in_every_precision(ulpine):
    (ulpine.folder / "in").mkdir()
    ulpine.file("in/model.shc", MODEL)
    job = [ulpine.file("in/igrf.toml", IGRF), "--until", 20, *sets("particle.position=[0, 0, 1.5]")]
    exact = ulpine.json("reference", *job, "--digits", 50, "--proof", "required")["state"]
    for precision, bits in (
        ("float", 24),
        ("double", 53),
        ("long-double", 64),
        ("double-double", 104),
        ("mpfr:150", 150),
    ):
        # The canonical momentum, which is what rounds, is about fifty times the velocity.
        for formulation, roundings in (("velocity", 100), ("hamiltonian", 5000)):
            state = ulpine.json("run", *job, "--precision", precision, *sets(f"run.formulation={formulation}"))["state"]
            assert distance(exact, state) < roundings * 2.0**-bits, (precision, formulation)


def test_the_planet_is_the_models_own_sphere(ulpine):
    ulpine.file("model.shc", MODEL)
    job = ["periods", ulpine.file("igrf.toml", IGRF), *sets("field.length=1 km", "particle.position=[0, 6371, 0]")]
    assert "not above the planet's surface" in ulpine(*job).stdout
    assert "not above" not in ulpine(*job, "--surface", 1, "--gyroperiods", 1, "--until", 10).stdout


@pytest.mark.parametrize(
    "change",
    [
        lambda text: "\ufeff" + text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r").rstrip(),
        lambda text: "Model of 2010\n\n" + "\n".join(",".join(line.split()) + ",," for line in text.splitlines()),
        lambda text: text.replace("2005.0", "2.005D+3").replace("-", "\u2212"),
        lambda text: "\n".join(line[:5].replace("-", " ") + line[5:] for line in text.splitlines()),
    ],
)
def test_an_ordinary_file_reads_like_a_clean_one(ulpine, change):
    year, place, _ = PPIGRF[0]
    assert field_at(ulpine, change(MODEL), year, place) == field_at(ulpine, MODEL, year, place)


LINES = MODEL.splitlines(keepends=True)


@pytest.mark.parametrize(
    "model, words",
    [
        ("", "model.shc:1: found no heading"),
        ("\0\1", "model.shc:1: this is not plain text"),
        ("".join(LINES[:2]), "model.shc:2: the file ends before its epochs"),
        ("".join(LINES[:3]), "model.shc:3: the file ends before its coefficients"),
        ("".join(LINES[:-1]), "model.shc:26: the file ends without h(4, 4)"),
        ("".join(LINES[:6] + LINES[7:]), "the file ends without g(2, 0)"),
        (MODEL[:-15], "model.shc:27: expected n, m and a coefficient for each of 3 columns"),
        (MODEL + LINES[3], "model.shc:28: g(1, 0) is given twice"),
        (MODEL + "5 0 1 1 1\n", "model.shc:28: n must be a whole number from 1 to 4, not '5'"),
        (MODEL + "2 3 1 1 1\n", "model.shc:28: m must be a whole number from -2 to 2"),
        ("".join(LINES[:3]) + "1 0 1 NaN 1\n", "model.shc:4: expected a number, not 'NaN'"),
        ("".join(LINES[:3]) + "1 0 1 1e9999999 1\n", "model.shc:4: expected a number"),
        (MODEL.replace("2005.0", "1995.0"), "model.shc:3: the epochs must rise"),
        (MODEL.replace("1 4 3 2 1", "1 4 4 2 1"), "model.shc:3: expected the epochs"),
        (MODEL.replace("1 4 3 2 1", "1 4 3 6 1"), "model.shc:2: 3 epochs in steps of 1 do not fix a spline of order 6"),
        (MODEL.replace("1 4 3 2 1", "1 4000000000 3 2 1"), "model.shc:2: the highest degree must be"),
        (as_table(MODEL).replace("h 1 1", "h 1 0"), "model.shc:6: m must be a whole number from 1 to 1"),
        (as_table(MODEL).replace("g 2 0", "k 2 0"), "model.shc:7: expected g or h"),
        (as_table(MODEL).replace("2005-10", "2010-15"), "model.shc:3: expected an epoch, SV or 2005-2010"),
    ],
    ids=lambda value: value[:40],
)
def test_a_damaged_file_is_refused_with_its_line(ulpine, model, words):
    ulpine.file("model.shc", model)
    message = ulpine.refusal("run", ulpine.file("igrf.toml", IGRF), "--until", 1)
    assert "igrf.toml:13: field.file: " in message and words in message


@pytest.mark.parametrize("model, line", [(MODEL, 2), (as_table(MODEL), 3)], ids=["shc", "table"])
@pytest.mark.parametrize("date", ["1999.99", "2010.001"])
def test_a_date_out_of_range_is_refused(ulpine, model, line, date):
    ulpine.file("model.shc", model)
    message = ulpine.refusal("run", ulpine.file("igrf.toml", IGRF.replace("2003.5", date)), "--until", 1)
    assert f"igrf.toml:14: field.date: must be from 2000 to 2010, the years of model.shc:{line}, not {date}" in message


def test_the_keys_are_checked(ulpine):
    job = ["run", ulpine.file("igrf.toml", IGRF), "--until", 1]
    assert "field.file: " in ulpine.refusal(*job)
    ulpine.file("model.shc", MODEL)
    assert "field.date: is missing" in ulpine.refusal(*job, *sets("field.date="))
    assert "decimal year" in ulpine.refusal(*job, *sets("field.date=2005-03-01"))
    assert "field.degree: must be a whole number from 1 to 4" in ulpine.refusal(*job, *sets("field.degree=5"))
    assert "the field is singular here" in ulpine.refusal(*job, *sets("particle.position=[0, 0, 0]"))
