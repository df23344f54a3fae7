//! Working the controls, and what results.

use egui::{
    Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, PointerButton, Role, TouchPhase,
    ViewportCommand, vec2,
};
use egui_kittest::kittest::{NodeT, Queryable};

use super::harness::{EditorHarness, RATE_HZ, cents, level_near, loudest};
use crate::editor::UsedKeys;
use crate::settings::{
    AlignmentChoice, AnalysisParams, Channel, ColorBy, ModeChoice, PRESETS, Panes, ParamValues,
    Snapshot, ViewSettings, WindowChoice,
};
use crate::threads::lock;

/// Every control on show that can be worked.
pub(super) fn controls(editor: &EditorHarness) -> Vec<(String, egui::Rect)> {
    use Role::*;
    let nodes = editor.harness.query_all_by(|node| {
        matches!(node.role(), Button | CheckBox | RadioButton | Slider | ComboBox | Splitter)
    });
    nodes.map(|node| (node.accesskit_node().label().unwrap(), node.rect())).collect()
}

#[test]
fn three_modes_are_in_front_and_the_others_one_click_away() {
    let mut editor = EditorHarness::new();
    for (name, mode) in
        [("ERB", ModeChoice::Erb), ("Hybrid", ModeChoice::Hybrid), ("CQT", ModeChoice::Cqt)]
    {
        editor.click(name);
        assert_eq!(editor.values().mode, mode);
    }
    let others = [
        ("Split", ModeChoice::Split),
        ("STFT", ModeChoice::Stft),
        ("Log STFT", ModeChoice::LogStft),
        ("MR-FFT", ModeChoice::MrFft),
    ];
    for (name, mode) in others {
        editor.click("Other modes");
        editor.click(name);
        assert_eq!(editor.values().mode, mode);
    }
    assert_eq!(*lock(&editor.host.calls), "(=)".repeat(7));
}

#[test]
fn the_max_window_shows_its_delay_and_where_it_bites() {
    let mut editor = EditorHarness::new();
    editor.play_tones(&[1000.0], -12.0, 0.3);
    editor.enter("Max window", "50 ms");
    assert_eq!(editor.values().max_window_ms.round(), 50.0);
    assert_eq!(editor.text_with("Display lag").unwrap(), "Display lag 25 ms");

    // At 48 bins per octave, a window is 68.75 cycles long: 50 ms at 1375 Hz. It holds two at 40 Hz.
    let (image, axis) = (editor.screenshot(), editor.geometry().axis);
    let strip = |hz| image[(axis.rect.left() as usize + 1, axis.point(hz, 0.0).y as usize)];
    let (cap, warning) = (crate::draw::theme::MAX_WINDOW, crate::draw::theme::WARNING);
    assert_eq!([37.0, 43.0, 1320.0].map(strip), [warning, cap, cap]);
    assert_ne!(strip(1430.0), cap);

    let readout = editor.readout_at(editor.point(500.0, 0.95));
    assert!(readout.ends_with("Window 50 ms (the max)\nBandwidth 29 Hz"), "{readout}");
    let readout = editor.readout_at(editor.point(7040.0, 0.95));
    assert!(readout.ends_with("Window 9.8 ms\nBandwidth 147 Hz"), "{readout}");
    assert!(editor.readout_at(editor.point(30.0, 0.95)).contains("Too few cycles to trust"));
}

#[test]
fn a_drag_is_one_gesture_for_the_host() {
    let mut editor = EditorHarness::new();
    editor.drag(editor.rect_of("Max window").center(), vec2(60.0, 0.0));
    assert!(editor.values().max_window_ms > 400.0);
    assert_eq!(*lock(&editor.host.calls), "(====)");
}

#[test]
fn every_slider_takes_a_typed_value_and_resets_on_a_double_click() {
    let fixed = ViewSettings { auto_range: false, height: 900.0, ..ViewSettings::default() };
    let mut editor = EditorHarness::with(RATE_HZ, 1.0, fixed.clone());
    editor.open_all_settings();
    editor.click("Hybrid");
    let entries = [
        ("Max window", "1,5 s", "1500 ms"),
        ("Resolution", "24", "24 /oct"),
        ("Filter width", "2", "2x"),
        ("Crossover", "1k", "1000 Hz"),
        ("Tilt", "-4.5", "−4.5 dB/oct"),
        ("Ceiling", "-12dB", "−12 dB"),
        ("Floor", "-120", "−120 dB"),
        ("History", "60 s", "60 s"),
        ("Release", "20", "20 dB/s"),
        ("Tuning A4", "432", "432 Hz"),
        ("Target", "-9.5", "−9.5 LUFS"),
        ("Memory", "2,5", "2.5 GB"),
    ];
    assert_eq!(editor.harness.query_all_by_role(Role::Slider).count(), entries.len());
    for (name, typed, shown) in entries {
        let default = editor.value_of(name);
        editor.enter(name, typed);
        assert_eq!(editor.value_of(name), shown);
        editor.double_click(name);
        assert_eq!(editor.value_of(name), default);
        assert!(!editor.harness.ctx.egui_wants_keyboard_input(), "{name} is still being typed");
    }
    assert_eq!(*editor.view(), ViewSettings { recording_gb: Some(1.0), ..fixed });
}

