"""What every command owes its user's files, streams and signals."""

import os
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest

DECAY = 'equations.y = "-y*rate(t)"\ninitial.y = 1\ntables.rate.file = "rate.csv"\nrun.until = 1\n'
FILES = {
    "decay.toml": DECAY,
    "rate.csv": "x,y\n0,1\n5,1\n",
    "rows.csv": "t,y\n0,1\n1,0.367879\n",
    "jobs.csv": "y\n1\n2\n",
    "euler.toml": "a = [[]]\nb = [1]\n",
    "mine": "a = [[]]\nb = [1]\n",
    "files.csv": "FILE\nrows.csv\n",
    "methods.csv": "method\nmine\n",
    "rates.csv": "tables.rate.file\njobs.csv\n",
    "times": "0\n1\n",
    "decay.rows": DECAY,
    "log.jobs": "",
}


@pytest.mark.parametrize(
    "command",
    [
        "run decay.toml --report decay.toml",
        "run decay.toml --report link.html",
        "run decay.toml --report hard.html",
        "run decay.toml --checkpoint ./decay.toml",
        "run decay.toml --output rate.csv",
        "run decay.toml --method euler.toml --step 1 --report euler.toml",
        "series decay.toml --report decay.toml",
        "compare decay.toml --methods rk4,euler.toml --report euler.toml",
        "validate decay.toml rows.csv --output rows.csv",
        "validate decay.toml - --output rows.csv",
        "validate decay.toml rows.csv --reference stored.json --output stored.json",
        "sweep decay.toml --table jobs.csv --output jobs.csv",
        "sweep decay.toml --study validate --vary FILE=rows.csv,jobs.csv --output rows.csv",
        "run decay.toml --method mine --step 1 --report mine",
        "run decay.rows --checkpoint decay",
        "floor decay.toml --methods rk4,mine --report mine",
        "sweep decay.toml --study validate --table files.csv --output rows.csv",
        "sweep decay.toml --study validate --vary FILE=- --output rows.csv",
        "sweep decay.toml --study validate --vary FILE=jobs.csv --times times --report times",
        "sweep decay.toml --step 1 --table methods.csv --report mine",
        "sweep decay.toml --table rates.csv --output jobs.csv",
        "sweep decay.toml --vary y=1,2 --state . --report log.jobs",
    ],
)
def test_no_command_replaces_its_own_input(ulpine, command):
    for name, text in FILES.items():
        ulpine.file(name, text)
    ulpine("reference", "decay.toml", "--output", "stored.json")
    (ulpine.folder / "link.html").symlink_to("decay.toml")
    (ulpine.folder / "hard.html").hardlink_to(ulpine.folder / "decay.toml")
    before = {path: path.read_bytes() for path in ulpine.folder.iterdir()}
    with (ulpine.folder / "rows.csv").open() as rows:
        assert "would replace" in ulpine.refusal(*command.split(), stdin=rows)
    assert {path: path.read_bytes() for path in ulpine.folder.iterdir()} == before


def test_two_outputs_cannot_share_a_file_but_an_earlier_result_is_replaced(ulpine):
    assert "both name" in ulpine.refusal("run", "lorenz", "--output", "a.csv", "--report", "./a.csv")
    (ulpine.folder / "link.html").symlink_to("saved")
    assert "both name" in ulpine.refusal("run", "lorenz", "--checkpoint", "saved", "--report", "link.html")
    assert "both name" in ulpine.refusal("run", "lorenz", "--checkpoint", "saved", "--report", "saved.rows")
    for _ in range(2):
        ulpine("run", "lorenz", "--method", "rk45", "--until", 1, "--output", "a.csv", "--checkpoint", "rk45")


def test_the_rows_of_a_checkpoint_replace_no_other_file(ulpine):
    ulpine.file("saved.rows", "my notes")
    job = ["run", "lorenz", "--until", 1, "--samples", 40000, "--checkpoint", "saved", "--output", "a.csv"]
    assert "holds something else" in ulpine(*job, status=2).stderr
    assert (ulpine.folder / "saved.rows").read_text() == "my notes"


