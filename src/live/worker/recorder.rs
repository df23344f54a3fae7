//! Decides which packets enter picture time, and marks seams and beats.

use std::collections::VecDeque;

use super::beats::BeatFinder;
use super::history::{History, MARGIN_S};
use crate::link::{Format, PACKET_FRAMES, Packet};
use crate::live::{Event, Request};

/// −90 dBFS, just above the dither of 16-bit audio.
const SILENCE: f32 = 3.2e-5;
/// Shorter rests belong to the music.
const SILENCE_BEFORE_PAUSE_S: f64 = 0.4;
/// More beats and gaps than a screen can hold.
const MAX_MARKS: usize = 2048;

#[derive(Clone, Copy)]
struct Pause {
    position: u64,
    began_in_silence: bool,
}

pub(super) struct Recorder {
    pub(super) history: History,
    /// Gaps and beats that the editor has yet to get.
    pub(super) marks: VecDeque<Event>,
    pub(super) tempo_bpm: Option<f64>,
    pause: Option<Pause>,
    silent_frames: u64,
    beats: BeatFinder,
}

impl Recorder {
    pub(super) fn new(format: Format) -> Self {
        Self {
            history: History::new(format),
            marks: VecDeque::new(),
            tempo_bpm: None,
            pause: None,
            silent_frames: 0,
            beats: BeatFinder::default(),
        }
    }

    pub(super) fn is_paused(&self) -> bool {
        self.pause.is_some()
    }

    /// The present in picture time.
    pub(super) fn now(&self) -> u64 {
        self.pause.map_or(self.history.end(), |pause| pause.position)
    }

    pub(super) fn pause(&mut self) {
        let pause = Pause { position: self.now(), began_in_silence: self.silent_frames > 0 };
        self.pause.get_or_insert(pause);
    }

    /// `delay_s` is how much more audio the picture needs before it shows the last sound.
    pub(super) fn record(&mut self, packet: &Packet, request: &Request, delay_s: f64) {
        let format = self.history.format();
        let mut samples = packet.planes().iter().flatten();
        let is_silent = !samples.any(|sample| sample.abs() > SILENCE);
        let is_long_silence =
            is_silent && format.seconds(self.silent_frames) > SILENCE_BEFORE_PAUSE_S + delay_s;

        if request.frozen
            || (request.pause_on_stop && !packet.header.transport.is_playing)
            || (request.pause_on_silence && is_long_silence)
        {
            self.pause();
            // A setting chosen during the pause may need to look past it.
            if self.history.end() < self.now() + format.samples(MARGIN_S) {
                self.history.append(packet);
            }
        } else {
            self.close_seam(packet);
            self.find_beat(packet);
            self.history.append(packet);
        }
        self.silent_frames = if is_silent { self.silent_frames + PACKET_FRAMES as u64 } else { 0 };
        self.tempo_bpm = packet.header.transport.meter.map(|meter| meter.tempo_bpm);
    }

    fn close_seam(&mut self, packet: &Packet) {
        let format = self.history.format();
        let lost_s = match self.pause.take() {
            Some(pause) => {
                self.history.truncate(pause.position);
                // From silence to silence there is no cut, and a fade would blunt an attack.
                if !pause.began_in_silence || self.silent_frames == 0 {
                    self.history.soften_seam();
                }
                None
            }
            None if packet.header.lost_frames > 0 => {
                self.history.soften_seam();
                Some(format.seconds(packet.header.lost_frames))
            }
            None => return,
        };
        self.mark(Event::Gap { time_s: format.seconds(self.now()), lost_s });
    }

    fn find_beat(&mut self, packet: &Packet) {
        let start_s = packet.header.format.seconds(self.now());
        let length_s = packet.header.format.seconds(PACKET_FRAMES as u64);
        if let Some((time_s, starts_bar)) =
            self.beats.find(&packet.header.transport, start_s, length_s)
        {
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
