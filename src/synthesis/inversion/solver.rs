//! Preconditioned conjugate gradients on the normal equations (AᴴA + Λ)·x = Aᴴc.
//!
//! Apart from aliasing, AᴴA is a filter whose gain is the bins' coverage, so the inverse of that
//! filter preconditions it. Λ is a filter too. It pulls x to 0 where no bin looks, and leaves
//! covered frequencies alone.

use std::ops::Range;
use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::operator::Operator;
use crate::synthesis::fast_fft_length;
use crate::transform::Complex32;

/// What [`invert`](super::invert) found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Inversion {
    /// The signal, at its original length.
    pub samples: Vec<f32>,
    /// How many times the solver went over the whole signal.
    pub iterations: usize,
    /// False if the solver ran out of iterations; `samples` is then its best estimate.
    pub converged: bool,
}

/// Λ makes up the coverage to this (−20 dB). Less would let an edit's inconsistent part come back
/// as loud sound just outside the layout.
const MIN_COVERAGE: f32 = 1e-2;
/// The same for a frame that was never taken: it counts as zeros, with this weight.
pub(super) const MISSING_FRAME_WEIGHT: f32 = 1e-2;
/// Λ also holds this share of the coverage, so that rounding cannot grow in a singular system.
const DAMPING: f32 = 1e-6;

/// When to stop iterating.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// The preconditioned residual, as a share of the first.
    pub(super) residual: f64,
    pub(super) max_iterations: usize,
}

/// The normal equations for one stretch of the signal.
pub(super) struct System<'a> {
    operator: &'a Operator,
    start: usize,
    /// Frames outside these weigh next to nothing.
    known_frames: Range<i64>,
    filter: Filter,
    coverage: Vec<f32>,
    /// The gain of AᴴA where the coverage is 1.
    unit_gain: f32,
}

impl<'a> System<'a> {
    pub(super) fn new(
        operator: &'a Operator,
        samples: Range<usize>,
        known_frames: Range<i64>,
    ) -> Self {
        let filter = Filter::new(samples.len() + operator.longest_window_samples());
        Self {
            operator,
            start: samples.start,
            known_frames,
            coverage: operator.coverage(filter.samples.len()),
            filter,
            unit_gain: 2.0 / operator.hop_samples() as f32,
        }
    }

    /// Filters `input` with a gain that depends on the coverage at each frequency.
    pub(super) fn shape(&mut self, input: &[f32], output: &mut [f32], gain: impl Fn(f32) -> f32) {
        self.filter.apply(input, output, self.coverage.iter().map(|&coverage| gain(coverage)));
    }

    /// Sets `output` to (AᴴA + Λ)·`input`.
    pub(super) fn multiply(&mut self, input: &[f32], output: &mut [f32]) {
        let unit_gain = self.unit_gain;
        self.shape(input, output, |coverage| {
            unit_gain * ((MIN_COVERAGE - coverage).max(0.0) + DAMPING * coverage)
        });
        self.operator.add_adjoint(self.start, Some(input), output, |_, first_frame, run| {
            let frames = first_frame..first_frame + run.len() as i64;
            if frames.start < self.known_frames.start || frames.end > self.known_frames.end {
                for (_, value) in frames.zip(run).filter(|(i, _)| !self.known_frames.contains(i)) {
                    *value *= MISSING_FRAME_WEIGHT;
                }
            }
        });
    }

    /// `on_progress` gets the share of the way to the goal after each iteration.
    pub(super) fn solve(
        &mut self,
        right_side: Vec<f32>,
        goal: Goal,
        mut on_progress: impl FnMut(f64),
    ) -> Inversion {
        let mut residual = right_side;
        let [mut samples, mut direction, mut work] = [(); 3].map(|()| vec![0.0; residual.len()]);
        let (mut first_energy, mut last_energy) = (None, f64::INFINITY);
        let (mut iterations, mut done) = (0, 0.0_f64);
        loop {
            self.shape(&residual, &mut work, |coverage| coverage.max(MIN_COVERAGE).recip());
            let energy = dot(&residual, &work);
            let left = (energy / *first_energy.get_or_insert(energy)).sqrt();
            let converged = energy <= 0.0 || left <= goal.residual;
            if converged || iterations == goal.max_iterations {
                return Inversion { samples, iterations, converged };
            }
            done = done
                .max(left.log(goal.residual))
                .max(iterations as f64 / goal.max_iterations as f64);
            on_progress(done);

            let kept = (energy / last_energy) as f32;
            direction.iter_mut().zip(&work).for_each(|(old, new)| *old = *old * kept + new);
            self.multiply(&direction, &mut work);
            let step = (energy / dot(&direction, &work)) as f32;
            add_scaled(&mut samples, step, &direction);
            add_scaled(&mut residual, -step, &work);
            last_energy = energy;
            iterations += 1;
        }
    }
}

pub(super) fn dot(a: &[f32], b: &[f32]) -> f64 {
    a.iter().zip(b).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum()
}

pub(super) fn add_scaled(sums: &mut [f32], factor: f32, values: &[f32]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

/// Zero-phase filtering of a whole signal.
struct Filter {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    samples: Vec<f32>,
    spectrum: Vec<Complex32>,
}

impl Filter {
    fn new(min_length: usize) -> Self {
        let length = fast_fft_length(min_length);
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) =
            (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
        let (samples, spectrum) = (forward.make_input_vec(), forward.make_output_vec());
        Self { forward, inverse, samples, spectrum }
    }

    fn apply(&mut self, input: &[f32], output: &mut [f32], gains: impl Iterator<Item = f32>) {
        let scale = (self.samples.len() as f32).recip();
        self.samples[..input.len()].copy_from_slice(input);
        self.samples[input.len()..].fill(0.0);
        self.forward.process(&mut self.samples, &mut self.spectrum).expect("the buffers fit");
        self.spectrum.iter_mut().zip(gains).for_each(|(value, gain)| *value *= gain * scale);
        self.inverse.process(&mut self.spectrum, &mut self.samples).expect("the ends stay real");
        output.copy_from_slice(&self.samples[..output.len()]);
    }
}
