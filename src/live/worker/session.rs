//! The analysis from one restart to the next: its tracks, and the plan that they all run.

use super::budget::MemoryBudget;
use super::context::Context;
use super::history::AudioHistory;
use super::links::LinkedAudio;
use super::masking::{LiveMasking, MaskingKey};
use super::measures::{Measurer, Output, Turn};
use super::pace::Pace;
use super::recorder::{Recorder, Step};
use super::track::Track;
use crate::audio::{Format, Packet};
use crate::link::TrackId;
use crate::live::messages::request::MAX_HISTORY_S;
use crate::live::planner::{Plan, PlanRequest};
use crate::live::{Measure, Request, Status};

const NO_MEMORY: &str = "does not fit in memory: shorten the history, or link fewer tracks";

pub(super) struct Session {
    /// Of our own audio, which sets the time.
    pub(super) format: Format,
    recorder: Recorder,
    /// In the order of their first audio, so our own comes first.
    tracks: Vec<Track>,
    budget: MemoryBudget,
    /// Those that send audio and could not be added.
    without_memory: Vec<TrackId>,
    plan: Option<Plan>,
    masking: LiveMasking,
    pace: Pace,
}

/// The first comes last, so that the display moves on only when all its tracks are there.
fn measurers(
    tracks: &mut [Track],
) -> impl Iterator<Item = (TrackId, &AudioHistory, &mut Box<dyn Measurer>)> {
    tracks.iter_mut().rev().flat_map(|Track { id, history, measures, .. }| {
        measures.values_mut().rev().map(|measurer| (*id, &*history, measurer))
    })
}

impl Session {
    pub(super) fn new(format: Format, budget: MemoryBudget) -> Self {
        let (recorder, tracks, without_memory, plan, masking) = Default::default();
        Self { format, recorder, tracks, budget, without_memory, plan, masking, pace: Pace::new() }
    }

    fn track(&self, id: TrackId) -> Option<&Track> {
        self.tracks.iter().find(|track| track.id == id)
    }

    pub(super) fn history(&self, id: TrackId) -> Option<&AudioHistory> {
        self.track(id).map(|track| &track.history)
    }

    fn measurers(&self) -> impl Iterator<Item = &Box<dyn Measurer>> {
        self.tracks.iter().flat_map(|track| track.measures.values())
    }

    /// How many streams of columns there are. Never 0.
    pub(super) fn sharers(&self) -> usize {
        self.measurers().filter_map(|measurer| measurer.shown_until()).count().max(1)
    }

    fn shown_until(&self) -> u64 {
        self.measurers().find_map(|measurer| measurer.shown_until()).unwrap_or(self.recorder.now())
    }

