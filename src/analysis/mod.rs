//! Samples to calibrated columns, peaks and notes.

mod note;

pub use note::{Note, ParseNoteError};
