"""What a sweep computes: its keys, values, table and failed jobs."""

import csv
import io
import itertools
import json
import math
from functools import partial

import mpmath
import numpy as np
import pytest

DECAY = ["-e", "y' = -k*y", "-i", "y=1", "--until", 1]


def rows_of(ulpine, *arguments, **options):
    return list(csv.DictReader(io.StringIO(ulpine("sweep", *arguments, **options).stdout)))


def test_a_grid_is_in_input_order_and_solves_each_problem(ulpine):
    rows = rows_of(ulpine, *DECAY, "--vary", "k=3,1/2,2", "--vary", "y=1,10")
    assert list(rows[0]) == ["job", "k", "initial.y", "status", "outcome", "t", "y", "steps", "message"]
    assert [row["job"] for row in rows] == list("123456")
    for row, (k, y) in zip(rows, itertools.product([3, 0.5, 2], [1, 10]), strict=True):
        # Round-off is relative to the value at the start of a step.
        assert float(row["y"]) == pytest.approx(y * math.exp(-k), rel=0, abs=y * 2**-52)


def test_values_are_exact_in_a_wide_precision(ulpine):
    jobs = ulpine.json("sweep", *DECAY, "--precision", "mpfr:300", "--vary", "parameters.k=0.1,linspace(0.2,0.3,2)")[
        "jobs"
    ]
    assert [job["values"] for job in jobs] == [{"parameters.k": k} for k in ("0.1", "0.2", "0.3")]
    with mpmath.workprec(400):
        for tenths, job in enumerate(jobs, 1):
            assert abs(mpmath.mpf(job["result"]["state"]["y"]) - mpmath.exp(mpmath.mpf(-tenths) / 10)) < 2**-298


@pytest.mark.parametrize(
    "values, expected",
    [
        ("-1:2,7", "-1 0 1 2 7"),
        ("linspace(0, 1, 4)", "0 0.333333333333333 0.666666666666667 1"),
        ("linspace(-1,1,3),linspace(5,9,1)", "-1 0 1 5"),
        ("linspace(1,1+2e-20,3)", "1 1.00000000000000000001 1.00000000000000000002"),
        ("geomspace(1e-6,10,8)", "1e-6 1e-5 0.0001 0.001 0.01 0.1 1 10"),
        ("geomspace(-1,-4,3)", "-1 -2 -4"),
        ("atan2(1,2),2", "atan2(1,2) 2"),
    ],
)
def test_ranges(ulpine, values, expected):
    assert [row["k"] for row in rows_of(ulpine, *DECAY, "--vary", f"k={values}")] == expected.split()


def test_a_job_has_the_bits_of_the_same_run_alone_whatever_its_neighbours(ulpine):
    base = ["dipole-proton", "--until", 3000, "--units", "si"]
    jobs = ulpine.json("sweep", *base, "--vary", "pitch=linspace(10,80,37) deg", "--threads", 1)["jobs"]
    for job in jobs[::9]:
        alone = ulpine.json("run", *base, "--set", f"particle.pitch={job['values']['pitch']}")
        assert all(alone[key] == value for key, value in job["result"].items() if key != "seconds")
    assert len({job["result"]["state"]["z"] for job in jobs}) == 37


def test_precisions_do_not_leak_between_threads(ulpine):
    precisions = ["mpfr:100", "mpfr:1000", "double"]
    base = ["lorenz", "--until", 0.25]
    jobs = ulpine.json("sweep", *base, "--vary", "precision=" + ",".join(precisions * 2), "--threads", 3)["jobs"]
    alone = [ulpine.json("run", *base, "--precision", precision)["state"] for precision in precisions]
    assert [job["result"]["state"] for job in jobs] == alone * 2


def test_failed_jobs_are_recorded_and_the_rest_go_on(ulpine):
    flags = ["-e", "y' = y^2", "--until", 2, "--vary", "y=nonsense,1,1/4,1e999"]
    done = ulpine("sweep", *flags, status=3)
    assert "3 of 4 jobs failed; the first is job 1" in done.stderr
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert [row["status"] for row in rows] == ["refused", "failed", "done", "refused"]
    assert "nonsense" in rows[0]["message"] and rows[0]["y"] == ""
    assert "singularity" in rows[1]["message"] and float(rows[1]["t"]) == pytest.approx(1)
    assert float(rows[2]["y"]) == pytest.approx(0.5, rel=1e-15)
    jobs = ulpine.json("sweep", *flags, status=3)["jobs"]
    assert [job["result"] is None for job in jobs] == [True, False, False, True]
    assert ["error" in job for job in jobs] == [True, True, False, True]


