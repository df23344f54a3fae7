//! Which tracks an instance shows, and how.

use std::ops::{Not, RangeInclusive};

use serde::{Deserialize, Serialize};

use super::limits::confine;
use super::reference::readable_items;
use crate::analysis::masking::{DEFAULT_SPL_DB, SPL_DB};
use crate::link::TrackId;

pub(crate) const MAX_LINKED: usize = 16;
pub(crate) const TRIM_DB: RangeInclusive<f64> = -36.0..=36.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Stored", into = "Stored")]
pub(crate) struct TrackSettings {
    /// Our own comes first, and is always there.
    entries: Vec<TrackEntry>,
    /// The level at the ear of a full-scale sine.
    pub(crate) spl_db: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TrackEntry {
    #[serde(rename = "id")]
    pub(crate) id: TrackId,
    /// As the track last gave them, so that one that is gone is still known.
    #[serde(rename = "last_name", default)]
    pub(crate) last_name: Option<String>,
    #[serde(rename = "last_color", default)]
    pub(crate) last_color: Option<[u8; 3]>,
    /// The user's, in place of the track's own.
    #[serde(rename = "name", default)]
    pub(crate) name: Option<String>,
    /// Likewise, in sRGB.
    #[serde(rename = "color", default)]
    pub(crate) color: Option<[u8; 3]>,
    #[serde(flatten)]
    pub(crate) strip: Strip,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Strip {
    #[serde(rename = "is_shown")]
    pub(crate) is_shown: bool,
    #[serde(rename = "is_solo")]
    pub(crate) is_solo: bool,
    #[serde(rename = "trim_db")]
    pub(crate) trim_db: f64,
    /// Whether to mark where the others mask it. This holds for one track at most.
    #[serde(rename = "shows_masking")]
    pub(crate) shows_masking: bool,
    /// Its part in a comparison. Each likewise.
    #[serde(rename = "is_a", skip_serializing_if = "Not::not")]
    pub(crate) is_a: bool,
    #[serde(rename = "is_b", skip_serializing_if = "Not::not")]
    pub(crate) is_b: bool,
    /// Which of our own colours it has, if nobody gives it one.
    #[serde(rename = "color_index")]
    pub(crate) color_index: usize,
}

impl Default for Strip {
    fn default() -> Self {
        Self {
            is_shown: true,
            is_solo: false,
            trim_db: 0.0,
            shows_masking: false,
            is_a: false,
            is_b: false,
            color_index: 0,
        }
    }
}

/// A project holds our own track apart from the others.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Stored {
    #[serde(rename = "own")]
    own: Strip,
    #[serde(rename = "own_color")]
    own_color: Option<[u8; 3]>,
    #[serde(rename = "linked", deserialize_with = "readable_items")]
    linked: Vec<TrackEntry>,
    #[serde(rename = "spl_db")]
    spl_db: Option<f64>,
}

impl From<Stored> for TrackSettings {
    fn from(Stored { own, own_color, mut linked, spl_db }: Stored) -> Self {
        linked.insert(0, TrackEntry { color: own_color, ..TrackEntry::new(TrackId::OWN, own) });
        Self { entries: linked, spl_db: spl_db.unwrap_or(DEFAULT_SPL_DB) }
    }
}

impl From<TrackSettings> for Stored {
    fn from(TrackSettings { mut entries, spl_db }: TrackSettings) -> Self {
        let own = entries.remove(0);
        Self { own: own.strip, own_color: own.color, linked: entries, spl_db: Some(spl_db) }
    }
}

impl Default for TrackSettings {
    fn default() -> Self {
        Stored::default().into()
    }
}

impl TrackEntry {
    fn new(id: TrackId, strip: Strip) -> Self {
        Self { id, last_name: None, last_color: None, name: None, color: None, strip }
    }
}

impl TrackSettings {
    pub(crate) fn all(&self) -> &[TrackEntry] {
        &self.entries
    }

    pub(crate) fn all_mut(&mut self) -> &mut [TrackEntry] {
        &mut self.entries
    }

    pub(crate) fn linked(&self) -> &[TrackEntry] {
        &self.entries[1..]
    }

    pub(crate) fn get_mut(&mut self, id: TrackId) -> Option<&mut TrackEntry> {
        self.entries.iter_mut().find(|track| track.id == id)
    }

    /// The one whose masking is shown.
    pub(crate) fn masked(&self) -> Option<TrackId> {
        self.entries.iter().find(|track| track.strip.shows_masking).map(|track| track.id)
    }

    pub(crate) fn a(&self) -> TrackId {
        self.entries.iter().find(|track| track.strip.is_a).map_or(TrackId::OWN, |track| track.id)
    }

    /// Never A. Unless one is marked, it is the first other that is shown.
    pub(crate) fn b(&self) -> Option<TrackId> {
        let others = self.entries.iter().filter(|track| track.id != self.a());
        others.min_by_key(|track| (!track.strip.is_b, !track.strip.is_shown)).map(|track| track.id)
    }

    /// Sets a switch on one track, and clears it on all others.
    pub(super) fn mark(&mut self, id: Option<TrackId>, switch: fn(&mut Strip) -> &mut bool) {
        self.entries.iter_mut().for_each(|track| *switch(&mut track.strip) = Some(track.id) == id);
    }

    pub(crate) fn link(&mut self, id: TrackId) {
        let is_free = |index: &usize| self.entries.iter().all(|it| it.strip.color_index != *index);
        let color_index = (0..MAX_LINKED).find(is_free).unwrap_or(MAX_LINKED);
        self.entries.push(TrackEntry::new(id, Strip { color_index, ..Strip::default() }));
    }

    pub(crate) fn unlink(&mut self, id: TrackId) {
        self.entries.retain(|track| track.id != id || id == TrackId::OWN);
    }

    pub(super) fn sanitise(&mut self) {
        let mut ids = std::collections::BTreeSet::new();
        self.entries.retain(|track| ids.insert(track.id));
        self.entries.truncate(1 + MAX_LINKED);
        confine(&mut self.spl_db, SPL_DB);
        self.mark(self.masked(), |strip| &mut strip.shows_masking);
        for TrackEntry { strip, .. } in &mut self.entries {
            confine(&mut strip.trim_db, TRIM_DB);
            strip.color_index = strip.color_index.min(MAX_LINKED);
        }
    }
}
