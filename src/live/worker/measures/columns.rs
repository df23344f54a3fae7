//! One stream of columns through any changes of plan: its live end, and its past.

use std::sync::Arc;

use super::backlog::Backlog;
use super::measurer::{LiveWork, Measurer, Output, Turn};
use super::running_plan::RunningPlan;
use super::stopped_edge::StoppedEdge;
use crate::live::planner::Plan;
use crate::live::planner::column_plan::ColumnPlan;
use crate::live::worker::pace::TimeBudget;
use crate::live::{Columns, Event};
use crate::recording::Timeline;

/// The longest turn for all live columns before the ring is emptied again.
const LIVE_TURN_S: f64 = 0.02;
/// The longest turn for other work before live columns come again.
const SPARE_TURN_S: f64 = 0.004;

#[derive(Default)]
pub(super) struct ColumnMeasurer {
    current: Option<RunningPlan>,
    /// Reads the audio that its first column needs while `current` keeps the spectrogram moving.
    next: Option<RunningPlan>,
    backlog: Backlog,
    /// Where the editor's spectrogram ends.
    shown_until: u64,
    /// Set when the plan changes during a pause. The spectrogram must then keep its end, though the
    /// new plan may have less lag.
    is_held: bool,
    stopped_edge: Option<StoppedEdge>,
}

impl ColumnMeasurer {
    pub(super) fn new(shown_until: u64) -> Self {
        Self { shown_until, ..Self::default() }
    }

    /// Warms `plan` up for a while, and swaps it in once it is warm.
    fn swap_in(&mut self, plan: &Arc<ColumnPlan>, heard: &Timeline, turn: Turn) {
        self.next.take_if(|next| !Arc::ptr_eq(&next.plan, plan));
        let next = self
            .next
            .get_or_insert_with(|| RunningPlan::new(plan, heard.format(), self.shown_until, turn));
        if !next.warm_up(heard, turn.now, TimeBudget::new(turn.clock, SPARE_TURN_S)) {
            return;
        }
        self.is_held = turn.is_paused && (self.current.is_some() || self.shown_until > 0);
        let redraw_until = if self.is_held { self.shown_until } else { next.live.next_time() };
        match &mut self.current {
            Some(old) if old.plan.key == next.plan.key => {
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

    /// The end of the newest stretch of the past that is out of date.
    fn stale_until(&self) -> Option<u64> {
        self.current.as_ref()?.chunk_end.or(self.backlog.newest_end())
    }
}

impl Measurer for ColumnMeasurer {
    fn shown_until(&self) -> Option<u64> {
        Some(self.shown_until)
    }

    fn is_stale(&self) -> bool {
        self.stale_until().is_some()
    }

    fn is_behind(&self, plan: &Plan) -> bool {
        self.current.as_ref().is_none_or(|it| !Arc::ptr_eq(&it.plan, &plan.spectrogram))
    }

    fn run_live(&mut self, heard: &Timeline, turn: Turn, output: &mut Output) -> LiveWork {
        let length_s = LIVE_TURN_S / turn.sharers as f64;
        let (Turn { now, clock, .. }, mut work) = (turn, LiveWork::default());
        self.is_held &= turn.is_paused;
        self.stopped_edge.take_if(|_| !turn.is_paused);
        let Some(running) = self.current.as_mut().filter(|_| !self.is_held) else { return work };
        if let Some(skipped) = running.skip_if_late(heard, now, turn.sharers) {
            self.backlog.add(skipped);
            work.has_skipped = true;
        }
        if !running.warm_up(heard, now, TimeBudget::new(clock, length_s)) {
            return LiveWork { is_late: true, ..work };
        }
        let (budget, from) = (TimeBudget::new(clock, length_s), running.live.position());
        if let Some(columns) = running.live.columns(heard, now, budget) {
            self.shown_until = running.live.next_time();
            match running.live.engine.take_averaged() {
                Some(averaged) => (output.offer)(&averaged, running.live.shift),
                None if running.layout.resolutions_samples.is_empty() => {
                    (output.offer)(&columns, running.live.shift)
                }
                None => (),
            }
            output.mailbox.send(Event::Columns(output.track, Columns { is_live: true, ..columns }));
        }
        work.read_samples = running.live.position() - from;
        work.busy_s = if work.read_samples > 0 { budget.spent_s() } else { 0.0 };
        LiveWork { is_late: running.live.position() < now, ..work }
    }

    fn move_to(&mut self, plan: &Plan, heard: &Timeline, turn: Turn) {
        self.swap_in(&plan.spectrogram, heard, turn);
    }

    fn realign(&mut self, heard: &Timeline, turn: Turn) -> bool {
        let Some(RunningPlan { plan, live, .. }) = &self.current else { return false };
        let is_off =
            !turn.is_paused && turn.shift(plan.hop()).is_some_and(|shift| shift != live.shift);
        if is_off {
            self.swap_in(&plan.clone(), heard, turn);
        } else {
            self.next = None;
        }
        is_off
    }

    /// It first notes what of the past has come into view, or has stopped changing.
    fn next_redraw(&mut self, heard: &Timeline, turn: Turn) -> Option<u64> {
        let running = self.current.as_ref()?;
        let start = self.shown_until.saturating_sub(turn.shown_samples).max(heard.extent().start);
        self.backlog.show_from(start);
        self.stopped_edge.take_if(|edge| edge.end != self.shown_until);
        if turn.is_paused && self.stopped_edge.is_none() {
            self.stopped_edge = running.stopped_edge(self.shown_until, self.is_held);
        }
        let edge = self.stopped_edge.as_ref().filter(|edge| edge.has_work(heard));
        edge.map(|_| u64::MAX).or(self.stale_until())
    }

    /// Sends some of the stopped edge, or else of the redrawn past.
    fn run_redraw(&mut self, heard: &Timeline, turn: Turn, output: &mut Output) {
        let budget = TimeBudget::new(turn.clock, SPARE_TURN_S);
        let columns = match (&mut self.stopped_edge, &mut self.current) {
            (Some(edge), _) if edge.has_work(heard) => edge.draw(heard, budget),
            (_, Some(running)) => running.redrawn_columns(heard, &mut self.backlog, budget),
            _ => None,
        };
        if let Some(columns) = columns {
            output.mailbox.send(Event::Columns(output.track, columns));
        }
    }
}
