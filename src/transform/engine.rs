//! Runs a plan over a stream of samples. Nothing here allocates after `Engine::new`.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{Level, dispatch, prelude::*};

use super::plan::{Kernel, Plan, Spec};
use super::pyramid::{MAX_APPEND_SAMPLES, Pyramid};
use super::route::sliding::RunningSums;
use super::segment::FftBuffers;
use super::simd::{LANES, SplitComplex, load, store};
use super::{Complex32, SettingsError};

/// One group of bins at one instant.
pub(crate) struct Evaluation<'a> {
    pub(crate) bins: Range<usize>,
    /// How long before the frame's time the instant lies.
    pub(crate) samples_ago: usize,
    /// The part of the hop that this instant stands for.
    pub(crate) share: f32,
    /// For each weighting, the values from the group's first bin on.
    pub(crate) values: &'a [SplitComplex],
}

#[derive(Clone)]
pub(crate) struct Engine {
    plan: Arc<Plan>,
    /// The instruction set in use.
    isa: Level,
    pyramid: Pyramid,
    buffers: FftBuffers,
    values: Vec<SplitComplex>,
    /// One for each sliding kernel, in the plan's order.
    running_sums: Vec<RunningSums>,
    /// The frame that is due next, or that is being handed out.
    frame: u64,
    /// Where the real samples ended, once zeros have been added after them.
    signal_end: Option<i64>,
}

impl Engine {
    pub(crate) fn new(spec: Spec) -> Result<Self, SettingsError> {
        let plan = Plan::new(spec)?;
        let widest_group = plan.groups.iter().map(|group| group.bins.len()).max().unwrap_or(0);
        let sliding = plan.kernels().filter(|kernel| matches!(kernel, Kernel::Sliding(_)));
        let mut engine = Self {
            isa: Level::new(),
            pyramid: Pyramid::new(&plan.histories),
            buffers: FftBuffers::new(plan.kernels().filter_map(Kernel::fft)),
            values: vec![SplitComplex::new(widest_group); plan.spec.weightings.len()],
            running_sums: vec![RunningSums::default(); sliding.count()],
            frame: 0,
            signal_end: None,
            plan: Arc::new(plan),
        };
        engine.seek(0);
        Ok(engine)
    }

    pub(crate) fn spec(&self) -> &Spec {
        &self.plan.spec
    }

    pub(crate) fn lookahead_samples(&self) -> usize {
        self.plan.lookahead_samples
    }

    pub(crate) fn kernel_bytes(&self) -> usize {
        self.plan.kernel_bytes()
    }

    /// Inside a callback, the index of the frame that is ready.
    pub(crate) fn frame(&self) -> u64 {
        self.frame
    }

    fn frame_time(&self) -> i64 {
        self.frame as i64 * self.plan.spec.hop_samples as i64
    }

    /// Forgets the signal and makes `frame` the next. Returns the position to push from.
    pub(crate) fn seek(&mut self, frame: u64) -> u64 {
        (self.frame, self.signal_end) = (frame, None);
        let position = (self.frame_time() - self.plan.pre_roll_samples as i64).max(0);
        self.pyramid.clear(position);
        self.running_sums
            .fill(RunningSums::silent_at(position - self.plan.lookahead_samples as i64));
        position as u64
    }

    /// Calls `on_frame` at each frame that `samples` complete. It must evaluate every one of them.
    pub(crate) fn push(&mut self, mut samples: &[f32], mut on_frame: impl FnMut(&mut Self)) {
        loop {
            // Stopping at each frame's last sample makes results independent of the chunking.
            let missing = self.missing_samples();
            if missing == 0 {
                on_frame(self);
                self.frame += 1;
            } else if samples.is_empty() {
                return;
            } else {
                let now;
                (now, samples) =
                    samples.split_at(samples.len().min(missing).min(MAX_APPEND_SAMPLES));
                self.pyramid.append(self.isa, now);
            }
        }
    }

    /// Adds zeros until the signal's last frame, and `extra_frames` more, are out.
    pub(crate) fn finish(&mut self, extra_frames: u64, mut on_frame: impl FnMut(&mut Self)) {
        static SILENCE: [f32; MAX_APPEND_SAMPLES] = [0.0; MAX_APPEND_SAMPLES];
        let signal_end = *self.signal_end.get_or_insert(self.pyramid.position());
        let last_frame = signal_end as u64 / self.plan.spec.hop_samples as u64 + extra_frames;
        while self.frame <= last_frame {
            self.push(&SILENCE[..self.missing_samples().min(MAX_APPEND_SAMPLES)], &mut on_frame);
        }
    }

