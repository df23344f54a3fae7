//! The tones in a spectrum: finding them, their vibrato, and which of them deserve a label.

mod candidates;
#[cfg(feature = "cli")]
pub(super) mod channels;
mod finder;
#[cfg(feature = "plugin")]
pub(crate) mod fundamental;
#[cfg(feature = "plugin")]
mod harmonics;
#[cfg(feature = "plugin")]
pub(crate) mod labels;
mod noise_floor;
mod phasor;
mod probe_table;
#[cfg(feature = "plugin")]
mod sinusoids;
mod tonality;
mod tone;
#[cfg(feature = "cli")]
pub(crate) mod vibrato;

pub use finder::{Peak, PeakFinder};
