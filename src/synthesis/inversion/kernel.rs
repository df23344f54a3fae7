//! One bin's frequency response, kept where it matters.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use crate::transform::{Bin, Complex32};

/// A kernel's spectrum is cut where it stays below this share of its top (−114 dB).
const KERNEL_FLOOR: f32 = 2e-6;

/// The part of a bin's frequency response that matters, divided by the block's length.
pub(super) struct Kernel {
    pub(super) bin: usize,
    /// Where `taps` start in the block's spectrum. They may wrap around its end.
    pub(super) first: usize,
    pub(super) taps: Vec<Complex32>,
}

/// Writes the definition's weights: (2 / Σw) · w\[n\] · exp(−2πj · f · n / fs).
pub(super) fn write_atom(bin: &Bin, window: &[f64], sample_rate_hz: f64, atom: &mut [Complex32]) {
    let turn = Complex64::cis(-TAU * bin.frequency_hz / sample_rate_hz);
    let mut phasor = Complex64::from(2.0 / window.iter().sum::<f64>());
    for (value, weight) in atom.iter_mut().zip(window) {
        *value = Complex32::new((phasor.re * weight) as f32, (phasor.im * weight) as f32);
        phasor *= turn;
    }
}

impl Kernel {
    pub(super) fn cut(bin: usize, cycles_per_sample: f64, response: &[Complex32]) -> Self {
        let length = response.len();
        let opposite = ((cycles_per_sample + 0.5) * length as f64) as usize % length;
        let around_centre = || response[opposite..].iter().chain(&response[..opposite]);
        let is_negligible = |tap: &&Complex32| tap.norm_sqr() < (2.0 * KERNEL_FLOOR).powi(2);
        let skipped = around_centre().take_while(is_negligible).count();
        let end = length - around_centre().rev().take_while(is_negligible).count();
        let taps = around_centre().take(end).skip(skipped).map(|tap| tap / length as f32);
        Self { bin, first: (opposite + skipped) % length, taps: taps.collect() }
    }

    /// The taps in pieces that neither wrap nor fold, each with its place in the spectrum.
    pub(super) fn pieces(
        &self,
        frames: usize,
        length: usize,
    ) -> impl Iterator<Item = (usize, &[Complex32])> {
        let (head, rest) = self.taps.split_at((frames - self.first % frames).min(self.taps.len()));
        let places = ((self.first + head.len()) % length..length).step_by(frames);
        let places = places.chain((0..length).step_by(frames));
        [(self.first, head)].into_iter().chain(places.zip(rest.chunks(frames)))
    }
}
