//! What a project keeps of an instance's part in linking.

use serde_json::{Value, json};

use super::announcement::label_in;
use super::identity::valid_id;
use crate::link::{Label, TrackId};

#[derive(Debug, Default, PartialEq)]
pub(super) struct Stored {
    pub(super) id: Option<TrackId>,
    pub(super) is_private: bool,
    /// The user's own. The host gives its label again by itself.
    pub(super) label: Label,
}

impl Stored {
    /// `None` if there is nothing to keep.
    pub(super) fn to_json(&self) -> Option<String> {
        let Self { id, is_private, label: Label { name, color } } = self;
        let json = json!({"id": id, "private": is_private, "name": name, "color": color});
        (*self != Self::default()).then(|| json.to_string())
    }

    /// A value that cannot be used costs no other.
    pub(super) fn from_json(json: &str) -> Self {
        let fields: Value = serde_json::from_str(json).unwrap_or_default();
        let id = fields["id"].as_u64().and_then(valid_id);
        Self { id, is_private: fields["private"] == true, label: label_in(&fields) }
    }
}
