//! Runs a plan over a stream of samples. Nothing here allocates after `Engine::new`.

use std::sync::Arc;

use fearless_simd::{Level, dispatch};

use super::plan::{Kernel, Plan, Spec};
use super::power::{add_power, add_stereo_power};
use super::pyramid::{MAX_APPEND_SAMPLES, Pyramid};
use super::route::sliding::RunningSums;
use super::segment::FftBuffers;
use super::simd::{LANES, SplitComplex};
use super::{Complex32, Evaluation, SettingsError};

#[derive(Clone)]
struct Channel {
    pyramid: Pyramid,
    /// One for each sliding kernel, in the plan's order.
    running_sums: Vec<RunningSums>,
}

#[derive(Clone)]
pub(crate) struct Engine {
    plan: Arc<Plan>,
    /// The instruction set in use.
    isa: Level,
    channels: Vec<Channel>,
    /// Room for two channels of the samples that are pushed.
    deinterleaved: [Vec<f32>; 2],
    buffers: FftBuffers,
    values: Vec<SplitComplex>,
    /// The frame that is due next, or that is being handed out.
    frame: u64,
    /// Where the real samples ended, once zeros have been added after them.
    signal_end: Option<i64>,
}

impl Engine {
    pub(crate) fn new(spec: Spec) -> Result<Self, SettingsError> {
        let plan = Plan::new(spec)?;
        let sliding = plan.kernels().filter(|kernel| matches!(kernel, Kernel::Sliding(_)));
        let mut engine = Self {
            isa: Level::new(),
            channels: vec![Channel {
                pyramid: Pyramid::new(&plan.histories),
                running_sums: vec![RunningSums::default(); sliding.count()],
            }],
            deinterleaved: Default::default(),
            buffers: FftBuffers::new(plan.kernels().filter_map(Kernel::fft)),
            values: plan.value_buffers(1),
            frame: 0,
            signal_end: None,
            plan: Arc::new(plan),
        };
        engine.seek(0);
        Ok(engine)
    }

    /// Makes a new engine take interleaved samples. Positions still count those of one channel.
    pub(crate) fn set_channels(&mut self, count: usize) {
        self.channels.resize(count, self.channels[0].clone());
        self.values = self.plan.value_buffers(count);
        self.deinterleaved.fill(vec![0.0; if count > 1 { MAX_APPEND_SAMPLES } else { 0 }]);
    }

    pub(crate) fn channel_count(&self) -> usize {
        self.channels.len()
    }

    fn position(&self) -> i64 {
        self.channels[0].pyramid.position()
    }

    pub(crate) fn spec(&self) -> &Spec {
        &self.plan.spec
    }

    pub(crate) fn instruction_set(&self) -> Level {
        self.isa
    }

    /// For each bin, how long before an evaluation's instant it is really evaluated.
    pub(crate) fn shifts_samples(&self) -> &[f64] {
        &self.plan.shifts_samples
    }

    pub(crate) fn lookahead_samples(&self) -> usize {
        self.plan.lookahead_samples
    }

    pub(crate) fn kernel_bytes(&self) -> usize {
        self.plan.kernel_bytes()
    }