    fn missing_samples(&self) -> usize {
        (self.frame_time() + self.plan.lookahead_samples as i64 - self.pyramid.position()) as usize
    }

    /// Evaluates the frame that is ready: groups from low to high, each from early to late.
    pub(crate) fn evaluate(&mut self, mut visit: impl FnMut(Evaluation)) {
        let frame_time = self.frame_time();
        let Self { plan, isa, pyramid, buffers, values, running_sums, .. } = self;
        let hop_samples = plan.spec.hop_samples;
        let mut running_sums = running_sums.iter_mut();
        for group in &plan.groups {
            let is_sliding = matches!(group.kernels[0], Kernel::Sliding(_));
            let mut sums = if is_sliding { running_sums.next() } else { None };
            for (samples_ago, share) in instants(hop_samples, group.evaluations_per_hop) {
                let time = frame_time - samples_ago as i64;
                for (kernel, out) in group.kernels.iter().zip(&mut *values) {
                    kernel.evaluate(*isa, pyramid, time, buffers, sums.as_deref_mut(), out);
                }
                visit(Evaluation { bins: group.bins.clone(), samples_ago, share, values });
            }
        }
    }

    /// Writes the frame's X_k, one for each bin.
    pub(crate) fn coefficients(&mut self, out: &mut [Complex32]) {
        let isa = self.isa;
        self.evaluate(|Evaluation { bins, values, .. }| {
            dispatch!(isa, _simd => values[0].interleave_into(&mut out[bins]));
        });
    }

    /// A buffer for `mean_power`: one value for each bin, then room for a vector to overshoot.
    pub(crate) fn power_buffer(bin_count: usize) -> Vec<f32> {
        vec![0.0; bin_count + LANES]
    }

    /// Writes the mean of |X_k|² over the hop that ends at the frame, times each bin's gain.
    pub(crate) fn mean_power(&mut self, gains: &[f32], out: &mut [f32]) {
        let isa = self.isa;
        let mut bins_begun = 0;
        self.evaluate(|evaluation| {
            let is_first = bins_begun < evaluation.bins.end;
            bins_begun = evaluation.bins.end;
            dispatch!(isa, simd => add_power(simd, &evaluation, is_first, gains, out));
        });
    }

    #[cfg(test)]
    pub(crate) fn use_instruction_set(&mut self, isa: Level) {
        self.isa = isa;
    }
}

impl Kernel {
    fn evaluate(
        &self,
        isa: Level,
        pyramid: &Pyramid,
        time: i64,
        buffers: &mut FftBuffers,
        sums: Option<&mut RunningSums>,
        out: &mut SplitComplex,
    ) {
        match self {
            Self::Centred(route) => {
                dispatch!(isa, simd => route.evaluate(simd, pyramid, time, buffers, out))
            }
            Self::Direct(route) => dispatch!(isa, simd => route.evaluate(simd, pyramid, time, out)),
            Self::Shared(route) => {
                dispatch!(isa, simd => route.evaluate(simd, pyramid, time, buffers, out))
            }
            Self::Sparse(route) => {
                dispatch!(isa, simd => route.evaluate(simd, pyramid, time, buffers, out))
            }
            Self::Sliding(route) => {
                let sums = sums.expect("every sliding kernel has running sums");
                dispatch!(isa, simd => route.evaluate(simd, pyramid, time, sums, out));
            }
        }
    }
}

/// `count` whole-sample instants that end at the frame, each with its share of the hop.
fn instants(hop_samples: usize, count: usize) -> impl Iterator<Item = (usize, f32)> {
    let samples_ago = move |index: usize| index * hop_samples / count;
    (0..count).rev().map(move |index| {
        // Rounding makes the gaps uneven, so each instant takes half of the gap on either side.
        let both_gaps = samples_ago(index + count + 1) - samples_ago(index + count - 1);
        (samples_ago(index), both_gaps as f32 / (2 * hop_samples) as f32)
    })
}

#[inline(always)]
fn add_power<S: Simd>(
    simd: S,
    evaluation: &Evaluation,
    is_first: bool,
    gains: &[f32],
    out: &mut [f32],
) {
    for bin in evaluation.bins.clone().step_by(LANES) {
        let value = evaluation.values[0].load(simd, bin - evaluation.bins.start);
        let power = value.re.mul_add(value.re, value.im * value.im)
            * load(simd, gains, bin)
            * evaluation.share;
        store(if is_first { power } else { power + load(simd, out, bin) }, out, bin);
    }
}
