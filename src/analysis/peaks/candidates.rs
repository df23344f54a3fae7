//! The places in a frame where a tone may lie, before anything is fitted.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::probe_table::ProbeTable;
use super::tone::{MAX_DETUNING_DFT_BINS, disagreement};
use crate::analysis::reassignment::{Readings, strongest};
use crate::transform::simd::{LANES, load};

/// Neighbouring probes agree on a tone's frequency (0), but each finds its own in a click (1).
const DISAGREEMENTS: Range<f64> = -2.0..0.9;
/// Sound that lies nearer to an end of the window than to its middle belongs to another frame.
const MAX_LATENESS_WINDOWS: f32 = 0.25;

/// Two neighbouring probes that point at each other.
///
/// Unlike a top of the power, such a meeting point is there for each of two tones that lie only two
/// DFT bins apart, whatever their phases.
#[derive(Clone, Copy, Default)]
pub(super) struct Candidate {
    /// The nearer of the two.
    pub(super) probe: usize,
    pub(super) partner: usize,
    /// Like the disagreement, it still holds what leaks in from other tones.
    pub(super) frequency_hz: f64,
    pub(super) disagreement: f64,
    /// Cleared for noise and sidelobes.
    pub(super) is_tone: bool,
}

impl Candidate {
    /// Writes all whose power reaches `floor`, from low to high, and returns how many there are.
    #[inline(always)]
    pub(super) fn find_all<S: Simd>(
        simd: S,
        table: &ProbeTable,
        readings: &Readings,
        floor: f32,
        found: &mut [Self],
    ) -> usize {
        let Readings { powers, detunings_dft_bins: detunings, .. } = readings;
        let (pairs, mut count) = (readings.probe_count().saturating_sub(1), 0);
        for first in (0..pairs).step_by(LANES) {
            let stronger = load(simd, powers, first).max(load(simd, powers, first + 1));
            let points_up = load(simd, detunings, first).simd_gt(0.0) & stronger.simd_ge(floor);
            let next_points_down = load(simd, detunings, first + 1).simd_le(0.0).to_bitmask();
            // Nothing lies above the last probe to point back down.
            let last = 1 << (pairs - 1 - first).min(LANES);
            let mut lanes = points_up.to_bitmask() & (next_points_down | last) & (2 * last - 1);
            while lanes != 0 {
                let low = first + lanes.trailing_zeros() as usize;
                lanes &= lanes - 1;
                if let Some(candidate) = Self::above(table, readings, low) {
                    found[count] = candidate;
                    count += 1;
                }
            }
        }
        count
    }

    /// The probe at `low` hears sound above itself, and the next does not.
    #[inline(always)]
    fn above(table: &ProbeTable, readings: &Readings, low: usize) -> Option<Self> {
        let high = low + 1;
        let [up, down] = [low, high].map(|probe| readings.detunings_dft_bins[probe]);
        let (probe, partner, detuning) =
            if up < -down { (low, high, up) } else { (high, low, down) };
        let disagreement = disagreement(table, [low, high], [up.into(), down.into()]);
        // In a dip, leaks cancel and point anywhere.
        let is_overshadowed = || {
            strongest(&readings.powers[table[probe].near.clone()]) > 2.0 * readings.powers[probe]
        };
        let is_candidate = (detuning.abs() < MAX_DETUNING_DFT_BINS)
            & (readings.latenesses_windows[probe].abs() < MAX_LATENESS_WINDOWS)
            & DISAGREEMENTS.contains(&disagreement)
            && !is_overshadowed();
        is_candidate.then(|| {
            let frequency_hz =
                table[probe].frequency_hz + f64::from(detuning) * table[probe].dft_bin_hz;
            Self { probe, partner, frequency_hz, disagreement, is_tone: true }
        })
    }
}
