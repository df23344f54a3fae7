"""Signals and measures that the tests of files share."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal

import numpy as np

RATE = 44100
# FFmpeg's flags for an input that is a picture of twelve seconds, and for its encoder.
PICTURE = "-f lavfi -i testsrc=s=32x32:r=10:d=12"
PICTURE_CODEC = "-c:v mpeg4"


def probed(samples: np.ndarray) -> np.ndarray:
    """What the `read` fixture gives for these samples."""
    return np.convolve(np.append(samples, 0), np.full(4, 0.5))[3:]


def sound(channels: int, frames: int = 30000, rate: int = RATE) -> np.ndarray:
    """Each channel has a chirp of its own, so neither a shift nor a swap goes unseen."""
    time = np.arange(frames)[:, None] / rate
    return 0.6 * np.sin(2 * np.pi * (100 + 37 * np.arange(channels) + 400 * time) * time)


def assert_reads_as(
    read: Callable, path: Path | str, samples: np.ndarray, rate: int, tolerance: float = 2e-6
) -> None:
    last = samples.shape[1] - 1
    for channel in range(last + 1) if last < 8 else [0, last]:
        values, found_rate, warnings = read(path, channel)
        assert (found_rate, warnings) == (rate, "")
        expected = probed(samples[:, channel])
        assert values.shape == expected.shape
        assert np.abs(values - expected).max() <= tolerance * np.abs(samples).max()


def lateness(values: np.ndarray, samples: np.ndarray) -> int:
    """By how many samples `values` lag the probed `samples`, which they must resemble."""
    expected = probed(samples)
    size = 1 << (len(values) + len(expected)).bit_length()
    likeness = np.fft.irfft(np.fft.rfft(values, size) * np.fft.rfft(expected, size).conj())
    lag = int(likeness.argmax())
    assert 0.85 < likeness[lag] / (expected @ expected) < 1.1
    return lag if lag < size // 2 else lag - size


def k_weighted_power(samples: np.ndarray, rate: int) -> np.ndarray:
    """Each sample's share of the loudness, by the filter that BS.1770 gives for 48 kHz."""
    size = len(samples) + rate
    delay = np.exp(-2j * np.pi * np.fft.rfftfreq(size, 1 / rate) / 48000)
    shelf = np.polyval([1.19839281085285, -2.69169618940638, 1.53512485958697], delay)
    shelf /= np.polyval([0.73248077421585, -1.69065929318241, 1], delay)
    high_pass = (1 - delay) ** 2 / np.polyval([0.99007225036621, -1.99004745483398, 1], delay)
    spectrum = np.fft.rfft(samples, size, axis=0) * (shelf * high_pass)[:, None]
    return 10**-0.0691 * np.fft.irfft(spectrum, size, axis=0)[: len(samples)] ** 2


def add_chunk(path: Path, name: bytes, content: bytes) -> None:
    """Puts a chunk ahead of all others in a WAV or AIFF file."""
    old = path.read_bytes()
    order: Literal["little", "big"] = "little" if old.startswith(b"RIFF") else "big"
    rest = old[8:12] + name + len(content).to_bytes(4, order) + content + old[12:]
    path.write_bytes(old[:4] + len(rest).to_bytes(4, order) + rest)
