//! The surveys that read several tracks together, and the Before pass that they look back to.

use std::ops::Range;

use super::Scope;
use super::masking::MaskingSurvey;
use super::pair::{CancellingPairs, PairSurvey};
use crate::link::TrackId;
use crate::live::worker::before::BeforePass;
use crate::live::worker::context::Context;
use crate::live::worker::pace::TimeBudget;
use crate::live::worker::track::Track;
use crate::live::{BeforeStatus, ComparisonStatus, Measured, Request, Stretch};
use crate::recording::{Recording, TimeBase};

#[derive(Default)]
pub(crate) struct Comparisons {
    pub(crate) before: Option<BeforePass>,
    masking: MaskingSurvey,
    masking_before: MaskingSurvey,
    pair: PairSurvey,
    cancelling: CancellingPairs,
}

impl Comparisons {
    pub(crate) fn with(before: Option<BeforePass>) -> Self {
        Self { before, ..Self::default() }
    }

    pub(crate) fn set_before(&mut self, before: Option<BeforePass>) {
        self.before = before;
        (self.masking_before, self.pair) = Default::default();
    }

    pub(crate) fn tidy_before(&mut self, request: &Request) {
        let Some(before) = &mut self.before else { return };
        if !before.is_wanted(request) {
            self.set_before(None);
        } else if before.tidy() {
            (self.masking_before, self.pair) = Default::default();
        }
    }

    pub(crate) fn invalidate(
        &mut self,
        id: TrackId,
        recording: &Recording,
        base: TimeBase,
        frames: &Range<u64>,
    ) {
        self.masking.invalidate(id, recording, base, frames);
        self.pair.invalidate(id, base, frames);
        self.cancelling.invalidate(base, frames);
    }

    /// For a track whose recording has started afresh, or has gone.
    pub(crate) fn forget(&mut self, id: TrackId) {
        self.masking.forget(id);
        (self.pair, self.cancelling) = Default::default();
    }

    /// Each has a `budget` of its own, or it would show nothing until the others were whole.
    /// `shown` is the stretch on screen, if the editor takes events just now. Returns true if there
    /// was any work.
    pub(crate) fn run(
        &mut self,
        tracks: &[Track],
        shown: Option<Stretch>,
        scope: &Scope,
        budget: TimeBudget,
    ) -> bool {
        let works = [
            shown.is_some() && self.masking.run(tracks, shown, scope, budget.renewed()),
            self.run_masking_before(tracks, scope, budget.renewed()),
            self.pair.run(tracks, self.before.as_ref(), shown, scope, budget.renewed()),
            self.cancelling.run(tracks, scope, budget.renewed()),
        ];
        works.contains(&true)
    }

    fn run_masking_before(&mut self, tracks: &[Track], scope: &Scope, budget: TimeBudget) -> bool {
        let request = scope.context.request;
        let has_track =
            |before: &&BeforePass| request.masked_track.and_then(|id| before.side(id)).is_some();
        let before = self.before.as_ref().filter(has_track);
        let Some(before) = before.filter(|it| it.covers(&tracks[0].recording, scope.measured))
        else {
            self.masking_before = MaskingSurvey::default();
            return false;
        };
        let request = &Request { tracks: before.requests.clone(), ..request.clone() };
        let scope = Scope { context: Context { request, ..scope.context }, ..scope.clone() };
        self.masking_before.run(&before.tracks, None, &scope, budget)
    }

    pub(crate) fn is_masking_pending(&self) -> bool {
        self.masking.is_pending
    }

    pub(crate) fn status(&self, own: &Recording, measured: Measured) -> ComparisonStatus {
        let of_before = |before: &BeforePass| BeforeStatus {
            masking: self.masking_before.summary(&measured),
            ..before.status(own, measured)
        };
        let before = self.before.as_ref().map(of_before);
        let mut status = ComparisonStatus {
            cancelling: self.cancelling.found.clone(),
            before,
            ..ComparisonStatus::default()
        };
        self.pair.report(&mut status);
        status
    }
}
