//! Decides where each packet goes, as heard and in the song, and marks seams, takes and beats.

use std::collections::{BTreeMap, VecDeque};

use super::beats::beat_in;
use super::song_clock::SongClock;
use crate::audio::{Format, Header, PACKET_FRAMES};
use crate::live::{Beat, Event, Request};
use crate::recording::{Joint, KEPT_S, Step};

/// Audio kept beyond a pause: a little more than the longest window.
pub(super) const MARGIN_S: f64 = 4.5;
/// Shorter rests belong to the music.
const SILENCE_BEFORE_PAUSE_S: f64 = 0.4;
/// More beats, takes and gaps than a screen can hold.
const MAX_MARKS: usize = 4096;

/// What went by at a place where heard time stood still.
#[derive(Clone, Copy)]
pub(super) enum Interruption {
    Silence { frames: u64 },
    Unknown,
}

#[derive(Clone, Copy)]
struct Pause {
    position: u64,
    so_far: Interruption,
}

/// The clock of what is heard: it stands still during a pause, for all tracks alike.
#[derive(Default)]
pub(super) struct Recorder {
    pub(super) song: SongClock,
    pub(super) tempo_bpm: Option<f64>,
    /// The end of the last packet that was heard and was not silent.
    pub(super) last_sound: u64,
    pub(super) interruptions: BTreeMap<u64, Interruption>,
    /// The position after the newest frame that was kept.
    end: u64,
    pause: Option<Pause>,
    silent_frames: u64,
    last_beat: Option<(f64, Beat)>,
    marks: VecDeque<Event>,
    /// How many of the newest the editor has yet to get.
    unsent_marks: usize,
}

impl Recorder {
    pub(super) fn is_paused(&self) -> bool {
        self.pause.is_some()
    }

    /// The present, as heard.
    pub(super) fn now(&self) -> u64 {
        self.pause.map_or(self.end, |pause| pause.position)
    }

    /// Audio will go by unseen, and the next editor knows nothing.
    pub(super) fn interrupt(&mut self) {
        self.song.interrupt();
        self.unsent_marks = self.marks.len();
    }

    /// `display_lag_s` is how much more audio the spectrogram needs before it shows the last sound.
    pub(super) fn record(
        &mut self,
        header: &Header,
        is_silent: bool,
        request: &Request,
        display_lag_s: f64,
    ) -> Step {
        let (format, is_stopped) = (header.format, !header.transport.is_playing);
        let (parts, lost) = self.song.place(header);
        let mut step = Step { heard_at: None, rewinds: false, lost, parts };
        let is_long_silence = is_silent
            && format.seconds(self.silent_frames) > SILENCE_BEFORE_PAUSE_S + display_lag_s;
        let pauses_on_silence =
            request.pause_on_silence || (request.pause_after_stop && is_stopped);

        if (request.pause_on_stop && is_stopped) || (pauses_on_silence && is_long_silence) {
            let so_far = Interruption::Silence { frames: 0 };
            let pause = self.pause.get_or_insert(Pause { position: self.end, so_far });
            match &mut pause.so_far {
                Interruption::Silence { frames } if is_silent => *frames += PACKET_FRAMES as u64,
                so_far => *so_far = Interruption::Unknown,
            }
            // A setting chosen during the pause may need to look past it.
            step.heard_at =
                (self.end < pause.position + format.samples(MARGIN_S)).then_some(self.end);
        } else {
            step.rewinds = self.close_seam(header, &step);
            step.heard_at = Some(self.end);
            self.mark_takes(&step, format);
            self.mark_beat(header);
            if !is_silent {
                self.last_sound = self.end + PACKET_FRAMES as u64;
            }
        }
        self.end += step.heard_at.map_or(0, |_| PACKET_FRAMES as u64);
        self.silent_frames = if is_silent { self.silent_frames + PACKET_FRAMES as u64 } else { 0 };
        self.tempo_bpm = header.transport.musical_time.map(|musical_time| musical_time.tempo_bpm);
        step
    }

    /// Returns whether a pause has ended.
    fn close_seam(&mut self, header: &Header, step: &Step) -> bool {
        let (format, pause) = (header.format, self.pause.take());
        let (interruption, lost_s) = match pause {
            Some(pause) => (pause.so_far, None),
            None if header.lost_frames > 0 => {
                (Interruption::Unknown, Some(format.seconds(header.lost_frames)))
            }
            None if self.end > 0 && step.parts[0].joint == Some(Joint::Dropout) => {
                (Interruption::Unknown, None)
            }
            None => return false,
        };
        self.end = pause.map_or(self.end, |pause| pause.position);
        self.interruptions =
            self.interruptions.split_off(&self.end.saturating_sub(format.samples(2.0 * KEPT_S)));
        self.interruptions.insert(self.end, interruption);
        self.mark(Event::Gap { time_s: format.seconds(self.end), lost_s });
        pause.is_some()
    }

    fn mark_takes(&mut self, step: &Step, format: Format) {
        for part in &step.parts {
            let is_jump = part.joint.is_some() && (!part.is_slip || part.song_at == Some(0));
            if is_jump || (step.rewinds && !part.frames.is_empty()) {
                let time_s = format.seconds(self.end + part.frames.start as u64);
                self.mark(Event::Take {
                    time_s,
                    song_s: part.song_at.map(|at| format.seconds(at)),
                });
            }
        }
    }

    fn mark_beat(&mut self, header: &Header) {
        let [start_s, length_s] =
            [self.end, PACKET_FRAMES as u64].map(|it| header.format.seconds(it));
        if let Some((time_s, beat)) = beat_in(&header.transport, start_s, length_s)
            && self.last_beat.is_none_or(|(last_s, last)| {
                time_s - last_s > Beat::MIN_APART_S || beat.bar != last.bar
            })
        {
            self.last_beat = Some((time_s, beat));
            self.mark(Event::Beat { time_s, beat });
        }
    }

    fn mark(&mut self, event: Event) {
        if self.marks.len() == MAX_MARKS {
            self.marks.pop_front();
        }
        self.marks.push_back(event);
        self.unsent_marks = self.marks.len().min(self.unsent_marks + 1);
    }

    pub(super) fn take_marks(&mut self) -> impl Iterator<Item = Event> {
        self.marks.range(self.marks.len() - std::mem::take(&mut self.unsent_marks)..).cloned()
    }
}
