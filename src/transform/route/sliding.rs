//! A sliding DFT, for long windows that jump at their ends and so never become sparse.
//!
//! Rectangular and Hamming windows are sums of three exponentials, so each bin is three running
//! sums that gain one sample and lose one per step. The cost follows the sample rate and not the
//! window's length. The sums are `f64`, in which rounding stays far below −90 dB for years of audio.

use std::f64::consts::TAU;

use fearless_simd::{f64x8, prelude::*};
use rustfft::num_complex::{Complex32, Complex64};

use super::Job;
use crate::transform::pyramid::Pyramid;
use crate::transform::simd::{LANES, SplitComplex};

/// Bins in one `f64` vector.
const WIDTH: usize = 8;
const TERMS: usize = 3;

/// Real parts, then imaginary parts.
type Parts = [[f64; WIDTH]; 2];

/// One block of bins.
pub(crate) struct Sliding {
    halves: Vec<Resonators>,
}

#[derive(Default)]
struct Resonators {
    /// From the frame's time to each window's first sample.
    first_offsets: [i64; WIDTH],
    /// N − 1, the period of the window's cosine.
    periods: [i64; WIDTH],
    /// The carrier at the window's last sample.
    entry: Parts,
    steps: [Parts; TERMS],
    /// What each running sum adds to X_k.
    sum_weights: [[Complex64; TERMS]; WIDTH],
    /// What the last sample, which the sums do not hold yet, adds to X_k.
    last_weights: [Complex64; WIDTH],
}

/// The running sums of one block.
#[derive(Clone, Default)]
pub(crate) struct RunningSums {
    time: i64,
    sums: [[Parts; TERMS]; LANES / WIDTH],
}

impl RunningSums {
    /// For a time at which all windows lie in silence.
    pub(crate) fn silent_at(time: i64) -> Self {
        Self { time, ..Self::default() }
    }
}

impl Sliding {
    pub(crate) fn new(job: Job) -> Self {
        let (middle, end) = (job.shape.at(0.0), job.shape.at(0.5));
        let amplitudes = [(end - middle) / 4.0, (end + middle) / 2.0, (end - middle) / 4.0];
        let resonators = |bins: &[_]| {
            let mut half = Resonators::default();
            for (lane, bin) in bins.iter().enumerate() {
                let frequency = job.cycles_per_sample(bin);
                let period = (bin.window_samples - 1) as f64;
                half.first_offsets[lane] =
                    -(job.alignment.samples_before(bin.window_samples) as i64);
                half.periods[lane] = period as i64;
                let entry = Complex64::cis(-TAU * frequency * period);
                (half.entry[0][lane], half.entry[1][lane]) = (entry.re, entry.im);
                half.last_weights[lane] = entry * end * job.scale(bin);
                for (term, amplitude) in amplitudes.into_iter().enumerate() {
                    let step = Complex64::cis(TAU * (frequency + (term as f64 - 1.0) / period));
                    (half.steps[term][0][lane], half.steps[term][1][lane]) = (step.re, step.im);
                    half.sum_weights[lane][term] = step * amplitude * job.scale(bin);
                }
            }
            // Spare lanes must read samples that exist.
            let spare_offset = half.first_offsets[0];
            half.first_offsets[bins.len()..].fill(spare_offset);
            half
        };
        Self { halves: job.bins.chunks(WIDTH).map(resonators).collect() }
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.halves[..])
    }

    /// Slides forward to `time`. A time before the sums' own lies in the silence before the signal.
    #[inline(always)]
    pub(crate) fn evaluate<S: Simd>(
        &self,
        simd: S,
        pyramid: &Pyramid,
        time: i64,
        state: &mut RunningSums,
        out: &mut SplitComplex,
    ) {
        let count = (time - state.time).max(0) as usize;
        for (index, (half, sums)) in self.halves.iter().zip(&mut state.sums).enumerate() {
            let read = |lane: usize, delay: i64| {
                pyramid.track(0).read(state.time + half.first_offsets[lane] + delay, count + 1)
            };
            let leaving: [_; WIDTH] = std::array::from_fn(|lane| read(lane, 0));
            let entering: [_; WIDTH] = std::array::from_fn(|lane| read(lane, half.periods[lane]));
            half.slide(simd, sums, &leaving, &entering, count);

            for (lane, samples) in entering.iter().enumerate() {
                let mut value = half.last_weights[lane] * f64::from(samples[count]);
                for (weight, [re, im]) in half.sum_weights[lane].iter().zip(&*sums) {
                    value += weight * Complex64::new(re[lane], im[lane]);
                }
                out.set(index * WIDTH + lane, Complex32::new(value.re as f32, value.im as f32));
            }
        }
        state.time += count as i64;
    }
}

impl Resonators {
    #[inline(always)]
    fn slide<S: Simd>(
        &self,
        simd: S,
        stored: &mut [Parts; TERMS],
        leaving: &[&[f32]; WIDTH],
        entering: &[&[f32]; WIDTH],
        count: usize,
    ) {
        let [entry_re, entry_im] = vectors(simd, &self.entry);
        let mut sums =
            [vectors(simd, &stored[0]), vectors(simd, &stored[1]), vectors(simd, &stored[2])];
        for n in 0..count {
            let (old, new) = (gather(simd, leaving, n), gather(simd, entering, n));
            let (input_re, input_im) = (new.mul_sub(entry_re, old), new * entry_im);
            for (sum, step) in sums.iter_mut().zip(&self.steps) {
                let ([re, im], [step_re, step_im]) = (*sum, vectors(simd, step));
                *sum = [
                    re.mul_sub(step_re, im.mul_sub(step_im, input_re)),
                    re.mul_add(step_im, im.mul_add(step_re, input_im)),
                ];
            }
        }
        for (stored, [re, im]) in stored.iter_mut().zip(sums) {
            *stored = [re.to_array(), im.to_array()];
        }
    }
}

#[inline(always)]
fn vectors<S: Simd>(simd: S, [re, im]: &Parts) -> [f64x8<S>; 2] {
    [f64x8::load_array_ref(simd, re), f64x8::load_array_ref(simd, im)]
}

#[inline(always)]
fn gather<S: Simd>(simd: S, lanes: &[&[f32]; WIDTH], index: usize) -> f64x8<S> {
    let mut values = [0.0; WIDTH];
    for (value, samples) in values.iter_mut().zip(lanes) {
        *value = f64::from(samples[index]);
    }
    f64x8::load_array(simd, values)
}
