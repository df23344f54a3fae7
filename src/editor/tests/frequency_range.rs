//! How far the pitch axis reaches.

use egui::{Event, Modifiers, MouseWheelSource, MouseWheelUnit, TouchPhase, vec2};

use super::curves::level_of;
use super::harness::{EditorHarness, level_near};
use crate::editor::plot::CurveKind;
use crate::settings::ViewSettings;
use crate::testing::sine;

#[test]
fn zooming_out_shows_from_5_hz_to_half_the_rate() {
    let mut editor = EditorHarness::with(
        96e3,
        1.0,
        ViewSettings { history_s: 4.0, ..EditorHarness::plain_view() },
    );
    editor.enter("Max window", "2000");
    let [low, high] = [6.875, 42_240.0].map(|hz| sine(hz, 96e3, 960_000));
    editor.play(&low.iter().zip(high).map(|(low, high)| (low + high) / 4.0).collect::<Vec<_>>());
    editor.hover(editor.point(440.0, 0.5));
    editor.harness.event(Event::MouseWheel {
        unit: MouseWheelUnit::Point,
        delta: vec2(0.0, -400.0),
        modifiers: Modifiers::NONE,
        phase: TouchPhase::Move,
        source: MouseWheelSource::Unknown,
    });
    editor.harness.run_steps(60);
    editor.harness.remove_cursor();
    editor.settle();

    let range = editor.view().frequency_range();
    assert!((range.low_hz - 5.0).abs() < 1e-6 && (range.high_hz - 48e3).abs() < 1e-3, "{range:?}");
    let column = editor.column(0.8);
    assert!(level_near(&column, 42_240.0) > -14.0 && level_near(&column, 6.875) > -18.0);
    // The earlier analysis never heard this pitch, so it does not pull the average down.
    assert!((level_of(&editor, CurveKind::Average, 6.875).unwrap() + 12.04).abs() < 0.2);
}