def test_samples_and_events_become_rows(ulpine):
    circle = ["-e", "x'' = -w^2*x", "-i", "x=1,x'=0", "--until", 4, "--vary", "w=0.1,2"]
    rows = rows_of(ulpine, *circle, "--samples", 3)
    assert [(row["w"], row["t"]) for row in rows] == list(itertools.product(["0.1", "2"], "024"))
    assert float(rows[4]["x"]) == pytest.approx(math.cos(4), abs=1e-15)
    rows = rows_of(ulpine, *circle, "--event", "x", "--rows", "events")
    assert [row["t"] and round(float(row["t"]) * 4 / math.pi, 12) for row in rows] == ["", 1, 3, 5]


def test_a_name_that_looks_like_a_number_stays_text(ulpine):
    problem = '[equations]\ny = "k"\n[initial]\ny = -1\n[[events]]\nname = "007"\nwhen = "y"\n'
    ulpine("sweep", ulpine.file("p.toml", problem), "--until", 2, "--vary", "k=1,2", "--rows", "events", "-o", "t.npy")
    table = np.load(ulpine.folder / "t.npy")
    assert (table["name"].tolist(), table["t"].tolist()) == (["007", "007"], [1, 0.5])


def test_files_are_validated_and_an_unmet_requirement_is_status_1(ulpine):
    problem = [*DECAY, "-p", "k=1"]
    for precision in ("double", "float"):
        ulpine("run", *problem, "--samples", 3, "--precision", precision, "--output", f"{precision}.csv")
    flags = ["--study", "validate", "--require-digits", 10, "--vary", "FILE=double.csv,float.csv"]
    assert [row["status"] for row in rows_of(ulpine, *problem, *flags, status=1)] == ["done", "unmet"]


def test_warnings_that_differ_only_in_numbers_are_told_once(ulpine):
    stiff = ["-e", "y' = -k*(y - cos(t))", "-i", "y=1", "--until", 1, "--vary", "k=1,linspace(2e4,3e4,12)"]
    (warning,) = ulpine.json("sweep", *stiff)["warnings"]
    assert warning.startswith("job 2 (and 11 more alike)") and "stiff" in warning


def test_a_column_that_only_a_later_job_has(ulpine):
    rows = rows_of(ulpine, *DECAY[:-2], "-p", "k=1", "--study", "series", "--vary", "order=1,3")
    assert [row["coefficients_y_3"] and round(6 * float(row["coefficients_y_3"]), 12) for row in rows] == ["", -1]


def test_another_study_takes_its_own_flags_and_they_can_be_varied(ulpine):
    jobs = ulpine.json("sweep", *DECAY, "-p", "k=1", "--study", "reference", "--at", 1, "--vary", "digits=5,30")["jobs"]
    assert [job["result"]["samples"][0]["state"]["y"] for job in jobs] == [
        "0.36788",
        "0.367879441171442321595523770161",
    ]


def test_a_study_with_jobs_of_its_own(ulpine):
    rows = rows_of(
        ulpine, *DECAY, "--study=floor", "--precisions", "double", "--orders", "2,4", "--steps", 0.5, "--vary", "k=1,2"
    )
    assert [(row["k"], row["order"]) for row in rows] == list(itertools.product("12", "24"))
    assert float(rows[0]["error"]) == pytest.approx((1 - 0.5 + 0.125) ** 2 - math.exp(-1), rel=1e-2)


@pytest.mark.parametrize(
    "flags, warns",
    [
        (["--vary", "species=proton,alpha"], True),
        (["--vary", "species=proton,alpha", "--precision", "float"], True),
        (["--vary", "drift=0.1,0.2"], False),
        (["--vary", "species=proton,alpha", "--set", "field.E0=1 mV/m"], False),
        (["--vary", "B0=1 nT,2 nT", "--set", "field.Ey="], False),
        (["--vary", "B0=1 nT,2 nT", "--set", "field.Ey=", "--set", "field.Bz=1+t"], True),
        (["--vary", "B0=1 nT,2 nT", "--set", "field.Ey=", "--set", "field.Bz=1+t", "--set", "field.time=1 s"], False),
    ],
)
def test_a_sweep_that_changes_the_unit_of_time_warns_of_a_normalised_field(ulpine, flags, warns):
    warnings = ulpine.json("sweep", "exb-drift", "--until", 1, *flags)["warnings"]
    assert any("physical field" in warning for warning in warnings) == warns


