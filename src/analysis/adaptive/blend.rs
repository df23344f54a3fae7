//! Mixes the resolutions' amplitudes by their weights, and keeps the mix within limits.
//!
//! A mean of powers would let a short window's brighter noise through at any small weight, and a
//! mean of decibels would show every resolution's nulls as pinholes.
//!
//! In the skirts of a louder sound, a short window is brighter than the longest at each change of
//! note and darker in between, which would draw vertical streaks. So the further a point lies under
//! the envelope of the sound around it, the closer it is held to the longest window.

use super::resolutions::{MIN_POWER, Resolutions};
use super::sparsity::{self, REACH_BLOCKS, Sparsity, Weights};
use crate::analysis::Calibration;
use crate::analysis::decibels::fast_power;
use crate::analysis::ring::Ring;

/// No point is brighter than this times the shortest resolution's power near it, so that nothing
/// shows before a sound starts or after it ends.
pub(super) const GATE_GAIN: f32 = 8.0;
/// For each decibel that a point lies under this, relative to the envelope, it loses another, down
/// to its level in the longest window.
const SKIRT_KNEE_DB: f32 = -2.0;
/// A point is raised to this, relative to the envelope, or to its level in the longest window.
const SKIRT_FLOOR_DB: f32 = -34.0;
/// Each amplitude is averaged with the geometric mean of those this much of its max window before
/// and after. That fills a null, but needs sound on both sides, so it does not spread an onset.
const SMOOTHING_PER_WINDOW: f64 = 0.1;

#[derive(Clone)]
struct Levels {
    /// Square roots of amplitudes, so that a product is a geometric mean.
    roots: Ring,
    /// The calibration of each bin's amplitude.
    gains: Vec<f32>,
    smoothing_ticks: i64,
    /// The block that the latest tick finished.
    finished_block: Option<i64>,
}

impl Levels {
    /// The roots around `column`. The first column and `newest` stand for those beyond them.
    #[inline(always)]
    fn around(&self, column: i64, newest: i64) -> [&[f32]; 3] {
        let before = (column - self.smoothing_ticks).max(column.min(0));
        let after = (column + self.smoothing_ticks).min(newest);
        [before, column, after].map(|column| self.roots.row(column))
    }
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
            let gains = pairs.map(|(bin, &longest)| match calibration {
                Calibration::Tone => 1.0,
                Calibration::Noise => (bin.window_samples as f32 / longest as f32).sqrt(),
            });
            let max_window_s = resolution.max_window_samples as f64 / resolutions.sample_rate_hz();
            let smoothing_ticks = resolutions.ticks(SMOOTHING_PER_WINDOW * max_window_s);
            let depth = lag_ticks - resolution.lag_ticks + smoothing_ticks + 1;
            Levels {
                roots: Ring::unfilled(gains.len(), depth),
                gains: gains.collect(),
                smoothing_ticks,
                finished_block: None,
            }
        });
        Self {
            sparsity: Sparsity::new(resolutions),
            levels: levels.collect(),
            weights: [0; 2].map(|_| Weights::new(resolutions.len() - 1, count)),
            gate_ticks: resolutions.gate_ticks(),
        }
    }

    /// Forgets the past. Returns how many earlier columns a settled one depends on.
    pub(super) fn restart(&mut self) -> i64 {
        self.sparsity.restart();
        self.levels.iter_mut().for_each(|levels| levels.roots.fill(MIN_POWER.sqrt().sqrt()));
        (REACH_BLOCKS + 1) * self.sparsity.block_ticks
    }

    /// Frees the largest rings until the next restart.
    #[cfg(feature = "plugin")]
    pub(super) fn release(&mut self) {
        self.levels.iter_mut().for_each(|levels| levels.roots.release());
    }

    /// Takes each resolution's newest column, and gets ready to settle `settling`.
    #[inline(always)]
    pub(super) fn take_tick(&mut self, resolutions: &Resolutions, settling: i64) {
        for (index, (resolution, levels)) in resolutions.iter().zip(&mut self.levels).enumerate() {
            let column = resolutions.tick() - resolution.lag_ticks;
            let powers = resolution.powers.row(column);
            let inputs = powers.iter().zip(&levels.gains);
            for (root, (power, gain)) in levels.roots.row_mut(column).iter_mut().zip(inputs) {
                *root = (power.sqrt() * gain).sqrt();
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
        let count = from.chosen_windows.len();
        // It holds amplitudes until the gate.
        let mixed = &mut powers[..count];
        mixed.fill(0.0);
        let between = |from: f32, to: f32| from + progress * (to - from);
        for (index, (levels, resolution)) in
            self.levels.iter().zip(resolutions.iter()).enumerate().take(from.rows.len())
        {
            let own = resolution.bins().len().min(count);
            let [before, at, after] =
                levels.around(column, resolutions.tick() - resolution.lag_ticks);
            let (before, at, after, mixed) =
                (&before[..own], &at[..own], &after[..own], &mut mixed[..own]);
            let smoothed = |bin: usize| 0.5 * (at[bin] * at[bin] + before[bin] * after[bin]);
            let weights = (&from.rows[index][..own], &to.rows[index][..own]);
            for (bin, sum) in mixed.iter_mut().enumerate() {
                *sum += smoothed(bin) * between(weights.0[bin], weights.1[bin]);
            }
            // The bins whose longest window this is are now complete.
            let first =
                if index + 1 < from.rows.len() { resolutions.bin_count(index + 1) } else { 0 };
            let (envelopes, gains) =
                ((&from.envelope[..own], &to.envelope[..own]), &self.levels[0].gains[..own]);
            for bin in first..own {
                let envelope = between(envelopes.0[bin], envelopes.1[bin]) * gains[bin];
                mixed[bin] = limit_skirts(mixed[bin], smoothed(bin), envelope);
            }
        }
        let [before, at, after] = [-self.gate_ticks, 0, self.gate_ticks]
            .map(|offset| resolutions[0].powers.row((column + offset).min(resolutions.tick())));
        for (value, ((before, at), after)) in mixed.iter_mut().zip(before.iter().zip(at).zip(after))
        {
            *value = (*value * *value).min(GATE_GAIN * before.max(*at).max(*after));
        }
    }
}

/// Moves an amplitude that is weak for its envelope towards the longest window's, and never past.
#[inline(always)]
fn limit_skirts(mixed: f32, longest: f32, envelope: f32) -> f32 {
    let below_envelope = |db: f32| envelope * fast_power(db).sqrt();
    let ceiling = longest.max(mixed * mixed / below_envelope(SKIRT_KNEE_DB));
    let floor = longest.min(below_envelope(SKIRT_FLOOR_DB));
    mixed.min(ceiling).max(floor)
}
