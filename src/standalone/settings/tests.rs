use std::fs;

use nice_plug::prelude::Params;
use serde_json::{Value, json};
use tempfile::{TempDir, tempdir};

use super::*;
use crate::editor::panels::player_bar::player::{Device, DeviceChoice};
use crate::settings::{Panes, ViewSettings};

const SAMPLE: &str = include_str!("samples/format-1.json");
const FILE: &str = "standalone.json";

fn folder_with(text: &str) -> TempDir {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join(FILE), text).unwrap();
    folder
}

fn recall(folder: &TempDir) -> SettingsWriter {
    SettingsWriter::recall(Store::in_folder(folder.path()), &[])
}

fn text_of(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

fn change_and_save(writer: &SettingsWriter) {
    lock(&writer.shared.prefs).is_looping ^= true;
    writer.save();
}

#[test]
fn the_sample_of_format_1_opens_as_it_was_saved() {
    let writer = recall(&folder_with(SAMPLE));
    let device =
        |id: &str, name: &str| DeviceChoice::Named(Device { id: id.into(), name: name.into() });
    let prefs = PlayerPrefs {
        is_looping: false,
        input: device("alsa:plughw:CARD=USB,DEV=0", "Line in"),
        output: device("alsa:pipewire", "PipeWire"),
        folder: Some("/music/Flûte 低音".into()),
    };
    let (settings, recalled) = snapshot(&writer.saved, &writer.shared);
    assert_eq!(recalled, prefs);
    for (id, value) in [("mode", json!("hybrid")), ("max_window", json!(1500.0))] {
        assert_eq!(settings.0[&Key::Param(id.into())], value);
    }
    let view = writer.saved.stored_view();
    assert_eq!((view.width, view.height, view.a4_hz), (900.0, 500.0, 432.0));
    assert_eq!(view.panes, Panes::Spectrum);
    assert!(writer.shared.complaints().is_empty());
}

/// The first release with these settings wrote it. It must never be edited.
#[test]
fn a_released_file_opens_whole() {
    let text = include_str!("samples/format-1-as-released.json");
    let (file, writer) = (text.parse::<Value>().unwrap(), recall(&folder_with(text)));
    let (settings, prefs) = snapshot(&writer.saved, &writer.shared);
    for (id, value) in file["params"].as_object().unwrap() {
        assert_eq!(settings.0[&Key::Param(id.clone())], *value, "{id}");
    }
    let view = serde_json::to_value(writer.saved.stored_view()).unwrap();
    for (name, value) in file["view"].as_object().unwrap() {
        assert_eq!(view[name], *value, "{name}");
    }
    assert!(!prefs.is_looping && writer.shared.complaints().is_empty());
}

#[test]
fn only_a_change_is_written_and_it_comes_back_without_the_tracks() {
    let folder = tempdir().unwrap();
    let writer = recall(&folder);
    writer.save();
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);

    let view = json!({ "width": 700.0, "tracks": { "linked": [{ "id": 7 }] } });
    writer.saved.deserialize_fields(&[("view".to_owned(), view.to_string())].into());
    assert_ne!(writer.saved.stored_view().tracks, ViewSettings::default().tracks);
    change_and_save(&writer);
    let next = recall(&folder);
    assert_eq!(snapshot(&next.saved, &next.shared), snapshot(&writer.saved, &writer.shared));
    assert_eq!(next.saved.stored_view().width, 700.0);
    assert_eq!(next.saved.stored_view().tracks, ViewSettings::default().tracks);
    assert!(!text_of(&folder, FILE).contains("linked"));
}

#[test]
fn unknown_fields_survive_and_unusable_values_are_named() {
    let stored = json!({ "format": 1, "volume": 3, "view": { "width": "wide", "glow": true } });
    let folder = folder_with(&stored.to_string());
    let writer = recall(&folder);
    assert_eq!(writer.shared.complaints(), ["Cannot use the last run's value for width"]);
    change_and_save(&writer);
    let written: Value = serde_json::from_str(&text_of(&folder, FILE)).unwrap();
    assert_eq!((&written["volume"], &written["view"]["glow"]), (&json!(3), &json!(true)));
}

