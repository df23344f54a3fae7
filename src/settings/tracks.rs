//! Which tracks are linked, and how each is shown. A project stores these names.

use std::ops::RangeInclusive;

use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use super::limits::confine;
use crate::analysis::masking::{DEFAULT_SPL_DB, SPL_DB};

pub(crate) const MAX_LINKED: usize = 16;
pub(crate) const TRIM_DB: RangeInclusive<f64> = -36.0..=36.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct TrackSettings {
    #[serde(rename = "own")]
    pub(crate) own: Strip,
    /// The user's, in sRGB.
    #[serde(rename = "own_color")]
    pub(crate) own_color: Option<[u8; 3]>,
    #[serde(rename = "linked", deserialize_with = "readable_tracks")]
    pub(crate) linked: Vec<LinkedTrack>,
    /// The level at the ear of a full-scale sine.
    #[serde(rename = "spl_db")]
    pub(crate) spl_db: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LinkedTrack {
    #[serde(rename = "id")]
    pub(crate) id: u64,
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
    /// Whether to mark where the others cover it. This holds for one track at most.
    #[serde(rename = "shows_masking")]
    pub(crate) shows_masking: bool,
    /// Which of our own colours it has, if nobody gives it one.
    #[serde(rename = "color_index")]
    pub(crate) color_index: usize,
}

impl Default for Strip {
    fn default() -> Self {
        Self { is_shown: true, is_solo: false, trim_db: 0.0, shows_masking: false, color_index: 0 }
    }
}

impl Default for TrackSettings {
    fn default() -> Self {
        Self { own: Strip::default(), own_color: None, linked: Vec::new(), spl_db: DEFAULT_SPL_DB }
    }
}

/// One damaged entry does not cost the others.
fn readable_tracks<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<LinkedTrack>, D::Error> {
    let entries = Vec::<Value>::deserialize(from)?.into_iter();
    Ok(entries.filter_map(|entry| serde_json::from_value(entry).ok()).collect())
}

impl TrackSettings {
    /// Our own comes first.
    pub(crate) fn strips(&self) -> impl Iterator<Item = &Strip> {
        [&self.own].into_iter().chain(self.linked.iter().map(|track| &track.strip))
    }

    pub(crate) fn strips_mut(&mut self) -> impl Iterator<Item = &mut Strip> {
        [&mut self.own].into_iter().chain(self.linked.iter_mut().map(|track| &mut track.strip))
    }

    pub(crate) fn link(&mut self, id: u64) {
        let is_free = |index: &usize| self.strips().all(|strip| strip.color_index != *index);
        let strip = Strip {
            color_index: (0..MAX_LINKED).find(is_free).unwrap_or(MAX_LINKED),
            ..Strip::default()
        };
        self.linked.push(LinkedTrack {
            id,
            last_name: None,
            last_color: None,
            name: None,
            color: None,
            strip,
        });
    }

    pub(super) fn sanitise(&mut self) {
        let mut ids = Vec::new();
        self.linked.retain(|track| {
            ids.push(track.id);
            !ids[..ids.len() - 1].contains(&track.id)
        });
        self.linked.truncate(MAX_LINKED);
        confine(&mut self.spl_db, SPL_DB);
        let mut is_masking_free = true;
        for strip in self.strips_mut() {
            confine(&mut strip.trim_db, TRIM_DB);
            strip.color_index = strip.color_index.min(MAX_LINKED);
            strip.shows_masking &= is_masking_free;
            is_masking_free &= !strip.shows_masking;
        }
    }
}
