//! The few lines of JSON by which an instance shows itself. Reading them does not wake it.
//!
//! Later versions must keep `version`, `name`, `color` and `born_us`, so that this one can name
//! the track that it refuses.

use serde::Deserialize;
use serde_json::{Value, json};

use super::trouble::Trouble;
use super::wire::{VERSION, check_version};
use crate::link::Label;

pub(super) const MAX_CARD_BYTES: u64 = 4096;
pub(super) const MAX_NAME_CHARS: usize = 100;

#[derive(Debug, PartialEq)]
pub(super) struct Card {
    pub(super) label: Label,
    pub(super) born_us: u64,
    /// The key of its address, or why it cannot be watched.
    pub(super) key: Result<u64, Trouble>,
}

impl Card {
    pub(super) fn text(label: &Label, born_us: u64, key: u64) -> String {
        let Label { name, color } = label;
        json!({"version": VERSION, "name": name, "color": color, "born_us": born_us, "key": key})
            .to_string()
    }

    pub(super) fn parse(bytes: &[u8]) -> Self {
        let fields: Value = serde_json::from_slice(bytes).unwrap_or_default();
        let key = check_version(fields["version"].as_u64().unwrap_or(0))
            .and_then(|()| fields["key"].as_u64().ok_or(Trouble::Rubbish));
        let born_us = fields["born_us"].as_u64().unwrap_or(u64::MAX);
        Self { label: label_in(&fields), born_us, key }
    }
}

pub(super) fn label_in(fields: &Value) -> Label {
    let name = fields["name"].as_str().map(str::to_owned);
    tidied(Label { name, color: Deserialize::deserialize(&fields["color"]).ok() })
}

/// With a name of one short line, or none if it is blank.
pub(super) fn tidied(label: Label) -> Label {
    let plain = |letter: char| {
        let breaks_the_line = matches!(letter, '\u{2028}' | '\u{2029}');
        if letter.is_control() || breaks_the_line { ' ' } else { letter }
    };
    let name = label.name.map(|name| name.chars().take(MAX_NAME_CHARS).map(plain).collect());
    Label { name: name.filter(|name: &String| !name.trim().is_empty()), ..label }
}
