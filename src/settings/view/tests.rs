//! Saving and loading the view settings.

use serde_json::Value;

use super::*;
use crate::link::TrackId;

fn load(json: &str) -> ViewSettings {
    serde_json::from_str(json).unwrap()
}

#[test]
fn saved_settings_come_back() {
    let reference = Some(ReferenceCurve {
        id: 1,
        name: "Capture 1".to_owned(),
        frequencies_hz: vec![50.0, 100.0],
        noise_bandwidths_hz: vec![7.5, 7.5],
        levels_db: vec![-20.5, -31.25],
    });
    let settings = ViewSettings { width: 777.0, panes: Panes::Spectrum, reference, ..load("{}") };
    assert_eq!(load(&serde_json::to_string(&settings).unwrap()), settings);
}

#[test]
fn an_unknown_or_damaged_field_costs_only_itself() {
    let loaded = load(
        r#"{"color_map": "future", "floor_db": null, "novelty": 1, "a4_hz": 432, "reference":
                {"frequencies_hz": [1, 2], "noise_bandwidths_hz": [1], "levels_db": [0, 0]}}"#,
    );
    assert_eq!(loaded, ViewSettings { a4_hz: 432.0, ..load("{}") });
}

/// New instances may get other defaults, but these values must never be edited.
#[test]
fn a_project_that_lacks_a_field_has_the_released_value() {
    let released = r#"{
        "width": 1080.0, "height": 660.0, "panes": "both", "spectrum_share": 0.24,
        "low_hz": 20.0, "high_hz": 20000.0, "history_s": 8.0,
        "floor_db": -78.0, "ceiling_db": 0.0, "auto_range": false,
        "color_map": "magma", "color_by": "level", "levels": "tone", "tilt_db_per_octave": 0.0,
        "note_axis": false, "a4_hz": 440.0, "release_db_per_s": 60.0,
        "show_live": true, "show_average": true, "show_peak_hold": false, "show_reference": true,
        "show_peak_labels": true, "show_harmonics": false, "show_beats": true,
        "show_sum": false, "show_left_right": false, "match_pair_loudness": false,
        "show_difference": false, "show_mid_side": false, "show_mono_loss": false,
        "show_correlation": false, "show_loudness": false,
        "pause_on_silence": false, "pause_on_stop": false, "keep_listening": false,
        "reference": null, "reference_files": [], "target": "captured", "match_loudness": false,
        "smoothing": "off", "average_time": "since_reset",
        "pause_after_stop": false, "show_song_strip": false, "target_lufs": -14.0,
        "tracks": {
            "own": {
                "is_shown": true, "is_solo": false, "trim_db": 0.0, "shows_masking": false,
                "color_index": 0
            },
            "own_color": null, "linked": [], "spl_db": 100.0
        }
    }"#;
    let loaded = serde_json::to_string(&load("{}")).unwrap();
    assert_eq!(loaded.parse::<Value>().unwrap(), released.parse::<Value>().unwrap());
    let new = ViewSettings::default();
    assert_eq!(load(&serde_json::to_string(&new).unwrap()), new);
}

#[test]
fn values_out_of_range_are_brought_back() {
    let loaded = load(
        r#"{"width": 1e300, "height": -5, "low_hz": 9e9, "high_hz": 0, "history_s": 0,
                "floor_db": 50, "ceiling_db": -500}"#,
    );
    assert_eq!((loaded.width, loaded.height, loaded.history_s), (7680.0, 360.0, 1.0));
    assert_eq!((loaded.floor_db, loaded.ceiling_db), (-12.0, 0.0));
    assert!((loaded.frequency_range().octaves() - 0.5).abs() < 1e-9);
}

#[test]
fn the_tracks_of_a_released_project_are_saved_again_as_they_were() {
    let state: Value =
        include_str!("../../../tests/host/states/format-1-viewer.json").parse().unwrap();
    let json = state["fields"]["view"].as_str().unwrap();
    let view = load(json);
    let [own, kick, bass] = view.tracks.all() else { panic!("{:?}", view.tracks) };
    assert_eq!((own.id, own.color, own.strip.trim_db), (TrackId::OWN, Some([0, 255, 0]), -1.5));
    assert_eq!((kick.name.as_deref(), bass.strip.is_shown), (Some("Kick"), false));
    let [saved, released] =
        [&serde_json::to_string(&view).unwrap(), json].map(|json| json.parse::<Value>().unwrap());
    for (key, value) in released.as_object().unwrap() {
        assert_eq!(saved[key], *value, "{key}");
    }
}

#[test]
fn no_stored_link_can_pass_for_our_own_track() {
    let view = load(r#"{"tracks": {"linked": [{"id": 18446744073709551615, "trim_db": 9}]}}"#);
    assert_eq!(view.tracks, TrackSettings::default());
}
