//! Users' presets and their default. [`undo`] has undo and A/B.

mod undo;

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, Pos2, TouchPhase, vec2};
use egui_kittest::kittest::Queryable;
use serde_json::{Value, json};
use tempfile::tempdir;

use super::harness::{EditorHarness, RATE_HZ};
use crate::editor::panels::Presets;
use crate::settings::{ModeChoice, Panes, ParamValues, ReferenceCurve, Store, ViewSettings};
use crate::threads::lock;

fn editor_in(folder: &Path, view: ViewSettings) -> EditorHarness {
    let mut editor = EditorHarness::with(RATE_HZ, 1.0, view);
    editor.harness.state_mut().presets = Presets::new(Store::in_folder(folder));
    editor.settle();
    editor
}

fn small() -> ViewSettings {
    ViewSettings { width: 600.0, height: 360.0, ..EditorHarness::plain_view() }
}

fn curve() -> Option<ReferenceCurve> {
    Some(ReferenceCurve {
        id: 1,
        name: "Capture 1".to_owned(),
        frequencies_hz: vec![50.0, 100.0],
        noise_bandwidths_hz: vec![7.5, 7.5],
        levels_db: vec![-20.0, -30.0],
    })
}

fn file_in(folder: &Path) -> Value {
    serde_json::from_slice(&fs::read(folder.join("presets.json")).unwrap()).unwrap()
}

/// Opens the menu, clicks these in turn, and waits for the file. The menu is closed after it.
fn choose(editor: &mut EditorHarness, names: &[&str]) {
    editor.click("Presets");
    names.iter().for_each(|name| editor.click(name));
    editor.harness.key_press(Key::Escape);
    wait_for_file(editor);
}

fn save_as(editor: &mut EditorHarness, name: &str) {
    editor.click("Presets");
    editor.enter("Save as preset…", name);
    wait_for_file(editor);
}

fn wait_for_file(editor: &mut EditorHarness) {
    let deadline = Instant::now() + Duration::from_secs(60);
    editor.settle();
    while editor.text_with("Saving…").is_some() {
        assert!(Instant::now() < deadline);
        std::thread::sleep(Duration::from_millis(10));
        editor.harness.step();
    }
}

fn scroll(editor: &mut EditorHarness, at: Pos2, points: f32) {
    editor.hover(at);
    editor.harness.event(Event::MouseWheel {
        unit: MouseWheelUnit::Point,
        delta: vec2(0.0, points),
        modifiers: Modifiers::NONE,
        phase: TouchPhase::Move,
        source: MouseWheelSource::Unknown,
    });
    editor.harness.run_steps(20);
}

#[test]
fn a_saved_preset_reaches_another_open_instance_in_gestures_without_size_or_curves() {
    const NAME: &str = "../低音 \"בס\" =1";
    let folder = tempdir().unwrap();
    let mut first =
        editor_in(folder.path(), ViewSettings { reference: curve(), a4_hz: 432.0, ..small() });
    let mut second = editor_in(folder.path(), ViewSettings::default());
    // As in a real window: a system may have no font for the name.
    for editor in [&first, &second] {
        editor.harness.ctx.set_missing_glyph_policy(egui::MissingGlyphPolicy::Tofu);
    }
    first.click("ERB");
    first.enter("Max window", "1500");
    save_as(&mut first, &format!(" {NAME} "));
    assert!(first.text_with("Preset saved").is_some());
    let preset = &file_in(folder.path())["presets"][0];
    assert_eq!((&preset["name"], &preset["params"]["mode"]), (&json!(NAME), &json!("erb")));
    assert!((preset["params"]["max_window"].as_f64().unwrap() - 1500.0).abs() < 0.01);
    assert!(preset["view"].get("reference").or(preset["view"].get("width")).is_none());

    choose(&mut second, &[NAME]);
    assert_eq!(*lock(&second.host.calls), "(=)(=)");
    assert_eq!(
        (second.values().mode, &*second.value_of("Max window")),
        (ModeChoice::Erb, "1500 ms")
    );
    assert_eq!(*second.view(), ViewSettings { a4_hz: 432.0, ..EditorHarness::plain_view() });
    assert_eq!(second.value_of("Presets"), NAME);
    second.click("Notes");
    assert_eq!(second.harness.get_by_label("Presets").value(), None);
}

#[test]
fn replacing_and_deleting_ask_first() {
    let folder = tempdir().unwrap();
    let mut editor = editor_in(folder.path(), small());
    let mode = || file_in(folder.path())["presets"][0]["params"]["mode"].clone();
    save_as(&mut editor, "Mine");
    editor.click("ERB");
    choose(&mut editor, &["Replace Mine", "Cancel"]);
    choose(&mut editor, &["Delete Mine"]);
    assert_eq!(mode(), "cqt");
    choose(&mut editor, &["Replace Mine", "Replace"]);
    assert_eq!(mode(), "erb");

    editor.click("Hybrid");
    save_as(&mut editor, "Mine");
    assert_eq!(mode(), "erb");
    editor.click("Replace");
    wait_for_file(&mut editor);
    assert_eq!(mode(), "hybrid");
    choose(&mut editor, &["Delete Mine", "Delete"]);
    assert_eq!(file_in(folder.path())["presets"], json!([]));
}

