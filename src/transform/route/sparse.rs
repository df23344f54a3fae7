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
use crate::transform::segment::{BandFft, FftBuffers, Segment, fft_length};
use crate::transform::simd::{ComplexLanes, ComplexVector, SplitComplex};

pub(in crate::transform) struct Sparse {
    segment: Segment,
    pub(in crate::transform) fft: BandFft,
    blocks: Vec<Block<ComplexLanes>>,
}

/// Input samples in one period of the segment's FFT.
pub(in crate::transform) fn period_samples(segment: Segment) -> f64 {
    fft_length(segment.length) as f64 * segment.stride()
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
    pub(in crate::transform) fn new(
        job: Job,
        segment: Segment,
        blocks: &[Range<usize>],
        reach_dft_bins: f64,
        planner: &mut FftPlanner<f32>,
    ) -> Self {
        let lines = lines_in_reach(job, segment, blocks, reach_dft_bins);
        let fft = BandFft::new(planner, fft_length(segment.length), union(&lines), 0);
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

    pub(in crate::transform) fn bytes(&self) -> usize {
        self.fft.bytes()
            + self.blocks.iter().map(|block| size_of_val(&block.rows[..])).sum::<usize>()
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

        for block in &self.blocks {
            let lines_re = &buffers.lines.re[block.first_line..][..block.rows.len()];
            let lines_im = &buffers.lines.im[block.first_line..][..block.rows.len()];
            let zero = f32x16::splat(simd, 0.0);
            let [mut by_re, mut by_im] = [ComplexVector { re: zero, im: zero }; 2];
            for ((row, &line_re), &line_im) in block.rows.iter().zip(lines_re).zip(lines_im) {
                let taps = row.load(simd);
                by_re = taps.scaled_plus(line_re, by_re);
                by_im = taps.scaled_plus(line_im, by_im);
            }
            let sum = ComplexVector { re: by_re.re - by_im.im, im: by_re.im + by_im.re };
            out.store(block.first_bin, sum);
        }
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
        let gain = job.scale(bin) * periods / fft_length(segment.length) as f64;
        let step = Complex64::cis(TAU * line_spacing * centre);
        let mut carrier =
            Complex64::from_polar(gain, TAU * first_frequency * centre - PI * frequency * periods);
        for (index, row) in rows.iter_mut().enumerate() {
            let detuning = first_frequency + index as f64 * line_spacing - frequency;
            row.set(lane, carrier * spectrum.at(detuning * periods));
            carrier *= step;
        }
    }
    rows
}
