//! The measures of the newest sound: their plan, their live results, and their redrawn past.

use super::Session;
use crate::link::TrackId;
use crate::live::messages::request::MAX_HISTORY_S;
use crate::live::planner::{Plan, PlanRequest};
use crate::live::worker::context::Context;
use crate::live::worker::measures::{Measurer, Output, Turn};
use crate::live::worker::track::Track;
use crate::live::{Columns, Measure, Request};
use crate::recording::{TimeBase, Timeline};

/// A take that has not lasted so long is not worth moving the live run for.
const MIN_TAKE_S: f64 = 0.2;

/// The first comes last, so that the display moves on only when all its tracks are there.
fn measurers(
    tracks: &mut [Track],
) -> impl Iterator<Item = (TrackId, &Timeline, &mut Box<dyn Measurer>)> {
    tracks.iter_mut().rev().flat_map(|Track { id, recording, measures, .. }| {
        measures.values_mut().rev().map(|measurer| (*id, &recording[TimeBase::Heard], measurer))
    })
}

impl Session {
    pub(super) fn measurers(&self) -> impl Iterator<Item = &Box<dyn Measurer>> {
        self.tracks.iter().flat_map(|track| track.measures.values())
    }

    /// How many streams of columns there are. Never 0.
    pub(crate) fn sharers(&self) -> usize {
        self.measurers().filter_map(|measurer| measurer.shown_until()).count().max(1)
    }

    /// The present of the live display.
    pub(super) fn shown_now(&self) -> u64 {
        self.frozen_at.unwrap_or(self.recorder.now())
    }

    pub(super) fn shown_until(&self) -> u64 {
        self.measurers().find_map(|measurer| measurer.shown_until()).unwrap_or(self.shown_now())
    }

    pub(super) fn is_paused(&self) -> bool {
        self.frozen_at.is_some() || self.recorder.is_paused()
    }

    /// The next turn may find the live run far behind, through no fault of the machine's.
    pub(crate) fn hold(&mut self) {
        self.was_held = true;
    }

    fn turn<'a>(&self, context: Context<'a>) -> Turn<'a> {
        let measured_offset = match self.measured(context.request).stretch.base {
            TimeBase::Heard => Some(0),
            TimeBase::Song => self.own().take_in_song().and_then(|(start, offset)| {
                (start + self.format.samples(MIN_TAKE_S) < self.recorder.now()).then_some(offset)
            }),
        };
        Turn {
            now: self.shown_now(),
            shown_until: self.shown_until(),
            shown_samples: self.format.samples(context.request.history_s.min(MAX_HISTORY_S)),
            is_paused: self.is_paused(),
            sharers: self.sharers(),
            measured_offset: measured_offset.filter(|_| context.request.wants(Measure::Average)),
            clock: context.clock,
        }
    }

    /// The plan that should be built now. One is tried out at a time, so that a moving control
    /// gives a run of spectrograms and not only the last.
    pub(crate) fn wanted_plan(&self, request: &Request) -> Option<PlanRequest> {
        let wanted = PlanRequest::new(request, self.format, self.pace.slowdown());
        let must_wait = |plan: &Plan| {
            plan.request == wanted || self.measurers().any(|measurer| measurer.is_behind(plan))
        };
        (!self.plan.as_ref().is_some_and(must_wait)).then_some(wanted)
    }

    pub(crate) fn plan(&self) -> Option<&Plan> {
        self.plan.as_ref()
    }

    pub(crate) fn adopt(&mut self, plan: Plan) {
        if plan.request.key.format == self.format {
            self.plan = Some(plan);
        }
    }

    /// Sends marks, and all that is live. Returns true if it has not reached the present.
    pub(crate) fn run_live(&mut self, context: Context) -> bool {
        let (mailbox, turn) = (context.mailbox, self.turn(context));
        self.recorder.take_marks().for_each(|mark| mailbox.send(mark));
        let (mut is_late, mut has_skipped, mut busy_s, mut read_samples) = (false, false, 0.0, 0);
        let (scope, tracks, _) = self.scope(context);
        for Track { id, recording, measures, surveys, .. } in tracks.iter_mut().rev() {
            let offer = &mut |columns: &Columns, shift| {
                surveys
                    .values_mut()
                    .for_each(|survey| survey.offer(columns, shift, recording, &scope));
            };
            for measurer in measures.values_mut().rev() {
                let work = measurer.run_live(
                    &recording[TimeBase::Heard],
                    turn,
                    &mut Output { track: *id, mailbox, offer },
                );
                (is_late, has_skipped) = (is_late || work.is_late, has_skipped || work.has_skipped);
                busy_s += work.busy_s;
                // All read the same stretch of time.
                read_samples = read_samples.max(work.read_samples);
            }
        }
        if has_skipped && !self.was_held {
            self.pace.note_skip();
        }
        self.was_held &= is_late;
        self.pace.note_work(busy_s, self.format.seconds(read_samples));
        is_late
    }

    /// Moves one measure towards the newest plan, or else into step with the average. Returns true
    /// if there was one.
    pub(crate) fn run_next(&mut self, context: Context) -> bool {
        let (turn, Some(plan)) = (self.turn(context), &self.plan) else { return false };
        let behind = measurers(&mut self.tracks).find(|(.., measurer)| measurer.is_behind(plan));
        if let Some((_, heard, measurer)) = behind {
            measurer.move_to(plan, heard, turn);
            return true;
        }
        measurers(&mut self.tracks).any(|(_, heard, measurer)| measurer.realign(heard, turn))
    }

    /// Sends some of the newest past that is out of date in any track. Returns true if there was any.
    pub(crate) fn run_redraw(&mut self, context: Context) -> bool {
        let turn = self.turn(context);
        let due = measurers(&mut self.tracks).filter_map(|(track, heard, measurer)| {
            Some((measurer.next_redraw(heard, turn)?, track, heard, measurer))
        });
        let Some((_, track, heard, measurer)) = due.max_by_key(|(end, ..)| *end) else {
            return false;
        };
        measurer.run_redraw(
            heard,
            turn,
            &mut Output { track, mailbox: context.mailbox, offer: &mut |_, _| () },
        );
        true
    }
}