#[test]
fn an_empty_name_is_refused_and_escape_saves_nothing() {
    let folder = tempdir().unwrap();
    let mut editor = editor_in(folder.path(), small());
    save_as(&mut editor, "  ");
    assert!(editor.text_with("Type a name").is_some());
    editor.type_text("Mine", Key::Escape);
    wait_for_file(&mut editor);
    assert!(!editor.harness.ctx.egui_wants_keyboard_input());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn the_default_holds_the_size_and_the_factory_settings_are_one_click_away() {
    let folder = tempdir().unwrap();
    let mut editor = editor_in(folder.path(), ViewSettings { reference: curve(), ..small() });
    editor.click("ERB");
    editor.click("Spectrum");
    choose(&mut editor, &["Save as default"]);
    let default = file_in(folder.path())["default"].clone();
    assert_eq!(
        (&default["view"]["width"], default["view"].get("reference")),
        (&json!(600.0), None)
    );

    choose(&mut editor, &["Factory settings"]);
    let max_window_ms = editor.values().max_window_ms.round();
    assert_eq!(ParamValues { max_window_ms, ..editor.values() }, ParamValues::factory());
    let (width, height, reference) = (600.0, 360.0, curve());
    assert_eq!(
        *editor.view(),
        ViewSettings { width, height, reference, ..ViewSettings::default() }
    );
    choose(&mut editor, &["Save as default", "Cancel"]);
    assert_eq!(file_in(folder.path())["default"], default);
    choose(&mut editor, &["My default"]);
    assert_eq!((editor.values().mode, editor.view().panes), (ModeChoice::Erb, Panes::Spectrum));
    choose(&mut editor, &["Delete My default", "Delete"]);
    assert!(file_in(folder.path())["default"].is_null());
}

#[test]
fn a_damaged_file_is_named_and_kept() {
    const DAMAGED: &str = "{\"format\": 1,\n\"presets\": [{\"na";
    let folder = tempdir().unwrap();
    let path = folder.path().join("presets.json");
    fs::write(&path, DAMAGED).unwrap();
    let mut editor = editor_in(folder.path(), small());
    let notice = editor.text_with("is damaged").unwrap();
    assert!(notice.contains(path.to_str().unwrap()) && notice.contains("line 2"), "{notice}");

    save_as(&mut editor, "Mine");
    let notice = editor.text_with("Preset saved").unwrap();
    assert_eq!(fs::read_to_string(notice.split_once("kept as ").unwrap().1).unwrap(), DAMAGED);
    assert_eq!(file_in(folder.path())["presets"][0]["name"], "Mine");
    editor.wait(30.0);
    assert_eq!(editor.text_with("damaged"), None);
}

#[test]
fn the_editor_goes_on_while_another_program_holds_the_file_and_then_says_so() {
    let folder = tempdir().unwrap();
    let holder = fs::File::create(folder.path().join("presets.lock")).unwrap();
    holder.lock().unwrap();
    let mut editor = editor_in(folder.path(), small());
    choose(&mut editor, &["Save as default"]);
    assert!(editor.text_with("not changed: another program is holding").is_some());
    assert!(!folder.path().join("presets.json").exists());
}

#[test]
fn values_that_this_release_cannot_use_are_named() {
    let folder = tempdir().unwrap();
    let params = json!({"mode": "novel", "max_window": 9e99, "sharpen": true});
    let preset = json!({"name": "Later", "params": params, "view": {"a4_hz": 415, "glow": 1}});
    let file = json!({"format": 1, "default": preset, "presets": [preset]});
    fs::write(folder.path().join("presets.json"), file.to_string()).unwrap();
    let mut editor = editor_in(folder.path(), small());
    assert!(editor.text_with("your default's value for").unwrap().ends_with("max_window, mode"));
    editor.click("ERB");
    choose(&mut editor, &["Later"]);
    assert_eq!(
        editor.values(),
        ParamValues { max_window_ms: 4000.0, sharpen: true, ..ParamValues::default() }
    );
    assert_eq!(editor.view().a4_hz, 415.0);
    assert!(editor.text_with("value for max_window, mode, glow").is_some());
}

#[test]
fn fifty_presets_scroll_in_the_smallest_window() {
    let folder = tempdir().unwrap();
    let name = |number: u32| format!("{} {number}", "Very long ".repeat(9));
    let preset = |n| json!({"name": name(n), "params": {}, "view": {"a4_hz": 400 + n}});
    let file = json!({"format": 1, "presets": (1..=50).rev().map(preset).collect::<Vec<_>>()});
    fs::write(folder.path().join("presets.json"), file.to_string()).unwrap();
    let mut editor = editor_in(folder.path(), small());
    editor.click("Presets");
    let (window, first) = (editor.harness.ctx.viewport_rect(), editor.rect_of(&name(1)));
    for name in ["Undo", "Copy to B", &name(1), &name(7), "Save as preset…", "Factory settings"] {
        assert!(window.contains_rect(editor.rect_of(name)), "{name}");
    }
    assert!(editor.rect_of("Undo").top() > editor.rect_of("Presets").bottom());
    scroll(&mut editor, first.center(), -46.0 * first.height());
    editor.click(&name(50));
    assert_eq!(editor.view().a4_hz, 450.0);
}
