//! Around each point, which resolution gathers the sound into the fewest places.
//!
//! With Z a resolution's power times its window's length, which every resolution has as much of,
//! and ⟨·⟩ an average over about ±16 Hz and ±0.1 s or more:
//!
//! ```text
//! S = ⟨Z⟩^⅜ / ⟨√Z⟩        W = S^16, scaled so that the resolutions add up to 1
//! ```
//!
//! With ½ for ⅜, S would be a pure measure of sparsity. The lower power also counts against a
//! resolution that brings energy from elsewhere. That keeps a short window's skirts from ringing
//! loud lines.
//!
//! Time is cut into blocks of a few columns, and weights are worked out once for each.

use super::resolutions::{MAX_RESOLUTIONS, MIN_POWER, Resolutions};
use super::smoother::Smoother;
use crate::analysis::decibels::{fast_db, fast_power};
use crate::analysis::ring::Ring;
use crate::transform::Bin;

/// The average in time is a triangle over this many blocks to either side.
pub(super) const REACH_BLOCKS: i64 = 6;
const MIN_REACH_S: f64 = 0.1;
/// It must span the beat of the closest notes that the longest window parts.
const REACH_PER_LONGEST_WINDOW: f64 = 3.0 / 16.0;
/// Shorter windows show noise brighter, so they must win clearly or they leave blotches.
const UNPENALISED_WINDOW_S: f64 = 0.2;
const PENALTY_PER_HALVING: f64 = 0.02;
/// A window of fewer cycles smears a note down to 0 Hz, so S falls by a share of the shortfall.
const UNPENALISED_CYCLES: f32 = 4.0;
const PENALTY_PER_SHORTFALL: f32 = 0.25;
/// Relative to the best. Its 16th power counts for nothing, and is not yet denormal.
const MIN_SPARSITY: f32 = 0.1;

/// A row of weights for each resolution. A bin's weights add up to 1 over those that have the bin.
#[derive(Clone)]
pub(super) struct Weights {
    pub(super) rows: Vec<Vec<f32>>,
    pub(super) chosen_windows: Vec<u8>,
    /// The shortest resolution's RMS amplitude around each bin.
    pub(super) envelope: Vec<f32>,
}

impl Weights {
    /// For resolutions up to `top`, on this many bins.
    pub(super) fn new(top: usize, bins: usize) -> Self {
        Self {
            rows: vec![vec![0.0; bins]; top + 1],
            chosen_windows: vec![0; bins],
            envelope: vec![0.0; bins],
        }
    }
}

/// Sums of Z and of √Z.
#[derive(Clone)]
struct Sums<T>([T; 2]);

#[derive(Clone)]
struct Tally {
    /// For each bin that has a choice.
    window_s: Vec<f32>,
    handicaps: Vec<f32>,
    /// Over the block so far.
    open: Sums<Vec<f32>>,
    /// Over each finished block, and smoothed in frequency.
    blocks: Sums<Ring>,
}

#[derive(Clone)]
pub(super) struct Sparsity {
    pub(super) block_ticks: i64,
    tallies: Vec<Tally>,
    /// Each block as the longest resolution so far has it, where higher bins keep a shorter one's.
    unsmoothed: Sums<Ring>,
    smoother: Smoother,
    /// What a power of 1 in the shortest resolution adds up to in a finished block.
    unit_energies: Vec<f32>,
    scratch: Sums<Vec<f32>>,
}

pub(super) fn block_ticks(resolutions: &Resolutions) -> i64 {
    let longest_s = resolutions.longest().max_window_samples as f64 / resolutions.sample_rate_hz();
    let reach_s = MIN_REACH_S.max(REACH_PER_LONGEST_WINDOW * longest_s);
    resolutions.ticks(reach_s / REACH_BLOCKS as f64).max(1)
}

impl Sparsity {
    pub(super) fn new(resolutions: &Resolutions) -> Self {
        let (block_ticks, count) = (block_ticks(resolutions), resolutions.bin_count(1));
        let depth = resolutions.longest().lag_ticks / block_ticks + 2 * REACH_BLOCKS + 2;
        let rows = || Sums([0; 2].map(|_| vec![0.0; count]));
        let rings = || Sums([0; 2].map(|_| Ring::new(count, depth)));

        let mut window_s = vec![0.0; count];
        let tallies = resolutions.iter().map(|resolution| {
            for (length_s, bin) in window_s.iter_mut().zip(resolution.bins()) {
                *length_s = (bin.window_samples as f64 / resolutions.sample_rate_hz()) as f32;
            }
            let handicap = |(&length_s, bin): (&f32, &Bin)| {
                let halvings = (UNPENALISED_WINDOW_S / f64::from(length_s)).log2().max(0.0);
                let cycles = length_s * bin.frequency_hz as f32;
                let shortfall_db = fast_db(cycles / UNPENALISED_CYCLES).clamp(-20.0, 0.0);
                (-PENALTY_PER_HALVING * halvings).exp() as f32
                    * fast_power(PENALTY_PER_SHORTFALL * shortfall_db)
            };
            let handicaps = window_s.iter().zip(resolutions[0].bins()).map(handicap).collect();
            Tally { window_s: window_s.clone(), handicaps, open: rows(), blocks: rings() }
        });

        let tallies: Vec<_> = tallies.collect();
        let frequencies_hz = resolutions[0].bins()[..count].iter().map(|bin| bin.frequency_hz);
        let mut smoother = Smoother::new(&Vec::from_iter(frequencies_hz));
        let unit =
            |bin: usize| block_ticks as f32 * tallies[0].window_s[bin] * smoother.spacings_hz[bin];
        let mut unit_energies = Vec::from_iter((0..count).map(unit));
        smoother.smooth([&mut unit_energies, &mut vec![0.0; count]]);
        Self { block_ticks, tallies, unsmoothed: rings(), smoother, unit_energies, scratch: rows() }
    }

