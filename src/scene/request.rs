//! What the settings ask of the worker.

use crate::analysis::speakers::NamedLayout;
use crate::link::TrackId;
use crate::live::{Measure, Request, TrackRequest};
use crate::settings::{Panes, ParamValues, TrackEntry, ViewSettings};

pub(crate) fn of(
    view: &ViewSettings,
    params: ParamValues,
    frozen: bool,
    loudness_resets: u32,
) -> Request {
    let has_labels = view.show_peak_labels && view.show_live && view.panes != Panes::Spectrogram;
    let of_track = |track: &TrackEntry| {
        // The loudness strip and the labels are of one track.
        let is_lead = track.id == TrackId::OWN;
        let measures = [
            (Measure::Spectrogram, is_lead || view.shows_tracks()),
            (Measure::Peaks, is_lead && has_labels && !view.shows_tracks()),
            (Measure::Loudness, is_lead && view.show_loudness),
            (Measure::Masking, view.shows_masking()),
        ];
        TrackRequest {
            id: track.id,
            measures: measures.iter().filter(|(_, is_on)| *is_on).map(|(it, _)| *it).collect(),
            is_in_mix: track.strip.is_shown,
            trim_db: track.strip.trim_db,
            speakers: view.speakers.as_deref().filter(|_| is_lead).and_then(NamedLayout::named),
        }
    };
    Request {
        params,
        calibration: view.calibration,
        history_s: view.history_s,
        column_s: column_s(view.history_s),
        frozen,
        pause_on_silence: view.pause_on_silence,
        pause_on_stop: view.pause_on_stop,
        positions: view.needs_positions(),
        loudness_resets,
        low_hz: view.low_hz,
        high_hz: view.high_hz,
        tracks: view.tracks.all().iter().map(of_track).collect(),
        masked_track: view.tracks.masked().filter(|_| view.shows_masking()),
        spl_db: view.tracks.spl_db,
    }
}

/// About 1,000 to 3,000 columns on screen, in few steps, since each change analyses them again.
fn column_s(history_s: f64) -> f64 {
    match history_s {
        ..=4.0 => 0.0025,
        ..=15.0 => 0.005,
        ..=30.0 => 0.01,
        _ => 0.02,
    }
}
