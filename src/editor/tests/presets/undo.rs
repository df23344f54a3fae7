//! Undo, redo and A/B, with a host that has changes of its own.

use egui::{Event, Key, Modifiers, PointerButton, vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use nice_plug::prelude::Param;

use super::{choose, curve, scroll, small};
use crate::editor::tests::harness::{EditorHarness, RATE_HZ};
use crate::settings::{ModeChoice, Panes, ParamValues, ViewSettings};
use crate::threads::lock;

/// As a host sets a parameter.
#[allow(unsafe_code, reason = "the framework's pointers to parameters")]
fn automate<P: Param>(param: &P, value: P::Plain) {
    // SAFETY: the parameter is alive.
    unsafe { param.as_ptr()._internal_set_normalized_value(param.preview_normalized(value)) };
}

fn can(editor: &mut EditorHarness, name: &str) -> bool {
    editor.click("Presets");
    let is_enabled = !editor.harness.get_by_label(name).accesskit_node().is_disabled();
    editor.harness.key_press(Key::Escape);
    editor.settle();
    is_enabled
}

fn side(editor: &mut EditorHarness) -> String {
    editor.click("Presets");
    let side = editor.value_of("A/B");
    editor.harness.key_press(Key::Escape);
    editor.settle();
    side
}

fn state(editor: &EditorHarness) -> (ModeChoice, String, ViewSettings) {
    (editor.values().mode, editor.value_of("Max window"), editor.view().clone())
}

#[test]
fn a_click_a_drag_a_scroll_a_typed_value_and_a_preset_are_one_step_each() {
    let mut editor = EditorHarness::with(RATE_HZ, 1.0, small());
    let actions: [fn(&mut EditorHarness); 7] = [
        |editor| editor.click("ERB"),
        |editor| editor.drag(editor.rect_of("Max window").center(), vec2(60.0, 0.0)),
        |editor| (0..3).for_each(|_| scroll(editor, editor.point(440.0, 0.9), 80.0)),
        |editor| editor.drag(editor.point(440.0, 0.9), vec2(0.0, -40.0)),
        |editor| editor.enter("Max window", "30"),
        |editor| choose(editor, &["Mixing"]),
        |editor| choose(editor, &["Factory settings"]),
    ];
    let mut states = vec![state(&editor)];
    for action in actions {
        action(&mut editor);
        editor.harness.run_steps(20);
        assert_ne!(Some(&state(&editor)), states.last());
        states.push(state(&editor));
    }
    for expected in states.iter().rev().skip(1) {
        choose(&mut editor, &["Undo"]);
        assert_eq!(state(&editor), *expected);
    }
    assert!(!can(&mut editor, "Undo"));
    for expected in &states[1..] {
        choose(&mut editor, &["Redo"]);
        assert_eq!(state(&editor), *expected);
    }
    assert!(!can(&mut editor, "Redo"));
}

#[test]
fn an_undo_is_a_gesture_leaves_size_and_curves_alone_and_a_new_change_ends_redo() {
    let mut editor = EditorHarness::new();
    editor.click("ERB");
    editor.drag(editor.rect_of("Resize").center(), vec2(-100.0, -100.0));
    editor.view().reference = curve();
    let view = editor.view().clone();
    choose(&mut editor, &["Undo"]);
    assert_eq!((editor.values(), &*editor.view()), (ParamValues::default(), &view));
    assert_eq!(*lock(&editor.host.calls), "(=)(=)");
    assert!(can(&mut editor, "Redo"));
    editor.click("Notes");
    assert!(!can(&mut editor, "Redo"));
}

#[test]
fn automation_makes_no_step_even_during_a_drag_and_is_not_undone() {
    let mut editor = EditorHarness::new();
    let (params, pos) =
        (editor.harness.state().params.clone(), editor.rect_of("Max window").center());
    let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
    editor.hover(pos);
    editor.harness.event(Event::PointerButton { pos, button, pressed: true, modifiers });
    for step in 1..=10_u8 {
        automate(&params.crossover, 300.0 * f32::from(step));
        editor.hover(pos + vec2(5.0 * f32::from(step), 0.0));
    }
    editor.harness.event(Event::PointerButton { pos, button, pressed: false, modifiers });
    editor.settle();
    assert_ne!(editor.value_of("Max window"), "200 ms");
    for step in 0..150 {
        automate(&params.resolution, 1 + step % 8);
        editor.harness.step();
    }
    let automated = editor.values();
    choose(&mut editor, &["Undo"]);
    assert_eq!(editor.value_of("Max window"), "200 ms");
    assert_eq!(
        ParamValues { max_window_ms: automated.max_window_ms, ..editor.values() },
        automated
    );
    assert!(!can(&mut editor, "Undo"));
}

#[test]
fn a_loaded_project_is_no_step_and_older_steps_do_not_reach_into_it() {
    let mut editor = EditorHarness::new();
    editor.click("ERB");
    editor.click("Spectrum");
    automate(&editor.harness.state().params.mode, ModeChoice::Hybrid);
    *editor.view() = ViewSettings { a4_hz: 415.0, ..ViewSettings::default() };
    editor.settle();
    let loaded = state(&editor);
    assert!(!can(&mut editor, "Undo"));
    editor.click("CQT");
    choose(&mut editor, &["Undo", "Undo", "Undo"]);
    assert_eq!(state(&editor), loaded);
}

#[test]
fn two_instances_keep_their_steps_apart() {
    let (mut first, mut second) = (EditorHarness::new(), EditorHarness::new());
    first.harness.get_by_label("ERB").click_accesskit();
    first.harness.step();
    assert!(!can(&mut second, "Undo"));
    assert_eq!(first.values().mode, ModeChoice::Erb);
    choose(&mut first, &["Undo"]);
    assert_eq!(first.values().mode, ModeChoice::Cqt);
}

#[test]
fn a_and_b_keep_their_own_settings_and_their_own_steps() {
    let mut editor = EditorHarness::new();
    editor.click("ERB");
    let a = state(&editor);
    choose(&mut editor, &["A/B"]);
    assert_eq!((&*side(&mut editor), &state(&editor)), ("B", &a));
    assert!(!can(&mut editor, "Undo"));
    editor.click("Hybrid");
    editor.click("Spectrum");
    let b = state(&editor);
    choose(&mut editor, &["A/B"]);
    assert_eq!((&*side(&mut editor), &state(&editor)), ("A", &a));
    choose(&mut editor, &["Undo"]);
    assert_eq!((editor.values().mode, editor.view().panes), (ModeChoice::Cqt, Panes::Both));
    let undone = state(&editor);
    choose(&mut editor, &["A/B"]);
    assert_eq!(state(&editor), b);

    choose(&mut editor, &["Copy to A", "A/B"]);
    assert_eq!((&*side(&mut editor), &state(&editor)), ("A", &b));
    choose(&mut editor, &["Undo"]);
    assert_eq!(state(&editor), undone);
}
