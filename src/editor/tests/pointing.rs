//! What the pointer picks and names, and the labels of the average.

use std::f64::consts::TAU;

use egui::PointerButton;

use super::curves::{level_of, pink_noise};
use super::files::shared;
use super::harness::{EditorHarness, RATE_HZ, cents, tones};
use super::pairs::{Bell, beside, play, scaled};
use crate::editor::plot::CurveKind;
use crate::settings::{Panes, ParamValues, Smoothing, ViewSettings};
use crate::testing::noise;

fn as_new(rate_hz: f64) -> EditorHarness {
    EditorHarness::starting_at(ParamValues::factory(), rate_hz, 1.0, ViewSettings::default())
}

fn on_curve(editor: &EditorHarness, hz: f64, db: f32) -> egui::Pos2 {
    editor.geometry().spectrum.unwrap().point(hz, editor.shown().level_range().fraction(db))
}

fn numbers(text: &str) -> Vec<f64> {
    text.split_whitespace().filter_map(|word| word.replace('−', "-").parse().ok()).collect()
}

#[test]
fn the_pointer_names_the_curve_that_it_is_nearest_to() {
    let mut editor = EditorHarness::new();
    editor.click("Peak hold");
    editor.play_tones(&[440.0], -12.0, 1.0);
    editor.play_tones(&[440.0], -50.0, 9.0);
    // A tenth of the time at −12 dB.
    for (name, db) in [("Peak hold", -12.0), ("Average", -22.0), ("Live", -50.0)] {
        let at = on_curve(&editor, 440.0, db + 2.0);
        let readout = editor.snapped_readout_at(at);
        assert!(readout.contains(&format!("\n{name} ")), "{readout}");
        assert!((editor.level_at(at) - db).abs() < 0.7, "{name}");
    }
}

#[test]
fn the_pointer_goes_to_a_peak_nearby_but_not_to_one_far_off_nor_with_shift() {
    let mut editor = EditorHarness::new();
    editor.play_tones(&[1234.0], -12.0, 2.5);
    for peak in [editor.point(1234.0, 0.5), on_curve(&editor, 1234.0, -12.0)] {
        let [near, far] = [4.0, 14.0].map(|points| peak + egui::vec2(0.0, points));
        let readout = editor.snapped_readout_at(near);
        assert!(cents(numbers(&readout)[0], 1234.0).abs() < 3.0, "{readout}");
        // Between two bins it reads up to 1.4 dB low.
        assert!(numbers(&readout).iter().any(|db| (-13.5..-11.9).contains(db)), "{readout}");
        for readout in [editor.snapped_readout_at(far), editor.readout_at(near)] {
            assert!(cents(numbers(&readout)[0], 1234.0) < -80.0, "{readout}");
        }
    }
}

#[test]
fn pointing_at_a_frozen_bass_line_names_each_note_and_its_overtones_as_such() {
    const NOTES: [(u8, &str); 16] = [
        (0, "E1"),
        (1, "F1"),
        (3, "G1"),
        (5, "A1"),
        (7, "B1"),
        (8, "C2"),
        (10, "D2"),
        (12, "E2"),
        (11, "D#2"),
        (9, "C#2"),
        (7, "B1"),
        (6, "A#1"),
        (4, "G#1"),
        (3, "G1"),
        (2, "F#1"),
        (0, "E1"),
    ];
    // Each is out of tune by cents of its own.
    let detuning = |index: usize| 13.0 * (index % 3) as f64 - 13.0;
    let hz = |index: usize| {
        41.2034 * (f64::from(NOTES[index].0) / 12.0 + detuning(index) / 1200.0).exp2()
    };
    let (mut line, mut turns) = (vec![0.0; 38_400], 0.0);
    for index in (0..16).flat_map(|index| [index; 19_200]) {
        turns += hz(index) / RATE_HZ;
        line.push(
            (1..=12).map(|n| 0.2 * (TAU * turns * f64::from(n)).sin() / f64::from(n)).sum::<f64>()
                as f32,
        );
    }
    line.resize(384_000, 0.0);
    for preset in ["Default", "Bass notes"] {
        let mut editor = as_new(RATE_HZ);
        editor.pick("Presets", preset);
        editor.play(&line);
        editor.click("Freeze");
        let mut exact = 0;
        for (index, (_, name)) in NOTES.into_iter().enumerate() {
            let across = (1.0 + 0.4 * index as f32) / 8.0;
            let readout = editor.snapped_readout_at(editor.point(1.02 * hz(index), across));
            let note = readout.lines().nth(1).unwrap();
            assert_eq!(note.split(' ').next(), Some(name), "{preset}: {readout}");
            if let [shown] = numbers(note)[..] {
                assert!((shown - detuning(index)).abs() <= 5.0, "{note} at {index}");
                exact += 1;
            }
            let readout = editor.snapped_readout_at(editor.point(3.0 * hz(index), across));
            assert_eq!(readout.lines().nth(1).unwrap(), format!("Harmonic 3 of {name}"));
        }
        assert!(exact >= 12, "{exact}");
    }
}

#[test]
fn sibilance_gets_no_note() {
    let mut editor = as_new(RATE_HZ);
    editor.play(&Bell::new(7000.0, 18.0, 2.0).filter(&scaled(&noise(1, 400_000), 0.05)));
    editor.click("Freeze");
    let readout = editor.snapped_readout_at(editor.point(7000.0, 0.5));
    assert!(readout.lines().nth(1).unwrap().ends_with(" dB"), "{readout}");
    let label = editor.text_with("  Q ").unwrap();
    assert!(label.lines().next().unwrap().ends_with(" Hz"), "{label}");
}

