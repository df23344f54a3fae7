//! Users' presets and their default, and the settings folder that all instances share.

mod contents;
mod factory;
#[cfg(test)]
mod tests;

pub(crate) use contents::{Change, Contents, Library, UserPreset};
pub(crate) use factory::{PRESETS, Preset};
