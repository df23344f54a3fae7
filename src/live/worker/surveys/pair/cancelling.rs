//! The pairs that steadily cancel, among all tracks in the mix.

use std::ops::Range;

use super::frames::Work;
use super::interference::InterferenceSurvey;
use super::source::Source;
use crate::analysis::ChannelMix;
use crate::analysis::pair::{SteadyBand, pairs};
use crate::link::TrackId;
use crate::live::worker::pace::TimeBudget;
use crate::live::worker::surveys::Scope;
use crate::live::worker::track::Track;
use crate::recording::TimeBase;

#[derive(Default)]
pub(crate) struct CancellingPairs {
    survey: Option<((Vec<TrackId>, ChannelMix), InterferenceSurvey)>,
    /// What `found` was read with.
    gains: Vec<f64>,
    /// The worst first.
    pub(crate) found: Option<Vec<([TrackId; 2], SteadyBand)>>,
}

impl CancellingPairs {
    pub(crate) fn invalidate(&mut self, base: TimeBase, frames: &Range<u64>) {
        self.survey.iter_mut().for_each(|(_, survey)| _ = survey.frames.invalidate(base, frames));
    }

    /// Returns true if it has done any work.
    pub(crate) fn run(&mut self, tracks: &[Track], scope: &Scope, budget: TimeBudget) -> bool {
        let request = scope.context.request;
        if !request.finds_cancelling {
            *self = Self::default();
            return false;
        }
        let (mix, mut ids, mut gains, mut sources) =
            (request.params.channel_mix(), Vec::new(), Vec::new(), Vec::new());
        for Track { id, recording, .. } in tracks {
            if let Some(wanted) = request.track(*id).filter(|it| it.is_in_mix) {
                ids.push(*id);
                gains.push(wanted.gain());
                sources.push(Source {
                    timeline: &recording[scope.base()],
                    places: None,
                    mix,
                    shift: 0,
                });
            }
        }
        self.survey.take_if(|((known_ids, known_mix), _)| *known_ids != ids || *known_mix != mix);
        let rate_hz = tracks[0].recording.format().sample_rate_hz;
        let (_, survey) = self
            .survey
            .get_or_insert_with(|| ((ids.clone(), mix), InterferenceSurvey::new(rate_hz)));
        let work = survey.run(&sources, scope, budget);
        if work != Work::None || self.gains != gains {
            self.found = survey.read(&scope.measured, &gains).map(|all| {
                let all = pairs(ids.len()).zip(all);
                let mut found =
                    Vec::from_iter(all.filter_map(|(pair, it)| {
                        Some((pair.map(|at| ids[at]), it.cancellation()?))
                    }));
                found.sort_by(|a, b| a.1.sum_db.total_cmp(&b.1.sum_db));
                found
            });
            self.gains = gains;
        }
        work != Work::None
    }
}
