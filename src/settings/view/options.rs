//! The choices that a view offers. A project stores their keys.

use serde::{Deserialize, Serialize};

use crate::analysis::Calibration;
use crate::analysis::spectrum::SmoothingWidth;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Panes {
    #[serde(rename = "spectrogram")]
    Spectrogram,
    #[serde(rename = "both")]
    Both,
    #[serde(rename = "spectrum")]
    Spectrum,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Calibration")]
pub(super) enum StoredCalibration {
    #[serde(rename = "tone")]
    Tone,
    #[serde(rename = "noise")]
    Noise,
}

/// What the hue of the spectrogram tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum ColorBy {
    #[serde(rename = "level")]
    Level,
    #[serde(rename = "pan")]
    Pan,
    #[serde(rename = "tracks")]
    Tracks,
}

/// What track A is held against, but for the Sum view.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Target {
    /// The first capture, which has a field of its own.
    #[serde(rename = "captured")]
    Captured,
    /// A further one, by its ID.
    #[serde(rename = "capture")]
    Capture(u32),
    /// By its ID.
    #[serde(rename = "file")]
    File(u32),
    #[serde(rename = "pink")]
    Pink,
    /// −4.5 dB an octave.
    #[serde(rename = "mix_slope")]
    MixSlope,
    #[serde(rename = "before")]
    Before,
    /// The one that is marked as B.
    #[serde(rename = "track")]
    Track,
    /// From the lowest to the highest of several references.
    #[serde(rename = "range")]
    Range,
}

/// How A and B are shown. A project stores it as several switches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CompareView {
    Overlay,
    Difference,
    Sum,
    Masking,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Smoothing {
    /// None for one track's curves, and 1/6 octave where several sounds are compared. Released
    /// versions called it Off.
    #[serde(rename = "off")]
    Auto,
    #[serde(rename = "none")]
    Off,
    #[serde(rename = "twelfth_octave")]
    TwelfthOctave,
    #[serde(rename = "sixth_octave")]
    SixthOctave,
    #[serde(rename = "third_octave")]
    ThirdOctave,
    #[serde(rename = "erb")]
    Erb,
}

impl Smoothing {
    pub(crate) fn width(self) -> SmoothingWidth {
        SmoothingWidth::Octaves(match self {
            Self::Auto | Self::Off => 0.0,
            Self::TwelfthOctave => 1.0 / 12.0,
            Self::SixthOctave => 1.0 / 6.0,
            Self::ThirdOctave => 1.0 / 3.0,
            Self::Erb => return SmoothingWidth::Erb,
        })
    }
}

/// The stretch of sound that all figures are of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum MeasuredRange {
    #[serde(rename = "song")]
    Song,
    #[serde(rename = "loop")]
    Loop,
    #[serde(rename = "selection")]
    Selection,
    #[serde(rename = "one_second")]
    OneSecond,
    #[serde(rename = "three_seconds")]
    ThreeSeconds,
    #[serde(rename = "ten_seconds")]
    TenSeconds,
    #[serde(rename = "thirty_seconds")]
    ThirtySeconds,
    #[serde(rename = "since_reset")]
    SinceReset,
}

impl MeasuredRange {
    /// What a project has that was saved before there was a choice.
    pub(super) fn as_first_released() -> Self {
        Self::SinceReset
    }

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Song => "Song",
            Self::Loop => "Loop",
            Self::Selection => "Selection",
            Self::OneSecond => "Last 1 s",
            Self::ThreeSeconds => "Last 3 s",
            Self::TenSeconds => "Last 10 s",
            Self::ThirtySeconds => "Last 30 s",
            Self::SinceReset => "Since Reset",
        }
    }

    /// The length of one that ends with the newest sound.
    pub(crate) fn last_s(self) -> Option<f64> {
        match self {
            Self::OneSecond => Some(1.0),
            Self::ThreeSeconds => Some(3.0),
            Self::TenSeconds => Some(10.0),
            Self::ThirtySeconds => Some(30.0),
            Self::Song | Self::Loop | Self::Selection | Self::SinceReset => None,
        }
    }
}