@pytest.mark.parametrize(
    "command, warning",
    [
        ("reference lorenz -p roh=10", "does not use 'roh', so its value has no effect; did you mean 'rho'?"),
        ("run lorenz -p r=10", "does not use 'r'"),
        ("run lorenz --method rk4 --step 0.01 --order 8", "order has no effect on rk4"),
        ("run lorenz --stages 3", "stages have no effect on ps"),
        ("run lorenz --method rkg --step 0.01 --stages 3", ""),
        ("reference lorenz --rounding up", "--rounding has no effect"),
        ("run lorenz --output a.csv --output b.csv", "only 'b.csv' was written"),
        ("run lorenz -p rho=2*a -p a=5 -p level=1 --event x-level", ""),
    ],
)
def test_a_flag_without_effect_is_warned_of(ulpine, command, warning):
    messages = ulpine(*command.split(), "--until", 1).stderr
    assert warning in messages if warning else messages == ""


@pytest.mark.parametrize(
    "command, hint",
    [
        ("run y'=-y -i y=1 --until 1", "goes after -e"),
        ("run decay", "did you mean 'decay.toml'"),
        ("validate rows.csv decay.toml", "validate PROBLEM FILE"),
        ("run lorenz --method taylor", "called ps"),
        ("run lorenz --method rkg --step 1 --stages 0", "--stages"),
    ],
)
def test_a_newcomers_slip_gets_a_hint(ulpine, command, hint):
    for name, text in FILES.items():
        ulpine.file(name, text)
    assert hint in ulpine.refusal(*command.split())


def test_methods_gives_the_order_for_a_number_of_stages(ulpine):
    assert [ulpine.json("methods", name, "--stages", 3)["order"] for name in ("rkg", "radau")] == [6, 5]


def test_files_listed_in_another_order_than_their_tolerances_do_not_blame_the_equations(ulpine):
    for tolerance in ("1e-6", "1e-8", "1e-10"):
        ulpine("run", "pendulum", "--method", "rk45", "--tolerance", tolerance, "--output", f"{tolerance}.csv")
    files = ["1e-10.csv", "1e-6.csv", "1e-8.csv"]  # as a shell sorts them
    text = ulpine("validate", "pendulum", *files, "--tolerances", "1e-6,1e-8,1e-10").stdout
    assert "another solution" not in text and "order of the files" in " ".join(text.split())


@pytest.mark.parametrize("job", ["sweep lorenz --vary rho=1,2", "run lorenz --samples 3", "reference lorenz --json"])
def test_a_closed_standard_output_is_an_error(ulpine, job):
    done = subprocess.run(["sh", "-c", f'"$0" {job} --until 1 >&-', ulpine.path], capture_output=True, text=True)
    assert done.returncode == 2
    assert "cannot write to standard output" in done.stderr


@pytest.mark.skipif(os.geteuid() != 0, reason="it takes root to act as another user")
def test_a_replaced_file_keeps_its_group(ulpine):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o777)
        program, table = shutil.copy(ulpine.path, folder), folder / "rows.csv"
        table.touch()
        os.chown(table, 2001, 3000)
        table.chmod(0o660)
        job = [program, "run", "lorenz", "--until", "1", "--output", table]
        subprocess.run(job, user=2002, group=2002, extra_groups=[3000], check=True, capture_output=True)
        assert (table.stat().st_gid, table.stat().st_mode & 0o777, table.stat().st_size > 0) == (3000, 0o660, True)


def has_signal_in(process, field, number):
    status = dict(line.split(":", 1) for line in Path(f"/proc/{process.pid}/status").read_text().splitlines())
    return int(status[field], 16) >> (number - 1) & 1 == 1


def stopped(ulpine, *arguments, **options):
    """Sends SIGTERM soon after the program is ready for it. Returns its messages."""
    process = ulpine.start(*arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, **options)
    try:
        while not has_signal_in(process, "SigCgt", signal.SIGTERM):
            time.sleep(0.01)
        time.sleep(0.5)
        process.terminate()
        assert process.wait(30) == -signal.SIGTERM
        return process.stderr.read()
    finally:
        process.kill()


@pytest.mark.parametrize("job", ["validate lorenz -", "run /dev/stdin", "reference lorenz --digits 20000"])
def test_a_signal_ends_a_command_that_cannot_ask_for_it(ulpine, job):
    stopped(ulpine, *job.split(), stdin=subprocess.PIPE)


