//! A pair's curves and verdict over the measured range.

use std::ops::Range;

use super::delay::DelaySurvey;
use super::frames::{Frames, Work};
use super::interference::InterferenceSurvey;
use super::sides::Sides;
use super::source::{common, spectra, unbroken_in_both};
use crate::analysis::pair::{CrossAnalysis, CrossSpectrum, Delay};
use crate::live::worker::pace::TimeBudget;
use crate::live::worker::surveys::Scope;
use crate::live::{Latest, Pair, PairFigures, PairView};
use crate::recording::TimeBase;

pub(super) struct FigureSurvey {
    pair: Pair,
    sample_rate_hz: f64,
    analysis: CrossAnalysis,
    /// B's, as `spectra` and `interference` have it.
    pub(super) shift: i64,
    /// Each with the samples that it adds to the time that is covered.
    spectra: Frames<(CrossSpectrum, i64)>,
    delay: DelaySurvey,
    interference: InterferenceSurvey,
    interference_before: InterferenceSurvey,
    /// What `figures` were read with, unless there is news.
    read_with: Option<[Option<[f64; 2]>; 2]>,
    pub(super) figures: Option<Latest<PairFigures>>,
    pub(super) is_current: bool,
}

impl FigureSurvey {
    pub(super) fn new(pair: Pair, sample_rate_hz: f64) -> Self {
        let (analysis, (shift, read_with, figures, is_current)) =
            (CrossAnalysis::new(sample_rate_hz), Default::default());
        let [interference, interference_before] = [sample_rate_hz; 2].map(InterferenceSurvey::new);
        let (spectra, delay) = (Frames::new(&analysis.stft), DelaySurvey::new(sample_rate_hz));
        Self {
            pair,
            sample_rate_hz,
            analysis,
            shift,
            spectra,
            delay,
            interference,
            interference_before,
            read_with,
            figures,
            is_current,
        }
    }

    pub(super) fn invalidate(&mut self, base: TimeBase, frames: &Range<u64>) {
        self.delay.freshness.has_news |= self.spectra.invalidate(base, frames);
        self.interference.frames.invalidate(base, frames);
    }

    /// Returns true if it has done any work.
    pub(super) fn run(
        &mut self,
        now: Sides,
        before: Option<Sides>,
        scope: &Scope,
        budget: TimeBudget,
    ) -> bool {
        self.update_shift(scope);
        let (stft, moved) = (&self.analysis.stft, now.shifted(self.shift));
        let mut works = vec![self.spectra.run(stft, &moved, scope, budget, |frame, within| {
            let (tracks, own_hop) =
                (spectra(&moved, stft, frame, within), stft.span(frame).start..frame * stft.hop());
            let unbroken = unbroken_in_both(moved, within);
            let covered = unbroken
                .iter()
                .map(|it| common(it, &own_hop))
                .map(|it| (it.end - it.start).max(0))
                .sum();
            (!unbroken.is_empty()).then(|| (self.analysis.frame(&tracks[0], &tracks[1]), covered))
        })];
        if self.spectra.is_of(&scope.measured) {
            let level = |spectrum: &CrossSpectrum| {
                spectrum.total(|_| 1.0).powers().map(f64::sqrt).iter().product()
            };
            let levels = self
                .spectra
                .results()
                .map(|(frame, (spectrum, _))| (frame * stft.hop(), level(spectrum)));
            works.push(self.delay.run(now.sources, self.pair.view, levels, scope, budget));
        }
        if self.pair.view == PairView::Sum {
            works.push(self.interference.run(&moved, scope, budget));
            works.extend(
                before.map(|before| self.interference_before.run(&before.sources, scope, budget)),
            );
        }
        self.update_shift(scope);
        self.read_with.take_if(|_| works.contains(&Work::Finished));
        self.is_current = self.spectra.is_of(&scope.measured)
            && self.delay.is_of(&scope.measured)
            && (self.pair.view != PairView::Sum || self.interference.frames.is_of(&scope.measured));
        let gains = [Some(now.gains), before.map(|before| before.gains)];
        if self.is_current && self.read_with.replace(gains) != Some(gains) {
            self.figures = Some(Latest::new(self.read(now.gains, gains[1], scope)));
        }
        works.iter().any(|work| *work != Work::None)
    }

    fn update_shift(&mut self, scope: &Scope) {
        let shift = match self.pair.view {
            PairView::Difference => -self.delay.delay.map_or(0, Delay::whole_samples),
            PairView::Sum => {
                -(scope.context.request.trial.delay_ms / 1e3 * self.sample_rate_hz).round() as i64
            }
        };
        if std::mem::replace(&mut self.shift, shift) != shift {
            self.spectra = Frames::new(&self.analysis.stft);
            self.interference = InterferenceSurvey::new(self.sample_rate_hz);
        }
    }

    fn read(&self, gains: [f64; 2], gains_before: Option<[f64; 2]>, scope: &Scope) -> PairFigures {
        let (mut sum, mut covered, delay) = (self.analysis.silence(), 0, self.delay.delay);
        for (_, (spectrum, samples)) in self.spectra.results() {
            sum.add(spectrum);
            covered += samples;
        }
        if let Some(latency) = delay.filter(|_| self.pair.view == PairView::Difference) {
            sum = sum.without_fraction_of(latency);
        }
        let verdict = |survey: &InterferenceSurvey, gains: [f64; 2]| {
            survey.read(&scope.measured, &gains)?.pop()
        };
        PairFigures {
            pair: self.pair,
            spectrum: sum.scaled(gains),
            delay,
            interference: verdict(&self.interference, gains),
            interference_before: gains_before
                .and_then(|gains| verdict(&self.interference_before, gains)),
            covered_s: covered as f64 / self.sample_rate_hz,
        }
    }
}
