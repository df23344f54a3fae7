//! What the spectrogram and the messages over it show.

use egui::{Color32, ColorImage};

use super::harness::{RATE_HZ, Stage, cents, level_near, loudest, tones};
use crate::audio::Meter;
use crate::draw::{ColorMap, theme};
use crate::editor::widgets::notices;
use crate::live::Status;
use crate::settings::ViewSettings;
use crate::testing::{recording, sine};

/// The columns of the spectrogram in which the pixel at `hz` passes `test`, as fractions across.
fn places(stage: &Stage, image: &ColorImage, hz: f64, test: impl Fn(Color32) -> bool) -> Vec<f32> {
    let (rect, y) = (stage.geometry().spectrogram.unwrap().rect, stage.point(hz, 0.0).y as usize);
    let found = (rect.left() as usize..rect.right() as usize).filter(|&x| test(image[(x, y)]));
    found.map(|x| (x as f32 + 0.5 - rect.left()) / rect.width()).collect()
}

#[test]
fn a_sound_scrolls_left_with_audio_time_and_the_readout_gives_its_age() {
    let mut stage = Stage::new();
    // Long enough for the texture's ring to go round.
    stage.play(&vec![0.0; 150_000]);
    stage.play_tones(&[8000.0], -6.0, 0.2);
    for _ in 0..10 {
        stage.play(&[0.0; 4800]);
    }
    let lit = places(&stage, &stage.screenshot(), 8000.0, |color| color.r() > 240);
    assert!((lit[0] - 0.4).abs() < 0.005 && (lit[lit.len() - 1] - 0.5).abs() < 0.005, "{lit:?}");
    assert!(stage.readout_at(stage.point(8000.0, 0.45)).contains("−1.10 s"));
}

#[test]
fn scrolling_uploads_only_the_new_columns() {
    let mut stage = Stage::new();
    stage.play_tones(&[440.0], -12.0, 2.5);
    stage.take_uploaded_pixels();
    for block in tones(&[440.0], -12.0, 0.5).chunks(800) {
        stage.rig.play(&[block, block]);
        stage.harness.step();
    }
    let size = stage.geometry().spectrogram.unwrap().rect.size();
    let share = stage.take_uploaded_pixels() as f32 / (size.x * size.y);
    // A quarter of the history is new. A frame may redo the slice at the edge.
    assert!((0.2..0.3).contains(&share), "{share} of the picture");
}

#[test]
fn a_scrolled_picture_equals_one_coloured_in_one_go() {
    for history_s in [1.0, 2.7] {
        let mut stage =
            Stage::with(44_100.0, 1.0, ViewSettings { history_s, ..Stage::plain_view() });
        for block in crate::testing::noise(1, 140_000).chunks(1111) {
            stage.rig.play(&[block, block]);
            stage.harness.step();
        }
        assert!(stage.looks_as_if_coloured_in_one_go(), "{history_s} s");
    }
}

#[test]
fn the_frozen_past_is_analysed_again_with_a_longer_cap() {
    let mut stage = Stage::new();
    stage.enter("Window cap", "40");
    stage.play_tones(&[55.0, 65.4], -12.0, 3.0);
    stage.click("Freeze");
    stage.play_tones(&[3000.0], -12.0, 1.0);
    let dips_db = |stage: &Stage| -> Vec<f32> {
        let columns = stage.columns(&[0.3, 0.6, 0.98]);
        assert!(columns.iter().all(|column| level_near(column, 3000.0) < -70.0));
        columns.iter().map(|column| level_near(column, 65.4) - level_near(column, 60.0)).collect()
    };
    assert!(dips_db(&stage).iter().all(|&dip| dip < 6.0));
    stage.enter("Window cap", "600");
    assert!(dips_db(&stage).iter().all(|&dip| dip > 20.0), "{:?}", dips_db(&stage));
    // The curves are rebuilt too.
    let spectrum = stage.geometry().spectrum.unwrap();
    assert!(
        stage.level_at(spectrum.point(65.4, 0.5))
            > stage.level_at(spectrum.point(60.0, 0.5)) + 20.0
    );
}

#[test]
fn another_channel_redraws_the_past() {
    let mut stage = Stage::new();
    stage.rig.play(&[&tones(&[440.0], -12.0, 2.0), &tones(&[880.0], -12.0, 2.0)]);
    for (name, hz) in [("Left", 440.0), ("Right", 880.0)] {
        stage.pick("Channel", name);
        assert!(cents(loudest(&stage.column(0.5)).hz, hz).abs() < 15.0);
    }
}

#[test]
fn before_the_worker_answers_a_change_the_old_picture_stays() {
    let mut stage = Stage::new();
    stage.play_tones(&[440.0], -12.0, 2.0);
    let before = stage.column(0.5);
    egui_kittest::kittest::Queryable::get_by_label(&stage.harness, "ERB").click();
    stage.harness.run_steps(5);
    assert_eq!(level_near(&stage.column(0.5), 440.0), level_near(&before, 440.0));
}

