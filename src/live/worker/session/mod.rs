//! The analysis from one restart to the next: its tracks, and the plan that they all run.
//!
//! This file records. [`live`] follows the newest sound, [`recorded`] measures what is kept, and
//! [`status`] tells the editor.

mod live;
mod recorded;
mod status;

use std::ops::Range;

use super::before::BeforePass;
use super::context::Context;
use super::links::LinkedAudio;
use super::pace::{Pace, Throttle};
use super::recorder::{MARGIN_S, Recorder};
use super::surveys::Comparisons;
use super::track::Track;
use crate::audio::{Format, Packet};
use crate::link::TrackId;
use crate::live::messages::feed::{Command, Files};
use crate::live::messages::request::MAX_HISTORY_S;
use crate::live::planner::Plan;
use crate::live::{Latest, Measure, Overview, Request};
use crate::recording::{MemoryBudget, Recording, TimeBase};

pub(crate) struct Session {
    /// Of our own audio, which sets the time.
    pub(super) format: Format,
    pub(super) files: Files,
    budget: MemoryBudget,
    recorder: Recorder,
    /// Our own comes first.
    tracks: Vec<Track>,
    plan: Option<Plan>,
    comparisons: Comparisons,
    pace: Pace,
    /// As heard.
    reset_at: u64,
    frozen_at: Option<u64>,
    /// The live run was held back on purpose, so its next jump is no sign of a slow machine.
    was_held: bool,
    /// When audio last came, on the worker's clock. `None` if that was in this turn.
    audio_came_s: Option<f64>,
    overview: (Throttle, Latest<Overview>),
}

impl Session {
    pub(super) fn new(
        format: Format,
        files: Files,
        budget: MemoryBudget,
        before: Option<BeforePass>,
    ) -> Self {
        let (recorder, tracks, plan, reset_at, frozen_at, was_held, audio_came_s, overview) =
            Default::default();
        let pace = Pace::new();
        let mut session = Self {
            format,
            files,
            budget,
            recorder,
            tracks,
            plan,
            comparisons: Comparisons::with(before),
            pace,
            reset_at,
            frozen_at,
            was_held,
            audio_came_s,
            overview,
        };
        session.admit(TrackId::OWN, format);
        session
    }

    pub(super) fn into_before(self) -> Option<BeforePass> {
        self.comparisons.before
    }

    fn track(&self, id: TrackId) -> Option<&Track> {
        self.tracks.iter().find(|track| track.id == id)
    }

    pub(super) fn own(&self) -> &Recording {
        &self.tracks[0].recording
    }

    pub(super) fn recording(&self, id: TrackId) -> Option<&Recording> {
        self.track(id).map(|track| &track.recording)
    }

    pub(super) fn before(&self) -> Option<&BeforePass> {
        self.comparisons.before.as_ref()
    }

    /// There is no playhead while the transport is stopped.
    pub(super) fn playhead_and_loop_s(&self) -> (Option<f64>, Option<Range<f64>>) {
        let clock = &self.recorder.song;
        (clock.playhead_s.filter(|_| clock.is_playing()), clock.loop_s())
    }

    fn has_song(&self) -> bool {
        !self.own()[TimeBase::Song].extent().is_empty()
    }

    /// Until the next editor opens. After a fault, nothing is trusted but the recordings.
    pub(crate) fn park(&mut self, has_failed: bool) {
        self.recorder.interrupt();
        (self.comparisons, self.frozen_at) =
            (Comparisons::with(self.comparisons.before.take()), None);
        self.pace = Pace::new();
        for track in &mut self.tracks {
            track.park();
            if has_failed {
                track.surveys.clear();
                self.plan = None;
            }
        }
    }

    pub(super) fn obey(&mut self, command: Command, request: &Request) {
        match command {
            Command::KeepBefore(key) => self.comparisons.set_before(BeforePass::keep(
                key,
                &self.tracks,
                request,
                self.measured(request),
            )),
            Command::Reset => self.reset_at = self.recorder.now(),
            Command::ForgetSong => {
                self.recorder.song.forget();
                self.tracks.iter_mut().for_each(|track| track.recording.forget_song());
            }
        }
    }

