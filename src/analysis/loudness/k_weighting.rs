//! The K-weighting filter of ITU-R BS.1770, at any sample rate.
//!
//! The standard gives it for 48 kHz, and asks for the same response at other rates. Moving its
//! poles and zeros keeps that. The bilinear design in the `ebur128` crate reads up to 0.1 LU too
//! loud at 16 kHz, and more below.

use std::f64::consts::TAU;
use std::slice::ChunksExact;

use fearless_simd::{Level, dispatch, f64x2, prelude::*};
use rustfft::num_complex::Complex64;

/// The numerators and the denominators of a shelf and a high-pass.
type Stages = [[[f64; 3]; 2]; 2];

const STANDARD_RATE_HZ: f64 = 48_000.0;
const STANDARD: Stages = [
    [
        [1.535_124_859_586_97, -2.691_696_189_406_38, 1.198_392_810_852_85],
        [1.0, -1.690_659_293_182_41, 0.732_480_774_215_85],
    ],
    [[1.0, -2.0, 1.0], [1.0, -1.990_047_454_833_98, 0.990_072_250_366_21]],
];
/// A tone of this frequency reads its own level.
const REFERENCE_HZ: f64 = 997.0;
/// Arithmetic on much smaller numbers is slow.
const NEGLIGIBLE: f64 = 1e-30;

pub(crate) fn k_power_gain(hz: f64) -> f64 {
    power_gain(&STANDARD, (hz / STANDARD_RATE_HZ).min(0.5))
}

fn power_gain(stages: &Stages, cycles_per_sample: f64) -> f64 {
    let delay = Complex64::cis(-TAU * cycles_per_sample);
    let power = |[now, last, before]: [f64; 3]| (now + delay * (last + delay * before)).norm_sqr();
    stages.iter().map(|&[numerator, denominator]| power(numerator) / power(denominator)).product()
}

/// For two channels, which take no longer than one: each step waits for the last.
#[derive(Clone)]
pub(super) struct KFilter {
    isa: Level,
    /// Each polynomial starts with 1.
    stages: Stages,
    channels: [usize; 2],
    /// By stage, by delay and by channel.
    states: [[[f64; 2]; 2]; 2],
    energy_gains: [f64; 2],
}

impl KFilter {
    /// `weighted` has one or two channels, each with its weight.
    pub(super) fn new(sample_rate_hz: f64, weighted: &[(usize, f64)]) -> Self {
        let stretch = STANDARD_RATE_HZ / sample_rate_hz;
        let with_moved_roots = |[now, last, before]: [f64; 3]| {
            let radius = (before / now).sqrt();
            let angle_rad = (-last / (2.0 * now * radius)).acos();
            let radius = radius.powf(stretch);
            [1.0, -2.0 * radius * (stretch * angle_rad).cos(), radius * radius]
        };
        let stages = STANDARD.map(|stage| stage.map(with_moved_roots));
        let pair = [weighted[0], weighted.get(1).copied().unwrap_or((0, 0.0))];
        let reference_gain = power_gain(&stages, REFERENCE_HZ / sample_rate_hz);
        let (channels, energy_gains) = (pair.map(|it| it.0), pair.map(|it| it.1 / reference_gain));
        Self { isa: Level::new(), stages, channels, states: Default::default(), energy_gains }
    }

    #[cfg(feature = "plugin")]
    pub(super) fn restart(&mut self) {
        self.states = Default::default();
    }

    /// Filters the next frames. Returns their sum of squares, which is 1 a frame at 0 LUFS.
    pub(super) fn energy_of(&mut self, frames: ChunksExact<f32>) -> f64 {
        let [first, second] = dispatch!(self.isa, simd => self.filter(simd, frames));
        for state in self.states.as_flattened_mut().as_flattened_mut() {
            *state = if state.abs() < NEGLIGIBLE { 0.0 } else { *state };
        }
        self.energy_gains[0] * first + self.energy_gains[1] * second
    }

    #[inline(always)]
    fn filter<S: Simd>(&mut self, simd: S, frames: ChunksExact<f32>) -> [f64; 2] {
        let mut sums = f64x2::splat(simd, 0.0);
        let mut states = [[sums; 2]; 2];
        for (state, stored) in states.as_flattened_mut().iter_mut().zip(self.states.as_flattened())
        {
            *state = f64x2::load_array_ref(simd, stored);
        }
        let (stages, [first, second]) = (self.stages, self.channels);
        for frame in frames {
            let mut value = f64x2::load_array(simd, [frame[first].into(), frame[second].into()]);
            for (state, [zeros, poles]) in states.iter_mut().zip(stages) {
                // In this form a step waits half as long for the last.
                let (input, [newer, older]) = (value, *state);
                value = input + newer;
                *state = [
                    newer.mul_add(-poles[1], input.mul_add(zeros[1] - poles[1], older)),
                    newer.mul_add(-poles[2], input * (zeros[2] - poles[2])),
                ];
            }
            sums = value.mul_add(value, sums);
        }
        for (stored, state) in self.states.as_flattened_mut().iter_mut().zip(states.as_flattened())
        {
            *stored = state.to_array();
        }
        sums.to_array()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gain_at_997_hz_is_the_offset_that_the_standard_takes_off() {
        assert!((10.0 * k_power_gain(REFERENCE_HZ).log10() - 0.691).abs() < 0.001);
    }
}
