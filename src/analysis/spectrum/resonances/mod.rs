//! The peaks of an average spectrum, each with its frequency, height and Q.
//!
//! | a peak that | such as | is measured by |
//! |---|---|---|
//! | has the shape of an equaliser's bell | a boost, a room mode | a fit, which sees through the analysis filter and under the bell's skirts |
//! | has any other shape, and steep sides | a tone, a kick | its top and the level around it |
//!
//! A shelf or a filter's corner is neither.

mod bell;
mod cells;
mod fit;
mod noise_line;
mod resonance;
#[cfg(test)]
mod tests;
mod tops;

use std::f64::consts::PI;

use super::Grid;
use cells::Cell;
use resonance::MIN_HEIGHT_DB;
pub(crate) use resonance::Resonance;

/// Further under the loudest cell, a peak is not heard.
const LISTED_RANGE_DB: f64 = 40.0;

/// Highest first. `powers` are a tone-calibrated mean over `sounding_s` of sound.
pub(crate) fn resonances(grid: &Grid, powers: &[f32], sounding_s: f64) -> Vec<Resonance> {
    let cells = cells::cells(grid, powers, sounding_s);
    if cells.is_empty() {
        return Vec::new();
    }
    let mut found = fit::bells(&cells);
    let mut tops = tops::steep(&cells);
    tops.retain(|top| !found.iter().any(|bell| top.span_hz.contains(&bell.frequency_hz)));
    found.extend(tops.iter().map(|top| top.resonance(&cells)));

    let loudest_db = cells.iter().map(|cell| cell.level_db).fold(f64::MIN, f64::max);
    found.retain(|peak| {
        let cell = &cells[cells::nearest(&cells, peak.frequency_hz)];
        peak.height_db >= MIN_HEIGHT_DB
            && cell.level_db > loudest_db - LISTED_RANGE_DB
            && !cells.iter().any(|source| is_leakage(cell, source))
    });
    found.sort_by(|a, b| b.height_db.total_cmp(&a.height_db));
    found
}

/// The window is not known here, so this allows twice the leakage of the worst, the rectangle.
fn is_leakage(cell: &Cell, source: &Cell) -> bool {
    let bandwidths = (cell.hz - source.hz).abs() / cell.bandwidth_hz;
    bandwidths > 1.0 && cell.power < source.power * 2.0 / (PI * bandwidths).powi(2)
}
