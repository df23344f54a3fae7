//! One analysis of one track through any changes of plan: its live columns, and its past.

use std::sync::Arc;

use super::backlog::Backlog;
use super::history::AudioHistory;
use super::pace::{Clock, TimeBudget};
use super::running_plan::RunningPlan;
use super::stopped_edge::StoppedEdge;
use crate::link::TrackId;
use crate::live::messages::feed::Mailbox;
use crate::live::planner::Plan;
use crate::live::{Columns, Event};

/// The longest turn for all live columns before the ring is emptied again.
const LIVE_TURN_S: f64 = 0.02;
/// The longest turn for other work before live columns come again.
const SPARE_TURN_S: f64 = 0.004;

/// What the columns are for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// Of a linked track, or else of our own.
    Spectrogram(Option<TrackId>),
    Masking(Option<TrackId>),
}

/// What all analyses share in one turn of the worker.
#[derive(Clone, Copy)]
pub(super) struct Turn<'a> {
    /// The present in picture time.
    pub(super) now: u64,
    pub(super) is_paused: bool,
    /// How many analyses share the worker.
    pub(super) sharers: usize,
    pub(super) mailbox: &'a Mailbox,
    pub(super) clock: Clock<'a>,
}

#[derive(Default)]
pub(super) struct LiveWork {
    /// It has not reached the present.
    pub(super) is_late: bool,
    pub(super) has_skipped: bool,
    pub(super) busy_s: f64,
    pub(super) read_samples: u64,
}

pub(super) struct ColumnMeasure {
    pub(super) purpose: Purpose,
    current: Option<RunningPlan>,
    /// Reads the audio that its first column needs while `current` keeps the picture moving.
    next: Option<RunningPlan>,
    backlog: Backlog,
    /// Where the editor's picture ends.
    pub(super) shown_until: u64,
    /// Set when the plan changes during a pause. The picture must then keep its end, though the
    /// new plan may have less delay.
    is_held: bool,
    stopped_edge: Option<StoppedEdge>,
}

impl ColumnMeasure {
    pub(super) fn new(purpose: Purpose, shown_until: u64) -> Self {
        let (current, next, backlog, stopped_edge) = Default::default();
        Self { purpose, current, next, backlog, shown_until, is_held: false, stopped_edge }
    }

    pub(super) fn lookahead_samples(&self) -> u64 {
        self.current.as_ref().map_or(0, |running| running.layout.lookahead_samples as u64)
    }

    pub(super) fn runs(&self, plan: &Arc<Plan>) -> bool {
        self.current.as_ref().is_some_and(|running| Arc::ptr_eq(&running.plan, plan))
    }

    fn send(purpose: Purpose, columns: Columns, mailbox: &Mailbox) {
        mailbox.send(match purpose {
            Purpose::Spectrogram(None) => Event::Columns(columns),
            Purpose::Spectrogram(Some(track)) => Event::TrackColumns(track, columns),
            Purpose::Masking(track) => Event::MaskingColumns(track, columns),
        });
    }

    /// Sends live columns and peaks, for a bounded time.
    pub(super) fn run_live(&mut self, history: &AudioHistory, turn: Turn) -> LiveWork {
        let length_s = LIVE_TURN_S / turn.sharers as f64;
        let (Turn { now, mailbox, clock, .. }, mut work) = (turn, LiveWork::default());
        self.is_held &= turn.is_paused;
        self.stopped_edge.take_if(|_| !turn.is_paused);
        let Some(running) = &mut self.current else { return work };
        if self.is_held {
            let peaks = running.newest_peaks(history, self.shown_until, false);
            peaks.into_iter().for_each(|peaks| mailbox.send(peaks));
            return work;
        }
        if let Some(skipped) = running.skip_if_late(history, now, turn.sharers) {
            self.backlog.add(skipped);
            work.has_skipped = true;
        }
        if !running.warm_up(history, now, &TimeBudget::new(clock, length_s)) {
            return LiveWork { is_late: true, ..work };
        }
        let (budget, from) = (TimeBudget::new(clock, length_s), running.position());
        if let Some(columns) = running.live_columns(history, now, &budget) {
            self.shown_until = running.next_time();
            Self::send(self.purpose, columns, mailbox);
        }
        if let Some(peaks) = running.newest_peaks(history, running.position(), true) {
            mailbox.send(peaks);
        }
        work.read_samples = running.position() - from;
        work.busy_s = if work.read_samples > 0 { budget.spent_s() } else { 0.0 };
        LiveWork { is_late: running.position() < now, ..work }
    }

    /// Warms `plan` up for a while, and swaps it in once it is warm.
    pub(super) fn move_to(&mut self, plan: &Arc<Plan>, history: &AudioHistory, turn: Turn) {
        let has_peaks = self.purpose == Purpose::Spectrogram(None);
        let next = self.next.get_or_insert_with(|| {
            RunningPlan::new(plan, history.format(), has_peaks, self.shown_until, turn.now)
        });
        if !next.warm_up(history, turn.now, &TimeBudget::new(turn.clock, SPARE_TURN_S)) {
            return;
        }
        self.is_held = turn.is_paused && (self.current.is_some() || self.shown_until > 0);
        let redraw_until = if self.is_held { self.shown_until } else { next.next_time() };
        if self.is_held {
            next.seek_peaks(self.shown_until);
        }
        match &mut self.current {
            Some(old) if old.plan.plan_request.key == next.plan.plan_request.key => {
                old.abandon_chunk(&mut self.backlog);
                // With another hop, the new plan's edge may be shorter than the old one's.
                let edge_samples = old.layout.settling_samples as u64;
                self.backlog.add(redraw_until.saturating_sub(edge_samples)..redraw_until);
            }
            _ => self.backlog.invalidate(redraw_until),
        }
        self.current = self.next.take();
        self.stopped_edge = None;
    }

    /// Notes what of the past has come into view, or has stopped changing.
    pub(super) fn plan_redraw(
        &mut self,
        history: &AudioHistory,
        is_paused: bool,
        shown_samples: u64,
    ) {
        let Some(running) = &self.current else { return };
        let start = self.shown_until.saturating_sub(shown_samples).max(history.start());
        self.backlog.show_from(start);
        self.stopped_edge.take_if(|edge| edge.end != self.shown_until);
        if is_paused && self.stopped_edge.is_none() {
            self.stopped_edge = running.stopped_edge(self.shown_until, self.is_held);
        }
    }

    /// The end of the newest stretch of the past that is out of date.
    pub(super) fn stale_until(&self) -> Option<u64> {
        self.current.as_ref()?.redrawing_until().or(self.backlog.newest_end())
    }

    /// The end of what `run_redraw` would draw next.
    pub(super) fn next_redraw(&self, history: &AudioHistory) -> Option<u64> {
        let edge = self.stopped_edge.as_ref().filter(|edge| edge.has_work(history));
        edge.map(|_| u64::MAX).or(self.stale_until())
    }

    /// Sends some of the stopped edge, or else of the redrawn past.
    pub(super) fn run_redraw(&mut self, history: &AudioHistory, turn: Turn) {
        let budget = TimeBudget::new(turn.clock, SPARE_TURN_S);
        let columns = match (&mut self.stopped_edge, &mut self.current) {
            (Some(edge), _) if edge.has_work(history) => edge.columns(history, &budget),
            (_, Some(running)) => running.redrawn_columns(history, &mut self.backlog, &budget),
            _ => None,
        };
        columns.into_iter().for_each(|columns| Self::send(self.purpose, columns, turn.mailbox));
    }
}
