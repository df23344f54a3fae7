//! Takes the pointer to a peak nearby.

use super::Trace;
use crate::settings::FrequencyRange;

/// A peak falls by this much to both sides, within so many times the pointer's reach.
const MIN_PROMINENCE_DB: f32 = 1.0;
const PROMINENCE_REACHES: usize = 4;

/// The row of the highest peak within `reach` rows, if there is one.
pub(super) fn peak_row(rows_db: &[f32], row: usize, reach: usize) -> Option<usize> {
    let falls = |top_db: f32, side: &mut dyn Iterator<Item = &f32>| {
        let mut below = side.take(PROMINENCE_REACHES * reach).take_while(|db| **db <= top_db);
        below.any(|db| *db < top_db - MIN_PROMINENCE_DB)
    };
    let is_peak = |&at: &usize| {
        falls(rows_db[at], &mut rows_db[..at].iter().rev())
            && falls(rows_db[at], &mut rows_db[at + 1..].iter())
    };
    let near = row.saturating_sub(reach)..rows_db.len().min(row + reach + 1);
    near.filter(is_peak).max_by(|&a, &b| rows_db[a].total_cmp(&rows_db[b]))
}

/// The top of the parabola through the highest point in that row and its neighbours.
pub(super) fn peak_hz(trace: &Trace, range: FrequencyRange, row: usize, rows: usize) -> f64 {
    let Trace { frequencies_hz, levels_db } = trace;
    let [first, end] = [row, row + 1].map(|edge| {
        frequencies_hz.partition_point(|&hz| hz < range.hz_at(edge as f64 / rows as f64))
    });
    let top = (first..end).max_by(|&a, &b| levels_db[a].total_cmp(&levels_db[b]));
    let Some(top) = top.filter(|&top| top > 0 && top + 1 < levels_db.len()) else {
        return range.hz_at((row as f64 + 0.5) / rows as f64);
    };
    let [below, at, above] = [top - 1, top, top + 1].map(|point| f64::from(levels_db[point]));
    let offset = (0.5 * (above - below) / (2.0 * at - below - above).max(1e-6)).clamp(-0.5, 0.5);
    frequencies_hz[top] + offset * (frequencies_hz[top + 1] - frequencies_hz[top - 1]) / 2.0
}
