"""Every format gives the samples that an independent decoder gives."""

import os
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile
from support import RATE, assert_reads_as, sound


def write_with_ffmpeg(path, codec, samples, options=None):
    layout = {1: "mono", 2: "stereo", 6: "5.1"}[samples.shape[1]]
    frame = av.AudioFrame.from_ndarray(samples.T.astype(np.float32, order="C"), "fltp", layout)
    frame.sample_rate, frame.pts = RATE, 0
    with av.open(str(path), "w", options=options) as container:
        stream = container.add_stream(codec, rate=RATE, layout=layout)
        container.mux(stream.encode(frame) + stream.encode(None))


def read_with_ffmpeg(path):
    to_floats = av.AudioResampler("fltp")
    with av.open(str(path)) as container:
        frames = [new for old in container.decode(audio=0) for new in to_floats.resample(old)]
    return np.hstack([frame.to_ndarray() for frame in frames]).T, frames[0].sample_rate


PLAIN = ["PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ALAW", "ULAW"]
CONTAINERS = ["WAV", "WAVEX", "RF64", "W64", "AIFF", "CAF"]
LOSSLESS = [
    *[(kind, subtype, "FILE", 2) for kind in CONTAINERS for subtype in PLAIN],
    *[("WAV", subtype, "BIG", 2) for subtype in [*PLAIN, "PCM_U8"]],
    *[("AIFF", subtype, "LITTLE", 2) for subtype in PLAIN[:3]],
    *[("FLAC", subtype, "FILE", 8) for subtype in ("PCM_S8", "PCM_16", "PCM_24")],
    *[(kind, "PCM_24", "FILE", 100) for kind in CONTAINERS],
    *[("CAF", subtype, "LITTLE", 3) for subtype in PLAIN[:5]],
    *[("CAF", subtype, "FILE", 2) for subtype in ("PCM_S8", "ALAC_16", "ALAC_24")],
    ("WAV", "PCM_U8", "FILE", 1),
    ("AIFF", "PCM_S8", "FILE", 1),
    ("AIFF", "PCM_U8", "FILE", 1),
]
# Decoders round differently. For ADPCM the difference adds up along a block.
LOSSY = [
    *[("WAV", "MS_ADPCM", channels, 0.02) for channels in (1, 2)],
    *[("WAV", "IMA_ADPCM", channels, 0.02) for channels in (1, 2)],
    *[("MP3", "MPEG_LAYER_III", channels, 1e-4) for channels in (1, 2)],
    *[("OGG", "VORBIS", channels, 1e-4) for channels in (1, 2)],
]


@pytest.mark.parametrize(("kind", "subtype", "endian", "channels"), LOSSLESS)
def test_lossless_files_match_libsndfile(read, tmp_path, kind, subtype, endian, channels):
    path = tmp_path / "sound"
    soundfile.write(path, sound(channels, 5001), RATE, subtype, endian, kind)
    assert_reads_as(read, path, *soundfile.read(path, always_2d=True))


@pytest.mark.parametrize(("kind", "subtype", "channels", "tolerance"), LOSSY)
def test_lossy_files_match_libsndfile(read, tmp_path, kind, subtype, channels, tolerance):
    path = tmp_path / "sound"
    soundfile.write(path, sound(channels), RATE, subtype, format=kind)
    assert_reads_as(read, path, *soundfile.read(path, always_2d=True), tolerance)


@pytest.mark.parametrize(("codec", "channels"), [("aac", 1), ("aac", 2), ("alac", 2), ("alac", 6)])
def test_m4a_starts_and_ends_where_the_source_did(read, tmp_path, codec, channels):
    samples = sound(channels, 22050)
    write_with_ffmpeg(tmp_path / "sound.m4a", codec, samples)
    if codec == "aac":
        samples = read_with_ffmpeg(tmp_path / "sound.m4a")[0][:22050]
    assert_reads_as(read, "sound.m4a", samples, RATE, 1e-4)


