//! What a change did: masking in dB, the Before pass, captures, and a range of references.

use std::f32::consts::TAU;

use egui::Key;

use super::curves::level_of;
use super::files::shared;
use super::harness::{EditorHarness, RATE_HZ, tones};
use super::pairs::{Bell, beside, gain_at, hue_at, number_before, play, scaled};
use super::tracks::{is_outlined, show_masking};
use crate::audio::Cycle;
use crate::editor::plot::CurveKind;
use crate::settings::{ViewSettings, limits};
use crate::testing::noise;

const BEAT_FRAMES: usize = 24_000;

/// Our own track is the kick, with Masking on it, over a loop of this length.
fn kick_under_bass(frames: usize) -> EditorHarness {
    let (mut editor, loop_s) = (beside(&["Bass"], RATE_HZ), [0.0, frames as f64 / RATE_HZ]);
    editor.rig.transport.cycle = Some(Cycle { stated: loop_s, estimate_s: loop_s });
    editor.pick("Tracks", "Link Bass");
    show_masking(&mut editor, "This track");
    editor
}

/// Two bars of each.
fn kick_and_bass() -> [Vec<f32>; 2] {
    let kick = |at: usize| {
        let age_s = (at % BEAT_FRAMES) as f32 / RATE_HZ as f32;
        0.3 * (-age_s / 0.08).exp() * (TAU * 58.0 * age_s).sin()
    };
    [(0..8 * BEAT_FRAMES).map(kick).collect(), tones(&[55.0], -6.0, 4.0)]
}

fn depth_db(editor: &EditorHarness) -> f64 {
    let text = editor.text_with("the threshold").unwrap();
    number_before(editor, "the threshold", " dB")
        * if text.contains("dB over") { -1.0 } else { 1.0 }
}

fn trim(editor: &mut EditorHarness, name: &str, db: &str) {
    editor.click("Tracks tab");
    editor.enter(&format!("Trim {name}"), db);
    editor.click("Compare tab");
}

/// Plays a loop in pieces, trims its masker, and ducks that.
fn hold_the_masking_figures(own: &[f32], masker: &[f32], ducked: &[f32]) {
    let mut editor = kick_under_bass(own.len());
    play(&mut editor, &[own, masker]);
    editor.pick("Measure", "Loop");
    let first_db = depth_db(&editor);
    for share in [3, 7, 10] {
        play(&mut editor, &[own, masker].map(|it| &it[..it.len() * share / 10]));
        assert!(
            (depth_db(&editor) - first_db).abs() <= 0.1,
            "{} after {first_db}",
            depth_db(&editor)
        );
    }
    editor.click("Keep as Before");
    assert!(editor.text_with("The same as Before").is_some());
    for db in [6.0, -6.0, 0.0] {
        trim(&mut editor, "Bass", &db.to_string());
        let moved_db = depth_db(&editor) - first_db;
        println!("a trim of {db} dB moves {first_db} dB by {moved_db}");
        assert!((moved_db - db).abs() <= 2.0, "{moved_db} for {db}");
    }
    play(&mut editor, &[own, ducked]);
    assert!(number_before(&editor, "better than Before", " dB") > 2.0);
    assert!(editor.text_with("muted after Basilar's insert still counts").is_some());
}

