"""`validate` reads arrays, archives, workbooks and blocks as other programs write them."""

import io
import json
import random
import zipfile

import h5py
import netCDF4
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
from user_programs import OSCILLATOR, as_text, circle

TABLE = circle(np.arange(40) / 4)
TABLE[-1, 2] += 1e-7  # seven digits, if and only if each column is read as what it is
T, X, V = TABLE.T
Y = TABLE[:, 1:]
FRAME = pd.DataFrame(TABLE, columns=["t", "x", "v"])
RECORDS = FRAME.to_dict("records")


def text(contents):
    return lambda path: path.write_text(contents)


def as_json(value):
    return text(json.dumps(value))


def npy(array):
    def write(path):
        with open(path, "wb") as file:
            np.save(file, array)

    return write


def npz(**arrays):
    def write(path):
        with open(path, "wb") as file:
            np.savez_compressed(file, **arrays)

    return write


def mat(compressed=True, **arrays):
    return lambda path: scipy.io.savemat(str(path), arrays, appendmat=False, do_compression=compressed)


def hdf5(datasets, **attributes):
    def write(path):
        with h5py.File(path, "w") as file:
            file.update(datasets)
            file.attrs.update(attributes)

    return write


def netcdf(form, kind="f8", rows=40, **attributes):
    def write(path):
        with netCDF4.Dataset(path, "w", format=form) as file:
            file.createDimension("t", None if form == "NETCDF3_64BIT_OFFSET" else 40)
            file.createVariable("time", "f8", ["t"])[:] = T
            for name, values in ("x", X), ("v", V):
                variable = file.createVariable(name, kind, ["t"])
                variable.setncatts(attributes)
                variable[:rows] = values[:rows]

    return write


def workbook(**sheets):
    def write(path):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(path)

    return write


def octave_matrix(name, values):
    rows, columns = values.shape
    lines = as_text(values, form=" {:.17g}", separator="")
    return f"# name: {name}\n# type: matrix\n# rows: {rows}\n# columns: {columns}\n{lines}\n\n"


def octave_string(name, value):
    return f"# name: {name}\n# type: string\n# elements: 1\n# length: {len(value)}\n{value}\n\n\n"


OCTAVE = "# Created by Octave 7.3.0\n"
OCTAVE_RANGE = "# name: t\n# type: double_range\n# base, limit, increment\n0 9.8 0.25\n\n\n"
OCTAVE_CELL = "# name: c\n# type: cell\n# rows: 1\n# columns: 1\n" + octave_matrix("<cell-element>", Y)
OCTAVE_STRUCT = "# name: sol\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 3\n"
SHEET = [["t", "x", "v"], *TABLE.tolist()]


def spaced(table, header=""):
    return as_text(table, header, separator=" ")


def curve(title, values):
    rows = spaced(np.c_[T, values]).replace("\n", " i\n")
    return f'\n# Curve 0 of 2, 40 points\n# Curve title: "{title}"\n# x y type\n{rows}\n'


def records(*fields):
    array = np.zeros(40, list(fields))
    array["t"], array["x"], array["v"] = T, X, V
    return array


