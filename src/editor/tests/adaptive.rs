//! The adaptive spectrogram, its control and its readout.

use std::f64::consts::TAU;

use super::harness::{EditorHarness, RATE_HZ, level_near, tones};
use crate::analysis::Detail;
use crate::editor::plot::CurveKind;
use crate::settings::ModeChoice;
use crate::testing::noise;

fn adaptive_editor() -> EditorHarness {
    let mut editor = EditorHarness::new();
    editor.click("Adaptive");
    editor.enter("Max window", "800");
    editor
}

#[test]
fn one_choice_sets_both_parameters_and_sharpen_automation_still_wins() {
    let mut editor = EditorHarness::new();
    for (name, detail, parameters) in [
        ("Adaptive", Detail::Adaptive, (true, false)),
        ("Sharpened", Detail::Sharpened, (true, true)),
        ("Fixed", Detail::Fixed, (false, false)),
    ] {
        editor.click(name);
        let values = editor.values();
        assert_eq!((values.detail(), (values.adaptive, values.sharpen)), (detail, parameters));
    }
    editor.click("Other modes");
    editor.click("STFT");
    editor.click("Adaptive");
    assert_eq!(
        (editor.values().mode, editor.values().detail()),
        (ModeChoice::Cqt, Detail::Adaptive)
    );
}

#[test]
fn the_cursor_tells_which_window_won_on_a_note_and_on_a_transient() {
    let mut editor = adaptive_editor();
    let mut sound = tones(&[55.0], -20.0, 3.0);
    // 10 ms at 200 Hz, in the middle of the screen.
    for (n, sample) in sound[95_760 - 1200..][..480].iter_mut().enumerate() {
        *sample += (TAU * 200.0 * n as f64 / RATE_HZ).sin() as f32;
    }
    editor.play(&sound);
    let on_note = editor.readout_at(editor.point(55.0, 0.2));
    assert!(on_note.contains("Window 800 ms (the max)"), "{on_note}");
    let on_hit = editor.readout_at(editor.point(200.0, 0.5));
    assert!(on_hit.contains("Window 44 ms (of up to 346 ms)"), "{on_hit}");
    assert_eq!(editor.text_with("Display lag ").unwrap(), "Display lag 22 ms");
}

#[test]
fn the_right_edge_shows_a_note_30_ms_after_it_starts() {
    let mut editor = adaptive_editor();
    editor.play(&vec![0.0; 96_000]);
    editor.play_tones(&[110.0], -12.0, 0.03);
    assert!(level_near(&editor.column(0.999), 110.0) > -20.0);
    assert!(level_near(&editor.column(0.97), 110.0) < -70.0);
}

#[test]
fn a_scrolled_spectrogram_has_no_stale_edge_left_in_it() {
    let mut editor = adaptive_editor();
    for block in noise(1, 140_000).chunks(1111) {
        editor.rig.play(&[block, block]);
        editor.harness.step();
    }
    assert!(editor.looks_as_if_coloured_in_one_go());
}

#[test]
fn the_average_of_noise_is_that_of_the_fixed_max_window() {
    let [adaptive, fixed] = ["Adaptive", "Fixed"].map(|detail| {
        let mut editor = adaptive_editor();
        editor.click(detail);
        editor.play(&noise(1, 480_000));
        let curves = editor.harness.state().scene.lead().curves.as_ref();
        CurveKind::Average.trace(curves, &editor.view()).unwrap().levels_db
    });
    // The mixed spectrogram reads noise about 2.5 dB higher in the bass.
    for (adaptive, fixed) in adaptive.chunks(48).zip(fixed.chunks(48)) {
        let error_db = (adaptive.iter().sum::<f32>() - fixed.iter().sum::<f32>()) / 48.0;
        assert!(error_db.abs() < 0.1, "{error_db} dB");
    }
}
