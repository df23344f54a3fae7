//! The values that each setting may take.

use std::ops::RangeInclusive;

pub(crate) const WIDTH: RangeInclusive<f32> = 600.0..=7680.0;
pub(crate) const HEIGHT: RangeInclusive<f32> = 360.0..=4320.0;
pub(crate) const SPECTRUM_SHARE: RangeInclusive<f32> = 0.1..=0.8;
pub(crate) const FREQUENCY_HZ: RangeInclusive<f64> = 5.0..=384_000.0;
pub(crate) const MIN_OCTAVES: f64 = 0.5;
pub(crate) const HISTORY_S: RangeInclusive<f64> = 1.0..=60.0;
pub(crate) const FLOOR_DB: RangeInclusive<f32> = -120.0..=-12.0;
pub(crate) const CEILING_DB: RangeInclusive<f32> = -108.0..=24.0;
pub(crate) const MIN_RANGE_DB: f32 = 12.0;
pub(crate) const TILT_DB_PER_OCTAVE: RangeInclusive<f64> = -6.0..=6.0;
pub(crate) const A4_HZ: RangeInclusive<f64> = 392.0..=494.0;
pub(crate) const RELEASE_DB_PER_S: RangeInclusive<f64> = 3.0..=600.0;
pub(crate) const TARGET_LUFS: RangeInclusive<f64> = -36.0..=-4.0;
pub(crate) const RECORDING_GB: RangeInclusive<f64> = 0.1..=32.0;
pub(crate) const REFERENCE_POINTS: usize = 4096;
pub(crate) const REFERENCE_FILES: usize = 12;
pub(crate) const CAPTURES: usize = 12;

/// NaN goes to the start.
pub(super) fn confine<T: Copy + PartialOrd>(value: &mut T, range: RangeInclusive<T>) {
    if *value > *range.end() {
        *value = *range.end();
    } else if !range.contains(value) {
        *value = *range.start();
    }
}
