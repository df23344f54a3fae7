//! The worker's state, and the figures of which only the newest counts.

use crate::analysis::loudness::Loudness;
use crate::analysis::peaks::fundamental::PointedNote;
use crate::analysis::speakers::{Origin, Speakers};
use crate::analysis::spectrum::Average;
use crate::link::TrackId;
use crate::live::{
    ColumnLayout, ComparisonStatus, Latest, Measured, Outline, Over, Overview, Pointed, Waveform,
};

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
    /// `None` until there is audio.
    pub(crate) measured: Option<Measured>,
    pub(crate) overview: Latest<Overview>,
    /// That of the live columns, for as long as none has come.
    pub(crate) first_layout: Option<Latest<ColumnLayout>>,
    /// Why analysis failed. Another setting tries again.
    pub(crate) fault: Option<String>,
    pub(crate) tracks: Vec<(TrackId, TrackStatus)>,
    pub(crate) comparison: ComparisonStatus,
    /// The last point that was asked about, and its note.
    pub(crate) pointed_note: Option<(Pointed, Option<PointedNote>)>,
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
    /// The viewport is not yet final.
    pub(crate) is_drawing: bool,
    /// The figures lack recorded audio of the range, beyond its newest moment.
    pub(crate) is_measuring: bool,
    /// How much recorded audio they are of.
    pub(crate) covered_s: Option<f64>,
    pub(crate) average: Option<Latest<Average>>,
    /// Those in the measured range.
    pub(crate) overs: Option<Latest<Vec<Over>>>,
    pub(crate) outline: Option<Latest<Outline>>,
    pub(crate) waveform: Option<Latest<Waveform>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Metered {
    pub(crate) figures: Loudness,
    /// Some audio of the range was dropped, or was no number.
    pub(crate) is_incomplete: bool,
}

impl TrackStatus {
    /// It has no figures unless they are measured.
    pub(crate) fn metered(&self) -> Metered {
        self.loudness.as_ref().and_then(|it| it.as_ref().ok()).copied().unwrap_or_default()
    }
}

impl Status {
    pub(crate) fn track(&self, id: TrackId) -> TrackStatus {
        self.tracks.iter().find(|(of, _)| *of == id).map(|(_, it)| it.clone()).unwrap_or_default()
    }
}
