//! Which of a file's sound tracks is read.

use anyhow::{Result, ensure};

/// A shorter delay is an encoder's, or the spacing of packets.
const MIN_NOTED_DELAY_S: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TrackChoice {
    /// Among the sound tracks in the file's order, from 0.
    pub(crate) index: usize,
    pub(crate) count: usize,
}

#[derive(Debug, thiserror::Error)]
#[error("it has {count} sound track(s)")]
pub(crate) struct NoSuchTrack {
    count: usize,
}

impl TrackChoice {
    pub(super) const ONLY: Self = Self { index: 0, count: 1 };

    /// The wanted track, or else the first that is marked as a default, or else the first.
    pub(super) fn new(are_default: &[bool], wanted: Option<usize>) -> Result<Self> {
        let count = are_default.len();
        ensure!(count > 0, "it has no sound track");
        let index = wanted.or(are_default.iter().position(|&is_default| is_default)).unwrap_or(0);
        ensure!(index < count, NoSuchTrack { count });
        Ok(Self { index, count })
    }
}

/// A player's clock starts with the video, so its times differ from ours by this delay.
pub(super) fn note_of_delay(delay_s: f64) -> Option<String> {
    (delay_s >= MIN_NOTED_DELAY_S).then(|| {
        format!("has no sound until {delay_s:.3} s into the video; times count from there")
    })
}
