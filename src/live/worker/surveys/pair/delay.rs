//! A pair's delay, from the frames of the measured range in which both are loudest.

use std::collections::BTreeMap;
use std::ops::Range;

use super::frames::Work;
use super::source::{Source, common, signed, spectra};
use crate::analysis::pair::{Delay, DelayFinder, Stft};
use crate::live::worker::pace::TimeBudget;
use crate::live::worker::surveys::Scope;
use crate::live::worker::surveys::survey::Freshness;
use crate::live::{Measured, PairView};

/// At least ten seconds. Each frame's lines are too large to keep, so they are made anew each time.
const MAX_FRAMES: usize = 16;
/// While music plays: until the result has stayed the same once, and after that.
const INTERVALS_S: [f64; 2] = [1.5, 6.0];

pub(super) struct DelaySurvey {
    stft: Stft,
    finder: DelayFinder,
    pub(super) freshness: Freshness,
    /// With the range in samples, and the frames that are left.
    pass: Option<(Measured, Range<i64>, Vec<i64>)>,
    done: Option<Measured>,
    is_steady: bool,
    pub(super) delay: Option<Delay>,
}

impl DelaySurvey {
    pub(super) fn new(sample_rate_hz: f64) -> Self {
        let (freshness, pass, done, is_steady, delay) = Default::default();
        let (stft, finder) =
            (DelayFinder::stft(sample_rate_hz), DelayFinder::new(sample_rate_hz, 2));
        Self { stft, finder, freshness, pass, done, is_steady, delay }
    }

    pub(super) fn is_of(&self, measured: &Measured) -> bool {
        self.done.is_some_and(|done| done.is_same_range(measured))
    }

    /// `levels` tell how loud the two are together, around positions in the range.
    pub(super) fn run(
        &mut self,
        sources: [Source; 2],
        view: PairView,
        levels: impl Iterator<Item = (i64, f64)>,
        scope: &Scope,
        budget: TimeBudget,
    ) -> Work {
        self.pass.take_if(|(of, ..)| !of.is_same_range(&scope.measured));
        let is_still = scope.is_idle || sources.iter().all(|it| it.timeline.head().is_none());
        let interval_s = if is_still { 0.5 } else { INTERVALS_S[usize::from(self.is_steady)] };
        if self.pass.is_none() && self.freshness.is_due(scope.measured, scope.now_s, interval_s) {
            self.finder.clear();
            self.pass =
                Some((scope.measured, signed(&scope.unfolded_frames()), self.loudest(levels)));
        }
        let Some((of, range, frames)) = &mut self.pass else { return Work::None };
        while let Some(frame) = frames.pop() {
            self.finder.add(&spectra(
                &sources,
                &self.stft,
                frame,
                &common(&self.stft.span(frame), range),
            ));
            if !budget.is_left() {
                return Work::Unfinished;
            }
        }
        let delay = match view {
            PairView::Difference => self.finder.latency(),
            PairView::Sum => self.finder.delays().next().flatten(),
        };
        // The first seconds of a play may well give none.
        let may_yet_come = delay.is_none() && of.stretch.length_s() < INTERVALS_S[1];
        let is_same = delay.map(Delay::whole_samples) == self.delay.map(Delay::whole_samples);
        self.is_steady = is_same && self.done.is_some() && !may_yet_come;
        (self.delay, self.done, self.pass) = (delay, Some(*of), None);
        Work::Finished
    }

    fn loudest(&self, levels: impl Iterator<Item = (i64, f64)>) -> Vec<i64> {
        let mut sums = BTreeMap::<i64, f64>::new();
        for (position, level) in levels {
            self.stft
                .frames(&(position..position + 1))
                .for_each(|frame| *sums.entry(frame).or_default() += level);
        }
        let mut frames = Vec::from_iter(sums.keys().copied());
        frames.sort_by(|a, b| sums[b].total_cmp(&sums[a]));
        frames.truncate(MAX_FRAMES);
        frames
    }
}
