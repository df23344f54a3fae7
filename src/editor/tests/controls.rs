//! Working the controls, and what results.

use egui::{
    Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, PointerButton, Role, TouchPhase,
    ViewportCommand, vec2,
};
use egui_kittest::kittest::{NodeT, Queryable};

use super::harness::{RATE_HZ, Stage, cents, level_near, loudest};
use crate::editor::UsedKeys;
use crate::settings::{
    AlignmentChoice, Channel, Choice, ModeChoice, PRESETS, Panes, ViewSettings, WindowChoice,
};
use crate::threads::lock;

/// Every control on show that can be worked.
fn controls(stage: &Stage) -> Vec<(String, egui::Rect)> {
    use Role::*;
    let nodes = stage.harness.query_all_by(|node| {
        matches!(node.role(), Button | CheckBox | RadioButton | Slider | ComboBox | Splitter)
    });
    nodes.map(|node| (node.accesskit_node().label().unwrap(), node.rect())).collect()
}

#[test]
fn three_modes_are_in_front_and_the_others_one_click_away() {
    let mut stage = Stage::new();
    for (name, mode) in
        [("ERB", ModeChoice::Erb), ("Hybrid", ModeChoice::Hybrid), ("CQT", ModeChoice::Cqt)]
    {
        stage.click(name);
        assert_eq!(stage.choice().mode, mode);
    }
    let others = [
        ("Split", ModeChoice::Split),
        ("STFT", ModeChoice::Stft),
        ("Log STFT", ModeChoice::LogStft),
        ("MR-FFT", ModeChoice::MrFft),
    ];
    for (name, mode) in others {
        stage.click("Other modes");
        stage.click(name);
        assert_eq!(stage.choice().mode, mode);
    }
    assert_eq!(*lock(&stage.host.calls), "(=)".repeat(7));
}

#[test]
fn the_cap_shows_its_delay_and_where_it_bites() {
    let mut stage = Stage::new();
    stage.play_tones(&[1000.0], -12.0, 0.3);
    stage.enter("Window cap", "50 ms");
    assert_eq!(stage.choice().max_window_ms.round(), 50.0);
    assert_eq!(stage.text_with("Delay").unwrap(), "Delay 25 ms");

    // At 48 bins per octave, a window is 68.75 cycles long: 50 ms at 1375 Hz. It holds two at 40 Hz.
    let (image, axis) = (stage.screenshot(), stage.geometry().axis);
    let strip = |hz| image[(axis.rect.left() as usize + 1, axis.point(hz, 0.0).y as usize)];
    let (cap, warning) = (crate::draw::theme::CAP, crate::draw::theme::WARNING);
    assert_eq!([37.0, 43.0, 1320.0].map(strip), [warning, cap, cap]);
    assert_ne!(strip(1430.0), cap);

    let readout = stage.readout_at(stage.point(500.0, 0.95));
    assert!(readout.ends_with("Window 50 ms (capped)\nBandwidth 29 Hz"), "{readout}");
    let readout = stage.readout_at(stage.point(7040.0, 0.95));
    assert!(readout.ends_with("Window 9.8 ms\nBandwidth 147 Hz"), "{readout}");
    assert!(stage.readout_at(stage.point(30.0, 0.95)).ends_with("Too few cycles to trust"));
}

#[test]
fn a_drag_is_one_gesture_for_the_host() {
    let mut stage = Stage::new();
    stage.drag(stage.rect_of("Window cap").center(), vec2(60.0, 0.0));
    assert!(stage.choice().max_window_ms > 400.0);
    assert_eq!(*lock(&stage.host.calls), "(====)");
}

