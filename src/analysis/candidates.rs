//! The places in a frame where a tone may lie, before anything is fitted.

use std::ops::Range;

use super::probes::{Reading, dft_bin_hz};
use super::tone::{MAX_DETUNING_DFT_BINS, disagreement};
use crate::transform::Spec;

/// Neighbouring probes agree on a tone's frequency (0), but each finds its own in a click (1).
const DISAGREEMENTS: Range<f64> = -2.0..0.9;
/// Sound that lies nearer to an end of the window than to its middle belongs to another frame.
const MAX_LATENESS_WINDOWS: f32 = 0.25;
/// No probe this near to a tone has twice the power of the tone's own.
const SHADOW_DFT_BINS: f64 = 1.2;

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
    /// All whose power reaches `floor`, from low to high.
    pub(super) fn all<'a>(
        spec: &'a Spec,
        readings: &'a [Reading],
        floor: f32,
    ) -> impl Iterator<Item = Self> + 'a {
        let pairs = readings.windows(2).enumerate();
        pairs
            .filter(move |(_, pair)| !pair.iter().all(|reading| reading.power() < floor))
            .filter_map(|(low, _)| Self::above(spec, readings, low))
    }

    /// If the probe at `low` hears sound above itself and the next does not.
    fn above(spec: &Spec, readings: &[Reading], low: usize) -> Option<Self> {
        let high = low + 1;
        let [up, down] = [low, high].map(|probe| readings[probe].detuning_dft_bins());
        // Nothing lies above the last probe to point back down.
        if !(up > 0.0 && (down <= 0.0 || high + 1 == readings.len())) {
            return None;
        }
        let (probe, partner, detuning) =
            if up < -down { (low, high, up) } else { (high, low, down) };
        let disagreement = disagreement(spec, [low, high], [up.into(), down.into()]);
        let is_candidate = detuning.abs() < MAX_DETUNING_DFT_BINS
            && readings[probe].lateness_windows().abs() < MAX_LATENESS_WINDOWS
            && DISAGREEMENTS.contains(&disagreement)
            && !is_overshadowed(spec, readings, probe);
        is_candidate.then(|| {
            let bin = &spec.bins[probe];
            let frequency_hz =
                bin.frequency_hz + f64::from(detuning) * dft_bin_hz(bin, spec.sample_rate_hz);
            Self { probe, partner, frequency_hz, disagreement, is_tone: true }
        })
    }
}

/// Whether the probe lies in a dip, where leaks cancel and point anywhere.
fn is_overshadowed(spec: &Spec, readings: &[Reading], probe: usize) -> bool {
    let bin = &spec.bins[probe];
    let reach_hz = SHADOW_DFT_BINS * dft_bin_hz(bin, spec.sample_rate_hz);
    let is_near =
        |other: &usize| (spec.bins[*other].frequency_hz - bin.frequency_hz).abs() < reach_hz;
    let mut near =
        (0..probe).rev().take_while(is_near).chain((probe..readings.len()).take_while(is_near));
    near.any(|other| readings[other].power() > 2.0 * readings[probe].power())
}
