//! All that the worker has sent and the plots draw. Nothing here knows about pixels.

mod auto_ceiling;
mod auto_range;
pub(crate) mod background;
mod column_cache;
mod curves;
mod masking;
mod pair;
mod pins;
mod playhead;
mod reference;
pub(crate) mod request;
mod tracks;
mod viewport;

use std::mem::take;
use std::ops::Range;
use std::sync::Arc;

use auto_range::AutoRange;
pub(crate) use column_cache::{ALL_TIME, ColumnCache};
pub(crate) use curves::Curves;
use masking::MaskingScene;
use pair::PairScene;
pub(crate) use pins::Pin;
use playhead::Playhead;
pub(crate) use reference::reference_alone;
pub(crate) use tracks::{ShownTrack, TrackScene};
pub(crate) use viewport::MIN_VIEW_S;

use crate::analysis::Peak;
use crate::analysis::peaks::fundamental::PointedNote;
use crate::analysis::spectrum::Rows;
use crate::link::TrackId;
use crate::live::{
    Beat, ColumnLayout, Columns, Event, Latest, Measured, Over, Overview, Pointed, Status, Stretch,
    Viewport,
};
use crate::recording::TimeBase;
use crate::settings::{ColorBy, ColorMap, LevelRange, Panes, ViewSettings};

/// Of each kind: ten minutes of quick beats.
const MAX_MARKS: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mark {
    Beat(Beat),
    /// The end of a pause.
    Seam,
    /// Audio was dropped.
    Gap {
        lost_s: f64,
    },
}

/// The results of all tracks that are shown, over time.
#[derive(Clone)]
pub(crate) struct Scene {
    /// Never empty. There are several while colour tells the track.
    pub(crate) tracks: Vec<TrackScene>,
    pub(crate) masking: MaskingScene,
    pub(crate) pair: PairScene,
    /// The top of the scale of Difference or Sum.
    pub(crate) comparison_ceiling_db: Option<f32>,
    /// As heard. Each take has its start, and where that lies in the song.
    pub(crate) marks: Vec<(f64, Mark)>,
    takes: Vec<(f64, Option<f64>)>,
    pub(crate) playhead: Playhead,
    pub(crate) is_paused: bool,
    pub(crate) overview: Latest<Overview>,
    pub(crate) measured: Option<Measured>,
    pub(crate) selection: Option<Stretch>,
    /// `None` while the view follows the music.
    pub(crate) viewport: Option<Viewport>,
    /// The one that the user has last gone to.
    pub(crate) shown_over: Option<Over>,
    /// Where the pointer is in the spectrogram, and the worker's last word on such a point.
    pub(crate) pointed: Option<Pointed>,
    pointed_note: Option<(Pointed, Option<PointedNote>)>,
    /// Peaks of the average whose labels stay.
    pub(crate) pins: Vec<Pin>,
    epoch: u32,
    /// The time of the lead's newest live column.
    end_s: f64,
    auto_range: AutoRange,
}

impl Default for Scene {
    fn default() -> Self {
        let (masking, marks, takes, playhead, is_paused, end_s, auto_range) = Default::default();
        let (overview, measured, selection, viewport, shown_over, epoch) = Default::default();
        let tracks = vec![TrackScene::default()];
        Self {
            tracks,
            masking,
            pair: PairScene::default(),
            comparison_ceiling_db: None,
            marks,
            takes,
            playhead,
            is_paused,
            overview,
            measured,
            selection,
            viewport,
            shown_over,
            pointed: None,
            pointed_note: None,
            pins: Vec::new(),
            epoch,
            end_s,
            auto_range,
        }
    }
}

impl Scene {
    /// The first track, which is our own. It sets the time.
    pub(crate) fn lead(&self) -> &TrackScene {
        &self.tracks[0]
    }

    /// `None` for one that is not on show.
    pub(crate) fn track(&self, id: TrackId) -> Option<&TrackScene> {
        self.tracks.iter().find(|track| track.shown.id == id)
    }

    /// The one that is held against B.
    pub(crate) fn track_a(&self, view: &ViewSettings) -> &TrackScene {
        self.track(view.track_a()).unwrap_or(self.lead())
    }

    pub(crate) fn name_of(&self, id: TrackId) -> &str {
        self.track(id).map_or("", |track| &track.shown.name)
    }

    pub(crate) fn has_several_tracks(&self) -> bool {
        self.tracks.len() > 1
    }

