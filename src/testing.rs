//! Signals and helpers that unit tests share.

use std::f64::consts::TAU;

use proptest::test_runner::{Config, RngSeed};

use crate::transform::Window;

pub(crate) const WINDOWS: [Window; 6] = [
    Window::Rectangular,
    Window::Hann,
    Window::Hamming,
    Window::Blackman,
    Window::BlackmanHarris,
    Window::Ffb,
];

/// A property test that tries the same cases on every run.
pub(crate) fn seeded_cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A full-scale sine.
pub(crate) fn sine(frequency_hz: f64, sample_rate_hz: f64, length: usize) -> Vec<f32> {
    (0..length)
        .map(|n| (TAU * frequency_hz * n as f64 / sample_rate_hz + 0.7).sin() as f32)
        .collect()
}

/// White noise between −1 and 1.
pub(crate) fn noise(seed: u64, length: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| random.f32() * 2.0 - 1.0).collect()
}

/// The mid channel and the sample rate of `audio/<name>.wav` under `BASILAR_DATA`.
pub(crate) fn recording(name: &str) -> (Vec<f32>, f64) {
    let data = std::env::var("BASILAR_DATA").expect("BASILAR_DATA names the data folder");
    let mut reader = hound::WavReader::open(format!("{data}/audio/{name}.wav")).unwrap();
    let spec = reader.spec();
    let samples: Vec<f32> =
        reader.samples::<i16>().map(|x| f32::from(x.unwrap()) / 32768.0).collect();
    let mid = |frame: &[f32]| frame.iter().sum::<f32>() / frame.len() as f32;
    (samples.chunks(spec.channels.into()).map(mid).collect(), spec.sample_rate.into())
}