    pub(super) fn restart(&mut self) {
        for Tally { open, blocks, .. } in &mut self.tallies {
            open.0.iter_mut().for_each(|sums| sums.fill(0.0));
            blocks.0.iter_mut().for_each(|ring| ring.fill(0.0));
        }
        self.unsmoothed.0.iter_mut().for_each(|ring| ring.fill(0.0));
    }

    /// Counts a resolution's next column. Returns the block that it finishes, if any.
    #[inline(always)]
    pub(super) fn add(&mut self, resolution: usize, column: i64, powers: &[f32]) -> Option<i64> {
        let Tally { window_s, open: Sums([energies, amplitudes]), .. } =
            &mut self.tallies[resolution];
        let sums = energies.iter_mut().zip(amplitudes.iter_mut());
        for ((energy, amplitude), (power, length_s)) in sums.zip(powers.iter().zip(&*window_s)) {
            *energy += power * length_s;
            *amplitude += (power * length_s).sqrt();
        }
        if (column + 1).rem_euclid(self.block_ticks) != 0 {
            return None;
        }
        let block = column.div_euclid(self.block_ticks);
        let Tally { open, blocks, .. } = &mut self.tallies[resolution];
        for ((open, unsmoothed), blocks) in
            open.0.iter_mut().zip(&mut self.unsmoothed.0).zip(&mut blocks.0)
        {
            let row = unsmoothed.row_mut(block);
            let own = row.iter_mut().zip(open).zip(&self.smoother.spacings_hz).take(powers.len());
            own.for_each(|((kept, sum), spacing_hz)| *kept = std::mem::take(sum) * spacing_hz);
            blocks.row_mut(block).copy_from_slice(row);
        }
        self.smoother.smooth(blocks.0.each_mut().map(|ring| ring.row_mut(block)));
        Some(block)
    }

    /// Weighs the resolutions and bins that `weights` has room for, where block `boundary` starts.
    /// It looks at `blocks_ahead` blocks from there on, which those resolutions must have finished.
    #[inline(always)]
    pub(super) fn weigh(
        &mut self,
        resolutions: &Resolutions,
        boundary: i64,
        blocks_ahead: i64,
        weights: &mut Weights,
    ) {
        let count = weights.chosen_windows.len();
        let [energies, amplitudes] = self.scratch.0.each_mut().map(|sums| &mut sums[..count]);
        let share = |offset: i64| REACH_BLOCKS as f32 - (offset as f32 + 0.5).abs();
        for (index, (tally, row)) in self.tallies.iter().zip(&mut weights.rows).enumerate() {
            for (sums, blocks) in [&mut *energies, amplitudes].into_iter().zip(&tally.blocks.0) {
                sums.fill(MIN_POWER);
                for offset in -REACH_BLOCKS..blocks_ahead {
                    let share = share(offset);
                    let pairs = sums.iter_mut().zip(blocks.row(boundary + offset));
                    pairs.for_each(|(sum, value)| *sum += share * value);
                }
            }
            if index == 0 {
                let shares: f32 = (-REACH_BLOCKS..blocks_ahead).map(share).sum();
                let inputs = energies.iter().zip(&self.unit_energies);
                for (envelope, (energy, unit)) in weights.envelope.iter_mut().zip(inputs) {
                    *envelope = (energy / (shares * unit)).sqrt();
                }
            }
            let inputs = energies.iter().zip(&*amplitudes).zip(&tally.handicaps);
            for (sparsity, ((energy, amplitude), handicap)) in row.iter_mut().zip(inputs) {
                let eighth_root = energy.sqrt().sqrt().sqrt();
                *sparsity = eighth_root * eighth_root * eighth_root * handicap / amplitude;
            }
        }
        normalise(resolutions, weights, energies, amplitudes);
    }
}

/// Turns sparsities into weights, and chooses each bin's window.
#[inline(always)]
fn normalise(resolutions: &Resolutions, weights: &mut Weights, best: &mut [f32], sums: &mut [f32]) {
    let Weights { rows, chosen_windows, .. } = weights;
    best.fill(0.0);
    for row in &*rows {
        best.iter_mut().zip(row).for_each(|(best, sparsity)| *best = best.max(*sparsity));
    }
    sums.fill(0.0);
    for row in &mut *rows {
        for ((weight, sum), best) in row.iter_mut().zip(&mut *sums).zip(&*best) {
            let relative = (*weight / best).max(MIN_SPARSITY);
            let fourth = (relative * relative) * (relative * relative);
            *weight = (fourth * fourth) * (fourth * fourth);
            *sum += *weight;
        }
    }
    // Where a resolution has no bin, it stands for the one below.
    for resolution in (1..rows.len()).rev() {
        let (lower, upper) = rows.split_at_mut(resolution);
        let pairs = lower[resolution - 1]
            .iter_mut()
            .zip(&mut upper[0])
            .skip(resolutions.bin_count(resolution));
        pairs.for_each(|(lower, upper)| *lower += std::mem::take(upper));
    }
    best.fill(0.0);
    for (row, resolution) in rows.iter_mut().zip(0..MAX_RESOLUTIONS as u8) {
        let states = best.iter_mut().zip(&mut *chosen_windows);
        for ((weight, sum), (best, chosen)) in row.iter_mut().zip(&*sums).zip(states) {
            *weight /= sum;
            *chosen = if *weight > *best { resolution } else { *chosen };
            *best = best.max(*weight);
        }
    }
}
