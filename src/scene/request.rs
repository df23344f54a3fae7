//! What the settings ask of the worker.

use super::Scene;
use crate::analysis::speakers::NamedLayout;
use crate::link::TrackId;
use crate::live::{Measure, Request, TrackRequest};
use crate::settings::{
    MeasuredRange, Panes, ParamValues, ReferenceCurve, TrackEntry, ViewSettings,
};

pub(crate) const BYTES_PER_GB: f64 = (1 << 30) as f64;

/// What the window needs just now, beside the settings.
#[derive(Clone, Copy, Default)]
pub(crate) struct Needs {
    pub(crate) is_frozen: bool,
    pub(crate) own_loudness: bool,
    pub(crate) loudness_of_all: bool,
    pub(crate) cancelling_pairs: bool,
}

pub(crate) fn of(view: &ViewSettings, params: ParamValues, scene: &Scene, needs: Needs) -> Request {
    // Its audio does not stay, so a track that is shown later could not catch up with the others.
    let is_since_reset = scene.measured.is_some_and(|it| it.range == MeasuredRange::SinceReset);
    let has_loudness = view.show_loudness || view.show_song_strip || needs.own_loudness;
    let of_track = |track: &TrackEntry| {
        // The loudness strip and the labels are of one track.
        let is_lead = track.id == TrackId::OWN;
        let is_shown = is_lead || view.shows_tracks();
        let measures = [
            (Measure::Spectrogram, is_shown),
            (Measure::Average, is_shown || is_since_reset),
            (Measure::Waveform, is_lead && view.show_song_strip),
            (Measure::Peaks, is_lead && view.names_notes()),
            (Measure::Loudness, needs.loudness_of_all || (is_lead && has_loudness)),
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
        frozen: needs.is_frozen,
        pause_on_silence: view.pause_on_silence,
        pause_on_stop: view.pause_on_stop,
        positions: view.needs_positions(),
        pause_after_stop: view.pause_after_stop,
        viewport: scene.viewport,
        range: view.range,
        selection: scene.selection,
        outline: view.show_song_strip,
        recording_bytes: view.recording_gb.map(|gb| (gb * BYTES_PER_GB) as usize),
        low_hz: view.low_hz,
        high_hz: view.high_hz,
        tracks: view.tracks.all().iter().map(of_track).collect(),
        masked_track: view.tracks.masked().filter(|_| view.shows_masking()),
        spl_db: view.tracks.spl_db,
        pair: scene.pair.pair,
        trial: scene.pair.trial,
        draws_pair: scene.pair.pair.is_some() && view.panes != Panes::Spectrum,
        finds_cancelling: needs.cancelling_pairs && view.show_sum && view.shows_tracks(),
        before: view.before.as_ref().map(ReferenceCurve::checksum),
        pointed: scene.pointed,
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
