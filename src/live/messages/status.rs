//! The worker's state, and the figures of which only the newest counts.

use crate::analysis::loudness::Loudness;
use crate::analysis::speakers::{Origin, Speakers};
use crate::link::TrackId;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Status {
    /// Frozen, or paused by silence or the transport.
    pub(crate) is_paused: bool,
    /// The machine cannot keep up, so columns are wider or were skipped.
    pub(crate) is_behind: bool,
    pub(crate) is_redrawing: bool,
    /// The masking model still lacks some track for a part of the screen.
    pub(crate) is_masking_pending: bool,
    pub(crate) tempo_bpm: Option<f64>,
    /// Why analysis failed. Another setting tries again.
    pub(crate) fault: Option<String>,
    pub(crate) tracks: Vec<(TrackId, TrackStatus)>,
}

/// A figure is `None` unless it is asked for and audio has come.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct TrackStatus {
    pub(crate) channels: Option<usize>,
    /// What is amiss, as the end of a sentence that starts with the track's name.
    pub(crate) fault: Option<String>,
    /// An error says why it cannot be measured.
    pub(crate) loudness: Option<Result<Metered, String>>,
    /// What the loudness takes the channels for.
    pub(crate) speakers: Option<(Speakers, Origin)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Metered {
    pub(crate) figures: Loudness,
    /// Some audio since the reset was dropped, or was no number.
    pub(crate) is_incomplete: bool,
}

impl Status {
    pub(crate) fn track(&self, id: TrackId) -> TrackStatus {
        self.tracks.iter().find(|(of, _)| *of == id).map(|(_, it)| it.clone()).unwrap_or_default()
    }
}
