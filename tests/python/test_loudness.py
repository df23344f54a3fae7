"""`basilar loudness` against FFmpeg's `ebur128` filter, and numpy."""

import csv
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from conftest import PROGRAM

RECORDINGS = [
    "audio/mix_bass_vibe_ace.wav",
    "audio/trumpet_solo.wav",
    "audio/speech_female.wav",
    "audio/contrabass_A2.wav",
    "stems/sodium/kick.flac",
    "stems/sodium/stabs.flac",
]


def ours(path: Path) -> dict[str, float]:
    done = subprocess.run([PROGRAM, "loudness", path], capture_output=True, text=True, check=True)
    (row,) = csv.DictReader(done.stdout.splitlines())
    return {name: float(cell) for name, cell in row.items() if name != "file"}


def assert_agrees_with_ffmpeg(path: Path) -> None:
    chain = "ebur128=metadata=1:peak=true,ametadata=print:file=-"
    command = [
        "ffmpeg",
        "-nostdin",
        "-v",
        "error",
        "-i",
        str(path),
        "-af",
        chain,
        "-f",
        "null",
        "-",
    ]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout

    def series(key: str) -> list[float]:
        return [float(value) for value in re.findall(rf"lavfi\.r128\.{key}=(\S+)", text)]

    found = ours(path)
    assert found["integrated_lufs"] == pytest.approx(series("I")[-1], abs=0.1)
    assert found["range_lu"] == pytest.approx(series("LRA")[-1], abs=0.1)
    assert found["max_momentary_lufs"] == pytest.approx(max(series("M")), abs=0.1)
    assert found["max_short_term_lufs"] == pytest.approx(max(series("S")), abs=0.1)
    peak_dbtp = 20 * np.log10(max(series(r"true_peaks_ch\d+")))
    assert found["true_peak_dbtp"] == pytest.approx(peak_dbtp, abs=0.2)


@pytest.mark.parametrize("name", RECORDINGS)
def test_recordings_agree_with_ffmpeg(name):
    if "BASILAR_DATA" not in os.environ:
        pytest.skip("needs BASILAR_DATA")
    path = Path(os.environ["BASILAR_DATA"]) / name
    assert_agrees_with_ffmpeg(path)
    samples = soundfile.read(path, always_2d=True)[0]
    left, right = samples[:, 0], samples[:, -1]
    correlation = left @ right / np.sqrt((left @ left) * (right @ right))
    assert ours(path)["correlation"] == pytest.approx(correlation, abs=0.001)


@pytest.mark.parametrize(
    "output", ["out.wav", "out.flac", "-c:a libopus out.opus", "-c:a libvorbis out.ogg", "out.m4a"]
)
def test_surround_channels_keep_their_weights_in_several_formats(ffmpeg, tmp_path, output):
    time = np.arange(8 * 48000)[:, None] / 48000
    swell = 0.6 + 0.4 * np.sin(time)
    tones = np.sin(2 * np.pi * np.array([300, 400, 500, 80, 700, 900]) * time)
    soundfile.write(tmp_path / "in.wav", swell * tones * [0.05, 0.1, 0.3, 0.5, 0.2, 0.15], 48000)
    ffmpeg(f"-i in.wav {output}")
    assert_agrees_with_ffmpeg(tmp_path / output.split()[-1])