#[test]
fn a_resonance_gets_its_frequency_note_height_and_q_and_plain_noise_gets_no_label() {
    let pink = scaled(&pink_noise(1_440_000), 0.3);
    for panes in [Panes::Both, Panes::Spectrum] {
        let mut editor = as_new(RATE_HZ);
        editor.view().panes = panes;
        editor.play(&pink[..480_000]);
        assert_eq!(editor.text_with(" Hz  "), None);
        editor.reset();
        editor.play(&Bell::new(311.0, 9.0, 5.0).filter(&pink));
        let label = editor.text_with(" Hz  D#4\n").unwrap();
        let [hz, height_db, q] = numbers(&label)[..] else { panic!("{label}") };
        assert!((hz / 311.0 - 1.0).abs() < 0.02 && (height_db - 9.0).abs() < 1.5, "{label}");
        assert!((q / 5.0 - 1.0).abs() < 1.0 / 3.0, "{label}");
    }
}

#[test]
fn a_click_pins_a_label_which_then_says_what_an_equaliser_has_left() {
    let (mut editor, pink) = (as_new(RATE_HZ), scaled(&pink_noise(480_000), 0.3));
    editor.pick("Measure", "Last 10 s");
    editor.play(&Bell::new(2000.0, 9.0, 6.0).filter(&pink));
    let click_label = |editor: &mut EditorHarness| {
        let label = editor.text_with(" Hz  B6\n").unwrap();
        editor.click_at(editor.rect_of(&label).center(), PointerButton::Primary, 1);
    };
    let view = editor.view().clone();
    let average_db = level_of(&editor, CurveKind::Average, 2000.0);
    click_label(&mut editor);
    assert_eq!(level_of(&editor, CurveKind::Average, 2000.0), average_db);
    assert_eq!(*editor.view(), view);

    editor.play(&pink);
    let label = editor.text_with("No peak\nwas").unwrap();
    assert!((numbers(&label)[1] - 9.0).abs() < 1.5, "{label}");
    click_label(&mut editor);
    assert_eq!(editor.text_with(" Hz  B6"), None);
}

#[test]
fn a_kick_that_rings_like_a_note_gets_its_pitch_and_not_its_overtone() {
    let hit = (0..24_000).map(|frame| {
        let time_s = f64::from(frame) / RATE_HZ;
        let sine = |hz: f64| (TAU * hz * time_s).sin();
        (0.5 * sine(44.0) * (-time_s).exp() + 0.1 * sine(132.0) * (-20.0 * time_s).exp()) as f32
    });
    let mut editor = as_new(RATE_HZ);
    editor.play(&Vec::from_iter(hit).repeat(16));
    let label = editor.text_with(" Hz  F1\n").unwrap();
    assert!((numbers(&label)[0] / 44.0 - 1.0).abs() < 0.02, "{label}");
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_kicks_get_their_pitch() {
    for name in ["stems/sodium/kick.flac", "stems/drums/kick.flac"] {
        let (_, channels, rate_hz) = shared(name);
        let samples = &channels[0][..channels[0].len().min((12.0 * rate_hz) as usize)];
        // The strongest hertz of the power spectrum, summed over pieces of 0.25 s.
        let power = |hz: &u32| -> f64 {
            let piece = |piece: &[f32]| {
                let part = |wave: fn(f64) -> f64| -> f64 {
                    let turn = |at: usize| TAU * f64::from(*hz) * at as f64 / rate_hz;
                    piece
                        .iter()
                        .enumerate()
                        .step_by(16)
                        .map(|(at, &x)| f64::from(x) * wave(turn(at)))
                        .sum()
                };
                part(f64::sin).powi(2) + part(f64::cos).powi(2)
            };
            samples.chunks((0.25 * rate_hz) as usize).map(piece).sum()
        };
        let true_hz = (30..120).max_by(|a, b| power(a).total_cmp(&power(b))).unwrap();
        let mut editor = as_new(rate_hz);
        editor.play(samples);
        let label = editor.text_with(" Hz  ").unwrap();
        assert!(
            cents(numbers(&label)[0], true_hz.into()).abs() < 100.0,
            "{label}, not {true_hz} Hz"
        );
    }
}

#[test]
fn smoothing_is_one_rule_for_tracks_and_the_reference() {
    let mut editor = beside(&["Bass"], RATE_HZ);
    editor.pick("Tracks", "Link Bass");
    let [own, bass] = [880.0, 220.0].map(|hz| tones(&[hz], -12.0, 2.5));
    play(&mut editor, &[&own, &bass]);
    editor.pick("Compare tab", "Capture");
    editor.click("Live");
    editor.click("Average");
    let mut levels_db = |smoothing| {
        editor.view().smoothing = smoothing;
        let reference_db = editor.level_at(on_curve(&editor, 880.0, -12.0));
        editor.click("Average");
        editor.click("Reference");
        let track_db = editor.level_at(on_curve(&editor, 880.0, -12.0));
        editor.click("Average");
        editor.click("Reference");
        assert!((reference_db - track_db).abs() < 0.15, "{reference_db} and {track_db}");
        track_db
    };
    let [off_db, auto_db, sixth_db] =
        [Smoothing::Off, Smoothing::Auto, Smoothing::SixthOctave].map(&mut levels_db);
    assert!((off_db + 12.0).abs() < 0.3 && auto_db == sixth_db && sixth_db < -17.0);
}