@pytest.mark.parametrize("options", ["--arithmetic tuned", "--arithmetic plain", "--method rkg --stages 3 --step 1e-3"])
def test_a_signal_within_a_step_is_heeded(ulpine, options):
    job = ["run", "lorenz", "--precision", "mpfr:20000", *options.split(), "--checkpoint", "saved"]
    assert "interrupted" in stopped(ulpine, *job)
    assert (ulpine.folder / "saved").exists()


@pytest.mark.parametrize(
    "method", ["ps --precision mpfr:1500 --until 2", "rk45 --precision mpfr:200 --tolerance 1e-16"]
)
def test_a_checkpoint_from_within_a_step_goes_on_to_the_same_bits(ulpine, method):
    job = ["run", "lorenz", "--until", 10, "--method", *method.split()]
    process = ulpine.start(
        *map(str, job), "--checkpoint", "saved", "--checkpoint-every", "0", stdout=subprocess.DEVNULL
    )
    while not (ulpine.folder / "saved").exists() and process.poll() is None:
        time.sleep(0.002)
    process.kill()
    process.wait()
    resumed, unbroken = ulpine.json(*job, "--checkpoint", "saved"), ulpine.json(*job)
    assert [resumed[key] for key in ("state", "steps", "rejected")] == [
        unbroken[key] for key in ("state", "steps", "rejected")
    ]


def test_an_ignored_signal_stays_ignored(ulpine):
    process = ulpine.start(
        "run", "/dev/stdin", stdin=subprocess.PIPE, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN)
    )
    try:
        while not has_signal_in(process, "SigCgt", signal.SIGTERM):
            time.sleep(0.01)
        assert has_signal_in(process, "SigIgn", signal.SIGINT)
    finally:
        process.kill()


def test_stages_is_a_flag_of_every_command_that_runs_a_method(ulpine):
    job = ["run", "kepler", "--method", "rkg", "--step", "0.1", "--until", 1]
    state = ulpine.json(*job, "--stages", 4)["state"]
    assert state == ulpine.json(*job, "--set", "run.stages=4")["state"] != ulpine.json(*job)["state"]
    assert state["x"] in ulpine("sweep", *job[1:], "--stages", 4, "--vary", "precision=double").stdout
    assert "--stages" in ulpine.refusal(*job, "--stages", "2,8")
    assert len(ulpine.json("floor", *job[1:], "--precision", "double", "--stages", "2,3")["cells"]) == 2


@pytest.mark.parametrize(
    "flag, value, setting",
    [
        ("--compensation", "on", "compensated=true"),
        ("--subnormals", "off", "subnormals=false"),
        ("--state-precision", "float", "state_precision=float"),
    ],
)
def test_the_choices_that_floor_varies_are_flags_of_run(ulpine, flag, value, setting):
    job = ["run", "-e", "y' = -y", "-i", "y=1", "--until", 12, "--method", "euler", "--step", "1/64"]
    job += ["--precision", "half"]
    state = ulpine.json(*job, flag, value)["state"]
    assert state == ulpine.json(*job, "--set", f"run.{setting}")["state"] != ulpine.json(*job)["state"]
    assert flag in ulpine.refusal(*job, flag, f"{value},{value}")


@pytest.mark.parametrize("command", ["run", "floor", "compare"])
def test_a_report_named_as_a_drawing_is_one(ulpine, command):
    ulpine(command, "pendulum", "--until", 1, "--precision", "double", "--report", "drawn.svg")
    assert ElementTree.parse(ulpine.folder / "drawn.svg").getroot().tag.endswith("svg")


@pytest.mark.parametrize("command", ["run", "reference", "validate", "floor", "sweep"])
def test_help_starts_with_an_example_and_the_common_options(ulpine, command):
    text = " ".join(ulpine(command, "--help").stdout.split())  # versions of CLI11 differ in their spacing
    parts = (f"Examples: ulpine {command} ", """--equation "x' = v""", "--rounding NAME", "--threads N")
    places = [text.index(part) for part in parts]
    assert places == sorted(places)
