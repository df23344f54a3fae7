//! The live curve, which jumps up and falls at a set rate.

use super::MIN_POWER;

/// The highest of all columns, each lowered by the release since its time. So it does not depend
/// on the order in which they come.
#[derive(Clone)]
pub(crate) struct LiveSpectrum {
    pub(crate) powers: Vec<f32>,
    /// That of the newest column.
    pub(crate) time_s: f64,
}

impl LiveSpectrum {
    pub(crate) fn new(bins: usize) -> Self {
        Self { powers: vec![MIN_POWER; bins], time_s: 0.0 }
    }

    pub(crate) fn add(&mut self, time_s: f64, powers: &[f32], release_db_per_s: f64) {
        let fade = |age_s: f64| 10_f64.powf(-(release_db_per_s * age_s / 10.0).clamp(0.0, 15.0));
        let (old, new) = (fade(time_s - self.time_s) as f32, fade(self.time_s - time_s) as f32);
        for (live, power) in self.powers.iter_mut().zip(powers) {
            *live = (*live * old).max(power.max(MIN_POWER) * new).max(MIN_POWER);
        }
        self.time_s = self.time_s.max(time_s);
    }
}