    /// While there are several tracks, those that are drawn and have columns.
    pub(crate) fn layers(&self) -> impl Iterator<Item = &TrackScene> {
        let is_drawn = |track: &&TrackScene| track.shown.is_drawn && track.curves.is_some();
        self.tracks.iter().filter(|_| self.has_several_tracks()).filter(is_drawn)
    }

    /// The layers, or else our own track.
    pub(crate) fn drawn(&self) -> impl Iterator<Item = &TrackScene> {
        self.layers().chain((!self.has_several_tracks()).then(|| self.lead()))
    }

    /// Forgets all other tracks. Returns true if the spectrogram now looks different.
    pub(crate) fn show_tracks(&mut self, mut shown: Vec<ShownTrack>) -> bool {
        if shown.is_empty() {
            shown.push(ShownTrack::default());
        }
        if self.tracks.iter().map(|track| &track.shown).eq(&shown) {
            return false;
        }
        let mut old = take(&mut self.tracks);
        for shown in shown {
            let known = old.extract_if(.., |old| old.shown.id == shown.id).next();
            self.tracks.push(TrackScene { shown, ..known.unwrap_or_default() });
        }
        true
    }

    /// `None` for one that was unlinked after the worker had sent something of it.
    fn track_mut(&mut self, id: TrackId) -> Option<&mut TrackScene> {
        self.tracks.iter_mut().find(|track| track.shown.id == id)
    }

    /// Takes an event in, and returns the times at which the spectrogram has changed.
    pub(crate) fn take(&mut self, event: Event, view: &ViewSettings) -> Vec<Range<f64>> {
        match event {
            Event::Restart => {
                self.forget_sound();
                return vec![ALL_TIME];
            }
            Event::Columns(id, batch) => return self.add(id, &batch, view).unwrap_or_default(),
            Event::Viewport { track, base, part } => {
                return self.add_to_viewport(track, base, &part).unwrap_or_default();
            }
            Event::Masking(update) => self.masking.take(update),
            Event::Pair(batch) => return self.pair.take(batch),
            Event::Gap { time_s, lost_s } => {
                push_mark(
                    &mut self.marks,
                    (time_s, lost_s.map_or(Mark::Seam, |lost_s| Mark::Gap { lost_s })),
                );
            }
            Event::Beat { time_s, beat } => {
                // The beat at the end of a loop gives way to the one at its start.
                self.marks.pop_if(|(last_s, mark)| {
                    matches!(mark, Mark::Beat(_)) && time_s - *last_s < Beat::MIN_APART_S
                });
                push_mark(&mut self.marks, (time_s, Mark::Beat(beat)));
            }
            Event::Take { time_s, song_s } => push_mark(&mut self.takes, (time_s, song_s)),
            Event::Peaks { track, time_s, peaks } => {
                if let Some(track) = self.track_mut(track) {
                    track.peaks.take(time_s, peaks);
                }
            }
        }
        Vec::new()
    }

    /// A selection in the song still means the same.
    pub(crate) fn forget_sound(&mut self) {
        let tracks = self.tracks.drain(..).map(|track| track.shown.into()).collect();
        let selection = self.selection.filter(|selection| selection.base == TimeBase::Song);
        *self = Self {
            tracks,
            selection,
            pins: take(&mut self.pins),
            epoch: self.epoch,
            ..Self::default()
        };
    }

    fn add(
        &mut self,
        id: TrackId,
        batch: &Columns,
        view: &ViewSettings,
    ) -> Option<Vec<Range<f64>>> {
        let is_lead = self.lead().shown.id == id;
        if is_lead && let Some(time_s) = batch.end_s() {
            self.end_s = if batch.is_live { time_s } else { self.end_s.max(time_s) };
        }
        let (end_s, is_live, track) = (self.end_s, self.viewport.is_none(), self.track_mut(id)?);
        let columns = if is_live { &mut track.columns } else { &mut track.live_aside };
        let changed_s = columns.insert(batch);
        // There is spare memory for one track.
        columns.trim(end_s, view.history_s, is_lead);
        Curves::take(&mut track.curves, batch, view);
        is_live.then_some(changed_s)
    }

    /// Call it after the events. Returns true if all of the spectrogram looks different.
    pub(crate) fn take_status(&mut self, status: &Status, view: &ViewSettings) -> bool {
        (self.is_paused, self.measured, self.overview) =
            (status.is_paused, status.measured, status.overview.clone());
        for track in &mut self.tracks {
            track.status = status.track(track.shown.id);
            if let Some(Latest(layout)) = &status.first_layout {
                track.curves.get_or_insert_with(|| Curves::new(layout)).adopt(layout);
            }
        }
        self.masking.update(&self.tracks, status.is_masking_pending);
        self.pointed_note = status.pointed_note;
        self.pair.take_status(&status.comparison, view)
    }

