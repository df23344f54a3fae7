//! The JSON by which a hub shows itself. Reading it does not wake the hub.
//!
//! The list is for hubs of this version. The summary is for all others: each version must keep its
//! `version`, `name`, `color` and `born_us`, so that they can name the tracks that they refuse.

use serde::Deserialize;
use serde_json::{Value, json};

use super::identity::valid_id;
use super::peer::{Announcement, Key, Peer, Route};
use super::wire::{VERSION, check_version};
use crate::link::{Label, TrackId};

pub(super) const MAX_SUMMARY_BYTES: u64 = 4096;
/// Thousands of instances.
pub(super) const MAX_LIST_BYTES: u64 = 4 << 20;
pub(super) const MAX_NAME_CHARS: usize = 100;

#[derive(Deserialize)]
pub(super) struct List {
    #[serde(rename = "version")]
    version: u32,
    #[serde(rename = "process")]
    process: u32,
    #[serde(rename = "secret")]
    pub(super) secret: u64,
    #[serde(rename = "instances")]
    instances: Vec<Announcement>,
}

pub(super) fn list_text(process: u32, secret: u64, instances: &[Announcement]) -> String {
    json!({"version": VERSION, "process": process, "secret": secret, "instances": instances})
        .to_string()
}

impl List {
    /// `None` unless it is sound, and of this version.
    pub(super) fn parse(bytes: &[u8]) -> Option<Self> {
        serde_json::from_slice(bytes).ok().filter(|list: &Self| list.version == VERSION)
    }

    pub(super) fn peers(self, route: &Route) -> Vec<Peer> {
        let peer = |announcement: Announcement| Peer {
            announcement: Announcement { label: announcement.label.map(tidied), ..announcement },
            process: Some(self.process),
            route: route.clone(),
        };
        self.instances.into_iter().filter(|it| valid_id(it.id.0).is_some()).map(peer).collect()
    }
}

/// One name for all that are shown. `None` if none is.
pub(super) fn summary_text(instances: &[Announcement]) -> Option<String> {
    let born_us = instances.iter().find(|instance| instance.label.is_some())?.born_us;
    let names: Vec<_> = instances.iter().filter_map(|it| it.label.as_ref()?.name.clone()).collect();
    let Label { name, color } = tidied(Label { name: Some(names.join(", ")), color: None });
    Some(json!({"version": VERSION, "name": name, "color": color, "born_us": born_us}).to_string())
}

/// The track of another version, whose files have its ID for a name. `None` if it is this version.
pub(super) fn refused_peer(id: TrackId, summary: &[u8]) -> Option<Peer> {
    let fields: Value = serde_json::from_slice(summary).unwrap_or_default();
    let error = check_version(fields["version"].as_u64().unwrap_or(0)).err()?;
    let announcement = Announcement {
        key: Key(id.0),
        id,
        origin: id,
        born_us: fields["born_us"].as_u64().unwrap_or(u64::MAX),
        loaded_us: 0,
        label: Some(label_in(&fields)),
        links: Vec::new(),
    };
    Some(Peer { announcement, process: None, route: Route::Refused(error) })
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
