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
use crate::link::TrackId;
use crate::live::planner::column_plan::ColumnPlan;
use crate::live::worker::pace::TimeBudget;
use crate::live::worker::track::Track;
use crate::live::{Event, Measure, Measured, Stretch};
use crate::recording::{Recording, TimeBase};
use crate::settings::MeasuredRange;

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

    /// `shown` is the stretch on screen. Returns true if it has done any work.
    pub(crate) fn run(
        &mut self,
        tracks: &[Track],
        shown: Stretch,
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

        // A view that has been put somewhere is a range of its own. One that scrolls stays the same.
        let range =
            if request.viewport.is_some() { MeasuredRange::Selection } else { MeasuredRange::Song };
        let spans =
            [Measured { range, stretch: shown }, scope.measured].map(|of| span(of, plan, scope));
        let old = spans
            .iter()
            .filter(|(of, _)| of.stretch.base == TimeBase::Heard)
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
            && spans.iter().all(|span| judge.judge([span, &spans[0]], &self.spectra, budget));
        let is_still =
            scope.is_idle || tracks.iter().all(|it| it.recording[scope.base()].head().is_none());
        let has_summed = is_whole && judge.sum_up(spans.each_ref(), scope.now_s, is_still, budget);
        if let Some(update) = judge.take_update(&spans[0]) {
            scope.context.mailbox.send(Event::Masking(update));
        }
        self.is_pending = !judge.has_list_for(&scope.measured);
        has_analysed || has_summed || !is_whole
    }

    /// Returns true if there was anything to analyse.
    fn analyse(
        &mut self,
        tracks: &[Track],
        plan: &Arc<ColumnPlan>,
        spans: &[Span; 2],
        scope: &Scope,
        budget: TimeBudget,
    ) -> bool {
        let mut has_worked = false;
        // The range comes first, because the screen may then have its columns for nothing.
        for (of, columns) in spans.iter().rev() {
            let (base, wanted) =
                (of.stretch.base, (columns.start - 1) * plan.hop()..(columns.end - 1) * plan.hop());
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

fn span(of: Measured, plan: &ColumnPlan, scope: &Scope) -> Span {
    let mut frames = scope.up_to_now(of.stretch.base, of.stretch.frames(plan.key.format));
    if of.range == MeasuredRange::SinceReset {
        // The model's frames cannot be kept as one sum, since a trim changes them.
        frames.start = frames.start.max(scope.fold_before).min(frames.end);
    }
    (of, columns_of(&frames, plan.hop()))
}