    fn turn<'a>(&self, context: Context<'a>) -> Turn<'a> {
        Turn {
            now: self.recorder.now(),
            shown_until: self.shown_until(),
            shown_samples: self.format.samples(context.request.history_s.min(MAX_HISTORY_S)),
            is_paused: self.recorder.is_paused(),
            sharers: self.sharers(),
            clock: context.clock,
        }
    }

    pub(super) fn update(&mut self, context: Context) {
        let shown_until = self.shown_until();
        self.tracks.retain_mut(|track| track.update(context, shown_until));
        if context.request.frozen {
            self.recorder.pause();
        }
    }

    /// Takes a packet of our own, and what the linked tracks played with it.
    pub(super) fn record(&mut self, own: &Packet, links: &LinkedAudio, context: Context) {
        let linked = || links.beside().map(|(id, beside)| (id, &beside.packet, beside.is_cut));
        let packets = || [(TrackId::OWN, own, false)].into_iter().chain(linked());
        self.without_memory.clear();
        let mut is_silent = true;
        for (id, packet, _) in packets() {
            self.admit(id, packet.header.format, context);
            let is_shown = context.request.wants_of(id, Measure::Spectrogram);
            is_silent = is_silent && (!is_shown || packet.is_silent());
        }
        let lag_samples =
            self.plan.as_ref().map_or(0, |it| it.spectrogram.layout.lookahead_samples);
        let lag_s = self.format.seconds(lag_samples as u64);
        let step = self.recorder.record(&own.header, is_silent, context.request, lag_s);
        for (id, packet, is_cut) in packets() {
            if let Some(track) = self.tracks.iter_mut().find(|track| track.id == id) {
                track.record(Step { is_seam: step.is_seam || is_cut, ..step }, packet);
            }
        }
    }

    /// A track starts with its first audio, and again when its format changes.
    fn admit(&mut self, id: TrackId, format: Format, context: Context) {
        if self.history(id).is_some_and(|history| history.format() == format) {
            return;
        }
        self.tracks.retain(|old| old.id != id);
        // Other instances' links must not keep this one from showing its own track.
        let reservation = (id != TrackId::OWN).then(|| self.budget.reservation());
        let mut track = Track::new(id, format, self.recorder.end, reservation);
        if track.update(context, self.shown_until()) {
            self.tracks.push(track);
        } else {
            self.without_memory.push(id);
        }
    }

    /// The plan that should be built now. One is tried out at a time, so that a moving control
    /// gives a run of spectrograms and not only the last.
    pub(super) fn wanted_plan(&self, request: &Request) -> Option<PlanRequest> {
        let wanted = PlanRequest::new(request, self.format, self.pace.slowdown());
        let must_wait = |plan: &Plan| {
            plan.request == wanted || self.measurers().any(|measurer| measurer.is_behind(plan))
        };
        (!self.plan.as_ref().is_some_and(must_wait)).then_some(wanted)
    }

    pub(super) fn adopt(&mut self, plan: Plan) {
        if plan.request.key.format == self.format {
            // All masking spectra are alike, so keeping the first spares a redraw.
            let masking = self.plan.take().and_then(|old| old.masking).or(plan.masking);
            self.plan = Some(Plan { masking, ..plan });
        }
    }

    /// Sends marks, and all that is live. Returns true if it has not reached the present.
    pub(super) fn run_live(&mut self, context: Context) -> bool {
        let mailbox = context.mailbox;
        self.recorder.marks.drain(..).for_each(|mark| mailbox.send(mark));
        let (turn, masking) = (self.turn(context), &mut self.masking);
        let (mut is_late, mut busy_s, mut read_samples) = (false, 0.0, 0);
        for (track, history, measurer) in measurers(&mut self.tracks) {
            let work = measurer.run_live(history, turn, &mut Output { track, mailbox, masking });
            if work.has_skipped {
                self.pace.note_skip();
            }
            (is_late, busy_s) = (is_late || work.is_late, busy_s + work.busy_s);
            // All read the same stretch of time.
            read_samples = read_samples.max(work.read_samples);
        }
        self.pace.note_work(busy_s, self.format.seconds(read_samples));
        is_late
    }

    /// Moves one measure towards the newest plan. Returns true if there was one.
    pub(super) fn run_next(&mut self, context: Context) -> bool {
        let (turn, Some(plan)) = (self.turn(context), &self.plan) else { return false };
        let behind = measurers(&mut self.tracks).find(|(.., measurer)| measurer.is_behind(plan));
        let Some((_, history, measurer)) = behind else { return false };
        measurer.move_to(plan, history, turn);
        true
    }

    /// Sends some of the newest past that is out of date in any track. Returns true if there was any.
    pub(super) fn run_redraw(&mut self, context: Context) -> bool {
        let turn = self.turn(context);
        let due = measurers(&mut self.tracks).filter_map(|(track, history, measurer)| {
            Some((measurer.next_redraw(history, turn)?, track, history, measurer))
        });
        let Some((_, track, history, measurer)) = due.max_by_key(|(end, ..)| *end) else {
            return false;
        };
        let (mailbox, masking) = (context.mailbox, &mut self.masking);
        measurer.run_redraw(history, turn, &mut Output { track, mailbox, masking });
        true
    }

    /// Runs the masking model for a while. Returns true if it has more to do.
    pub(super) fn run_masking(&mut self, context: Context) -> bool {
        let Turn { shown_until, shown_samples, is_paused, .. } = self.turn(context);
        let shown = shown_until.saturating_sub(shown_samples)..shown_until;
        let channels = |id| self.history(id).map_or(2, |history| history.format().channels);
        self.masking.update(context.request, MaskingKey::new(context.request, channels), shown);
        // A track that is missing would count as silent.
        !self.is_masking_pending() && self.masking.run(is_paused, context)
    }

    fn is_masking_pending(&self) -> bool {
        let plan = self.plan.as_ref().filter(|plan| plan.masking.is_some());
        let mut spectra =
            self.tracks.iter().filter_map(|track| track.measures.get(&Measure::Masking));
        spectra.any(|it| it.is_stale() || plan.is_none_or(|plan| it.is_behind(plan)))
    }

    pub(super) fn status(&self, request: &Request, links: &LinkedAudio) -> Status {
        let of_track = |id| {
            let mut status = self.track(id).map(Track::status).unwrap_or_default();
            let no_memory = self.without_memory.contains(&id).then(|| NO_MEMORY.to_owned());
            status.fault = no_memory.or_else(|| links.fault(id, self.format, request.history_s));
            (id, status)
        };
        Status {
            is_paused: self.recorder.is_paused(),
            is_behind: self.pace.is_behind() && !self.recorder.is_paused(),
            is_redrawing: self.measurers().any(|measurer| measurer.is_stale()),
            is_masking_pending: self.is_masking_pending(),
            tempo_bpm: self.recorder.tempo_bpm,
            fault: None,
            tracks: request.tracks.iter().map(|track| of_track(track.id)).collect(),
        }
    }
}
