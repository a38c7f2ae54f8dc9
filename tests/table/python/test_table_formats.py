"""NumPy, pandas and h5py read what the table writers write."""

import json
import os
import resource
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

HDF5 = ["h5"] if os.environ["WITH_HDF5"] == "1" else []
EMULATOR = [os.environ["EMULATOR"]] if os.environ.get("EMULATOR") else []
BINARY = ["npy", *HDF5]
FORMATS = ["csv", "ecsv", "json", *BINARY]
SAMPLES = Path(__file__).parent.parent / "samples"

X = [("x", "", "number")]
METADATA = {"problem": 'θ "1"', "run": {"until": "1e-400"}}
COLUMNS = [("t", "s", "number"), ("θ", "", "number"), ("steps", "", "count"), ("seconds", "", "estimate"),
           ("note", "", "text")]  # fmt: skip
ROWS = [["0", "-0.1", "9007199254740993", "0.25", 'a, "b" #1'], ["1.5", "1e+300", "-2", "", "größe"]]


def write(path, rows, columns=X, bits=53, check=True, **options):
    command = [*EMULATOR, os.environ["WRITE_TABLE"], path, str(bits), json.dumps(METADATA, indent=1)]
    command += [part for column in columns for part in column]
    text = "".join("\t".join(row) + "\n" for row in rows)
    return subprocess.run(command, input=text, text=True, capture_output=True, check=check, timeout=60, **options)


def read(path):
    if path.suffix == ".npy":
        rows = np.load(path)
        return {name: rows[name] for name in rows.dtype.names}
    if path.suffix == ".h5":
        with h5py.File(path) as file:
            return {name: (d.asstr() if d.dtype.kind == "S" else d)[:] for name, d in file["/"].items()}
    if path.suffix == ".json":
        return dict(pd.read_json(path, orient="table"))
    return dict(pd.read_csv(path, comment="#" if path.suffix == ".ecsv" else None, float_precision="round_trip"))


def description(path):
    if path.suffix == ".npy":
        with path.open("rb") as file:
            np.load(file)
            return json.loads(np.load(file).item())
    if path.suffix == ".h5":
        with h5py.File(path) as file:
            units = {name: d.attrs["unit"] for name, d in file.items() if "unit" in d.attrs}
            return {**file.attrs, "units": units, "metadata": json.loads(file.attrs["metadata"])}
    if path.suffix == ".json":
        return {key: value for key, value in json.loads(path.read_text()).items() if key not in ("schema", "data")}
    return json.loads(path.read_text().split("# meta: ")[1].splitlines()[0])


@pytest.mark.parametrize("extension", FORMATS)
def test_a_new_table_and_the_sample_of_version_1_read_alike(tmp_path, extension):
    write(tmp_path / f"new.{extension}", ROWS, COLUMNS)
    for path in (tmp_path / f"new.{extension}", SAMPLES / f"table-v1.{extension}"):
        table = read(path)
        time = "t [s]" if extension == "csv" else "t"
        assert list(table) == [time, "θ", "steps", "seconds", "note"]
        assert list(table[time]) == [0, 1.5]
        assert list(table["θ"]) == [-0.1, 1e300]
        assert [int(count) for count in table["steps"]] == [2**53 + 1, -2]
        np.testing.assert_array_equal(table["seconds"], [0.25, np.nan])
        assert list(table["note"]) == ['a, "b" #1', "größe"]
        if extension != "csv":
            assert description(path) == {"format": 1, "bits": 53, "units": {"t": "s"}, "metadata": METADATA}


@pytest.mark.parametrize("extension", FORMATS)
def test_a_table_may_have_no_rows(tmp_path, extension):
    write(tmp_path / f"a.{extension}", [], COLUMNS)
    assert [len(column) for column in read(tmp_path / f"a.{extension}").values()] == [0] * 5


@pytest.mark.parametrize("extension", BINARY)
@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.longdouble])
def test_hardware_types_keep_their_bits(tmp_path, extension, dtype):
    random = np.random.default_rng(1)
    info = np.finfo(dtype)
    bits = min(info.nmant + 1, 64)  # ARM's longdouble has more than the precision long-double
    significands = random.integers(2 ** (bits - 1), 2**bits, 300, np.uint64).astype(dtype)
    values = np.ldexp(significands, random.integers(info.minexp + 1, info.maxexp, 300) - bits)
    values[::2] *= -1
    largest = np.ldexp(np.uint64(2**bits - 1).astype(dtype), np.int32(info.maxexp - bits))
    values = np.append(values, np.array([largest, info.tiny, -0.0, -np.inf, np.nan], dtype))
    path = tmp_path / f"a.{extension}"
    write(path, [[np.format_float_scientific(value, trim="-")] for value in values], bits=bits)
    (stored,) = read(path).values()
    assert stored.dtype == dtype
    np.testing.assert_array_equal(stored, values)
    assert np.signbit(stored[-3])


