//! Which bin a frequency belongs to.

use super::probes::{dft_bin_hz, flank_hz};
use crate::transform::Bin;

/// Where the border between two bins lies. It is a little off the middle because tones exactly
/// between bins are common, and rounding would split their energy in two.
const BORDER: f64 = 0.47;
/// Dropping this many bits of an `f32` leaves 256 steps an octave.
const COARSE_SHIFT: u32 = 15;
const MIN_HZ: f32 = 1e-6;

pub(crate) struct BinEdges {
    /// The lower edge of each bin, the upper edge of the last, and then one that nothing reaches.
    edges_hz: Vec<f32>,
    /// For each coarse step from below the edges to above them, how many lie at or below its start.
    edges_below: Vec<u32>,
    first_step: u32,
}

impl BinEdges {
    pub(crate) fn new(bins: &[Bin], sample_rate_hz: f64) -> Self {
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
        let mut edges_hz: Vec<f32> = [lowest_hz]
            .into_iter()
            .chain(borders_hz)
            .chain([highest_hz])
            .map(|edge_hz| (edge_hz as f32).max(MIN_HZ))
            .collect();

        let first_step = coarse_step(edges_hz[0]) - 1;
        let edges_below = (first_step..=coarse_step(edges_hz[bins.len()]) + 1)
            .map(|step| f32::from_bits(step << COARSE_SHIFT))
            .map(|start_hz| edges_hz.partition_point(|&edge_hz| edge_hz <= start_hz) as u32)
            .collect();
        edges_hz.push(f32::NAN);
        Self { edges_hz, edges_below, first_step }
    }

    pub(super) fn widths_hz(&self) -> impl Iterator<Item = f64> {
        let real_edges_hz = &self.edges_hz[..self.edges_hz.len() - 1];
        real_edges_hz.windows(2).map(|pair| f64::from((pair[1] - pair[0]).max(MIN_HZ)))
    }

    /// `None` outside the layout.
    #[inline(always)]
    pub(crate) fn bin_at(&self, frequency_hz: f32) -> Option<usize> {
        let frequency_hz = frequency_hz.abs().max(MIN_HZ);
        let step = coarse_step(frequency_hz).saturating_sub(self.first_step) as usize;
        let mut below = self.edges_below[step.min(self.edges_below.len() - 1)] as usize;
        // A step rarely holds two edges, so the first costs no branch that is hard to foresee.
        below += usize::from(self.edges_hz[below] <= frequency_hz);
        if self.edges_hz[below] <= frequency_hz {
            let near = &self.edges_hz[below..self.edges_below[step + 1] as usize];
            below += near.partition_point(|&edge_hz| edge_hz <= frequency_hz);
        }
        Some(below.wrapping_sub(1)).filter(|&bin| bin < self.edges_hz.len() - 2)
    }
}

#[inline(always)]
fn coarse_step(frequency_hz: f32) -> u32 {
    frequency_hz.to_bits() >> COARSE_SHIFT
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::transform::{Mode, Settings};

    #[test]
    fn the_table_finds_the_same_bin_as_a_search_of_all_edges() {
        for mode in [Mode::Cqt, Mode::Erb, Mode::Stft] {
            let bins = Settings::for_mode(mode).bins(48e3).unwrap();
            let bin_edges = BinEdges::new(&bins, 48e3);
            let edges_hz = &bin_edges.edges_hz[..=bins.len()];
            let near_edges = edges_hz.iter().flat_map(|&hz| [hz.next_down(), hz, hz.next_up()]);
            for hz in near_edges.chain([1e-3, 23_999.0, 1e9, f32::INFINITY]) {
                let hz = hz.max(MIN_HZ);
                let searched = edges_hz.windows(2).position(|it| it[0] <= hz && hz < it[1]);
                assert_eq!(bin_edges.bin_at(hz), searched, "{hz} Hz");
            }
        }
    }
}