#[test]
fn nonsense_stays_open_for_another_try_and_escape_changes_nothing() {
    let mut editor = EditorHarness::new();
    editor.enter("Max window", "long");
    assert!(editor.text_with("Type Max window").is_some());
    editor.type_text("30", Key::Escape);
    assert!(editor.text_with("Type Max window").is_none());
    assert_eq!(editor.values(), ParamValues::default());
}

#[test]
fn choices_take_a_click_or_a_typed_name_and_reset_on_a_double_click() {
    let mut editor = EditorHarness::new();
    for name in ["Settings", "Advanced", "Channel", "Side", "Centred", "Window shape", "FFB"] {
        editor.click(name);
    }
    editor.click_at(editor.rect_of("CQT").center(), PointerButton::Secondary, 1);
    editor.type_text("mr", Key::Enter);
    let ParamValues { mode, channel, alignment, window, .. } = editor.values();
    assert_eq!((mode, channel), (ModeChoice::MrFft, Channel::Side));
    assert_eq!((alignment, window), (AlignmentChoice::Center, WindowChoice::Ffb));
    editor.click("Sharpened");
    for name in ["Sharpened", "ERB", "Channel", "Centred", "Window shape"] {
        editor.double_click(name);
    }
    assert_eq!(editor.values(), ParamValues::default());
}

#[test]
fn every_control_has_a_tooltip() {
    let view = ViewSettings { height: 900.0, ..EditorHarness::plain_view() };
    let mut editor = EditorHarness::with(RATE_HZ, 1.0, view);
    editor.play_tones(&[440.0], -12.0, 0.3);
    editor.open_all_settings();
    editor.pick("Compare", "Capture");
    for (tab, min_controls) in [("Settings tab", 45), ("Compare tab", 28)] {
        editor.click(tab);
        assert!(controls(&editor).len() > min_controls);
        check_tooltips(&mut editor);
    }
}

fn check_tooltips(editor: &mut EditorHarness) {
    let controls = controls(editor);
    let words = |editor: &EditorHarness| -> usize {
        let labels = editor.harness.query_all_by_role(Role::Label);
        labels.filter_map(|node| node.value()).map(|text| text.split(' ').count()).sum()
    };
    for (name, rect) in controls {
        editor.harness.remove_cursor();
        editor.harness.run_steps(3);
        let before = words(editor);
        editor.hover(rect.center());
        editor.harness.run_steps(50);
        assert!(words(editor) >= before + 4, "{name}");
    }
}

#[test]
fn at_every_width_the_controls_fit_and_keep_apart() {
    for width in
        [600.0, 720.0, 800.0, 880.0, 919.0, 920.0, 960.0, 1000.0, 1060.0, 1220.0, 1260.0, 5120.0]
    {
        let mut editor = EditorHarness::with(
            RATE_HZ,
            1.0,
            ViewSettings {
                width,
                height: 360.0,
                note_axis: true,
                color_by: ColorBy::Tracks,
                ..EditorHarness::plain_view()
            },
        );
        editor.click("Other modes");
        editor.click("Log STFT");
        let (controls, window) = (controls(&editor), editor.harness.ctx.viewport_rect());
        for (index, (name, rect)) in controls.iter().enumerate() {
            assert!(window.contains_rect(*rect), "{name} at {width}");
            for (other_name, other) in &controls[..index] {
                assert!(!rect.shrink(0.5).intersects(*other), "{name} and {other_name} at {width}");
            }
        }
    }
}

