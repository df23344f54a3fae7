//! An average on any grid as a few hundred levels, in which pink noise is flat.

use crate::analysis::spectrum::Grid;

/// Closer points merge, which bounds the work on a linear grid.
const MIN_WIDTH: f64 = 0.01;
/// So do those that share most of their filter.
const MIN_BANDWIDTHS: f64 = 0.2;
/// Levels stop this far under the loudest, so that rounding errors have no shape.
const RANGE_DB: f64 = 80.0;
/// A Hann window's length times its noise bandwidth.
const WINDOW_BANDWIDTH: f64 = 1.5;

pub(super) struct Cell {
    pub(super) hz: f64,
    pub(super) octave: f64,
    /// Of the analysis filter, widened by the merging.
    pub(super) bandwidth_hz: f64,
    /// Tone-calibrated.
    pub(super) power: f64,
    /// Of the power per octave.
    pub(super) level_db: f64,
    /// How many independent powers of noise its level is the mean of.
    pub(super) averages: f64,
    /// How many it adds to a run of cells, whose filters overlap.
    pub(super) own_averages: f64,
}

/// Empty for silence.
pub(super) fn cells(grid: &Grid, powers: &[f32], sounding_s: f64) -> Vec<Cell> {
    let Grid { frequencies_hz, noise_bandwidths_hz } = grid;
    // Columns sound until the longest window has left the sound behind.
    let window_s = WINDOW_BANDWIDTH / noise_bandwidths_hz.iter().copied().fold(f64::MAX, f64::min);
    let duration_s = (sounding_s - window_s).max(0.01 * sounding_s);

    let mut cells = Vec::new();
    let (mut width_hz, mut moment, mut power, mut first) = (0.0, 0.0, 0.0, None);
    for (point, &hz) in frequencies_hz.iter().enumerate().filter(|(_, hz)| **hz > 0.0) {
        let (span_hz, filter_hz) = (grid.cell_hz(point), noise_bandwidths_hz[point]);
        let step_hz = span_hz.end - span_hz.start;
        let first_hz = *first.get_or_insert(hz);
        width_hz += step_hz;
        moment += step_hz * hz;
        power += step_hz * f64::from(powers[point]) / filter_hz;
        if width_hz < (MIN_WIDTH * hz).max(MIN_BANDWIDTHS * filter_hz) {
            continue;
        }
        let bandwidth_hz = filter_hz.hypot(hz - first_hz);
        let (hz, density) = (moment / width_hz, power / width_hz);
        cells.push(Cell {
            hz,
            octave: hz.log2(),
            bandwidth_hz,
            power: density * bandwidth_hz,
            level_db: 10.0 * (density * hz).log10(),
            averages: (bandwidth_hz * duration_s).max(1.0),
            own_averages: width_hz.min(bandwidth_hz) * duration_s,
        });
        (width_hz, moment, power, first) = (0.0, 0.0, 0.0, None);
    }

    let floor_db =
        cells.iter().map(|cell| cell.level_db).fold(f64::NEG_INFINITY, f64::max) - RANGE_DB;
    if !floor_db.is_finite() {
        return Vec::new();
    }
    for cell in &mut cells {
        cell.level_db = cell.level_db.max(floor_db);
    }
    cells
}

pub(super) fn nearest(cells: &[Cell], hz: f64) -> usize {
    let above = cells.partition_point(|cell| cell.hz < hz).min(cells.len() - 1);
    if above > 0 && hz - cells[above - 1].hz < cells[above].hz - hz { above - 1 } else { above }
}
