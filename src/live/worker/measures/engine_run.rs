//! One engine moving through the history, in slices so that it can be left and resumed.

use crate::analysis::{ChannelMix, Streaming};
use crate::live::Columns;
use crate::live::planner::column_source::ColumnSource;
use crate::live::worker::history::AudioHistory;
use crate::live::worker::pace::TimeBudget;

const SLICE_SAMPLES: u64 = 1024;

#[derive(Clone)]
pub(super) struct EngineRun<E> {
    pub(super) engine: E,
    mix: ChannelMix,
    /// All planes, and their mix.
    slice: Vec<f32>,
    mixed: Vec<f32>,
    /// The next sample to read.
    position: u64,
    /// The next column or frame to come out.
    next_index: u64,
}

impl<E: Streaming> EngineRun<E> {
    pub(super) fn new(engine: E, mix: ChannelMix) -> Self {
        Self { engine, mix, slice: Vec::new(), mixed: Vec::new(), position: 0, next_index: 0 }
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
        history: &AudioHistory,
        limit: u64,
        mut on_output: impl FnMut(u64, &[E::Value]),
    ) -> bool {
        let count = limit.saturating_sub(self.position).min(SLICE_SAMPLES);
        if count > 0 {
            self.read(history, count as usize);
            self.engine.push(&self.mixed, |index, values| {
                self.next_index = index + 1;
                on_output(index, values);
            });
        }
        count > 0
    }

    fn read(&mut self, history: &AudioHistory, frames: usize) {
        let (planes, channels) = (history.format().planes(), history.format().channels);
        self.slice.resize(frames * planes, 0.0);
        history.read(0..planes, self.position, &mut self.slice);
        self.position += frames as u64;
        self.mixed.clear();
        self.mix.append(&self.slice, planes, &mut self.mixed);
        // The last plane is the sum of any further channels, and a mean must count those too.
        if channels > planes {
            let gain = self.mix.gain_for(planes as f32 / channels as f32);
            self.mixed.iter_mut().for_each(|sample| *sample *= gain);
        }
    }
}

impl EngineRun<ColumnSource> {
    /// What reading towards `limit` gives within the budget.
    pub(super) fn columns(
        &mut self,
        history: &AudioHistory,
        limit: u64,
        budget: TimeBudget,
    ) -> Option<Columns> {
        let (first_index, mut powers) = (self.next_index, Vec::new());
        while self.advance(history, limit, |_, it| powers.extend_from_slice(it)) && budget.is_left()
        {
        }
        (!powers.is_empty()).then(|| self.engine.take(first_index, powers))
    }
}
