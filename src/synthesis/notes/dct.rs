//! The orthonormal DCT-IV, which is its own inverse, in O(n log n) for any length.
//!
//! It runs on one in-place complex FFT and keeps no table of its own. rustdct needs half as much
//! memory again.

use std::f64::consts::PI;

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex64;

/// X\[k\] = √(2/n) · Σ x\[j\] · cos(π·(j + ½)·(k + ½) / n), in place.
pub(super) fn dct4(values: &mut [f64]) {
    match values.len() {
        0 => {}
        length if length.is_multiple_of(2) => even(values),
        _ => odd(values),
    }
}

/// Packs values from both ends into half as many complex ones.
fn even(values: &mut [f64]) {
    let length = values.len();
    let step = -PI / length as f64;
    let mut packed = Vec::with_capacity(length / 2);
    packed.extend(
        (phasors(step / 4.0, step).take(length / 2).enumerate())
            .map(|(j, turn)| Complex64::new(values[2 * j], values[length - 1 - 2 * j]) * turn),
    );
    fft(&mut packed);
    let scale = (2.0 / length as f64).sqrt();
    for (k, (value, turn)) in packed.iter().zip(phasors(0.0, step)).enumerate() {
        let value = value * turn * scale;
        values[2 * k] = value.re;
        values[length - 1 - 2 * k] = -value.im;
    }
}

/// One FFT gives the even k up to 2n − 2, and X\[2n − 1 − k\] = −X\[k\] turns half of them odd.
fn odd(values: &mut [f64]) {
    let length = values.len();
    let step = -PI / length as f64;
    let mut turned: Vec<_> =
        values.iter().zip(phasors(0.0, step / 2.0)).map(|(value, turn)| turn * value).collect();
    fft(&mut turned);
    let scale = (2.0 / length as f64).sqrt();
    for (half, (value, turn)) in turned.iter().zip(phasors(step / 4.0, step)).enumerate() {
        let (k, value) = (2 * half, (value * turn).re * scale);
        if k < length {
            values[k] = value;
        } else {
            values[2 * length - 1 - k] = -value;
        }
    }
}

/// Every band has its own length, so a kept planner would only pile up tables. The scalar
/// planner spares every build the minutes that the SIMD ones take to compile for `f64`.
fn fft(values: &mut [Complex64]) {
    FftPlannerScalar::new().plan_fft_forward(values.len()).process(values);
}

/// exp(j·(first + i·step)) for i = 0, 1, …, each one product of two exact values.
fn phasors(first_rad: f64, step_rad: f64) -> impl Iterator<Item = Complex64> {
    let fine: [Complex64; 64] = std::array::from_fn(|i| Complex64::cis(i as f64 * step_rad));
    (0_usize..).step_by(fine.len()).flat_map(move |i| {
        let coarse = Complex64::cis(first_rad + i as f64 * step_rad);
        fine.map(|turn| coarse * turn)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    #[test]
    fn every_length_matches_the_definition() {
        for length in (0..40).chain([127, 128, 202, 509]) {
            let input: Vec<f64> = noise(1, length).into_iter().map(f64::from).collect();
            let mut output = input.clone();
            dct4(&mut output);
            for (k, value) in output.iter().enumerate() {
                let angle = |j| PI * (j as f64 + 0.5) * (k as f64 + 0.5) / length as f64;
                let sum: f64 = input.iter().enumerate().map(|(j, x)| x * angle(j).cos()).sum();
                let error = value - sum * (2.0 / length as f64).sqrt();
                assert!(error.abs() < 1e-12, "length {length}, coefficient {k}: {error}");
            }
        }
    }
}
