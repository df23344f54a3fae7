//! Users' presets and their default, and the file that all instances share.

mod contents;
mod settings;
mod store;
#[cfg(test)]
mod tests;

pub(crate) use contents::{Change, Library, UserPreset};
pub(crate) use settings::{Key, Settings, is_same, stored_value};
pub(crate) use store::{Store, StoreError};