#[test]
fn every_slider_takes_a_typed_value_and_resets_on_a_double_click() {
    let mut stage = Stage::new();
    let fixed = ViewSettings { auto_range: false, ..ViewSettings::default() };
    *stage.view() = fixed.clone();
    stage.click("Settings");
    stage.click("Hybrid");
    let entries = [
        ("Window cap", "1,5 s", "1500 ms"),
        ("Resolution", "24", "24 /oct"),
        ("Filter width", "2", "2x"),
        ("Crossover", "1k", "1000 Hz"),
        ("Tilt", "-4.5", "−4.5 dB/oct"),
        ("Ceiling", "-12dB", "−12 dB"),
        ("Floor", "-120", "−120 dB"),
        ("History", "60 s", "60 s"),
        ("Release", "20", "20 dB/s"),
        ("Tuning A4", "432", "432 Hz"),
    ];
    assert_eq!(stage.harness.query_all_by_role(Role::Slider).count(), entries.len());
    for (name, typed, shown) in entries {
        let default = stage.value_of(name);
        stage.enter(name, typed);
        assert_eq!(stage.value_of(name), shown);
        stage.double_click(name);
        assert_eq!(stage.value_of(name), default);
        assert!(!stage.harness.ctx.egui_wants_keyboard_input(), "{name} is still being typed");
    }
    assert_eq!(*stage.view(), fixed);
}

#[test]
fn nonsense_stays_open_for_another_try_and_escape_changes_nothing() {
    let mut stage = Stage::new();
    stage.enter("Window cap", "long");
    assert!(stage.text_with("Type Window cap").is_some());
    stage.type_text("30", Key::Escape);
    assert!(stage.text_with("Type Window cap").is_none());
    assert_eq!(stage.choice(), Choice::default());
}

#[test]
fn choices_take_a_click_or_a_typed_name_and_reset_on_a_double_click() {
    let mut stage = Stage::new();
    for name in ["Settings", "Channel", "Side", "Lined up", "Window shape", "FFB"] {
        stage.click(name);
    }
    stage.click_at(stage.rect_of("CQT").center(), PointerButton::Secondary, 1);
    stage.type_text("mr", Key::Enter);
    let Choice { mode, channel, alignment, window, .. } = stage.choice();
    assert_eq!((mode, channel), (ModeChoice::MrFft, Channel::Side));
    assert_eq!((alignment, window), (AlignmentChoice::Center, WindowChoice::Ffb));
    stage.click("Sharpened");
    for name in ["Sharpened", "ERB", "Channel", "Lined up", "Window shape"] {
        stage.double_click(name);
    }
    assert_eq!(stage.choice(), Choice::default());
}

#[test]
fn every_control_has_a_tooltip() {
    let mut stage = Stage::new();
    stage.play_tones(&[440.0], -12.0, 0.3);
    stage.click("Capture");
    stage.click("Settings");
    for (tab, least_controls) in [("Settings tab", 45), ("Reference tab", 28)] {
        stage.click(tab);
        assert!(controls(&stage).len() > least_controls);
        check_tooltips(&mut stage);
    }
}

fn check_tooltips(stage: &mut Stage) {
    let controls = controls(stage);
    let words = |stage: &Stage| -> usize {
        let labels = stage.harness.query_all_by_role(Role::Label);
        labels.filter_map(|node| node.value()).map(|text| text.split(' ').count()).sum()
    };
    for (name, rect) in controls {
        stage.harness.remove_cursor();
        stage.harness.run_steps(3);
        let before = words(stage);
        stage.hover(rect.center());
        stage.harness.run_steps(50);
        assert!(words(stage) >= before + 4, "{name}");
    }
}

