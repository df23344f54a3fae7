//! The preset file: its format, many writers, and files that are damaged or from later releases.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use proptest::prelude::*;
use serde_json::{Value, json};
use tempfile::{TempDir, tempdir};

use super::contents::Contents;
use super::*;
use crate::settings::{
    AlignmentChoice, AnalysisParams, Channel, Document, ModeChoice, Panes, Snapshot, Store,
    StoreError, ViewSettings, WindowChoice,
};
use crate::testing::seeded_cases;

/// A file of format 1 with every value away from its default. It must never be edited.
const FORMAT_1: &str = include_str!("samples/format-1.json");

fn store_with(bytes: impl AsRef<[u8]>) -> (Store, PathBuf, TempDir) {
    let folder = tempdir().unwrap();
    let path = folder.path().join("presets.json");
    fs::write(&path, bytes).unwrap();
    (Store::in_folder(folder.path()), path, folder)
}

fn preset(name: &str) -> UserPreset {
    UserPreset { name: name.to_owned(), settings: Snapshot::factory().without_size() }
}

fn write(store: &Store, change: Change) -> Result<Option<PathBuf>, StoreError> {
    store.write(&change, Instant::now() + Duration::from_secs(120))
}

fn json_in(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

#[test]
fn a_file_of_format_1_loads_with_every_value() {
    let Library { default, presets } = store_with(FORMAT_1).0.read().unwrap();
    let (default, own) = (default.unwrap(), &presets[0]);
    for (settings, count) in [(&default, 33), (&own.settings, 31)] {
        assert_eq!(
            (settings.0.len(), settings.not_in(&settings.completed()).next()),
            (count, None)
        );
    }
    assert_eq!(own.name, "Flûte, «баро́кко» 低音");
    let params = AnalysisParams::default();
    own.settings.put_into(&params);
    let (params, view) = (params.values(), own.settings.over(&ViewSettings::default()));
    assert_eq!((params.mode, params.window), (ModeChoice::Erb, WindowChoice::BlackmanHarris));
    assert_eq!((params.alignment, params.channel), (AlignmentChoice::Center, Channel::Side));
    assert_eq!((params.bins_per_octave, params.max_window_ms, params.sharpen), (24, 62.5, true));
    assert_eq!((view.panes, view.a4_hz, view.floor_db), (Panes::Spectrogram, 415.0, -96.0));
}

/// The first release with presets wrote it. It must never be edited.
#[test]
fn a_released_file_opens_whole() {
    let text = include_str!("samples/format-1-as-released.json");
    let Library { default, presets } = store_with(text).0.read().unwrap();
    let (default, own) = (default.unwrap(), &presets[0]);
    assert_eq!((presets.len(), own.name.as_str()), (1, "Pan check"));
    let cases =
        [(&default, 46, ModeChoice::Hybrid, 8.0), (&own.settings, 44, ModeChoice::Erb, 3.0)];
    for (settings, count, mode, history_s) in cases {
        assert_eq!(
            (settings.0.len(), settings.not_in(&settings.completed()).next()),
            (count, None)
        );
        let (params, view) = (AnalysisParams::default(), settings.over(&ViewSettings::default()));
        settings.put_into(&params);
        assert_eq!(
            (params.values().mode, view.history_s, view.show_peak_hold),
            (mode, history_s, true)
        );
    }
}

#[test]
fn every_setting_has_a_stored_form_and_unit_tests_have_no_folder() {
    let mut params = Snapshot::default().with_params(&AnalysisParams::default()).0.into_iter();
    assert_eq!(params.find(|(_, value)| value.is_null()), None, "a choice without IDs");
    assert!(matches!(
        Store::of_user().write(&Change::ForgetDefault, Instant::now()),
        Err(StoreError::NoFolder)
    ));
}

#[test]
fn a_file_saved_by_an_editor_on_windows_reads_the_same() {
    let text = format!("\u{FEFF}{}", FORMAT_1.replace('\n', "\r\n"));
    let utf16 = |unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    for bytes in [text.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
        assert_eq!(store_with(bytes).0.read().unwrap(), store_with(FORMAT_1).0.read().unwrap());
    }
}

#[test]
fn many_processes_and_threads_lose_no_preset_and_never_see_half_a_file() {
    const FOLDER: &str = "BASILAR_TEST_WRITER";
    if let Some(folder) = env::var_os(FOLDER) {
        let store = &Store::in_folder(Path::new(&folder));
        return thread::scope(|scope| {
            for writer in 0..3 {
                scope.spawn(move || {
                    for number in 0..4 {
                        let name = format!("{} {writer} {number}", std::process::id());
                        assert_eq!(write(store, Change::Add(preset(&name))).unwrap(), None);
                        assert!(store.read().unwrap().presets.iter().any(|own| own.name == name));
                    }
                });
            }
        });
    }
    let parent = tempdir().unwrap();
    let folder = parent.path().join("not yet").join("настройки");
    let mut command = Command::new(env::current_exe().unwrap());
    command.args([thread::current().name().unwrap(), "--exact"]);
    command.env(FOLDER, &folder).stdout(Stdio::null());
    let children = [(); 4].map(|()| command.spawn().unwrap());
    assert_eq!(children.map(|mut child| child.wait().unwrap().success()), [true; 4]);
    assert_eq!(Store::in_folder(&folder).read().unwrap().presets.len(), 4 * 3 * 4);
    assert_eq!(fs::read_dir(folder).unwrap().count(), 2, "the file and its lock");
}

#[test]
fn a_held_lock_a_taken_name_and_a_read_only_file_refuse_a_change_and_reading_goes_on() {
    let (store, path, folder) = store_with(FORMAT_1);
    let holder = File::create(folder.path().join("presets.lock")).unwrap();
    holder.lock().unwrap();
    let result = store.write(&Change::ForgetDefault, Instant::now());
    assert!(matches!(result, Err(StoreError::Busy(_))), "{result:?}");
    let taken = store.read().unwrap().presets.remove(0).name;
    drop(holder);
    assert!(matches!(write(&store, Change::Add(preset(&taken))), Err(StoreError::NameTaken)));

    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    assert!(write(&store, Change::ForgetDefault).unwrap_err().to_string().ends_with("read-only"));
    assert_eq!(fs::read_to_string(path).unwrap(), FORMAT_1);
}

#[test]
fn each_damaged_file_is_kept_under_a_name_of_its_own() {
    let (store, path, _folder) = store_with("");
    let damaged: [&[u8]; 8] = [
        b"",
        &FORMAT_1.as_bytes()[..500],
        b"[1]",
        b"{\"presets\": []}",
        b"{\"format\": 1, \"presets\": {}}",
        b"{\"format\": 1, \"presets\": [{\"name\": \"a\"}]}",
        b"{\"format\": 1, \"default\": [{}, {}]}",
        b"{\"format\": 1, \"note\": \"Fl\xFBte\"}",
    ];
    let kept = damaged.map(|bytes| {
        fs::write(&path, bytes).unwrap();
        assert!(store.read().unwrap_err().to_string().contains("presets.json is damaged"));
        let kept = write(&store, Change::Add(preset("new"))).unwrap().unwrap();
        assert_eq!(store.read().unwrap().presets.len(), 1);
        kept
    });
    assert_eq!(kept.map(|path| fs::read(path).unwrap()), damaged);
}

#[test]
fn what_a_later_release_has_added_survives_every_change() {
    let entry =
        |name| json!({"name": name, "tags": ["a"], "params": {"new": 1}, "view": {"novel": [2]}});
    let file =
        json!({"format": 1, "banks": 3, "default": entry(""), "presets": [entry("a"), entry("b")]});
    let (store, path, _folder) = store_with(file.to_string());
    for change in [
        Change::Add(preset("c")),
        Change::Replace(preset("b")),
        Change::SaveDefault(Snapshot::factory()),
        Change::Delete("c".to_owned()),
    ] {
        write(&store, change).unwrap();
    }
    let file = json_in(&path);
    assert_eq!((&file["banks"], &file["presets"][0]), (&json!(3), &entry("a")));
    for changed in [&file["default"], &file["presets"][1]] {
        let kept = json!([changed["tags"], changed["params"]["new"], changed["view"]["novel"]]);
        assert_eq!((kept, &changed["params"]["mode"]), (json!([["a"], 1, [2]]), &json!("cqt")));
    }
}

#[test]
fn a_later_format_is_read_as_far_as_it_is_understood_and_never_written() {
    let known_shape = FORMAT_1.replace("\"format\": 1", "\"format\": 2");
    for (text, count) in [(&*known_shape, 1), (r#"{"format": 2, "presets": {"a": 1}}"#, 0)] {
        let (store, path, _folder) = store_with(text);
        assert_eq!(store.read().unwrap().presets.len(), count);
        assert!(matches!(write(&store, Change::Add(preset("a"))), Err(StoreError::LaterFormat(_))));
        assert_eq!(fs::read_to_string(path).unwrap(), text);
    }
}

#[test]
#[cfg(unix)]
fn a_linked_file_stays_linked() {
    let (_, path, _elsewhere) = store_with(FORMAT_1);
    let folder = tempdir().unwrap();
    std::os::unix::fs::symlink(&path, folder.path().join("presets.json")).unwrap();
    write(&Store::in_folder(folder.path()), Change::Add(preset("a"))).unwrap();
    assert_eq!(json_in(&path)["presets"][1]["name"], "a");
}

proptest! {
    #![proptest_config(seeded_cases(300))]

    #[test]
    fn a_file_with_damaged_bytes_is_refused_or_gives_valid_settings_and_can_be_changed(
        edits in prop::collection::vec((any::<prop::sample::Index>(), "[-0-9e.\"{}\\[,:a-z]"), 1..3),
    ) {
        let mut bytes = FORMAT_1.as_bytes().to_vec();
        for (place, text) in edits {
            *place.get_mut(&mut bytes) = text.as_bytes()[0];
        }
        if let Ok(mut contents) = Contents::parse(&bytes) {
            let Library { default, presets } = contents.library();
            for settings in presets.into_iter().map(|preset| preset.settings).chain(default) {
                let valid = settings.completed();
                prop_assert_eq!(valid.0.len(), Snapshot::factory().0.len());
                prop_assert_eq!(valid.completed(), valid);
            }
            prop_assert!(contents.change(&Change::SaveDefault(Snapshot::factory())));
            prop_assert!(Contents::parse(contents.to_text().as_bytes()).is_ok());
        }
    }
}
