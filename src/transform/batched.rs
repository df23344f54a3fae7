//! The frames of [`Transform`](super::Transform) for a caller that can wait: many at a time.
//!
//! A long window changes little from frame to frame, so the folded route gives a whole batch of its
//! frames for not much more than the price of one.

use std::ops::Range;

use super::{Complex32, Engine, PerHop, SettingsError, Spec};

/// It has many divisors that leave a power of two room for the window.
const MAX_BATCH_FRAMES: usize = 96;
/// A batch takes in and gives out at most this many values, so that it stays in the cache.
const MAX_BATCH_VALUES: usize = 1 << 16;

/// Results are the same however the samples are chunked, and wherever a run starts.
#[derive(Clone)]
pub(crate) struct BatchedTransform {
    /// Its frame i is the batch that ends with our frame i · `batch_frames`.
    pub(super) engine: Engine,
    hop_samples: usize,
    batch_frames: u64,
    /// The newest batch, frame by frame.
    coefficients: Vec<Complex32>,
    /// Its frames that have not been handed over.
    waiting: Range<u64>,
    /// Of the next sample to arrive.
    position: u64,
}

impl BatchedTransform {
    /// `spec` has one plain value for each bin and frame.
    pub(crate) fn new(spec: Spec) -> Result<Self, SettingsError> {
        let (hop_samples, bin_count) = (spec.hop_samples, spec.bins.len());
        // A window that jumps has no use for the folded route.
        let mut frames = if spec.window.jumps() { 1 } else { MAX_BATCH_FRAMES };
        while frames > 1 && frames > MAX_BATCH_VALUES / hop_samples.max(bin_count) {
            frames /= 2;
        }
        // A batch's kernels are larger, and may be too large where a frame's are not.
        Self::of(&spec, frames).or_else(|_| Self::of(&spec, 1))
    }

    fn of(spec: &Spec, frames: usize) -> Result<Self, SettingsError> {
        let Spec { hop_samples, .. } = *spec;
        let (bins, per_hop) = (spec.bins.clone(), PerHop::Exactly(frames));
        Ok(Self {
            engine: Engine::new(Spec {
                bins,
                hop_samples: frames * hop_samples,
                per_hop,
                ..*spec
            })?,
            hop_samples,
            batch_frames: frames as u64,
            coefficients: vec![Complex32::ZERO; frames * spec.bins.len()],
            waiting: 0..0,
            position: 0,
        })
    }

    pub(crate) fn hop_samples(&self) -> usize {
        self.hop_samples
    }

    /// Frame i comes out once i · hop plus this many samples are in.
    pub(crate) fn lookahead_samples(&self) -> usize {
        self.engine.lookahead_samples() + self.engine.spec().hop_samples - self.hop_samples
    }

    /// The planner's estimate.
    pub(crate) fn frame_cost_ns(&self) -> f64 {
        self.engine.evaluator.cost_ns() / self.batch_frames as f64
    }

    /// Forgets all samples and makes `frame` the next one out. Returns the position to push from.
    pub(crate) fn seek(&mut self, frame: u64) -> u64 {
        self.waiting = frame..frame;
        self.position = self.engine.seek(frame.div_ceil(self.batch_frames));
        self.position
    }

    /// Takes the next samples, and hands over the index and coefficients of each frame that is due.
    pub(crate) fn push(&mut self, samples: &[f32], mut on_frame: impl FnMut(u64, &[Complex32])) {
        self.position += samples.len() as u64;
        let since_first = self.position.checked_sub(self.lookahead_samples() as u64);
        let due_end = since_first.map_or(0, |samples| samples / self.hop_samples as u64 + 1);
        let bin_count = self.engine.spec().bins.len();
        let mut hand_over = |waiting: &mut Range<u64>, coefficients: &[Complex32]| {
            while waiting.start < waiting.end.min(due_end) {
                let first = coefficients.len() - (waiting.end - waiting.start) as usize * bin_count;
                on_frame(waiting.start, &coefficients[first..][..bin_count]);
                waiting.start += 1;
            }
        };
        self.engine.push(samples, |batch| {
            hand_over(&mut self.waiting, &self.coefficients);
            self.waiting.end = batch.index * self.batch_frames + 1;
            batch.coefficients(self.hop_samples, &mut self.coefficients);
        });
        hand_over(&mut self.waiting, &self.coefficients);
    }
}
