use super::definition;
use crate::testing::WINDOWS;
use crate::transform::{Bandwidth, Bin, Mode, Settings, SettingsError, Span, Window};

fn bins(settings: Settings) -> Vec<Bin> {
    settings.bins(48e3).unwrap()
}

fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not {expected}");
}

#[test]
fn constant_q_bins_sit_on_notes_and_only_the_long_windows_are_capped() {
    let bins = bins(Settings {
        bins_per_octave: 12,
        max_window: Some(Span::Samples(4096)),
        ..Settings::default()
    });
    let a4 = bins[53];
    assert_near(a4.frequency_hz, 440.0, 1e-9);
    assert_near(a4.bandwidth_hz, 26.1638, 1e-4);
    assert_eq!((a4.window_samples, a4.capped), (1835, false));
    // G3 would need 4119 samples.
    assert_eq!((bins[39].window_samples, bins[39].capped), (4096, true));
    assert_eq!((bins[40].window_samples, bins[40].capped), (3887, false));
}

#[test]
fn the_highest_frequency_is_included_but_half_the_rate_is_not() {
    let octaves =
        Settings { min_hz: 750.0, max_hz: 12e3, bins_per_octave: 3, ..Settings::default() };
    assert_eq!(bins(octaves.clone()).len(), 13);
    assert_eq!(bins(Settings { max_hz: 96e3, ..octaves }).len(), 15);
}

#[test]
fn the_bandwidth_and_its_scale_set_the_window_length() {
    let length = |window, bandwidth, bandwidth_scale| {
        bins(Settings {
            min_hz: 1000.0,
            bins_per_octave: 1,
            window,
            bandwidth,
            bandwidth_scale,
            ..Settings::default()
        })[0]
            .window_samples
    };
    assert_eq!(length(Window::Hann, Bandwidth::Bin, 1.0), 48);
    assert_eq!(length(Window::Hann, Bandwidth::Noise, 4.0), 18);
    assert_eq!(length(Window::Blackman, Bandwidth::MainLobe, 1.0), 288);
    assert_eq!(length(Window::Rectangular, Bandwidth::ThreeDb, 100.0), 4);
}

#[test]
fn hybrid_keeps_the_crossover_bandwidth_below_it() {
    for bin in bins(Settings { bins_per_octave: 12, ..Settings::for_mode(Mode::Hybrid) }) {
        assert_near(bin.bandwidth_hz, bin.frequency_hz.max(500.0) * 0.059_463_094, 1e-4);
    }
}

#[test]
fn erb_centres_are_even_on_the_erb_scale_and_include_both_ends() {
    let bins = bins(Settings {
        min_hz: 25.0,
        max_hz: 8000.0,
        bands: 100,
        ..Settings::for_mode(Mode::Erb)
    });
    let scale = |frequency_hz: f64| 21.4 * (1.0 + 0.00437 * frequency_hz).log10();
    assert_eq!(bins.len(), 100);
    for (index, bin) in bins.iter().enumerate() {
        let expected = scale(25.0) + (scale(8000.0) - scale(25.0)) * index as f64 / 99.0;
        assert_near(scale(bin.frequency_hz), expected, 1e-9);
    }
    assert_eq!((bins[99].frequency_hz, bins[99].window_samples), (8000.0, 81));
}

#[test]
fn split_bins_are_as_wide_as_the_step_to_the_next() {
    for pair in bins(Settings::for_mode(Mode::Split)).windows(2) {
        let per_octave = if pair[0].frequency_hz < 4000.0 { 96.0 } else { 24.0 };
        assert_near((pair[1].frequency_hz / pair[0].frequency_hz).log2(), 1.0 / per_octave, 1e-12);
        assert_near(pair[0].bandwidth_hz, pair[1].frequency_hz - pair[0].frequency_hz, 1e-9);
    }
}

#[test]
fn the_fft_modes_take_their_resolution_from_the_max_window() {
    let with_max_window = |mode, min_hz| {
        bins(Settings {
            min_hz,
            max_hz: 24e3,
            max_window: Some(Span::Samples(960)),
            ..Settings::for_mode(mode)
        })
    };
    let (stft, multi) = (with_max_window(Mode::Stft, 0.0), with_max_window(Mode::MrFft, 0.0));
    assert_eq!(stft.len(), 480);
    for (index, bin) in stft.iter().enumerate() {
        assert_eq!((bin.frequency_hz, bin.window_samples), (50.0 * index as f64, 960));
        assert_eq!(multi[index].frequency_hz, bin.frequency_hz);
    }
    assert_eq!(
        [9, 10, 19, 20, 40].map(|index| multi[index].window_samples),
        [960, 480, 480, 240, 120]
    );
    assert!(with_max_window(Mode::LogStft, 20.0).iter().all(|bin| bin.window_samples == 960));
}

#[test]
fn unusable_settings_are_refused_with_their_cause() {
    let default = Settings::default;
    let cases = [
        (Settings { min_hz: 500.0, max_hz: 100.0, ..default() }, "(500 Hz) must be below"),
        (Settings { min_hz: 0.0, ..default() }, "lowest frequency must be a positive"),
        (Settings { max_hz: f64::NAN, ..default() }, "highest frequency must be a positive"),
        (Settings { min_hz: 30e3, max_hz: 40e3, ..default() }, "below half the sample rate"),
        (Settings { bins_per_octave: 0, ..default() }, "bins per octave"),
        (Settings { bins_per_octave: u32::MAX, ..default() }, "more than 200000 bins"),
        (Settings { bandwidth_scale: -1.0, ..default() }, "bandwidth scale"),
        (Settings { max_window: Some(Span::Samples(3)), ..default() }, "at least 4 samples"),
        (Settings { max_window: None, min_hz: 0.01, ..default() }, "the limit is 16777216"),
        (Settings { max_window: None, ..Settings::for_mode(Mode::Stft) }, "needs one"),
        (Settings { bands: 1, ..Settings::for_mode(Mode::Erb) }, "at least 2 bands"),
    ];
    for (settings, cause) in cases {
        let error: SettingsError = settings.bins(48e3).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn sums_and_noise_bandwidths_in_closed_form_match_the_samples() {
    for window in WINDOWS {
        for length in [4, 5, 8, 9, 10, 165, 300, 2020, 4031, 20_000] {
            let samples = definition::window(window, length);
            let sum: f64 = samples.iter().sum();
            let energy: f64 = samples.iter().map(|w| w * w).sum();
            assert_near(window.sum(length) / sum, 1.0, 1e-6);
            assert_near(window.noise_bandwidth(length) * sum * sum / energy, 1.0, 0.01);
        }
        let measured = window.noise_bandwidth(20_000) * 20_000.0;
        assert_near(measured / window.width_dft_bins(Bandwidth::Noise), 1.0, 0.005);
    }
}
