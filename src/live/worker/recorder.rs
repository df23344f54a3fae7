//! Decides which packets enter display time, and marks seams and beats.

use std::collections::VecDeque;

use super::beats::BeatFinder;
use super::history::MARGIN_S;
use crate::audio::{Header, PACKET_FRAMES};
use crate::live::{Event, Request};

/// Shorter rests belong to the music.
const SILENCE_BEFORE_PAUSE_S: f64 = 0.4;
/// More beats and gaps than a screen can hold.
const MAX_MARKS: usize = 2048;

#[derive(Clone, Copy)]
struct Pause {
    position: u64,
    began_in_silence: bool,
}

/// What every track's history does with its next packet, so that all keep the same times.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    /// Audio from here on is forgotten first.
    pub(super) cut_at: Option<u64>,
    pub(super) is_seam: bool,
    pub(super) is_kept: bool,
}

/// The clock of the display: it stands still during a pause, for all tracks alike.
#[derive(Default)]
pub(super) struct Recorder {
    /// The position after the newest frame that was kept.
    pub(super) end: u64,
    /// Gaps and beats that the editor has yet to get.
    pub(super) marks: VecDeque<Event>,
    pub(super) tempo_bpm: Option<f64>,
    pause: Option<Pause>,
    silent_frames: u64,
    beats: BeatFinder,
}

impl Recorder {
    pub(super) fn is_paused(&self) -> bool {
        self.pause.is_some()
    }

    /// The present in display time.
    pub(super) fn now(&self) -> u64 {
        self.pause.map_or(self.end, |pause| pause.position)
    }

    pub(super) fn pause(&mut self) {
        let pause = Pause { position: self.now(), began_in_silence: self.silent_frames > 0 };
        self.pause.get_or_insert(pause);
    }

    /// `display_lag_s` is how much more audio the spectrogram needs before it shows the last sound.
    pub(super) fn record(
        &mut self,
        header: &Header,
        is_silent: bool,
        request: &Request,
        display_lag_s: f64,
    ) -> Step {
        let format = header.format;
        let is_long_silence = is_silent
            && format.seconds(self.silent_frames) > SILENCE_BEFORE_PAUSE_S + display_lag_s;

        let step = if request.frozen
            || (request.pause_on_stop && !header.transport.is_playing)
            || (request.pause_on_silence && is_long_silence)
        {
            self.pause();
            // A setting chosen during the pause may need to look past it.
            Step { is_kept: self.end < self.now() + format.samples(MARGIN_S), ..Step::default() }
        } else {
            let step = self.close_seam(header);
            self.find_beat(header);
            step
        };
        self.end += if step.is_kept { PACKET_FRAMES as u64 } else { 0 };
        self.silent_frames = if is_silent { self.silent_frames + PACKET_FRAMES as u64 } else { 0 };
        self.tempo_bpm = header.transport.musical_time.map(|musical_time| musical_time.tempo_bpm);
        step
    }

    fn close_seam(&mut self, header: &Header) -> Step {
        let mut step = Step { cut_at: None, is_seam: header.lost_frames > 0, is_kept: true };
        let lost_s = match self.pause.take() {
            Some(pause) => {
                (self.end, step.cut_at) = (pause.position, Some(pause.position));
                // From silence to silence there is no cut, and a fade would blunt an attack.
                step.is_seam = !pause.began_in_silence || self.silent_frames == 0;
                None
            }
            None if step.is_seam => Some(header.format.seconds(header.lost_frames)),
            None => return step,
        };
        self.mark(Event::Gap { time_s: header.format.seconds(self.end), lost_s });
        step
    }

    fn find_beat(&mut self, header: &Header) {
        let start_s = header.format.seconds(self.now());
        let length_s = header.format.seconds(PACKET_FRAMES as u64);
        if let Some((time_s, starts_bar)) = self.beats.find(&header.transport, start_s, length_s) {
            self.mark(Event::Beat { time_s, starts_bar });
        }
    }

    fn mark(&mut self, event: Event) {
        if self.marks.len() == MAX_MARKS {
            self.marks.pop_front();
        }
        self.marks.push_back(event);
    }
}