#[test]
fn at_every_width_the_controls_fit_and_keep_apart() {
    for width in [600.0, 780.0, 919.0, 920.0, 960.0, 1000.0, 1060.0, 1200.0, 5120.0] {
        let mut stage =
            Stage::with(RATE_HZ, 1.0, ViewSettings { width, height: 360.0, ..Stage::plain_view() });
        stage.click("Other modes");
        stage.click("Log STFT");
        let (controls, window) = (controls(&stage), stage.harness.ctx.viewport_rect());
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
    let mut stage = Stage::new();
    for (control, used) in
        [("Freeze", UsedKeys::None), ("Save", UsedKeys::Escape), ("Window cap", UsedKeys::All)]
    {
        stage.click(control);
        assert_eq!(UsedKeys::of(&stage.harness.ctx), used, "{control}");
        stage.harness.key_press(Key::Escape);
        stage.settle();
        assert_eq!(UsedKeys::of(&stage.harness.ctx), UsedKeys::None, "{control}");
    }
}

#[test]
fn the_wheel_zooms_about_the_pointer_and_a_drag_carries_the_picture() {
    let mut stage = Stage::new();
    stage.play_tones(&[440.0], -12.0, 1.0);
    let at = stage.point(440.0, 0.9);
    stage.hover(at);
    stage.harness.event(Event::MouseWheel {
        unit: MouseWheelUnit::Point,
        delta: vec2(0.0, 400.0),
        modifiers: Modifiers::NONE,
        phase: TouchPhase::Move,
        source: MouseWheelSource::Unknown,
    });
    stage.harness.run_steps(60);
    assert!((stage.view().frequency_range().octaves() - 1000_f64.log2() / 4.0).abs() < 0.01);
    stage.harness.remove_cursor();
    stage.settle();
    assert!((loudest(&stage.column(0.9)).at.y - at.y).abs() <= 2.0);

    stage.drag(at, vec2(0.0, -100.0));
    assert!((loudest(&stage.column(0.9)).at.y - (at.y - 100.0)).abs() <= 2.0);
    stage.double_click("Plot");
    assert_eq!(*stage.view(), Stage::plain_view());
}

#[test]
fn the_views_switch_and_the_divider_moves() {
    let mut stage = Stage::new();
    let start = stage.rect_of("Divider").center();
    stage.drag(start, vec2(-200.0, 0.0));
    assert!((stage.rect_of("Divider").center().x - (start.x - 200.0)).abs() <= 2.0);
    stage.double_click("Divider");
    assert_eq!(stage.rect_of("Divider").center(), start);

    for (name, panes) in [("Spectrum", Panes::Spectrum), ("Spectrogram", Panes::Spectrogram)] {
        stage.click(name);
        assert_eq!(stage.view().panes, panes);
        assert!(stage.text_with("Divider").is_none());
    }
}

#[test]
fn the_corner_and_a_loaded_project_resize_the_window() {
    let mut stage = Stage::new();
    stage.drag(stage.rect_of("Resize").center(), vec2(-900.0, 140.0));
    assert_eq!(stage.harness.ctx.viewport_rect().size(), vec2(600.0, 800.0));

    stage.view().width = 900.0;
    stage.harness.step();
    let commands = &stage.harness.output().viewport_output[&egui::ViewportId::ROOT].commands;
    assert!(commands.contains(&ViewportCommand::InnerSize(vec2(900.0, 800.0))));
}

#[test]
fn each_preset_is_recognised_and_shows_a_tone_at_its_pitch() {
    let mut stage = Stage::new();
    stage.play_tones(&[440.0], -20.0, 3.5);
    for preset in &PRESETS {
        stage.click("Presets");
        stage.click(preset.name);
        let (choice, view) = (stage.choice(), stage.view().clone());
        let active: Vec<_> = PRESETS
            .iter()
            .filter(|other| other.is_active(&choice, &view))
            .map(|other| other.name)
            .collect();
        assert_eq!(active, [preset.name]);
        // An automatic ceiling may cut the line's top flat.
        stage.view().auto_range = false;
        stage.settle();
        let column = stage.column(0.97);
        assert!(level_near(&column, 440.0) > loudest(&column).db - 0.5, "{}", preset.name);
        assert!(cents(loudest(&column).hz, 440.0).abs() < 50.0, "{}", preset.name);
    }
}

#[test]
fn the_chords_preset_gives_the_filter_bank_all_the_window_it_needs() {
    let mut stage = Stage::new();
    stage.click("Presets");
    stage.click("Chords");
    stage.play_tones(&[82.41, 92.5], -20.0, 4.5);
    assert_eq!(stage.choice().window, WindowChoice::Ffb);
    // Where the picture has just settled.
    assert!(!stage.readout_at(stage.point(69.3, 0.74)).contains("capped"));
    assert!((stage.level_at(stage.point(82.41, 0.74)) + 20.0).abs() < 0.2);
    assert!(stage.level_at(stage.point(87.31, 0.74)) < -60.0);
}
