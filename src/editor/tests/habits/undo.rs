//! Undo, redo and A/B, with a host that has changes of its own.

use egui::{Event, Key, Modifiers, PointerButton, vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use nice_plug::prelude::Param;

use super::{choose, curve, scroll, small};
use crate::editor::tests::harness::{RATE_HZ, Stage};
use crate::settings::{Choice, ModeChoice, Panes, ViewSettings};
use crate::threads::lock;

/// As a host sets a parameter.
fn automate<P: Param>(param: &P, value: P::Plain) {
    // SAFETY: the parameter is alive.
    unsafe { param.as_ptr()._internal_set_normalized_value(param.preview_normalized(value)) };
}

fn can(stage: &mut Stage, name: &str) -> bool {
    stage.click("Presets");
    let is_enabled = !stage.harness.get_by_label(name).accesskit_node().is_disabled();
    stage.harness.key_press(Key::Escape);
    stage.settle();
    is_enabled
}

fn state(stage: &Stage) -> (ModeChoice, String, ViewSettings) {
    (stage.choice().mode, stage.value_of("Window cap"), stage.view().clone())
}

#[test]
fn a_click_a_drag_a_scroll_a_typed_value_and_a_preset_are_one_step_each() {
    let mut stage = Stage::with(RATE_HZ, 1.0, small());
    let actions: [fn(&mut Stage); 7] = [
        |stage| stage.click("ERB"),
        |stage| stage.drag(stage.rect_of("Window cap").center(), vec2(60.0, 0.0)),
        |stage| (0..3).for_each(|_| scroll(stage, stage.point(440.0, 0.9), 80.0)),
        |stage| stage.drag(stage.point(440.0, 0.9), vec2(0.0, -40.0)),
        |stage| stage.enter("Window cap", "30"),
        |stage| choose(stage, &["Mixing"]),
        |stage| choose(stage, &["Factory settings"]),
    ];
    let mut states = vec![state(&stage)];
    for action in actions {
        action(&mut stage);
        stage.harness.run_steps(20);
        assert_ne!(Some(&state(&stage)), states.last());
        states.push(state(&stage));
    }
    for expected in states.iter().rev().skip(1) {
        choose(&mut stage, &["Undo"]);
        assert_eq!(state(&stage), *expected);
    }
    assert!(!can(&mut stage, "Undo"));
    for expected in &states[1..] {
        choose(&mut stage, &["Redo"]);
        assert_eq!(state(&stage), *expected);
    }
    assert!(!can(&mut stage, "Redo"));
}

#[test]
fn an_undo_is_a_gesture_leaves_size_and_curves_alone_and_a_new_change_ends_redo() {
    let mut stage = Stage::new();
    stage.click("ERB");
    stage.drag(stage.rect_of("Resize").center(), vec2(-100.0, -100.0));
    stage.view().reference = curve();
    let view = stage.view().clone();
    choose(&mut stage, &["Undo"]);
    assert_eq!((stage.choice(), &*stage.view()), (Choice::default(), &view));
    assert_eq!(*lock(&stage.host.calls), "(=)(=)");
    assert!(can(&mut stage, "Redo"));
    stage.click("Notes");
    assert!(!can(&mut stage, "Redo"));
}

#[test]
fn automation_makes_no_step_even_during_a_drag_and_is_not_undone() {
    let mut stage = Stage::new();
    let (params, pos) =
        (stage.harness.state().params.clone(), stage.rect_of("Window cap").center());
    let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
    stage.hover(pos);
    stage.harness.event(Event::PointerButton { pos, button, pressed: true, modifiers });
    for step in 1..=10_u8 {
        automate(&params.crossover, 300.0 * f32::from(step));
        stage.hover(pos + vec2(5.0 * f32::from(step), 0.0));
    }
    stage.harness.event(Event::PointerButton { pos, button, pressed: false, modifiers });
    stage.settle();
    assert_ne!(stage.value_of("Window cap"), "200 ms");
    for step in 0..150 {
        automate(&params.resolution, 1 + step % 8);
        stage.harness.step();
    }
    let automated = stage.choice();
    choose(&mut stage, &["Undo"]);
    assert_eq!(stage.value_of("Window cap"), "200 ms");
    assert_eq!(Choice { max_window_ms: automated.max_window_ms, ..stage.choice() }, automated);
    assert!(!can(&mut stage, "Undo"));
}

#[test]
fn a_loaded_project_is_no_step_and_older_steps_do_not_reach_into_it() {
    let mut stage = Stage::new();
    stage.click("ERB");
    stage.click("Spectrum");
    automate(&stage.harness.state().params.mode, ModeChoice::Hybrid);
    *stage.view() = ViewSettings { a4_hz: 415.0, ..ViewSettings::default() };
    stage.settle();
    let loaded = state(&stage);
    assert!(!can(&mut stage, "Undo"));
    stage.click("CQT");
    choose(&mut stage, &["Undo", "Undo", "Undo"]);
    assert_eq!(state(&stage), loaded);
}

#[test]
fn two_instances_keep_their_steps_apart() {
    let (mut first, mut second) = (Stage::new(), Stage::new());
    first.harness.get_by_label("ERB").click_accesskit();
    first.harness.step();
    assert!(!can(&mut second, "Undo"));
    assert_eq!(first.choice().mode, ModeChoice::Erb);
    choose(&mut first, &["Undo"]);
    assert_eq!(first.choice().mode, ModeChoice::Cqt);
}

#[test]
fn a_and_b_keep_their_own_settings_and_their_own_steps() {
    let mut stage = Stage::new();
    stage.click("ERB");
    let a = state(&stage);
    stage.click("A/B");
    assert_eq!((&*stage.value_of("A/B"), &state(&stage)), ("B", &a));
    assert!(!can(&mut stage, "Undo"));
    stage.click("Hybrid");
    stage.click("Spectrum");
    let b = state(&stage);
    stage.click("A/B");
    assert_eq!((&*stage.value_of("A/B"), &state(&stage)), ("A", &a));
    choose(&mut stage, &["Undo"]);
    assert_eq!((stage.choice().mode, stage.view().panes), (ModeChoice::Cqt, Panes::Both));
    let undone = state(&stage);
    choose(&mut stage, &["Compare A and B"]);
    assert_eq!(state(&stage), b);

    choose(&mut stage, &["Copy to A", "Compare A and B"]);
    assert_eq!((&*stage.value_of("A/B"), &state(&stage)), ("A", &b));
    choose(&mut stage, &["Undo"]);
    assert_eq!(state(&stage), undone);
}
