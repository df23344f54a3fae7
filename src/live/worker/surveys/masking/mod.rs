//! Where the other tracks mask one. It analyses every track first, then runs the model, and then
//! adds that up.

mod judge;
mod spectra;
mod verdict;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use judge::{Judge, MaskingKey, Span};
use spectra::Spectra;

use super::Scope;
use super::scan::columns_of;
use crate::analysis::masking::MaskingSummary;
use crate::link::TrackId;
use crate::live::planner::column_plan::ColumnPlan;
use crate::live::worker::pace::TimeBudget;
use crate::live::worker::track::Track;
use crate::live::{Event, Latest, Measure, Measured, Stretch};
use crate::recording::{Recording, TimeBase};

#[derive(Default)]
pub(crate) struct MaskingSurvey {
    plan: Option<Arc<ColumnPlan>>,
    spectra: BTreeMap<TrackId, Spectra>,
    judge: Option<Judge>,
    /// The list is not yet that of the measured range.
    pub(crate) is_pending: bool,
}

impl MaskingSurvey {
    pub(crate) fn invalidate(
        &mut self,
        id: TrackId,
        recording: &Recording,
        base: TimeBase,
        frames: &Range<u64>,
    ) {
        let Some(spectra) = self.spectra.get_mut(&id) else { return };
        for columns in spectra.invalidate(recording, base, frames) {
            self.judge.iter_mut().for_each(|judge| judge.invalidate(base, columns.clone()));
        }
    }

    /// For a track whose recording has started afresh.
    pub(crate) fn forget(&mut self, id: TrackId) {
        if self.spectra.remove(&id).is_some() {
            self.judge = None;
        }
    }

    pub(crate) fn summary(&self, measured: &Measured) -> Option<Latest<MaskingSummary>> {
        self.judge.as_ref()?.summary(measured)
    }

    /// `shown` is the stretch on screen, if marks are wanted. Returns true if it has done any work.
    pub(crate) fn run(
        &mut self,
        tracks: &[Track],
        shown: Option<Stretch>,
        scope: &Scope,
        budget: TimeBudget,
    ) -> bool {
        let request = scope.context.request;
        let Some(plan) = scope.plan.and_then(|plan| plan.masking.as_ref()) else {
            *self = Self { is_pending: request.wants(Measure::Masking), ..Self::default() };
            return false;
        };
        if !self.plan.as_ref().is_some_and(|own| Arc::ptr_eq(own, plan)) {
            *self = Self { plan: Some(plan.clone()), ..Self::default() };
        }
        let channels = |id| {
            tracks.iter().find(|it| it.id == id).map_or(2, |it| it.recording.format().channels)
        };
        let key = MaskingKey::new(request, channels);
        self.judge.take_if(|judge| Some(&judge.key) != key.as_ref());
        if self.judge.is_none() {
            self.judge = key.map(|key| Judge::new(key, &plan.layout));
        }
        self.spectra.retain(|&id, _| request.wants_of(id, Measure::Masking));

        let listed = (scope.base(), columns_of(&scope.unfolded_frames(), plan.hop()));
        let shown = shown.map(|it| {
            (it.base, columns_of(&scope.up_to_now(it.base, it.frames(plan.key.format)), plan.hop()))
        });
        // The range comes first, because the screen may then have its columns for nothing.
        let spans = Vec::from_iter([listed].into_iter().chain(shown.clone()));
        let old = spans
            .iter()
            .filter(|(base, _)| *base == TimeBase::Heard)
            .map(|(_, columns)| columns.start);
        let old = old.fold(scope.fold_before / plan.hop(), u64::min);
        self.spectra.values_mut().for_each(|spectra| spectra.forget_heard_before(old));

        let has_analysed = self.analyse(tracks, plan, &spans, scope, budget);
        let mut is_whole = !has_analysed || budget.is_left();
        let Some(judge) = &mut self.judge else {
            self.is_pending = false;
            return has_analysed;
        };
        judge.forget_heard_before(old);
        // A track that is missing would count as silent.
        is_whole = is_whole
            && spans.iter().all(|span| judge.judge(span, shown.as_ref(), &self.spectra, budget));
        let is_still =
            scope.is_idle || tracks.iter().all(|it| it.recording[scope.base()].head().is_none());
        let has_summed = is_whole && judge.sum_up(spans[0].1.clone(), scope, is_still, budget);
        if let Some(update) = shown.and_then(|shown| judge.take_update(&shown, scope)) {
            scope.context.mailbox.send(Event::Masking(update));
        }
        self.is_pending = judge.summary(&scope.measured).is_none();
        has_analysed || has_summed || !is_whole
    }

    /// Returns true if there was anything to analyse.
    fn analyse(
        &mut self,
        tracks: &[Track],
        plan: &Arc<ColumnPlan>,
        spans: &[Span],
        scope: &Scope,
        budget: TimeBudget,
    ) -> bool {
        let mut has_worked = false;
        for (base, columns) in spans {
            let (base, wanted) =
                (*base, (columns.start - 1) * plan.hop()..(columns.end - 1) * plan.hop());
            for Track { id, recording, .. } in
                tracks.iter().filter(|it| scope.context.request.wants_of(it.id, Measure::Masking))
            {
                let spectra = self.spectra.entry(*id).or_insert_with(|| Spectra::new(plan));
                while let Some(frames) =
                    spectra.progress[base].first_missing(&recording[base], &wanted, scope.is_idle)
                {
                    let changed = spectra.run(recording, base, &frames, budget);
                    if let Some(judge) = &mut self.judge {
                        judge.invalidate(TimeBase::Heard, changed.heard);
                        judge.invalidate(TimeBase::Song, changed.song);
                    }
                    has_worked = true;
                    if !budget.is_left() {
                        return true;
                    }
                }
            }
        }
        has_worked
    }
}
