//! The average of the stereo image, bin by bin.

use super::{Grid, SmoothingWidth, smoothed};
use crate::analysis::{StereoPosition, StereoPower};

pub(super) const STEREO_CURVES: usize = 4;

/// Tone-calibrated powers. Left and right add up to the stereo power, and so do mid and side.
#[derive(Clone)]
pub(crate) struct StereoCurves {
    left: Vec<f32>,
    right: Vec<f32>,
    pub(crate) mid: Vec<f32>,
    pub(crate) side: Vec<f32>,
}

impl StereoCurves {
    /// From all of them in a row, as [`share_out`] writes them.
    pub(super) fn new(curves: &[f32]) -> Self {
        let bins = curves.len() / STEREO_CURVES;
        let [left, right, mid, side] = [0, 1, 2, 3].map(|at| curves[at * bins..][..bins].to_vec());
        Self { left, right, mid, side }
    }

    /// Each as that channel reads by itself.
    pub(crate) fn left_and_right(&self) -> [Vec<f32>; 2] {
        [&self.left, &self.right].map(|shares| shares.iter().map(|share| 2.0 * share).collect())
    }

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

/// Shares `powers` out among the curves as `parts` say, and adds them to `sums` with this weight.
pub(super) fn share_out(powers: &[f32], parts: &[StereoPower], weight: f32, sums: &mut [f32]) {
    for (bin, (power, part)) in powers.iter().zip(parts).enumerate() {
        let StereoPower { left, right, cross } = *part;
        let total = (left + right).max(f32::MIN_POSITIVE);
        let curves = [left, right, (total + cross) / 2.0, (total - cross) / 2.0];
        for (curve, part) in curves.into_iter().enumerate() {
            sums[curve * powers.len() + bin] += weight * power * (part / total).max(0.0);
        }
    }
}
