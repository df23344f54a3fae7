//! Mixes the resolutions' levels, in decibels, by their weights.
//!
//! A mean of powers would let a short window's brighter noise through at any small weight. A mean
//! of levels keeps what the resolutions agree on.

use super::resolutions::{MIN_POWER, Resolutions};
use super::sparsity::{self, REACH_BLOCKS, Sparsity, Weights};
use crate::analysis::Calibration;
use crate::analysis::decibels::{fast_db, fast_power};
use crate::analysis::ring::Ring;

/// No point is brighter than this times the shortest resolution's power near it, so that nothing
/// shows before a sound starts or after it ends. Both figures bridge the dips of beating notes.
pub(super) const GATE_GAIN: f32 = 8.0;
const GATE_REACH_S: f64 = 0.025;

#[derive(Clone)]
struct Levels {
    db: Ring,
    /// Added to each bin's level.
    offsets_db: Vec<f32>,
    /// The block that the latest tick finished.
    finished_block: Option<i64>,
}

#[derive(Clone)]
pub(super) struct Blend {
    pub(super) sparsity: Sparsity,
    /// For each resolution.
    levels: Vec<Levels>,
    /// At the start and at the end of the block that is settling.
    weights: [Weights; 2],
    gate_ticks: i64,
}

impl Blend {
    /// How many ticks the weights take after the longest resolution.
    pub(super) fn lag_ticks(resolutions: &Resolutions) -> i64 {
        (REACH_BLOCKS + 1) * sparsity::block_ticks(resolutions) - 1
    }

    pub(super) fn new(resolutions: &Resolutions, calibration: Calibration, lag_ticks: i64) -> Self {
        let count = resolutions.bin_count(1);
        let mut longest_samples = vec![0; count];
        for resolution in resolutions.iter() {
            let pairs = longest_samples.iter_mut().zip(resolution.bins());
            pairs.for_each(|(longest, bin)| *longest = bin.window_samples);
        }
        let levels = resolutions.iter().map(|resolution| {
            let pairs = resolution.bins().iter().zip(&longest_samples);
            let offsets_db = pairs.map(|(bin, &longest)| match calibration {
                Calibration::Tone => 0.0,
                Calibration::Noise => fast_db(bin.window_samples as f32 / longest as f32),
            });
            Levels {
                db: Ring::new(offsets_db.len(), lag_ticks - resolution.lag_ticks + 1),
                offsets_db: offsets_db.collect(),
                finished_block: None,
            }
        });
        Self {
            sparsity: Sparsity::new(resolutions),
            levels: levels.collect(),
            weights: [0; 2].map(|_| Weights::new(resolutions.len() - 1, count)),
            gate_ticks: resolutions.ticks(GATE_REACH_S),
        }
    }

    /// Forgets the past. Returns how many earlier columns a settled one depends on.
    pub(super) fn restart(&mut self) -> i64 {
        self.sparsity.restart();
        self.levels.iter_mut().for_each(|levels| levels.db.fill(fast_db(MIN_POWER)));
        (REACH_BLOCKS + 1) * self.sparsity.block_ticks
    }

    /// Takes each resolution's newest column, and gets ready to settle `settling`.
    #[inline(always)]
    pub(super) fn take_tick(&mut self, resolutions: &Resolutions, settling: i64) {
        for (index, (resolution, levels)) in resolutions.iter().zip(&mut self.levels).enumerate() {
            let column = resolutions.tick() - resolution.lag_ticks;
            let powers = resolution.powers.row(column);
            let inputs = powers.iter().zip(&levels.offsets_db);
            for (db, (&power, offset_db)) in levels.db.row_mut(column).iter_mut().zip(inputs) {
                *db = fast_db(power) + offset_db;
            }
            levels.finished_block = self.sparsity.add(index, column, powers);
        }
        let block_ticks = self.sparsity.block_ticks;
        if settling.rem_euclid(block_ticks) == 0 {
            self.weights.swap(0, 1);
            let boundary = settling.div_euclid(block_ticks) + 1;
            self.sparsity.weigh(resolutions, boundary, REACH_BLOCKS, &mut self.weights[1]);
        }
    }

    pub(super) fn finished_block(&self, resolution: usize) -> Option<i64> {
        self.levels[resolution].finished_block
    }

    /// How far through its block a column lies.
    fn progress(&self, column: i64) -> f32 {
        let block_ticks = self.sparsity.block_ticks;
        (column.rem_euclid(block_ticks) as f32 + 0.5) / block_ticks as f32
    }

    /// Overwrites the bins that have a choice of windows.
    #[inline(always)]
    pub(super) fn settle(&self, resolutions: &Resolutions, column: i64, powers: &mut [f32]) {
        let weights = [&self.weights[0], &self.weights[1]];
        self.mix(resolutions, column, weights, self.progress(column), powers);
    }

    pub(super) fn settled_windows(&self, column: i64) -> &[u8] {
        &self.weights[usize::from(self.progress(column) > 0.5)].chosen_windows
    }

    /// Writes the bins of `weights`, with weights that lie `progress` from the first to the second.
    #[inline(always)]
    pub(super) fn mix(
        &self,
        resolutions: &Resolutions,
        column: i64,
        [from, to]: [&Weights; 2],
        progress: f32,
        powers: &mut [f32],
    ) {
        let powers = &mut powers[..from.chosen_windows.len()];
        powers.fill(0.0);
        for ((levels, from), to) in self.levels.iter().zip(&from.rows).zip(&to.rows) {
            let inputs = levels.db.row(column).iter().zip(from.iter().zip(to));
            for (sum_db, (db, (from, to))) in powers.iter_mut().zip(inputs) {
                *sum_db += db * (from + progress * (to - from));
            }
        }
        let [before, at, after] = [-self.gate_ticks, 0, self.gate_ticks]
            .map(|offset| resolutions[0].powers.row((column + offset).min(resolutions.tick())));
        for (power, ((before, at), after)) in
            powers.iter_mut().zip(before.iter().zip(at).zip(after))
        {
            *power = fast_power(*power).min(GATE_GAIN * before.max(*at).max(*after));
        }
    }
}
