//! From a bin's power to the level that is shown.

/// The width of a third of an octave, as a fraction of its centre.
const THIRD_OCTAVE: f64 = 0.2316;
/// Tilt turns about this frequency.
const TILT_PIVOT_HZ: f64 = 1000.0;
/// −200 dB, which stands for silence.
const SILENT_POWER: f32 = 1e-20;

/// Which kind of signal reads true.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Calibration {
    /// A full-scale sine reads 0 dB. Noise reads higher where filters are wider.
    #[default]
    Tone,
    /// Power per third of an octave: pink noise reads flat in every mode and at every max window.
    Noise,
}

impl Calibration {
    /// The factor from a bin's tone-calibrated power to this calibration, with a tilt about 1 kHz.
    ///
    /// A bin at 0 Hz has no place on a scale of octaves, so it stands for the middle of its band.
    pub fn power_gain(
        self,
        tilt_db_per_octave: f64,
        frequency_hz: f64,
        noise_bandwidth_hz: f64,
    ) -> f64 {
        let frequency_hz = if frequency_hz > 0.0 { frequency_hz } else { noise_bandwidth_hz / 4.0 };
        let tilt = 10_f64.powf(tilt_db_per_octave * (frequency_hz / TILT_PIVOT_HZ).log2() / 10.0);
        match self {
            Self::Tone => tilt,
            Self::Noise => tilt * THIRD_OCTAVE * frequency_hz / noise_bandwidth_hz,
        }
    }
}

/// A column's power in dBFS, with silence at −200.
pub fn power_to_db(power: f32) -> f32 {
    10.0 * power.max(SILENT_POWER).log10()
}

/// [`power_to_db`] to within rounding, in a form that vectorises.
#[cfg(feature = "cli")]
#[inline(always)]
pub(crate) fn stored_db(power: f32) -> f32 {
    use std::f32::consts::{FRAC_1_SQRT_2, LOG10_2, LOG10_E};
    let from_middle = power.to_bits().wrapping_sub(FRAC_1_SQRT_2.to_bits());
    let doublings = from_middle as i32 >> 23;
    let mantissa = f32::from_bits((from_middle & 0x007f_ffff) + FRAC_1_SQRT_2.to_bits());
    // ln m = 2·atanh((m − 1) / (m + 1))
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let square = ratio * ratio;
    let tail = square * (1.0 / 3.0 + square * (0.2 + square * (1.0 / 7.0 + square / 9.0)));
    let db = doublings as f32 * (10.0 * LOG10_2) + (ratio + ratio * tail) * (20.0 * LOG10_E);
    let db = if power == f32::INFINITY { power } else { db };
    if power > SILENT_POWER { db } else { -200.0 }
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;

    #[test]
    fn stored_levels_match_the_logarithm() {
        for step in -27_000..50_000 {
            let power = 1.001_7_f32.powi(step);
            let db = 10.0 * f64::from(power).log10();
            let error_db = (f64::from(stored_db(power)) - db).abs();
            assert!(error_db < 2.0 * f64::from(f32::EPSILON) * db.abs().max(2.0), "{power}");
        }
        let ends = [0.0, 1e-30, f32::NAN, 1.0, f32::INFINITY];
        assert_eq!(ends.map(stored_db), ends.map(power_to_db));
    }
}
