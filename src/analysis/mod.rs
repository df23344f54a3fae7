//! Samples to calibrated columns, peaks, notes and loudness.

pub(crate) mod adaptive;
mod analyzer;
mod calibration;
mod column;
mod columns;
pub(crate) mod decibels;
#[cfg(feature = "cli")]
#[cfg_attr(not(feature = "plugin"), allow(dead_code))]
pub(crate) mod loudness;
#[cfg(feature = "cli")]
#[cfg_attr(not(feature = "plugin"), allow(dead_code, unused_imports))]
pub(crate) mod masking;
mod note;
pub(crate) mod peaks;
mod reassignment;
mod ring;
mod settings;
#[cfg(feature = "cli")]
#[cfg_attr(not(feature = "plugin"), allow(dead_code))]
pub(crate) mod speakers;
#[cfg(feature = "cli")]
pub(crate) mod spectrum;
mod stereo;
#[cfg(feature = "cli")]
mod streaming;
#[cfg(test)]
mod tests;

pub use analyzer::Analyzer;
#[cfg(feature = "cli")]
pub(crate) use calibration::stored_db;
pub use calibration::{Calibration, power_to_db};
#[cfg(feature = "plugin")]
pub(crate) use column::Drawn;
pub use note::{Note, ParseNoteError};
pub use peaks::{Peak, PeakFinder};
pub use settings::AnalysisSettings;
#[cfg(feature = "cli")]
pub(crate) use stereo::StereoPosition;
#[cfg(feature = "plugin")]
pub(crate) use stereo::StereoPower;
#[cfg(feature = "cli")]
pub(crate) use streaming::Streaming;
