//! What the editor is told of a session.

use std::ops::Range;

use super::Session;
use crate::live::worker::context::Context;
use crate::live::worker::links::LinkedAudio;
use crate::live::{Latest, Overview, Status};
use crate::recording::{PerBase, TimeBase};

const NO_MEMORY: &str = "is not being recorded: the system has no memory left";
const OVERVIEW_EVERY_S: f64 = 1.0 / 30.0;

impl Session {
    pub(crate) fn status(&mut self, context: Context, links: &LinkedAudio) -> Status {
        let request = context.request;
        if self.overview.0.is_due((context.clock)(), OVERVIEW_EVERY_S) {
            let overview = self.overview();
            if *self.overview.1 != overview {
                self.overview.1 = Latest::new(overview);
            }
        }
        let of_track = |id| {
            let track = self.track(id);
            let mut status = track.map(|track| track.status()).unwrap_or_default();
            let no_memory = track.is_some_and(|it| it.lacks_memory).then(|| NO_MEMORY.to_owned());
            status.fault = no_memory.or_else(|| links.fault(id, self.format, request.history_s));
            (id, status)
        };
        let first_plan = self.plan.as_ref().filter(|_| self.shown_until() == 0);
        Status {
            is_paused: self.is_paused(),
            is_behind: self.pace.is_behind() && !self.is_paused(),
            is_redrawing: self.measurers().any(|measurer| measurer.is_stale()),
            is_masking_pending: self.comparisons.is_masking_pending(),
            comparison: self.comparisons.status(self.own(), self.measured(request)),
            tempo_bpm: self.recorder.tempo_bpm,
            measured: Some(self.measured(request)),
            overview: self.overview.1.clone(),
            first_layout: first_plan.map(|plan| Latest(plan.spectrogram.layout.clone())),
            fault: None,
            pointed_note: None,
            tracks: request.tracks.iter().map(|track| of_track(track.id)).collect(),
        }
    }

    fn overview(&mut self) -> Overview {
        let (format, now, beats) =
            (self.format, self.recorder.now(), self.recorder.song.beats(self.format));
        let seconds =
            |frames: &Range<u64>| format.seconds(frames.start)..format.seconds(frames.end);
        let (song, clock) = (&self.own()[TimeBase::Song], &self.recorder.song);
        let heard = self.own()[TimeBase::Heard].recorded().iter().filter(|it| it.start < now);
        let taken = song.recorded().iter().filter(|_| !song.is_file());
        Overview {
            recorded_s: PerBase {
                heard: heard.map(|it| seconds(&(it.start..it.end.min(now)))).collect(),
                song: song.recorded().iter().map(seconds).collect(),
            },
            is_file: song.is_file(),
            older_s: taken.flat_map(|it| clock.last_play.gaps(it)).map(|it| seconds(&it)).collect(),
            evicted_s: song.evicted().iter().map(seconds).collect(),
            playhead_s: clock.playhead_s,
            is_playing: clock.is_playing(),
            loop_s: clock.loop_s(),
            beats,
            used_bytes: self.budget.used_bytes(),
            limit_bytes: self.budget.limit_bytes(),
        }
    }
}
