//! Users' presets and their default. [`undo`] has undo and A/B.

mod undo;

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, Pos2, TouchPhase, vec2};
use egui_kittest::kittest::Queryable;
use serde_json::{Value, json};
use tempfile::tempdir;

use super::harness::{RATE_HZ, Stage};
use crate::editor::panels::Presets;
use crate::settings::{Choice, ModeChoice, Panes, ReferenceCurve, Store, ViewSettings};
use crate::threads::lock;

fn stage_in(folder: &Path, view: ViewSettings) -> Stage {
    let mut stage = Stage::with(RATE_HZ, 1.0, view);
    stage.harness.state_mut().presets = Presets::new(Store::in_folder(folder));
    stage.settle();
    stage
}

fn small() -> ViewSettings {
    ViewSettings { width: 600.0, height: 360.0, ..Stage::plain_view() }
}

fn curve() -> Option<ReferenceCurve> {
    Some(ReferenceCurve {
        frequencies_hz: vec![50.0, 100.0],
        noise_bandwidths_hz: vec![7.5, 7.5],
        levels_db: vec![-20.0, -30.0],
    })
}

fn file_in(folder: &Path) -> Value {
    serde_json::from_slice(&fs::read(folder.join("presets.json")).unwrap()).unwrap()
}

/// Opens the menu, clicks these in turn, and waits for the file. The menu is closed after it.
fn choose(stage: &mut Stage, names: &[&str]) {
    stage.click("Presets");
    names.iter().for_each(|name| stage.click(name));
    stage.harness.key_press(Key::Escape);
    wait_for_file(stage);
}

fn save_as(stage: &mut Stage, name: &str) {
    stage.click("Presets");
    stage.enter("Save as preset…", name);
    wait_for_file(stage);
}

fn wait_for_file(stage: &mut Stage) {
    let deadline = Instant::now() + Duration::from_secs(60);
    stage.settle();
    while stage.text_with("Saving…").is_some() {
        assert!(Instant::now() < deadline);
        std::thread::sleep(Duration::from_millis(10));
        stage.harness.step();
    }
}

fn scroll(stage: &mut Stage, at: Pos2, points: f32) {
    stage.hover(at);
    stage.harness.event(Event::MouseWheel {
        unit: MouseWheelUnit::Point,
        delta: vec2(0.0, points),
        modifiers: Modifiers::NONE,
        phase: TouchPhase::Move,
        source: MouseWheelSource::Unknown,
    });
    stage.harness.run_steps(20);
}

#[test]
fn a_saved_preset_reaches_another_open_instance_in_gestures_without_size_or_curves() {
    const NAME: &str = "../低音 \"בס\" =1";
    let folder = tempdir().unwrap();
    let mut first =
        stage_in(folder.path(), ViewSettings { reference: curve(), a4_hz: 432.0, ..small() });
    let mut second = stage_in(folder.path(), ViewSettings::default());
    // As in a real window: a system may have no font for the name.
    for stage in [&first, &second] {
        stage.harness.ctx.set_missing_glyph_policy(egui::MissingGlyphPolicy::Tofu);
    }
    first.click("ERB");
    first.enter("Window cap", "1500");
    save_as(&mut first, &format!(" {NAME} "));
    assert!(first.text_with("Preset saved").is_some());
    let preset = &file_in(folder.path())["presets"][0];
    assert_eq!((&preset["name"], &preset["params"]["mode"]), (&json!(NAME), &json!("erb")));
    assert!((preset["params"]["max_window"].as_f64().unwrap() - 1500.0).abs() < 0.01);
    assert!(preset["view"].get("reference").or(preset["view"].get("width")).is_none());

    choose(&mut second, &[NAME]);
    assert_eq!(*lock(&second.host.calls), "(=)(=)");
    assert_eq!(
        (second.choice().mode, &*second.value_of("Window cap")),
        (ModeChoice::Erb, "1500 ms")
    );
    assert_eq!(*second.view(), ViewSettings { a4_hz: 432.0, ..Stage::plain_view() });
    assert_eq!(second.value_of("Presets"), NAME);
    second.click("Notes");
    assert_eq!(second.harness.get_by_label("Presets").value(), None);
}

#[test]
fn replacing_and_deleting_ask_first() {
    let folder = tempdir().unwrap();
    let mut stage = stage_in(folder.path(), small());
    let mode = || file_in(folder.path())["presets"][0]["params"]["mode"].clone();
    save_as(&mut stage, "Mine");
    stage.click("ERB");
    choose(&mut stage, &["Replace Mine", "Cancel"]);
    choose(&mut stage, &["Delete Mine"]);
    assert_eq!(mode(), "cqt");
    choose(&mut stage, &["Replace Mine", "Replace"]);
    assert_eq!(mode(), "erb");

    stage.click("Hybrid");
    save_as(&mut stage, "Mine");
    assert_eq!(mode(), "erb");
    stage.click("Replace");
    wait_for_file(&mut stage);
    assert_eq!(mode(), "hybrid");
    choose(&mut stage, &["Delete Mine", "Delete"]);
    assert_eq!(file_in(folder.path())["presets"], json!([]));
}

