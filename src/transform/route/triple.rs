//! The sparse route for a window, its slope and its ramp at once, in half the memory.
//!
//! A bin's three taps for a line are real multiples of one phasor, which turns by the same angle
//! from line to line. So only the multiples are kept, and a few powers of that turn.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};
use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

use super::sparse::{lines_in_reach, period_samples};
use super::{Block, Job, centred, union};
use crate::transform::pyramid::Pyramid;
use crate::transform::segment::{BandFft, FftBuffers, Segment};
use crate::transform::shape::{Shape, Weighting};
use crate::transform::simd::{ComplexLanes, ComplexVector, Lanes, SplitComplex};

/// The lines of a run share a phase reference.
const RUN: usize = 8;

pub(crate) struct Triple {
    segment: Segment,
    pub(crate) fft: BandFft,
    blocks: Vec<(Block<[Lanes; 3]>, Phasors)>,
}

#[derive(Default)]
struct Phasors {
    /// From a run's first line to each of its lines.
    within_run: [ComplexLanes; RUN],
    /// Refers a sum to the next run.
    to_next_run: ComplexLanes,
    /// Of the last run's first line.
    last_run: ComplexLanes,
}

impl Triple {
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
            let [plain, slope, ramp] = Weighting::ALL.map(|weighting| {
                let shape = Shape { weighting, ..job.shape };
                centred::taps(Job { shape, ..job }, segment, lines.clone())
            });
            let mut rows = vec![Default::default(); plain.len().next_multiple_of(RUN)];
            (0..plain.len()).for_each(|row| rows[row] = [plain[row], slope[row], ramp[row]]);
            let phasors = Phasors::new(job, segment, lines.start + rows.len() as i64 - RUN as i64);
            (Block { first_bin: bins.start, first_line: fft.index_of(lines.start), rows }, phasors)
        };
        let blocks = blocks.iter().zip(lines).map(block).collect();
        Self { segment, fft, blocks }
    }

    pub(crate) fn bytes(&self) -> usize {
        let blocks =
            self.blocks.iter().map(|block| size_of_val(&block.0.rows[..]) + size_of_val(block));
        self.fft.bytes() + blocks.sum::<usize>()
    }

    /// `outs` are for [`Weighting::ALL`].
    #[inline(always)]
    pub(crate) fn evaluate<S: Simd>(
        &self,
        simd: S,
        pyramid: &Pyramid,
        time: i64,
        buffers: &mut FftBuffers,
        outs: &mut [SplitComplex],
    ) {
        self.fft.run_on(simd, self.segment.read(pyramid, time), buffers);
        let zero = f32x16::splat(simd, 0.0);
        for (Block { first_bin, first_line, rows }, phasors) in &self.blocks {
            let [re, im] = [&buffers.lines.re, &buffers.lines.im];
            let lines = re[*first_line..].as_chunks::<RUN>().0.iter();
            let lines = lines.zip(im[*first_line..].as_chunks::<RUN>().0);
            let mut sums = [ComplexVector { re: zero, im: zero }; 3];
            for (rows, (re, im)) in rows.as_chunks::<RUN>().0.iter().zip(lines) {
                for sum in &mut sums {
                    *sum = sum.times(phasors.to_next_run.load(simd));
                }
                for at in 0..RUN {
                    let line = ComplexVector::splat(simd, re[at], im[at]);
                    let turned = phasors.within_run[at].load(simd).times(line);
                    for (sum, taps) in sums.iter_mut().zip(&rows[at]) {
                        sum.re = turned.re.mul_add(taps.load(simd), sum.re);
                        sum.im = turned.im.mul_add(taps.load(simd), sum.im);
                    }
                }
            }
            for (weighting, (out, sum)) in outs.iter_mut().zip(sums).enumerate() {
                let value = sum.times(phasors.last_run.load(simd));
                // An odd shape's spectrum is imaginary.
                out.store(*first_bin, if weighting == 0 { value } else { value.times_j() });
            }
        }
    }
}

impl Phasors {
    fn new(job: Job, segment: Segment, last_run_line: i64) -> Self {
        let mut phasors = Self::default();
        for (lane, bin) in job.bins.iter().enumerate() {
            let middle =
                segment.lead_samples as f64 + job.alignment.middle_samples(bin.window_samples);
            let radians_per_line = TAU * middle / period_samples(segment);
            let (step, mut phasor) = (Complex64::cis(radians_per_line), Complex64::ONE);
            for row in &mut phasors.within_run {
                row.set(lane, phasor);
                phasor *= step;
            }
            phasors.to_next_run.set(lane, phasor.conj());
            let to_start_rad = PI * job.cycles_per_sample(bin) * (bin.window_samples - 1) as f64;
            phasors
                .last_run
                .set(lane, Complex64::cis(radians_per_line * last_run_line as f64 - to_start_rad));
        }
        phasors
    }
}
