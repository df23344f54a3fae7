//! Holds an offline render to the pace at which the worker records. This is the only place where
//! the audio thread waits.
//!
//! It never waits in real time, nor without a worker. One wait ends after [`TIMEOUT`], and that
//! worker is then not waited for again.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::thread;
use std::time::{Duration, Instant};

/// Half of what the ring and the queues hold of the widest track.
const MAX_AHEAD_PACKETS: u64 = 96;
const TIMEOUT: Duration = Duration::from_secs(2);
const LOOK_EVERY: Duration = Duration::from_micros(500);

#[derive(Default)]
pub(crate) struct Pacing {
    is_offline: AtomicBool,
    is_waited_for: AtomicBool,
    sent_packets: AtomicU64,
    recorded_packets: AtomicU64,
}

/// The audio thread's side.
impl Pacing {
    pub(super) fn set_offline(&self, is_offline: bool) {
        self.is_offline.store(is_offline, Relaxed);
    }

    /// Call it after each packet.
    pub(super) fn note_sent(&self) {
        let sent = self.sent_packets.load(Relaxed) + 1;
        self.sent_packets.store(sent, Release);
        let must_wait = || {
            self.is_waited_for.load(Acquire)
                && sent > self.recorded_packets.load(Relaxed) + MAX_AHEAD_PACKETS
        };
        if !self.is_offline() || !must_wait() {
            return;
        }
        let deadline = Instant::now() + TIMEOUT;
        while must_wait() {
            if Instant::now() >= deadline {
                return self.release();
            }
            thread::sleep(LOOK_EVERY);
        }
    }
}

/// The worker's side.
impl Pacing {
    pub(crate) fn is_offline(&self) -> bool {
        self.is_offline.load(Relaxed)
    }

    /// For a new worker.
    pub(crate) fn hold(&self) {
        self.set_recorded(self.sent_packets());
        self.is_waited_for.store(true, Release);
    }

    pub(crate) fn release(&self) {
        self.is_waited_for.store(false, Relaxed);
    }

    /// All of these are in the ring by now, or were dropped.
    pub(crate) fn sent_packets(&self) -> u64 {
        self.sent_packets.load(Acquire)
    }

    pub(crate) fn set_recorded(&self, packets: u64) {
        self.recorded_packets.store(packets, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn held(is_offline: bool) -> Pacing {
        let pacing = Pacing::default();
        pacing.set_offline(is_offline);
        pacing.hold();
        pacing
    }

    #[test]
    fn an_offline_render_never_gets_further_ahead_than_the_ring_holds() {
        let pacing = held(true);
        thread::scope(|scope| {
            let render = scope.spawn(|| (0..2000).for_each(|_| pacing.note_sent()));
            while !render.is_finished() {
                let sent = pacing.sent_packets();
                assert!(sent <= pacing.recorded_packets.load(Relaxed) + MAX_AHEAD_PACKETS + 1);
                pacing.set_recorded(sent);
            }
        });
        assert!(pacing.is_waited_for.load(Relaxed));
    }

    #[test]
    fn a_stalled_worker_is_waited_for_once_and_in_real_time_never() {
        for is_offline in [true, false] {
            let pacing = held(is_offline);
            // Waiting for each of these would take weeks.
            (0..1_000_000).for_each(|_| pacing.note_sent());
            pacing.set_recorded(pacing.sent_packets());
            assert_eq!(pacing.is_waited_for.load(Relaxed), !is_offline);
        }
    }
}
