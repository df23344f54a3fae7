//! Which peaks get a label: those that last, at a pace that can be read.

use crate::analysis::Peak;

/// While the picture moves, labels change no more often than this.
const HOLD_S: f64 = 0.2;
/// A peak lasts if the frame before had one this near. Most peaks of noise do not.
const SAME_PEAK_OCTAVES: f64 = 25.0 / 1200.0;

#[derive(Clone, Default)]
pub(super) struct Peaks {
    /// All of the newest frame, for a still picture.
    pub(super) newest: Vec<Peak>,
    /// For a moving picture.
    pub(super) held: Vec<Peak>,
    held_s: f64,
}

impl Peaks {
    pub(super) fn take(&mut self, time_s: f64, peaks: Vec<Peak>) {
        if (time_s - self.held_s).abs() > HOLD_S - 1e-6 {
            let lasts = |peak: &&Peak| {
                let octaves = |old: &Peak| (peak.frequency_hz / old.frequency_hz).log2().abs();
                self.newest.iter().any(|old| octaves(old) < SAME_PEAK_OCTAVES)
            };
            self.held = peaks.iter().filter(lasts).cloned().collect();
            self.held_s = time_s;
        }
        self.newest = peaks;
    }
}
