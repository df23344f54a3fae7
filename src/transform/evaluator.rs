//! Computes the frames of one plan from an input. Nothing here allocates after `Evaluator::new`.

use std::sync::Arc;

use fearless_simd::{Level, dispatch};

use super::input::Input;
use super::plan::{Group, Kernel, Plan, Spec};
use super::power::{add_power, add_stereo_power};
use super::pyramid::Pyramid;
use super::route::folded::Folded;
use super::route::sliding::RunningSums;
use super::segment::FftBuffers;
use super::simd::{LANES, SplitComplex};
use super::{Complex32, Evaluation, SettingsError};

/// Clones share their kernels.
#[derive(Clone)]
pub(crate) struct Evaluator {
    plan: Arc<Plan>,
    /// The instruction set in use.
    isa: Level,
    /// For each channel, one for each sliding kernel, in the plan's order.
    running_sums: Vec<Vec<RunningSums>>,
    buffers: FftBuffers,
    values: Vec<SplitComplex>,
}

impl Evaluator {
    pub(crate) fn new(spec: Spec) -> Result<Self, SettingsError> {
        let plan = Plan::new(spec)?;
        let sliding = plan.kernels().filter(|kernel| matches!(kernel, Kernel::Sliding(_)));
        Ok(Self {
            isa: Level::new(),
            running_sums: vec![vec![RunningSums::default(); sliding.count()]],
            buffers: FftBuffers::new(plan.kernels().filter_map(Kernel::fft), plan.max_folds()),
            values: plan.value_buffers(1),
            plan: Arc::new(plan),
        })
    }

    /// An input that serves all of `evaluators`, even `late_samples` after a frame is complete.
    pub(crate) fn shared_input(evaluators: &[&Self], late_samples: usize) -> Input {
        let plans = || evaluators.iter().map(|evaluator| &evaluator.plan);
        let pre_roll_samples = plans().map(|plan| plan.pre_roll_samples).max().unwrap_or(0);
        let mut histories = Vec::new();
        for plan in plans() {
            histories.resize(histories.len().max(plan.histories.len()), 0);
            // Running sums catch up from where the input starts.
            let earlier = if plan.spec.window.jumps() { pre_roll_samples } else { 0 };
            let extra_samples = late_samples + earlier.saturating_sub(plan.pre_roll_samples);
            for (level, (shared, own)) in histories.iter_mut().zip(&plan.histories).enumerate() {
                *shared = (own + (extra_samples >> level)).max(*shared);
            }
        }
        Input::new(&histories)
    }

    /// For a new one, as many as its input has.
    pub(crate) fn set_channels(&mut self, count: usize) {
        self.running_sums.resize(count, self.running_sums[0].clone());
        self.values = self.plan.value_buffers(count);
    }

    pub(crate) fn spec(&self) -> &Spec {
        &self.plan.spec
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

    /// The planner's estimate for one frame of one channel.
    #[cfg(feature = "cli")]
    pub(super) fn cost_ns(&self) -> f64 {
        self.plan.cost_ns
    }

    /// What each clone takes besides the kernels, once it has this many channels.
    #[cfg(feature = "cli")]
    pub(crate) fn buffer_bytes(&self, channels: usize) -> usize {
        let values = self.values.iter().map(SplitComplex::bytes).sum::<usize>();
        let sums = size_of_val(self.running_sums[0].as_slice());
        self.buffers.bytes() + channels * (values / self.running_sums.len() + sums)
    }

    /// The position of the first sample that the frame depends on.
    pub(crate) fn start_of(&self, frame: u64) -> u64 {
        let time = frame * self.spec().hop_samples as u64;
        time.saturating_sub(self.plan.pre_roll_samples as u64)
    }

    /// The position that follows the frame's last sample.
    pub(crate) fn end_of(&self, frame: u64) -> u64 {
        frame * self.spec().hop_samples as u64 + self.plan.lookahead_samples as u64
    }

    /// For an input that has been cleared at `position`.
    pub(crate) fn restart(&mut self, position: u64) {
        let silent = RunningSums::silent_at(position as i64 - self.plan.lookahead_samples as i64);
        self.running_sums.iter_mut().for_each(|sums| sums.fill(silent.clone()));
    }

    /// `input` must have reached the frame's end. Every frame must be evaluated, in order.
    pub(crate) fn frame<'a>(&'a mut self, input: &'a Input, index: u64) -> Frame<'a> {
        Frame { evaluator: self, pyramids: input.pyramids(), index }
    }

    #[cfg(test)]
    pub(super) fn use_instruction_set(&mut self, isa: Level) {
        self.isa = isa;
    }
}

/// A frame whose samples are all in.
pub(crate) struct Frame<'a> {
    evaluator: &'a mut Evaluator,
    pyramids: &'a [Pyramid],
    pub(crate) index: u64,
}

