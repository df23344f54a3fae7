"""The speakers that files state, against the weights of BS.1770."""

import struct
from itertools import product

import numpy as np
import pytest
import soundfile
from support import add_chunk, k_weighted_power

SIDE = 1.41
FILM = [1, 1, 1, SIDE, SIDE, 0]
# The weights of FFmpeg's layouts, in its order.
LAYOUTS: dict[str, list[float]] = {
    "2.1": [1, 1, 0],
    "3.1": [1, 1, 1, 0],
    "quad": [1, 1, SIDE, SIDE],
    "4.0": [1, 1, 1, 1],
    "4.1": [1, 1, 1, 0, 1],
    "5.0": [1, 1, 1, SIDE, SIDE],
    "5.1(side)": [1, 1, 1, 0, SIDE, SIDE],
    "6.1": [1, 1, 1, 0, 1, SIDE, SIDE],
    "7.0": [1, 1, 1, 1, 1, SIDE, SIDE],
    "7.1": [1, 1, 1, 0, 1, 1, SIDE, SIDE],
    "FL+FR+FC+LFE+SL+SR+TFL+TFR": [1, 1, 1, 0, SIDE, SIDE, 1, 1],
    "FL+FR+FC+LFE+BL+BR+SL+SR+TFL+TFR+TBL+TBR": [1, 1, 1, 0, 1, 1, SIDE, SIDE, 1, 1, 1, 1],
}


def programme(channels: int, rate: int = 48000) -> np.ndarray:
    """Low tones, which an LFE keeps. The levels differ, so that a wrong weight shows."""
    time, order = np.arange(2 * rate)[:, None] / rate, np.arange(channels)
    amplitudes = np.array([0.03, 0.04, 0.2, 0.3, 0.25, 0.1, 0.18, 0.15] * 8)[:channels]
    return amplitudes * np.sin(2 * np.pi * (70 + 2 * order) * time)


def assert_weighted(
    table, flags, weights, basis="as stated there", rate=48000, samples=None
) -> str:
    (row,), messages = table(f"loudness {flags}")
    samples = programme(len(weights), rate) if samples is None else samples
    power = k_weighted_power(samples, rate).mean(axis=0) @ weights
    assert float(row["integrated_lufs"]) == pytest.approx(10 * np.log10(power), abs=0.05), messages
    assert basis in messages
    return messages


def encode(ffmpeg, tmp_path, layout: str, output: str) -> str:
    (tmp_path / "in.raw").write_bytes(programme(len(LAYOUTS[layout])).astype("<f4").tobytes())
    ffmpeg(f"-f f32le -ar 48000 -channel_layout {layout} -i in.raw {output}")
    return output.split()[-1]


@pytest.mark.parametrize(
    ("layout", "output"),
    [
        *product(LAYOUTS, ["out.wav", "out.w64", "out.wv"]),
        # For the others FFmpeg writes a tag of Apple's, but keeps its own order.
        *product(
            [layout for layout in LAYOUTS if layout not in ["6.1", "7.1"]],
            ["out.caf", "out.aiff", "-c:a pcm_s24le out.mov"],
        ),
    ],
)
def test_plain_samples_in_every_layout(ffmpeg, table, tmp_path, layout, output):
    assert_weighted(table, encode(ffmpeg, tmp_path, layout, output), LAYOUTS[layout])


@pytest.mark.parametrize(
    ("layout", "output"),
    [
        *[(layout, "out.flac") for layout in list(LAYOUTS)[:-1]],
        ("2.1", "-c:a flac out.mka"),
        ("4.0", "-c:a alac out.m4a"),
        ("4.0", "-c:a alac out.caf"),
        ("4.0", "-b:a 512k out.m4a"),
        ("7.1", "-b:a 900k out.m4a"),
        ("2.1", "out.ac3"),
        ("4.1", "out.ac3"),
        ("5.1(side)", "-c:a eac3 out.mp4"),
        ("7.1", "-c:a libvorbis -q:a 9 out.ogg"),
    ],
)
def test_compressed_sound(ffmpeg, table, tmp_path, layout, output):
    name, weights = encode(ffmpeg, tmp_path, layout, output), LAYOUTS[layout]
    decoded = np.frombuffer(ffmpeg(f"-i {name} -f f32le -"), "<f4").reshape(-1, len(weights))
    assert_weighted(table, name, weights, samples=decoded)


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        (struct.pack(">3I", 123 << 16 | 6, 0, 0), FILM),
        (
            struct.pack(">3I", 0, 0, 3) + b"".join(struct.pack(">I16x", it) for it in [4, 5, 3]),
            [0, SIDE, 1],
        ),
        (
            struct.pack(">3I", 193 << 16 | 16, 0, 0),
            [1, 1, 1, 0, SIDE, SIDE, 1, 1, SIDE, SIDE, *[1] * 6],
        ),
        (struct.pack(">3I", 190 << 16 | 9, 0, 0), [1, *[0] * 8]),
    ],
    ids=["film order", "labels", "9.1.6", "ambiX"],
)
def test_apples_layouts_in_caf_and_aiff(table, tmp_path, layout, weights):
    for name in ["in.caf", "in.aiff"]:
        soundfile.write(tmp_path / name, programme(len(weights), 24000), 24000)
    add_chunk(tmp_path / "in.aiff", b"CHAN", layout)
    caf = (tmp_path / "in.caf").read_bytes()
    chunk = b"chan" + struct.pack(">q", len(layout)) + layout
    (tmp_path / "in.caf").write_bytes(caf[:52] + chunk + caf[52:])
    for name in ["in.caf", "in.aiff"]:
        assert_weighted(table, name, weights, rate=24000)


