//! A against B: its figures over the measured range, and the colours of its spectrogram.
//!
//! B comes first in every array here, and is the one that is moved. So a difference is A over B,
//! and all times are A's.

mod cancelling;
mod columns;
mod delay;
mod figures;
mod frames;
mod interference;
mod sides;
mod source;

use std::ops::Range;

pub(crate) use cancelling::CancellingPairs;
use columns::PairSpectrogram;
use figures::FigureSurvey;
use sides::Sides;

use super::Scope;
use crate::analysis::ChannelMix;
use crate::link::TrackId;
use crate::live::worker::before::BeforePass;
use crate::live::worker::pace::TimeBudget;
use crate::live::worker::track::Track;
use crate::live::{ComparisonStatus, Pair, Stretch};
use crate::recording::TimeBase;

#[derive(Default)]
pub(crate) struct PairSurvey {
    figures: Option<((Pair, ChannelMix), FigureSurvey)>,
    spectrogram: Option<PairSpectrogram>,
}

impl PairSurvey {
    pub(crate) fn invalidate(&mut self, id: TrackId, base: TimeBase, frames: &Range<u64>) {
        if let Some(((pair, _), figures)) = &mut self.figures
            && (pair.a == id || pair.b == Some(id))
        {
            figures.invalidate(base, frames);
            self.spectrogram.iter_mut().for_each(|it| it.invalidate(base, frames));
        }
    }

    /// `shown` is the stretch on screen, if the editor takes columns just now. Returns true if it
    /// has done any work.
    pub(crate) fn run(
        &mut self,
        tracks: &[Track],
        before: Option<&BeforePass>,
        shown: Option<Stretch>,
        scope: &Scope,
        budget: TimeBudget,
    ) -> bool {
        let (request, mix) = (scope.context.request, scope.context.request.params.channel_mix());
        let sides = |base| Sides::new(request.pair?, base, tracks, before, request);
        let wanted = request.pair.zip(sides(scope.base()));
        if self.figures.as_ref().map(|(key, _)| *key) != wanted.map(|(pair, _)| (pair, mix)) {
            *self = Self::default();
        }
        let Some((pair, now)) = wanted else { return false };
        let rate_hz = tracks[0].recording.format().sample_rate_hz;
        let (_, figures) =
            self.figures.get_or_insert_with(|| ((pair, mix), FigureSurvey::new(pair, rate_hz)));
        let as_it_was = before.filter(|it| it.covers(&tracks[0].recording, scope.measured));
        let has_measured =
            figures.run(now, as_it_was.and_then(|it| Sides::before(pair, it, mix)), scope, budget);

        let plan = scope.plan.and_then(|plan| plan.masking.as_ref()).filter(|_| request.draws_pair);
        self.spectrogram
            .take_if(|it| plan.is_none_or(|plan| shown.is_some_and(|shown| !it.fits(plan, shown))));
        let Some((plan, shown)) = plan.zip(shown) else { return has_measured };
        let Some(in_view) = sides(shown.base) else { return has_measured };
        let (sources, budget) = (in_view.shifted(figures.shift), budget.renewed());
        let spectrogram = self
            .spectrogram
            .get_or_insert_with(|| PairSpectrogram::new(pair, plan, shown, sources));
        spectrogram.run(sources, in_view.gains, shown, scope, budget) || has_measured
    }

    pub(crate) fn report(&self, status: &mut ComparisonStatus) {
        if let Some((_, survey)) = &self.figures {
            (status.figures, status.is_measuring) = (survey.figures.clone(), !survey.is_current);
        }
    }
}
