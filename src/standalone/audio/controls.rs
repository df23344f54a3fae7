//! What the window and the callbacks tell each other.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

const NO_SEEK: u64 = u64::MAX;

pub(crate) struct Controls {
    /// The deck clears it at the end, unless it loops.
    pub(crate) is_playing: AtomicBool,
    pub(crate) is_looping: AtomicBool,
    /// Asks the deck to fade out, because another is to take its place.
    pub(crate) is_closing: AtomicBool,
    /// The answer: the card has had the last of it.
    pub(crate) is_closed: AtomicBool,
    /// Both are the bits of seconds.
    position: AtomicU64,
    seek: AtomicU64,
}

impl Controls {
    pub(crate) fn new(is_looping: bool) -> Self {
        Self {
            is_playing: true.into(),
            is_looping: is_looping.into(),
            is_closing: false.into(),
            is_closed: false.into(),
            position: 0.into(),
            seek: NO_SEEK.into(),
        }
    }

    pub(crate) fn seek(&self, position_s: f64) {
        self.seek.store(position_s.to_bits(), Relaxed);
    }

    /// Where a seek is going, as soon as it is asked for.
    pub(crate) fn position_s(&self) -> f64 {
        let seek = Some(self.seek.load(Relaxed)).filter(|&bits| bits != NO_SEEK);
        f64::from_bits(seek.unwrap_or_else(|| self.position.load(Relaxed)))
    }

    pub(super) fn take_seek_s(&self) -> Option<f64> {
        Some(self.seek.swap(NO_SEEK, Relaxed)).filter(|&bits| bits != NO_SEEK).map(f64::from_bits)
    }

    pub(super) fn set_position(&self, position_s: f64) {
        self.position.store(position_s.to_bits(), Relaxed);
    }

    /// For a new deck.
    pub(super) fn restart(&self) {
        self.take_seek_s();
        self.set_position(0.0);
        self.is_closing.store(false, Relaxed);
        self.is_closed.store(false, Relaxed);
        self.is_playing.store(true, Relaxed);
    }
}
