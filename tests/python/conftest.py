"""Tests of the `basilar` program against numpy, libsndfile and FFmpeg."""

import os
import subprocess
from pathlib import Path

import pytest

PROGRAM = Path(os.environ.get("BASILAR", Path(__file__).parents[2] / "target/debug/basilar"))


@pytest.fixture
def basilar(tmp_path):
    """Runs the program in the test's folder and returns what it said on standard error."""

    def run(flags, *paths, fails=False, piped=b""):
        command = [PROGRAM.absolute(), *flags.split(), *paths]
        done = subprocess.run(command, cwd=tmp_path, input=piped, capture_output=True, check=False)
        assert done.returncode == int(fails), done.stderr
        return done.stderr.decode()

    return run