#[test]
fn colours_and_ranges_change_the_past_at_once() {
    let mut stage = Stage::new();
    stage.play_tones(&[4000.0], -30.0, 2.0);
    let level_db = level_near(&stage.column(0.5), 4000.0);
    // The worker gets no turn from here on.
    *stage.view() = ViewSettings {
        color_map: ColorMap::Viridis,
        floor_db: -120.0,
        ceiling_db: -6.0,
        tilt_db_per_octave: 6.0,
        history_s: 3.0,
        ..Stage::plain_view()
    };
    stage.harness.step();
    let [before, during] = stage.columns(&[0.3, 0.4]).try_into().unwrap();
    assert!((level_near(&during, 4000.0) - (level_db + 12.0)).abs() < 0.5);
    assert_eq!(level_near(&before, 4000.0), -120.0);
}

#[test]
fn sharpen_thins_a_tone_and_keeps_its_level() {
    let mut stage = Stage::new();
    stage.play_tones(&[110.0], -12.0, 2.0);
    let thickness =
        |stage: &Stage| stage.column(0.6).iter().filter(|sample| sample.db > -32.0).count();
    let plain = thickness(&stage);
    stage.click("Sharpened");
    assert!(thickness(&stage) * 5 < plain, "{} and {plain} pixels", thickness(&stage));
    assert!((level_near(&stage.column(0.6), 110.0) + 12.0).abs() < 0.5);
}

#[test]
fn harmonic_guides_rise_from_the_pointer() {
    let mut stage = Stage::new();
    stage.click("Settings");
    stage.click("Harmonics");
    stage.hover(stage.point(150.0, 0.2));
    let image = stage.screenshot();
    let is_marked = |hz: f64| {
        let at = stage.point(hz, 0.9);
        (-1..=1).any(|step| image[(at.x as usize, (at.y as isize + step) as usize)].g() > 40)
    };
    assert_eq!(
        [300.0, 375.0, 450.0, 525.0, 600.0].map(is_marked),
        [true, false, true, false, true]
    );
}

#[test]
fn the_hosts_tempo_draws_beats_and_stronger_bars() {
    let mut stage = Stage::new();
    let meter = Meter { tempo_bpm: 120.0, position_quarters: 0.0, beats_per_bar: 4, beat_unit: 4 };
    stage.rig.transport.meter = Some(meter);
    stage.play(&vec![0.0; 108_000]);
    let image = stage.screenshot();
    let lines = |least: u8| -> Vec<f32> {
        let places = places(&stage, &image, 3000.0, |color| color.g() > least);
        places.iter().map(|place| ((0.25 + 2.0 * place) * 50.0).round() / 50.0).collect()
    };
    assert_eq!((lines(10), lines(40)), (vec![0.5, 1.0, 1.5, 2.0], vec![2.0]));
}

#[test]
fn dropped_audio_is_marked_and_the_picture_goes_on() {
    let mut stage = Stage::new();
    stage.play_tones(&[440.0], -12.0, 1.0);
    stage.rig.lose(24_000);
    stage.play_tones(&[880.0], -12.0, 1.0);
    let marked = places(&stage, &stage.screenshot(), 3000.0, |color| color == theme::WARNING);
    assert!(!marked.is_empty() && marked.iter().all(|place| (place - 0.5).abs() < 0.005));
    assert!(cents(loudest(&stage.column(0.9)).hz, 880.0).abs() < 15.0);
}

#[test]
fn the_window_says_what_is_wrong() {
    let mut stage = Stage::new();
    assert!(stage.text_with("Waiting for audio").is_some());
    stage.play(&sine(440.0, RATE_HZ, 4800));
    assert!(stage.text_with("Waiting for audio").is_none());
    stage.rig.fail("the planner ran aground");
    stage.settle();
    assert!(stage.text_with("The analysis stopped: the planner ran aground").is_some());

    let behind = notices::about(&Status { is_behind: true, ..Status::default() }, false, true);
    assert!(behind[0].text.contains("falling behind"));
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_contrabass_is_drawn_and_labelled_at_its_note() {
    let (samples, rate_hz) = recording("contrabass_A2");
    let mut stage =
        Stage::with(rate_hz, 1.0, ViewSettings { high_hz: 160.0, ..ViewSettings::default() });
    for block in samples[..2 * rate_hz as usize].chunks(4410) {
        stage.play(block);
    }
    assert!(cents(loudest(&stage.column(0.95)).hz, 110.0).abs() < 30.0);
    assert!(stage.text_with("¢").unwrap().starts_with("A2 "));
}
