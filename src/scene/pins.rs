//! Peaks of the average that the user has pinned.

use crate::analysis::spectrum::Resonance;
use crate::link::TrackId;

const MAX_PINS: usize = 8;
/// A peak this near is the one that was pinned.
const SAME_OCTAVES: f64 = 1.0 / 24.0;

/// It has the peak as that was, to show beside what an equaliser leaves of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pin {
    pub(crate) track: TrackId,
    pub(crate) peak: Resonance,
}

impl Pin {
    pub(crate) fn is_at(self, other: Self) -> bool {
        let octaves = (self.peak.frequency_hz / other.peak.frequency_hz).log2();
        self.track == other.track && octaves.abs() < SAME_OCTAVES
    }

    /// With too many, the oldest goes.
    pub(crate) fn toggle_in(self, pins: &mut Vec<Self>) {
        if pins.extract_if(.., |old| old.is_at(self)).count() == 0 {
            pins.drain(..(pins.len() + 1).saturating_sub(MAX_PINS));
            pins.push(self);
        }
    }
}
