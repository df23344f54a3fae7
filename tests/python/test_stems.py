"""`basilar compare` on stems as they are delivered, against the same stems made plain."""

import numpy as np
import pytest
import soundfile
from support import add_chunk

RATE = 16000
COLUMNS = ["frequency_hz", "level_db", "margin_db", "masked_share"]


def tone(amplitude: float, seconds: float, rate: int = RATE) -> np.ndarray:
    time = np.arange(round(seconds * rate)) / rate
    return (
        amplitude
        * np.sin(2 * np.pi * 500 * time)
        * np.minimum(1, 50 * np.minimum(time, time[::-1]))
    )


QUIET, LOUD = tone(0.02, 2), np.append(tone(0.3, 1), np.zeros(RATE))


@pytest.fixture
def write(tmp_path):
    def run(name, *channels, rate=RATE, stamp_s=None):
        soundfile.write(tmp_path / name, np.column_stack(channels), rate, subtype="FLOAT")
        if stamp_s is not None:
            stamp = round(stamp_s * rate).to_bytes(8, "little")
            add_chunk(tmp_path / name, b"bext", (bytes(338) + stamp).ljust(602, b"\0"))

    return run


def assert_alike(rows, expected, tolerance=0.02) -> None:
    """In the bands that have sound."""
    found, expected = (
        np.array([[float(row[name]) for name in COLUMNS] for row in it]) for it in [rows, expected]
    )
    sounds = expected[:, 1] > -70
    assert found.shape == expected.shape and sounds.sum() >= 4
    assert np.abs(found - expected)[sounds].max() <= tolerance


def test_stems_at_two_rates(write, table):
    write("keys-44.wav", tone(0.02, 2, 44100), rate=44100)
    write("keys-48.wav", tone(0.02, 2, 48000), rate=48000)
    write("pad.wav", tone(0.3, 1, 48000), rate=48000)
    rows, messages = table("compare keys-44.wav pad.wav -o -")
    assert_alike(rows, table("compare keys-48.wav pad.wav -o -")[0])
    assert "keys-44.wav under pad.wav" in messages and "resampled to 48000 Hz" in messages


@pytest.mark.parametrize("flags", ["", "--channel mid"])
@pytest.mark.parametrize("channels", [3, 6, 12])
def test_silent_channels_do_not_lower_a_stem(write, table, channels, flags):
    write("wide.wav", QUIET, QUIET, *[0 * QUIET] * (channels - 2))
    write("stereo.wav", QUIET, QUIET)
    write("music.wav", LOUD, LOUD)
    wide, stereo = (
        table(f"compare {it}.wav music.wav {flags} -o -")[0] for it in ["wide", "stereo"]
    )
    assert_alike(wide, stereo)


@pytest.mark.parametrize("flags", ["", "--from 0.5", "--from 3 --to 31"])
@pytest.mark.parametrize("late_s", [1.5, 30.25])
def test_time_stamps_count_as_silence_before_a_stem(write, table, late_s, flags):
    write("verse.wav", LOUD, stamp_s=3600)
    write("chorus.wav", QUIET, tone(0.2, 2), stamp_s=3600 + late_s)
    silence = np.zeros(round(late_s * RATE))
    write("padded.wav", np.append(silence, QUIET), np.append(silence, tone(0.2, 2)))
    rows, messages = table(f"compare verse.wav chorus.wav --timecode {flags} -o -")
    assert_alike(rows, table(f"compare verse.wav padded.wav {flags} -o -")[0])
    assert "chorus.wav is in the clear" in messages and "warning" not in messages


def test_time_stamps_that_differ_or_lack_get_a_warning(write, table):
    for name, stamp_s in [("a.wav", 10), ("b.wav", 14), ("c.wav", 10), ("plain.wav", None)]:
        write(name, LOUD, stamp_s=stamp_s)
    messages = table("compare a.wav b.wav -o -")[1]
    assert "4.000 s apart" in messages and "--timecode" in messages
    assert "warning" not in table("compare a.wav c.wav plain.wav -o -")[1]
    assert "plain.wav has no time stamp" in table("compare b.wav plain.wav --timecode -o -")[1]


def test_hours_between_stems_are_drawn(write, basilar):
    write("morning.wav", LOUD, stamp_s=0)
    write("night.wav", QUIET, stamp_s=80000)
    assert basilar("compare morning.wav night.wav --timecode --pick night -o out.png") == ""


def test_the_channels_or_tracks_of_one_file_are_stems(write, table, ffmpeg):
    write("poly.wav", QUIET, LOUD)
    write("quiet.wav", QUIET)
    write("loud.wav", LOUD)
    ffmpeg("-i quiet.wav -i loud.wav -map 0 -map 1 -c:a alac song.mp4")
    expected = table("compare quiet.wav loud.wav -o -")[0]
    for name, part in [("poly.wav", "channel"), ("song.mp4", "track")]:
        rows, messages = table(f"compare --split {name} -o -")
        assert_alike(rows, expected)
        assert f"{name} {part} 1 under {name} {part} 2" in messages
