"""A run or a sweep that is killed at any moment goes on to the same bits and rows."""

import os
import random
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
SEED = int(os.environ.get("ULPINE_SEED", "7"))
KILLS = int(os.environ.get("ULPINE_KILLS", "3"))
SAVING = ["--checkpoint", "saved", "--checkpoint-every", "0"]


def stamp_of(ulpine):
    """Changes whenever work is saved."""
    paths = [ulpine.folder / "saved", *ulpine.folder.glob("jobs/*")]
    stamps = []
    for path in paths:
        try:
            status = path.stat()
        except FileNotFoundError:
            continue
        if status.st_size > 100:
            stamps.append((status.st_size, status.st_mtime_ns))
    return sorted(stamps)


def stop_after_a_save(ulpine, arguments, delay=0.0, how=signal.SIGKILL):
    before = stamp_of(ulpine)
    process = ulpine.start(*arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        while stamp_of(ulpine) == before and process.poll() is None:
            time.sleep(0.001)
        time.sleep(delay)
        process.send_signal(how)
        return process.wait(120)
    finally:
        process.kill()


def kill_at_random_moments(ulpine, arguments):
    moments = random.Random(SEED)
    statuses = [stop_after_a_save(ulpine, arguments, moments.uniform(0, 0.03)) for _ in range(KILLS)]
    assert statuses[0] == -signal.SIGKILL, "the job is too short to be killed"
    assert set(statuses) <= {-signal.SIGKILL, 0}


def timeless(answer):
    return {key: value for key, value in answer.items() if key != "seconds"}


def plots_in(page):
    return re.findall(r"<svg.*?</svg>", page.read_text(), re.DOTALL)


@pytest.mark.parametrize(
    "flags",
    [
        "lorenz --until 3000 --samples 18001 --event x-17",  # more rows than the checkpoint itself holds
        "dipole-proton --method rk45 --until 1e6 --samples 501 --invariants --units si",
        "dipole-proton --method rkg --step 12.1 --until 1e5 --precision double-double --at 5,5e4,1e5",
        "lorenz --precision mpfr:200 --until 400 --stop-when t-130.3 --samples 401 --report PAGE",
    ],
)
def test_a_killed_run_goes_on_to_the_same_bits_and_rows(ulpine, flags):
    def arguments(name):
        return ["run", *flags.replace("PAGE", f"{name}.html").split(), "--output", f"{name}.csv"]

    unbroken = ulpine.json(*arguments("unbroken"))
    kill_at_random_moments(ulpine, [*arguments("resumed"), *SAVING])
    for _ in range(2):  # the second time, the run is complete already
        assert timeless(ulpine.json(*arguments("resumed"), "--checkpoint", "saved")) == timeless(unbroken)
        assert (ulpine.folder / "resumed.csv").read_bytes() == (ulpine.folder / "unbroken.csv").read_bytes()
    if "PAGE" in flags:
        assert plots_in(ulpine.folder / "resumed.html") == plots_in(ulpine.folder / "unbroken.html") != []


def test_a_killed_sweep_goes_on_to_the_same_table(ulpine):
    arguments = ["sweep", "lorenz", "--until", 400, "--vary", "rho=linspace(26,40,400)", "--threads", 2, "--output"]
    ulpine(*arguments, "unbroken.npy")
    arguments += ["resumed.npy", "--state", "jobs"]
    kill_at_random_moments(ulpine, arguments)
    assert "taken from 'jobs'" in ulpine(*arguments).stdout
    assert (ulpine.folder / "resumed.npy").read_bytes() == (ulpine.folder / "unbroken.npy").read_bytes()


def test_sigterm_saves_a_run_at_once(ulpine):
    arguments = ["run", "lorenz", "--until", "1e12"]
    assert stop_after_a_save(ulpine, [*arguments, *SAVING]) == -signal.SIGKILL
    before = (ulpine.folder / "saved").read_bytes()
    process = ulpine.start(*arguments, "--checkpoint", "saved", stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    try:
        assert "going on from t = " in process.stderr.readline()
        process.terminate()
        assert process.wait(30) == -signal.SIGTERM
    finally:
        process.kill()
    assert (ulpine.folder / "saved").read_bytes() != before


def test_an_interrupted_sweep_leaves_an_earlier_table_alone(ulpine):
    ulpine.file("table.csv", "earlier")
    arguments = ["sweep", "lorenz", "--vary", "rho=linspace(1,30,1e8)", "--state", "jobs", "--output", "table.csv"]
    assert stop_after_a_save(ulpine, arguments, how=signal.SIGINT) == -signal.SIGINT
    assert (ulpine.folder / "table.csv").read_text() == "earlier"


def test_a_checkpoint_of_a_run_that_slides_goes_on(ulpine):
    job = ["run", "-e", "w' = 1.1*cos(t) - sign(w)", "-i", "w=1", "--until", 200, "--samples", 11]
    job += ["--arithmetic", "plain", "--method", "rk4", "--step", "0.01", "--precision", "mpfr:64"]
    shutil.copy(HERE / "samples/run-sliding-v2.checkpoint", ulpine.folder / "saved")
    resumed = ulpine(*job, "--checkpoint", "saved")
    assert 0 < float(re.search(r"going on from t = ([\d.]+)", resumed.stderr)[1]) < 200
    assert resumed.stdout == ulpine(*job).stdout


def test_a_checkpoint_of_version_1_goes_on(ulpine):
    # Plain arithmetic has the same bits on every machine.
    arguments = [
        "run",
        "lorenz",
        "--arithmetic",
        "plain",
        "--method",
        "rk4",
        "--step",
        "0.001",
        "--until",
        2000,
        "--samples",
        201,
    ]
    shutil.copy(HERE / "samples/run-v1.checkpoint", ulpine.folder / "saved")
    resumed = ulpine(*arguments, "--checkpoint", "saved")
    assert 0 < float(re.search(r"going on from t = ([\d.]+)", resumed.stderr)[1]) < 2000
    assert resumed.stdout == ulpine(*arguments).stdout


def test_a_damaged_or_foreign_checkpoint_is_refused_and_left_as_it_is(ulpine):
    arguments = ["run", "dipole-proton", "--until", 100, "--at", "1,2", "--units", "si", "--checkpoint", "saved"]
    ulpine(*arguments)
    path = ulpine.folder / "saved"
    good = path.read_bytes()
    for flags, word in [
        (["--set", "particle.pitch=31 deg"], "another problem"),
        (["--until", 200], "run.until"),
        (["--precision", "float"], "run.precision"),
        (["--at", 3], "rows"),
        (["--invariants"], "--invariants"),
        (["--units", "normalised"], "--units"),
        (["--report", "page.html"], "--report"),
    ]:
        assert word in ulpine.refusal(*arguments, *flags)
        assert path.read_bytes() == good
    for damaged in (good[:-1], good[: len(good) // 2], good[:600] + bytes([good[600] ^ 1]) + good[601:]):
        path.write_bytes(damaged)
        assert "damaged" in ulpine.refusal(*arguments)
        assert path.read_bytes() == damaged


def test_the_file_of_earlier_rows_is_checked_too(ulpine):
    arguments = ["run", "lorenz", "--samples", 20000, "--output", "rows.csv", "--checkpoint", "saved"]
    ulpine(*arguments)
    table, path = (ulpine.folder / "rows.csv").read_bytes(), ulpine.folder / "saved.rows"
    good = path.read_bytes()
    for damaged, word in [(good[:-1], "cut short"), (good.replace(b"7", b"8", 1), "damaged")]:
        path.write_bytes(damaged)
        assert word in ulpine.refusal(*arguments)
        assert path.read_bytes() == damaged
    path.unlink()
    assert "missing" in ulpine.refusal(*arguments)
    path.write_bytes(good + b"rows that no checkpoint lists")
    ulpine(*arguments)
    assert (ulpine.folder / "rows.csv").read_bytes() == table
