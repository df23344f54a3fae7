"""Titles in other scripts. They need the fonts that `scripts/test` installs."""

import av
import numpy as np
import pytest
import soundfile


@pytest.fixture
def heading(basilar, tmp_path):
    """The strip above the plot, for a file of this name and rate."""

    def draw(name, rate=8000, width=640):
        soundfile.write(tmp_path / "a.wav", np.zeros(rate // 4), rate)
        path = (tmp_path / "a.wav").rename(tmp_path / name)
        basilar(f"analyze --width {width} --height 200 -o out.png", path)
        with av.open(str(tmp_path / "out.png")) as picture:
            return next(picture.decode()).to_ndarray(format="gray")[:30, 44:] > 110

    return draw


@pytest.mark.parametrize("letters", ["ウグイ", "录音鸟", "한국어", "אבג", "سجل"])
def test_letters_differ_as_boxes_would_not(heading, letters):
    assert len({heading(letter).tobytes() for letter in letters}) == len(letters)


def test_arabic_is_joined_and_runs_from_the_right(heading):
    # The same word in ready-joined letters, which no layout has to shape.
    assert np.array_equal(heading("تسجيل.wav"), heading("\ufe97\ufeb4\ufea0\ufef4\ufede.wav"))
    # So the last word is the leftmost.
    assert np.array_equal(heading("تسجيل صوت.wav")[:, :20], heading("صوت")[:, :20])


def test_the_rate_shows_however_long_the_name(heading):
    name = "long " * 40
    assert not np.array_equal(heading(name, 8000, 320), heading(name, 9000, 320))


def test_the_title_names_the_channel(basilar, tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros((2000, 2)), 8000)

    def heading(channel):
        basilar(f"analyze a.wav --channel {channel} -o out.png")
        with av.open(str(tmp_path / "out.png")) as picture:
            return next(picture.decode()).to_ndarray(format="gray")[:30].tobytes()

    assert len({heading(channel) for channel in ["stereo", "mid", "side", "left", "2"]}) == 5
