"""Tests of the `basilar` program against numpy, libsndfile and FFmpeg."""

import csv
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

PROGRAM = Path(os.environ.get("BASILAR", Path(__file__).parents[2] / "target/debug/basilar"))
# No command prints samples, but one bin with a window of four, at every sample, determines them.
PROBE = "--layout probe.csv --window rectangular --align left --hop 1 --max-window 4"


@pytest.fixture
def basilar(tmp_path):
    """Runs the program in the test's folder and returns what it said on standard error.

    It finds no `ffmpeg` unless the test says so.
    """

    def run(flags, *paths, fails=False, piped=b"", has_ffmpeg=False):
        command = [PROGRAM.absolute(), *flags.split(), *paths]
        env = os.environ if has_ffmpeg else {**os.environ, "PATH": str(tmp_path)}
        done = subprocess.run(
            command, cwd=tmp_path, input=piped, env=env, capture_output=True, check=False
        )
        assert done.returncode == int(fails), done.stderr
        return done.stderr.decode()

    return run


@pytest.fixture
def table(tmp_path):
    """Runs the program with FFmpeg at hand, and gives the rows that it prints and its messages."""

    def run(flags):
        command = [PROGRAM.absolute(), *flags.split()]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return list(csv.DictReader(done.stdout.splitlines())), done.stderr

    return run


@pytest.fixture
def read(basilar, tmp_path):
    """Gives one channel of a file as `probed` shows it, the file's rate, and any messages."""
    (tmp_path / "probe.csv").write_text("0,1e9\n")

    def run(path, channel=0, flags="", **options):
        flags = f"analyze {PROBE} --values complex --channel {channel + 1} {flags} -o out.npz --"
        messages = basilar(flags, path, **options)
        with np.load(tmp_path / "out.npz") as arrays:
            return arrays["coefficients"][:, 0].real, arrays["sample_rate"], messages

    return run


@pytest.fixture
def ffmpeg(tmp_path):
    """Runs the `ffmpeg` program in the test's folder and returns its output."""

    def run(flags):
        command = ["ffmpeg", "-nostdin", "-y", "-v", "error", *flags.split()]
        return subprocess.run(command, cwd=tmp_path, stdout=subprocess.PIPE, check=True).stdout

    return run
