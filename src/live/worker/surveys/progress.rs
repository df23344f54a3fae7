//! Which parts of one timeline a survey has measured as they now are.

use std::ops::Range;

use rangemap::RangeSet;

use crate::live::planner::column_plan::Reach;
use crate::recording::Timeline;

pub(super) struct Progress {
    done: RangeSet<u64>,
    /// Results begin and end at its multiples, unless a range cuts them.
    grain: u64,
    reach: Reach,
    /// How much longer it leaves the newest audio alone, because its results may come another way.
    patience: u64,
}

pub(super) fn rounded_out(frames: &Range<u64>, grain: u64) -> Range<u64> {
    frames.start - frames.start % grain..frames.end.next_multiple_of(grain)
}

impl Progress {
    pub(super) fn new(grain: u64, reach: Reach, patience: u64) -> Self {
        Self { done: RangeSet::new(), grain, reach, patience }
    }

    pub(super) fn finish(&mut self, frames: Range<u64>) {
        if !frames.is_empty() {
            self.done.insert(frames);
        }
    }

    pub(super) fn undo(&mut self, frames: Range<u64>) {
        if !frames.is_empty() {
            self.done.remove(frames);
        }
    }

    /// The results that read any of these frames.
    fn affected(&self, frames: &Range<u64>) -> Range<u64> {
        let Reach { before, after } = self.reach;
        rounded_out(&(frames.start.saturating_sub(after)..frames.end + before), self.grain)
    }

    pub(super) fn invalidate(&mut self, frames: &Range<u64>) {
        self.undo(self.affected(frames));
    }

    /// Around a take that is under way, a result would be out of date at once.
    pub(super) fn busy(&self, timeline: &Timeline, is_idle: bool) -> Range<u64> {
        match timeline.head() {
            Some(head) if !is_idle => self.affected(&(head.saturating_sub(self.patience)..head)),
            _ => 0..0,
        }
    }

    /// What is recorded and can be measured now, in order.
    pub(super) fn missing(
        &self,
        timeline: &Timeline,
        wanted: &Range<u64>,
        is_idle: bool,
    ) -> Vec<Range<u64>> {
        let (busy, mut missing) = (self.busy(timeline, is_idle), Vec::<Range<u64>>::new());
        let parts =
            [wanted.start..wanted.end.min(busy.start), wanted.start.max(busy.end)..wanted.end];
        for gap in
            parts.iter().filter(|part| !part.is_empty()).flat_map(|part| self.done.gaps(part))
        {
            for recorded in timeline.recorded().overlapping(&gap) {
                let recorded = rounded_out(recorded, self.grain);
                let start =
                    gap.start.max(recorded.start).max(missing.last().map_or(0, |it| it.end));
                missing.extend(Some(start..gap.end.min(recorded.end)).filter(|it| !it.is_empty()));
            }
        }
        missing
    }

    pub(super) fn first_missing(
        &self,
        timeline: &Timeline,
        wanted: &Range<u64>,
        is_idle: bool,
    ) -> Option<Range<u64>> {
        self.missing(timeline, wanted, is_idle).into_iter().next()
    }

    pub(super) fn backlog_s(&self, timeline: &Timeline, wanted: &Range<u64>, is_idle: bool) -> f64 {
        let frames =
            self.missing(timeline, wanted, is_idle).into_iter().map(|it| it.end - it.start).sum();
        timeline.format().seconds(frames)
    }
}
