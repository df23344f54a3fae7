//! What the spectrogram and the messages over it show.

use egui::{Color32, ColorImage};

use super::harness::{EditorHarness, RATE_HZ, cents, level_near, loudest, tones};
use crate::audio::MusicalTime;
use crate::draw::theme;
use crate::editor::widgets::notices;
use crate::live::Status;
use crate::settings::{ColorMap, ViewSettings};
use crate::testing::{recording, sine};

/// The columns of the spectrogram in which the pixel at `hz` passes `test`, as fractions across.
fn places(
    editor: &EditorHarness,
    image: &ColorImage,
    hz: f64,
    test: impl Fn(Color32) -> bool,
) -> Vec<f32> {
    let (rect, y) = (editor.geometry().spectrogram.unwrap().rect, editor.point(hz, 0.0).y as usize);
    let found = (rect.left() as usize..rect.right() as usize).filter(|&x| test(image[(x, y)]));
    found.map(|x| (x as f32 + 0.5 - rect.left()) / rect.width()).collect()
}

#[test]
fn a_sound_scrolls_left_with_audio_time_and_the_readout_gives_its_age() {
    let mut editor = EditorHarness::new();
    // Long enough for the texture's ring to go round.
    editor.play(&vec![0.0; 150_000]);
    editor.play_tones(&[8000.0], -6.0, 0.2);
    for _ in 0..10 {
        editor.play(&[0.0; 4800]);
    }
    let lit = places(&editor, &editor.screenshot(), 8000.0, |color| color.r() > 240);
    assert!((lit[0] - 0.4).abs() < 0.005 && (lit[lit.len() - 1] - 0.5).abs() < 0.005, "{lit:?}");
    assert!(editor.readout_at(editor.point(8000.0, 0.45)).contains("−1.10 s"));
}

#[test]
fn scrolling_uploads_only_the_new_columns() {
    let mut editor = EditorHarness::new();
    editor.play_tones(&[440.0], -12.0, 2.5);
    editor.take_uploaded_pixels();
    for block in tones(&[440.0], -12.0, 0.5).chunks(800) {
        editor.rig.play(&[block, block]);
        editor.harness.step();
    }
    let size = editor.geometry().spectrogram.unwrap().rect.size();
    let share = editor.take_uploaded_pixels() as f32 / (size.x * size.y);
    // A quarter of the history is new. A frame may redo the slice at the edge.
    assert!((0.2..0.3).contains(&share), "{share} of the picture");
}

#[test]
fn a_scrolled_spectrogram_equals_one_coloured_in_one_go() {
    for history_s in [1.0, 2.7] {
        let mut editor = EditorHarness::with(
            44_100.0,
            1.0,
            ViewSettings { history_s, ..EditorHarness::plain_view() },
        );
        for block in crate::testing::noise(1, 140_000).chunks(1111) {
            editor.rig.play(&[block, block]);
            editor.harness.step();
        }
        assert!(editor.looks_as_if_coloured_in_one_go(), "{history_s} s");
    }
}

#[test]
fn the_frozen_past_is_analysed_again_with_a_longer_max_window() {
    let mut editor = EditorHarness::new();
    editor.enter("Max window", "40");
    editor.play_tones(&[55.0, 65.4], -12.0, 3.0);
    editor.click("Freeze");
    editor.play_tones(&[3000.0], -12.0, 1.0);
    let dips_db = |editor: &EditorHarness| -> Vec<f32> {
        let columns = editor.columns(&[0.3, 0.6, 0.98]);
        assert!(columns.iter().all(|column| level_near(column, 3000.0) < -70.0));
        columns.iter().map(|column| level_near(column, 65.4) - level_near(column, 60.0)).collect()
    };
    assert!(dips_db(&editor).iter().all(|&dip| dip < 6.0));
    editor.enter("Max window", "600");
    assert!(dips_db(&editor).iter().all(|&dip| dip > 20.0), "{:?}", dips_db(&editor));
    // The curves are rebuilt too.
    let spectrum = editor.geometry().spectrum.unwrap();
    assert!(
        editor.level_at(spectrum.point(65.4, 0.5))
            > editor.level_at(spectrum.point(60.0, 0.5)) + 20.0
    );
}

#[test]
fn another_channel_redraws_the_past() {
    let mut editor = EditorHarness::new();
    editor.rig.play(&[&tones(&[440.0], -12.0, 2.0), &tones(&[880.0], -12.0, 2.0)]);
    for (name, hz) in [("Left", 440.0), ("Right", 880.0)] {
        editor.pick("Channel", name);
        assert!(cents(loudest(&editor.column(0.5)).hz, hz).abs() < 15.0);
    }
}

#[test]
fn before_the_worker_answers_a_change_the_old_spectrogram_stays() {
    let mut editor = EditorHarness::new();
    editor.play_tones(&[440.0], -12.0, 2.0);
    let before = editor.column(0.5);
    egui_kittest::kittest::Queryable::get_by_label(&editor.harness, "ERB").click();
    editor.harness.run_steps(5);
    assert_eq!(level_near(&editor.column(0.5), 440.0), level_near(&before, 440.0));
}

