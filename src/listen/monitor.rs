//! The audio thread's half.
//!
//! Nothing here allocates, frees, locks or waits. While nobody listens, a block costs one atomic
//! load and no sample is written.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::Fold;
use super::band::Solo;
use super::fade::{FADE_S, ease, step_fade};
use super::playback::Playback;
use super::switch::{LEASE, ListenTarget, Switch};

enum Voice {
    Band,
    Fold(Fold),
    Clip { number: u32, playback: Playback },
}

pub(crate) struct Monitor {
    switch: Arc<Switch>,
    sample_rate_hz: f64,
    is_offline: bool,
    /// Of the next block, while the transport plays.
    position_s: Option<f64>,
    /// What the input has been turned down by since it was recorded.
    clip_gain: f64,
    solo: Solo,
    voice: Option<Voice>,
    /// From 0, the input, to 1, the voice.
    fade: f64,
    /// A block that comes after this follows a break in the audio, so it has nothing to fade from.
    next_block_by: Duration,
}

impl Monitor {
    pub(super) fn new(switch: Arc<Switch>) -> Self {
        Self {
            switch,
            sample_rate_hz: 0.0,
            is_offline: false,
            position_s: None,
            clip_gain: 1.0,
            solo: Solo::new(),
            voice: None,
            fade: 0.0,
            next_block_by: Duration::ZERO,
        }
    }

    /// For each start of the audio. It ends any gesture at once. Nothing sounds before the first
    /// call. Give it the rate of the audio that is analysed, since a clip plays at no other.
    pub(crate) fn set_sample_rate(&mut self, sample_rate_hz: f64) {
        self.sample_rate_hz = sample_rate_hz;
        self.switch.end();
        self.cut();
    }

    /// In an offline render nothing sounds, not even the end of a fade.
    pub(crate) fn set_offline(&mut self, is_offline: bool) {
        if is_offline != self.is_offline {
            self.is_offline = is_offline;
            self.switch.is_offline.store(is_offline, Relaxed);
            self.switch.end();
            self.cut();
        }
    }

    /// Where the next block lies in the song, if that plays.
    pub(crate) fn set_position(&mut self, position_s: Option<f64>) {
        self.position_s = position_s;
    }

    /// For a player that turns its sound down after the taps.
    #[cfg(feature = "standalone")]
    pub(crate) fn set_clip_gain(&mut self, gain: f64) {
        self.clip_gain = gain;
    }

    /// Whether the output may differ from the input, so that the host must keep calling.
    pub(crate) fn is_sounding(&self) -> bool {
        self.voice.is_some()
    }

    /// Replaces the input with what is listened to, if anything is.
    pub(crate) fn process(&mut self, channels: &mut [&mut [f32]]) {
        let target = self.switch.target();
        if target.is_none() && self.voice.is_none() {
            return;
        }
        if self.is_offline || !(1.0..=1e7).contains(&self.sample_rate_hz) {
            return self.switch.end();
        }
        let frames = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let target = self.check_leases(target, frames);
        let fade_step = 1.0 / (FADE_S * self.sample_rate_hz);
        let song_frame = self.position_s.map(|it| (it * self.sample_rate_hz).round() as i64);
        if let Some(Voice::Clip { playback, .. }) = &mut self.voice {
            playback.follow(song_frame);
        }
        for frame in 0..frames {
            if self.voice.is_none() {
                let song_frame = song_frame.map(|first| first.saturating_add(frame as i64));
                self.voice = target.and_then(|target| self.voice_for(target, song_frame));
            }
            let Some(voice) = &mut self.voice else { break };
            let is_wanted = match (&*voice, target) {
                (Voice::Band, Some(ListenTarget::Band(band))) => {
                    self.solo.aim(band);
                    true
                }
                (Voice::Fold(fold), Some(ListenTarget::Fold(wanted))) => *fold == wanted,
                (Voice::Clip { number, .. }, Some(ListenTarget::Clip(wanted))) => *number == wanted,
                _ => false,
            };
            let rests = matches!(voice, Voice::Clip { playback, .. } if !playback.has_sound());
            step_fade(&mut self.fade, is_wanted && !rests, fade_step);
            if self.fade > 0.0 {
                let (share, count) = (ease(self.fade), channels.len());
                let folded = match voice {
                    Voice::Fold(fold) => fold.of(count, |index| finite(channels[index][frame])),
                    _ => 0.0,
                };
                for (index, channel) in channels.iter_mut().enumerate() {
                    let input = finite(channel[frame]);
                    let heard = match voice {
                        Voice::Band => self.solo.filter(index, input),
                        Voice::Fold(_) => folded * f64::from(index < 2),
                        Voice::Clip { playback, .. } => {
                            self.clip_gain * playback.sample(index, count)
                        }
                    };
                    channel[frame] = ((1.0 - share) * input + share * heard) as f32;
                }
            }
            match voice {
                _ if self.fade == 0.0 && !is_wanted => self.cut(),
                Voice::Band => self.solo.advance(),
                Voice::Fold(_) => (),
                Voice::Clip { playback, .. } => playback.advance(),
            }
        }
        match &self.voice {
            Some(Voice::Band) => self.solo.flush(channels.len()),
            Some(Voice::Clip { playback, .. }) => playback.end_block(),
            Some(Voice::Fold(_)) | None => (),
        }
    }

    fn check_leases(
        &mut self,
        target: Option<ListenTarget>,
        frames: usize,
    ) -> Option<ListenTarget> {
        let now = self.switch.now();
        let block_end = now + Duration::from_secs_f64(frames as f64 / self.sample_rate_hz);
        if now > std::mem::replace(&mut self.next_block_by, block_end + LEASE) {
            self.cut();
        }
        let has_run_out =
            self.switch.frames.has_run_out(now) || self.switch.blocks.has_run_out(now);
        if target.is_some() && has_run_out {
            self.switch.end();
            return None;
        }
        self.switch.blocks.renew(block_end);
        target
    }

    fn voice_for(&mut self, target: ListenTarget, song_frame: Option<i64>) -> Option<Voice> {
        match target {
            ListenTarget::Band(band) => {
                self.solo.start(band, self.sample_rate_hz);
                Some(Voice::Band)
            }
            ListenTarget::Fold(fold) => Some(Voice::Fold(fold)),
            ListenTarget::Clip(number) => {
                let clip = self.switch.next_clip.take();
                // At another rate it would play out of tune.
                let clip = clip.filter(|clip| clip.sample_rate_hz == self.sample_rate_hz);
                if clip.is_none() {
                    self.switch.end();
                }
                Some(Voice::Clip { number, playback: Playback::new(clip?, song_frame) })
            }
            ListenTarget::Wait => None,
        }
    }

    fn cut(&mut self) {
        (self.voice, self.fade) = (None, 0.0);
    }
}

/// Zero in place of NaN and of huge values, which would stay in a filter.
fn finite(sample: f32) -> f64 {
    if sample.abs() <= 1e9 { sample.into() } else { 0.0 }
}
