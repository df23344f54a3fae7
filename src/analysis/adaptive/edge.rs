//! The newest columns, drawn at once and again each time that a longer resolution reaches them.
//!
//! A short window alone would fatten every bass line and brighten all noise at the edge. So it only
//! tells what has changed: the next longer one's newest column is carried forward, scaled to match.
//! What that cannot explain is a new sound, and shows as the short window sees it.

use super::blend::{Blend, GATE_GAIN};
use super::resolutions::{MIN_POWER, Resolutions};
use super::sparsity::Weights;
use crate::analysis::column::Column;
use crate::analysis::ring::Ring;
use crate::analysis::stereo::StereoPosition;

/// Power that has risen further than this is a new sound. Beats and most noise stay under it.
const MAX_EXPLAINED_RISE: f32 = 4.0;
/// A fall to this share changes nothing. It leaves noise as bright at the edge as when settled.
const IGNORED_FALL: f32 = 0.5;

#[derive(Clone)]
pub(super) struct Edge {
    powers: Ring,
    chosen_windows: Ring<u8>,
    positions: Ring<StereoPosition>,
    /// For each resolution, the weights of those up to it, judged from the past alone.
    weights: Vec<Weights>,
    /// The column just drawn for the next longer resolution.
    carried: Vec<f32>,
    has_chosen_windows: bool,
}

impl Edge {
    pub(super) fn new(resolutions: &Resolutions, lag_ticks: i64) -> Self {
        let choosing = resolutions.bin_count(1);
        let mut weights: Vec<_> = (0..resolutions.len())
            .map(|resolution| {
                Weights::new(resolution, resolutions.bin_count(resolution).min(choosing))
            })
            .collect();
        weights.iter_mut().for_each(|weights| weights.rows[0].fill(1.0));
        Self {
            powers: Ring::new(resolutions.bin_count(0), lag_ticks + 1),
            chosen_windows: Ring::new(choosing, lag_ticks + 1),
            positions: Ring::new(
                resolutions[0].stereo.as_ref().map_or(0, |_| resolutions.bin_count(0)),
                lag_ticks + 1,
            ),
            weights,
            carried: vec![0.0; choosing],
            has_chosen_windows: false,
        }
    }

    /// Draws each resolution's newest column, from the longest down.
    #[inline(always)]
    pub(super) fn draw(&mut self, resolutions: &Resolutions, mut blend: Option<&mut Blend>) {
        self.has_chosen_windows = blend.is_some();
        for (index, (resolution, weights)) in
            resolutions.iter().zip(&mut self.weights).enumerate().rev()
        {
            let column = resolutions.tick() - resolution.lag_ticks;
            // With a long hop, several resolutions reach a column at once. The longest wins.
            let is_outrun = index + 1 < resolutions.len()
                && resolutions[index + 1].lag_ticks == resolution.lag_ticks;
            let powers = &mut self.powers.row_mut(column)[..resolution.bins().len()];
            powers.copy_from_slice(resolution.powers.row(column));
            if let Some(blend) = &mut blend {
                if let Some(block) = blend.finished_block(index).filter(|_| index > 0) {
                    blend.sparsity.weigh(resolutions, block + 1, 0, weights);
                }
                blend.mix(resolutions, column, [weights; 2], 0.0, powers);
                let kept = if is_outrun { resolutions.bin_count(index + 1) } else { 0 };
                self.chosen_windows.row_mut(column)[kept..weights.chosen_windows.len()]
                    .copy_from_slice(&weights.chosen_windows[kept..]);
            }
            let chosen_windows =
                if self.has_chosen_windows { &weights.chosen_windows[..] } else { &[] };
            let positions = self.positions.row_mut(column);
            let own = positions.len().min(resolution.bins().len());
            resolutions.positions(column, index, chosen_windows, &mut positions[..own]);
            let carried = &self.carried[..resolutions.bin_count(index + 1)];
            if is_outrun {
                powers[..carried.len()].copy_from_slice(carried);
            } else if !carried.is_empty() {
                carry_forward(resolutions, index, carried, powers);
            }
            self.carried.iter_mut().zip(&*powers).for_each(|(carried, power)| *carried = *power);
        }
    }

    pub(super) fn column(&self, index: i64) -> Column<'_> {
        let chosen_windows =
            if self.has_chosen_windows { self.chosen_windows.row(index) } else { &[] };
        let (powers, positions) = (self.powers.row(index), self.positions.row(index));
        Column { index: index as u64, powers, chosen_windows, positions, ..Column::default() }
    }
}

/// `powers` is the newest column of resolution `index`, and `carried` the next one's older column.
#[inline(always)]
fn carry_forward(resolutions: &Resolutions, index: usize, carried: &[f32], powers: &mut [f32]) {
    let newest = resolutions.tick() - resolutions[index].lag_ticks;
    let lead = resolutions[index + 1].lag_ticks - resolutions[index].lag_ticks;
    // In tenths of the time from the carried column to this one.
    let [now, late, middle, early, earliest] = [0, 3, 10, 17, 30]
        .map(|tenths| &resolutions[index].powers.row(newest - lead * tenths / 10)[..carried.len()]);
    for (bin, (power, &carried)) in powers.iter_mut().zip(carried).enumerate() {
        // Three columns stand for what the longer window heard.
        let heard = 0.4 * middle[bin] + 0.3 * (early[bin] + late[bin]);
        let change = (now[bin] / heard).max(1e-12);
        let gain = change.min(MAX_EXPLAINED_RISE).max((change / IGNORED_FALL).min(1.0));
        // A sound stays new until it has reached the middle of that window.
        let before = (middle[bin] + early[bin] + earliest[bin]) / 3.0;
        let new_share = (1.0 - MAX_EXPLAINED_RISE * before / now[bin]).max(0.0);
        let max = power.max(carried.min(GATE_GAIN * now[bin]));
        *power = (carried * gain + *power * new_share).min(max).max(MIN_POWER);
    }
}
