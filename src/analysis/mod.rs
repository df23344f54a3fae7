//! Samples to calibrated columns, peaks and notes.

mod adaptive;
mod analyzer;
mod calibration;
#[cfg(feature = "cli")]
mod channels;
mod column;
pub(crate) mod decibels;
#[cfg(feature = "cli")]
pub(crate) mod loudness;
#[cfg(feature = "cli")]
pub(crate) mod masking;
mod note;
mod output;
#[cfg(feature = "cli")]
pub(crate) mod pair;
pub(crate) mod peaks;
mod reassignment;
mod ring;
mod settings;
#[cfg(feature = "cli")]
pub(crate) mod speakers;
#[cfg(feature = "cli")]
pub(crate) mod spectrum;
mod stereo;
#[cfg(feature = "cli")]
mod streaming;
#[cfg(test)]
mod tests;

pub use analyzer::Analyzer;
pub use calibration::{Calibration, power_to_db};
pub use note::{Note, ParseNoteError};
pub use peaks::{Peak, PeakFinder};
pub use settings::AnalysisSettings;
#[cfg(feature = "cli")]
pub(crate) use {
    calibration::stored_db, channels::ChannelMix, reassignment::strongest, streaming::Streaming,
};
pub(crate) use {column::Role, settings::Detail, stereo::StereoPosition, stereo::StereoPower};
