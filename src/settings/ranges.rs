//! The frequencies and the levels that are in view.

/// The ends of a logarithmic frequency axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FrequencyRange {
    pub(crate) low_hz: f64,
    pub(crate) high_hz: f64,
}

impl FrequencyRange {
    pub(crate) fn octaves(self) -> f64 {
        (self.high_hz / self.low_hz).log2()
    }

    /// 0 at the low end and 1 at the high end. 0 Hz lies far below, but not infinitely.
    pub(crate) fn fraction(self, hz: f64) -> f64 {
        (hz.max(1e-6) / self.low_hz).log2() / self.octaves()
    }

    /// As [`Self::fraction`], on an axis of evenly spaced hertz.
    pub(crate) fn linear_fraction(self, hz: f64) -> f64 {
        (hz - self.low_hz) / (self.high_hz - self.low_hz)
    }

    pub(crate) fn hz_at(self, fraction: f64) -> f64 {
        self.low_hz * (fraction * self.octaves()).exp2()
    }

    pub(crate) fn contains(self, hz: f64) -> bool {
        (self.low_hz * 0.999_999..=self.high_hz * 1.000_001).contains(&hz)
    }
}

/// The levels at the two ends of a colour map or of a level axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LevelRange {
    pub(crate) floor_db: f32,
    pub(crate) ceiling_db: f32,
}

impl LevelRange {
    /// The least round range of gains that holds these. NaN does not count.
    pub(crate) fn around_zero(gains_db: impl Iterator<Item = f32>) -> Self {
        const REACHES_DB: [f32; 8] = [1.5, 3.5, 7.5, 10.5, 15.0, 21.0, 27.0, 40.0];
        let farthest_db = gains_db.map(f32::abs).fold(0.0, f32::max);
        let ceiling_db =
            REACHES_DB.into_iter().find(|reach_db| farthest_db <= 0.95 * reach_db).unwrap_or(62.0);
        Self { floor_db: -ceiling_db, ceiling_db }
    }

    /// 0 at the floor and 1 at the ceiling, not clamped.
    pub(crate) fn fraction(self, db: f32) -> f32 {
        (db - self.floor_db) / (self.ceiling_db - self.floor_db)
    }

    #[cfg(feature = "plugin")]
    pub(crate) fn db_at(self, fraction: f32) -> f32 {
        (1.0 - fraction) * self.floor_db + fraction * self.ceiling_db
    }
}
