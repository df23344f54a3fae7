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
    /// Power per third of an octave: pink noise reads one flat line in every mode and at every cap.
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
