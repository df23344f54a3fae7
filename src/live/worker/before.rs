//! The Before pass: a stretch of the song as every track had it, and what has been played since.

use std::ops::Range;

use rangemap::RangeMap;

use super::track::Track;
use crate::link::TrackId;
use crate::live::{BeforeStatus, Measure, Measured, Request, Stretch, TrackRequest};
use crate::recording::{PerBase, Recording, Step, TimeBase, Timeline};

/// Kept on both sides, for the windows at the range's ends.
const MARGIN_S: f64 = 1.0;
/// A range that it lacks less of counts as covered.
const SLACK_S: f64 = 0.1;
/// Ten minutes of a very short loop.
const MAX_TAKES: usize = 4096;

pub(crate) struct BeforePass {
    key: u32,
    /// The request has named the key. Until then it may still name the last one.
    is_confirmed: bool,
    stretch: Stretch,
    /// They have only a song, and no measures.
    pub(super) tracks: Vec<Track>,
    /// With their trims as they were.
    pub(super) requests: Vec<TrackRequest>,
    /// What has been played since, and how much later that lies in the song. Anywhere else the
    /// song is still the Before pass itself, and would water a difference down.
    replayed: PerBase<RangeMap<u64, i64>>,
}

impl BeforePass {
    /// A range that is not one of the song keeps all of the song. `None` if there is none.
    pub(super) fn keep(
        key: u32,
        tracks: &[Track],
        request: &Request,
        measured: Measured,
    ) -> Option<Self> {
        let song = &tracks[0].recording[TimeBase::Song];
        let stretch = match measured.stretch.base {
            TimeBase::Song => measured.stretch,
            TimeBase::Heard => Stretch::of_frames(TimeBase::Song, &song.extent(), song.format()),
        };
        let frames =
            Stretch::new(TimeBase::Song, stretch.start_s - MARGIN_S..stretch.end_s + MARGIN_S)
                .frames(song.format());
        let of_track =
            |it: &TrackRequest| TrackRequest { measures: vec![Measure::Masking], ..it.clone() };
        song.has_audio_in(&frames).then(|| Self {
            key,
            is_confirmed: false,
            stretch,
            tracks: tracks
                .iter()
                .map(|it| Track::new(it.id, it.recording.snapshot(&frames)))
                .collect(),
            requests: request.tracks.iter().map(of_track).collect(),
            replayed: PerBase::default(),
        })
    }

    /// For a new session, as with the next version of a file. `None` at another rate.
    pub(super) fn carried(self, sample_rate_hz: f64) -> Option<Self> {
        let is_alike = self.tracks[0].recording.format().sample_rate_hz == sample_rate_hz;
        is_alike.then(|| Self { replayed: PerBase::default(), ..self })
    }

    pub(super) fn is_wanted(&mut self, request: &Request) -> bool {
        let is_named = request.before == Some(self.key);
        self.is_confirmed |= is_named;
        is_named || !self.is_confirmed
    }

    pub(super) fn note_played(&mut self, step: &Step) {
        for part in step.parts.iter().filter(|part| !part.frames.is_empty()) {
            let frames = |at: u64| at..at + part.frames.len() as u64;
            let heard_at = step.heard_at.map(|at| at + part.frames.start as u64);
            match (heard_at, part.song_at) {
                (Some(at), Some(song_at)) => {
                    self.replayed.heard.insert(frames(at), song_at as i64 - at as i64)
                }
                (Some(at), None) => self.replayed.heard.remove(frames(at)),
                (None, _) => (),
            }
            self.replayed.song.extend(part.song_at.map(|at| (frames(at), 0)));
        }
        if self.replayed.heard.len() > MAX_TAKES
            && let Some((oldest, _)) = self.replayed.heard.first_range_value()
        {
            self.replayed.heard.remove(oldest.clone());
        }
    }

    /// Lets go of what has had to go for want of memory. Returns true if there was any.
    pub(super) fn tidy(&mut self) -> bool {
        let mut has_changed = false;
        for Track { recording, .. } in &mut self.tracks {
            recording.tidy(true, &[]);
            has_changed |= recording.take_changes().iter().any(|(_, changes)| !changes.is_empty());
        }
        has_changed
    }

    /// A track's song, and the factor of its trim.
    pub(super) fn side(&self, id: TrackId) -> Option<(&Timeline, f64)> {
        let song = &self.tracks.iter().find(|track| track.id == id)?.recording[TimeBase::Song];
        let gain = self.requests.iter().find(|track| track.id == id)?.gain();
        (!song.extent().is_empty()).then_some((song, gain))
    }

    /// Where `now` can be held against it. A file is new all at once.
    pub(super) fn places(&self, base: TimeBase, now: &Timeline) -> Option<&RangeMap<u64, i64>> {
        (!now.is_file()).then(|| &self.replayed[base])
    }

    /// Whether it has all of the range that `own` has, so that their figures are of one stretch.
    pub(super) fn covers(&self, own: &Recording, Measured { stretch, .. }: Measured) -> bool {
        let frames = stretch.frames(own.format());
        let [now, then] =
            [own, &self.tracks[0].recording].map(|it| it[TimeBase::Song].frames_in(&frames));
        stretch.base == TimeBase::Song && now.abs_diff(then) <= own.format().samples(SLACK_S)
    }

    pub(super) fn status(&self, own: &Recording, measured: Measured) -> BeforeStatus {
        let (base, frames) = (measured.stretch.base, measured.stretch.frames(own.format()));
        let length = |part: &Range<u64>| {
            part.end.min(frames.end).saturating_sub(part.start.max(frames.start))
        };
        let replayed = self.places(base, &own[base]).map_or(length(&frames), |places| {
            places.overlapping(&frames).map(|(part, _)| length(part)).sum()
        });
        BeforeStatus {
            stretch: self.stretch,
            tracks: self
                .tracks
                .iter()
                .map(|track| track.id)
                .filter(|&id| self.side(id).is_some())
                .collect(),
            covers_range: self.covers(own, measured),
            replayed_s: own.format().seconds(replayed),
            masking: None,
        }
    }
}
