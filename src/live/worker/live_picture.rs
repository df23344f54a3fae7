//! One picture, from a restart to the next: its audio, its plan and what is left to draw.

use super::backlog::Backlog;
use super::metering::Metering;
use super::pace::{Budget, Clock, Pace};
use super::recorder::Recorder;
use super::running_plan::RunningPlan;
use super::stopped_edge::StoppedEdge;
use crate::link::{Format, Packet};
use crate::live::messages::feed::Mailbox;
use crate::live::messages::request::MAX_HISTORY_S;
use crate::live::planner::{Order, Plan};
use crate::live::{Request, Status};

/// The longest turn for live columns before the ring is emptied again.
const LIVE_TURN_S: f64 = 0.02;
/// The longest turn for other work before live columns come again.
const SPARE_TURN_S: f64 = 0.004;

pub(super) struct LivePicture {
    recorder: Recorder,
    metering: Option<Metering>,
    current: Option<RunningPlan>,
    /// Reads the audio that its first column needs while `current` keeps the picture moving.
    next: Option<RunningPlan>,
    backlog: Backlog,
    pace: Pace,
    /// Where the editor's picture ends.
    shown_until: u64,
    /// Set when the plan changes during a pause. The picture must then keep its end, though the
    /// new plan may have less delay.
    is_held: bool,
    stopped_edge: Option<StoppedEdge>,
}

impl LivePicture {
    pub(super) fn new(format: Format, request: &Request) -> Self {
        let mut picture = Self {
            recorder: Recorder::new(format),
            metering: None,
            current: None,
            next: None,
            backlog: Backlog::default(),
            pace: Pace::new(),
            shown_until: 0,
            is_held: false,
            stopped_edge: None,
        };
        picture.follow(request);
        picture
    }

    pub(super) fn format(&self) -> Format {
        self.recorder.history.format()
    }

    pub(super) fn follow(&mut self, request: &Request) {
        self.recorder.history.keep(request.history_s);
        if self.metering.as_ref().map(|metering| metering.resets) != request.loudness_resets {
            self.metering =
                request.loudness_resets.map(|resets| Metering::new(self.format(), resets));
        }
        if request.frozen {
            self.recorder.pause();
        }
    }

    pub(super) fn record(&mut self, packet: &Packet, request: &Request) {
        self.metering.iter_mut().for_each(|metering| metering.push(packet));
        let lookahead = self.current.as_ref().map_or(0, |stream| stream.layout.lookahead_samples);
        self.recorder.record(packet, request, self.format().seconds(lookahead as u64));
        self.stopped_edge.take_if(|_| !self.recorder.is_paused());
    }

    /// The plan that should be built now. One is tried out at a time, so that a moving control
    /// gives a run of pictures and not only the last.
    pub(super) fn wanted_order(&self, request: &Request) -> Option<Order> {
        let order = Order::new(request, self.format(), self.pace.slowdown());
        let is_met = self.current.as_ref().is_some_and(|stream| stream.order == order);
        (!is_met && self.next.is_none()).then_some(order)
    }

    pub(super) fn adopt(&mut self, plan: Plan) {
        if plan.order.picture.format == self.format() {
            self.next = Some(RunningPlan::new(plan, self.shown_until, self.recorder.now()));
        }
    }

    /// Sends marks, live columns and peaks. Returns true if it has not reached the present.
    pub(super) fn run_live(&mut self, mailbox: &Mailbox, clock: Clock) -> bool {
        self.recorder.marks.drain(..).for_each(|mark| mailbox.send(mark));
        let Some(stream) = &mut self.current else { return false };
        let (history, now) = (&self.recorder.history, self.recorder.now());
        self.is_held &= self.recorder.is_paused();
        if self.is_held {
            let peaks = stream.newest_peaks(history, self.shown_until, false);
            peaks.into_iter().for_each(|peaks| mailbox.send(peaks));
            return false;
        }
        if let Some(skipped) = stream.skip_if_late(history, now) {
            self.backlog.add(skipped);
            self.pace.note_skip();
        }
        if !stream.warm_up(history, now, &Budget::new(clock, LIVE_TURN_S)) {
            return true;
        }
        let (budget, from) = (Budget::new(clock, LIVE_TURN_S), stream.position());
        if let Some(columns) = stream.live_columns(history, now, &budget) {
            self.shown_until = stream.next_time();
            mailbox.send(columns);
        }
        if let Some(peaks) = stream.newest_peaks(history, stream.position(), true) {
            mailbox.send(peaks);
        }
        if stream.position() > from {
            self.pace
                .note_work(budget.spent_s(), history.format().seconds(stream.position() - from));
        }
        stream.position() < now
    }

    /// Warms up the next plan and swaps it in. Returns true if there was one.
    pub(super) fn run_next(&mut self, clock: Clock) -> bool {
        let (history, now) = (&self.recorder.history, self.recorder.now());
        let Some(next) = &mut self.next else { return false };
        if next.warm_up(history, now, &Budget::new(clock, SPARE_TURN_S)) {
            self.is_held = self.recorder.is_paused() && self.current.is_some();
            let redraw_until = if self.is_held { self.shown_until } else { next.next_time() };
            if self.is_held {
                next.seek_peaks(self.shown_until);
            }
            match &mut self.current {
                Some(old) if old.order.picture == next.order.picture => {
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
        true
    }

    /// Sends some of the redrawn past. Returns true if there was any to do.
    pub(super) fn run_redraw(
        &mut self,
        request: &Request,
        mailbox: &Mailbox,
        clock: Clock,
    ) -> bool {
        let on_screen = self.format().samples(request.history_s.min(MAX_HISTORY_S));
        let oldest = self.recorder.history.start();
        self.backlog.show_from(self.shown_until.saturating_sub(on_screen).max(oldest));
        if self.run_stopped_edge(mailbox, clock) {
            return true;
        }
        let history = &self.recorder.history;
        let had_work = self.is_redrawing();
        let budget = Budget::new(clock, SPARE_TURN_S);
        if let Some(stream) = &mut self.current
            && let Some(columns) = stream.redrawn_columns(history, &mut self.backlog, &budget)
        {
            mailbox.send(columns);
        }
        had_work
    }

    /// Returns true if there was any to draw.
    fn run_stopped_edge(&mut self, mailbox: &Mailbox, clock: Clock) -> bool {
        let (history, is_paused) = (&self.recorder.history, self.recorder.is_paused());
        self.stopped_edge.take_if(|edge| edge.end != self.shown_until);
        if let Some(stream) =
            self.current.as_ref().filter(|_| is_paused && self.stopped_edge.is_none())
        {
            self.stopped_edge = stream.stopped_edge(self.shown_until, self.is_held);
        }
        let Some(edge) = self.stopped_edge.as_mut().filter(|edge| edge.has_work(history)) else {
            return false;
        };
        let columns = edge.columns(history, &Budget::new(clock, SPARE_TURN_S));
        columns.into_iter().for_each(|columns| mailbox.send(columns));
        true
    }

    fn is_redrawing(&self) -> bool {
        self.current
            .as_ref()
            .is_some_and(|stream| stream.is_redrawing() || !self.backlog.is_empty())
    }

    pub(super) fn status(&self) -> Status {
        Status {
            is_paused: self.recorder.is_paused(),
            is_behind: self.pace.is_behind() && !self.recorder.is_paused(),
            is_redrawing: self.is_redrawing(),
            tempo_bpm: self.recorder.tempo_bpm,
            loudness: self.metering.as_ref().map(Metering::latest),
            fault: None,
        }
    }
}