def test_a_narrow_precision_is_stored_exactly(tmp_path):
    write(tmp_path / "a.npy", [["0.334"]], bits=8)
    assert np.load(tmp_path / "a.npy")["x"][0] == 171 / 512


@pytest.mark.parametrize("extension", BINARY)
@pytest.mark.parametrize(
    ("bits", "cell", "rounded"),
    [(256, "0." + "3" * 78, 1 / 3), (106, "0.1", 0.1), (53, "1e-1000", 0), (24, "-1e50", -np.inf)],
)
def test_what_a_binary_type_cannot_hold_is_kept_as_text(tmp_path, extension, bits, cell, rounded):
    write(tmp_path / f"a.{extension}", [["1"], [cell]], bits=bits)
    table = read(tmp_path / f"a.{extension}")
    assert list(table["x"]) == [1, rounded]
    assert list(table["x:text"]) == ["1", cell]


def test_json_keeps_wide_numbers_and_tiny_estimates_as_strings(tmp_path):
    third = "0." + "3" * 36
    write(tmp_path / "a.json", [[third, "1e-1000"], ["1", "+.5"]], [*X, ("error", "", "estimate")], bits=113)
    assert read(tmp_path / "a.json")["x"][0] == third
    assert [row["error"] for row in json.loads((tmp_path / "a.json").read_text())["data"]] == ["1e-1000", 0.5]


@pytest.mark.parametrize("extension", FORMATS)
def test_a_count_may_be_missing(tmp_path, extension):
    write(tmp_path / f"a.{extension}", [["123456789"], [""]], [("n", "", "count")], bits=24)
    counts = read(tmp_path / f"a.{extension}")["n"]
    assert counts[0] == 123456789
    assert pd.isna(counts[1])


@pytest.mark.parametrize("extension", FORMATS)
def test_awkward_names_keep_their_columns(tmp_path, extension):
    names = ["x'", "a\\b", "x", "x", "x_2", "v/c", ".", 'q"#', ""]
    write(tmp_path / f"a.{extension}", [list("123456789")], [(name, "", "number") for name in names])
    table = read(tmp_path / f"a.{extension}")
    assert list(table)[:5] == ["x'", "a\\b", "x", "x_3", "x_2"]
    assert [column[0] for column in table.values()] == list(range(1, 10))


def test_numpy_reads_csv_and_maps_npy(tmp_path):
    for name in ("a.csv", "a.npy"):
        write(tmp_path / name, [["1", "-2"], ["3", "4e-3"]], [("t", "", "number"), *X])
    assert list(np.genfromtxt(tmp_path / "a.csv", delimiter=",", names=True)["x"]) == [-2, 4e-3]
    assert list(pd.DataFrame(np.load(tmp_path / "a.npy", mmap_mode="r"))["x"]) == [-2, 4e-3]


def test_npy_takes_thousands_of_columns(tmp_path):
    write(tmp_path / "a.npy", [[str(i) for i in range(5000)]], [(f"x{i}", "", "number") for i in range(5000)])
    assert np.load(tmp_path / "a.npy", max_header_size=10**6)[0].tolist() == tuple(range(5000))


@pytest.mark.parametrize("extension", BINARY)
def test_rows_stay_in_order_across_blocks(tmp_path, extension):
    # One long cell widens every row, so that a few hundred fill several blocks.
    rows = [[str(i), "w" * (20_000 if i == 7 else 1)] for i in range(500)]
    write(tmp_path / f"a.{extension}", rows, [*X, ("note", "", "text")])
    assert list(read(tmp_path / f"a.{extension}")["x"]) == list(range(500))


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize("room", [50, 3000, 7000])
def test_running_out_of_room_spoils_nothing(tmp_path, extension, room):
    path = tmp_path / f"a.{extension}"
    path.write_text("earlier")
    # The binary formats grow as they are committed, so the larger limits are met only then.
    rows = [["1"]] * (1000 if extension in BINARY else 5000)
    limit = (resource.RLIMIT_FSIZE, (room, room))
    result = write(path, rows, check=False, preexec_fn=lambda: resource.setrlimit(*limit))
    assert (result.returncode, result.stderr) == (2, f"cannot write '{path}': File too large\n")
    assert path.read_text() == "earlier"
    assert list(tmp_path.iterdir()) == [path]
