"""Times from elsewhere, square arrays, and files that tell of lost data or of a solver's failure."""

import decimal

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy.integrate import odeint, solve_ivp
from test_validate_formats import (
    RECORDS,
    TABLE,
    T,
    V,
    X,
    Y,
    as_json,
    assert_whole,
    hdf5,
    judged,
    mat,
    npy,
    npz,
    spaced,
    text,
    workbook,
)
from user_programs import LORENZ, LORENZ_START, OSCILLATOR, PROTON, PROTON_START, TO_SI, as_text, lorentz, lorenz, solve

VALUES = {
    "text": text(spaced(Y)),
    "text with a header": text(as_text(Y[:, ::-1], "v,x")),
    "text, a line for each variable": text(spaced(Y.T)),
    "text with rounded times": text(as_text(np.c_[T.round(), Y], "t,x,v")),
    "pandas": text(pd.DataFrame(Y).to_csv(index=False)),
    "npy": npy(Y.T),
    "npz": npz(x=X, v=V, weights=np.ones(70)),
    "mat": mat(y=Y, jacobian=np.eye(3)),
}
TIMES = {
    "a column": text(spaced(T[:, None])),
    "a column with decimal commas": text(spaced(T[:, None], "Zeit").replace(".", ",")),
    "a line": text(as_text(T[None])),
    "a table": text(as_text(TABLE[:, ::-1], "a,b,time")),
    "npy": npy(T),
    "mat": mat(tout=T, y=Y),
    "xlsx": workbook(times=[["t"], *T[:, None].tolist()]),
}


@pytest.mark.parametrize("form", VALUES)
def test_a_row_step(ulpine, form):
    assert_whole(judged(ulpine, VALUES[form], "--row-step", "1/4"))


@pytest.mark.parametrize("form", TIMES)
def test_times_from_a_file(ulpine, form):
    TIMES[form](ulpine.folder / "times")
    assert_whole(judged(ulpine, npy(Y), "--times", "times"))


def test_columns_are_counted_without_the_times(ulpine):
    assert_whole(judged(ulpine, text(spaced(Y[:, ::-1])), "--row-step", 0.25, "--columns", "v,x"))
    assert list(judged(ulpine, text(spaced(V[:, None])), "--row-step", 0.25, "--columns", "v")["variables"]) == ["v"]


@pytest.mark.parametrize("step", [3, -3])
def test_a_row_step_is_exact_and_counts_from_the_start(ulpine, step):
    with decimal.localcontext(prec=60):
        name = ulpine.file("y", "".join(f"{(decimal.Decimal(row) / step).exp():.59f}\n" for row in range(9)))
    answer = ulpine.json("validate", "-e", "y' = y", "-i", "t=7,y=1", name, f"--row-step=1/({step})")
    assert answer["digits"]["min"] > 58 and float(answer["first_time"]) == 7


def test_a_row_step_with_units(ulpine):
    orbit = solve(lorentz(), PROTON_START, 2, 12, every=5)
    expected = ulpine.json("validate", *PROTON, ulpine.file("all", as_text(orbit)))["digits"]
    name = ulpine.file("si", as_text((orbit * TO_SI)[:, 1:]))
    answer = ulpine.json("validate", *PROTON, name, "--units", "si", "--row-step", f"{10 * TO_SI[0]:.17g} s")
    assert answer["digits"] == pytest.approx(expected, abs=0.002) and answer["time_unit"] == "s"


@pytest.mark.parametrize(("times", "rows", "words"), [(T[:-1], Y, "has no time in"), (T, Y[:-1], "is missing")])
def test_times_and_rows_must_be_as_many(ulpine, times, rows, words):
    npy(times)(ulpine.folder / "times")
    answer = judged(ulpine, npy(rows), "--times", "times", "--require-digits", 3, status=1)
    assert answer["rows"] == 39 and f"row 40 {words}" in answer["unread"]