impl Frame<'_> {
    /// A buffer for `mean_power`: one value for each bin, then room for a vector to overshoot.
    pub(crate) fn power_buffer(bin_count: usize) -> Vec<f32> {
        vec![0.0; bin_count + LANES]
    }

    pub(crate) fn hop_samples(&self) -> usize {
        self.evaluator.spec().hop_samples
    }

    pub(crate) fn instruction_set(&self) -> Level {
        self.evaluator.isa
    }

    /// Visits the groups from low to high, each from early to late.
    #[inline(always)]
    pub(crate) fn evaluate(self, mut visit: impl FnMut(Evaluation)) {
        let Self { evaluator: Evaluator { plan, isa, running_sums, buffers, values }, .. } = self;
        let hop_samples = plan.spec.hop_samples;
        let frame_time = self.index as i64 * hop_samples as i64;
        let weightings = plan.spec.weightings.len();
        let per_instant = self.pyramids.len() * weightings;
        let mut sliding_groups = 0;
        for Group { bins, evaluations_per_hop, kernels } in &plan.groups {
            if let [Kernel::Folded(route)] = &kernels[..] {
                let combs = evaluations_per_hop / route.comb.count;
                for (comb_ago, comb_share) in instants(hop_samples, combs) {
                    let time = frame_time - comb_ago as i64;
                    evaluate_comb(route, *isa, self.pyramids, time, buffers, values);
                    let each = values[..route.comb.count * per_instant].rchunks_exact(per_instant);
                    for ((samples_ago, share), values) in route.comb.instants().zip(each) {
                        let (samples_ago, share) = (samples_ago + comb_ago, share * comb_share);
                        visit(Evaluation { bins: bins.clone(), samples_ago, share, values });
                    }
                }
                continue;
            }
            let values = &mut values[..per_instant];
            for (samples_ago, share) in instants(hop_samples, *evaluations_per_hop) {
                let (time, outs) =
                    (frame_time - samples_ago as i64, values.chunks_exact_mut(weightings));
                for ((pyramid, sums), outs) in
                    self.pyramids.iter().zip(&mut *running_sums).zip(outs)
                {
                    for (index, kernel) in kernels.iter().enumerate() {
                        let sums = sums.get_mut(sliding_groups);
                        kernel.evaluate(*isa, pyramid, time, buffers, sums, &mut outs[index..]);
                    }
                }
                visit(Evaluation { bins: bins.clone(), samples_ago, share, values });
            }
            sliding_groups += usize::from(matches!(kernels[0], Kernel::Sliding(_)));
        }
    }

    /// Writes X_k for every bin, at each of the hop's instants in turn. They lie `spacing_samples`
    /// apart.
    pub(super) fn coefficients(self, spacing_samples: usize, out: &mut [Complex32]) {
        let (bin_count, last) = (self.evaluator.spec().bins.len(), out.len());
        dispatch!(self.instruction_set(), simd => self.evaluate(
            #[inline(always)]
            |Evaluation { bins, samples_ago, values, .. }| {
                let row = last - (samples_ago / spacing_samples + 1) * bin_count;
                values[0].interleave_into(simd, &mut out[row..][bins]);
            },
        ));
    }

    /// Writes the mean of |X_k|² over the channels and over the hop that ends at the frame, times
    /// each bin's gain.
    pub(crate) fn mean_power(self, gains: &[f32], out: &mut [f32]) {
        dispatch!(self.instruction_set(), simd => self.evaluate_in_sums(
            #[inline(always)]
            |evaluation, is_first| add_power(simd, evaluation, is_first, gains, out),
        ));
    }

    /// As `mean_power` without gains, in three parts: left, right and twice Re(L·R*).
    pub(crate) fn mean_stereo_power(self, out: &mut [Vec<f32>; 3]) {
        dispatch!(self.instruction_set(), simd => self.evaluate_in_sums(
            #[inline(always)]
            |evaluation, is_first| add_stereo_power(simd, evaluation, is_first, out),
        ));
    }

    /// Also tells whether an evaluation is the first of its group.
    #[inline(always)]
    fn evaluate_in_sums(self, mut add: impl FnMut(&Evaluation, bool)) {
        let mut bins_begun = 0;
        self.evaluate(
            #[inline(always)]
            |evaluation| {
                add(&evaluation, bins_begun < evaluation.bins.end);
                bins_begun = evaluation.bins.end;
            },
        );
    }
}

/// Fills `values` by instant, from `time` back, and then by channel.
fn evaluate_comb(
    route: &Folded,
    isa: Level,
    pyramids: &[Pyramid],
    time: i64,
    buffers: &mut FftBuffers,
    values: &mut [SplitComplex],
) {
    for (channel, pyramid) in pyramids.iter().enumerate() {
        let outs = (&mut values[channel..], pyramids.len());
        dispatch!(isa, simd => route.evaluate(simd, pyramid, time, buffers, outs));
    }
}

impl Kernel {
    /// `outs` start at its first weighting.
    fn evaluate(
        &self,
        isa: Level,
        pyramid: &Pyramid,
        time: i64,
        buffers: &mut FftBuffers,
        sums: Option<&mut RunningSums>,
        outs: &mut [SplitComplex],
    ) {
        let out = &mut outs[0];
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
            Self::Triple(route) => {
                dispatch!(isa, simd => route.evaluate(simd, pyramid, time, buffers, outs))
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
