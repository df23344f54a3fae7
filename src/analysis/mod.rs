//! Samples to calibrated columns, peaks and notes.

pub(crate) mod adaptive;
mod analyzer;
mod calibration;
mod catchments;
mod note;
mod peaks;
mod probes;
mod settings;
mod sharpen;
#[cfg(any(feature = "cli", feature = "plugin"))]
mod streaming;
#[cfg(test)]
mod tests;
mod tone;

pub use analyzer::Analyzer;
pub use calibration::{Calibration, power_to_db};
pub use note::{Note, ParseNoteError};
pub use peaks::{Peak, PeakFinder};
pub use settings::AnalysisSettings;
#[cfg(any(feature = "cli", feature = "plugin"))]
pub(crate) use streaming::Streaming;
