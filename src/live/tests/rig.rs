//! What tests can do to the live path, beyond playing.

use super::*;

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

    /// As if the worker had panicked.
    pub(crate) fn fail(&mut self, message: &str) {
        self.has_failed = true;
        self.live.report(message.to_owned());
    }
}