FORMS = {
    "npz": npz(t=T, y=Y.T, rho=28, weights=np.ones(3)),
    "npz of SciPy's result": npz(t=T, y=Y.T, sol=None, t_events=None, success=True, status=1, message="event"),
    "npz of one matrix": npz(arr_0=TABLE),
    "npy, nested and titled": npy(
        records(
            (("Time", "t"), "f8"), ("m", [("x", "i4"), ("b", "f4")], 2), ("x", "f8"), ("e", [("v", "f4")]), ("v", "f8")
        )
    ),
    "mat": mat(t=T[:, None], y=Y, tspan=[0, 10], time=0.3, name="run", z=1j * Y),
    "mat, not compressed": mat(False, t=T, x=X, v=V),
    "mat, ode45's structure": mat(sol={"solver": "ode45", "x": T, "y": Y.T, "stats": {"nsteps": 39}}),
    "netCDF classic": netcdf("NETCDF3_CLASSIC"),
    "netCDF records": netcdf("NETCDF3_64BIT_OFFSET"),
    "netCDF 5": netcdf("NETCDF3_64BIT_DATA"),
    "netCDF-4, a bare dimension": netcdf("NETCDF4"),
    "netCDF packed": netcdf("NETCDF3_CLASSIC", "i4", scale_factor=1e-9),
    "netCDF-4 packed": netcdf("NETCDF4", "i8", scale_factor=3e-12, add_offset=0.5),
    "HDF5, a soft link": hdf5({"grid/t": T, "run/t": h5py.SoftLink("/grid/t"), "run/y": Y}),
    "HDF5, times apart": hdf5({"grid/t": T, "run/x": X, "run/v": V}),
    "HDF5, errors and events": hdf5({"t": T, "x": X, "v": V, "error/x": V, "events/t": T[:3], "events/e": T[:3]}),
    "xlsx": workbook(notes=[["Run 3"], ["by", "me"]], data=[["Oscillator"], [], *SHEET]),
    "xlsx, an index last": workbook(data=[SHEET[0], *([*row, 7] for row in TABLE.tolist())]),
    "xlsx, no header, from B3": workbook(data=[[], [], *([None, *row] for row in TABLE.tolist())]),
    "Octave": text(OCTAVE + OCTAVE_CELL + octave_string("s", "a\n# name: t") + OCTAVE_RANGE + octave_matrix("y", Y)),
    "Octave, ode45's structure": text(
        OCTAVE
        + OCTAVE_STRUCT
        + octave_matrix("x", T[None])
        + octave_matrix("y", Y.T)
        + octave_string("solver", "ode45")
    ),
    "JSON, t and y": as_json({"t": T.tolist(), "y": Y.T.tolist(), "success": True, "retcode": "ReturnCode.Success"}),
    "JSON, t and data": as_json({"data": Y.tolist(), "t": T.tolist()}),
    "JSON, under a key": as_json({"run": {"rows": RECORDS}}),
    "JSON, pandas by columns": text(FRAME.to_json(double_precision=15)),
    "JSON, pandas by index": text(FRAME.to_json(orient="index", double_precision=15)),
    "JSON, pandas split": text(FRAME.to_json(orient="split", double_precision=15)),
    "JSON, the time as the index": text(FRAME.set_index("t").to_json(double_precision=15)),
    "JSON Lines": text(FRAME.to_json(orient="records", lines=True, double_precision=15)),
    "JSON, Infinity": as_json([{**row, "a": -np.inf, "b": np.nan, "c": 'I "-N'} for row in RECORDS]),
    "JSON, nested keys": as_json([{"error": {"x": 1, "v": 1}, **row} for row in RECORDS]),
    "JSON, a list in a record": as_json([{"t": t, "y": [x, v]} for t, x, v in TABLE]),
    "Julia": text(as_text(TABLE, "timestamp,value1,value2")),
    "brackets": text(as_text(TABLE, "Time\t[x]\t[v]", separator="\t")),
    "brackets and spaces": text(spaced(TABLE, "Time [x] [v]")),
    "quoted line breaks": text(FRAME.assign(note=["", 'a\n1,2,3,"b"\r\nc'] * 20).to_csv(index=False)),
    "a line for each variable": text(spaced(TABLE.T)),
    "gnuplot, blocks that go on": text(spaced(TABLE[:9]) + "\n" + spaced(TABLE[9:20]) + "\n\n" + spaced(TABLE[20:])),
    "gnuplot, a block a variable": text(spaced(TABLE[:, :2]) + "\n\n" + spaced(TABLE[:, ::2])),
    "gnuplot, set table": text(curve("v", V) + curve("x", X)),
    "gnuplot, a data block": text("$run << EOD\n" + spaced(TABLE) + "EOD\n"),
}


def judged(ulpine, write, *flags, **options):
    write(ulpine.folder / "mine")
    return ulpine.json("validate", *OSCILLATOR, "mine", "--threads", 1, *flags, **options)


def assert_whole(answer):
    assert answer["rows"] == 40 and answer["diagnosis"] == [] and list(answer["variables"]) == ["x", "v"]
    assert answer["digits"]["last"] == pytest.approx(7, abs=0.01)


@pytest.mark.parametrize("form", FORMS)
def test_forms(ulpine, form):
    assert_whole(judged(ulpine, FORMS[form], "--require-digits", 6))


@pytest.mark.parametrize("form", ["npz", "mat", "netCDF classic", "xlsx"])
def test_from_a_pipe(ulpine, form):
    FORMS[form](ulpine.folder / "mine")
    with open(ulpine.folder / "mine") as file:
        assert_whole(ulpine.json("validate", *OSCILLATOR, "-", stdin=file))


def test_a_name_in_latin_1(ulpine):
    np.save(ulpine.folder / "mine.npy", np.rec.fromarrays(TABLE.T, names="t,\u00b5,v"))
    problem = ["-e", "\u00b5' = v", "-e", "v' = -\u00b5", "-i", "\u00b5=1,v=0"]
    assert list(ulpine.json("validate", *problem, "mine.npy")["variables"]) == ["\u00b5", "v"]


def test_a_netcdf_name_is_never_a_url(ulpine):
    # Were the library given this name, it would look for a Zarr store and fail.
    (ulpine.folder / "file:").mkdir()
    FORMS["netCDF classic"](ulpine.folder / "mine")
    (ulpine.folder / "mine").rename(ulpine.folder / "file:/a.nc#mode=nczarr,file")
    assert_whole(ulpine.json("validate", *OSCILLATOR, "file://a.nc#mode=nczarr,file"))


