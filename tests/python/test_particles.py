"""A dict reaches all that a particle's scenario can say, alone and in an ensemble."""

import datetime
import pickle
import tomllib
from decimal import Decimal
from pathlib import Path

import numpy
import pytest
import ulpine

MODEL = Path(__file__).parents[1] / "cli/samples/small-model.shc"
PROTON = '[particle]\nspecies = "proton"\nenergy = "10 MeV"\npitch = "40 deg"\nposition = [3, 0.5, 0.25]\n'
EARTH = '[field]\nB0 = "3.12e-5 T"\nlength = "1 RE"\n'
DIPOLE = PROTON + EARTH + 'type = "dipole"\n'
SCENARIOS = {
    "sum": DIPOLE
    + 'tilt = "11 deg"\n[[field.add]]\ntype = "uniform"\nB = ["0 nT", "0 nT", "-50 nT"]\n'
    + '[[field.add]]\ntype = "dipole"\nB0 = "1e-6 T"\ntilt = "90 deg"\n',
    "igrf": PROTON + EARTH + f'type = "igrf"\nfile = "{MODEL}"\ndate = 2003.5\n',
    "potential": PROTON + EARTH + 'type = "custom"\nAx = "-y/30"\nAy = "x^2/200"\nAz = 0\n',
    "cylindrical": PROTON
    + EARTH
    + 'type = "custom"\ncoordinates = "cylindrical"\nBR = 0\nBphi = "1/(9*R)"\nBZ = "1/99"\n',
    "rigidity": DIPOLE.replace("10 MeV", "0.125 GV"),
    "equations": DIPOLE + '[equations]\nJ = "energy*cos(pitch)^2"\n[initial]\nJ = 0\n',
    "azimuth": DIPOLE + '[[events]]\nwhen = "gc_phi"\n',
}


def end_of(problem, **options):
    return ulpine.run(problem, until="0.125 s", **options).as_decimal().state


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_dict_is_the_scenario_and_an_ensemble_its_runs(name):
    tables = tomllib.loads(SCENARIOS[name])
    solution = ulpine.run(tables, until="0.125 s")
    assert solution.as_decimal().state == end_of(SCENARIOS[name])
    assert pickle.loads(pickle.dumps(solution))(7).tolist() == solution(7).tolist()

    rows = numpy.random.default_rng(2).uniform(1, 2, (10, 6)) * numpy.repeat([1e7, 2e7], 3)
    ends = ulpine.ensemble(tables, rows, units="si", until="0.125 s", threads=1).as_decimal().final
    for row, end in zip(rows, ends, strict=True):
        start = {"position": [f"{Decimal(x)} m" for x in row[:3]], "velocity": [f"{Decimal(v)} m/s" for v in row[3:]]}
        assert end.tolist() == [*end_of(tables | {"particle": {"species": "proton"} | start}, units="si").values()]


@pytest.mark.parametrize(
    "name, key, path, values, unit",
    [
        ("sum", "tilt", "field.tilt", [0, 5, 10], "deg"),
        ("sum", "field.add.2.B0", "field.add.2.B0", [1, 2, 3], "uT"),
        ("igrf", "date", "field.date", [2001, 2004.25, 2009], ""),
        ("rigidity", "energy", "particle.energy", [0.25, 0.5, 1], "GV"),
        ("equations", "initial.J", "initial.J", [1, 2, 3], ""),
        ("azimuth", "pitch", "particle.pitch", [20, 50, 90], "deg"),
    ],
)
def test_an_ensemble_varies_the_keys_of_fields(name, key, path, values, unit):
    found = ulpine.ensemble(SCENARIOS[name], vary={key: (values, unit) if unit else values}, until="0.125 s", threads=1)
    singles = [[*end_of(SCENARIOS[name], set={path: f"{value} {unit}"}).values()] for value in values]
    assert found.as_decimal().final.tolist() == singles and singles[0] != singles[1]


def test_a_date_is_its_decimal_year():
    middle = end_of(SCENARIOS["igrf"], set={"field.date": datetime.date(2004, 7, 2)})
    assert middle == end_of(SCENARIOS["igrf"], set={"field.date": "2004.5"}) != end_of(SCENARIOS["igrf"])


def test_keywords_add_fields_and_equations():
    added = tomllib.loads(SCENARIOS["sum"])["field"]["add"]
    assert end_of(DIPOLE, set={"field.tilt": "11 deg", "field.add": added}) == end_of(SCENARIOS["sum"])
    assert end_of(DIPOLE, set={"field.type": "igrf", "field.file": MODEL, "field.date": 2003.5}) == end_of(
        SCENARIOS["igrf"]
    )
    further = {"equation": "J' = energy*cos(pitch)^2"}
    assert end_of(DIPOLE, initial={"J": 0}, **further) == end_of(SCENARIOS["equations"])
    seven = ulpine.ensemble(DIPOLE, [[3, 0, 0, 0, 0, 0.01, 5]], until=1, **further)
    assert seven.state["J"] == pytest.approx([5.0001], abs=1e-8)
