//! One picture, from a restart to the next: its sources of audio, and the plan that they all run.

use std::sync::Arc;

use super::column_measure::{ColumnMeasure, Purpose, Turn};
use super::history::AudioHistory;
use super::links::LinkedAudio;
use super::metering::{MeterSetup, Metering};
use super::pace::{Clock, Pace};
use super::recorder::{Recorder, Step};
use super::track::Track;
use crate::audio::{Format, Packet};
use crate::link::TrackId;
use crate::live::messages::feed::Mailbox;
use crate::live::messages::request::MAX_HISTORY_S;
use crate::live::planner::{Plan, PlanRequest};
use crate::live::{MemoryBudget, Request, Status};

pub(super) struct Session {
    recorder: Recorder,
    metering: Option<Metering>,
    /// Our own comes first.
    tracks: Vec<Track>,
    budget: MemoryBudget,
    /// The linked tracks that send audio and have no source.
    without_memory: Vec<TrackId>,
    plans: Plans,
    pace: Pace,
}

#[derive(Default)]
struct Plans {
    spectrogram: Option<Arc<Plan>>,
    /// The first that came. All are alike.
    masking_plan: Option<Arc<Plan>>,
}

impl Plans {
    /// The plan to which `analysis` has yet to move.
    fn ahead_of(&self, analysis: &ColumnMeasure) -> Option<&Arc<Plan>> {
        let plan = match analysis.purpose {
            Purpose::Spectrogram(_) => &self.spectrogram,
            Purpose::Masking(_) => &self.masking_plan,
        };
        plan.as_ref().filter(|plan| !analysis.runs(plan))
    }
}

/// Our own come last, so that the picture moves on only when all its tracks are there.
fn analyses(tracks: &mut [Track]) -> impl Iterator<Item = (&AudioHistory, &mut ColumnMeasure)> {
    tracks.iter_mut().rev().flat_map(|Track { history, analyses, .. }| {
        analyses.iter_mut().rev().map(|analysis| (&*history, analysis))
    })
}

impl Session {
    pub(super) fn new(format: Format, request: &Request, budget: MemoryBudget) -> Self {
        let mut spectrogram = Self {
            recorder: Recorder::new(),
            metering: None,
            tracks: vec![Track::new(None, format, 0, None)],
            budget,
            without_memory: Vec::new(),
            plans: Plans::default(),
            pace: Pace::new(),
        };
        spectrogram.update(request);
        spectrogram
    }

    pub(super) fn format(&self) -> Format {
        self.own_history().format()
    }

    pub(super) fn own_history(&self) -> &AudioHistory {
        &self.tracks[0].history
    }

    pub(super) fn analysis_count(&self) -> usize {
        self.all_analyses().count()
    }

    fn all_analyses(&self) -> impl Iterator<Item = &ColumnMeasure> {
        self.tracks.iter().flat_map(|track| &track.analyses)
    }

    fn shown_until(&self) -> u64 {
        self.all_analyses().next().map_or(0, |own| own.shown_until)
    }

    fn turn<'a>(&self, mailbox: &'a Mailbox, clock: Clock<'a>) -> Turn<'a> {
        Turn {
            now: self.recorder.now(),
            is_paused: self.recorder.is_paused(),
            sharers: self.analysis_count(),
            mailbox,
            clock,
        }
    }

    pub(super) fn update(&mut self, request: &Request) {
        let shown_until = self.shown_until();
        self.tracks.retain(|track| track.track.is_none() || request.linked.contains(&track.track));
        self.tracks.retain_mut(|track| {
            let has_memory = track.update(request, shown_until);
            // The editor shows this as it does any fault of the worker's.
            assert!(
                has_memory || track.track.is_some(),
                "there is not enough memory for this history"
            );
            has_memory
        });
        if request.frozen {
            self.recorder.pause();
        }
    }

    pub(super) fn update_metering(&mut self, request: &Request, mailbox: &Mailbox) {
        let (chosen, stated) = (request.speakers, mailbox.stated_speakers());
        let setup = request.loudness_resets.map(|resets| MeterSetup { resets, chosen, stated });
        if self.metering.as_ref().map(|metering| &metering.setup) != setup.as_ref() {
            self.metering = setup.map(|setup| Metering::new(self.format(), setup));
        }
    }

    /// Takes a packet of our own, and what the linked tracks played with it.
    pub(super) fn record(&mut self, own: &Packet, links: &LinkedAudio, request: &Request) {
        self.metering.iter_mut().for_each(|metering| metering.push(own));
        self.without_memory.clear();
        for (id, beside) in links.beside() {
            let format = beside.packet.header.format;
            self.tracks.retain(|old| old.track != Some(id) || old.history.format() == format);
            if self.tracks.iter().all(|track| track.track != Some(id)) {
                let reservation = Some(self.budget.reservation());
                let mut track = Track::new(Some(id), format, self.recorder.end, reservation);
                if track.update(request, self.shown_until()) {
                    self.tracks.push(track);
                } else {
                    self.without_memory.push(id);
                }
            }
        }

        let mut shown = links.beside().filter(|_| request.shows_tracks);
        let is_silent = own.is_silent() && shown.all(|(_, beside)| beside.packet.is_silent());
        let display_lag_s = self.format().seconds(self.tracks[0].analyses[0].lookahead_samples());
        let step = self.recorder.record(&own.header, is_silent, request, display_lag_s);
        self.tracks[0].record(step, own);
        for (id, beside) in links.beside() {
            let track = self.tracks.iter_mut().find(|track| track.track == Some(id));
            let step = Step { is_seam: step.is_seam || beside.is_cut, ..step };
            track.into_iter().for_each(|track| track.record(step, &beside.packet));
        }
    }

