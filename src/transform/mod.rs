//! The transform: mathematics with no threads, files or GUI.

mod error;
mod ffb;
mod layout;
mod settings;
mod table;
mod window;

pub use error::SettingsError;
pub use layout::Bin;
pub use rustfft::num_complex::Complex32;
pub use settings::{Alignment, Band, Mode, Settings, Span};
pub use window::{Bandwidth, Window};
