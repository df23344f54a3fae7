"""`basilar phase` and `basilar diff`, with FFmpeg's filters as the plugins and numpy as the truth."""

import itertools
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

RATE = 48000
DATA = Path(os.environ.get("BASILAR_DATA", ""))
recorded = pytest.mark.skipif("BASILAR_DATA" not in os.environ, reason="needs BASILAR_DATA")
MUSIC = ["audio/mix_bass_vibe_ace.wav", "audio/speech_female.wav", "stems/sodium/stabs.flac"]
SOURCES = ["noise", *(pytest.param(name, marks=recorded) for name in MUSIC)]
EQUALISERS = [
    "equalizer=120:t=q:w=1.4:g=-4:r=f64,equalizer=3000:t=q:w=2:g=6:r=f64,treble=g=3:f=8000:r=f64",
    "highpass=80:r=f64,equalizer=1000:t=q:w=4:g=9:r=f64",
    "lowpass=6000:r=f64,equalizer=300:t=q:w=1:g=-6:r=f64",
]


@pytest.fixture
def write(tmp_path):
    def run(rate=RATE, **files):
        for name, samples in files.items():
            soundfile.write(tmp_path / f"{name}.wav", samples, rate, "FLOAT")

    return run


def noise(seed=1, seconds=6):
    return 0.05 * np.random.default_rng(seed).standard_normal(seconds * RATE)


def load(name):
    """In mono, and taken to be at RATE."""
    return noise() if name == "noise" else soundfile.read(DATA / name, always_2d=True)[0].mean(1)


def filtered(samples, response):
    size = 1 << (len(samples) + RATE).bit_length()
    lines = np.fft.rfft(samples, size) * response(np.fft.rfftfreq(size, 1 / RATE))
    return np.fft.irfft(lines)[: len(samples)]


def delayed(samples, ms):
    return filtered(samples, lambda hz: np.exp(-2j * np.pi * hz * ms / 1000))


def column(rows, name):
    return np.array([float(row[name] or "nan") for row in rows])


@pytest.mark.parametrize("source", SOURCES)
def test_delay_and_polarity_are_found_with_as_much_reverb_as_direct_sound(source, write, table):
    dry = load(source)
    room = noise(2, 1) * np.exp(-6.9 * np.arange(RATE) / RATE)
    reverb = filtered(dry, lambda hz: np.fft.rfft(room, 2 * len(hz) - 2))
    wet = dry + reverb * dry.std() / reverb.std()
    for ms, sign, other in [(2.3, -1, dry), (-250, 1, wet), (250, -1, wet), (0.01, 1, wet)]:
        write(a=dry, b=sign * delayed(other, ms))
        [row], _ = table("phase a.wav b.wav")
        assert abs(float(row["delay_ms"]) - ms) < 0.02
        assert row["inverted"] == str(int(sign < 0))


