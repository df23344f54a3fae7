//! The place in a clip that is playing, on the audio thread.

use std::sync::Arc;

use super::Clip;
use super::fade::{SPLICE_S, ease};
use crate::audio::SLACK_FRAMES;

pub(super) struct Playback {
    clip: Arc<Clip>,
    frame: i64,
    /// Whether the song moves, for a clip that follows it.
    is_running: bool,
    /// Where it would be without the last jump, and the share of that which is still heard.
    before_jump: (i64, f64),
}

impl Playback {
    /// `song_frame` is `None` while the transport is stopped.
    pub(super) fn new(clip: Arc<Clip>, song_frame: Option<i64>) -> Self {
        let mut playback = Self { clip, frame: 0, is_running: true, before_jump: (0, 0.0) };
        playback.follow(song_frame);
        playback.before_jump = (0, 0.0);
        playback
    }

    /// Call it at the start of each block.
    pub(super) fn follow(&mut self, song_frame: Option<i64>) {
        if !self.clip.follows_song {
            return;
        }
        self.is_running = song_frame.is_some();
        let Some(song_frame) = song_frame else { return };
        let frame = song_frame.saturating_sub(self.clip.first_frame as i64);
        if frame.abs_diff(self.frame) > SLACK_FRAMES as u64 {
            (self.before_jump, self.frame) = ((self.frame, 1.0), frame);
        }
    }

    /// Elsewhere in the song, the input is heard.
    pub(super) fn has_sound(&self) -> bool {
        self.is_running && (0..self.clip.frames() as i64).contains(&self.frame)
    }

    pub(super) fn sample(&self, output: usize, outputs: usize) -> f64 {
        let (now, (old_frame, old_share)) =
            (self.clip.heard(output, outputs, self.frame), self.before_jump);
        if old_share <= 0.0 {
            return now;
        }
        now + ease(old_share) * (self.clip.heard(output, outputs, old_frame) - now)
    }

    pub(super) fn advance(&mut self) {
        self.frame = self.frame.saturating_add(1);
        if !self.clip.follows_song {
            self.frame %= self.clip.frames() as i64;
        }
        let (old_frame, old_share) = self.before_jump;
        let step = 1.0 / (SPLICE_S * self.clip.sample_rate_hz);
        self.before_jump = (old_frame.saturating_add(1), (old_share - step).max(0.0));
    }

    pub(super) fn end_block(&self) {
        self.clip.mark_played(self.frame.max(0) as usize);
    }
}
