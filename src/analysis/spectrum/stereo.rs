//! The average of the stereo image, bin by bin.

use std::sync::Arc;

use super::average::Average;
use super::{FilterResponse, Grid, SmoothingWidth, smoothed};
use crate::analysis::{StereoPosition, StereoPower};

/// Tone-calibrated powers. Left and right add up to the stereo power, and so do mid and side.
#[derive(Clone)]
pub(crate) struct StereoCurves {
    left: Vec<f32>,
    right: Vec<f32>,
    pub(crate) mid: Vec<f32>,
    pub(crate) side: Vec<f32>,
}

impl StereoCurves {
    pub(crate) fn positions(&self, grid: &Grid, smoothing: SmoothingWidth) -> Vec<StereoPosition> {
        let [left, right, mid, side] = [&self.left, &self.right, &self.mid, &self.side]
            .map(|powers| smoothed(grid, powers, smoothing));
        let position = |bin: usize| {
            StereoPower { left: left[bin], right: right[bin], cross: mid[bin] - side[bin] }
                .position()
        };
        (0..left.len()).map(position).collect()
    }
}

#[derive(Clone, Default)]
pub(crate) struct StereoAverage {
    sums: Average,
    /// The four curves of one column, one after the other.
    column: Vec<f32>,
}

impl StereoAverage {
    /// Shares `powers` out as `parts` say.
    pub(crate) fn add(
        &mut self,
        response: &Arc<FilterResponse>,
        (time_s, hop_s): (f64, f64),
        powers: &[f32],
        parts: &[StereoPower],
    ) {
        let bins = powers.len();
        self.column.resize(4 * bins, 0.0);
        for (bin, (power, part)) in powers.iter().zip(parts).enumerate() {
            let StereoPower { left, right, cross } = *part;
            let total = (left + right).max(f32::MIN_POSITIVE);
            let curves = [left, right, (total + cross) / 2.0, (total - cross) / 2.0];
            for (curve, part) in curves.into_iter().enumerate() {
                self.column[curve * bins + bin] = power * (part / total).max(0.0);
            }
        }
        self.sums.add(response, time_s, hop_s, &self.column);
    }

    /// Over the newest `seconds` of sound.
    pub(crate) fn curves(&self, response: &FilterResponse, seconds: f64) -> Option<StereoCurves> {
        let all = self.sums.mean(seconds, response)?;
        let bins = all.len() / 4;
        let [left, right, mid, side] =
            [0, 1, 2, 3].map(|curve| all[curve * bins..][..bins].to_vec());
        Some(StereoCurves { left, right, mid, side })
    }
}
