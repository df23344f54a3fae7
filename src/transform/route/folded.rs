//! The centred route for all instants of a hop at once.
//!
//! One FFT covers the whole hop. Instants that lie 1/M of its period apart turn lines alike that lie
//! M apart. So each bin's weighted lines are folded into M sums, and a small FFT of those, across
//! the 16 lanes, gives its value at every instant.

use std::f64::consts::TAU;

use fearless_simd::{f32x16, prelude::*};
use rustfft::num_complex::Complex64;

use super::Block;
use super::centred::Centred;
use crate::transform::pyramid::Pyramid;
use crate::transform::segment::{FftBuffers, MAX_FOLDS};
use crate::transform::simd::{ComplexLanes, ComplexVector, LANES, Lanes, SplitComplex};

/// Sums are made up to this many at a time.
pub(crate) const MIN_FOLDS: usize = 4;
/// The gap before a hop's first instant is within one part in this many of the others.
const EVENNESS: usize = 16;

/// Evenly spaced instants that end at a frame.
#[derive(Clone, Copy)]
pub(crate) struct Comb {
    pub(crate) count: usize,
    pub(crate) spacing_samples: usize,
    /// From the frame before to the first instant.
    pub(crate) first_gap_samples: usize,
}

impl Comb {
    /// Those that fill the hop and give a quick FFT, from wide to narrow.
    pub(crate) fn all_for(hop_samples: usize) -> Vec<Self> {
        let comb = |count: usize, spacing_samples: usize| {
            let first_gap_samples = hop_samples.checked_sub((count - 1) * spacing_samples)?;
            let is_even = first_gap_samples.abs_diff(spacing_samples) <= spacing_samples / EVENNESS;
            let comb = Self { count, spacing_samples, first_gap_samples };
            (is_even && has_small_factors(spacing_samples)).then_some(comb)
        };
        let nearest = |count: usize| [hop_samples.div_ceil(count), hop_samples / count];
        let counts = 2..=MAX_FOLDS.min(hop_samples);
        counts
            .filter_map(|count| nearest(count).into_iter().find_map(|it| comb(count, it)))
            .collect()
    }

    /// From the first instant to the frame.
    pub(crate) fn span_samples(self) -> usize {
        (self.count - 1) * self.spacing_samples
    }

    /// How long before the frame each lies, from early to late, and its share of the hop.
    pub(crate) fn instants(self) -> impl Iterator<Item = (usize, f32)> {
        let Self { count, spacing_samples, first_gap_samples } = self;
        let hop_samples = (self.span_samples() + first_gap_samples) as f32;
        let inner = spacing_samples as f32 / hop_samples;
        let outer = inner.midpoint(first_gap_samples as f32 / hop_samples);
        let share = move |index| if index == 0 || index == count - 1 { outer } else { inner };
        (0..count).rev().map(move |index| (index * spacing_samples, share(index)))
    }
}

fn has_small_factors(mut number: usize) -> bool {
    for factor in [2, 3, 5, 7, 11] {
        while number.is_multiple_of(factor) {
            number /= factor;
        }
    }
    number == 1
}

pub(crate) struct Folded {
    pub(crate) centred: Centred,
    pub(crate) comb: Comb,
    /// exp(−2πj · k / M), for k under M.
    twiddles: Vec<[f32; 2]>,
}

impl Folded {
    /// The period of `centred` must be `folds` spacings, and that a power of two.
    pub(crate) fn new(mut centred: Centred, comb: Comb, folds: usize) -> Self {
        for (Block { rows, .. }, _) in &mut centred.blocks {
            rows.resize(rows.len().next_multiple_of(MIN_FOLDS), Lanes::default());
        }
        let twiddles = (0..folds).map(|index| Complex64::cis(-TAU * index as f64 / folds as f64));
        let twiddles = twiddles.map(|turn| [turn.re as f32, turn.im as f32]).collect();
        Self { centred, comb, twiddles }
    }

    /// Writes to every `stride`th of `outs`, from the frame's own instant back.
    #[inline(always)]
    pub(crate) fn evaluate<S: Simd>(
        &self,
        simd: S,
        pyramid: &Pyramid,
        time: i64,
        buffers: &mut FftBuffers,
        (outs, stride): (&mut [SplitComplex], usize),
    ) {
        self.centred.fft.run_on(simd, self.centred.segment.read(pyramid, time), buffers);
        let FftBuffers { lines, turned_lines, folds, .. } = buffers;
        let folds = &mut folds[..self.twiddles.len()];
        for (block, phasors) in &self.centred.blocks {
            block.turn_lines(simd, phasors, lines, turned_lines);
            // As for one instant, wide vectors need more sums to hide the latency.
            match S::f32s::LEN {
                LANES => block.fold::<MIN_FOLDS, S>(simd, turned_lines, folds),
                _ => block.fold::<2, S>(simd, turned_lines, folds),
            }
            self.transform(simd, folds);
            for (index, value) in folds[..self.comb.count].iter().enumerate() {
                outs[index * stride].store(block.first_bin, value.load(simd));
            }
        }
    }

    /// A radix-2 FFT in each lane, of values in bit-reversed order.
    #[inline(always)]
    fn transform<S: Simd>(&self, simd: S, values: &mut [ComplexLanes]) {
        for stage in 0..values.len().ilog2() {
            let (half, step) = (1 << stage, values.len() >> (stage + 1));
            for pair in values.chunks_exact_mut(2 * half) {
                let (evens, odds) = pair.split_at_mut(half);
                for (index, (even, odd)) in evens.iter_mut().zip(odds).enumerate() {
                    let [re, im] = self.twiddles[index * step];
                    let turn =
                        ComplexVector { re: f32x16::splat(simd, re), im: f32x16::splat(simd, im) };
                    let (kept, turned) = (even.load(simd), odd.load(simd).times(turn));
                    even.store(kept.plus(turned));
                    odd.store(kept.minus(turned));
                }
            }
        }
    }
}

impl Block<Lanes> {
    /// Sums the taps times their lines, by the line's remainder, into bit-reversed order.
    #[inline(always)]
    fn fold<const SUMS: usize, S: Simd>(
        &self,
        simd: S,
        lines: &SplitComplex,
        folds: &mut [ComplexLanes],
    ) {
        let rows = self.rows.as_chunks::<SUMS>().0;
        let re = &lines.re[self.first_line..].as_chunks::<SUMS>().0[..rows.len()];
        let im = &lines.im[self.first_line..].as_chunks::<SUMS>().0[..rows.len()];
        let (step, zero) = (folds.len() / SUMS, f32x16::splat(simd, 0.0));
        let unused_bits = usize::BITS - folds.len().ilog2();
        for first in 0..step {
            let (mut sums, mut chunk) = ([ComplexVector { re: zero, im: zero }; SUMS], first);
            while chunk < rows.len() {
                for (at, sum) in sums.iter_mut().enumerate() {
                    *sum =
                        sum.plus_weighted(rows[chunk][at].load(simd), re[chunk][at], im[chunk][at]);
                }
                chunk += step;
            }
            for (at, sum) in sums.into_iter().enumerate() {
                folds[(first * SUMS + at).reverse_bits() >> unused_bits].store(sum);
            }
        }
    }
}
