//! The prototype of the `ffb` window: the low-pass channel of a 256-channel fast filter bank.
//!
//! It is the cascade of eight half-band filters, filter i stretched by 2^(7−i). The coefficients
//! are Table I of dos Santos et al., "A modified constant-Q transform for audio signals".

use std::f64::consts::TAU;
use std::sync::LazyLock;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex32;

use super::table::Table;

/// The prototype's 4031 taps span this many sample periods.
pub(super) const PERIODS: usize = 4030;

/// Taps 1, 3, 5, … of each filter. Tap 0 is 1 and the other even taps are 0.
const ODD_TAPS: [&[f64]; 8] = [
    &[0.62764, -0.18648, 0.08816, -0.04299, 0.01895, -0.00695],
    &[0.61750, -0.16013, 0.05558, -0.01493],
    &[0.57374, -0.07526],
    &[0.56535, -0.06543],
    &[0.50191],
    &[0.50048],
    &[0.50000],
    &[0.50000],
];

/// The cascade's gain at `cycles_per_tap`, about 1 in the passband.
pub(super) fn response(cycles_per_tap: f64) -> f64 {
    let mut gain = 1.0;
    let mut cosine = (TAU * cycles_per_tap).cos();
    for taps in ODD_TAPS.iter().rev() {
        let double_angle = 2.0 * cosine * cosine - 1.0;
        let (mut previous, mut current, mut sum) = (cosine, cosine, 0.5);
        for tap in *taps {
            sum += tap * current;
            (previous, current) = (current, 2.0 * double_angle * current - previous);
        }
        gain *= sum;
        cosine = double_angle;
    }
    gain
}

/// Points per tap in the table that band-limited resampling reads.
const OVERSAMPLING: usize = 8;

/// The right half of the prototype.
static PROTOTYPE: LazyLock<Table> = LazyLock::new(|| {
    const TAPS: usize = 4096;
    let mut points = vec![Complex32::ZERO; TAPS * OVERSAMPLING];
    for index in 0..TAPS / 2 {
        let gain = Complex32::from(response(index as f64 / TAPS as f64) as f32);
        points[index] = gain;
        points[(TAPS * OVERSAMPLING - index) % (TAPS * OVERSAMPLING)] = gain;
    }
    FftPlanner::new().plan_fft_inverse(points.len()).process(&mut points);
    // The bank has 256 channels, so this puts the window's top near 1.
    let scale = 256.0 / TAPS as f64;
    Table::new(PERIODS / 2 * OVERSAMPLING, |index| {
        f64::from(points[index.unsigned_abs()].re) * scale
    })
});

/// The prototype at `position`, from −½ at its first tap to ½ at its last.
pub(super) fn at(position: f64) -> f64 {
    PROTOTYPE.at(position.abs() * (PERIODS * OVERSAMPLING) as f64)
}
