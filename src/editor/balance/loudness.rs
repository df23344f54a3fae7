//! How loud a curve is, by the K-weighting of ITU-R BS.1770, without its gates.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::Grid;

const RATE_HZ: f64 = 48_000.0;
/// The numerators and denominators of the standard's shelf and high-pass, at that rate.
const STAGES: [[[f64; 3]; 2]; 2] = [
    [
        [1.535_124_859_586_97, -2.691_696_189_406_38, 1.198_392_810_852_85],
        [1.0, -1.690_659_293_182_41, 0.732_480_774_215_85],
    ],
    [[1.0, -2.0, 1.0], [1.0, -1.990_047_454_833_98, 0.990_072_250_366_21]],
];

/// With these, the sum of a curve's powers is the K-weighted power of its sound.
pub(super) fn weights(grid: &Grid) -> Vec<f64> {
    let weight = |(point, &hz): (usize, &f64)| {
        let cell = grid.cell_hz(point);
        power_gain(hz) * (cell.end - cell.start) / grid.noise_bandwidths_hz[point]
    };
    grid.frequencies_hz.iter().enumerate().map(weight).collect()
}

fn power_gain(hz: f64) -> f64 {
    let delay = Complex64::cis(-TAU * (hz / RATE_HZ).min(0.5));
    let power = |[now, last, before]: [f64; 3]| (now + delay * (last + delay * before)).norm_sqr();
    STAGES.iter().map(|&[numerator, denominator]| power(numerator) / power(denominator)).product()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gain_at_997_hz_is_the_offset_that_the_standard_takes_off() {
        assert!((10.0 * power_gain(997.0).log10() - 0.691).abs() < 0.001);
    }
}
