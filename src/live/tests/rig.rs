//! What tests can do to the live path, beyond playing.

use super::*;
use crate::audio::PACKET_FRAMES;
use crate::recording::MemoryBudget;

impl SteppedLive {
    pub(crate) fn set_sample_rate(&mut self, sample_rate_hz: f64) {
        self.sample_rate_hz = sample_rate_hz;
        self.tap.set_sample_rate(sample_rate_hz);
    }

    pub(crate) fn take_monitor(&self) -> crate::listen::Monitor {
        let mut monitor = self.live.take_monitor().unwrap();
        monitor.set_sample_rate(self.sample_rate_hz);
        monitor
    }

    /// Call it before playing. Other instances may share the same budget.
    pub(crate) fn share_budget(&mut self, budget: &MemoryBudget) {
        self.worker.budget = budget.clone();
    }

    /// As if the ring had been full for this long before the next audio.
    pub(crate) fn lose(&mut self, frames: u64) {
        self.tap.lose(frames);
    }

    /// Plays mono audio on all tracks, but a link or else every ring drops the whole packets in it.
    pub(crate) fn play_with_dropout(&mut self, audio: &[f32], is_in_link: bool) {
        let taps = [&mut self.tap].into_iter().chain(&mut self.other_taps);
        taps.skip(is_in_link.into()).for_each(|tap| tap.drop_next(audio.len() / PACKET_FRAMES));
        self.play_on(&vec![&[audio][..]; 1 + self.other_taps.len()]);
    }

    /// As if the worker had panicked.
    pub(crate) fn fail(&mut self, message: &str) {
        self.has_failed = true;
        self.live.report(message.to_owned());
    }
}
