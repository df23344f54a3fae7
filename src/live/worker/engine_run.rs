//! One engine moving along a timeline, in slices so that it can be left and resumed.

use crate::analysis::{ChannelMix, Streaming};
use crate::audio::Format;
use crate::live::Columns;
use crate::live::planner::column_plan::ColumnPlan;
use crate::live::planner::column_source::ColumnSource;
use crate::live::worker::pace::TimeBudget;
use crate::recording::{Interleaver, Timeline};

const SLICE_SAMPLES: u64 = 1024;

#[derive(Clone)]
pub(super) struct EngineRun<E> {
    pub(super) engine: E,
    mix: ChannelMix,
    /// All planes, and their mix.
    slice: Interleaver,
    mixed: Vec<f32>,
    /// By how many frames its audio, and so its output, is earlier than it counts.
    pub(super) shift: u64,
    /// The next sample to read.
    position: u64,
    /// The next column or frame to come out.
    next_index: u64,
}

impl<E: Streaming> EngineRun<E> {
    pub(super) fn new(engine: E, mix: ChannelMix) -> Self {
        let (slice, mixed, shift, position, next_index) = Default::default();
        Self { engine, mix, slice, mixed, shift, position, next_index }
    }

    pub(super) fn position(&self) -> u64 {
        self.position
    }

    /// The time of the next output, in samples.
    pub(super) fn next_time(&self) -> u64 {
        self.next_index * self.engine.hop_samples() as u64
    }

    /// The time of the latest output, in samples.
    pub(super) fn last_time(&self) -> u64 {
        self.next_time().saturating_sub(self.engine.hop_samples() as u64)
    }

    /// How far the engine must read to give the output at or just before `time`.
    pub(super) fn due(&self, time: u64) -> u64 {
        time - time % self.engine.hop_samples() as u64 + self.engine.lookahead_samples() as u64
    }

    /// Starts afresh with the output at or just before `time`.
    pub(super) fn seek(&mut self, time: u64) {
        self.next_index = time / self.engine.hop_samples() as u64;
        self.position = self.engine.seek(self.next_index);
    }

    /// Reads one slice towards `limit`. Returns false when it was there already.
    pub(super) fn advance(
        &mut self,
        timeline: &Timeline,
        limit: u64,
        mut on_output: impl FnMut(u64, &[E::Value]),
    ) -> bool {
        let count = limit.saturating_sub(self.position).min(SLICE_SAMPLES);
        if count > 0 {
            self.read(timeline, count as usize);
            self.engine.push(&self.mixed, |index, values| {
                self.next_index = index + 1;
                on_output(index, values);
            });
        }
        count > 0
    }

    fn read(&mut self, timeline: &Timeline, frames: usize) {
        let (planes, channels) = (timeline.format().planes(), timeline.format().channels);
        let position = self.position as i64 - self.shift as i64;
        let slice = self
            .slice
            .read(planes, frames, |plane, into| timeline.read_faded(plane, position, into));
        self.position += frames as u64;
        self.mixed.clear();
        self.mix.append(slice, planes, &mut self.mixed);
        // The last plane is the sum of any further channels, and a mean must count those too.
        if channels > planes {
            let gain = self.mix.gain_for(planes as f32 / channels as f32);
            self.mixed.iter_mut().for_each(|sample| *sample *= gain);
        }
    }
}

impl EngineRun<ColumnSource> {
    pub(super) fn of(plan: &ColumnPlan, format: Format) -> Self {
        Self::new(plan.source(format), plan.layout.params.channel_mix())
    }

    /// What reading towards `limit` gives within the budget.
    pub(super) fn columns(
        &mut self,
        timeline: &Timeline,
        limit: u64,
        budget: TimeBudget,
    ) -> Option<Columns> {
        let (first_index, mut powers) = (self.next_index, Vec::new());
        while self.advance(timeline, limit, |_, it| powers.extend_from_slice(it))
            && budget.is_left()
        {}
        (!powers.is_empty()).then(|| self.engine.take(first_index, powers))
    }
}
