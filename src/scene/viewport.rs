//! Which stretch of time is in view: the newest sound, or any that the user has gone to.

use std::mem::{swap, take};
use std::ops::Range;

use super::Scene;
use crate::link::TrackId;
use crate::live::{Stretch, Viewport, ViewportPart};
use crate::recording::TimeBase;
use crate::settings::ViewSettings;

pub(crate) const MIN_VIEW_S: f64 = 0.05;
/// Columns within this share of the view's length, on either side, are never dropped.
const KEPT_BESIDE: f64 = 0.25;

impl Scene {
    pub(crate) fn base(&self) -> TimeBase {
        self.viewport.map_or(TimeBase::Heard, |viewport| viewport.stretch.base)
    }

    pub(crate) fn in_view(&self, view: &ViewSettings) -> Stretch {
        let live = self.playhead.time_s - view.history_s..self.playhead.time_s;
        self.viewport.map_or(Stretch::new(TimeBase::Heard, live), |viewport| viewport.stretch)
    }

    /// The song, if there is one.
    pub(crate) fn main_base(&self) -> TimeBase {
        if self.overview.recorded_s.song.is_empty() { TimeBase::Heard } else { TimeBase::Song }
    }

    /// The takes within a stretch as heard, each with how much later it lies in the song.
    pub(crate) fn takes_in(&self, heard_s: Range<f64>) -> impl Iterator<Item = (Range<f64>, f64)> {
        let ends_s = self.takes.iter().skip(1).map(|(start_s, _)| *start_s).chain([f64::INFINITY]);
        self.takes.iter().zip(ends_s).filter_map(move |(&(start_s, song_s), end_s)| {
            let within_s = start_s.max(heard_s.start)..end_s.min(heard_s.end);
            (!within_s.is_empty()).then_some((within_s, song_s? - start_s))
        })
    }

    /// A stretch as heard goes where its newest take lies in the song, if it has one.
    pub(crate) fn in_song(&self, stretch: Stretch) -> Stretch {
        let is_placed = stretch.base == TimeBase::Song || self.main_base() == TimeBase::Heard;
        match self.takes_in(stretch.times_s()).last() {
            Some((_, offset_s)) if !is_placed => {
                Stretch::new(TimeBase::Song, stretch.start_s + offset_s..stretch.end_s + offset_s)
            }
            _ => stretch,
        }
    }

    /// Stops following the music. The view stays on what is recorded, and is no longer than all of
    /// that, unless the live one is.
    pub(crate) fn look_at(&mut self, wanted: Stretch, view: &ViewSettings) {
        let Some(all) = self.overview.extent(wanted.base) else { return };
        let length_s = wanted.length_s().clamp(MIN_VIEW_S, all.length_s().max(view.history_s));
        let (first_s, last_s) = (all.start_s, all.end_s - length_s);
        let start_s = wanted.start_s.clamp(first_s.min(last_s), first_s.max(last_s));
        let stretch = Stretch::new(wanted.base, start_s..start_s + length_s);
        if self.viewport.is_some_and(|viewport| viewport.stretch.base != stretch.base) {
            self.go_live();
        }
        if self.viewport.is_none() {
            self.tracks
                .iter_mut()
                .for_each(|track| swap(&mut track.columns, &mut track.live_aside));
            self.epoch = self.epoch.wrapping_add(1);
        }
        self.viewport = Some(Viewport { stretch, epoch: self.epoch });
    }

    /// With `time_s` in the middle, at the present zoom or that of `max_s`.
    pub(crate) fn look_around(
        &mut self,
        base: TimeBase,
        time_s: f64,
        max_s: f64,
        view: &ViewSettings,
    ) {
        let half_s = self.in_view(view).length_s().min(max_s) / 2.0;
        self.look_at(Stretch::new(base, time_s - half_s..time_s + half_s), view);
    }

    pub(crate) fn look_at_all(&mut self, view: &ViewSettings) {
        self.overview.extent(self.main_base()).into_iter().for_each(|all| self.look_at(all, view));
    }

    /// Goes to the over after the last that it went to, and round to the first.
    pub(crate) fn look_at_next_over(&mut self, view: &ViewSettings) {
        let Some(base) = self.measured.map(|measured| measured.stretch.base) else { return };
        let overs = self.lead().status.overs.clone().unwrap_or_default();
        let last_s = self
            .shown_over
            .filter(|_| self.viewport.is_some())
            .map_or(f64::MIN, |over| over.time_s);
        self.shown_over = overs.iter().find(|over| over.time_s > last_s).or(overs.first()).copied();
        if let Some(over) = self.shown_over {
            self.look_around(base, over.time_s, view.history_s, view);
        }
    }

    pub(crate) fn go_live(&mut self) {
        if self.viewport.take().is_some() {
            self.tracks.iter_mut().for_each(|track| track.columns = take(&mut track.live_aside));
            self.shown_over = None;
        }
    }

    /// Returns the times that now look different.
    pub(super) fn add_to_viewport(
        &mut self,
        id: TrackId,
        base: TimeBase,
        part: &ViewportPart,
    ) -> Option<Vec<Range<f64>>> {
        let stretch = self.viewport.filter(|viewport| viewport.stretch.base == base)?.stretch;
        let columns = &mut self.track_mut(id)?.columns;
        let changed_s = match part {
            ViewportPart::Columns(batch) => columns.insert(batch),
            ViewportPart::Erased(times_s) => {
                columns.erase(times_s);
                vec![times_s.clone()]
            }
        };
        let beside_s = KEPT_BESIDE * stretch.length_s();
        if columns.trim_around(&(stretch.start_s - beside_s..stretch.end_s + beside_s)) {
            self.epoch = self.epoch.wrapping_add(1);
            self.viewport = Some(Viewport { stretch, epoch: self.epoch });
        }
        Some(changed_s)
    }
}