SEVERAL = {
    "sheets": (workbook(coarse=[SHEET[0], *(2 * TABLE).tolist()], fine=SHEET), "Fine"),
    "matrices": (mat(t=T, euler=2 * Y, rk4=Y), "rk4"),
    "groups": (as_json({"a": {"t": [0, 1], "x": [1, 2], "success": False}, "b": FRAME.to_dict("list")}), "b"),
    "blocks by number": (text(spaced(2 * TABLE[:, ::-1], "v x t") + "\n\n" + spaced(TABLE[:, ::-1])), "1"),
    "blocks by name": (text("# euler\n" + spaced(2 * TABLE) + "\n\n# rk4\n" + spaced(TABLE)), "rk4"),
}


@pytest.mark.parametrize("form", SEVERAL)
def test_one_of_several_tables(ulpine, form):
    write, name = SEVERAL[form]
    assert_whole(judged(ulpine, write, "--dataset", name, "--require-digits", 6))
    assert ulpine("validate", *OSCILLATOR, "mine", "--require-digits", 6, status=None).returncode in (1, 2)
    assert "'other'" in ulpine.refusal("validate", *OSCILLATOR, "mine", "--dataset", "other")


def cut(write, count):
    def write_short(path):
        write(path)
        path.write_bytes(path.read_bytes()[:-count])

    return write_short


SHORT = {
    "HDF5": (hdf5({"t": T, "x": X, "v": V[:-1]}), "row 40 is missing from /v"),
    "the times": (npz(t=T[:-1], y=Y), "row 40 is missing from /t"),
    "mat": (mat(t=T, y=Y[:-1].T), "row 40 is missing from /y"),
    "JSON": (as_json({"t": T.tolist(), "y": [X.tolist(), V[:-1].tolist()]}), "row 40: y[1] is empty"),
    "netCDF, cut off": (cut(netcdf("NETCDF3_CLASSIC"), 1), "row 40 of /v cannot be read"),
    "netCDF, never written": (netcdf("NETCDF3_CLASSIC", rows=39), "row 40: x is the fill value"),
    "netCDF-4, never written": (netcdf("NETCDF4", rows=39), "row 40: x is the fill value"),
    "gnuplot": (text(spaced(TABLE[:, :2]) + "\n\n" + spaced(TABLE[:-1, ::2])), "row 40 (line 40) is missing from"),
}


@pytest.mark.parametrize("form", SHORT)
def test_a_missing_row_is_named_and_fails_a_gate(ulpine, form):
    write, words = SHORT[form]
    answer = judged(ulpine, write, "--require-digits", 3, status=1)
    assert answer["rows"] == 39 and words in answer["unread"]


def bomb(path):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("t.npy", bytes(1000))
        file.filelist[0].file_size = 3 << 29  # what the directory states
    path.write_bytes(archive.getvalue())


def understated(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("t.npy", bytes(1 << 20))
        file.filelist[0].file_size = 1000


def matlab_bomb(path):
    mat(False, y=Y)(path)
    path.write_bytes(path.read_bytes().replace(np.int32([40, 2]).tobytes(), np.int32([1 << 27, 2]).tobytes()))


def with_entities(path):
    with zipfile.ZipFile(path, "w") as file:
        file.writestr("xl/workbook.xml", "")
        file.writestr("xl/_rels/workbook.xml.rels", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>')


@pytest.mark.parametrize(
    ("write", "words"),
    [
        (bomb, "more than the limit of 1 GiB"),
        (matlab_bomb, "more than the limit of 1 GiB"),
        (understated, "cannot be unpacked"),
        (with_entities, "is not the XML of a workbook"),
        (cut(FORMS["npz"], 30), "cut off or damaged"),
        (cut(FORMS["mat"], 3), "cut off or damaged"),
        (cut(FORMS["Octave"], 5), "'y' should have 40 by 2 values, but has 79"),
        (npz(t=T, y=1j * Y), "/y holds complex numbers"),
        (mat(t=T, y=np.ones((40, 2, 2))), "/y has 3 dimensions"),
        (npy(X), "--times or --row-step"),
    ],
)
def test_refusals_name_their_cause(ulpine, write, words):
    write(ulpine.folder / "mine")
    assert words in ulpine.refusal("validate", *OSCILLATOR, "mine")


@pytest.mark.parametrize("form", ["npz", "xlsx", "Octave", "JSON, t and y", "gnuplot, set table"])
def test_damage_never_crashes(ulpine, form):
    FORMS[form](ulpine.folder / "mine")
    whole = (ulpine.folder / "mine").read_bytes()
    chance = random.Random(1)
    for _ in range(12):
        place = chance.randrange(len(whole))
        (ulpine.folder / "mine").write_bytes(whole[:place] + chance.randbytes(2) + whole[place + 2 :])
        assert ulpine("validate", *OSCILLATOR, "mine", "--until", 10, status=None).returncode in (0, 2)
