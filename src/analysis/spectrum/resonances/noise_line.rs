//! The line of brown, pink or white noise that a spectrum rests on.

use std::ops::Range;

use super::cells::Cell;
use super::tops::NOISE_SLOPE;

/// Where a passband ends.
const MAX_DROOP_DB: f64 = 1.0;

pub(super) struct NoiseLine {
    /// In dB per octave.
    pub(super) slope: f64,
    /// At 1 Hz.
    level_db: f64,
}

impl NoiseLine {
    /// Broad bells lift and tilt a median, but hardly the lower quartile.
    pub(super) fn under(cells: &[Cell]) -> Self {
        let (mut line, mut least_loss) = (Self { slope: 0.0, level_db: 0.0 }, f64::INFINITY);
        for slope in [0.0, NOISE_SLOPE, -NOISE_SLOPE] {
            let mut levels_db =
                Vec::from_iter(cells.iter().map(|it| it.level_db - slope * it.octave));
            let (below, &mut level_db, above) =
                levels_db.select_nth_unstable_by(cells.len() / 4, f64::total_cmp);
            // The root favours a line that many cells lie right on, however far off the rest are.
            let distance = |levels_db: &[f64]| {
                levels_db.iter().map(|db| (db - level_db).abs().sqrt()).sum::<f64>()
            };
            let loss = 3.0 * distance(below) + distance(above);
            if loss < least_loss {
                (line, least_loss) = (Self { slope, level_db }, loss);
            }
        }
        line
    }

    /// All but the ends that a high-pass or a low-pass has taken down, which are no baseline.
    pub(super) fn passband(&self, cells: &[Cell]) -> Range<usize> {
        let is_cut =
            |cell: &&Cell| cell.level_db < self.level_db + self.slope * cell.octave - MAX_DROOP_DB;
        let start = cells.iter().take_while(is_cut).count();
        start..cells.len() - cells.iter().rev().take_while(is_cut).count()
    }
}
