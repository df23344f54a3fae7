//! Which bin a frequency belongs to.

use super::probes::{dft_bin_hz, flank_hz};
use crate::transform::Bin;

/// Where the border between two bins lies. It is a little off the middle because tones exactly
/// between bins are common, and rounding would split their energy in two.
const BORDER: f64 = 0.47;
/// Dropping this many bits of an `f32` leaves 256 steps an octave.
const COARSE_SHIFT: u32 = 15;

pub(super) struct Catchments {
    /// The lower edge of each bin, then the upper edge of the last.
    edges_hz: Vec<f32>,
    /// For each coarse step from the lowest edge up, how many edges lie at or below its start.
    edges_below: Vec<u32>,
    first_step: u32,
}

impl Catchments {
    pub(super) fn new(bins: &[Bin], sample_rate_hz: f64) -> Self {
        let overhang_hz = |end: &Bin, neighbour: Option<&Bin>| {
            let spacing_hz = neighbour.map(|bin| (bin.frequency_hz - end.frequency_hz).abs());
            spacing_hz
                .unwrap_or(dft_bin_hz(end, sample_rate_hz))
                .min(2.0 * flank_hz(end, sample_rate_hz))
                / 2.0
        };
        let (first, last) = (&bins[0], &bins[bins.len() - 1]);
        let lowest_hz = first.frequency_hz - overhang_hz(first, bins.get(1));
        let highest_hz = last.frequency_hz + overhang_hz(last, bins.iter().nth_back(1));
        let borders_hz = bins.windows(2).map(|pair| {
            pair[0].frequency_hz + BORDER * (pair[1].frequency_hz - pair[0].frequency_hz)
        });
        let edges_hz: Vec<f32> = [lowest_hz]
            .into_iter()
            .chain(borders_hz)
            .chain([highest_hz])
            .map(|edge_hz| (edge_hz as f32).max(1e-6))
            .collect();

        let first_step = coarse_step(edges_hz[0]);
        let edges_below = (first_step..=coarse_step(edges_hz[bins.len()]) + 1)
            .map(|step| f32::from_bits(step << COARSE_SHIFT))
            .map(|start_hz| edges_hz.partition_point(|&edge_hz| edge_hz <= start_hz) as u32)
            .collect();
        Self { edges_hz, edges_below, first_step }
    }

    pub(super) fn widths_hz(&self) -> impl Iterator<Item = f64> {
        self.edges_hz.windows(2).map(|pair| f64::from(pair[1] - pair[0]).max(1e-6))
    }

    /// `None` outside the layout.
    #[inline]
    pub(super) fn bin_at(&self, frequency_hz: f32) -> Option<usize> {
        let frequency_hz = frequency_hz.abs().max(1e-6);
        let step = coarse_step(frequency_hz).checked_sub(self.first_step)? as usize;
        let &[from, to] = self.edges_below.get(step..step + 2)? else { return None };
        let near = &self.edges_hz[from as usize..to as usize];
        let edges_below = from as usize + near.partition_point(|&edge_hz| edge_hz <= frequency_hz);
        edges_below.checked_sub(1).filter(|_| edges_below < self.edges_hz.len())
    }
}

fn coarse_step(frequency_hz: f32) -> u32 {
    frequency_hz.to_bits() >> COARSE_SHIFT
}
