//! Seven ways to compute a group of neighbouring bins. The planner says when each is used.
//!
//! All work on blocks of up to 16 bins, one bin to a vector lane.

pub(super) mod centred;
pub(super) mod direct;
pub(super) mod folded;
pub(super) mod shared;
pub(super) mod sliding;
pub(super) mod sparse;
pub(super) mod triple;

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};

use super::shape::Shape;
use super::simd::{ComplexVector, LANES, Lanes, SplitComplex};
use super::{Alignment, Bin};

/// What a route needs to build its kernels.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    /// The group's bins.
    pub(super) bins: &'a [Bin],
    pub(super) shape: Shape,
    pub(super) alignment: Alignment,
    pub(super) sample_rate_hz: f64,
}

impl Job<'_> {
    pub(super) fn cycles_per_sample(&self, bin: &Bin) -> f64 {
        bin.frequency_hz / self.sample_rate_hz
    }

    /// The definition's 2 / Σw.
    fn scale(&self, bin: &Bin) -> f64 {
        2.0 / self.shape.window.sum(bin.window_samples)
    }

    pub(super) fn longest_samples(&self) -> usize {
        self.bins.iter().map(|bin| bin.window_samples).max().unwrap_or(0)
    }

    pub(super) fn shortest_samples(&self) -> usize {
        self.bins.iter().map(|bin| bin.window_samples).min().unwrap_or(0)
    }

    /// The same job for some of its bins.
    pub(super) fn part(&self, bins: Range<usize>) -> Self {
        Self { bins: &self.bins[bins], ..*self }
    }

    /// The band, in cycles per sample, that the filters pass if each reaches `reach_dft_bins`.
    pub(super) fn band(&self, reach_dft_bins: f64) -> Range<f64> {
        self.bins.iter().fold(f64::INFINITY..f64::NEG_INFINITY, |band, bin| {
            let centre = self.cycles_per_sample(bin);
            let reach = reach_dft_bins / (bin.window_samples - 1) as f64;
            band.start.min(centre - reach)..band.end.max(centre + reach)
        })
    }
}

/// One block of a route that multiplies a range of spectrum lines by rows of taps.
struct Block<Row> {
    /// Within the group.
    first_bin: usize,
    /// Within `FftBuffers::lines`.
    first_line: usize,
    rows: Vec<Row>,
}

impl Block<Lanes> {
    /// For each bin, the sum of its real taps times their lines.
    #[inline(always)]
    fn weighted_sum<S: Simd>(&self, simd: S, lines: &SplitComplex) -> ComplexVector<S> {
        // Several sums hide the latency of the multiply-adds. Narrow vectors are several each.
        match S::f32s::LEN {
            LANES => self.summed_in::<4, S>(simd, lines),
            _ => self.summed_in::<2, S>(simd, lines),
        }
    }

    #[inline(always)]
    fn summed_in<const SUMS: usize, S: Simd>(
        &self,
        simd: S,
        lines: &SplitComplex,
    ) -> ComplexVector<S> {
        let (rows, last_rows) = self.rows.as_chunks::<SUMS>();
        let (re, last_re) = lines.re[self.first_line..][..self.rows.len()].as_chunks::<SUMS>();
        let (im, last_im) = lines.im[self.first_line..][..self.rows.len()].as_chunks::<SUMS>();
        let zero = f32x16::splat(simd, 0.0);
        let mut sums = [ComplexVector { re: zero, im: zero }; SUMS];
        for ((rows, re), im) in rows.iter().zip(re).zip(im) {
            for at in 0..SUMS {
                sums[at] = sums[at].plus_weighted(rows[at].load(simd), re[at], im[at]);
            }
        }
        let mut total = sums[0];
        for ((row, &re), &im) in last_rows.iter().zip(last_re).zip(last_im) {
            total = total.plus_weighted(row.load(simd), re, im);
        }
        for &sum in &sums[1..] {
            total = total.plus(sum);
        }
        total
    }
}

/// The smallest range that holds all of `ranges`.
fn union(ranges: &[Range<i64>]) -> Range<i64> {
    let start = ranges.iter().map(|range| range.start).min().unwrap_or(0);
    start..ranges.iter().map(|range| range.end).max().unwrap_or(0)
}
