//! The definition in plain `f64`. It shares only the list of bins with the product.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use crate::transform::{Alignment, Bin, Window};

pub(super) fn window(window: Window, length: usize) -> Vec<f64> {
    let [a0, a1, a2, a3] = match window {
        Window::Rectangular => [1.0, 0.0, 0.0, 0.0],
        Window::Hann => [0.5, 0.5, 0.0, 0.0],
        Window::Hamming => [0.54, 0.46, 0.0, 0.0],
        Window::Blackman => [0.42, 0.5, 0.08, 0.0],
        Window::BlackmanHarris => [0.35875, 0.48829, 0.14128, 0.01168],
        // The prototype is checked against its paper elsewhere.
        Window::Ffb => return window.samples(length),
    };
    (0..length)
        .map(|n| TAU * n as f64 / (length - 1) as f64)
        .map(|x| a0 - a1 * x.cos() + a2 * (2.0 * x).cos() - a3 * (3.0 * x).cos())
        .collect()
}

pub(super) struct Kernel {
    taps: Vec<Complex64>,
    start_offset: i64,
}

impl Kernel {
    pub(super) fn new(bin: &Bin, shape: Window, alignment: Alignment, sample_rate_hz: f64) -> Self {
        let window = window(shape, bin.window_samples);
        let scale = 2.0 / window.iter().sum::<f64>();
        let taps = (window.iter().enumerate())
            .map(|(n, w)| {
                scale * w * Complex64::cis(-TAU * bin.frequency_hz * n as f64 / sample_rate_hz)
            })
            .collect();
        let length = bin.window_samples as i64;
        let start_offset = match alignment {
            Alignment::Right => -length,
            Alignment::Center => -(length / 2),
            Alignment::Left => 0,
        };
        Self { taps, start_offset }
    }

    pub(super) fn at(&self, signal: &[f32], time: usize) -> Complex64 {
        let start = time as i64 + self.start_offset;
        let taps = self.taps.iter().skip((-start).max(0) as usize);
        taps.zip(signal.iter().skip(start.max(0) as usize))
            .map(|(tap, &x)| tap * f64::from(x))
            .sum()
    }
}
