//! Plays a clip into the taps, and gives what is to be heard of it.
//!
//! | fade | when | displayed too |
//! |---|---|---|
//! | `level` | pause and play | no, so a pause leaves no seam |
//! | `cut` | a seek, or another clip | yes, so a jump draws no click |
//! | the ends | unless the clip loops without a seam | no, so the file is shown as it is |

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::fade::{Fade, eased};
use super::{Clip, Controls};
use crate::audio::Tap;
use crate::threads::TryLockCell;

pub(super) const BLOCK_FRAMES: usize = 256;
const FADE_S: f64 = 0.01;
/// Shorter, because many files start with an attack.
const END_FADE_S: f64 = 0.004;

pub(crate) struct Deck {
    pub(super) clip: Arc<Clip>,
    tap: TryLockCell<Tap>,
    /// One for each part, or none.
    part_taps: Vec<Tap>,
    frame: usize,
    /// Where it jumps when `cut` has shut.
    target: Option<usize>,
    level: Fade,
    cut: Fade,
    /// Since the last frame of the clip that it gave.
    pub(super) silent_frames: usize,
    /// Each channel has room for a block.
    part: Vec<Vec<f32>>,
    sum: Vec<Vec<f32>>,
}

impl Deck {
    pub(crate) fn new(
        clip: impl Into<Arc<Clip>>,
        tap: TryLockCell<Tap>,
        part_taps: Vec<Tap>,
    ) -> Self {
        let clip = clip.into();
        let fade = || Fade::new(clip.frames_in(FADE_S).max(1));
        let block = || vec![vec![0.0; BLOCK_FRAMES]; clip.channels];
        let (level, cut, part, sum) = (fade(), fade(), block(), block());
        let (frame, target, silent_frames) = (0, None, 0);
        let mut deck =
            Self { clip, tap, part_taps, frame, target, level, cut, silent_frames, part, sum };
        deck.jump(0);
        deck
    }

    /// For a card that has not had what came before.
    pub(super) fn fade_in_again(&mut self) {
        self.level.jump(false);
    }

    /// The next frames to be heard: at least one, and at most `max_frames`. While it plays, also
    /// where they lie in the song.
    pub(super) fn play(
        &mut self,
        max_frames: usize,
        controls: &Controls,
    ) -> (&mut [Vec<f32>], Option<f64>) {
        let max_frames = max_frames.min(BLOCK_FRAMES);
        let is_playing = controls.is_playing.load(Relaxed);
        if let Some(position_s) = controls.take_seek_s() {
            self.target = Some(self.clip.frames_in(position_s).min(self.clip.frames));
        }
        let is_at_end = self.frame == self.clip.frames;
        let is_leaving = self.target.is_some() || controls.is_closing.load(Relaxed);
        let frames = match (is_leaving, is_playing) {
            (true, _) => self.cut.frames_until_shut(),
            (false, true) => max_frames,
            (false, false) => self.level.frames_until_shut(),
        };
        let frames = frames.min(max_frames).min(self.clip.frames - self.frame);

        let position_s = self.clip.transport.after(self.clip.seconds(self.frame)).playing_s();
        let has_played = frames > 0 && self.play_block(frames, !is_leaving, is_playing, controls);
        if has_played {
            self.silent_frames = 0;
            self.move_to(self.frame + frames, controls);
        } else {
            self.silent_frames += max_frames;
            self.sum.iter_mut().for_each(|channel| clear(channel, max_frames));
            if let Some(target) = self.target.take() {
                self.jump(target);
                self.move_to(target, controls);
            } else if is_at_end && is_playing {
                self.jump(0);
            }
        }
        controls.set_position(self.clip.seconds(self.target.unwrap_or(self.frame)));
        (&mut self.sum, position_s.filter(|_| has_played))
    }

    fn jump(&mut self, frame: usize) {
        self.frame = frame;
        // At the start there is no cut, and the spectrogram must show the first attack.
        self.cut.jump(frame == 0);
        self.level.jump(false);
    }

    fn move_to(&mut self, frame: usize, controls: &Controls) {
        self.frame = frame;
        if frame < self.clip.frames || frame == 0 {
            return;
        }
        if controls.is_looping.load(Relaxed) {
            self.frame = 0;
        } else if self.target.is_none() {
            controls.is_playing.store(false, Relaxed);
        }
    }

    /// Returns false until the window listens, which would else miss the start.
    fn play_block(
        &mut self,
        frames: usize,
        is_staying: bool,
        is_playing: bool,
        controls: &Controls,
    ) -> bool {
        let Self { clip, part_taps, frame: start, level, cut, part: block, sum, .. } = self;
        let Some(mut tap) = self.tap.try_lock().filter(|tap| tap.has_readers()) else {
            return false;
        };
        let mut gains = [0.0; BLOCK_FRAMES];
        gains[..frames].fill_with(|| cut.step(is_staying));
        let transport = clip.transport.after(clip.seconds(*start));
        let push = |tap: &mut Tap, channels: &[Vec<f32>]| {
            tap.set_sample_rate(clip.sample_rate_hz.into());
            tap.push(channels, &transport);
        };

        sum.iter_mut().for_each(|channel| clear(channel, frames));
        for (index, part) in clip.parts.iter().enumerate() {
            for (channel, (samples, sum)) in block.iter_mut().zip(&mut *sum).enumerate() {
                samples.resize(frames, 0.0);
                part.read(channel, *start, samples);
                for ((sample, sum), gain) in samples.iter_mut().zip(sum).zip(&gains) {
                    *sample *= gain;
                    *sum += *sample;
                }
            }
            if let Some(tap) = part_taps.get_mut(index) {
                push(tap, block);
            }
        }
        push(&mut tap, sum);

        let fades_ends = !(clip.is_seamless && controls.is_looping.load(Relaxed));
        let end_frames = clip.frames_in(END_FADE_S).max(1);
        for (frame, gain) in (*start..).zip(&mut gains[..frames]) {
            let from_end = if fades_ends { frame.min(clip.frames - 1 - frame) } else { end_frames };
            *gain = clip.gain * level.step(is_playing) * eased(from_end, end_frames);
        }
        for (sample, gain) in sum.iter_mut().flat_map(|channel| channel.iter_mut().zip(&gains)) {
            // A damaged sample would stay in the resampler.
            *sample = if sample.is_finite() { (*sample * gain).clamp(-1.0, 1.0) } else { 0.0 };
        }
        true
    }
}

/// Within the room that the channel has.
fn clear(channel: &mut Vec<f32>, frames: usize) {
    channel.clear();
    channel.resize(frames, 0.0);
}