#[test]
fn two_standalones_keep_each_others_changes() {
    let folder = folder_with(SAMPLE);
    let [first, second] = [(); 2].map(|()| recall(&folder));
    let set_view = |writer: &SettingsWriter, change: fn(&mut ViewSettings)| {
        let mut view = writer.saved.stored_view();
        change(&mut view);
        let text = serde_json::to_string(&view).unwrap();
        writer.saved.deserialize_fields(&[("view".to_owned(), text)].into());
    };
    set_view(&first, |view| view.a4_hz = 415.0);
    change_and_save(&first);
    set_view(&second, |view| view.history_s = 33.0);
    second.save();
    let next = recall(&folder);
    assert_eq!((next.saved.stored_view().a4_hz, next.saved.stored_view().history_s), (415.0, 33.0));
    assert!(lock(&next.shared.prefs).is_looping);
}

#[test]
fn a_save_that_keeps_failing_is_reported_once_whatever_its_cause() {
    let folder = folder_with(SAMPLE);
    let writer = recall(&folder);
    fs::write(folder.path().join(FILE), r#"{"format": 2}"#).unwrap();
    change_and_save(&writer);
    fs::remove_file(folder.path().join(FILE)).unwrap();
    fs::create_dir(folder.path().join(FILE)).unwrap();
    writer.save();
    assert_eq!(writer.shared.complaints().len(), 1);

    fs::remove_dir(folder.path().join(FILE)).unwrap();
    writer.save();
    assert!(lock(&recall(&folder).shared.prefs).is_looping);
}

#[test]
fn the_temporary_file_of_a_killed_writer_is_cleared_and_other_files_stay() {
    let folder = tempdir().unwrap();
    let long_ago = std::time::SystemTime::now() - Duration::from_secs(3600);
    let files = [
        (".standalone-a1B2c3.tmp", "{", false, false),
        (".tmpa1B2c3", SAMPLE, true, false),
        (".tmpd4E5f6", SAMPLE, false, true),
        (".tmpg7H8i9", "another program's", true, true),
        (".presets-a1B2c3.tmp", "under another lock", true, true),
    ];
    for (name, text, is_old, _) in files {
        fs::write(folder.path().join(name), text).unwrap();
        if is_old {
            let file = fs::File::options().write(true).open(folder.path().join(name));
            file.unwrap().set_modified(long_ago).unwrap();
        }
    }
    change_and_save(&recall(&folder));
    for (name, .., stays) in files {
        assert_eq!(folder.path().join(name).exists(), stays, "{name}");
    }
}

#[test]
fn a_damaged_file_is_kept_under_another_name() {
    for damaged in
        [&SAMPLE[..100], "[1]", r#"{"format": 1, "view": []}"#, r#"{"format": 1, "loop": 2}"#]
    {
        let folder = folder_with(damaged);
        let writer = recall(&folder);
        assert!(writer.shared.complaints()[0].contains("standalone.json is damaged"), "{damaged}");
        change_and_save(&writer);
        assert_eq!(text_of(&folder, "standalone-damaged-1.json"), damaged);
        assert!(!lock(&recall(&folder).shared.prefs).is_looping);
    }
}

#[test]
fn a_later_format_is_read_as_far_as_it_is_understood_and_never_written() {
    let later = r#"{"format": 2, "loop": {"bars": 4}, "params": [], "view": {"width": 800}}"#;
    let folder = folder_with(later);
    let writer = recall(&folder);
    assert_eq!(writer.saved.stored_view().width, 800.0);
    change_and_save(&writer);
    assert_eq!(text_of(&folder, FILE), later);
    assert!(writer.shared.complaints()[0].contains("belongs to a later release"));
}