def test_a_broadcast_wav_is_read(read, tmp_path):
    write_with_ffmpeg(tmp_path / "sound.wav", "pcm_s24le", sound(2), {"write_bext": "1"})
    assert b"bext" in (tmp_path / "sound.wav").read_bytes()
    assert_reads_as(read, "sound.wav", sound(2), RATE)


@pytest.mark.parametrize(
    "name", [f"a.{end}" for end in ["wav", "w64", "aiff", "caf", "flac", "mp3", "ogg", "m4a"]]
)
def test_a_pipe_reads_the_same_and_a_cut_file_as_far_as_it_goes(read, tmp_path, name):
    path = tmp_path / name
    samples = sound(2, 200_000) + np.random.default_rng(1).normal(0, 0.05, (200_000, 2))
    if name == "a.m4a":
        write_with_ffmpeg(path, "aac", samples, {"movflags": "faststart"})
    else:
        soundfile.write(path, samples, RATE)
    whole, contents = read(path)[0], path.read_bytes()
    assert np.array_equal(read("-", piped=contents)[0], whole)

    part, _, warnings = read("-", piped=contents[: len(contents) * 3 // 4])
    assert "standard input is cut short" in warnings
    assert 0.6 < len(part) / len(whole) < 0.8
    assert np.allclose(part[:-4], whole[: len(part) - 4], atol=1e-6)


def test_damage_in_the_middle_does_not_shift_what_follows(read, tmp_path):
    soundfile.write(tmp_path / "a.flac", sound(1, 100_000), RATE)
    whole, contents = read("a.flac")[0], bytearray((tmp_path / "a.flac").read_bytes())
    contents[len(contents) // 2] ^= 0x55
    damaged, _, warnings = read("-", piped=contents)
    assert "is damaged" in warnings
    assert len(damaged) == len(whole)
    assert np.allclose(damaged[-30000:], whole[-30000:], atol=1e-6)


def test_an_mp3_that_does_not_state_its_length_is_read_to_the_end(read, tmp_path):
    samples = np.random.default_rng(1).normal(0, 0.2, (200_000, 1))
    samples[40_000:] = 0  # The bit rate drops, so a guess from the first frames falls short.
    soundfile.write(tmp_path / "a.mp3", samples, RATE, bitrate_mode="VARIABLE", compression_level=0)
    values, _, warnings = read(
        "-", piped=(tmp_path / "a.mp3").read_bytes().replace(b"Xing", bytes(4))
    )
    assert 200_000 < len(values) < 205_000
    assert warnings == ""


@pytest.mark.parametrize("name", ["a.mp3", "a.ogg"])
def test_files_joined_end_to_end_are_read_to_the_end(read, tmp_path, name):
    parts = []
    for frames in (30000, 50000):
        soundfile.write(tmp_path / name, sound(2, frames), RATE)
        parts.append((tmp_path / name).read_bytes())
    assert len(read("-", piped=b"".join(parts))[0]) == 80001


def public_files():
    if "BASILAR_DATA" not in os.environ:
        return []
    paths = (Path(os.environ["BASILAR_DATA"]).absolute() / "formats").glob("*/*.*")
    return sorted(paths)


def true_samples(path):
    """By libsndfile, except where that is wrong or cannot read the file."""
    if "24bit-4byte" in path.name:
        return np.array([[-96, 23052], [8388607, -8360672]]) / 2**23, 48000
    if any(f"5S-{bits}bit" in path.name for bits in (36, 45, 53, 64)):
        contents = path.read_bytes()
        width = contents[32] // 3
        cells = [contents[44 + width * index :][:width] for index in range(15)]
        values = [int.from_bytes(cell, "little", signed=True) for cell in cells]
        return np.reshape(values, (5, 3)) / 2.0 ** (8 * width - 1), 8000
    if "12 bit" in path.name or "no total number" in path.name:
        return read_with_ffmpeg(path)
    return soundfile.read(path, always_2d=True)


@pytest.mark.parametrize("path", public_files(), ids=lambda path: getattr(path, "name", ""))
def test_public_format_files_give_the_right_samples(read, path):
    assert_reads_as(read, path, *true_samples(path))
