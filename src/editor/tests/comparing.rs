//! The mix against a reference: matched loudness and the Difference view.

use std::path::Path;

use super::curves::{drawn_level, pink_noise};
use super::files::{equalised, shared, write_wav};
use super::harness::{EditorHarness, RATE_HZ};
use crate::editor::plot::CurveKind::Difference;
use crate::settings::{Panes, ViewSettings};
use crate::testing::noise;

const MIX: &str = "audio/mix_bass_vibe_ace.wav";

fn against(path: &Path, rate_hz: f64) -> EditorHarness {
    let view = ViewSettings { panes: Panes::Spectrum, ..EditorHarness::plain_view() };
    let mut editor = EditorHarness::with(rate_hz, 1.0, view);
    editor.load(path);
    editor.click("Difference");
    editor
}

fn through(channels: &[Vec<f32>], rate_hz: f64, gain_db: impl Fn(f64) -> f64) -> Vec<Vec<f32>> {
    channels.iter().map(|samples| equalised(samples, rate_hz, &gain_db)).collect()
}

/// Plays the file 6 dB louder, and then with a shelf of 3 dB in the treble.
fn hold_the_figures(path: &Path, channels: &[Vec<f32>], rate_hz: f64) {
    let mut editor = against(path, rate_hz);
    editor.play_song(&through(channels, rate_hz, |_| 6.0), rate_hz);
    let worst_db = editor.worst_db(Difference, [20.0, 16_000.0], 0.0);
    assert!(worst_db < 0.2, "{path:?}: {worst_db}");

    editor.reset();
    let shelf_db = |hz: f64| 3.0 / (1.0 + (4000.0 / hz).powi(8));
    editor.play_song(&through(channels, rate_hz, shelf_db), rate_hz);
    // Matching takes the loudness that the shelf adds off the whole curve.
    let pane = editor.geometry().spectrum.unwrap();
    let [low_db, high_db] = [500.0, 10_000.0].map(|hz| editor.level_at(pane.point(hz, 0.2)));
    assert!((high_db - low_db - 3.0).abs() < 0.3, "{path:?}: {low_db} and {high_db}");
    editor.click("Match loudness");
    assert!(editor.worst_db(Difference, [20.0, 2000.0], 0.0) < 0.3);
    assert!(editor.worst_db(Difference, [7000.0, 16_000.0], 3.0) < 0.3);
    assert!((drawn_level(&editor, Difference, 10_000.0).unwrap() - 3.0).abs() < 0.3);
}

