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
from support import k_weighted_power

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
    # FFmpeg tries its windows only each 0.1 s.
    assert found["max_momentary_lufs"] >= max(series("M")) - 0.1
    assert found["max_short_term_lufs"] >= max(series("S")) - 0.1
    peak_dbtp = 20 * np.log10(max(series(r"true_peaks_ch\d+")))
    assert found["true_peak_dbtp"] == pytest.approx(peak_dbtp, abs=0.2)


def assert_has_the_maxima_of(path: Path, power: np.ndarray, rate: int) -> None:
    """Windows are tried at every sample."""
    sums, found = np.cumsum(np.append(0, power)), ours(path)
    for column, seconds in [("max_momentary_lufs", 0.4), ("max_short_term_lufs", 3)]:
        length = round(seconds * rate)
        highest = 10 * np.log10((sums[length:] - sums[:-length]).max() / length)
        assert found[column] == pytest.approx(highest, abs=0.1)


@pytest.mark.parametrize("name", RECORDINGS)
def test_recordings_agree_with_ffmpeg(name):
    if "BASILAR_DATA" not in os.environ:
        pytest.skip("needs BASILAR_DATA")
    path = Path(os.environ["BASILAR_DATA"]) / name
    assert_agrees_with_ffmpeg(path)
    samples, rate = soundfile.read(path, always_2d=True)
    assert_has_the_maxima_of(path, k_weighted_power(samples, rate).sum(axis=1), rate)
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
    samples = swell * tones * [0.05, 0.1, 0.3, 0.5, 0.2, 0.15]
    soundfile.write(tmp_path / "in.wav", samples, 48000)
    ffmpeg(f"-i in.wav {output}")
    path = tmp_path / output.split()[-1]
    assert_agrees_with_ffmpeg(path)
    decoded = np.frombuffer(ffmpeg(f"-i {path.name} -f f32le -"), "<f4").reshape(-1, 6)
    power = k_weighted_power(decoded, 48000) @ [1, 1, 1, 0, 1.41, 1.41]
    assert_has_the_maxima_of(path, power, 48000)


def with_playback_compression(stream: bytes, frame_bytes: int) -> bytes:
    """Gives each frame of stereo AC-3 a gain word of -12 dB, which FFmpeg's encoder cannot."""
    flag = 71  # `dynrnge` of the first block, in ATSC A/52.
    frames = []
    for start in range(0, len(stream), frame_bytes):
        bits = f"{int.from_bytes(stream[start : start + frame_bytes]):0{8 * frame_bytes}b}"
        assert bits[flag] == "0"
        bits = bits[:flag] + "1" + "11000000" + bits[flag + 1 : -8]
        frames.append(int(bits, 2).to_bytes(frame_bytes))
    return b"".join(frames)


@pytest.mark.parametrize("name", ["film.ac3", "film.mkv", "film.mp4"])
def test_ac3_is_read_without_its_playback_compression(ffmpeg, table, tmp_path, name):
    tone = 10 ** (-12 / 20) * np.sin(2 * np.pi * np.arange(2 * 48000) / 48)
    soundfile.write(tmp_path / "in.wav", np.column_stack([tone, tone]), 48000)
    stream = ffmpeg("-i in.wav -b:a 640k -f ac3 -")
    (tmp_path / "raw.ac3").write_bytes(with_playback_compression(stream, 2560))
    ffmpeg(f"-i raw.ac3 -c copy {name}")
    as_played = np.frombuffer(ffmpeg(f"-i {name} -f f32le -"), "<f4")
    assert 20 * np.log10(as_played[48000:96000].max()) == pytest.approx(-24, abs=0.2)

    (row,), _ = table(f"loudness {name}")
    assert float(row["integrated_lufs"]) == pytest.approx(-12, abs=0.1)
    rows, _ = table(f"peaks {name} --from 1 --to 1.1 --max-peaks 1 -o -")
    assert float(rows[0]["level_db"]) == pytest.approx(-12, abs=0.1)


@pytest.mark.parametrize(
    "output",
    [
        "-dialnorm -12 out.ac3",
        "-dialnorm -12 out.eac3",
        "-strict -2 out.dts",
        "-strict -2 -c:a truehd out.mka",
        "-metadata REPLAYGAIN_TRACK_GAIN=-9 out.wv",
        "-metadata REPLAYGAIN_TRACK_GAIN=-9 out.flac",
        "-metadata REPLAYGAIN_TRACK_GAIN=-9 -q:a 0 out.mp3",
        "-metadata R128_TRACK_GAIN=-2304 -c:a libopus out.opus",
    ],
)
def test_levels_that_are_meant_for_a_player_change_nothing(ffmpeg, table, tmp_path, output):
    tone = 0.1 * np.sin(2 * np.pi * np.arange(3 * 48000) / 48)
    soundfile.write(tmp_path / "in.wav", np.column_stack([tone, tone]), 48000)
    ffmpeg(f"-i in.wav {output}")
    (row,), _ = table(f"loudness {output.split()[-1]}")
    assert float(row["integrated_lufs"]) == pytest.approx(-20, abs=0.1)


def test_a_stream_that_gains_channels_midway_gets_a_warning(ffmpeg, table, tmp_path):
    parts = [ffmpeg(f"-f lavfi -i sine=r=48000:d=1 -ac {count} -f ac3 -") for count in [2, 6]]
    (tmp_path / "broadcast.ac3").write_bytes(b"".join(parts))
    assert "warning: broadcast.ac3 rises to 6 channels" in table("loudness broadcast.ac3")[1]