    /// Whether some tracks have been analysed anew at this time, and others not yet. Their levels
    /// then say nothing of which is the loudest.
    pub(crate) fn has_mixed_analyses(&self, span_s: &Range<f64>) -> bool {
        let mut layouts = self.layers().filter_map(|it| it.columns.layout_in(span_s.clone()));
        let Some(first) = layouts.next() else { return false };
        layouts.any(|other| (other.params, other.pooling) != (first.params, first.pooling))
    }

    /// Moves the playhead on by one frame. Returns true while it has further to go.
    pub(crate) fn scroll(&mut self, frame_s: f64) -> bool {
        let hop_s = self.layout().map_or(0.0, |layout| layout.hop_s());
        self.playhead.advance(frame_s, self.end_s, hop_s);
        self.playhead.time_s < self.end_s
    }

    /// Call it once a frame. Returns true if it needs another.
    pub(crate) fn update_range(&mut self, view: &ViewSettings, is_redrawing: bool) -> bool {
        let Some(params) = self.layout().map(|layout| layout.params).filter(|_| view.auto_range)
        else {
            self.auto_range = AutoRange::default();
            return false;
        };
        // A solo does not move the range.
        let mix = self.tracks.iter().filter(|track| track.shown.is_in_mix || track.shown.is_drawn);
        let is_live = self.viewport.is_none();
        let mix = Vec::from_iter(mix.map(|track| {
            (if is_live { &track.columns } else { &track.live_aside }, track.shown.trim_db)
        }));
        self.auto_range.update(&mix, self.end_s, params, view, is_redrawing)
    }

    /// `view` with the range of levels and the colours that are on show.
    pub(crate) fn shown(&self, view: &ViewSettings) -> ViewSettings {
        let of_peaks = || auto_range::of_peak_hold(self.lead().curves.as_ref()?, view);
        let automatic = match self.viewport {
            _ if !view.auto_range => None,
            Some(viewport) => self
                .auto_range
                .range()
                .or_else(of_peaks)
                .map(|it| auto_range::for_view(it, viewport)),
            None => self.auto_range.range(),
        };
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
        ViewSettings {
            floor_db,
            ceiling_db,
            color_by,
            color_map,
            comparison_ceiling_db: self.comparison_ceiling_db,
            ..view.clone()
        }
    }

    /// Works out the averages. Call it once a frame, after the events.
    pub(crate) fn refresh(&mut self, view: &ViewSettings) {
        let a = self.track_a(view).shown.id;
        for TrackScene { curves, status, shown, .. } in &mut self.tracks {
            let Some(curves) = curves else { continue };
            let rows = if shown.id == a && view.shows_outside_reference() {
                Rows::Means
            } else {
                Rows::AsShown
            };
            curves.refresh(status.average.as_ref(), rows);
            if shown.id == a {
                curves.compare(view, shown.trim_db);
            }
        }
    }

    /// Whether the figures of any track still lack a good part of the range.
    pub(crate) fn is_measuring(&self) -> bool {
        self.tracks.iter().any(|track| track.status.is_measuring)
    }

    /// The layout of the lead's newest columns.
    pub(crate) fn layout(&self) -> Option<&Arc<ColumnLayout>> {
        self.lead().curves.as_ref().map(|curves| &curves.layout)
    }

    /// The worker answers a frame later, when a moving spectrogram has gone a little further.
    pub(crate) fn note_at(&self, point: Pointed) -> Option<PointedNote> {
        const NEAR_S: f64 = 0.06;
        let (asked, note) = self.pointed_note?;
        let is_near = (asked.track, asked.base) == (point.track, point.base)
            && (asked.time_s - point.time_s).abs() < NEAR_S
            && (asked.hz / point.hz).log2().abs() < 1.0 / 24.0;
        note.filter(|_| is_near)
    }

    pub(crate) fn peaks(&self) -> &[Peak] {
        let peaks = &self.lead().peaks;
        if self.is_paused { &peaks.newest } else { &peaks.held }
    }
}

fn push_mark<T>(marks: &mut Vec<T>, mark: T) {
    marks.drain(..(marks.len() + 1).saturating_sub(MAX_MARKS));
    marks.push(mark);
}

/// What a plot draws.
#[derive(Clone, Copy)]
pub(crate) struct Shown<'a> {
    pub(crate) scene: &'a Scene,
    /// As [`Scene::shown`] gives it.
    pub(crate) view: &'a ViewSettings,
}