@pytest.mark.parametrize(
    "flags, words",
    [
        ([], "nothing to sweep"),
        (["--vary", "rho"], "expected KEY=A,B"),
        (["--vary", "rho=1,,2"], "empty item"),
        (["--vary", "sigmaa=1"], "did you mean 'sigma'"),
        (["--vary", "parameters.unused=1"], "is no parameter"),
        (["--vary", "run.stepp=1"], "did you mean 'step'"),
        (["--vary", "rho=1", "--vary", "parameters.rho=2"], "varied twice"),
        (["-p", "order=1", "--vary", "order=1,2"], "parameters.order or run.order"),
        (["--vary", "rho=0:1:0.1"], "linspace"),
        (["--vary", "rho=linspace(0,1)"], "COUNT"),
        (["--vary", "rho=geomspace(0,1,3)"], "neither may be zero"),
        (["--vary", "rho=1:100000", "--vary", "beta=1:100000"], "at most"),
        (["--vary", "rho=1:100000", "--method", "eular"], "rk45"),
        (["--vary", "rho=1", "--units", "si"], "for a particle"),
        (["--vary", "rho=1", "--study", "paper"], "--study"),
        (["--vary", "rho=1", "--checkpoint", "c"], "unknown option"),
        (["--vary", "rho=1", "--rows", "event"], "expected events"),
        (["--vary", "rho=1", "--shard", "5/4"], "--shard"),
        (["--vary", "rho=1", "--merge"], "--state"),
        (["--vary", "rho=1:1000000", "--output", "table.xlsx"], "extension"),
        (["--vary", "rho=1:1000000", "--output", "no/table.csv"], "no/table.csv"),
    ],
)
def test_refusals(ulpine, flags, words):
    assert words in ulpine.refusal("sweep", "lorenz", *flags, timeout=30)


PARTICLES = "species,energy [keV],pitch [deg]\nproton,100,30.5\nalpha,2.5,60\n"


@pytest.mark.parametrize(
    "text",
    [
        "\ufeffMy particles,,\r\n,,\r\nSpecies,Energy (keV),Pitch (deg)\r\nproton,100,30.50\r\n,,\r\nalpha,2.5,60",
        "species;energy [keV];pitch [deg]\nproton;100;30,5\nalpha;2,5;60\n",
        "species\tenergy\tpitch\nproton\t100 keV\t30.5 deg\nalpha\t2.5 keV\t60 deg\n",
        "# species energy/keV pitch/deg\nproton  1.0D+02  30.5\nalpha   0.25E1   60.\n",
        "species energy pitch\nproton 100 keV 30.5 deg\nalpha 2.5 keV 60 deg\n",
        ',"species","energy","pitch"\n,,keV,deg\n0,"proton",100,30.5\n1,"alpha",2.5,60\n',
        '[{"species": "proton", "energy [keV]": 100, "pitch [deg]": 30.5}, {"species": "alpha", "energy [keV]": 2.5,'
        ' "pitch [deg]": 60}]',
        PARTICLES.encode("utf-16"),
    ],
)
def test_ordinary_tables_read_like_a_clean_one(ulpine, text):
    (ulpine.folder / "other").write_bytes(text if isinstance(text, bytes) else text.encode())
    base = ["sweep", "dipole-proton", "--until", 10, "--table"]
    clean = ulpine(*base, ulpine.file("clean.csv", PARTICLES)).stdout
    assert clean.splitlines()[2].startswith("2,alpha,2.5,60,done")
    assert ulpine(*base, "other").stdout.lower() == clean.lower()


def test_a_population_by_position_and_velocity_with_labels_and_a_grid(ulpine):
    table = ulpine.file("p.csv", "id,weight,x,vx,vy,vz\n007,0.50,2,0,0,1/8\nb,1,3,0,0,-1\n")
    flags = ["uniform-electron", "--table", table, "--vary", "until=1,2"]
    assert "--carry" in ulpine.refusal("sweep", *flags)
    rows = rows_of(ulpine, *flags, "--carry", "weight")
    assert [(row["id"], row["weight"], row["x"], row["z"]) for row in rows] == [
        ("007", "0.50", "2", "0.125"),
        ("007", "0.50", "2", "0.25"),
        ("b", "1", "3", "-1"),
        ("b", "1", "3", "-2"),
    ]
    assert "all of vx, vy and vz" in ulpine.refusal("sweep", "uniform-electron", "--vary", "vx=1,2")


