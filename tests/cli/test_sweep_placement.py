"""A sweep gives the same bytes on threads, MPI ranks and shards, and its state folder can be trusted."""

import os
import shutil
import subprocess
import time
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
# Lanes, other precisions, a refused job and a chaotic system, which would show any change of a last bit.
SWEEP = ["sweep", "lorenz", "--until", "5", "--vary", "precision=double,float,mpfr:80", "--vary", "rho=20:44,oops"]
# The ranks talk through shared memory and the loopback interface only.
LOCAL_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_osc": "sm",
    "OMPI_MCA_oob_tcp_if_include": "lo",
}


def on_ranks(ulpine, *commands):
    """Each command is a number of ranks and their arguments."""
    if shutil.which("mpirun") is None:
        pytest.skip("no mpirun")
    words = [word for ranks, *rest in commands for word in (":", "-n", str(ranks), ulpine.path, *rest)][1:]
    # Open MPI leaks, and is not ours to mend.
    environment = os.environ | LOCAL_MPI | {"ASAN_OPTIONS": "detect_leaks=0"}
    launcher = ["mpirun", "--oversubscribe", "--bind-to", "none", "--host", "localhost"]
    done = subprocess.run(
        [*launcher, *words], cwd=ulpine.folder, env=environment, capture_output=True, text=True, timeout=120
    )
    if "built without MPI" in done.stderr:
        pytest.skip("built without MPI")
    return done


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_same_bytes_on_one_thread_two_threads_and_four_merged_shards(ulpine):
    alone = ulpine(*SWEEP, "--threads", 1, status=3).stdout
    assert len(alone.splitlines()) == 79
    assert ulpine(*SWEEP, "--threads", 2, status=3).stdout == alone
    for shard in (3, 0, 2, 1):
        assert "lacks" in ulpine.refusal(*SWEEP, "--state", "jobs", "--merge")
        part = ulpine(*SWEEP, "--shard", f"{shard}/4", "--state", "jobs", status=None).stdout
        assert part.splitlines()[1:] == alone.splitlines()[shard or 4 :: 4]
    merged = ulpine(*SWEEP, "--state", "jobs", "--merge", status=3)
    assert merged.stdout == alone
    assert "78 taken from 'jobs'" in merged.stderr


def test_the_same_bytes_on_three_ranks(ulpine):
    done = on_ranks(ulpine, [3, *SWEEP, "--state", "jobs"])
    assert "on 3 MPI ranks" in done.stderr
    assert done.returncode == 3
    assert done.stdout == ulpine(*SWEEP, "--threads", 1, status=3).stdout
    assert ulpine(*SWEEP, "--state", "jobs", "--merge", status=3).stdout == done.stdout


def test_ranks_with_different_jobs_are_refused(ulpine):
    done = on_ranks(ulpine, [1, *SWEEP, "--output", "t.csv"], [1, *SWEEP, "--until", "6"])
    assert done.returncode == 2
    assert "rank 1 has other jobs" in done.stderr
    assert not (ulpine.folder / "t.csv").exists()


def test_ranks_with_different_shards_are_refused(ulpine):
    done = on_ranks(ulpine, [1, *SWEEP, "--shard", "1/2"], [1, *SWEEP, "--shard", "2/2"])
    assert done.returncode == 2
    assert "rank 1 has other jobs" in done.stderr


def test_the_slurm_script_runs_its_shards_and_merges_them(ulpine):
    ulpine.file("particles.csv", "pitch [deg]\n" + "".join(f"{pitch}\n" for pitch in range(10, 15)))
    environment = os.environ | {"PATH": f"{Path(ulpine.path).parent}:{os.environ['PATH']}", "SLURM_CPUS_PER_TASK": "1"}
    script = ["bash", HERE.parents[1] / "docs/sweep.slurm"]
    for task in "12":
        array = {"SLURM_ARRAY_TASK_ID": task, "SLURM_ARRAY_TASK_COUNT": "2"}
        subprocess.run(script, cwd=ulpine.folder, env=environment | array, check=True)
    subprocess.run(script, cwd=ulpine.folder, env=environment, check=True)
    assert (ulpine.folder / "ends.csv").read_text() == ulpine(
        "sweep", "dipole-proton", "--table", "particles.csv"
    ).stdout


SMALL = ["sweep", "-e", "y' = k", "-i", "y=0", "--until", "2", "--vary", "k=1,oops,3", "--state", "jobs"]


@pytest.mark.parametrize("version", [1, 2])
def test_a_state_folder_of_each_version_is_read(ulpine, version):
    shutil.copytree(HERE / f"samples/sweep-state-v{version}", ulpine.folder / "jobs")
    jobs = ulpine.json(*SMALL, "--merge", status=3)["jobs"]
    assert [job["result"] and job["result"]["state"]["y"] for job in jobs] == ["2", None, "6"]
    ulpine(*SMALL, "--merge", "--output", "stored.ecsv", status=3)
    assert '{name: "y", datatype: float64}' in (ulpine.folder / "stored.ecsv").read_text()


def test_a_log_cut_anywhere_is_resumed(ulpine):
    whole = ulpine(*SMALL, status=3).stdout
    ((name, log),) = contents(ulpine.folder / "jobs").items()
    for length in [0, 5, *range(46, len(log), 71), len(log) - 1]:
        shutil.rmtree(ulpine.folder / "jobs")
        (ulpine.folder / "jobs").mkdir()
        (ulpine.folder / "jobs" / name).write_bytes(log[:length])
        assert ulpine(*SMALL, status=3).stdout == whole, length


def test_a_damaged_or_foreign_state_is_refused_and_left_as_it_is(ulpine):
    ulpine(*SMALL, status=3)
    folder = ulpine.folder / "jobs"
    ((name, log),) = contents(folder).items()
    for flags in (["--until", 3], ["--vary", "y=0"], ["--samples", 2], ["--study", "series"]):
        assert "another problem" in ulpine.refusal(*SMALL, *flags)
        assert contents(folder) == {name: log}
    for place in range(3, len(log), 53):
        damaged = log[:place] + bytes([log[place] ^ 1]) + log[place + 1 :]
        (folder / name).write_bytes(damaged)
        assert "damaged" in ulpine.refusal(*SMALL), place
        assert contents(folder) == {name: damaged}


def peak_of(ulpine, *arguments):
    """In kilobytes."""
    environment = os.environ | {"ASAN_OPTIONS": "quarantine_size_mb=0"}
    process = ulpine.start(*arguments, stdout=subprocess.DEVNULL, env=environment)
    peak = 0
    while process.poll() is None:
        lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
        peak = max([peak, *(int(line.split()[1]) for line in lines if line.startswith("VmHWM"))])
        time.sleep(0.002)
    assert process.returncode == 0
    return peak


def test_memory_does_not_grow_with_jobs(ulpine):
    def peak(jobs):
        flags = ["-e", "y' = k", "-i", "y=0", "--until", 1, "--vary", f"k=1:{jobs}", "--threads", 1]
        return peak_of(ulpine, "sweep", *flags, "--json", "--output", "table.csv", "--state", f"jobs{jobs}")

    # Keeping the results would take over 300 bytes a job.
    assert peak(7_000) < peak(2_000) + 1500
