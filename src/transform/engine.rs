//! Runs a plan over a stream of samples. Nothing here allocates after `Engine::new`.

use super::evaluator::{Evaluator, Frame};
use super::input::Input;
use super::pyramid::MAX_APPEND_SAMPLES;
use super::{SettingsError, Spec};

#[derive(Clone)]
pub(crate) struct Engine {
    input: Input,
    pub(crate) evaluator: Evaluator,
    /// The frame that is due next.
    frame: u64,
    /// Where the real samples ended, once zeros have been added after them.
    signal_end: Option<u64>,
}

impl Engine {
    pub(crate) fn new(spec: Spec) -> Result<Self, SettingsError> {
        let evaluator = Evaluator::new(spec)?;
        let input = Evaluator::shared_input(&[&evaluator], 0);
        let mut engine = Self { input, evaluator, frame: 0, signal_end: None };
        engine.seek(0);
        Ok(engine)
    }

    /// Makes a new engine take interleaved samples. Positions still count those of one channel.
    pub(crate) fn set_channels(&mut self, count: usize) {
        self.input.set_channels(count);
        self.evaluator.set_channels(count);
    }

    pub(crate) fn spec(&self) -> &Spec {
        self.evaluator.spec()
    }

    pub(crate) fn lookahead_samples(&self) -> usize {
        self.evaluator.lookahead_samples()
    }

    /// What each clone takes besides the kernels, once it has this many channels.
    #[cfg(feature = "cli")]
    pub(crate) fn buffer_bytes(&self, channels: usize) -> usize {
        self.evaluator.buffer_bytes(channels) + channels * self.input.bytes_per_channel()
    }

    /// Forgets the signal and makes `frame` the next. Returns the position to push from.
    pub(crate) fn seek(&mut self, frame: u64) -> u64 {
        (self.frame, self.signal_end) = (frame, None);
        let position = self.evaluator.start_of(frame);
        self.input.clear(position);
        self.evaluator.restart(position);
        position
    }

    /// Calls `on_frame` at each frame that `samples` complete. It must evaluate every one of them.
    pub(crate) fn push(&mut self, mut samples: &[f32], mut on_frame: impl FnMut(Frame)) {
        while self.input.take_until(self.evaluator.end_of(self.frame), &mut samples) {
            on_frame(self.evaluator.frame(&self.input, self.frame));
            self.frame += 1;
        }
    }

    /// Adds zeros until the signal's last frame, and `extra_frames` more, are out.
    pub(crate) fn finish(&mut self, extra_frames: u64, mut on_frame: impl FnMut(Frame)) {
        static SILENCE: [f32; MAX_APPEND_SAMPLES] = [0.0; MAX_APPEND_SAMPLES];
        let signal_end = *self.signal_end.get_or_insert(self.input.position());
        let last_frame = signal_end / self.spec().hop_samples as u64 + extra_frames;
        while self.frame <= last_frame {
            let missing = (self.evaluator.end_of(self.frame) - self.input.position()) as usize;
            let count = self.input.channel_count();
            self.push(&SILENCE[..count * missing.min(MAX_APPEND_SAMPLES / count)], &mut on_frame);
        }
    }

    #[cfg(test)]
    pub(crate) fn use_instruction_set(&mut self, isa: fearless_simd::Level) {
        self.input.use_instruction_set(isa);
        self.evaluator.use_instruction_set(isa);
    }
}