@pytest.mark.parametrize("hz", [55, 440, 5000])
@pytest.mark.parametrize("harmonics", [1, 40])
def test_a_held_tone_gets_no_delay(hz, harmonics, write, table):
    time = np.arange(4 * RATE) / RATE
    orders = range(1, min(harmonics, 20000 // hz) + 1)
    a, b = (
        sum(0.1 / n * np.sin(2 * np.pi * hz * n * t) for n in orders) for t in (time, time - 0.0023)
    )
    write(a=a, b=b)
    [row], _ = table("phase a.wav b.wav")
    assert (row["delay_ms"], row["inverted"]) == ("", "")


def test_the_band_has_the_real_sum_and_names_stay_text(write, table, tmp_path):
    low = filtered(noise(), lambda hz: (hz > 130) & (hz < 240)) * 20
    a, b = low + noise(2), noise(3) - 0.6 * low
    write(a=np.c_[a, a], b=b, c=noise(4))
    shutil.move(tmp_path / "b.wav", tmp_path / "=b,1.wav")
    rows, _ = table("phase a.wav =b,1.wav c.wav")
    assert [list(row.values())[:2] for row in rows[:2]] == [
        ["a.wav", "'=b,1.wav"],
        ["a.wav", "c.wav"],
    ]
    assert not any(value for row in rows[1:] for value in list(row.values())[2:])
    low_hz, high_hz = float(rows[0]["low_hz"]), float(rows[0]["high_hz"])
    a, b = (filtered(x, lambda hz: (hz >= low_hz) & (hz < high_hz)) for x in (a, b))
    for name, real in [("sum_db", a + b), ("flipped_db", a - b)]:
        assert abs(float(rows[0][name]) - 10 * np.log10(real @ real / (a @ a + b @ b))) < 0.2


def test_from_and_to_choose_the_stretch_and_split_the_channels(write, table):
    a = noise()
    write(both=np.c_[a, np.r_[delayed(a, 1)[: 3 * RATE], -delayed(a, -7)[3 * RATE :]]])
    for stretch, expected in [("--to 3", ("1.000", "0")), ("--from 3", ("-7.000", "1"))]:
        [row], _ = table(f"phase --split both.wav {stretch}")
        assert (row["delay_ms"], row["inverted"]) == expected


@recorded
def test_recorded_drums_and_unrelated_stems(table, tmp_path):
    shutil.copytree(DATA / "stems", tmp_path, dirs_exist_ok=True)
    (bottom, overhead, _), _ = table(
        "phase drums/snare_top.flac drums/snare_bottom.flac drums/overhead_left.flac"
    )
    assert bottom["inverted"] == "1" and float(bottom["flipped_db"]) - float(bottom["sum_db"]) > 6
    # The hits reach the overhead 103 to 106 samples later.
    assert not overhead["delay_ms"] or abs(float(overhead["delay_ms"]) - 104.5 / 44.1) < 0.5
    stems = [f"sodium/{name}.flac" for name in ["kick", "bass", "stabs", "hats"]]
    for drum, stretch in itertools.product(["kick", "overhead_left"], ["", "--from 7 --to 9"]):
        rows, _ = table(f"phase {' '.join(stems)} drums/{drum}.flac {stretch}")
        assert len(rows) == 10 and not any(any(list(row.values())[2:]) for row in rows)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("chain", EQUALISERS)
def test_an_equaliser_reads_its_curve_without_its_latency(source, chain, write, table, ffmpeg):
    write(dry=load(source), impulse=np.r_[1, np.zeros(4 * RATE - 1)])
    ffmpeg(f"-i dry.wav -af {chain},adelay=512S -c:a pcm_f32le wet.wav")
    truth = np.fft.rfft(np.frombuffer(ffmpeg(f"-i impulse.wav -af {chain} -f f64le -")))
    rows, messages = table("diff dry.wav wet.wav -o -")
    assert "10.667 ms late" in messages
    rows = [row for row in rows if row["difference_db"]]
    truth = truth[np.round(4 * column(rows, "frequency_hz")).astype(int)]
    level_db = column(rows, "difference_db") - 20 * np.log10(abs(truth))
    phase_deg = (column(rows, "phase_deg") - np.angle(truth, deg=True) + 180) % 360 - 180
    assert len(rows) > 350 and np.mean((abs(level_db) < 0.2) & (abs(phase_deg) < 3)) >= 0.95


def test_an_impulse_at_the_first_sample_gives_the_curve_too(write, table, ffmpeg):
    write(dry=np.r_[0.5, np.zeros(RATE)])
    ffmpeg("-i dry.wav -af equalizer=100:t=q:w=1:g=6:r=f64 -c:a pcm_f32le wet.wav")
    rows, _ = table("diff dry.wav wet.wav -o -")
    assert (
        abs(np.interp(100, column(rows, "frequency_hz"), column(rows, "difference_db")) - 6) < 0.05
    )


@pytest.mark.parametrize("source", SOURCES)
def test_a_compressor_reads_its_gain_over_time(source, write, table, ffmpeg, tmp_path):
    dry = load(source)
    dry *= 0.55 + 0.45 * np.sin(2 * np.pi * np.arange(len(dry)) / RATE)
    write(dry=0.1 * dry / dry.std())
    chain = "acompressor=threshold=0.03:ratio=4:attack=10:release=150"
    ffmpeg(f"-i dry.wav -af {chain},adelay=700S -c:a pcm_f32le wet.wav")
    dry, wet = (soundfile.read(tmp_path / name)[0] for name in ["dry.wav", "wet.wav"])
    rows, _ = table("diff dry.wav wet.wav --over-time -o -")
    rows = [row for row in rows if row["gain_db"]]
    sounding = np.flatnonzero(dry)
    gain_db = 20 * np.log10(wet[700:][sounding] / dry[sounding])
    truth = np.interp(column(rows, "time_s") * RATE, sounding, gain_db)
    assert truth.min() < -6 and np.mean(abs(column(rows, "gain_db") - truth) < 0.5) >= 0.95


def test_a_reference_of_another_length_rate_and_level_is_matched(write, table, basilar, tmp_path):
    shelf = filtered(noise(2, 12), lambda hz: np.where(hz < 200, 2, 1))
    write(mix=np.c_[noise(1, 20), noise(3, 20)])
    # At twice the rate the shelf ends at 400 Hz, and silence does not count.
    write(rate=2 * RATE, reference=np.r_[8 * shelf, np.zeros(4 * RATE)])
    rows, messages = table("diff mix.wav reference.wav --match-loudness --smoothing 1/3 -o -")
    assert "unrelated" in messages and not any(row["phase_deg"] for row in rows)
    hz, db = column(rows, "frequency_hz"), column(rows, "difference_db")
    assert abs(db[hz > 1000]).max() < 0.6 and abs(db[(hz > 80) & (hz < 300)].mean() - 6) < 0.5
    rows, _ = table("diff mix.wav reference.wav -o -")
    assert abs(column(rows, "difference_db")[hz > 1000].mean() - 10 * np.log10(32)) < 0.1
    for flags in ["", "--over-time"]:
        basilar(f"diff - reference.wav {flags} -o a.png", piped=(tmp_path / "mix.wav").read_bytes())
        assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_bad_input_is_refused_with_its_cause(write, basilar, tmp_path):
    write(a=noise(), silent=np.zeros(RATE), empty=np.zeros(0))
    write(rate=8, slow=noise()[:100])
    for flags, cause in [
        ("phase a.wav", "two or more"),
        ("phase a.wav missing.wav", "missing.wav"),
        ("phase a.wav a.wav --from 9", "past the end"),
        ("diff a.wav silent.wav -o out.csv", "silent.wav has no sound"),
        ("diff empty.wav a.wav -o out.csv", "empty.wav"),
        ("diff slow.wav slow.wav -o out.csv", "no sound"),
        ("diff a.wav a.wav -o out.txt", ".csv or .png"),
    ]:
        assert cause in basilar(flags, fails=True)
    assert not (tmp_path / "out.csv").exists()
