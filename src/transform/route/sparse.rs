//! Brown and Puckette's route: one FFT for the group, then each bin's own spectrum as a short row
//! of taps. The FFT runs on the slowest pyramid level that holds the group's band.
//!
//! The taps are read from the window's tabulated spectrum, so building them needs no FFT.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};
use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

use super::{Block, Job, union};
use crate::transform::pyramid::Pyramid;
use crate::transform::segment::{BandFft, FftBuffers, Segment};
use crate::transform::simd::{ComplexLanes, ComplexVector, LANES, SplitComplex};

pub(crate) struct Sparse {
    pub(super) segment: Segment,
    pub(crate) fft: BandFft,
    pub(super) blocks: Vec<Block<ComplexLanes>>,
}

/// Input samples in one period of the segment's FFT.
pub(crate) fn period_samples(segment: Segment) -> f64 {
    segment.fft_length as f64 * segment.stride()
}

/// For each block, the lines that its filters pass.
pub(super) fn lines_in_reach(
    job: Job,
    segment: Segment,
    blocks: &[Range<usize>],
    reach_dft_bins: f64,
) -> Vec<Range<i64>> {
    let period = period_samples(segment);
    blocks
        .iter()
        .map(|bins| job.part(bins.clone()).band(reach_dft_bins))
        .map(|band| (band.start * period).ceil() as i64..(band.end * period).floor() as i64 + 1)
        .collect()
}

impl Sparse {
    pub(crate) fn new(
        job: Job,
        segment: Segment,
        blocks: &[Range<usize>],
        reach_dft_bins: f64,
        planner: &mut FftPlanner<f32>,
    ) -> Self {
        let lines = lines_in_reach(job, segment, blocks, reach_dft_bins);
        let fft = BandFft::new(planner, segment.fft_length, union(&lines), 0);
        let blocks = blocks
            .iter()
            .zip(lines)
            .map(|(bins, lines)| Block {
                first_bin: bins.start,
                first_line: fft.index_of(lines.start),
                rows: taps(job.part(bins.clone()), segment, lines),
            })
            .collect();
        Self { segment, fft, blocks }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.fft.bytes()
            + self.blocks.iter().map(|block| size_of_val(&block.rows[..])).sum::<usize>()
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
        self.fft.run_on(simd, self.segment.read(pyramid, time), buffers);
        for block in &self.blocks {
            // As for real taps, wide vectors need more sums to hide the latency.
            let sum = match S::f32s::LEN {
                LANES => block.complex_sum::<2, S>(simd, &buffers.lines),
                _ => block.complex_sum::<1, S>(simd, &buffers.lines),
            };
            out.store(block.first_bin, sum);
        }
    }
}

impl Block<ComplexLanes> {
    /// For each bin, the sum of its taps times their lines.
    #[inline(always)]
    fn complex_sum<const SUMS: usize, S: Simd>(
        &self,
        simd: S,
        lines: &SplitComplex,
    ) -> ComplexVector<S> {
        let (rows, last_rows) = self.rows.as_chunks::<SUMS>();
        let (re, last_re) = lines.re[self.first_line..][..self.rows.len()].as_chunks::<SUMS>();
        let (im, last_im) = lines.im[self.first_line..][..self.rows.len()].as_chunks::<SUMS>();
        let zero = f32x16::splat(simd, 0.0);
        let [mut by_re, mut by_im] = [[ComplexVector { re: zero, im: zero }; SUMS]; 2];
        for ((rows, re), im) in rows.iter().zip(re).zip(im) {
            for at in 0..SUMS {
                by_re[at] = rows[at].load(simd).scaled_plus(re[at], by_re[at]);
                by_im[at] = rows[at].load(simd).scaled_plus(im[at], by_im[at]);
            }
        }
        let (mut all_by_re, mut all_by_im) = (by_re[0], by_im[0]);
        for ((row, &re), &im) in last_rows.iter().zip(last_re).zip(last_im) {
            all_by_re = row.load(simd).scaled_plus(re, all_by_re);
            all_by_im = row.load(simd).scaled_plus(im, all_by_im);
        }
        for at in 1..SUMS {
            (all_by_re, all_by_im) = (all_by_re.plus(by_re[at]), all_by_im.plus(by_im[at]));
        }
        ComplexVector { re: all_by_re.re - all_by_im.im, im: all_by_re.im + all_by_im.re }
    }
}

/// What each line, as a sinusoid that starts with the segment, adds to each bin's X_k.
fn taps(job: Job, segment: Segment, lines: Range<i64>) -> Vec<ComplexLanes> {
    let spectrum = job.shape.spectrum();
    let line_spacing = period_samples(segment).recip();
    let first_frequency = lines.start as f64 * line_spacing;
    let mut rows = vec![ComplexLanes::default(); lines.count()];
    for (lane, bin) in job.bins.iter().enumerate() {
        let periods = (bin.window_samples - 1) as f64;
        let centre = segment.lead_samples as f64 + job.alignment.middle_samples(bin.window_samples);
        let frequency = job.cycles_per_sample(bin);
        let gain = job.scale(bin) * periods / segment.fft_length as f64;
        let step = Complex64::cis(TAU * line_spacing * centre);
        let mut carrier =
            Complex64::from_polar(gain, TAU * first_frequency * centre - PI * frequency * periods);
        for (index, row) in rows.iter_mut().enumerate() {
            let detuning = first_frequency + index as f64 * line_spacing - frequency;
            row.set(lane, carrier * spectrum.part_at(detuning * periods));
            carrier *= step;
        }
    }
    rows
}
