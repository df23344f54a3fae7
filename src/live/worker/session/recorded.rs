//! The surveys of what is recorded: which range they measure, and whose turn it is.

use super::Session;
use crate::live::worker::context::Context;
use crate::live::worker::pace::TimeBudget;
use crate::live::worker::surveys::{Comparisons, Scope, Urgency};
use crate::live::worker::track::Track;
use crate::live::{Measured, Request, Stretch};
use crate::recording::{KEPT_S, TimeBase};
use crate::settings::MeasuredRange;

/// The longest turn before live columns come again.
const TURN_S: f64 = 0.004;
/// Longer than any host's block.
const IDLE_AFTER_S: f64 = 0.5;
/// Results outlast their audio by this, so that none is folded and then measured again.
const FOLD_MARGIN_S: f64 = 10.0;

impl Session {
    /// A loop or a selection that is not there gives the song, and sound without a song gives
    /// Since Reset.
    pub(super) fn measured(&self, request: &Request) -> Measured {
        let stretch = |base, frames| Stretch::of_frames(base, &frames, self.format);
        let chosen = match request.range {
            MeasuredRange::Selection => request.selection,
            MeasuredRange::Loop => {
                self.recorder.song.loop_s().map(|it| Stretch::new(TimeBase::Song, it))
            }
            range => range.last_s().map(|last_s| {
                let end = self.recorder.last_sound.min(self.shown_now()).max(self.reset_at);
                stretch(
                    TimeBase::Heard,
                    end.saturating_sub(self.format.samples(last_s)).max(self.reset_at)..end,
                )
            }),
        };
        let awaits_song = self.recorder.song.playhead_s.is_some() && self.recorder.last_sound == 0;
        let (range, stretch) = match chosen {
            Some(stretch) => (request.range, stretch),
            None if (self.has_song() || awaits_song)
                && request.range != MeasuredRange::SinceReset =>
            {
                (MeasuredRange::Song, stretch(TimeBase::Song, self.own()[TimeBase::Song].extent()))
            }
            None => (
                MeasuredRange::SinceReset,
                stretch(TimeBase::Heard, self.reset_at..self.recorder.now()),
            ),
        };
        Measured { range, stretch }
    }

    /// With what works in it.
    pub(super) fn scope<'a>(
        &'a mut self,
        context: Context<'a>,
    ) -> (Scope<'a>, &'a mut [Track], &'a mut Comparisons) {
        let (measured, now, now_s) =
            (self.measured(context.request), self.recorder.now(), (context.clock)());
        let measured_frames = measured.stretch.frames(self.format);
        let mut kept_from = now.saturating_sub(self.format.samples(KEPT_S));
        if measured.stretch.base == TimeBase::Heard && measured.range != MeasuredRange::SinceReset {
            kept_from = kept_from.min(measured_frames.start);
        }
        let scope = Scope {
            context,
            plan: self.plan.as_ref(),
            measured,
            measured_frames,
            now,
            reset_at: self.reset_at,
            fold_before: kept_from.saturating_sub(self.format.samples(FOLD_MARGIN_S)),
            interruptions: &self.recorder.interruptions,
            outline_base: if self.has_song() { TimeBase::Song } else { TimeBase::Heard },
            is_idle: self.audio_came_s.is_some_and(|came_s| now_s - came_s > IDLE_AFTER_S),
            now_s,
        };
        (scope, &mut self.tracks, &mut self.comparisons)
    }

    /// Works for a while on what is most urgent, or if `is_pressed` on only what cannot wait.
    /// Returns true if there was any work.
    pub(crate) fn run_surveys(
        &mut self,
        context: Context,
        may_send: &dyn Fn() -> bool,
        is_pressed: bool,
    ) -> bool {
        let shown =
            context.request.viewport.map(|viewport| viewport.stretch).unwrap_or_else(|| {
                let end_s = self.format.seconds(self.shown_until());
                Stretch::new(TimeBase::Heard, end_s - context.request.history_s..end_s)
            });
        let (scope, tracks, comparisons) = self.scope(context);
        for Track { id, recording, surveys, .. } in &mut *tracks {
            let Some(wanted) = context.request.track(*id) else { continue };
            surveys.values_mut().for_each(|survey| survey.prepare(recording, wanted, &scope));
        }
        let (budget, mut has_worked) = (TimeBudget::new(context.clock, TURN_S), false);
        while !has_worked || budget.is_left() {
            let may_send = may_send();
            let jobs = tracks.iter_mut().flat_map(|Track { recording, surveys, .. }| {
                surveys.values_mut().filter_map(|survey| {
                    Some((survey.next_job(recording, &scope)?, survey, &*recording))
                })
            });
            let jobs = jobs.filter(|(job, ..)| {
                (may_send || !job.sends_events())
                    && (!is_pressed || job.urgency <= Urgency::OwnLoudness)
            });
            // By position, so that all tracks fill together.
            let Some((job, survey, recording)) =
                jobs.min_by_key(|(job, ..)| (job.urgency, job.frames.start))
            else {
                break;
            };
            survey.run(job, recording, &scope, budget);
            has_worked = true;
        }
        for Track { recording, surveys, .. } in &mut *tracks {
            surveys.values_mut().for_each(|survey| has_worked |= survey.sum_up(recording, &scope));
        }
        comparisons.run(tracks, may_send().then_some(shown), &scope, budget) || has_worked
    }
}
