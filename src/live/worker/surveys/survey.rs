//! What the worker asks of every survey.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::live::planner::Plan;
use crate::live::worker::context::Context;
use crate::live::worker::pace::{Throttle, TimeBudget};
use crate::live::worker::recorder::Interruption;
use crate::live::{Columns, Measured, TrackRequest, TrackStatus};
use crate::recording::{Recording, TimeBase};
use crate::settings::MeasuredRange;

/// A backlog as short as this comes and goes while the music plays.
const USUAL_BACKLOG_S: f64 = 1.0;

/// What all surveys share in one turn of the worker. Positions count frames.
#[derive(Clone)]
pub(crate) struct Scope<'a> {
    pub(crate) context: Context<'a>,
    pub(crate) plan: Option<&'a Plan>,
    pub(crate) measured: Measured,
    pub(crate) measured_frames: Range<u64>,
    /// The present and the last Reset, as heard.
    pub(crate) now: u64,
    pub(crate) reset_at: u64,
    /// What was heard before this counts only for Since Reset, and is kept as one sum.
    pub(crate) fold_before: u64,
    pub(crate) interruptions: &'a BTreeMap<u64, Interruption>,
    /// The song, if there is one.
    pub(crate) outline_base: TimeBase,
    /// The host has stopped sending audio, so no take is about to go on.
    pub(crate) is_idle: bool,
    pub(crate) now_s: f64,
}

impl Scope<'_> {
    pub(super) fn base(&self) -> TimeBase {
        self.measured.stretch.base
    }

    /// The measured frames, for results that cannot be kept as one sum, since a trim changes them.
    pub(super) fn unfolded_frames(&self) -> Range<u64> {
        let Range { start, end } = self.up_to_now(self.base(), self.measured_frames.clone());
        let kept_from =
            if self.measured.range == MeasuredRange::SinceReset { self.fold_before } else { 0 };
        start.max(kept_from).min(end)..end
    }

    /// Without what a pause has kept beyond the present.
    pub(super) fn up_to_now(&self, base: TimeBase, frames: Range<u64>) -> Range<u64> {
        let end = if base == TimeBase::Heard { frames.end.min(self.now) } else { frames.end };
        frames.start.min(end)..end
    }
}

/// From the most urgent down.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Urgency {
    CoarseColumns,
    OwnLoudness,
    FineColumns,
    OwnAverage,
    LinkedFigures,
}

/// The next stretch that a survey lacks.
pub(crate) struct Job {
    pub(crate) urgency: Urgency,
    pub(crate) base: TimeBase,
    pub(crate) frames: Range<u64>,
}

impl Job {
    pub(crate) fn sends_events(&self) -> bool {
        matches!(self.urgency, Urgency::CoarseColumns | Urgency::FineColumns)
    }
}

/// One measure of one track's recording. Each method does a bounded amount of work.
pub(crate) trait Survey: Send {
    /// The audio there has been written or erased.
    fn invalidate(&mut self, _: &Recording, _: TimeBase, _: &Range<u64>);

    /// Comes once a turn, before any job.
    fn prepare(&mut self, _: &Recording, _: &TrackRequest, _: &Scope) {}

    /// Takes live columns, which are so many frames earlier than they count, in place of its own.
    fn offer(&mut self, _: &Columns, _shift: u64, _: &Recording, _: &Scope) {}

    fn next_job(&self, _: &Recording, _: &Scope) -> Option<Job> {
        None
    }

    /// It may do only the start of the job.
    fn run(&mut self, _: Job, _: &Recording, _: &Scope, _: TimeBudget) {}

    /// Comes once a turn, after the jobs. Returns true if there is a new result.
    fn sum_up(&mut self, _: &Recording, _: &Scope) -> bool {
        false
    }

    fn report(&self, _: &mut TrackStatus) {}
}

/// When a result is worked out again: at once for another range, and at intervals for new audio.
#[derive(Default)]
pub(super) struct Freshness {
    pub(super) has_news: bool,
    of: Option<Measured>,
    throttle: Throttle,
    is_measuring: bool,
}

impl Freshness {
    pub(super) fn is_due(&mut self, measured: Measured, now_s: f64, interval_s: f64) -> bool {
        if !self.of.is_some_and(|of| of.is_same_range(&measured)) {
            (self.throttle, self.is_measuring) = (Throttle::default(), true);
        }
        let is_stale = self.has_news || self.of != Some(measured);
        let is_due = is_stale && self.throttle.is_due(now_s, interval_s);
        if is_due {
            (self.has_news, self.of) = (false, Some(measured));
        }
        is_due
    }

    /// The next result does not wait for its interval.
    pub(super) fn hurry(&mut self) {
        self.throttle = Throttle::default();
    }

    /// Returns whether it is measuring. Once that has begun, it lasts until nothing is missing.
    pub(super) fn note_backlog(&mut self, backlog_s: f64) -> bool {
        self.is_measuring = backlog_s > if self.is_measuring { 0.0 } else { USUAL_BACKLOG_S };
        self.has_news |= self.is_measuring;
        self.is_measuring
    }
}

/// How far a result has got.
#[derive(Clone, Copy, Default)]
pub(super) struct Coverage {
    pub(super) covered_s: f64,
    pub(super) is_measuring: bool,
}

impl Coverage {
    /// A track's figures are as far as the least of them.
    pub(super) fn report(self, status: &mut TrackStatus) {
        status.is_measuring |= self.is_measuring;
        status.covered_s =
            Some(status.covered_s.map_or(self.covered_s, |it| it.min(self.covered_s)));
    }
}