    /// What each clone takes besides the kernels, once it has this many channels.
    #[cfg(feature = "cli")]
    pub(crate) fn buffer_bytes(&self, channels: usize) -> usize {
        let values =
            self.values.iter().map(SplitComplex::bytes).sum::<usize>() / self.channels.len();
        let sums = size_of_val(self.channels[0].running_sums.as_slice());
        self.buffers.bytes() + channels * (Pyramid::bytes(&self.plan.histories) + values + sums)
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
        for Channel { pyramid, running_sums } in &mut self.channels {
            pyramid.clear(position);
            running_sums
                .fill(RunningSums::silent_at(position - self.plan.lookahead_samples as i64));
        }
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
                let max = missing.min(MAX_APPEND_SAMPLES) * self.channels.len();
                let now;
                (now, samples) = samples.split_at(samples.len().min(max));
                self.append(now);
            }
        }
    }

    fn append(&mut self, samples: &[f32]) {
        let count = self.channels.len();
        if count == 1 {
            return self.channels[0].pyramid.append(self.isa, samples);
        }
        let length = samples.len() / count;
        let [own, other] = self.deinterleaved.each_mut().map(|buffer| &mut buffer[..length]);
        // A fixed width lets the usual case vectorise.
        if let [left, right] = &mut self.channels[..] {
            for ((own, other), frame) in own.iter_mut().zip(&mut *other).zip(samples.as_chunks().0)
            {
                [*own, *other] = *frame;
            }
            left.pyramid.append(self.isa, own);
            return right.pyramid.append(self.isa, other);
        }
        for (index, channel) in self.channels.iter_mut().enumerate() {
            let frames = samples.chunks_exact(count);
            own.iter_mut().zip(frames).for_each(|(own, frame)| *own = frame[index]);
            channel.pyramid.append(self.isa, own);
        }
    }

    /// Adds zeros until the signal's last frame, and `extra_frames` more, are out.
    pub(crate) fn finish(&mut self, extra_frames: u64, mut on_frame: impl FnMut(&mut Self)) {
        static SILENCE: [f32; MAX_APPEND_SAMPLES] = [0.0; MAX_APPEND_SAMPLES];
        let position = self.position();
        let signal_end = *self.signal_end.get_or_insert(position);
        let last_frame = signal_end as u64 / self.plan.spec.hop_samples as u64 + extra_frames;
        while self.frame <= last_frame {
            let count = self.channels.len();
            let samples = count * self.missing_samples().min(MAX_APPEND_SAMPLES / count);
            self.push(&SILENCE[..samples], &mut on_frame);
        }
    }

    fn missing_samples(&self) -> usize {
        (self.frame_time() + self.plan.lookahead_samples as i64 - self.position()) as usize
    }

    /// Evaluates the frame that is ready: groups from low to high, each from early to late.
    pub(crate) fn evaluate(&mut self, mut visit: impl FnMut(Evaluation)) {
        let frame_time = self.frame_time();
        let Self { plan, isa, channels, buffers, values, .. } = self;
        let hop_samples = plan.spec.hop_samples;
        let mut sliding_groups = 0;
        let per_instant = channels.len() * plan.spec.weightings.len();
        for group in &plan.groups {
            if let [Kernel::Folded(route)] = &group.kernels[..] {
                for (index, Channel { pyramid, .. }) in channels.iter().enumerate() {
                    let outs = (&mut values[index..], per_instant);
                    dispatch!(*isa, simd => route.evaluate(simd, pyramid, frame_time, buffers, outs));
                }
                for ((samples_ago, share), index) in
                    route.comb.instants().zip((0..route.comb.count).rev())
                {
                    let values = &values[index * per_instant..][..per_instant];
                    visit(Evaluation { bins: group.bins.clone(), samples_ago, share, values });
                }
                continue;
            }
            let values = &mut values[..per_instant];
            let is_sliding = matches!(group.kernels[0], Kernel::Sliding(_));
            for (samples_ago, share) in instants(hop_samples, group.evaluations_per_hop) {
                let time = frame_time - samples_ago as i64;
                let mut outs = values.iter_mut();
                for Channel { pyramid, running_sums } in &mut *channels {
                    for (kernel, out) in group.kernels.iter().zip(&mut outs) {
                        let sums = running_sums.get_mut(sliding_groups);
                        kernel.evaluate(*isa, pyramid, time, buffers, sums, out);
                    }
                }
                visit(Evaluation { bins: group.bins.clone(), samples_ago, share, values });
            }
            sliding_groups += usize::from(is_sliding);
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

    /// Writes the mean of |X_k|² over the channels and over the hop that ends at the frame, times
    /// each bin's gain.
    pub(crate) fn mean_power(&mut self, gains: &[f32], out: &mut [f32]) {
        let isa = self.isa;
        self.evaluate_in_sums(|evaluation, is_first| {
            dispatch!(isa, simd => add_power(simd, evaluation, is_first, gains, out));
        });
    }

    /// As `mean_power` without gains, in three parts: left, right and twice Re(L·R*).
    pub(crate) fn mean_stereo_power(&mut self, out: &mut [Vec<f32>; 3]) {
        let isa = self.isa;
        self.evaluate_in_sums(|evaluation, is_first| {
            dispatch!(isa, simd => add_stereo_power(simd, evaluation, is_first, out));
        });
    }

    /// Also tells whether an evaluation is the first of its group.
    fn evaluate_in_sums(&mut self, mut add: impl FnMut(&Evaluation, bool)) {
        let mut bins_begun = 0;
        self.evaluate(|evaluation| {
            add(&evaluation, bins_begun < evaluation.bins.end);
            bins_begun = evaluation.bins.end;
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
            Self::Folded(_) => unreachable!("it gives all instants at once"),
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
