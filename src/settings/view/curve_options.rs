//! How curves are averaged over pitch and over time. A project stores these names.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Smoothing {
    #[serde(rename = "off")]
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
    /// The width of the rectangle that averages as much.
    pub(crate) fn octaves_at(self, hz: f64) -> f64 {
        match self {
            Self::Off => 0.0,
            Self::TwelfthOctave => 1.0 / 12.0,
            Self::SixthOctave => 1.0 / 6.0,
            Self::ThirdOctave => 1.0 / 3.0,
            // Glasberg and Moore (1990), between edges that lie evenly in pitch about `hz`.
            Self::Erb => 2.0 * ((24.7 + 0.108 * hz) / (2.0 * hz)).asinh() / std::f64::consts::LN_2,
        }
    }
}

/// How much of the newest sound the average covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum AverageTime {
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

impl AverageTime {
    pub(crate) fn seconds(self) -> f64 {
        match self {
            Self::OneSecond => 1.0,
            Self::ThreeSeconds => 3.0,
            Self::TenSeconds => 10.0,
            Self::ThirtySeconds => 30.0,
            Self::SinceReset => f64::INFINITY,
        }
    }
}
