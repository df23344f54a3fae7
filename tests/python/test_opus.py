"""Opus gives the samples that libopus gives."""

import struct

import numpy as np
import pytest
import soundfile
from support import assert_reads_as, probed, sound

RATE = 48000
SILK, HYBRID, CELT = range(12), range(12, 16), range(16, 32)


def packets(contents):
    """Of an Ogg file with one stream."""
    packet = b""
    while contents:
        lengths = contents[27 : 27 + contents[26]]
        contents = contents[27 + len(lengths) :]
        for length in lengths:
            packet, contents = packet + contents[:length], contents[length:]
            if length < 255:
                yield packet
                packet = b""


def write_source(folder, channels):
    noise = np.random.default_rng(1).normal(0, 0.02, (RATE, channels))
    soundfile.write(folder / "source.wav", sound(channels, RATE, RATE) / 2 + noise, RATE)


def by_libopus(ffmpeg, name, channels):
    floats = ffmpeg(f"-c:a libopus -request_sample_fmt flt -i {name} -f f32le -")
    return np.frombuffer(floats, "<f4").reshape(-1, channels)


@pytest.mark.parametrize(
    ("channels", "flags", "modes"),
    [
        (1, "-b:a 7k -application voip", SILK),
        (2, "-b:a 20k -application voip -cutoff 8000 -frame_duration 60", SILK),
        (1, "-b:a 20k -application voip -cutoff 12000", HYBRID),
        (2, "-b:a 32k -application voip -cutoff 20000", HYBRID),
        (2, "-b:a 128k -frame_duration 2.5", CELT),
        (2, "-b:a 128k -frame_duration 120 -vbr off", CELT),
        *[(channels, "-mapping_family 1", CELT) for channels in (3, 5, 6, 7, 8)],
        (6, "-b:a 256k -frame_duration 60", CELT),
    ],
)
def test_every_mode_and_layout_matches(read, ffmpeg, tmp_path, channels, flags, modes):
    write_source(tmp_path, channels)
    layout = "-af channelmap=0|1|2:3.0" if channels == 3 else ""
    ffmpeg(f"-i source.wav {layout} {flags} a.opus")
    assert list(packets((tmp_path / "a.opus").read_bytes()))[2][0] >> 3 in modes
    expected = by_libopus(ffmpeg, "a.opus", channels)
    assert len(expected) == RATE
    assert_reads_as(read, "a.opus", expected, RATE, 1e-5)


def test_channels_without_a_layout_keep_their_order(read, ffmpeg, tmp_path):
    write_source(tmp_path, 11)
    ffmpeg("-i source.wav -mapping_family 255 a.webm")
    expected = by_libopus(ffmpeg, "a.webm", 11)
    for channel in (0, 4, 10):
        error = read("a.webm", channel)[0][:40000] - probed(expected[:, channel])[:40000]
        assert np.abs(error).max() < 1e-5


@pytest.mark.parametrize(
    ("name", "mark", "order"), [("a.webm", b"OpusHead", "<"), ("a.mp4", b"dOps", ">")]
)
def test_the_gain_in_the_header_applies(read, ffmpeg, tmp_path, name, mark, order):
    write_source(tmp_path, 2)
    ffmpeg(f"-i source.wav -c:a libopus {name}")
    contents = bytearray((tmp_path / name).read_bytes())
    struct.pack_into(f"{order}h", contents, contents.index(mark) + len(mark) + 8, -20 * 256)
    assert np.allclose(read("-", piped=contents)[0], read(name)[0] / 10, atol=1e-6)