def test_b_format_is_measured_on_w_and_says_so(table, tmp_path):
    soundfile.write(tmp_path / "in.amb", programme(4), 48000, format="WAVEX")
    sound = bytearray((tmp_path / "in.amb").read_bytes())
    sound[40:60] = bytes.fromhex("00000000 01000000 2107d311 8644c8c1 ca000000")
    (tmp_path / "in.amb").write_bytes(sound)
    assert "W alone" in assert_weighted(table, "in.amb", [2, 0, 0, 0])


@pytest.mark.parametrize(
    ("flags", "weights", "basis"),
    [
        ("", [1, 1, 1, 0, SIDE, SIDE], "5.1 (L R C LFE Ls Rs), which is a guess"),
        ("", list(LAYOUTS.values())[-1], "warning: the 12 channels of in.wav count as 7.1.4"),
        ("--speakers 5.1-film", FILM, "as --speakers says"),
        ("--speakers ambix", [1, 0, 0, 0], "W alone"),
        ("--speakers -,ls,C", [0, SIDE, 1], "as --speakers says"),
        ("--speakers 9.1.6", [1, 1, 1, 0, 1, 1, *[SIDE] * 4, *[1] * 6], "9.1.6"),
    ],
)
def test_a_guess_is_named_and_the_user_can_change_it(table, tmp_path, flags, weights, basis):
    soundfile.write(tmp_path / "in.wav", programme(len(weights), 16000), 16000)
    assert_weighted(table, f"in.wav {flags}", weights, basis, rate=16000)


def test_the_user_overrules_the_file_but_not_its_number_of_channels(
    basilar, ffmpeg, table, tmp_path
):
    name = encode(ffmpeg, tmp_path, "2.1", "out.wav")
    assert_weighted(table, f"{name} --speakers 3.0", [1, 1, 1], "as --speakers says")
    assert "3 channel(s)" in basilar(f"loudness {name} --speakers 5.1", fails=True)


def test_mono_files_are_joined_by_their_names_or_in_their_order(table, tmp_path):
    names = [f"mix.{speaker}.wav" for speaker in ["C", "L", "LFE", "Ls", "R", "Rs"]]
    for index, (name, samples) in enumerate(zip(names, programme(6).T, strict=True)):
        soundfile.write(tmp_path / name, samples, 48000)
        soundfile.write(tmp_path / f"{index}.wav", samples, 48000)
    assert_weighted(table, f"--join {' '.join(names)}", [1, 1, 0, SIDE, 1, SIDE], "files' names")
    numbered = " ".join(f"{index}.wav" for index in range(6))
    assert_weighted(table, f"--join {numbered}", [1, 1, 1, 0, SIDE, SIDE], "a guess")


@pytest.mark.parametrize("name", ["pair.mxf", "pair.mov", "pair.mkv"])
def test_the_mono_tracks_of_a_file_are_joined(ffmpeg, table, tmp_path, name):
    for index, samples in enumerate(programme(2).T):
        soundfile.write(tmp_path / f"{index}.wav", samples, 48000)
    picture = "-f lavfi -i testsrc=s=64x64:r=25:d=2"
    ffmpeg(
        f"{picture} -i 0.wav -i 1.wav -map 0 -map 1 -map 2 -c:v mpeg2video -c:a pcm_s16le {name}"
    )
    assert_weighted(table, f"--join {name}", [1, 1], basis="")
    assert "2 sound tracks" in table(f"loudness {name}")[1]