#[test]
fn an_empty_name_is_refused_and_escape_saves_nothing() {
    let folder = tempdir().unwrap();
    let mut stage = stage_in(folder.path(), small());
    save_as(&mut stage, "  ");
    assert!(stage.text_with("Type a name").is_some());
    stage.type_text("Mine", Key::Escape);
    wait_for_file(&mut stage);
    assert!(!stage.harness.ctx.egui_wants_keyboard_input());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn the_default_holds_the_size_and_the_factory_settings_are_one_click_away() {
    let folder = tempdir().unwrap();
    let mut stage = stage_in(folder.path(), ViewSettings { reference: curve(), ..small() });
    stage.click("ERB");
    stage.click("Spectrum");
    choose(&mut stage, &["Save as default"]);
    let default = file_in(folder.path())["default"].clone();
    assert_eq!(
        (&default["view"]["width"], default["view"].get("reference")),
        (&json!(600.0), None)
    );

    choose(&mut stage, &["Factory settings"]);
    let max_window_ms = stage.choice().max_window_ms.round();
    assert_eq!(Choice { max_window_ms, ..stage.choice() }, Choice::factory());
    let (width, height, reference) = (600.0, 360.0, curve());
    assert_eq!(*stage.view(), ViewSettings { width, height, reference, ..ViewSettings::default() });
    choose(&mut stage, &["Save as default", "Cancel"]);
    assert_eq!(file_in(folder.path())["default"], default);
    choose(&mut stage, &["My default"]);
    assert_eq!((stage.choice().mode, stage.view().panes), (ModeChoice::Erb, Panes::Spectrum));
    choose(&mut stage, &["Delete My default", "Delete"]);
    assert!(file_in(folder.path())["default"].is_null());
}

#[test]
fn a_damaged_file_is_named_and_kept() {
    const DAMAGED: &str = "{\"format\": 1,\n\"presets\": [{\"na";
    let folder = tempdir().unwrap();
    let path = folder.path().join("presets.json");
    fs::write(&path, DAMAGED).unwrap();
    let mut stage = stage_in(folder.path(), small());
    let notice = stage.text_with("is damaged").unwrap();
    assert!(notice.contains(path.to_str().unwrap()) && notice.contains("line 2"), "{notice}");

    save_as(&mut stage, "Mine");
    let notice = stage.text_with("Preset saved").unwrap();
    assert_eq!(fs::read_to_string(notice.split_once("kept as ").unwrap().1).unwrap(), DAMAGED);
    assert_eq!(file_in(folder.path())["presets"][0]["name"], "Mine");
    stage.wait(30.0);
    assert_eq!(stage.text_with("damaged"), None);
}

#[test]
fn the_editor_goes_on_while_another_program_holds_the_file_and_then_says_so() {
    let folder = tempdir().unwrap();
    let holder = fs::File::create(folder.path().join("presets.lock")).unwrap();
    holder.lock().unwrap();
    let mut stage = stage_in(folder.path(), small());
    choose(&mut stage, &["Save as default"]);
    assert!(stage.text_with("not changed: another program is holding").is_some());
    assert!(!folder.path().join("presets.json").exists());
}

#[test]
fn values_that_this_release_cannot_use_are_named() {
    let folder = tempdir().unwrap();
    let params = json!({"mode": "novel", "max_window": 9e99, "sharpen": true});
    let preset = json!({"name": "Later", "params": params, "view": {"a4_hz": 415, "glow": 1}});
    let file = json!({"format": 1, "default": preset, "presets": [preset]});
    fs::write(folder.path().join("presets.json"), file.to_string()).unwrap();
    let mut stage = stage_in(folder.path(), small());
    assert!(stage.text_with("your default's value for").unwrap().ends_with("max_window, mode"));
    stage.click("ERB");
    choose(&mut stage, &["Later"]);
    assert_eq!(
        stage.choice(),
        Choice { max_window_ms: 4000.0, sharpen: true, ..Choice::default() }
    );
    assert_eq!(stage.view().a4_hz, 415.0);
    assert!(stage.text_with("value for max_window, mode, glow").is_some());
}

#[test]
fn fifty_presets_scroll_in_the_smallest_window() {
    let folder = tempdir().unwrap();
    let name = |number: u32| format!("{} {number}", "Very long ".repeat(9));
    let preset = |n| json!({"name": name(n), "params": {}, "view": {"a4_hz": 400 + n}});
    let file = json!({"format": 1, "presets": (1..=50).rev().map(preset).collect::<Vec<_>>()});
    fs::write(folder.path().join("presets.json"), file.to_string()).unwrap();
    let mut stage = stage_in(folder.path(), small());
    stage.click("Presets");
    let (window, first) = (stage.harness.ctx.viewport_rect(), stage.rect_of(&name(1)));
    for name in ["Undo", "Copy to B", &name(1), &name(7), "Save as preset…", "Factory settings"] {
        assert!(window.contains_rect(stage.rect_of(name)), "{name}");
    }
    assert!(stage.rect_of("Undo").top() > stage.rect_of("Presets").bottom());
    scroll(&mut stage, first.center(), -46.0 * first.height());
    stage.click(&name(50));
    assert_eq!(stage.view().a4_hz, 450.0);
}
