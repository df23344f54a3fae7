//! The sums behind an average and a peak hold, for one analysis.

use fearless_simd::{Level, dispatch};

/// −200 dB. Decay stops here, well before numbers turn denormal.
pub(crate) const MIN_POWER: f32 = 1e-20;
/// Columns wholly below −140 dB stay out of the average, so a stopped transport does not sink it.
const SILENT_POWER: f32 = 1e-14;

/// Empty until a column has sounded.
#[derive(Clone, Default)]
pub(crate) struct PowerSum {
    /// Power times seconds.
    pub(crate) energies: Vec<f32>,
    pub(crate) peaks: Vec<f32>,
    pub(crate) sounding_s: f64,
}

impl PowerSum {
    /// Returns whether the column counts.
    pub(crate) fn add(&mut self, hop_s: f64, powers: &[f32]) -> bool {
        if powers.iter().all(|&power| power < SILENT_POWER) {
            return false;
        }
        self.sounding_s += hop_s;
        raise(&mut self.peaks, powers);
        add_scaled(&mut self.energies, powers, hop_s as f32);
        true
    }

    pub(crate) fn merge(&mut self, other: &Self, share: f64) {
        self.sounding_s += share * other.sounding_s;
        raise(&mut self.peaks, &other.peaks);
        add_scaled(&mut self.energies, &other.energies, share as f32);
    }

    /// The mean powers that these energies, or others of the same columns, stand for.
    pub(crate) fn mean_of(&self, energies: &[f32]) -> Vec<f32> {
        energies.iter().map(|energy| energy / self.sounding_s as f32).collect()
    }
}

pub(super) fn add_scaled(sums: &mut Vec<f32>, values: &[f32], factor: f32) {
    sums.resize(sums.len().max(values.len()), 0.0);
    dispatch!(Level::new(), _simd => {
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
    });
}

/// Each of `peaks` to at least its power.
pub(crate) fn raise(peaks: &mut Vec<f32>, powers: &[f32]) {
    peaks.resize(peaks.len().max(powers.len()), MIN_POWER);
    // Unlike `max`, this vectorises well.
    dispatch!(Level::new(), _simd => {
        for (peak, &power) in peaks.iter_mut().zip(powers) {
            *peak = if power > *peak { power } else { *peak };
        }
    });
}
