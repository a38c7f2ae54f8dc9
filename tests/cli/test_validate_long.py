"""Long runs, for which `validate` tries a reference in double. They are judged here against double-double."""

import csv

import numpy as np
import pytest
from conftest import Program

ELECTRON = ["dipole-electron", "--set", "particle.energy=1 MeV", "--set", "particle.position=[4, 0, 0]"]
# Some 10,000 gyrations. There are more rows than `validate` keeps.
SPAN = ["--until", "4e6", "--samples", 2501, "--quiet"]


class Orbits:
    def __init__(self, folder):
        self.ulpine = Program(folder)
        self.truth = self.write("truth.csv", "--precision", "double-double")

    def write(self, name, *flags):
        self.ulpine("run", *ELECTRON, *SPAN, *flags, "--output", name)
        return np.loadtxt(self.ulpine.folder / name, delimiter=",", skiprows=1, usecols=range(7))

    def digits(self, table):
        vectors = self.truth[:, 1:].reshape(-1, 2, 3)
        scales = np.linalg.norm(vectors, axis=2).max(axis=0).repeat(3)
        return -np.log10(np.maximum(np.abs(table - self.truth)[:, 1:] / scales, 1e-16).max(axis=1))

    def judge(self, name, *flags, status=0):
        return self.ulpine.json("validate", *ELECTRON, name, "--quiet", *flags, status=status)


@pytest.fixture(scope="module")
def orbits(tmp_path_factory):
    return Orbits(tmp_path_factory.mktemp("orbits"))


def test_a_rough_file_gets_its_digits_from_a_reference_in_double(orbits):
    table = orbits.write("rough.csv", "--method", "rk4", "--step", 1)
    digits = orbits.digits(table)
    flags = ["--method", "rk4", "--step", 1, "--require-digits", 5, "--output", "digits.csv"]
    answer = orbits.judge("rough.csv", *flags, status=1)
    assert (answer["reference"]["bits"], answer["reference"]["proved"]) == (53, False)
    assert answer["digits"] == pytest.approx({"last": digits[-1], "min": digits.min()}, abs=0.002)
    assert float(answer["trusted_until"]) == table[np.argmax(digits < 5) - 1, 0]
    assert (answer["limit"], answer["certainty"], answer["diagnosis"]) == ("truncation", "shown", [])
    best = orbits.digits(orbits.write("best.csv")).min()
    assert best - 3 < answer["reference"]["digits"] < best
    assert answer["best_double"]["digits"]["min"] == pytest.approx(answer["reference"]["digits"], abs=0.01)
    with open(orbits.ulpine.folder / "digits.csv") as file:
        counted = np.array([float(row["digits"]) for row in csv.DictReader(file)])
    assert np.all(counted <= digits + 0.001) and np.all(counted[1:] > digits[1:] - 0.01)


def test_the_error_of_a_reference_in_double_counts_against_the_file(orbits):
    digits = orbits.digits(orbits.write("fair.csv", "--tolerance", "4e-13"))
    answer = orbits.judge("fair.csv")
    assert answer["reference"]["bits"] == 53 and answer["reference"]["digits"] < digits.min() + 1.7
    assert digits.min() - 0.15 < answer["digits"]["min"] < digits.min() - 0.005
    assert digits[-1] - 0.15 < answer["digits"]["last"] < digits[-1] - 0.005


@pytest.mark.parametrize(
    ("made", "flags", "status"),
    [
        (["--order", 22], [], 0),  # as good as the reference
        (["--tolerance", "1e-12"], ["--require-digits", 13], 1),  # the gate is finer than it
    ],
)
def test_a_wider_reference_is_used_where_double_cannot_decide(orbits, made, flags, status):
    digits = orbits.digits(orbits.write("good.csv", *made))
    answer = orbits.judge("good.csv", *flags, status=status)
    assert answer["reference"]["bits"] > 53 and "the run is long" in answer["reference"]["proof_failure"]
    assert answer["digits"]["min"] == pytest.approx(digits.min(), abs=0.01)
