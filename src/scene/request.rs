//! What the settings ask of the worker.

use crate::analysis::speakers::NamedLayout;
use crate::link::TrackId;
use crate::live::{MAX_LINKED_TRACKS, Request};
use crate::settings::{MAX_LINKED, Panes, ParamValues, ViewSettings};

const _: () = assert!(MAX_LINKED == MAX_LINKED_TRACKS);

pub(crate) fn of(
    view: &ViewSettings,
    params: ParamValues,
    frozen: bool,
    loudness_resets: u32,
) -> Request {
    let has_labels = view.show_peak_labels && view.show_live && view.panes != Panes::Spectrogram;
    Request {
        params,
        calibration: view.calibration(),
        history_s: view.history_s,
        column_s: column_s(view.history_s),
        frozen,
        pause_on_silence: view.pause_on_silence,
        pause_on_stop: view.pause_on_stop,
        positions: view.needs_positions(),
        loudness_resets: view.show_loudness.then_some(loudness_resets),
        speakers: view.speakers.as_deref().and_then(NamedLayout::named),
        low_hz: view.low_hz,
        high_hz: view.high_hz,
        peaks: has_labels && !view.shows_tracks(),
        linked: std::array::from_fn(|index| Some(TrackId(view.tracks.linked.get(index)?.id))),
        shows_tracks: view.shows_tracks(),
        masking: view.shows_masking(),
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
