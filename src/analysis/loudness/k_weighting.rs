//! The K-weighting filter of ITU-R BS.1770, at any sample rate.
//!
//! The standard gives it for 48 kHz, and asks for the same response at other rates. Moving its
//! poles and zeros keeps that. The bilinear design in the `ebur128` crate reads up to 0.1 LU too
//! loud at 16 kHz, and more below.

use std::f64::consts::TAU;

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

/// For one channel.
#[derive(Clone)]
pub(super) struct KFilter {
    /// Each polynomial starts with 1.
    stages: Stages,
    states: [[f64; 2]; 2],
    energy_gain: f64,
}

impl KFilter {
    pub(super) fn new(sample_rate_hz: f64, weight: f64) -> Self {
        let stretch = STANDARD_RATE_HZ / sample_rate_hz;
        let with_moved_roots = |[now, last, before]: [f64; 3]| {
            let radius = (before / now).sqrt();
            let angle_rad = (-last / (2.0 * now * radius)).acos();
            let radius = radius.powf(stretch);
            [1.0, -2.0 * radius * (stretch * angle_rad).cos(), radius * radius]
        };
        let stages = STANDARD.map(|stage| stage.map(with_moved_roots));
        let energy_gain = weight / power_gain(&stages, REFERENCE_HZ / sample_rate_hz);
        Self { stages, states: Default::default(), energy_gain }
    }

    #[cfg(feature = "plugin")]
    pub(super) fn restart(&mut self) {
        self.states = Default::default();
    }

    /// Filters the next samples. Returns their sum of squares, which is 1 a sample at 0 LUFS.
    pub(super) fn energy_of(&mut self, samples: impl Iterator<Item = f32>) -> f64 {
        let (mut states, mut sum) = (self.states, 0.0);
        for sample in samples {
            let mut value = f64::from(sample);
            for (state, [zeros, poles]) in states.iter_mut().zip(&self.stages) {
                let input = value;
                value += state[0];
                *state = [
                    zeros[1] * input + state[1] - poles[1] * value,
                    zeros[2] * input - poles[2] * value,
                ];
            }
            sum += value * value;
        }
        let has_died = |state: [f64; 2]| state.iter().all(|value| value.abs() < NEGLIGIBLE);
        self.states = states.map(|state| if has_died(state) { [0.0; 2] } else { state });
        self.energy_gain * sum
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
