//! The worker's newest word on masking.

use super::tracks::TrackScene;
use crate::live::MaskingUpdate;

#[derive(Clone, Default)]
pub(crate) struct MaskingScene {
    newest: Option<MaskingUpdate>,
    /// Whether that is of the tracks that are now picked and in the mix.
    is_current: bool,
    is_pending: bool,
}

impl MaskingScene {
    pub(super) fn take(&mut self, mut update: MaskingUpdate) {
        if let Some(mut old) = self.newest.take()
            && !update.is_whole
            && (old.base, old.layout.hop_samples) == (update.base, update.layout.hop_samples)
        {
            old.marks.extend(update.marks);
            update.marks = old.marks;
        }
        self.newest = Some(update);
    }

    /// Call it after the events.
    pub(super) fn update(&mut self, tracks: &[TrackScene], is_pending: bool) {
        let shown = || tracks.iter().map(|track| &track.shown);
        let is_of_these = |update: &MaskingUpdate| {
            let (judged, maskers) = (update.tracks[0], &update.tracks[1..]);
            shown().any(|track| track.id == judged && track.shows_masking)
                && shown().all(|it| it.id == judged || it.is_in_mix == maskers.contains(&it.id))
                && maskers.iter().all(|&id| shown().any(|track| track.id == id))
        };
        self.is_pending = is_pending;
        self.is_current = self.newest.as_ref().is_some_and(is_of_these);
    }

    /// Whether the worker has yet to judge what is asked.
    pub(crate) fn is_pending(&self) -> bool {
        self.is_pending || (self.newest.is_some() && !self.is_current)
    }

    pub(crate) fn current(&self) -> Option<&MaskingUpdate> {
        self.newest.as_ref().filter(|_| self.is_current)
    }
}
