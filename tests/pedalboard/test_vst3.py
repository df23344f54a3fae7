"""The built VST3 in pedalboard, a host made with JUCE."""

import numpy as np
import pytest
from pedalboard import load_plugin

CHANGED = {
    "mode": "ERB",
    "resolution": "96",
    "max_window": "1500",
    "window": "Blackman-Harris",
    "alignment": "Center",
    "channel": "Side",
    "sharpen": "On",
    "filter_width": "2",
    "crossover": "800",
    "adaptive": "Off",
    "stereo": "Off",
}


def noise(channels):
    audio = np.random.default_rng(1).uniform(-2, 2, (channels, 20_000)).astype(np.float32)
    audio[:, 100:105] = [np.nan, np.inf, 1e30, 1e-40, -0.0]
    return audio


def host_parameters(plugin):
    return {p.name.lower().replace(" ", "_"): p for p in plugin._parameters if p.name != "Bypass"}


def shown(plugin):
    return {name: parameter.string_value for name, parameter in host_parameters(plugin).items()}


@pytest.fixture(scope="module")
def plugin(bundle):
    return load_plugin(bundle)


def test_it_is_an_analyzer_with_no_latency(plugin):
    assert (plugin.name, plugin.category) == ("Basilar", "Fx|Analyzer")
    assert plugin.reported_latency_samples == 0
    assert host_parameters(plugin)["max_window"].label.strip() == "ms"


@pytest.mark.parametrize("channels", [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16])
@pytest.mark.parametrize(("rate", "block"), [(44_100, 512), (8_000, 37), (192_000, 8192)])
def test_audio_is_bit_exact(plugin, channels, rate, block):
    audio = noise(channels)
    assert plugin(audio, rate, buffer_size=block).tobytes() == audio.tobytes()


@pytest.mark.parametrize("channels", [1, 2])
def test_state_comes_back_in_a_new_instance(bundle, channels):
    first, second = load_plugin(bundle), load_plugin(bundle)
    for name, parameter in host_parameters(first).items():
        parameter.raw_value = parameter.get_raw_value_for_text(CHANGED[name])
    first(noise(channels), 48_000, reset=False)
    assert all(shown(second)[name] != text for name, text in CHANGED.items())

    second.raw_state = first.raw_state
    assert second(noise(channels), 48_000, reset=False).tobytes() == noise(channels).tobytes()
    assert shown(second) == CHANGED
