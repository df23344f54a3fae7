//! The newest columns, drawn at once and again each time that a longer rung reaches them.
//!
//! A short window alone would fatten every bass line and brighten all noise at the edge. So it only
//! tells what has changed: the next rung's newest column is carried forward, scaled by that change.
//! What that cannot explain is a new sound, and shows as the short window sees it.

use super::blend::{Blend, GATE_GAIN};
use super::resolutions::{LEAST_POWER, Rungs};
use super::sparsity::Weights;
use crate::analysis::columns::Drawn;
use crate::analysis::ring::Ring;
use crate::analysis::stereo::Place;

/// Power that has risen further than this is a new sound. Beats and most noise stay under it.
const MOST_EXPLAINED_RISE: f32 = 4.0;
/// A fall to this share changes nothing. It leaves noise as bright at the edge as when settled.
const IGNORED_FALL: f32 = 0.5;

#[derive(Clone)]
pub(super) struct Edge {
    powers: Ring,
    winners: Ring<u8>,
    places: Ring<Place>,
    /// For each rung, the weights of those up to it, judged from the past alone.
    weights: Vec<Weights>,
    /// The column just drawn for the next longer rung.
    carried: Vec<f32>,
    has_winners: bool,
}

impl Edge {
    pub(super) fn new(rungs: &Rungs, lag_ticks: i64) -> Self {
        let choosing = rungs.bin_count(1);
        let mut weights: Vec<_> = (0..rungs.len())
            .map(|rung| Weights::new(rung, rungs.bin_count(rung).min(choosing)))
            .collect();
        weights.iter_mut().for_each(|weights| weights.rows[0].fill(1.0));
        Self {
            powers: Ring::new(rungs.bin_count(0), lag_ticks + 1),
            winners: Ring::new(choosing, lag_ticks + 1),
            places: Ring::new(
                rungs[0].stereo.as_ref().map_or(0, |_| rungs.bin_count(0)),
                lag_ticks + 1,
            ),
            weights,
            carried: vec![0.0; choosing],
            has_winners: false,
        }
    }

    /// Draws each rung's newest column, from the longest down.
    #[inline(always)]
    pub(super) fn draw(&mut self, rungs: &Rungs, mut blend: Option<&mut Blend>) {
        self.has_winners = blend.is_some();
        for (index, (rung, weights)) in rungs.iter().zip(&mut self.weights).enumerate().rev() {
            let column = rungs.tick() - rung.lag_ticks;
            // With a long hop, several rungs reach a column at once. The longer ones then stand.
            let is_outrun = index + 1 < rungs.len() && rungs[index + 1].lag_ticks == rung.lag_ticks;
            let powers = &mut self.powers.row_mut(column)[..rung.bins().len()];
            powers.copy_from_slice(rung.powers.row(column));
            if let Some(blend) = &mut blend {
                if let Some(block) = blend.finished_block(index).filter(|_| index > 0) {
                    blend.sparsity.weigh(rungs, block + 1, 0, weights);
                }
                blend.mix(rungs, column, [weights; 2], 0.0, powers);
                let kept = if is_outrun { rungs.bin_count(index + 1) } else { 0 };
                self.winners.row_mut(column)[kept..weights.winners.len()]
                    .copy_from_slice(&weights.winners[kept..]);
            }
            let winners = if self.has_winners { &weights.winners[..] } else { &[] };
            let places = self.places.row_mut(column);
            let own = places.len().min(rung.bins().len());
            rungs.places(column, index, winners, &mut places[..own]);
            let carried = &self.carried[..rungs.bin_count(index + 1)];
            if is_outrun {
                powers[..carried.len()].copy_from_slice(carried);
            } else if !carried.is_empty() {
                carry_forward(rungs, index, carried, powers);
            }
            self.carried.iter_mut().zip(&*powers).for_each(|(carried, power)| *carried = *power);
        }
    }

    pub(super) fn column(&self, index: i64) -> Drawn<'_> {
        let winners = if self.has_winners { self.winners.row(index) } else { &[] };
        let (powers, places) = (self.powers.row(index), self.places.row(index));
        Drawn { index: index as u64, powers, winners, places }
    }
}

/// `powers` is the newest column of `rung`, and `carried` the older one of the next longer rung.
#[inline(always)]
fn carry_forward(rungs: &Rungs, rung: usize, carried: &[f32], powers: &mut [f32]) {
    let newest = rungs.tick() - rungs[rung].lag_ticks;
    let lead = rungs[rung + 1].lag_ticks - rungs[rung].lag_ticks;
    // In tenths of the time from the carried column to this one.
    let [now, late, middle, early, earliest] = [0, 3, 10, 17, 30]
        .map(|tenths| &rungs[rung].powers.row(newest - lead * tenths / 10)[..carried.len()]);
    for (bin, (power, &carried)) in powers.iter_mut().zip(carried).enumerate() {
        // Three columns stand for what the longer window heard.
        let heard = 0.4 * middle[bin] + 0.3 * (early[bin] + late[bin]);
        let change = (now[bin] / heard).max(1e-12);
        let gain = change.min(MOST_EXPLAINED_RISE).max((change / IGNORED_FALL).min(1.0));
        // A sound stays new until it has reached the middle of that window.
        let before = (middle[bin] + early[bin] + earliest[bin]) / 3.0;
        let new_share = (1.0 - MOST_EXPLAINED_RISE * before / now[bin]).max(0.0);
        let most = power.max(carried.min(GATE_GAIN * now[bin]));
        *power = (carried * gain + *power * new_share).min(most).max(LEAST_POWER);
    }
}
