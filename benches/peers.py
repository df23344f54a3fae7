"""Runs the constant-Q transforms from PyPI for `src/peers.rs`, which sends one question a line.

time ENGINE BINS_PER_OCTAVE     CPU seconds for the samples, which are in memory already
error ENGINE BINS_PER_OCTAVE    the worst error in dB; that of `basilar` is read from out.npz
"""

import sys
import time
import wave
from dataclasses import dataclass

import fastchroma
import librosa
import numpy as np
from numpy.typing import NDArray

C1_HZ = 440 * 2 ** (-45 / 12)
OCTAVES = 8
HOP_SAMPLES = 512
CHECKED_FRAMES = 40


@dataclass
class Filter:
    frequency_hz: float
    window: NDArray[np.float64]
    samples_before: int


def transform(
    engine: str, samples: NDArray[np.float32], rate_hz: int, bins_per_octave: int
) -> NDArray[np.complex64]:
    """Bins by frames."""
    settings = {
        "sr": rate_hz,
        "hop_length": HOP_SAMPLES,
        "fmin": C1_HZ,
        "n_bins": OCTAVES * bins_per_octave,
        "bins_per_octave": bins_per_octave,
    }
    cqt = {"fastchroma": fastchroma.cqt_complex, "librosa": librosa.cqt}[engine]
    return cqt(samples, **settings)


def peer_amplitudes(
    engine: str, samples: NDArray[np.float32], rate_hz: int, bins_per_octave: int
) -> tuple[list[Filter], NDArray[np.float64]]:
    """Both follow librosa's convention: periodic Hann windows, and a gain of √length / 2."""
    frequencies_hz = C1_HZ * 2 ** (np.arange(OCTAVES * bins_per_octave) / bins_per_octave)
    lengths, _ = librosa.filters.wavelet_lengths(freqs=frequencies_hz, sr=rate_hz)
    filters = []
    for frequency_hz, length in zip(frequencies_hz, lengths, strict=True):
        count = int(length // 2 - -length // 2)
        filters.append(Filter(frequency_hz, np.hanning(count + 1)[:-1], count // 2))
    coefficients = transform(engine, samples, rate_hz, bins_per_octave)
    return filters, 2 * np.abs(coefficients) / np.sqrt(lengths)[:, None]


def basilar_amplitudes(bins_per_octave: int) -> tuple[list[Filter], NDArray[np.float64]]:
    with np.load("out.npz") as file:
        bins = zip(file["frequencies"], file["window_samples"], strict=True)
        filters = [Filter(hz, np.hanning(count), count // 2) for hz, count in bins]
        if len(filters) != OCTAVES * bins_per_octave:
            sys.exit(f"out.npz has {len(filters)} bins, so it is not the same job")
        return filters, np.abs(file["coefficients"]).T


def worst_error_db(
    filters: list[Filter],
    amplitudes: NDArray[np.float64],
    samples: NDArray[np.float32],
    rate_hz: int,
) -> float:
    """Against the definition's sum, relative to the input's peak."""
    margin = len(filters[0].window) // HOP_SAMPLES + 1
    frames = np.linspace(margin, len(samples) // HOP_SAMPLES - margin, CHECKED_FRAMES).astype(int)
    worst = 0.0
    for it, row in zip(filters, amplitudes, strict=True):
        offsets = np.arange(len(it.window))
        taps = it.window * np.exp(-2j * np.pi * it.frequency_hz * offsets / rate_hz)
        starts = frames * HOP_SAMPLES - it.samples_before
        exact = 2 * np.abs(samples[starts[:, None] + offsets] @ taps) / it.window.sum()
        worst = max(worst, np.abs(exact - row[frames]).max())
    return float(20 * np.log10(worst / np.abs(samples).max()))


def main() -> None:
    with wave.open("mono.wav") as file:
        rate_hz, data = file.getframerate(), file.readframes(file.getnframes())
    samples = np.frombuffer(data, "<i2").astype(np.float32) / np.float32(32768)
    for line in sys.stdin:
        question, engine, count = line.split()
        bins_per_octave = int(count)
        if question == "time":
            start_s = time.process_time()
            transform(engine, samples, rate_hz, bins_per_octave)
            answer = time.process_time() - start_s
        elif engine == "basilar":
            answer = worst_error_db(*basilar_amplitudes(bins_per_octave), samples, rate_hz)
        else:
            found = peer_amplitudes(engine, samples, rate_hz, bins_per_octave)
            answer = worst_error_db(*found, samples, rate_hz)
        print(answer, flush=True)


if __name__ == "__main__":
    main()
