//! How loud a curve is, by the K-weighting of ITU-R BS.1770, without its gates.

use super::Grid;
use crate::analysis::loudness::k_power_gain;

/// With these, the sum of a curve's powers is the K-weighted power of its sound.
pub(crate) fn weights(grid: &Grid) -> Vec<f64> {
    let weight = |(point, &hz): (usize, &f64)| {
        let cell = grid.cell_hz(point);
        k_power_gain(hz) * (cell.end - cell.start) / grid.noise_bandwidths_hz[point]
    };
    grid.frequencies_hz.iter().enumerate().map(weight).collect()
}
