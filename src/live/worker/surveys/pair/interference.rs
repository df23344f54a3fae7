//! Where the tracks of a group steadily add or cancel, over the measured range.

use super::frames::{Frames, Work};
use super::source::{Source, spectra};
use crate::analysis::pair::{Interference, InterferenceFrame, InterferenceSum, Stft};
use crate::live::Measured;
use crate::live::worker::pace::TimeBudget;
use crate::live::worker::surveys::Scope;

pub(super) struct InterferenceSurvey {
    stft: Stft,
    pub(super) frames: Frames<InterferenceFrame>,
    sum: Option<InterferenceSum>,
}

impl InterferenceSurvey {
    pub(super) fn new(sample_rate_hz: f64) -> Self {
        let stft = InterferenceSum::stft(sample_rate_hz);
        Self { frames: Frames::new(&stft), stft, sum: None }
    }

    /// `sources` are the same in every call.
    pub(super) fn run(&mut self, sources: &[Source], scope: &Scope, budget: TimeBudget) -> Work {
        let work = self.frames.run(&self.stft, sources, scope, budget, |frame, within| {
            let tracks = spectra(sources, &self.stft, frame, within);
            tracks
                .iter()
                .any(|track| track.has_sound())
                .then(|| InterferenceFrame::new(&self.stft, &tracks))
        });
        if work == Work::Finished {
            let sum = self.sum.insert(InterferenceSum::new(sources.len()));
            self.frames.results().for_each(|(_, frame)| sum.add(frame));
        }
        work
    }

    /// For each pair, once this range is known.
    pub(super) fn read(&self, measured: &Measured, gains: &[f64]) -> Option<Vec<Interference>> {
        Some(self.sum.as_ref().filter(|_| self.frames.is_of(measured))?.read(gains))
    }
}
