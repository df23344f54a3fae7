//! The sparse route at half the cost, for the short windows of a displayed column.
//!
//! A column needs only the power at a few evenly spread instants of its hop, and which instants is
//! free. So each bin takes the instants that put its window's middle on that of the longest in its
//! block. About a shared middle the taps are real. The phases that come out mean nothing.

use std::f64::consts::TAU;
use std::ops::Range;

use fearless_simd::prelude::*;
use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

use super::sparse::{lines_in_reach, period_samples};
use super::{Block, Job, union};
use crate::transform::pyramid::Pyramid;
use crate::transform::segment::{BandFft, FftBuffers, Segment, fft_length};
use crate::transform::simd::{ComplexLanes, LANES, Lanes, SplitComplex};

pub(in crate::transform) struct Centred {
    segment: Segment,
    pub(in crate::transform) fft: BandFft,
    /// With the turns that refer the block's lines to its middle, 16 lines to a vector.
    blocks: Vec<(Block<Lanes>, Vec<ComplexLanes>)>,
}

/// By how many samples the shared middle moves a block's shortest window back in time.
pub(in crate::transform) fn shift_samples(block: Job) -> f64 {
    let middle = |length| block.alignment.middle_samples(length);
    middle(block.shortest_samples()) - middle(block.longest_samples())
}

impl Centred {
    pub(in crate::transform) fn new(
        job: Job,
        segment: Segment,
        blocks: &[Range<usize>],
        reach_dft_bins: f64,
        planner: &mut FftPlanner<f32>,
    ) -> Self {
        let lines = lines_in_reach(job, segment, blocks, reach_dft_bins);
        let fft = BandFft::new(planner, fft_length(segment.length), union(&lines), 0);
        let block = |(bins, lines): (&Range<usize>, Range<i64>)| {
            let job = job.part(bins.clone());
            let rows = taps(job, segment, lines.clone());
            let block =
                Block { first_bin: bins.start, first_line: fft.index_of(lines.start), rows };
            (block, turns(job, segment, lines))
        };
        let blocks = blocks.iter().zip(lines).map(block).collect();
        Self { segment, fft, blocks }
    }

    pub(in crate::transform) fn bytes(&self) -> usize {
        let blocks = self
            .blocks
            .iter()
            .map(|(block, turns)| size_of_val(&block.rows[..]) + size_of_val(&turns[..]));
        self.fft.bytes() + blocks.sum::<usize>()
    }

    #[inline(always)]
    pub(in crate::transform) fn evaluate<S: Simd>(
        &self,
        simd: S,
        pyramid: &Pyramid,
        time: i64,
        buffers: &mut FftBuffers,
        out: &mut SplitComplex,
    ) {
        let (samples, lag) = self.segment.read(pyramid, time);
        self.fft.input(buffers, samples.len()).copy_from_slice(samples);
        self.fft.run(simd, buffers, lag);

        let FftBuffers { lines, turned_lines, .. } = buffers;
        for (block, turns) in &self.blocks {
            for (index, turn) in turns.iter().enumerate() {
                let line = block.first_line + index * LANES;
                turned_lines.store(line, lines.load(simd, line).times(turn.load(simd)));
            }
            out.store(block.first_bin, block.weighted_sum(simd, turned_lines));
        }
    }
}

fn turns(job: Job, segment: Segment, lines: Range<i64>) -> Vec<ComplexLanes> {
    let middle = segment.lead_samples as f64 + job.alignment.middle_samples(job.longest_samples());
    let radians_per_line = TAU * middle / period_samples(segment);
    let mut turns = vec![ComplexLanes::default(); lines.clone().count().div_ceil(LANES)];
    for (index, line) in lines.enumerate() {
        turns[index / LANES].set(index % LANES, Complex64::cis(radians_per_line * line as f64));
    }
    turns
}

fn taps(job: Job, segment: Segment, lines: Range<i64>) -> Vec<Lanes> {
    let spectrum = job.shape.spectrum();
    let line_spacing = period_samples(segment).recip();
    let mut rows = vec![Lanes::default(); lines.clone().count()];
    for (lane, bin) in job.bins.iter().enumerate() {
        let periods = (bin.window_samples - 1) as f64;
        let gain = job.scale(bin) * periods / fft_length(segment.length) as f64;
        for (row, line) in rows.iter_mut().zip(lines.clone()) {
            let detuning = line as f64 * line_spacing - job.cycles_per_sample(bin);
            row.0[lane] = (gain * spectrum.at(detuning * periods).re) as f32;
        }
    }
    rows
}
