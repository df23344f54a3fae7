//! A tick meter that can be put anywhere on a timeline.

use std::ops::Range;

use super::steps::Step;
use crate::analysis::loudness::{SETTLING_S, TICKS_PER_STEP, Tick, TickMeter};
use crate::live::worker::speakers::SpeakerSetup;
use crate::recording::{Interleaver, TimeBase, Timeline};

pub(super) struct TickReader {
    meter: TickMeter,
    /// From where it can go on without a run-up.
    pub(super) place: Option<(TimeBase, u64)>,
    buffer: Interleaver,
}

impl TickReader {
    pub(super) fn new(setup: &SpeakerSetup) -> Result<Self, String> {
        Ok(Self {
            meter: setup.meter(TickMeter::new)?,
            place: None,
            buffer: Interleaver::default(),
        })
    }

    pub(super) fn tick_frames(&self) -> u64 {
        self.meter.tick_frames() as u64
    }

    pub(super) fn step_frames(&self) -> u64 {
        self.tick_frames() * TICKS_PER_STEP as u64
    }

    pub(super) fn step(&mut self, timeline: &Timeline, base: TimeBase, step: u64) -> Step {
        let length = self.tick_frames();
        std::array::from_fn(|index| {
            let start = step * self.step_frames() + index as u64 * length;
            self.tick(timeline, base, start..start + length)
        })
    }

    /// Of any length but none.
    pub(super) fn tick(&mut self, timeline: &Timeline, base: TimeBase, frames: Range<u64>) -> Tick {
        if self.place.replace((base, frames.end)) != Some((base, frames.start)) {
            self.meter.restart();
            let run_up =
                frames.start.saturating_sub(timeline.format().samples(SETTLING_S))..frames.start;
            if !run_up.is_empty() {
                self.measure(timeline, &run_up);
            }
        }
        let mut tick = self.measure(timeline, &frames);
        tick.energy.take_if(|_| !timeline.has_all_of(&frames));
        tick
    }

    fn measure(&mut self, timeline: &Timeline, frames: &Range<u64>) -> Tick {
        let read = |plane, samples: &mut [f32]| timeline.read(plane, frames.start as i64, samples);
        let samples =
            self.buffer.read(self.meter.channels(), (frames.end - frames.start) as usize, read);
        self.meter.measure(
            samples,
            timeline.cuts(frames.clone()).map(|cut| (cut - frames.start) as usize),
        )
    }
}