    /// Makes the tracks and their measures those that are asked for.
    pub(super) fn update(&mut self, context: Context) {
        let request = context.request;
        for unlinked in self.tracks.extract_if(1.., |track| request.track(track.id).is_none()) {
            self.comparisons.forget(unlinked.id);
        }
        for (id, file) in self.files.clone().iter() {
            if request.track(*id).is_some()
                && file.format().sample_rate_hz == self.format.sample_rate_hz
                && self.track(*id).is_none()
            {
                self.admit(*id, file.format());
            }
        }
        self.was_held |= self.frozen_at.is_some();
        self.frozen_at = request.frozen.then(|| self.frozen_at.unwrap_or(self.recorder.now()));

        let shown_until = self.shown_until();
        self.tracks.iter_mut().for_each(|track| track.update(context, shown_until));
    }

    /// Takes a packet of our own, and what the linked tracks played with it.
    pub(super) fn record(&mut self, own: &Packet, links: &LinkedAudio, context: Context) {
        let request = context.request;
        let mut is_silent = own.is_silent();
        for id in request.tracks.iter().map(|track| track.id) {
            let Some(beside) = links.beside(id).filter(|beside| beside.has_audio) else { continue };
            if self.admit(id, beside.packet.header.format) {
                self.update(context);
            }
            is_silent = is_silent
                && (!request.wants_of(id, Measure::Spectrogram) || beside.packet.is_silent());
        }
        let lag_samples =
            self.plan.as_ref().map_or(0, |it| it.spectrogram.layout.lookahead_samples);
        let step = self.recorder.record(
            &own.header,
            is_silent,
            request,
            self.format.seconds(lag_samples as u64),
        );
        self.comparisons.before.iter_mut().for_each(|before| before.note_played(&step));
        for track in &mut self.tracks {
            match links.beside(track.id) {
                _ if track.id == TrackId::OWN => track.record(&step, own, false),
                Some(beside) if beside.has_audio => {
                    track.record(&step, &beside.packet, beside.is_cut)
                }
                beside => track.recording.skip(&step, beside.is_some_and(|beside| beside.is_lost)),
            }
        }
        self.audio_came_s = None;
    }

    /// A track starts with its first audio, and again when its format changes. Returns true if so.
    fn admit(&mut self, id: TrackId, format: Format) -> bool {
        if self.track(id).is_some_and(|track| track.recording.format() == format) {
            return false;
        }
        self.tracks.retain(|old| old.id != id);
        self.comparisons.forget(id);
        let file = self.files.iter().find(|(of, file)| *of == id && file.format() == format);
        let recording =
            Recording::new(format, file.map(|(_, file)| file.clone()), self.budget.clone());
        self.tracks.push(Track::new(id, recording));
        true
    }

    /// Lets old audio go, and tells the surveys of all that has changed.
    pub(super) fn finish_recording(&mut self, context: Context) {
        self.audio_came_s.get_or_insert_with(context.clock);
        self.comparisons.tidy_before(context.request);
        let (has_song, in_use) = (self.has_song(), self.heard_in_use(context.request));
        for Track { id, recording, surveys, .. } in &mut self.tracks {
            recording.tidy(has_song, &in_use);
            for (base, changes) in recording.take_changes() {
                for frames in changes {
                    surveys
                        .values_mut()
                        .for_each(|survey| survey.invalidate(recording, base, &frames));
                    self.comparisons.invalidate(*id, recording, base, &frames);
                }
            }
        }
    }

    /// What the user is looking at stays, however old it gets.
    fn heard_in_use(&self, request: &Request) -> Vec<Range<u64>> {
        let stretches = request.viewport.map(|it| it.stretch).into_iter().chain(request.selection);
        let heard =
            stretches.filter(|it| it.base == TimeBase::Heard).map(|it| it.frames(self.format));
        let frozen =
            self.frozen_at.map(|at| at.saturating_sub(self.format.samples(MAX_HISTORY_S))..at);
        let margin = self.format.samples(MARGIN_S);
        heard.chain(frozen).map(|it| it.start.saturating_sub(margin)..it.end + margin).collect()
    }
}
