//! Whether a stream still runs, told by its callbacks without a lock.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use cpal::ErrorKind;

/// Wireless devices take seconds to start.
const TIMEOUT: Duration = Duration::from_secs(4);

#[derive(Default)]
pub(super) struct Signs {
    has_called: AtomicBool,
    has_failed: AtomicBool,
    has_given_sound: AtomicBool,
}

impl Signs {
    pub(super) fn note_call(&self) {
        self.has_called.store(true, Relaxed);
    }

    /// Any sample but an exact zero.
    pub(super) fn note_sound(&self) {
        self.has_given_sound.store(true, Relaxed);
    }
}

pub(crate) struct Health {
    pub(super) signs: Arc<Signs>,
    opened: Instant,
    last_call: Instant,
    has_told_of_silence: bool,
}

impl Health {
    pub(super) fn new(now: Instant) -> Self {
        Self { signs: Arc::default(), opened: now, last_call: now, has_told_of_silence: false }
    }

    pub(super) fn error_callback(&self) -> impl FnMut(cpal::Error) + Send + 'static {
        let signs = self.signs.clone();
        move |error| {
            use ErrorKind::{DeviceChanged, RealtimeDenied, Xrun};
            if !matches!(error.kind(), Xrun | RealtimeDenied | DeviceChanged) {
                signs.has_failed.store(true, Relaxed);
            }
        }
    }

    /// For how long the device has not called.
    pub(crate) fn idle(&mut self, now: Instant) -> Duration {
        if self.signs.has_called.swap(false, Relaxed) {
            self.last_call = now;
        }
        now.saturating_duration_since(self.last_call)
    }

    pub(crate) fn is_lost(&mut self, now: Instant) -> bool {
        self.idle(now) > TIMEOUT || self.signs.has_failed.load(Relaxed)
    }

    /// True once, if an input has run for a while and given nothing but zeros.
    pub(crate) fn take_silence(&mut self) -> bool {
        let is_silent = self.has_worked() && !self.signs.has_given_sound.load(Relaxed);
        is_silent && !std::mem::replace(&mut self.has_told_of_silence, true)
    }

    /// Whether it has run for long enough to be worth opening again.
    pub(crate) fn has_worked(&self) -> bool {
        self.last_call - self.opened > TIMEOUT
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_input_that_gives_only_zeros_is_reported_once() {
        let start = Instant::now();
        for (has_sound, expected) in [(false, [false, true, false]), (true, [false; 3])] {
            let mut health = Health::new(start);
            if has_sound {
                health.signs.note_sound();
            }
            let reports = [1, 5, 6].map(|seconds| {
                health.signs.note_call();
                health.idle(start + Duration::from_secs(seconds));
                health.take_silence()
            });
            assert_eq!(reports, expected);
        }
    }

    #[test]
    fn a_device_is_lost_when_it_fails_or_stops_calling_but_not_for_a_dropout() {
        let start = Instant::now();
        let at = |seconds| start + Duration::from_secs(seconds);
        let mut health = Health::new(start);
        health.error_callback()(ErrorKind::Xrun.into());
        assert!(!health.is_lost(at(3)) && !health.has_worked());
        health.signs.note_call();
        assert!(!health.is_lost(at(6)) && !health.is_lost(at(9)));
        assert!(health.is_lost(at(11)) && health.has_worked());

        let mut health = Health::new(start);
        health.error_callback()(ErrorKind::DeviceNotAvailable.into());
        assert!(health.is_lost(start));
    }
}
