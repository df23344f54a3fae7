"""Files open in numpy, and still invert after numpy has saved them again."""

import numpy as np
import pytest
import soundfile

RATE = 8000
COMPLETE = "analyze in.wav --values complex --complete --bins-per-octave 6 --max-window 20ms"


@pytest.fixture
def samples(tmp_path):
    noise = np.random.default_rng(1).uniform(-0.5, 0.5, 3001).astype(np.float32)
    soundfile.write(tmp_path / "in.wav", noise, RATE, "FLOAT")
    return noise


@pytest.fixture
def arrays(basilar, tmp_path, samples):
    assert basilar(f"{COMPLETE} -o first.npz") == ""
    return dict(np.load(tmp_path / "first.npz"))


def test_levels_have_the_documented_arrays_and_match_the_csv(basilar, tmp_path, samples):
    basilar("analyze in.wav --hop 100 -o out.npz")
    basilar("analyze in.wav --hop 100 -o out.csv")
    found = np.load(tmp_path / "out.npz")
    table = np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1)

    assert found["levels_db"].dtype == np.float32
    assert np.allclose(found["levels_db"], table[:, 1:], atol=1e-3)
    assert found["frequencies"].shape == found["window_samples"].shape == (table.shape[1] - 1,)
    assert np.array_equal(found["times"], np.arange(len(samples) // 100 + 1) * 100 / RATE)
    scalars = {name: found[name].item() for name in found if found[name].ndim == 0}
    assert scalars == {
        "format_version": 1,
        "sample_rate": RATE,
        "hop_samples": 100,
        "signal_samples": len(samples),
        "first_frame": 0,
        "window": "hann",
        "alignment": "right",
    }


@pytest.mark.parametrize("extra", ["", "--complete"])
@pytest.mark.parametrize(("align", "before"), [("right", 1), ("center", 0.5), ("left", 0)])
def test_coefficients_equal_the_definition(basilar, tmp_path, samples, align, before, extra):
    flags = f"--values complex --bins-per-octave 3 --window blackman --hop 70 --align {align}"
    basilar(f"analyze in.wav {flags} {extra} -o out.npz")
    found = dict(np.load(tmp_path / "out.npz"))
    assert found["coefficients"].dtype == np.complex64
    assert (found["times"][0] < 0 or found["times"][-1] > len(samples) / RATE) == bool(extra)

    margin = 10_000
    padded, frames = np.pad(samples, margin), np.round(found["times"] * RATE).astype(int)
    bins = zip(found["frequencies"], found["window_samples"], found["coefficients"].T, strict=True)
    for frequency, length, coefficients in bins:
        steps, window = np.arange(length), np.blackman(length)
        kernel = 2 / window.sum() * window * np.exp(-2j * np.pi * frequency * steps / RATE)
        starts = margin + frames - int(before * length)
        error = padded[starts[:, None] + steps] @ kernel - coefficients
        assert np.abs(error).max() < 0.5 * 10 ** (-90 / 20)


def test_complex_csv_holds_the_same_coefficients(basilar, tmp_path, arrays):
    basilar(f"{COMPLETE} -o out.csv")
    table = np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1)
    assert np.array_equal(table[:, 0], arrays["times"])
    values = (table[:, 1::2] + 1j * table[:, 2::2]).astype(np.complex64)
    assert np.array_equal(values, arrays["coefficients"])


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
@pytest.mark.parametrize(("dtype", "order"), [("<c8", "F"), ("<c16", "C"), (">c16", "F")])
def test_edited_coefficients_invert(basilar, tmp_path, samples, arrays, save, dtype, order):
    edited = {name: old.astype(old.dtype.newbyteorder(dtype[0])) for name, old in arrays.items()}
    edited["coefficients"] = (arrays["coefficients"] * -0.5).astype(dtype, order=order)
    save(tmp_path / "edited.npz", **edited, remark="an extra array")
    basilar("invert edited.npz -o out.wav")

    rebuilt, rate = soundfile.read(tmp_path / "out.wav")
    assert (rate, soundfile.info(tmp_path / "out.wav").subtype) == (RATE, "FLOAT")
    assert np.linalg.norm(rebuilt / -0.5 - samples) < 10 ** (-70 / 20) * np.linalg.norm(samples)


@pytest.mark.parametrize(
    ("name", "edit", "cause"),
    [
        ("format_version", None, "did not write it"),
        ("format_version", lambda _: 2, "format version 2"),
        ("hop_samples", None, '"hop_samples" is missing'),
        ("hop_samples", lambda _: 0, "whole number"),
        ("signal_samples", lambda _: 10**12, "frames"),
        ("window", lambda _: "kaiser", "no known window"),
        ("window", lambda _: {"pickled": 1}, "not a plain number or text"),
        ("frequencies", lambda old: old[1:], "window_samples"),
        ("frequencies", lambda old: old * 9, "half the sample rate"),
        ("coefficients", np.abs, "phases"),
        ("coefficients", np.transpose, "shape"),
        ("coefficients", lambda old: old * np.nan, "not a finite number"),
    ],
)
def test_a_wrong_edit_is_refused_with_its_cause(basilar, tmp_path, arrays, name, edit, cause):
    old = arrays.pop(name)
    np.savez(tmp_path / "edited.npz", **arrays, **({name: edit(old)} if edit else {}))
    message = basilar("invert edited.npz -o out.wav", fails=True)
    assert cause in message
    assert message.count("\n") == 1
    assert not (tmp_path / "out.wav").exists()


@pytest.mark.parametrize(("name", "expected"), [("pan", -0.6), ("correlation", -1)])
def test_pan_and_correlation_are_arrays_of_frames_by_bins(
    basilar, tmp_path, samples, name, expected
):
    soundfile.write(tmp_path / "in.wav", np.outer(samples, [1, -0.5]), RATE, "FLOAT")
    basilar(f"analyze in.wav --values {name} -o out.npz")
    found = np.load(tmp_path / "out.npz")
    assert found[name].dtype == np.float32
    assert found[name].shape == (len(found["times"]), len(found["frequencies"]))
    assert np.allclose(found[name][1:], expected, atol=0.02)
