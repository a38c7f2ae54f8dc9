"""What a long run owes its user: constant memory, a progress bar, and its rows after Ctrl-C."""

import contextlib
import os
import pty
import signal
import subprocess
import time

ENDLESS = ["run", "dipole-proton", "--step", "12.1", "--until", "1.21e13"]


def peak_kilobytes(ulpine, steps):
    # A child inherits its parent's peak, so the figure is read from the program's own status.
    flags = ["--step", 12.1, "--until", f"12.1*{steps}", "--samples", steps // 10, "--output", "rows.csv"]
    process = ulpine.start("run", "dipole-proton", *flags, stdout=subprocess.DEVNULL)
    peak = 0
    while process.poll() is None:
        with open(f"/proc/{process.pid}/status") as status:
            peak = max([peak, *(int(line.split()[1]) for line in status if line.startswith("VmHWM"))])
        time.sleep(0.002)
    assert process.returncode == 0
    return peak


def test_memory_does_not_grow_with_steps_or_rows(ulpine):
    assert peak_kilobytes(ulpine, 500_000) < peak_kilobytes(ulpine, 50_000) + 2000


def test_a_terminal_shows_time_left_and_ctrl_c_keeps_the_rows(ulpine):
    ours, theirs = pty.openpty()
    flags = ["--samples", 10**8 + 1, "--output", "rows.csv"]
    process = ulpine.start(*ENDLESS, *flags, stdout=subprocess.PIPE, stderr=theirs, env=os.environ | {"TERM": "xterm"})
    os.close(theirs)
    try:
        shown = b""
        while b"left" not in shown:
            shown += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT
    finally:
        process.kill()
        with contextlib.suppress(OSError):
            os.close(ours)
    rows = [line.split(",") for line in (ulpine.folder / "rows.csv").read_text().splitlines() if line[0] != "#"]
    assert len(rows) > 2
    assert {len(row) for row in rows} == {7}
    assert [float(row[0]) for row in rows[1:]] == [121000 * i for i in range(len(rows) - 1)]
