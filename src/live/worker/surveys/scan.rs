//! The columns of recorded audio, a piece at a time. A costly piece takes several turns.

use std::ops::Range;
use std::sync::Arc;

use crate::live::Columns;
use crate::live::planner::column_plan::ColumnPlan;
use crate::live::planner::column_source::ColumnSource;
use crate::live::worker::engine_run::EngineRun;
use crate::live::worker::pace::TimeBudget;
use crate::recording::{Recording, TimeBase};

pub(super) struct Scan {
    pub(super) plan: Arc<ColumnPlan>,
    /// Made when it is first needed.
    run: Option<EngineRun<ColumnSource>>,
    /// Where `powers` begin, if the run can go on from them.
    place: Option<(TimeBase, u64)>,
    powers: Vec<f32>,
}

/// A column stands for the hop that ends at its time. These are the ones that end in `frames`.
pub(super) fn columns_of(frames: &Range<u64>, hop: u64) -> Range<u64> {
    frames.start / hop + 1..frames.end / hop + 1
}

/// The start of `frames`, up to the next multiple of `length`.
pub(super) fn first_piece(frames: &Range<u64>, length: u64) -> Range<u64> {
    frames.start..frames.end.min((frames.start + 1).next_multiple_of(length))
}

impl Scan {
    pub(super) fn new(plan: &Arc<ColumnPlan>) -> Self {
        Self { plan: plan.clone(), run: None, place: None, powers: Vec::new() }
    }

    pub(super) fn runs(&self, plan: &Arc<ColumnPlan>) -> bool {
        Arc::ptr_eq(&self.plan, plan)
    }

    /// What it has read there no longer holds.
    pub(super) fn invalidate(&mut self, base: TimeBase, frames: &Range<u64>) {
        let Some(run) = &self.run else { return };
        self.place.take_if(|(own_base, first)| {
            let start = (*first * self.plan.hop()).saturating_sub(self.plan.reach.before);
            *own_base == base && frames.start < run.position() && start < frames.end
        });
    }

    /// `None` if the budget ran out first. It then goes on if it is asked for the same again.
    pub(super) fn columns(
        &mut self,
        recording: &Recording,
        base: TimeBase,
        wanted: Range<u64>,
        budget: TimeBudget,
    ) -> Option<Columns> {
        if wanted.is_empty() {
            return Some(Columns::new(self.plan.layout.clone(), wanted.start, Vec::new()));
        }
        let run = self.run.get_or_insert_with(|| EngineRun::of(&self.plan, recording.format()));
        let hop = self.plan.hop();
        if self.place != Some((base, wanted.start)) || run.next_time() > wanted.end * hop {
            run.seek(wanted.start * hop);
            self.place = Some((base, wanted.start));
            self.powers.clear();
        }
        let limit = run.due((wanted.end - 1) * hop);
        while run
            .advance(&recording[base], limit, |_, powers| self.powers.extend_from_slice(powers))
        {
            if run.position() < limit && !budget.is_left() {
                return None;
            }
        }
        self.place = Some((base, wanted.end));
        Some(run.engine.take(wanted.start, std::mem::take(&mut self.powers)))
    }
}
