//! The sparse route at half the cost, where a bin's instants are free to move.
//!
//! A column needs only the power at a few evenly spread instants of its hop, and sharpening finds
//! each sound's time for itself. So each bin takes the instants that put its window's middle on
//! that of the longest in its block. About a shared middle the taps are real, or for an odd
//! weighting imaginary. Phases mean something only between the weightings and channels of one bin.

use std::f64::consts::TAU;
use std::ops::Range;

use fearless_simd::prelude::*;
use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

use super::sparse::{lines_in_reach, period_samples};
use super::{Block, Job, union};
use crate::transform::pyramid::Pyramid;
use crate::transform::segment::{BandFft, FftBuffers, Segment};
use crate::transform::shape::Weighting;
use crate::transform::simd::{ComplexLanes, LANES, Lanes, SplitComplex};

pub(crate) struct Centred {
    pub(super) segment: Segment,
    /// The other weightings follow the plain one, and read the lines that it has left.
    weighting: Weighting,
    pub(crate) fft: BandFft,
    /// With the turns that refer the block's lines to its middle, 16 lines to a vector.
    pub(super) blocks: Vec<(Block<Lanes>, Vec<ComplexLanes>)>,
}

/// By how many samples the shared middle moves each of a block's windows back in time.
pub(crate) fn shifts_samples(block: Job) -> impl Iterator<Item = f64> {
    let middle = move |length| block.alignment.middle_samples(length);
    let shared = middle(block.longest_samples());
    block.bins.iter().map(move |bin| middle(bin.window_samples) - shared)
}

impl Centred {
    pub(crate) fn new(
        job: Job,
        segment: Segment,
        blocks: &[Range<usize>],
        reach_dft_bins: f64,
        planner: &mut FftPlanner<f32>,
    ) -> Self {
        let lines = lines_in_reach(job, segment, blocks, reach_dft_bins);
        let fft = BandFft::new(planner, segment.fft_length, union(&lines), 0);
        let block = |(bins, lines): (&Range<usize>, Range<i64>)| {
            let job = job.part(bins.clone());
            let rows = taps(job, segment, lines.clone());
            let block =
                Block { first_bin: bins.start, first_line: fft.index_of(lines.start), rows };
            (block, phasors(job, segment, lines))
        };
        let blocks = blocks.iter().zip(lines).map(block).collect();
        Self { segment, weighting: job.shape.weighting, fft, blocks }
    }

    pub(crate) fn bytes(&self) -> usize {
        let blocks = self
            .blocks
            .iter()
            .map(|(block, phasors)| size_of_val(&block.rows[..]) + size_of_val(&phasors[..]));
        self.fft.bytes() + blocks.sum::<usize>()
    }

    #[inline(always)]
    pub(crate) fn evaluate<S: Simd>(
        &self,
        simd: S,
        pyramid: &Pyramid,
        time: i64,
        buffers: &mut FftBuffers,
        out: &mut SplitComplex,
    ) {
        if self.weighting == Weighting::Plain {
            self.fft.run_on(simd, self.segment.read(pyramid, time), buffers);
        }
        let FftBuffers { lines, turned_lines, .. } = buffers;
        for (block, phasors) in &self.blocks {
            block.turn_lines(simd, phasors, lines, turned_lines);
            let sum = block.weighted_sum(simd, turned_lines);
            let is_even = self.weighting == Weighting::Plain;
            out.store(block.first_bin, if is_even { sum } else { sum.times_j() });
        }
    }
}

impl Block<Lanes> {
    #[inline(always)]
    pub(super) fn turn_lines<S: Simd>(
        &self,
        simd: S,
        phasors: &[ComplexLanes],
        lines: &SplitComplex,
        turned_lines: &mut SplitComplex,
    ) {
        for (index, turn) in phasors.iter().enumerate() {
            let line = self.first_line + index * LANES;
            turned_lines.store(line, lines.load(simd, line).times(turn.load(simd)));
        }
    }
}

fn phasors(job: Job, segment: Segment, lines: Range<i64>) -> Vec<ComplexLanes> {
    let middle = segment.lead_samples as f64 + job.alignment.middle_samples(job.longest_samples());
    let radians_per_line = TAU * middle / period_samples(segment);
    let mut phasors = vec![ComplexLanes::default(); lines.clone().count().div_ceil(LANES)];
    for (index, line) in lines.enumerate() {
        phasors[index / LANES].set(index % LANES, Complex64::cis(radians_per_line * line as f64));
    }
    phasors
}

/// The shape's spectrum at each line, without the phase that its middle gives it.
pub(super) fn taps(job: Job, segment: Segment, lines: Range<i64>) -> Vec<Lanes> {
    let spectrum = job.shape.spectrum();
    let line_spacing = period_samples(segment).recip();
    let mut rows = vec![Lanes::default(); lines.clone().count()];
    for (lane, bin) in job.bins.iter().enumerate() {
        let periods = (bin.window_samples - 1) as f64;
        let gain = job.scale(bin) * periods / segment.fft_length as f64;
        for (row, line) in rows.iter_mut().zip(lines.clone()) {
            let detuning = line as f64 * line_spacing - job.cycles_per_sample(bin);
            row.0[lane] = (gain * spectrum.part_at(detuning * periods)) as f32;
        }
    }
    rows
}
