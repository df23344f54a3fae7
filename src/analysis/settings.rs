//! What a user chooses beyond the transform itself.

use super::Calibration;
use crate::transform::{Settings, Span};

/// Everything that defines an analysis. Start from the default and change fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AnalysisSettings {
    /// The transform.
    pub transform: Settings,
    /// The time from one column to the next.
    pub hop: Span,
    /// Which kind of signal reads true.
    pub calibration: Calibration,
    /// Added to every level, per octave above 1 kHz.
    pub tilt_db_per_octave: f64,
    /// Moves each bin's energy to the time and frequency that it came from.
    pub sharpen: bool,
    /// At each point, uses the windows between 44 ms and the max window that show it most sharply.
    /// They are centred, whatever the alignment. With `sharpen` on, this has no effect.
    pub adaptive: bool,
}

impl Default for AnalysisSettings {
    fn default() -> Self {
        Self {
            transform: Settings::default(),
            hop: Span::Seconds(0.005),
            calibration: Calibration::Tone,
            tilt_db_per_octave: 0.0,
            sharpen: false,
            adaptive: false,
        }
    }
}

/// How the spectrogram is made of the windows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detail {
    Fixed,
    Adaptive,
    Sharpened,
}

impl Detail {
    /// From the two switches that programs and hosts know. Sharpen wins.
    pub(crate) fn of(sharpen: bool, adaptive: bool) -> Self {
        match (sharpen, adaptive) {
            (true, _) => Self::Sharpened,
            (false, true) => Self::Adaptive,
            (false, false) => Self::Fixed,
        }
    }
}
