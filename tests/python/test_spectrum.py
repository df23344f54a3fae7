"""`basilar spectrum`, with FFmpeg's equaliser as the plugin and numpy as the truth."""

import os
from pathlib import Path

import numpy as np
import pytest
import soundfile

RATE = 48000
DATA = Path(os.environ.get("BASILAR_DATA", ""))
recorded = pytest.mark.skipif("BASILAR_DATA" not in os.environ, reason="needs BASILAR_DATA")


@pytest.fixture
def pink(tmp_path):
    """Writes pink.wav, and gives its level in each third of an octave."""
    lines = np.fft.rfft(np.random.default_rng(1).standard_normal(30 * RATE))
    hz = np.fft.rfftfreq(30 * RATE, 1 / RATE)
    soundfile.write(tmp_path / "pink.wav", np.fft.irfft(lines / np.sqrt(hz + 0.1)), RATE, "FLOAT")
    # White noise of variance 1 has 2 / RATE per hertz, and a full-scale sine a power of a half.
    return 10 * np.log10(4 / RATE * (2 ** (1 / 6) - 2 ** (-1 / 6)))


def test_pink_noise_reads_flat_and_has_no_peaks(table, pink):
    rows, _ = table("spectrum pink.wav --calibration noise --smoothing 1/3 -o -")
    levels = [float(row["average_db"]) for row in rows if float(row["frequency_hz"]) > 200]
    assert np.abs(np.array(levels) - pink).max() < 0.4
    for flags in ["", "--to 1", "--mode erb", "--mode stft --to 3"]:
        rows, messages = table(f"spectrum pink.wav --peaks {flags} -o -")
        assert not rows and "no peak" in messages


@pytest.mark.usefixtures("pink")
def test_an_equalisers_bells_are_listed_highest_first(table, ffmpeg):
    bells = [(3370, 9, 12), (310, 6, 1.4)]
    filters = ",".join(f"equalizer={hz}:t=q:w={q}:g={db}:r=f64" for hz, db, q in bells)
    ffmpeg(f"-i pink.wav -af {filters} -c:a pcm_f32le bells.wav")
    rows, _ = table("spectrum bells.wav --peaks -o -")
    for row, (hz, db, q) in zip(rows, bells, strict=True):
        assert float(row["frequency_hz"]) == pytest.approx(hz, rel=0.02)
        assert float(row["height_db"]) == pytest.approx(db, abs=1.5)
        assert float(row["q"]) == pytest.approx(q, rel=1 / 3)


@recorded
@pytest.mark.parametrize(
    ("kit", "seconds", "within_first"), [("sodium", 99, 1), ("sodium", 0.42, 1), ("drums", 99, 2)]
)
def test_recorded_kicks_get_their_pitch(table, tmp_path, kit, seconds, within_first):
    samples, rate = soundfile.read(DATA / f"stems/{kit}/kick.flac", always_2d=True)
    samples = samples.mean(1)[: int(seconds * rate)]
    soundfile.write(tmp_path / "kick.wav", samples, rate, "FLOAT")
    # One FFT of all of it, smoothed over the lines that the rhythm splits it into.
    powers = np.abs(np.fft.rfft(samples, 20 * rate)[:4000]) ** 2
    pitch_hz = np.convolve(powers, np.hanning(120), "same").argmax() / 20
    rows, _ = table("spectrum kick.wav --peaks -o -")
    found_hz = [float(row["frequency_hz"]) for row in rows[:within_first]]
    assert min(found_hz) == pytest.approx(pitch_hz, rel=0.02)