    /// The plan that should be built now. One is tried out at a time, so that a moving control
    /// gives a run of pictures and not only the last.
    pub(super) fn wanted_plan(&self, request: &Request) -> Option<PlanRequest> {
        let plan_request = PlanRequest::new(request, self.format(), self.pace.slowdown());
        let is_met =
            self.plans.spectrogram.as_ref().is_some_and(|plan| plan.plan_request == plan_request);
        (!is_met && !self.is_swapping()).then_some(plan_request)
    }

    fn is_swapping(&self) -> bool {
        self.all_analyses().any(|analysis| self.plans.ahead_of(analysis).is_some())
    }

    pub(super) fn adopt(&mut self, mut plan: Plan) {
        if plan.plan_request.key.format == self.format() {
            self.plans.masking_plan = self.plans.masking_plan.take().or(plan.masking_plan.take());
            self.plans.spectrogram = Some(Arc::new(plan));
        }
    }

    /// Sends marks, live columns and peaks. Returns true if it has not reached the present.
    pub(super) fn run_live(&mut self, mailbox: &Mailbox, clock: Clock) -> bool {
        self.recorder.marks.drain(..).for_each(|mark| mailbox.send(mark));
        let turn = self.turn(mailbox, clock);
        let (mut is_late, mut busy_s, mut read_samples) = (false, 0.0, 0);
        for (history, analysis) in analyses(&mut self.tracks) {
            let work = analysis.run_live(history, turn);
            if work.has_skipped {
                self.pace.note_skip();
            }
            (is_late, busy_s) = (is_late || work.is_late, busy_s + work.busy_s);
            // All read the same stretch of time, so the last speaks for them.
            read_samples = work.read_samples;
        }
        self.pace.note_work(busy_s, self.format().seconds(read_samples));
        is_late
    }

    /// Moves one analysis towards the newest plan. Returns true if there was one.
    pub(super) fn run_next(&mut self, mailbox: &Mailbox, clock: Clock) -> bool {
        let turn = self.turn(mailbox, clock);
        let mut behind = analyses(&mut self.tracks).filter_map(|(history, analysis)| {
            Some((self.plans.ahead_of(analysis)?, history, analysis))
        });
        behind
            .next()
            .map(|(plan, history, analysis)| analysis.move_to(plan, history, turn))
            .is_some()
    }

    /// Sends some of the newest past that is out of date in any track. Returns true if there was any.
    pub(super) fn run_redraw(
        &mut self,
        request: &Request,
        mailbox: &Mailbox,
        clock: Clock,
    ) -> bool {
        let shown_samples = self.format().samples(request.history_s.min(MAX_HISTORY_S));
        let turn = self.turn(mailbox, clock);
        let due = analyses(&mut self.tracks).filter_map(|(history, analysis)| {
            analysis.plan_redraw(history, turn.is_paused, shown_samples);
            Some((analysis.next_redraw(history)?, history, analysis))
        });
        let newest = due.max_by_key(|(end, ..)| *end);
        newest.map(|(_, history, analysis)| analysis.run_redraw(history, turn)).is_some()
    }

    pub(super) fn memory_faults(&self) -> Vec<(TrackId, String)> {
        let fault = "does not fit in memory: shorten the history, or link fewer tracks";
        self.without_memory.iter().map(|&track| (track, fault.to_owned())).collect()
    }

    pub(super) fn status(&self) -> Status {
        let is_pending = |analysis: &ColumnMeasure| {
            let has_started =
                self.plans.masking_plan.as_ref().is_some_and(|plan| analysis.runs(plan));
            matches!(analysis.purpose, Purpose::Masking(_))
                && (!has_started || analysis.stale_until().is_some())
        };
        let channel_count = |track: &Track| (track.track, track.history.format().channels);
        Status {
            is_paused: self.recorder.is_paused(),
            is_behind: self.pace.is_behind() && !self.recorder.is_paused(),
            is_redrawing: self.all_analyses().any(|analysis| analysis.stale_until().is_some()),
            is_masking_pending: self.all_analyses().any(is_pending),
            tempo_bpm: self.recorder.tempo_bpm,
            loudness: self.metering.as_ref().map(Metering::latest),
            speakers: self.metering.as_ref().map(|metering| metering.speakers.clone()),
            channel_counts: self.tracks.iter().map(channel_count).collect(),
            ..Status::default()
        }
    }
}
