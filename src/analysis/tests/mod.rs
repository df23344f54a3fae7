//! Columns and peaks against signals whose answer is known.

mod adaptive;
#[cfg(feature = "plugin")]
mod fundamental;
#[cfg(feature = "plugin")]
mod labels;
mod levels;
#[cfg(feature = "plugin")]
mod melody;
mod peaks;
mod sharpening;
#[cfg(feature = "plugin")]
mod stereo;
#[cfg(feature = "plugin")]
mod vibrato;

use super::{AnalysisSettings, Analyzer, power_to_db};
use crate::transform::{Bin, Mode, Settings, Span, Window};

const RATE_HZ: f64 = 48e3;
const BUILT_IN_MODES: [Mode; 7] =
    [Mode::Cqt, Mode::Erb, Mode::Hybrid, Mode::Split, Mode::Stft, Mode::LogStft, Mode::MrFft];

fn settings(mode: Mode, window: Window, max_window_s: f64) -> AnalysisSettings {
    let transform = Settings {
        window,
        max_window: Some(Span::Seconds(max_window_s)),
        ..Settings::for_mode(mode)
    };
    AnalysisSettings { transform, ..AnalysisSettings::default() }
}

fn cents(frequency_hz: f64, reference_hz: f64) -> f64 {
    1200.0 * (frequency_hz / reference_hz).log2()
}

/// Every column of a whole signal.
fn columns(analyzer: &mut Analyzer, signal: &[f32]) -> Vec<Vec<f32>> {
    let mut columns = Vec::new();
    let mut keep = |_, column: &[f32]| columns.push(column.to_vec());
    analyzer.push(signal, &mut keep);
    analyzer.finish(&mut keep);
    columns
}

/// The newest column that the signal completes, which its end has not disturbed.
fn newest_column(analyzer: &mut Analyzer, signal: &[f32]) -> Vec<f32> {
    let mut newest = Vec::new();
    analyzer.seek(0);
    analyzer.push(signal, |_, column| column.clone_into(&mut newest));
    newest
}

/// The index and level of the strongest value.
fn strongest(powers: &[f32]) -> (usize, f32) {
    let (index, &power) = powers.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).unwrap();
    (index, power_to_db(power))
}

fn nearest_bin(bins: &[Bin], frequency_hz: f64) -> usize {
    let distance = |index: &usize| (bins[*index].frequency_hz - frequency_hz).abs();
    (0..bins.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap()
}

fn mix(a: &[f32], b: &[f32], gain_of_b: f32) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + gain_of_b * b).collect()
}

/// A full-scale sine whose frequency follows `frequency_hz(seconds)`.
fn glide(length: usize, frequency_hz: impl Fn(f64) -> f64) -> Vec<f32> {
    let mut cycles = 0.0;
    let mut next = |n: usize| {
        cycles += frequency_hz(n as f64 / RATE_HZ) / RATE_HZ;
        (std::f64::consts::TAU * cycles).sin() as f32
    };
    (0..length).map(&mut next).collect()
}

#[test]
fn several_channels_give_the_mean_of_their_powers_to_the_last_column() {
    let channels = [1, 2, 3].map(|seed| crate::testing::noise(seed, 4000));
    let frames = Vec::from_iter((0..4000).flat_map(|at| channels.each_ref().map(|it| it[at])));
    let columns = |settings: &AnalysisSettings, samples: &[f32], count| {
        let (mut analyzer, mut all) =
            (Analyzer::with_channels(settings, 8000.0, count).unwrap(), Vec::new());
        samples
            .chunks(7 * count)
            .for_each(|it| analyzer.push(it, |_, powers| all.extend_from_slice(powers)));
        analyzer.finish(|_, powers| all.extend_from_slice(powers));
        all
    };
    let fixed = AnalysisSettings::default();
    let [a, b, c] = channels.each_ref().map(|samples| columns(&fixed, samples, 1));
    let together = columns(&fixed, &frames, 3);
    assert_eq!(together.len(), a.len());
    assert!((0..a.len()).all(|at| (together[at] - (a[at] + b[at] + c[at]) / 3.0).abs() < 1e-6));

    // These two choose by all channels together, so they are tried on a sound and its inverse.
    let opposed = Vec::from_iter(channels[0].iter().flat_map(|&sample| [sample, -sample]));
    for (sharpen, adaptive) in [(true, false), (false, true)] {
        let settings = AnalysisSettings { sharpen, adaptive, ..Default::default() };
        let (one, two) = (columns(&settings, &channels[0], 1), columns(&settings, &opposed, 2));
        assert_eq!(one.len(), two.len());
        let error: f32 = one.iter().zip(&two).map(|(one, two)| (one - two).abs()).sum();
        assert!(error < 1e-3 * one.iter().sum::<f32>(), "{sharpen}: {error}");
    }
}

#[test]
#[should_panic = "3 samples are not whole frames of 2 channels"]
fn part_of_a_frame_is_refused() {
    let mut analyzer = Analyzer::with_channels(&AnalysisSettings::default(), 8000.0, 2).unwrap();
    analyzer.push(&[0.0; 3], |_, _| ());
}
