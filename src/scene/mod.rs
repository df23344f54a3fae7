//! All that the worker has sent and the plots draw. Nothing here knows about pixels.

mod auto_ceiling;
mod auto_range;
mod average;
mod background;
mod column_cache;
mod comparison;
mod curves;
mod masking;
mod playhead;
pub(crate) mod request;
mod response;
mod stereo;
mod tracks;

pub(crate) use background::{BackgroundAnalysis, ForWindow};

use std::mem::take;
use std::ops::Range;
use std::sync::Arc;

use crate::analysis::peaks::labels::PeakLabels;
use auto_range::AutoRange;
pub(crate) use column_cache::ColumnCache;
pub(crate) use comparison::reference_alone;
pub(crate) use curves::Curves;
pub(crate) use masking::MaskingScene;
use playhead::Playhead;
use tracks::LinkedScenes;
pub(crate) use tracks::{Layer, ShownTrack};

use crate::analysis::Peak;
use crate::live::{ColumnLayout, Columns, Event};
use crate::settings::limits::HISTORY_S;
use crate::settings::{ColorBy, ColorMap, LevelRange, Panes, ViewSettings};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mark {
    Beat,
    Bar,
    /// The end of a freeze or pause.
    Seam,
    /// Audio was dropped.
    Gap {
        lost_s: f64,
    },
}

#[derive(Clone, Default)]
pub(super) struct Scene {
    pub(super) columns: ColumnCache,
    pub(super) curves: Option<Curves>,
    /// Our own and then the linked ones, while colour tells the track. Otherwise it is empty.
    pub(super) tracks: Vec<ShownTrack>,
    linked: LinkedScenes,
    pub(super) masking: MaskingScene,
    pub(super) marks: Vec<(f64, Mark)>,
    pub(super) playhead: Playhead,
    pub(super) is_paused: bool,
    /// The worker starts its meter afresh when this changes.
    pub(super) loudness_resets: u32,
    /// The time of the newest live column.
    end_s: f64,
    peaks: PeakLabels,
    auto_range: AutoRange,
}

impl Scene {
    /// Takes an event in, and returns the times at which the spectrogram has changed.
    pub(super) fn take(&mut self, event: Event, view: &ViewSettings) -> Option<Range<f64>> {
        match event {
            Event::Restart => {
                let (loudness_resets, tracks) = (self.loudness_resets, take(&mut self.tracks));
                *self = Self { loudness_resets, tracks, ..Self::default() };
                return Some(f64::NEG_INFINITY..f64::INFINITY);
            }
            Event::Columns(batch) => return Some(self.take_columns(&batch, view)),
            Event::TrackColumns(track, batch) => return self.take_linked(track, &batch, view),
            Event::MaskingColumns(track, batch) => self.masking.take(track, &batch),
            Event::Gap { time_s, lost_s } => {
                self.mark(time_s, lost_s.map_or(Mark::Seam, |lost_s| Mark::Gap { lost_s }));
            }
            Event::Beat { time_s, starts_bar } => {
                self.mark(time_s, if starts_bar { Mark::Bar } else { Mark::Beat });
            }
            Event::Peaks { time_s, peaks } => self.peaks.take(time_s, peaks),
        }
        None
    }

    fn take_columns(&mut self, batch: &Columns, view: &ViewSettings) -> Range<f64> {
        let changed_s = self.columns.insert(batch);
        if let Some(time_s) = batch.end_s() {
            self.end_s = if batch.is_live { time_s } else { self.end_s.max(time_s) };
        }
        self.columns.trim(self.end_s, view.history_s, true);
        Curves::take(&mut self.curves, batch, view);
        changed_s
    }

    fn mark(&mut self, time_s: f64, mark: Mark) {
        self.marks.retain(|(old_s, _)| *old_s > time_s - HISTORY_S.end() - 5.0);
        self.marks.push((time_s, mark));
    }

    /// Moves the playhead on by one frame. Returns true while it has further to go.
    pub(super) fn scroll(&mut self, frame_s: f64) -> bool {
        let hop_s = self.layout().map_or(0.0, |layout| layout.hop_s());
        self.playhead.advance(frame_s, self.end_s, hop_s);
        self.playhead.time_s < self.end_s
    }

    /// Call it once a frame. Returns true if it needs another.
    pub(super) fn update_range(&mut self, view: &ViewSettings, is_redrawing: bool) -> bool {
        let Some(params) = self.layout().map(|layout| layout.params).filter(|_| view.auto_range)
        else {
            self.auto_range = AutoRange::default();
            return false;
        };
        let mut auto_range = take(&mut self.auto_range);
        let needs_frame =
            auto_range.update(&self.levelled(), self.end_s, params, view, is_redrawing);
        self.auto_range = auto_range;
        needs_frame
    }

    /// `view` with the range of levels and the colours that are on show.
    pub(super) fn shown(&self, view: &ViewSettings) -> ViewSettings {
        let automatic = self.auto_range.range().filter(|_| view.auto_range);
        let LevelRange { floor_db, ceiling_db } = automatic.unwrap_or(view.level_range());
        let has_positions = self.layout().is_some_and(|layout| layout.has_positions);
        let (color_by, color_map) = match view.color_by {
            // Hue is taken, so levels elsewhere are grey.
            ColorBy::Pan if has_positions && view.panes != Panes::Spectrum => {
                (ColorBy::Pan, ColorMap::Grey)
            }
            ColorBy::Tracks if view.shows_tracks() => (ColorBy::Tracks, ColorMap::Grey),
            _ => (ColorBy::Level, view.color_map),
        };
        ViewSettings { floor_db, ceiling_db, color_by, color_map, ..view.clone() }
    }

    /// Call it once a frame, after the events. Returns the times whose marks of masking have changed.
    pub(super) fn refresh(&mut self, view: &ViewSettings) -> Vec<Range<f64>> {
        self.curves.iter_mut().for_each(|curves| curves.refresh(view));
        self.linked.curves().for_each(|curves| curves.refresh_average(view, self.is_paused));
        self.masking.refresh(&self.tracks, view, self.end_s, self.is_paused)
    }

    /// Call it after the events, even while nothing is drawn.
    pub(super) fn trim_masking(&mut self, view: &ViewSettings) {
        self.masking.trim(&self.tracks, view, self.end_s);
    }

    pub(super) fn reset_curves(&mut self) {
        self.curves.iter_mut().chain(self.linked.curves()).for_each(Curves::reset);
    }

    pub(super) fn reset_loudness(&mut self) {
        self.loudness_resets = self.loudness_resets.wrapping_add(1);
    }

    /// The layout of the newest columns.
    pub(super) fn layout(&self) -> Option<&Arc<ColumnLayout>> {
        self.curves.as_ref().map(|curves| &curves.layout)
    }

    pub(super) fn peaks(&self) -> &[Peak] {
        if self.is_paused { &self.peaks.newest } else { &self.peaks.held }
    }
}
