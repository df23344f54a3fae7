//! Decoding audio files, and writing files whole or not at all.
//!
//! Nothing here prints. What the user should know comes back as a value.

pub(crate) mod audio;
pub(crate) mod csv;
pub(crate) mod input;
pub(crate) mod memory;
pub(crate) mod number;
mod output;
pub(crate) mod terminal;

pub(crate) use output::Output;
#[cfg(feature = "plugin")]
pub(crate) use output::write_new;
