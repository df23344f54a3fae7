//! Averaging over time and over pitch.

use super::curves::{level_of, pink_noise};
use super::files::{equalised, shared};
use super::harness::{EditorHarness, RATE_HZ, tones};
use crate::analysis::Calibration;
use crate::editor::plot::CurveKind::{Average, Difference};
use crate::settings::Smoothing;
use crate::testing::{noise, sine};

fn choose(editor: &mut EditorHarness, control: &str, item: &str) {
    editor.click(control);
    editor.click(item);
}

#[test]
fn every_smoothing_keeps_the_level_of_noise_and_evens_it_out() {
    // Uniform noise has a power of 2/3 of a full-scale sine's, spread over 24 kHz. The equaliser
    // leaves that at 1 kHz and makes it pink.
    let pink = equalised(&noise(2, 240_000), RATE_HZ, |hz| -10.0 * (hz / 1000.0).log10());
    let true_db = 10.0 * (2.0_f32 / 3.0 * 231.6 / 24_000.0).log10();
    let mut editor = EditorHarness::new();
    editor.view().calibration = Calibration::Noise;
    for name in ["Other modes", "MR-FFT", "Settings", "Compare tab"] {
        editor.click(name);
    }
    editor.play(&pink);
    let mut last_worst_db = editor.worst_db(Average, [1000.0, 20_000.0], true_db);
    for name in ["1/12 octave", "1/6 octave", "1/3 octave"] {
        choose(&mut editor, "Smoothing", name);
        let worst_db = editor.worst_db(Average, [1000.0, 20_000.0], true_db);
        assert!(worst_db < last_worst_db, "{name}: {worst_db}");
        last_worst_db = worst_db;
    }
    assert!(last_worst_db < 0.3, "{last_worst_db}");

    // Over one whole period of exactly pink noise, chance plays no part.
    let mut editor = EditorHarness::new();
    editor.view().calibration = Calibration::Noise;
    let period = pink_noise(1 << 18);
    editor.play(&period);
    editor.reset();
    editor.play(&period);
    for smoothing in [Smoothing::TwelfthOctave, Smoothing::ThirdOctave, Smoothing::Erb] {
        editor.view().smoothing = smoothing;
        assert!(editor.worst_db(Average, [50.0, 20_000.0], -30.0) < 0.15, "{smoothing:?}");
    }
}

#[test]
fn smoothing_spreads_a_tone_over_its_width_and_loses_none_of_its_power() {
    let mut editor = EditorHarness::new();
    editor.view().calibration = Calibration::Noise;
    editor.play_tones(&[3520.0], -20.0, 2.0);
    // An ERB is 405 Hz wide there, or 0.166 octaves. The levels are per third of an octave.
    for (smoothing, octaves) in [
        (Smoothing::ThirdOctave, 1.0 / 3.0),
        (Smoothing::SixthOctave, 1.0 / 6.0),
        (Smoothing::Erb, 0.166_f32),
    ] {
        editor.view().smoothing = smoothing;
        let expected_db = -20.0 - 10.0 * (3.0 * octaves).log10();
        let db = level_of(&editor, Average, 3520.0).unwrap();
        assert!((db - expected_db).abs() < 0.3, "{smoothing:?}: {db}");
    }
}

#[test]
fn the_last_seconds_end_with_the_sound_and_can_be_changed_afterwards() {
    let mut editor = EditorHarness::new();
    editor.play_tones(&[7040.0], -10.0, 8.0);
    editor.play_tones(&[7040.0], -50.0, 2.0);
    editor.play(&[0.0; 96_000]);
    // The first 0.2 s are left out, since the tone was cut where the window opened.
    for (time, expected_db) in [("Last 1 s", -50.0), ("Last 3 s", -14.8), ("Since Reset", -11.05)] {
        editor.pick("Measure", time);
        let db = level_of(&editor, Average, 7040.0).unwrap();
        assert!((db - expected_db).abs() < 0.3, "{time}: {db}");
    }
}

#[test]
fn minutes_of_sound_stay_in_the_average_once_through_many_changes() {
    let rate_hz = 4000.0;
    let mut editor = EditorHarness::with(rate_hz, 1.0, EditorHarness::plain_view());
    editor.play(&sine(440.0, rate_hz, 20 * 4000));
    for step in 0..20 {
        editor.click(["ERB", "Hybrid", "CQT"][step % 3]);
        editor.enter("Max window", &(100 + 20 * step).to_string());
        editor.play(&sine(1200.0, rate_hz, 9 * 4000));
    }
    let curves = editor.harness.state().scene.lead().curves.as_ref().unwrap();
    let (layout, average) = (&curves.layout, curves.average.as_ref().unwrap());
    let mut shares = [0.0; 2];
    for (below, bins) in layout.bins.windows(3).enumerate() {
        let step_hz = (bins[2].frequency_hz - bins[0].frequency_hz) / 2.0;
        shares[usize::from(bins[1].frequency_hz > 800.0)] +=
            f64::from(average[below + 1]) * step_hz / layout.noise_bandwidths_hz[below + 1];
    }
    assert!((shares[0] - 0.1).abs() < 0.002 && (shares[1] - 0.9).abs() < 0.01, "{shares:?}");
}

#[test]
fn another_channel_is_another_sound_and_starts_from_what_is_on_screen() {
    let mut editor = EditorHarness::new();
    let (tone, silence) = (tones(&[7040.0], -10.0, 6.0), vec![0.0; 288_000]);
    editor.rig.play(&[&tone, &silence]);
    editor.pick("Channel", "Left");
    assert!((level_of(&editor, Average, 7040.0).unwrap() + 10.0).abs() < 0.1);
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn a_recorded_songs_average_still_matches_its_file_after_changes_of_mode_and_max_window() {
    let (path, channels, rate_hz) = shared("audio/mix_bass_vibe_ace.wav");
    let mut editor = EditorHarness::with(rate_hz, 1.0, EditorHarness::plain_view());
    editor.load(&path);
    editor.click("Difference");
    for (fifth, (mode, cap)) in
        [("CQT", "200"), ("ERB", "100"), ("Hybrid", "400"), ("CQT", "60"), ("ERB", "200")]
            .into_iter()
            .enumerate()
    {
        editor.click(mode);
        editor.enter("Max window", cap);
        let [left, right] = [0, 1].map(|at| channels[at].chunks(132_300).nth(fifth).unwrap());
        editor.rig.play(&[left, right]);
    }
    editor.play(&[0.0; 22_050]);
    let worst_db = editor.worst_db(Difference, [20.0, 16_000.0], 0.0);
    assert!(worst_db < 0.3, "{worst_db}");

    // The STFT shows the highest of several bins in its treble, but their mean is kept too.
    let mut editor = EditorHarness::with(rate_hz, 1.0, EditorHarness::plain_view());
    editor.click("Other modes");
    editor.click("STFT");
    editor.play_song(&channels, rate_hz);
    editor.load(&path);
    editor.click("Difference");
    editor.click("CQT");
    assert!(editor.worst_db(Difference, [20.0, 1000.0], 0.0) < 0.2);
    assert!(editor.worst_db(Difference, [1000.0, 16_000.0], 0.0) < 0.3);
}
