//! Saving and loading the view settings.

use super::*;

fn load(json: &str) -> ViewSettings {
    serde_json::from_str(json).unwrap()
}

#[test]
fn saved_settings_come_back() {
    let reference = Some(ReferenceCurve {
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

#[test]
fn only_what_a_release_did_not_have_is_off_in_a_project_that_lacks_it() {
    let new = ViewSettings::default();
    assert_eq!(load(&serde_json::to_string(&new).unwrap()), new);
    let released =
        ViewSettings { auto_range: false, match_loudness: false, show_loudness: false, ..new };
    assert_eq!(load("{}"), released);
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
