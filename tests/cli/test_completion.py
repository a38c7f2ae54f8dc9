"""Tab completion, in each shell that is installed."""

import os
import pty
import re
import select
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

# What is typed, and the one word that it can become.
CASES = [
    ("ulpine swe", "sweep"),
    ("ulpine run --checkpoint-e", "--checkpoint-every"),
    ("ulpine run --until 3 lore", "lorenz"),
    ("ulpine run my-or", "my-orbit.toml"),
    ("ulpine run lorenz --precision lo", "long-double"),
    ("ulpine run lorenz --method=rkg --arithmetic=pl", "--arithmetic=plain"),
    ("ulpine sweep lorenz --study periods --state my-", "my-jobs/"),
    ("ulpine sweep lorenz --study series --exa", "--exact"),
]


def offers(ulpine, *words):
    return [line.split("\t")[0] for line in ulpine("completion", "--words", *words).stdout.splitlines()[1:]]


def test_every_flag_of_every_command_is_offered(ulpine):
    commands = re.findall(r"^  (\w+)  ", ulpine("--help").stdout, re.MULTILINE)
    assert offers(ulpine, "") == commands
    assert {"run", "sweep", "examples"} < set(commands)
    for command in commands:
        listed = re.findall(r"^ {2,12}(?:-\w, *)?(--[\w-]+)", ulpine(command, "--help").stdout, re.MULTILINE)
        assert set(offers(ulpine, command, "--")) == set(listed), command


@pytest.mark.parametrize("command", ["reference", "validate", "floor", "compare"])
def test_the_modes_of_proof_are_offered(ulpine, command):
    assert list(offers(ulpine, command, "--proof", "")) == ["auto", "required", "off"]


@pytest.mark.parametrize("flag", ["--method", "--precision", "--arithmetic", "--units"])
def test_every_value_offered_is_taken(ulpine, flag):
    values = offers(ulpine, "run", flag, "")
    assert len(values) >= 2
    for value in values:
        ulpine("run", "uniform-electron", "--until", 0.1, "--step", 0.1, flag, value)


def prepare(ulpine, shell):
    if shutil.which(shell) is None:
        pytest.skip(f"no {shell}")
    ulpine.file("my-orbit.toml", "")
    (ulpine.folder / "my-jobs").mkdir()
    ulpine.file("script", ulpine("completion", shell).stdout)
    path = f"{Path(ulpine.path).parent}:{os.environ['PATH']}"
    return {"cwd": ulpine.folder, "env": {"PATH": path, "HOME": str(ulpine.folder), "TERM": "vt100"}}


@pytest.mark.parametrize(
    "shell, setup",
    [
        (["bash", "--norc", "-i"], "source ./script"),
        (["zsh", "-f", "-i"], "autoload compinit; compinit -uD; source ./script"),
    ],
    ids=["bash", "zsh"],
)
def test_pressing_tab(ulpine, shell, setup):
    place = prepare(ulpine, shell[0])
    ours, theirs = pty.openpty()
    process = subprocess.Popen(["setsid", "--ctty", *shell], stdin=theirs, stdout=theirs, stderr=theirs, **place)
    try:
        # After Tab, Ctrl-A goes to the start of the line, which is then written to a file and not run.
        lines = [setup, *(f"{typed}\t\x01echo >>lines " for typed, _ in CASES), "echo fini''shed"]
        os.write(ours, "".join(f"{line}\n" for line in ["set -o emacs", *lines]).encode())
        shown = b""
        while b"finished" not in shown:
            assert select.select([ours], [], [], 60)[0], shown
            shown += os.read(ours, 4096)
    finally:
        process.kill()
        process.wait()
        os.close(ours)
        os.close(theirs)
    completed = [line.split()[-1].rstrip("/") for line in (ulpine.folder / "lines").read_text().splitlines()]
    assert completed == [word.rstrip("/") for _, word in CASES]


def test_fish(ulpine):
    place = prepare(ulpine, "fish")
    script = "source script\n" + "\n".join(f"complete -C {shlex.quote(typed)}" for typed, _ in CASES)
    done = subprocess.run(["fish", "--no-config", "-c", script], capture_output=True, text=True, check=True, **place)
    assert [line.split("\t")[0] for line in done.stdout.splitlines()] == [word for _, word in CASES]
