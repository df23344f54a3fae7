//! What a stretch of the model's frames adds up to. A long one takes several turns.

use std::ops::Range;

use crate::analysis::masking::{MaskingDriver, MaskingSummary, Tally};
use crate::live::worker::pace::TimeBudget;
use crate::live::worker::surveys::survey::Freshness;
use crate::live::{Latest, Measured};
use crate::recording::TimeBase;

const COLUMNS_PER_SLICE: usize = 64;

#[derive(Default)]
pub(super) struct Verdict {
    pub(super) freshness: Freshness,
    /// With what it is of.
    pub(super) summary: Option<(Latest<MaskingSummary>, Measured)>,
    /// With the columns that it has yet to take.
    under_way: Option<(Tally, Measured, Range<u64>)>,
}

impl Verdict {
    /// Starts on these columns, unless it is at work on the same range.
    pub(super) fn update(
        &mut self,
        driver: &MaskingDriver,
        of: Measured,
        columns: Range<u64>,
        now_s: f64,
        interval_s: f64,
    ) {
        let is_at_work = self.under_way.as_ref().is_some_and(|(_, own, _)| own.is_same_range(&of));
        if !is_at_work && self.freshness.is_due(of, now_s, interval_s) {
            self.under_way = Some((Tally::new(&driver.model), of, columns));
        }
    }

    pub(super) fn base_under_way(&self) -> Option<TimeBase> {
        self.under_way.as_ref().map(|(_, of, _)| of.stretch.base)
    }

    /// Returns true if there is a new summary.
    pub(super) fn run(&mut self, driver: &MaskingDriver, budget: TimeBudget) -> bool {
        let Some((mut tally, of, columns)) = self.under_way.take() else { return false };
        for (count, (column, frame)) in (1..).zip(driver.frames(columns.clone())) {
            tally.add(frame.clone());
            if usize::is_multiple_of(count, COLUMNS_PER_SLICE) && !budget.is_left() {
                self.under_way = Some((tally, of, column + 1..columns.end));
                return false;
            }
        }
        self.summary = Some((Latest::new(tally.finish()), of));
        true
    }
}
