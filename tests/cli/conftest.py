"""Runs the program that the environment variable ULPINE names, in a scratch folder."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


class Program:
    def __init__(self, folder):
        self.path = str(Path(os.environ.get("ULPINE", ROOT / "build/bin/ulpine")).resolve())
        self.folder = folder

    def __call__(self, *arguments, status=0, **options):
        """The finished process, whose exit status must be `status` (None: any)."""
        options.setdefault("timeout", float(os.environ.get("ULPINE_TIMEOUT", "300")))
        done = subprocess.run(
            [self.path, *map(str, arguments)], cwd=self.folder, capture_output=True, text=True, check=False, **options
        )
        assert status is None or done.returncode == status, f"exit {done.returncode}: {done.stderr}"
        return done

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options).stdout)

    def refusal(self, *arguments, **options):
        """The message for bad input."""
        done = self(*arguments, status=2, **options)
        assert done.stdout == ""
        return done.stderr

    def start(self, *arguments, **options):
        return subprocess.Popen([self.path, *map(str, arguments)], cwd=self.folder, text=True, **options)

    def file(self, name, text):
        (self.folder / name).write_text(text)
        return name


@pytest.fixture
def ulpine(tmp_path):
    return Program(tmp_path)
