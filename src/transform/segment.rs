//! A stretch of one pyramid level, and the part of its spectrum that a group of bins needs.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{f32x16, prelude::*};
use rustfft::num_complex::{Complex32, Complex64};
use rustfft::{Fft, FftPlanner};

use super::Alignment;
use super::pyramid::Pyramid;
use super::simd::{ComplexLanes, ComplexVector, LANES, SplitComplex, as_floats_mut};

/// The samples that a group's windows cover.
#[derive(Clone, Copy, Debug)]
pub(super) struct Segment {
    /// The pyramid level.
    pub(super) level: usize,
    /// Input samples from the segment's start to the frame's time. It is a multiple of the stride,
    /// so that hops which are one too need no fractional shift.
    pub(super) lead_samples: usize,
    /// In samples of the level.
    pub(super) length: usize,
    /// That with the zeros that a sparse route adds.
    pub(super) fft_length: usize,
}

impl Segment {
    pub(super) fn covering(window_samples: usize, alignment: Alignment, level: usize) -> Self {
        Self::covering_since(0, window_samples, alignment, level)
    }

    /// For all instants from `samples_ago` up to the frame's time.
    pub(super) fn covering_since(
        samples_ago: usize,
        window_samples: usize,
        alignment: Alignment,
        level: usize,
    ) -> Self {
        let lead_samples =
            (samples_ago + alignment.samples_before(window_samples)).next_multiple_of(1 << level);
        let length = (lead_samples + alignment.samples_after(window_samples)).div_ceil(1 << level);
        Self { level, lead_samples, length, fft_length: fft_length(length) }
    }

    /// Input samples per sample of the level.
    pub(super) fn stride(self) -> f64 {
        (1_u64 << self.level) as f64
    }

    /// Input samples from the segment's start to a window's.
    pub(super) fn window_offset(self, window_samples: usize, alignment: Alignment) -> usize {
        self.lead_samples - alignment.samples_before(window_samples)
    }

    /// The samples for a frame at `time`, and by what fraction of a stride they lie late.
    #[inline(always)]
    pub(super) fn read(self, pyramid: &Pyramid, time: i64) -> (&[f32], f32) {
        let start = time - self.lead_samples as i64;
        let first = -(-start >> self.level);
        let lag = ((first << self.level) - start) as f32 / self.stride() as f32;
        (pyramid.track(self.level).read(first, self.length), lag)
    }
}

/// The smallest FFT length from `samples` up that is fast.
pub(super) fn fft_length(samples: usize) -> usize {
    let power = samples.max(2 * LANES).next_power_of_two();
    let eighths = if power > 2 * LANES { [5, 6].as_slice() } else { &[] };
    let mut lengths = eighths.iter().map(|eighths| power / 8 * eighths);
    lengths.find(|&length| length >= samples).unwrap_or(power)
}

/// Whether an FFT whose length is a multiple of `number` can be quick.
pub(super) fn has_small_factors(mut number: usize) -> bool {
    for factor in [2, 3, 5, 7, 11] {
        while number.is_multiple_of(factor) {
            number /= factor;
        }
    }
    number == 1
}

/// Working memory for any `BandFft` of one plan.
#[derive(Clone)]
pub(super) struct FftBuffers {
    /// The FFT works at offset `LANES`, so that vectors may overshoot at both ends.
    packed: Vec<Complex32>,
    scratch: Vec<Complex32>,
    /// The result. `BandFft::index_of` says where each line is.
    pub(super) lines: SplitComplex,
    /// As long as `lines`, for a route's own use.
    pub(super) turned_lines: SplitComplex,
    /// For the folded route.
    pub(super) folds: Vec<ComplexLanes>,
}

impl FftBuffers {
    pub(super) fn new<'a>(ffts: impl Iterator<Item = &'a BandFft> + Clone, folds: usize) -> Self {
        let max = |size: fn(&BandFft) -> usize| ffts.clone().map(size).max().unwrap_or(0);
        let lines = SplitComplex::new(max(|band| band.lines.clone().count()));
        Self {
            packed: vec![Complex32::ZERO; max(|band| band.fft.len()) + 2 * LANES],
            scratch: vec![Complex32::ZERO; max(|band| band.fft.get_inplace_scratch_len())],
            turned_lines: lines.clone(),
            lines,
            folds: vec![ComplexLanes::default(); folds],
        }
    }

    #[cfg(feature = "cli")]
    pub(super) fn bytes(&self) -> usize {
        (self.packed.len() + self.scratch.len()) * size_of::<Complex32>() + 2 * self.lines.bytes()
    }
}

