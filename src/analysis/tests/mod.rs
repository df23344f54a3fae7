//! Columns and peaks against signals whose answer is known.

mod adaptive;
mod levels;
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
