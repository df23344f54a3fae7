//! The editor's half. Any thread but the audio thread may use it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Duration;

use super::switch::{ListenTarget, Switch};
use super::{Band, Clip, Fold};
use crate::threads::{lock, wait_until};

/// Why a gesture no longer sounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ended {
    /// It was ended, or not renewed in time.
    Stopped,
    /// No audio is being asked for.
    NoAudio,
    Offline,
}

#[derive(Clone)]
pub(crate) struct Control {
    pub(super) switch: Arc<Switch>,
}

impl Control {
    /// Begins a gesture. It lasts while [`Self::renew`] is called.
    pub(crate) fn solo(&self, band: Band) {
        self.switch.begin(ListenTarget::Band(band.within_limits()));
    }

    /// Likewise.
    pub(crate) fn fold(&self, fold: Fold) {
        self.switch.begin(ListenTarget::Fold(fold));
    }

    /// Moves the band of a gesture that still lasts.
    pub(crate) fn steer(&self, band: Band) {
        self.switch.change(ListenTarget::Band(band.within_limits()));
    }

    /// Begins a gesture that leaves the input alone until [`Self::play`]. So whatever ends a
    /// gesture also keeps a box that is not ready yet from starting.
    pub(crate) fn await_clip(&self) {
        self.switch.begin(ListenTarget::Wait);
    }

    /// Goes back to the input until the next clip, if the gesture still lasts.
    pub(crate) fn await_next_clip(&self) {
        self.switch.change(ListenTarget::Wait);
    }

    /// Plays `clip`, if the gesture still lasts.
    pub(crate) fn play(&self, clip: Arc<Clip>) {
        static CLIPS: AtomicU32 = AtomicU32::new(0);
        let mut lent = lock(&self.switch.lent_clips);
        if !lent.iter().any(|other| Arc::ptr_eq(other, &clip)) {
            lent.push(clip.clone());
        }
        self.switch.next_clip.store(Some(clip));
        self.switch.change(ListenTarget::Clip(CLIPS.fetch_add(1, Relaxed)));
    }

    /// Keeps the gesture going for another second. Call it in every frame.
    pub(crate) fn renew(&self) -> Result<(), Ended> {
        let (switch, now) = (&self.switch, self.switch.now());
        let ended = if switch.frames.has_run_out(now) {
            Ended::Stopped
        } else if switch.is_offline.load(Relaxed) {
            Ended::Offline
        } else if switch.blocks.has_run_out(now) {
            Ended::NoAudio
        } else if switch.target().is_none() {
            Ended::Stopped
        } else {
            switch.frames.renew(now);
            return Ok(());
        };
        self.end();
        Err(ended)
    }

    pub(crate) fn end(&self) {
        self.switch.end();
        self.switch.next_clip.store(None);
    }

    /// Frees the clips that nobody holds any more. Returns true if none is left.
    pub(crate) fn free_clips(&self) -> bool {
        let mut lent = lock(&self.switch.lent_clips);
        lent.retain(|clip| Arc::strong_count(clip) > 1);
        lent.is_empty()
    }

    /// For a window that closes: gives a clip up to 0.1 s to fade and come back. One that takes
    /// longer is freed by the next window, or with the plugin.
    pub(crate) fn end_and_free(&self) {
        self.end();
        wait_until(Duration::from_millis(100), || self.free_clips());
    }
}
