//! Rounding and phasors without a call to the system's mathematics library, which takes longer.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use rustfft::num_complex::Complex64;

/// Adding this leaves the nearest whole number in the lowest bits.
const ROUNDER: f64 = (3_u64 << 51) as f64;
const STEPS: usize = 256;

static PHASORS: LazyLock<[Complex64; STEPS]> =
    LazyLock::new(|| std::array::from_fn(|step| Complex64::cis(TAU * step as f64 / STEPS as f64)));

/// The nearest whole number to one under 2^51.
#[inline]
pub(super) fn nearest_whole(value: f64) -> f64 {
    value + ROUNDER - ROUNDER
}

/// exp(2πj · turns), within 1e-9.
#[inline]
pub(super) fn phasor(turns: f64) -> Complex64 {
    let steps = turns * STEPS as f64;
    let rest_rad = (steps - nearest_whole(steps)) * (TAU / STEPS as f64);
    let square = rest_rad * rest_rad;
    let rest = Complex64::new(1.0 - 0.5 * square, rest_rad * (1.0 - square * (1.0 / 6.0)));
    PHASORS[(steps + ROUNDER).to_bits() as usize % STEPS] * rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_match_the_true_ones() {
        for step in -20_000..20_000 {
            let turns = f64::from(step) * 0.731_234_567;
            assert_eq!(nearest_whole(turns), turns.round_ties_even());
            assert!((phasor(turns) - Complex64::cis(TAU * turns)).norm() < 1e-9, "{turns}");
        }
    }
}
