//! The centred or the sparse route for many instants at once.
//!
//! One FFT covers them all. Instants that lie 1/M of its period apart turn lines alike that lie
//! M apart. So each bin's weighted lines are folded into M sums, and a small FFT of those, across
//! the 16 lanes, gives its value at every instant.

use fearless_simd::{f32x16, prelude::*};

use super::Block;
use super::centred::Centred;
use super::sparse::Sparse;
use crate::transform::lane_fft::LaneFft;
use crate::transform::pyramid::Pyramid;
use crate::transform::segment::{BandFft, FftBuffers, has_small_factors};
use crate::transform::simd::{ComplexLanes, ComplexVector, LANES, Lanes, SplitComplex};

/// Of a column. With more, the taps fall out of the cache.
pub(crate) const MAX_FOLDS: usize = 64;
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
    pub(crate) fn filling(hop_samples: usize) -> Vec<Self> {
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

    /// Those that give all of so many evenly spaced instants, by being repeated.
    pub(crate) fn dividing(instants: usize, spacing_samples: usize) -> Vec<Self> {
        let counts = (2..=instants).filter(|&count| instants.is_multiple_of(count));
        counts
            .map(|count| Self { count, spacing_samples, first_gap_samples: spacing_samples })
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

/// Their rows are in the order in which they are folded.
pub(crate) enum Taps {
    Centred(Centred),
    Exact(Sparse),
}

pub(crate) struct Folded {
    taps: Taps,
    pub(crate) comb: Comb,
    lane_fft: LaneFft,
}

impl Folded {
    /// The period of `taps` must be `folds` spacings, and that a power of two.
    pub(crate) fn new(mut taps: Taps, comb: Comb, folds: usize) -> Self {
        match &mut taps {
            Taps::Centred(route) => route.blocks.iter_mut().for_each(|it| it.0.sort_rows(folds)),
            Taps::Exact(route) => route.blocks.iter_mut().for_each(|it| it.sort_rows(folds)),
        }
        Self { taps, comb, lane_fft: LaneFft::new(folds) }
    }

    pub(crate) fn folds(&self) -> usize {
        self.lane_fft.len()
    }

    pub(crate) fn fft(&self) -> &BandFft {
        match &self.taps {
            Taps::Centred(Centred { fft, .. }) | Taps::Exact(Sparse { fft, .. }) => fft,
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        match &self.taps {
            Taps::Centred(route) => route.bytes(),
            Taps::Exact(route) => route.bytes(),
        }
    }

    /// Writes to every `stride`th of `outs`, from the instant at `time` back.
    #[inline(always)]
    pub(crate) fn evaluate<S: Simd>(
        &self,
        simd: S,
        pyramid: &Pyramid,
        time: i64,
        buffers: &mut FftBuffers,
        (outs, stride): (&mut [SplitComplex], usize),
    ) {
        let (Taps::Centred(Centred { segment, fft, .. })
        | Taps::Exact(Sparse { segment, fft, .. })) = &self.taps;
        fft.run_on(simd, segment.read(pyramid, time), buffers);
        let FftBuffers { lines, turned_lines, folds, .. } = buffers;
        let folds = &mut folds[..self.folds()];
        match &self.taps {
            Taps::Centred(route) => {
                for (block, phasors) in &route.blocks {
                    block.turn_lines(simd, phasors, lines, turned_lines);
                    // Phases are free here, so any line may count as the first.
                    block.fold(simd, (turned_lines, 0), &self.lane_fft, folds);
                    self.unfold(simd, folds, block.first_bin, (outs, stride));
                }
            }
            Taps::Exact(route) => {
                for block in &route.blocks {
                    let first = fft.line_at(block.first_line).rem_euclid(folds.len() as i64);
                    block.fold(simd, (lines, first as usize), &self.lane_fft, folds);
                    self.unfold(simd, folds, block.first_bin, (outs, stride));
                }
            }
        }
    }

    #[inline(always)]
    fn unfold<S: Simd>(
        &self,
        simd: S,
        folds: &mut [ComplexLanes],
        first_bin: usize,
        (outs, stride): (&mut [SplitComplex], usize),
    ) {
        self.lane_fft.run(simd, folds);
        for (index, value) in folds[..self.comb.count].iter().enumerate() {
            outs[index * stride].store(first_bin, value.load(simd));
        }
    }
}

/// One line's taps for a block of bins.
pub(super) trait Row: Copy + Default {
    /// sum + self · (re + j·im).
    fn added_to<S: Simd>(
        &self,
        simd: S,
        sum: ComplexVector<S>,
        re: f32,
        im: f32,
    ) -> ComplexVector<S>;
}

impl Row for Lanes {
    #[inline(always)]
    fn added_to<S: Simd>(
        &self,
        simd: S,
        sum: ComplexVector<S>,
        re: f32,
        im: f32,
    ) -> ComplexVector<S> {
        sum.plus_weighted(self.load(simd), re, im)
    }
}

impl Row for ComplexLanes {
    #[inline(always)]
    fn added_to<S: Simd>(
        &self,
        simd: S,
        sum: ComplexVector<S>,
        re: f32,
        im: f32,
    ) -> ComplexVector<S> {
        sum.plus_weighted(self.re.load(simd), re, im).plus_weighted(self.im.load(simd), -im, re)
    }
}

impl<R: Row> Block<R> {
    /// So that `fold` reads them straight through, which the cache likes best.
    fn sort_rows(&mut self, folds: usize) {
        self.rows.resize(self.rows.len().next_multiple_of(MIN_FOLDS), R::default());
        let (chunks, step) = (self.rows.as_chunks::<MIN_FOLDS>().0, folds / MIN_FOLDS);
        let mut sorted = Vec::with_capacity(self.rows.len());
        for first in 0..step {
            chunks.iter().skip(first).step_by(step).for_each(|chunk| sorted.extend(chunk));
        }
        self.rows = sorted;
    }

    /// Sums the taps times their lines, by the line's remainder. That of the block's first is given.
    #[inline(always)]
    fn fold<S: Simd>(
        &self,
        simd: S,
        lines: (&SplitComplex, usize),
        lane_fft: &LaneFft,
        folds: &mut [ComplexLanes],
    ) {
        // As for one instant, wide vectors need more sums to hide the latency.
        match S::f32s::LEN {
            LANES => self.fold_in::<MIN_FOLDS, S>(simd, lines, lane_fft, folds),
            _ => self.fold_in::<2, S>(simd, lines, lane_fft, folds),
        }
    }

    #[inline(always)]
    fn fold_in<const SUMS: usize, S: Simd>(
        &self,
        simd: S,
        (lines, first_remainder): (&SplitComplex, usize),
        lane_fft: &LaneFft,
        folds: &mut [ComplexLanes],
    ) {
        let mut rows = self.rows.as_chunks::<MIN_FOLDS>().0;
        let re = &lines.re[self.first_line..].as_chunks::<MIN_FOLDS>().0[..rows.len()];
        let im = &lines.im[self.first_line..].as_chunks::<MIN_FOLDS>().0[..rows.len()];
        let (step, zero) = (folds.len() / MIN_FOLDS, f32x16::splat(simd, 0.0));
        for first in 0..step {
            let own;
            (own, rows) = rows.split_at((re.len() + step - 1 - first) >> step.trailing_zeros());
            for part in 0..MIN_FOLDS / SUMS {
                let (mut sums, mut chunk) = ([ComplexVector { re: zero, im: zero }; SUMS], first);
                for rows in own {
                    for (sum, at) in sums.iter_mut().zip(part * SUMS..) {
                        *sum = rows[at].added_to(simd, *sum, re[chunk][at], im[chunk][at]);
                    }
                    chunk += step;
                }
                let remainders = first_remainder + first * MIN_FOLDS + part * SUMS..;
                for (sum, remainder) in sums.into_iter().zip(remainders) {
                    folds[lane_fft.slot_of(remainder)].store(sum);
                }
            }
        }
    }
}
