//! What the two halves share: a dead man's switch, and a slot for a clip.
//!
//! The audio thread uses only the atomics. Each side renews a lease of its own and watches the
//! other's, so a gesture ends if either the window or the audio stops.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crossbeam::atomic::AtomicCell;

use super::{Band, Clip, Fold};

/// Longer than a slow frame, or than the pauses of a host that works ahead.
pub(super) const LEASE: Duration = Duration::from_secs(1);
const STEPS_PER_OCTAVE: f64 = 12_000.0;

const _: () = assert!(AtomicCell::<Option<Arc<Clip>>>::is_lock_free());

/// What should sound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ListenTarget {
    Band(Band),
    Fold(Fold),
    /// The number tells one clip from the next.
    Clip(u32),
    /// The input, while a clip is made.
    Wait,
}

impl ListenTarget {
    /// One word, so that it changes as a whole. It is never 0.
    fn pack(self) -> u64 {
        let (kind, width, value) = match self {
            Self::Band(Band { centre_hz, width_octaves, has_harmonics }) => {
                let width = (width_octaves * STEPS_PER_OCTAVE).round() as u16;
                (1 + u64::from(has_harmonics), width, (centre_hz as f32).to_bits())
            }
            Self::Clip(number) => (3, 0, number),
            Self::Wait => (4, 0, 0),
            Self::Fold(Fold::Mono) => (5, 0, 0),
            Self::Fold(Fold::Side) => (6, 0, 0),
        };
        kind << 48 | u64::from(width) << 32 | u64::from(value)
    }

    fn unpack(word: u64) -> Option<Self> {
        match word >> 48 {
            0 => None,
            3 => Some(Self::Clip(word as u32)),
            4 => Some(Self::Wait),
            5 => Some(Self::Fold(Fold::Mono)),
            6 => Some(Self::Fold(Fold::Side)),
            kind => Some(Self::Band(Band {
                centre_hz: f32::from_bits(word as u32).into(),
                width_octaves: f64::from((word >> 32) as u16) / STEPS_PER_OCTAVE,
                has_harmonics: kind == 2,
            })),
        }
    }
}

#[derive(Default)]
pub(super) struct Lease {
    until_us: AtomicU64,
}

impl Lease {
    pub(super) fn renew(&self, now: Duration) {
        self.until_us.store((now + LEASE).as_micros() as u64, Relaxed);
    }

    pub(super) fn has_run_out(&self, now: Duration) -> bool {
        now.as_micros() as u64 > self.until_us.load(Relaxed)
    }
}

pub(super) struct Switch {
    target: AtomicU64,
    pub(super) frames: Lease,
    pub(super) blocks: Lease,
    pub(super) is_offline: AtomicBool,
    /// On its way to the audio thread.
    pub(super) next_clip: AtomicCell<Option<Arc<Clip>>>,
    /// Every clip that the audio thread may hold, so that it never drops the last reference.
    pub(super) lent_clips: Mutex<Vec<Arc<Clip>>>,
    #[cfg(not(test))]
    made: std::time::Instant,
    /// Unit tests move the clock by hand.
    #[cfg(test)]
    pub(super) clock: Mutex<Duration>,
}

impl Switch {
    pub(super) fn new() -> Self {
        Self {
            target: AtomicU64::new(0),
            frames: Lease::default(),
            blocks: Lease::default(),
            is_offline: AtomicBool::new(false),
            next_clip: AtomicCell::new(None),
            lent_clips: Mutex::default(),
            #[cfg(not(test))]
            made: std::time::Instant::now(),
            #[cfg(test)]
            clock: Mutex::default(),
        }
    }

    #[cfg(not(test))]
    pub(super) fn now(&self) -> Duration {
        self.made.elapsed()
    }

    #[cfg(test)]
    pub(super) fn now(&self) -> Duration {
        *self.clock.lock().unwrap()
    }

    pub(super) fn target(&self) -> Option<ListenTarget> {
        ListenTarget::unpack(self.target.load(Acquire))
    }

    pub(super) fn begin(&self, target: ListenTarget) {
        let now = self.now();
        self.frames.renew(now);
        self.blocks.renew(now);
        self.target.store(target.pack(), Release);
    }

    /// Does nothing once the gesture has ended.
    pub(super) fn change(&self, target: ListenTarget) {
        let old = self.target.load(Relaxed);
        if old != 0 {
            _ = self.target.compare_exchange(old, target.pack(), Release, Relaxed);
        }
    }

    pub(super) fn end(&self) {
        self.target.store(0, Release);
    }
}