#[test]
fn masking_on_a_loop_is_one_figure_that_follows_a_trim_and_gains_from_ducking() {
    let [kick, bass] = kick_and_bass();
    let duck = |(at, sample): (usize, &f32)| {
        sample * (((at + 1000) % BEAT_FRAMES) as f32 / 16_000.0).clamp(0.1, 1.0)
    };
    hold_the_masking_figures(&kick, &bass, &Vec::from_iter(bass.iter().enumerate().map(duck)));
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_kick_and_bass_have_one_figure_that_follows_a_trim_and_gains_from_ducking() {
    let [kick, bass] = ["kick", "bass"]
        .map(|name| shared(&format!("stems/sodium/{name}.flac")).1.remove(0)[..82_286].to_vec());
    let mut envelope = 0.0_f32;
    let duck = |(sample, kick): (&f32, &f32)| {
        envelope = kick.abs().max(envelope * 0.9998);
        sample / (1.0 + 10.0 * envelope)
    };
    let ducked = Vec::from_iter(bass.iter().zip(&kick).map(duck));
    hold_the_masking_figures(&scaled(&kick, 0.25), &bass, &ducked);
}

#[test]
fn a_trim_of_the_masked_track_moves_its_figure_but_not_before_the_worker_has_run() {
    let ([kick, bass], mut editor) = (kick_and_bass(), kick_under_bass(8 * BEAT_FRAMES));
    play(&mut editor, &[&kick, &bass]);
    let first_db = depth_db(&editor);
    for trim_db in [-6.0, -12.0] {
        let last_db = depth_db(&editor);
        editor.view().tracks.all_mut()[0].strip.trim_db = trim_db;
        editor.harness.run_steps(5);
        assert_eq!(depth_db(&editor), last_db, "a frame has run the model");
        editor.settle();
        assert!((depth_db(&editor) - first_db + trim_db).abs() <= 2.0);
    }
}

#[test]
fn masking_that_is_too_rare_to_list_is_not_marked_until_the_range_is_of_that_moment() {
    let mut editor = kick_under_bass(0);
    editor.rig.transport.cycle = None;
    let mut burst = scaled(&noise(1, 480_000), 0.35);
    burst[..432_000].fill(0.0);
    play(&mut editor, &[&tones(&[880.0], -46.0, 10.0), &burst]);
    assert!(editor.text_with("Little or nothing").is_some() && !is_outlined(&editor, 880.0, 0.75));
    editor.pick("Measure", "Last 3 s");
    assert!(editor.text_with("under Bass").is_some() && is_outlined(&editor, 880.0, 0.75));
}

#[test]
fn before_shows_a_change_where_it_is_played_again_and_outlasts_the_window_and_the_project() {
    let (mut editor, song) = (beside(&[], RATE_HZ), scaled(&noise(1, 384_000), 0.2));
    let changed = Bell::new(3000.0, -4.0, 1.0).filter(&song);
    play(&mut editor, &[&song]);
    editor.pick("Compare", "Keep as Before");
    editor.settle();
    assert!(editor.text_with("Change the mix, and play 0:00–0:08 again").is_some());

    editor.rig.reopen(|_| ());
    editor.harness.state_mut().clear();
    editor.click("Compare");
    play(&mut editor, &[&changed[..144_000]]);
    assert!(editor.text_with("−4.0 dB at 3 kHz").unwrap().ends_with("in time"));
    assert!(editor.text_with("0:03 of 0:08").is_some());
    assert_eq!([3000.0, 15_000.0].map(|hz| hue_at(&editor, hz, 0.5)), [-1, 0]);
    editor.pick("Measure", "Last 1 s");
    assert!((gain_at(&editor, 3000.0) + 4.0).abs() < 0.05);
    editor.pick("Measure", "Song");
    play(&mut editor, &[&scaled(&song, 2.0)]);
    assert!((gain_at(&editor, 3000.0) - 6.02).abs() < 0.02);
    editor.click("Match loudness");
    assert!(editor.text_with("No difference; 6.0 LU louder").is_some());
    editor.click("Match loudness");

    let saved = serde_json::to_string(&*editor.view()).unwrap();
    let mut reopened = EditorHarness::with(RATE_HZ, 1.0, serde_json::from_str(&saved).unwrap());
    play(&mut reopened, &[&changed]);
    reopened.click("Compare");
    assert!((gain_at(&reopened, 3000.0) + 4.0).abs() < 0.1);
    assert!(reopened.text_with("saved curve stands in").is_some());

    editor.click("Remove");
    assert!(editor.harness.state().scene.pair.status.before.is_none());
}

#[test]
fn sum_says_how_the_pair_was_before() {
    let (mut editor, top) = (beside(&["Bottom"], RATE_HZ), scaled(&noise(1, 144_000), 0.1));
    ["Compare", "Pick B", "B: Bottom", "Sum"].into_iter().for_each(|name| editor.click(name));
    play(&mut editor, &[&top, &scaled(&top, -0.5)]);
    editor.click("Keep as Before");
    play(&mut editor, &[&top, &scaled(&top, 0.5)]);
    assert!(
        editor.text_with("Adds 2.6 dB").is_some()
            && editor.text_with("Before: Cancels 7.0 dB").is_some()
    );
}

#[test]
fn each_capture_is_kept_under_its_name_up_to_the_limit() {
    let mut editor = beside(&[], RATE_HZ);
    editor.click("Compare");
    for level_db in [-20.0, -30.0] {
        play(&mut editor, &[&tones(&[1760.0], level_db, 1.0)]);
        editor.click("Capture");
    }
    editor.pick("Match loudness", "Capture 2");
    editor.type_text("Quiet", Key::Enter);
    let saved: ViewSettings =
        serde_json::from_str(&serde_json::to_string(&*editor.view()).unwrap()).unwrap();
    let mut reopened = EditorHarness::with(RATE_HZ, 1.0, saved);
    reopened.click("Compare");
    for (name, level_db) in [("Capture 1", -20.0), ("Quiet", -30.0)] {
        reopened.click(name);
        assert!(
            (level_of(&reopened, CurveKind::Reference, 1760.0).unwrap() - level_db).abs() < 0.1
        );
    }
    (0..limits::CAPTURES).for_each(|_| editor.click("Capture"));
    assert_eq!(editor.view().references().len(), limits::CAPTURES);
    assert!(editor.text_with("Remove one").is_some() && editor.text_with("Quiet").is_some());
}

#[test]
fn several_references_make_a_range_and_difference_is_how_far_the_mix_lies_outside_it() {
    let (mut editor, song) = (beside(&[], RATE_HZ), scaled(&noise(1, 192_000), 0.1));
    // So low, the bell adds next to nothing to the loudness of white noise.
    let with_bass = |gain_db| Bell::new(200.0, gain_db, 0.7).filter(&song);
    editor.click("Compare");
    for (gain_db, level) in [(-3.0, 0.1), (3.0, 2.0)] {
        play(&mut editor, &[&scaled(&with_bass(gain_db), level)]);
        editor.click("Capture");
    }
    ["Range with Capture 1", "Range with Capture 2", "Difference"]
        .into_iter()
        .for_each(|name| editor.click(name));
    assert_eq!(editor.value_of("Pick B"), "Target range");
    for (gain_db, outside_db) in [(1.0, 0.0), (5.0, 2.0), (-7.0, -4.0)] {
        play(&mut editor, &[&with_bass(gain_db)]);
        assert!((gain_at(&editor, 200.0) - outside_db).abs() < 0.15, "{gain_db}");
    }
    editor.click("Range with Capture 1");
    assert_eq!(editor.value_of("Pick B"), "Capture 2");
}

#[test]
fn a_released_capture_opens_as_it_was_and_a_new_one_leaves_it_alone() {
    let curve = r#"{"frequencies_hz":[50.0,5000.0],"noise_bandwidths_hz":[7.5,7.5],"levels_db":[-20.5,-31.25]}"#;
    let view =
        serde_json::from_str(&format!(r#"{{"reference": {curve}, "height": 800}}"#)).unwrap();
    let mut editor = EditorHarness::with(RATE_HZ, 1.0, view);
    editor.play_tones(&[440.0], -12.0, 1.0);
    editor.click("Compare");
    assert_eq!(editor.value_of("Pick B"), "Captured");
    assert!((level_of(&editor, CurveKind::Reference, 50.0).unwrap() + 20.5).abs() < 0.01);
    editor.click("Capture");
    assert!(
        serde_json::to_string(&*editor.view())
            .unwrap()
            .contains(&format!(r#""reference":{curve}"#))
    );
}
