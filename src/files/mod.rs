//! Decoding audio files, and writing files whole or not at all.
//!
//! Nothing here prints. What the user should know comes back as a value.

pub(crate) mod audio;
pub(crate) mod input;
mod output;

pub(crate) use output::Output;