#[test]
fn colours_and_ranges_change_the_past_at_once() {
    let mut editor = EditorHarness::new();
    editor.play_tones(&[4000.0], -30.0, 2.0);
    let level_db = level_near(&editor.column(0.5), 4000.0);
    // The worker gets no turn from here on.
    *editor.view() = ViewSettings {
        color_map: ColorMap::Viridis,
        floor_db: -120.0,
        ceiling_db: -6.0,
        tilt_db_per_octave: 6.0,
        history_s: 3.0,
        ..EditorHarness::plain_view()
    };
    editor.harness.step();
    let [before, during] = editor.columns(&[0.3, 0.4]).try_into().unwrap();
    assert!((level_near(&during, 4000.0) - (level_db + 12.0)).abs() < 0.5);
    assert_eq!(level_near(&before, 4000.0), -120.0);
}

#[test]
fn sharpen_thins_a_tone_and_keeps_its_level() {
    let mut editor = EditorHarness::new();
    editor.play_tones(&[110.0], -12.0, 2.0);
    let thickness = |editor: &EditorHarness| {
        editor.column(0.6).iter().filter(|sample| sample.db > -32.0).count()
    };
    let plain = thickness(&editor);
    editor.click("Sharpened");
    assert!(thickness(&editor) * 5 < plain, "{} and {plain} pixels", thickness(&editor));
    assert!((level_near(&editor.column(0.6), 110.0) + 12.0).abs() < 0.5);
}

#[test]
fn harmonic_guides_rise_from_the_pointer() {
    let mut editor = EditorHarness::new();
    editor.click("Settings");
    editor.click("Harmonics");
    editor.hover(editor.point(150.0, 0.2));
    let image = editor.screenshot();
    let is_marked = |hz: f64| {
        let at = editor.point(hz, 0.9);
        (-1..=1).any(|step| image[(at.x as usize, (at.y as isize + step) as usize)].g() > 40)
    };
    assert_eq!(
        [300.0, 375.0, 450.0, 525.0, 600.0].map(is_marked),
        [true, false, true, false, true]
    );
}

#[test]
fn the_hosts_tempo_draws_beats_and_stronger_bars() {
    let mut editor = EditorHarness::new();
    let musical_time = MusicalTime {
        tempo_bpm: 120.0,
        position_quarters: 0.0,
        beats_per_bar: 4,
        beat_unit: 4,
        bar: Some(0),
    };
    editor.rig.transport.musical_time = Some(musical_time);
    editor.play(&vec![0.0; 108_000]);
    let image = editor.screenshot();
    let lines = |min: u8| -> Vec<f32> {
        let places = places(&editor, &image, 3000.0, |color| color.g() > min);
        places.iter().map(|place| ((0.25 + 2.0 * place) * 50.0).round() / 50.0).collect()
    };
    assert_eq!((lines(10), lines(40)), (vec![0.5, 1.0, 1.5, 2.0], vec![2.0]));
}

#[test]
fn dropped_audio_is_marked_and_the_spectrogram_goes_on() {
    let mut editor = EditorHarness::new();
    editor.play_tones(&[440.0], -12.0, 1.0);
    editor.rig.lose(24_000);
    editor.play_tones(&[880.0], -12.0, 1.0);
    let marked = places(&editor, &editor.screenshot(), 3000.0, |color| color == theme::WARNING);
    assert!(!marked.is_empty() && marked.iter().all(|place| (place - 0.5).abs() < 0.005));
    assert!(cents(loudest(&editor.column(0.9)).hz, 880.0).abs() < 15.0);
}

#[test]
fn the_window_says_what_is_wrong() {
    let mut editor = EditorHarness::new();
    assert!(editor.text_with("Waiting for audio").is_some());
    editor.play(&sine(440.0, RATE_HZ, 4800));
    assert!(editor.text_with("Waiting for audio").is_none());
    editor.rig.fail("the planner ran aground");
    editor.settle();
    assert!(editor.text_with("The analysis stopped: the planner ran aground").is_some());

    let behind = notices::about(
        &Status { is_behind: true, ..Status::default() },
        false,
        &editor.harness.state().scene,
    );
    assert!(behind[0].text.contains("falling behind"));
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_contrabass_is_drawn_and_labelled_at_its_note() {
    let (samples, rate_hz) = recording("contrabass_A2");
    let mut editor = EditorHarness::with(
        rate_hz,
        1.0,
        ViewSettings { high_hz: 160.0, ..ViewSettings::default() },
    );
    for block in samples[..2 * rate_hz as usize].chunks(4410) {
        editor.play(block);
    }
    assert!(cents(loudest(&editor.column(0.95)).hz, 110.0).abs() < 30.0);
    assert!(editor.text_with("A2 ").unwrap().starts_with("A2 "));
}