#[test]
fn the_same_noise_louder_reads_0_and_a_shelf_reads_its_height() {
    let folder = tempfile::tempdir().unwrap();
    let pink = pink_noise(1 << 18);
    hold_the_figures(&write_wav(&folder.path().join("a.wav"), &[&pink], RATE_HZ), &[pink], RATE_HZ);
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn the_same_recorded_music_louder_reads_0_and_a_shelf_reads_its_height() {
    let folder = tempfile::tempdir().unwrap();
    for name in [MIX, "stems/sodium/stabs.flac", "stems/sodium/hats.flac"] {
        let (path, channels, rate_hz) = shared(name);
        hold_the_figures(&path, &channels, rate_hz);
    }
    // One bar of drums is too short: the mix's average counts the time that its windows ring on.
    let (_, channels, rate_hz) = shared("audio/drums_breakbeat.wav");
    let looped = channels[0].repeat(8);
    let path = write_wav(&folder.path().join("drums.wav"), &[&looped], rate_hz);
    hold_the_figures(&path, &[looped], rate_hz);
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_music_matches_its_own_file_whatever_is_chosen_later() {
    let (path, channels, rate_hz) = shared(MIX);
    let louder = through(&channels, rate_hz, |_| 6.0);
    let cases: [(&[&str], &str, f32); 21] = [
        (&["Adaptive", "Channel", "Stereo"], "400", 0.2),
        (&["CQT"], "200", 0.2),
        (&["CQT"], "20", 0.2),
        (&["Noise"], "2000", 0.2),
        (&["ERB"], "60", 0.2),
        (&["Hybrid", "Centred"], "800", 0.2),
        (&["Other modes", "Split"], "200", 0.2),
        (&["Other modes", "STFT"], "20", 0.2),
        (&["Other modes", "STFT"], "200", 0.2),
        (&["Other modes", "Log STFT"], "200", 0.2),
        (&["Other modes", "MR-FFT"], "200", 0.2),
        (&["Channel", "Side"], "200", 0.2),
        (&["Channel", "Left"], "200", 0.2),
        (&["Channel", "Right"], "200", 0.2),
        (&["Window shape", "Blackman-Harris"], "200", 0.2),
        (&["Window shape", "Hamming"], "200", 0.2),
        // These filters are finer, or steeper, than the bands that a project stores.
        (&["Other modes", "STFT", "Noise"], "2000", 0.3),
        (&["Other modes", "MR-FFT"], "2000", 0.3),
        (&["Window shape", "FFB"], "1000", 0.3),
        // Here the treble is mostly leakage from the bass.
        (&["Window shape", "Rectangular"], "200", 1.2),
        // A mean spectrum does not tell how far sharpening narrows short notes.
        (&["Sharpened"], "200", 1.3),
    ];
    for (clicks, cap, bound_db) in cases {
        let mut editor = against(&path, rate_hz);
        editor.pick("Settings tab", "Advanced");
        clicks.iter().for_each(|name| editor.click(name));
        editor.enter("Max window", cap);
        editor.play_song(&louder, rate_hz);
        let worst_db = editor.worst_db(Difference, [20.0, 16_000.0], 0.0);
        assert!(worst_db < bound_db, "{clicks:?}, {cap} ms: {worst_db}");
    }
}

#[test]
fn each_channel_of_a_file_at_another_rate_is_compared_with_its_own() {
    let folder = tempfile::tempdir().unwrap();
    // The same tones at both rates, with another level in each of the four channels.
    let song = |rate_hz: f64| {
        let sine = crate::testing::sine(1000.0, rate_hz, 20 * rate_hz as usize);
        [0.5, -0.1].map(|gain| sine.iter().map(|x| gain * x).collect::<Vec<f32>>())
    };
    let [left, right] = song(22_050.0);
    let path = write_wav(&folder.path().join("a.wav"), &[&left, &right], 22_050.0);
    let mut editor = against(&path, RATE_HZ);
    editor.click("Match loudness");
    editor.click("Settings tab");
    for channel in ["Stereo", "Mid", "Side", "Left", "Right"] {
        editor.pick("Channel", channel);
        editor.reset();
        editor.play_song(&song(RATE_HZ), RATE_HZ);
        assert!(editor.worst_db(Difference, [950.0, 1050.0], 0.0) < 0.1, "{channel}");
    }
    // The file knows nothing above half its rate.
    assert_eq!(drawn_level(&editor, Difference, 12_000.0), None);
}

#[test]
fn matching_weighs_as_the_loudness_standard_does() {
    let folder = tempfile::tempdir().unwrap();
    let tone = |hz| super::harness::tones(&[hz], -20.0, 4.0);
    let mut editor =
        against(&write_wav(&folder.path().join("a.wav"), &[&tone(997.0)], RATE_HZ), RATE_HZ);
    editor.play_song(&[tone(10_000.0)], RATE_HZ);
    // The weighting has +4.04 dB at 10 kHz and +0.69 dB at 997 Hz, and the windows' tails add time.
    let gain = editor.harness.state().scene.lead().curves.as_ref().unwrap().references()[0].gain;
    assert!((10.0 * gain.log10() - 3.35).abs() < 0.3, "{gain}");
}

#[test]
fn noise_of_a_slope_lies_on_that_target_and_a_curve_switch_leaves_the_difference() {
    let pink = pink_noise(1 << 18);
    let steeper = equalised(&pink, RATE_HZ, |hz| -1.49 * (hz.max(10.0) / 1000.0).log2());
    for (target, samples) in [("Pink", pink), ("−4.5 dB/oct", steeper)] {
        let mut editor = EditorHarness::new();
        for name in ["Compare", target, "Difference"] {
            editor.click(name);
        }
        editor.play_song(&[samples], RATE_HZ);
        assert!(editor.worst_db(Difference, [50.0, 20_000.0], 0.0) < 0.3, "{target}");
        editor.click("Average");
        assert!(!editor.view().shows_comparison() && editor.view().show_average);
    }
}

#[test]
fn a_captured_curve_is_matched_and_compared_in_another_mode() {
    let mut editor = EditorHarness::new();
    let white = noise(5, 240_000);
    editor.play_song(std::slice::from_ref(&white), RATE_HZ);
    for name in ["Compare", "Capture", "ERB", "Measure", "Reset", "Difference"] {
        editor.click(name);
    }
    editor.play_song(&[white.iter().map(|x| x / 4.0).collect()], RATE_HZ);
    assert!(editor.worst_db(Difference, [300.0, 18_000.0], 0.0) < 0.3);
}
