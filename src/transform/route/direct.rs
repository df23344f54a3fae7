//! The definition's sum, taken in time. Exact, and the cheapest route for short windows.

use std::f64::consts::TAU;

use fearless_simd::{f32x16, prelude::*};
use rustfft::num_complex::Complex64;

use super::Job;
use crate::transform::pyramid::Pyramid;
use crate::transform::segment::Segment;
use crate::transform::simd::{ComplexLanes, ComplexVector, SplitComplex};

/// One block of bins.
pub(crate) struct Direct {
    segment: Segment,
    /// One for each sample of the segment.
    rows: Vec<ComplexLanes>,
}

impl Direct {
    pub(crate) fn new(job: Job, segment: Segment) -> Self {
        let mut rows = vec![ComplexLanes::default(); segment.length];
        for (lane, bin) in job.bins.iter().enumerate() {
            let length = bin.window_samples;
            let offset = segment.window_offset(length, job.alignment);
            let step = Complex64::cis(-TAU * job.cycles_per_sample(bin));
            let mut carrier = Complex64::from(job.scale(bin));
            for (n, row) in rows[offset..][..length].iter_mut().enumerate() {
                row.set(lane, carrier * job.shape.at(n as f64 / (length - 1) as f64 - 0.5));
                carrier *= step;
            }
        }
        Self { segment, rows }
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.rows[..])
    }

    #[inline(always)]
    pub(crate) fn evaluate<S: Simd>(
        &self,
        simd: S,
        pyramid: &Pyramid,
        time: i64,
        out: &mut SplitComplex,
    ) {
        let (samples, _) = self.segment.read(pyramid, time);
        let zero = f32x16::splat(simd, 0.0);
        // Two sums hide the latency of the multiply-adds.
        let mut sums = [ComplexVector { re: zero, im: zero }; 2];
        let (row_pairs, last_row) = self.rows.as_chunks::<2>();
        let (sample_pairs, last_sample) = samples.as_chunks::<2>();
        for (rows, samples) in row_pairs.iter().zip(sample_pairs) {
            sums[0] = rows[0].load(simd).scaled_plus(samples[0], sums[0]);
            sums[1] = rows[1].load(simd).scaled_plus(samples[1], sums[1]);
        }
        if let ([row], &[sample]) = (last_row, last_sample) {
            sums[0] = row.load(simd).scaled_plus(sample, sums[0]);
        }
        out.store(0, sums[0].plus(sums[1]));
    }
}