#[test]
fn the_editor_uses_keys_only_for_typing_and_for_closing_a_menu() {
    let mut editor = EditorHarness::new();
    for (control, used) in
        [("Freeze", UsedKeys::None), ("Export", UsedKeys::Escape), ("Max window", UsedKeys::All)]
    {
        editor.click(control);
        assert_eq!(UsedKeys::of(&editor.harness.ctx), used, "{control}");
        editor.harness.key_press(Key::Escape);
        editor.settle();
        assert_eq!(UsedKeys::of(&editor.harness.ctx), UsedKeys::None, "{control}");
    }
}

#[test]
fn the_wheel_zooms_about_the_pointer_and_a_drag_carries_the_spectrogram() {
    let mut editor = EditorHarness::new();
    editor.play_tones(&[440.0], -12.0, 1.0);
    let at = editor.point(440.0, 0.9);
    editor.hover(at);
    editor.harness.event(Event::MouseWheel {
        unit: MouseWheelUnit::Point,
        delta: vec2(0.0, 400.0),
        modifiers: Modifiers::NONE,
        phase: TouchPhase::Move,
        source: MouseWheelSource::Unknown,
    });
    editor.harness.run_steps(60);
    assert!((editor.view().frequency_range().octaves() - 1000_f64.log2() / 4.0).abs() < 0.01);
    editor.harness.remove_cursor();
    editor.settle();
    assert!((loudest(&editor.column(0.9)).at.y - at.y).abs() <= 2.0);

    editor.drag(at, vec2(0.0, -100.0));
    assert!((loudest(&editor.column(0.9)).at.y - (at.y - 100.0)).abs() <= 2.0);
    editor.double_click("Plot");
    assert_eq!(*editor.view(), EditorHarness::plain_view());
}

#[test]
fn the_views_switch_and_the_divider_moves() {
    let mut editor = EditorHarness::new();
    let start = editor.rect_of("Divider").center();
    editor.drag(start, vec2(-200.0, 0.0));
    assert!((editor.rect_of("Divider").center().x - (start.x - 200.0)).abs() <= 2.0);
    editor.double_click("Divider");
    assert_eq!(editor.rect_of("Divider").center(), start);

    for (name, panes) in [("Spectrum", Panes::Spectrum), ("Spectrogram", Panes::Spectrogram)] {
        editor.click(name);
        assert_eq!(editor.view().panes, panes);
        assert!(editor.text_with("Divider").is_none());
    }
}

#[test]
fn the_corner_and_a_loaded_project_resize_the_window() {
    let mut editor = EditorHarness::new();
    editor.drag(editor.rect_of("Resize").center(), vec2(-900.0, 140.0));
    assert_eq!(editor.harness.ctx.viewport_rect().size(), vec2(600.0, 800.0));

    editor.view().width = 900.0;
    editor.harness.step();
    let commands = &editor.harness.output().viewport_output[&egui::ViewportId::ROOT].commands;
    assert!(commands.contains(&ViewportCommand::InnerSize(vec2(900.0, 800.0))));
}

#[test]
fn each_preset_is_recognised_and_shows_a_tone_at_its_pitch() {
    let mut editor = EditorHarness::new();
    editor.play_tones(&[440.0], -20.0, 3.5);
    for preset in &*PRESETS {
        editor.click("Presets");
        editor.click(preset.name);
        let now = Snapshot::of_view(&editor.view().clone())
            .with_params(&AnalysisParams::with_defaults(editor.values()));
        let active: Vec<_> = PRESETS
            .iter()
            .filter(|other| other.settings.agrees_with(&now))
            .map(|other| other.name)
            .collect();
        assert_eq!(active, [preset.name]);
        // An automatic ceiling may cut the line's top flat.
        editor.view().auto_range = false;
        editor.view().note_axis = false;
        editor.view().panes = Panes::Both;
        editor.settle();
        let column = editor.column(0.97);
        assert!(level_near(&column, 440.0) > loudest(&column).db - 0.5, "{}", preset.name);
        assert!(cents(loudest(&column).hz, 440.0).abs() < 50.0, "{}", preset.name);
    }
}

#[test]
fn the_chords_preset_gives_the_filter_bank_all_the_window_it_needs() {
    let mut editor = EditorHarness::new();
    editor.click("Presets");
    editor.click("Chords");
    editor.play_tones(&[82.41, 92.5], -20.0, 4.5);
    assert_eq!(editor.values().window, WindowChoice::Ffb);
    // Where the spectrogram has just settled.
    assert!(!editor.readout_at(editor.point(69.3, 0.74)).contains("the max"));
    assert!((editor.level_at(editor.point(82.41, 0.74)) + 20.0).abs() < 0.2);
    assert!(editor.level_at(editor.point(87.31, 0.74)) < -60.0);
}
