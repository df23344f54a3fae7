//! The worker's newest word on masking.

use std::collections::BTreeSet;
use std::ops::Range;

use super::column_cache::ALL_TIME;
use super::tracks::TrackScene;

use crate::live::{ColumnLayout, MaskingUpdate};
use crate::recording::TimeBase;

#[derive(Clone, Default)]
pub(crate) struct MaskingScene {
    newest: Option<MaskingUpdate>,
    /// Whether that is of the tracks that are now picked and in the mix.
    is_current: bool,
    is_pending: bool,
}

impl MaskingScene {
    /// Returns the times whose marks have changed.
    pub(super) fn take(&mut self, mut update: MaskingUpdate) -> Vec<Range<f64>> {
        let is_alike = |old: &MaskingUpdate| {
            old.base == update.base && old.layout.hop_samples == update.layout.hop_samples
        };
        if self.newest.take_if(|old| !is_alike(old)).is_some() {
            self.newest = Some(update);
            return vec![ALL_TIME];
        }
        let mut old = self.newest.take().map(|old| old.marks).unwrap_or_default();
        let mut changed: BTreeSet<u64> = update.marks.keys().copied().collect();
        if update.is_whole {
            changed.extend(old.keys());
        }
        changed.retain(|index| old.get(index) != update.marks.get(index));
        if !update.is_whole {
            old.extend(update.marks);
            update.marks = old;
        }
        let hop_s = self.newest.insert(update).layout.hop_s();
        let span_s = |index: u64| (index as f64 - 0.5) * hop_s..(index as f64 + 0.5) * hop_s;
        changed.into_iter().map(span_s).collect()
    }

    /// Call it after the events. Returns true if all marks have come or gone.
    pub(super) fn update(&mut self, tracks: &[TrackScene], is_pending: bool) -> bool {
        let shown = || tracks.iter().map(|track| &track.shown);
        let is_of_these = |update: &MaskingUpdate| {
            let (judged, maskers) = (update.tracks[0], &update.tracks[1..]);
            shown().any(|track| track.id == judged && track.shows_masking)
                && shown().all(|it| it.id == judged || it.is_in_mix == maskers.contains(&it.id))
                && maskers.iter().all(|&id| shown().any(|track| track.id == id))
        };
        self.is_pending = is_pending;
        let is_current = self.newest.as_ref().is_some_and(is_of_these);
        std::mem::replace(&mut self.is_current, is_current) != is_current
    }

    /// Whether the worker has yet to judge what is asked.
    pub(crate) fn is_pending(&self) -> bool {
        self.is_pending || (self.newest.is_some() && !self.is_current)
    }

    pub(crate) fn current(&self) -> Option<&MaskingUpdate> {
        self.newest.as_ref().filter(|_| self.is_current)
    }

    /// The model's bins, and whether the track is masked in each. `None` if it is in none.
    pub(crate) fn marks_at(&self, base: TimeBase, time_s: f64) -> Option<(&ColumnLayout, &[bool])> {
        let MaskingUpdate { layout, marks, .. } = self.current().filter(|it| it.base == base)?;
        let marks = marks.get(&((time_s / layout.hop_s()).round() as u64))?;
        marks.contains(&true).then_some((layout, marks))
    }
}
