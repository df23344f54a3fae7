//! All that plays. The card's callback runs it, or the clock while there is no card.

use std::mem::replace;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use cpal::{FromSample, SizedSample};

use super::{Controls, Deck, Sound};
use crate::listen::Monitor;

/// Further channels are shown, but not heard.
const MAX_HEARD_CHANNELS: usize = 64;

pub(crate) struct Engine {
    voice: Voice,
    /// `None` without a card.
    sound: Option<Sound>,
}

/// What is heard, at the clip's rate.
struct Voice {
    deck: Deck,
    monitor: Monitor,
    controls: Arc<Controls>,
}

impl Voice {
    /// Hands `take` at least one frame and at most `max_frames`, and returns how many.
    fn next(&mut self, max_frames: usize, take: impl FnOnce(&[&mut [f32]])) -> usize {
        self.monitor.set_clip_gain(self.deck.clip.gain.into());
        let (block, position_s) = self.deck.play(max_frames, &self.controls);
        self.monitor.set_position(position_s);
        let (count, mut all) = (block.len().min(MAX_HEARD_CHANNELS), block.iter_mut());
        let mut channels: [&mut [f32]; MAX_HEARD_CHANNELS] =
            std::array::from_fn(|_| all.next().map(Vec::as_mut_slice).unwrap_or_default());
        self.monitor.process(&mut channels[..count]);
        take(&channels[..count]);
        channels[0].len()
    }

    /// `held_frames` of silence push the last sound out to the card.
    fn report_closing(&self, held_frames: usize) {
        let is_silent = self.deck.silent_frames > held_frames;
        self.controls.is_closed.store(is_silent && self.controls.is_closing.load(Relaxed), Relaxed);
    }
}

impl Engine {
    pub(crate) fn new(deck: Deck, mut monitor: Monitor, controls: Arc<Controls>) -> Self {
        monitor.set_sample_rate(deck.clip.sample_rate_hz.into());
        Self { voice: Voice { deck, monitor, controls }, sound: None }
    }

    /// Returns the old ones, to be freed while the callback goes on.
    pub(crate) fn change_deck(
        &mut self,
        deck: Deck,
        sound: Option<Sound>,
    ) -> (Deck, Option<Sound>) {
        if deck.clip.sample_rate_hz != self.voice.deck.clip.sample_rate_hz {
            self.voice.monitor.set_sample_rate(deck.clip.sample_rate_hz.into());
        }
        self.voice.controls.restart();
        (replace(&mut self.voice.deck, deck), replace(&mut self.sound, sound))
    }

    pub(crate) fn change_sound(&mut self, sound: Option<Sound>) {
        self.voice.deck.fade_in_again();
        self.sound = sound;
    }

    /// Fills a card's interleaved buffer.
    pub(crate) fn fill<T: SizedSample + FromSample<f32>>(&mut self, buffer: &mut [T]) {
        let Some(sound) = &mut self.sound else { return buffer.fill(T::EQUILIBRIUM) };
        sound.fill(buffer, |mut samples, channels| {
            while !samples.is_empty() {
                let frames = self.voice.next(samples.len() / channels, |block| {
                    interleave(block, samples, channels);
                });
                samples = &mut samples[frames * channels..];
            }
        });
        self.voice.report_closing(sound.held_frames());
    }

    /// Plays for nobody to hear.
    pub(crate) fn run(&mut self, mut frames: usize) {
        while frames > 0 {
            frames -= self.voice.next(frames, |_| ());
        }
        self.voice.report_closing(0);
    }
}

/// Mono goes to left and right, and a card with one channel gets the mean of those two.
fn interleave(block: &[&mut [f32]], samples: &mut [f32], channels: usize) {
    let (left, right) = (&block[0], block.get(1).unwrap_or(&block[0]));
    for (index, frame) in samples.chunks_exact_mut(channels).take(left.len()).enumerate() {
        for (output, sample) in frame.iter_mut().enumerate() {
            *sample = match output {
                0 if channels == 1 => (left[index] + right[index]) / 2.0,
                1 => right[index],
                _ => block.get(output).map_or(0.0, |channel| channel[index]),
            };
        }
    }
}
