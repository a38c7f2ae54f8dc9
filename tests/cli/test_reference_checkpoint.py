"""A reference that is killed goes on from its checkpoint to the same bits."""

import json
import os
import random
import signal
import subprocess
import time

import pytest
from closed_forms import assert_correct
from conftest import ROOT
from exact import mp, typed

SAMPLE = ROOT / "tests/reference/samples/checkpoint-v1.txt"
SAMPLE_JOB = ["reference", *typed("x' = v", "v' = -x", x=0, v=1), "--until", 2000, "--digits", 20, "--at", "1,1999"]
JOBS = {
    "chaos": ["reference", "lorenz", "--until", 45, "--digits", 60, "--samples", 40],
    "events": ["reference", "pendulum", "--until", "1e4", "--event", "v", "--stop-when", "t - 150", "--at", "5,99"],
    "pole": ["reference", *typed("y' = 1 + y^2 + sin(t)/10", y=0), "--until", 3, "--samples", 9],
}


def stored(ulpine, name):
    """The answer, with anchors that hold every bit of the state."""
    document = json.loads((ulpine.folder / name).read_text())
    del document["seconds"]
    return document


def start_and_await_a_save(ulpine, arguments):
    path = ulpine.folder / "state"
    before = path.read_bytes() if path.exists() else None
    process = ulpine.start(*arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None and (path.read_bytes() if path.exists() else None) == before:
        time.sleep(0.002)
    return process


@pytest.mark.parametrize("seed", range(int(os.environ.get("ULPINE_KILL_SEEDS", 1))))
@pytest.mark.parametrize("name", JOBS)
def test_killed_at_random_moments(ulpine, name, seed):
    began = time.monotonic()
    status = ulpine(*JOBS[name], "--output", "unbroken.json", status=None).returncode
    seconds = time.monotonic() - began
    rng = random.Random(seed)
    job = [*JOBS[name], "--output", "resumed.json", "--checkpoint", "state", "--checkpoint-every", 0]
    kills = 0
    for _ in range(12):
        process = start_and_await_a_save(ulpine, [*job, "--threads", rng.choice([1, 2])])
        time.sleep(rng.uniform(0, seconds / 8))
        process.kill()
        if process.wait() != -signal.SIGKILL:
            break
        kills += 1
    assert kills > 0
    assert "going on from state" in ulpine(*job, status=status).stderr
    assert stored(ulpine, "resumed.json") == stored(ulpine, "unbroken.json")


def test_an_interrupt_saves_at_once(ulpine):
    job = ["reference", "lorenz", "--until", "1e5", "--checkpoint", "state"]
    process = start_and_await_a_save(ulpine, job)
    before = (ulpine.folder / "state").read_bytes()
    time.sleep(0.1)
    process.send_signal(signal.SIGINT)
    assert process.wait() == -signal.SIGINT
    assert (ulpine.folder / "state").read_bytes() != before


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
@pytest.mark.parametrize("version", [1, 2])
def test_the_sample_goes_on(ulpine, line_end, version):
    sample = SAMPLE.with_name(f"checkpoint-v{version}.txt")
    (ulpine.folder / "state").write_bytes(sample.read_bytes().replace(b"\n", line_end))
    done = ulpine(*SAMPLE_JOB, "--checkpoint", "state", "--json")
    assert "going on from state" in done.stderr
    assert json.loads(done.stdout)["proved"] == (version == 2)
    for row in json.loads(done.stdout)["samples"]:
        assert_correct(row["state"]["x"], mp.sin(int(row["t"])), 20)


def assert_refused_and_kept(ulpine, contents, cause, job=SAMPLE_JOB):
    path = ulpine.folder / "state"
    path.write_bytes(contents)
    message = ulpine.refusal(*job, "--checkpoint", "state")
    assert cause in message and "left as it is" in message
    assert path.read_bytes() == contents


def test_a_damaged_checkpoint_is_refused_and_kept(ulpine):
    good = SAMPLE.read_bytes()
    rng = random.Random(1)
    for _ in range(10):
        place = rng.randrange(20, len(good) - 1)
        assert_refused_and_kept(ulpine, good[:place], "damaged")
        assert_refused_and_kept(ulpine, good[:place] + bytes([good[place] ^ 1]) + good[place + 1 :], "damaged")
    assert_refused_and_kept(ulpine, good.replace(b"checkpoint 1", b"checkpoint 2"), "format 2")
    assert_refused_and_kept(ulpine, b"t,x\n0,1\n", "not a checkpoint")


@pytest.mark.parametrize(
    "job, cause",
    [
        ([*SAMPLE_JOB, "-i", "v=1+1e-90"], "another problem"),
        ([*SAMPLE_JOB, "--digits", 21], "digits: 20"),
        ([*SAMPLE_JOB, "--until", 2001], "run.until: 2000"),
        ([*SAMPLE_JOB[:-1], "2,1999"], "times"),
        (["run", *SAMPLE_JOB[1:-4]], "command: reference"),
    ],
)
def test_the_checkpoint_of_another_job_is_refused_and_kept(ulpine, job, cause):
    assert_refused_and_kept(ulpine, SAMPLE.read_bytes(), cause, job)
