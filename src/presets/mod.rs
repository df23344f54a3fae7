//! Users' presets and their default, and the settings folder that all instances share.

mod contents;
pub(crate) mod document;
mod settings;
mod store;
#[cfg(test)]
mod tests;

pub(crate) use contents::{Change, Library, UserPreset};
pub(crate) use settings::{Key, Settings, is_same, stored_value};
pub(crate) use store::{Store, StoreError};