/// A real FFT that works out only a range of its lines.
///
/// It runs a complex FFT of half the length, with the odd samples as imaginary parts, and untangles
/// just the lines that are wanted.
pub(super) struct BandFft {
    fft: Arc<dyn Fft<f32>>,
    /// May reach below 0 Hz and above half the rate, where lines are mirror images.
    lines: Range<i64>,
    /// The lines that are untangled rather than mirrored.
    untangled: Range<i64>,
    /// Per line, the weights of the packed line and of the conjugate of its opposite.
    weights: Vec<[ComplexLanes; 2]>,
}

impl BandFft {
    /// Phases refer to sample `origin`. `wanted` lies within −length/2 ..= length.
    pub(super) fn new(
        planner: &mut FftPlanner<f32>,
        length: usize,
        wanted: Range<i64>,
        origin: usize,
    ) -> Self {
        let half = length as i64 / 2;
        // Widen the range to the originals of its mirror images.
        let lines = wanted.start.min(2 * half + 1 - wanted.end)..wanted.end.max(1 - wanted.start);
        let untangled = lines.start.max(0)..lines.end.min(half + 1);
        let turns = |numerator: i64| {
            Complex64::cis(TAU * (numerator % length as i64) as f64 / length as f64)
        };
        let mut weights =
            vec![[ComplexLanes::default(); 2]; untangled.clone().count().div_ceil(LANES)];
        for (index, line) in untangled.clone().enumerate() {
            let twiddle = Complex64::I * turns(-line);
            let shift = 0.5 * turns(line * origin as i64);
            let [own, opposite] = &mut weights[index / LANES];
            own.set(index % LANES, shift * (1.0 - twiddle));
            opposite.set(index % LANES, shift * (1.0 + twiddle));
        }
        Self { fft: planner.plan_fft_forward(length / 2), lines, untangled, weights }
    }

    /// Where `line` is in `FftBuffers::lines`.
    pub(super) fn index_of(&self, line: i64) -> usize {
        (line - self.lines.start) as usize
    }

    /// The inverse of `index_of`.
    pub(super) fn line_at(&self, index: usize) -> i64 {
        self.lines.start + index as i64
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.weights[..]) + self.fft.len() * size_of::<Complex32>()
    }

    /// Room for the first `length` input samples. The rest are zeroed.
    #[inline(always)]
    pub(super) fn input<'a>(&self, buffers: &'a mut FftBuffers, length: usize) -> &'a mut [f32] {
        let samples = as_floats_mut(&mut buffers.packed[LANES..][..self.fft.len()]);
        let (buffer, padding) = samples.split_at_mut(length);
        padding.fill(0.0);
        buffer
    }

    /// Transforms a segment as it is, with no window.
    #[inline(always)]
    pub(super) fn run_on<S: Simd>(&self, simd: S, read: (&[f32], f32), buffers: &mut FftBuffers) {
        let (samples, lag) = read;
        self.input(buffers, samples.len()).copy_from_slice(samples);
        self.run(simd, buffers, lag);
    }

    /// Transforms the input, after delaying it by `delay`, a fraction of a sample.
    #[inline(always)]
    pub(super) fn run<S: Simd>(&self, simd: S, buffers: &mut FftBuffers, delay: f32) {
        let FftBuffers { packed, scratch, lines, .. } = buffers;
        let half = self.fft.len();
        self.fft.process_with_scratch(&mut packed[LANES..][..half], scratch);
        packed[LANES + half] = packed[LANES];

        let radians_per_line = -std::f32::consts::PI * delay / half as f32;
        let lane_numbers = f32x16::from_fn(simd, |lane| lane as f32);
        let mut line = self.untangled.start as usize;
        for [own_weight, opposite_weight] in &self.weights {
            let own = ComplexVector::from_interleaved(simd, &packed[LANES + line..]);
            let opposite = ComplexVector::from_interleaved(simd, &packed[half + 1 - line..]);
            let opposite = ComplexVector { re: opposite.re.reverse(), im: -opposite.im.reverse() };
            let own = own.times(own_weight.load(simd));
            let opposite = opposite.times(opposite_weight.load(simd));
            let mut value = own.plus(opposite);
            if delay != 0.0 {
                let angle_rad = (lane_numbers + line as f32) * radians_per_line;
                value = value.times(ComplexVector::unit(simd, angle_rad));
            }
            lines.store(self.index_of(line as i64), value);
            line += LANES;
        }

        for line in self.lines.start..self.untangled.start {
            lines.set(self.index_of(line), lines.get(self.index_of(-line)).conj());
        }
        for line in self.untangled.end..self.lines.end {
            lines.set(self.index_of(line), lines.get(self.index_of(2 * half as i64 - line)).conj());
        }
    }
}