@pytest.mark.parametrize("text", ["position\n[4, 0, 0]\n", 'id,position\n1,"[4, 0, 0]"\n', "position,id\n[4,0,0],1\n"])
def test_a_list_in_a_cell(ulpine, text):
    (row,) = rows_of(ulpine, "dipole-proton", "--until", 0, "--table", "-", input=text)
    assert row["x"] == "4"


def test_a_binary_table_means_its_exact_values(ulpine):
    np.save(ulpine.folder / "start.npy", np.array([(0.1,)], dtype=[("y", "f8")]))
    (row,) = rows_of(ulpine, *DECAY, "-p", "k=0", "--precision", "mpfr:200", "--table", "start.npy")
    assert (row["initial.y"], row["y"]) == ("0.1", "0.1000000000000000055511151231257827021181583404541015625")


def test_a_bad_cell_fails_only_its_job(ulpine):
    table = ulpine.file("t.csv", "k,y\n1,1\n,1\nNaN,1\n2,1\n")
    jobs = json.loads(ulpine("sweep", *DECAY, "--table", table, "--json", status=3).stdout)["jobs"]
    assert [job.get("error", "")[:8] for job in jobs] == ["", "t.csv:3:", "t.csv:4:", ""]


@pytest.mark.parametrize(
    "text, words",
    [
        ("1,2\n3,4\n", "no line that names its columns"),
        ("rho,betta\n1,2\n", "did you mean 'beta'"),
        ("rho,beta\n", "no rows"),
        ("rho,beta\n1,2\n1,5,2,5\n", "row 2 (line 3) has 4 fields"),
        ("rho;beta\n1,234;2\n", "thousands"),
        ("rho\n(3)\n", "'(3)'"),
        ('rho,note\n1,"two\nlines\n', "quote that does not close"),
        ("rho,,beta\n1,,2\n1,2,3\n", "row 2 (line 3) has a value in column 2"),
        ('[{"rho": 1}, {"rho": 2},', "not valid JSON"),
        ("id\n1\n", "no column named for"),
        ("rho,rho\n1,2\n", "varied twice"),
    ],
)
def test_tables_that_are_refused(ulpine, text, words):
    assert words in ulpine.refusal("sweep", "lorenz", "--table", ulpine.file("t.csv", text))


@pytest.mark.parametrize("name", ["starts.txt", "starts.csv", "starts.npy", "starts.npz"])
def test_a_plain_matrix_is_a_table(ulpine, name):
    def ends(matrix, *flags):
        save = {"npy": np.save, "npz": np.savez, "txt": np.savetxt, "csv": partial(np.savetxt, delimiter=",")}
        save[name[-3:]](ulpine.folder / name, matrix)
        problem = ["-e", "x' = k", "-e", "y' = 0", "-e", "z' = 0", "-i", "x=0,y=0,z=0", "-p", "k=1", "--until", 1]
        jobs = ulpine.json("sweep", *problem, "--table", name, *flags)["jobs"]
        return [[float(value) for value in job["result"]["state"].values()] for job in jobs]

    matrix = np.array([[1.0, 2, 3], [4, 5, 6]])
    assert ends(matrix) == [[2, 2, 3], [5, 5, 6]]
    assert ends(matrix, "--table-columns", "z,_,k") == [[3, 0, 1], [6, 0, 4]]
    assert ends(matrix[:, 0], "--table-columns", "k") == [[1, 0, 0], [4, 0, 0]]


def test_a_damaged_first_row_of_a_matrix_is_not_a_title(ulpine):
    table = ulpine.file("t.csv", ",2\n3,4\n5,6\n")
    jobs = ulpine.json("sweep", *DECAY, "--table", table, "--table-columns", "k,y", status=3)["jobs"]
    assert [job["status"] for job in jobs] == ["refused", "done", "done"]


def test_a_particle_with_further_equations_and_a_field_in_units(ulpine):
    text = '[particle]\nspecies = "proton"\nenergy = "1 keV"\npitch = "90 deg"\n[field]\ntype = "uniform"\nB0 = "1 T"\n'
    text += 'E = [0, "1 mV/m", 0]\n[equations]\ns = 1\n[initial]\ns = 0\n[run]\nuntil = 2\n'
    done = ulpine(
        "sweep", ulpine.file("s.toml", text), "--vary", "particle.energy=1 keV,2 keV", "--vary", "s=0,5", "-o", "s.csv"
    )
    with open(ulpine.folder / "s.csv") as file:
        ends = [float(row["s"]) for row in csv.DictReader(file)]
    assert sorted(ends) == [2, 2, 7, 7] and "warning" not in done.stderr
