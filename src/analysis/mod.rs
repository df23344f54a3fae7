//! Samples to calibrated columns, peaks, notes and loudness.

pub(crate) mod adaptive;
mod analyzer;
mod calibration;
mod candidates;
mod catchments;
#[cfg(any(feature = "cli", feature = "plugin"))]
mod channel_peaks;
mod columns;
pub(crate) mod decibels;
#[cfg(any(feature = "cli", feature = "plugin"))]
#[cfg_attr(not(all(feature = "cli", feature = "plugin")), allow(dead_code))]
pub(crate) mod loudness;
#[cfg(any(feature = "cli", feature = "plugin"))]
#[cfg_attr(not(all(feature = "cli", feature = "plugin")), allow(dead_code, unused_imports))]
pub(crate) mod masking;
mod note;
mod peaks;
mod probe_table;
mod probes;
mod readings;
mod ring;
mod settings;
mod sharpen;
mod sieve;
#[cfg(any(feature = "cli", feature = "plugin"))]
#[cfg_attr(not(all(feature = "cli", feature = "plugin")), allow(dead_code))]
pub(crate) mod speakers;
mod stereo;
#[cfg(any(feature = "cli", feature = "plugin"))]
mod streaming;
mod surroundings;
#[cfg(test)]
mod tests;
mod tone;
mod turns;
#[cfg(any(feature = "cli", feature = "plugin"))]
pub(crate) mod vibrato;

pub use analyzer::Analyzer;
#[cfg(feature = "cli")]
pub(crate) use calibration::stored_db;
pub use calibration::{Calibration, power_to_db};
#[cfg(any(feature = "cli", feature = "plugin"))]
use channel_peaks::ChannelPeaks;
#[cfg(feature = "plugin")]
pub(crate) use columns::Drawn;
pub use note::{Note, ParseNoteError};
pub use peaks::{Peak, PeakFinder};
pub use settings::AnalysisSettings;
#[cfg(any(feature = "cli", feature = "plugin"))]
pub(crate) use stereo::Place;
#[cfg(feature = "plugin")]
pub(crate) use stereo::StereoPower;
#[cfg(any(feature = "cli", feature = "plugin"))]
pub(crate) use streaming::Streaming;