@pytest.mark.parametrize("turn", [np.asarray, np.transpose])
@pytest.mark.parametrize("write", [npz, mat, lambda **arrays: hdf5(arrays)])
def test_the_start_tells_which_way_a_square_array_lies(ulpine, write, turn):
    times = np.array([0, 0.1, 0.2, 0.3])
    states = odeint(lambda y, _: lorenz(y), LORENZ_START, times, rtol=1e-12, atol=1e-12)
    for arrays in {"t": times[:3], "y": turn(states[:3])}, {"all": turn(np.c_[times, states])}:
        write(**arrays)(ulpine.folder / "mine")
        assert ulpine.json("validate", *LORENZ, "mine")["digits"]["min"] > 9
        assert "square" in ulpine.refusal("validate", *LORENZ, "-i", "x=1", "mine")


def test_a_square_array_under_the_wrong_names_is_refused(ulpine):
    name = ulpine.file("mine", as_text(np.c_[T[:2], Y[:2].T], "t,x,v"))
    assert "transpose it" in ulpine.refusal("validate", *OSCILLATOR, name)


def unopenable(path):
    hdf5({"t": T, "x": X, "v": V})(path)
    with h5py.File(path) as file:
        header = h5py.h5o.get_info(file["v"].id).addr
    with open(path, "r+b") as file:
        file.seek(header)
        whole = file.read()
        file.seek(header + whole.index(b"\x08\x00\x18\x00") + 8)  # the version of its layout message
        file.write(b"\x09")


def lzf(path):
    with h5py.File(path, "w") as file:
        file["t"], file["x"] = T, X
        file.create_dataset("v", data=np.zeros(40), compression="lzf")


FLAWED = {
    "a dataset that does not open": (unopenable, "/v cannot be opened"),
    "an unknown filter": (lzf, "/v cannot be read"),
    "a link to another file": (hdf5({"t": T, "x": X, "v": h5py.ExternalLink("other.h5", "/v")}), "/v is a link"),
    "objects": (npz(t=T, x=X, v=V.astype(object)), "/v holds Python objects"),
    "npz": (npz(t=T, y=Y, success=False, message="Step too small."), "success is false (Step too small.)"),
    "mat": (mat(sol={"t": T, "y": Y, "status": -1}), "status is -1"),
    "mat, Julia": (mat(t=T, u=Y, retcode="MaxIters"), "retcode is MaxIters"),
    "HDF5 dataset": (hdf5({"t": T, "y": Y, "success": False}), "success is false"),
    "HDF5 attribute": (hdf5({"run/t": T, "run/u": Y}, retcode="Unstable"), "retcode is Unstable"),
    "JSON arrays": (as_json({"t": T.tolist(), "u": Y.tolist(), "retcode": "DtLessThanMin"}), "DtLessThanMin"),
    "JSON records": (as_json({"data": RECORDS, "status": -1}), "status is -1"),
    "text": (text(spaced(TABLE, "# success: False")), "success is false"),
}


@pytest.mark.parametrize("form", FLAWED)
def test_lost_data_or_a_failed_solver_fails_a_gate(ulpine, form):
    write, words = FLAWED[form]
    hdf5({"v": V})(ulpine.folder / "other.h5")
    assert judged(ulpine, write)["digits"]["min"] > 6.9
    assert words in ulpine("validate", *OSCILLATOR, "mine", "--require-digits", 3, status=1).stderr


def test_scipys_own_failure(ulpine):
    result = solve_ivp(lambda _, y: y**2, [0, 2], [1], t_eval=[0, 0.25, 0.5, 1.5], rtol=1e-10, atol=1e-10)
    np.savez(ulpine.folder / "mine.npz", **result)
    done = ulpine("validate", "-e", "y' = y^2", "-i", "y=1", "mine.npz", "--require-digits", 3, status=1)
    assert result.message in done.stderr


@pytest.mark.parametrize("extension", ["ecsv", "json", "npy", "h5"])
def test_our_own_failed_run(ulpine, extension):
    problem, name = ["-e", "y' = y^2", "-i", "y=1"], f"run.{extension}"
    ulpine("run", *problem, "--until", 2, "--at", "0,0.25,0.5,1.5", "--output", name, status=3)
    assert "cannot go on" in ulpine("validate", *problem, name, "--require-digits", 3, status=1).stderr


def test_a_damaged_first_value_does_not_shift_the_times(ulpine):
    name = ulpine.file("mine", "x\nn/a\n" + spaced(X[1:, None]))
    assert "row 1 (line 2): x holds 'n/a'" in ulpine.refusal("validate", *OSCILLATOR, name, "--row-step", 0.25)
