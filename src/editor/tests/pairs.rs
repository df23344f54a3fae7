//! Two tracks against each other: Difference and Sum.

use std::f64::consts::TAU;

use egui::Color32;
use egui::ecolor::HsvaGamma;
use rustfft::num_complex::Complex64;

use super::curves::{drawn_level, save};
use super::files::shared;
use super::harness::{EditorHarness, RATE_HZ, tones};
use super::tracks::label;
use crate::editor::plot::{CurveKind, comparison};
use crate::live::Stretch;
use crate::recording::TimeBase;
use crate::settings::ViewSettings;
use crate::testing::noise;

/// With other instances of these names, none of them linked, on a timeline.
pub(super) fn beside(names: &[&str], rate_hz: f64) -> EditorHarness {
    let view = ViewSettings { show_beats: false, height: 800.0, ..EditorHarness::plain_view() };
    let mut editor = EditorHarness::with(rate_hz, 1.0, view);
    names.iter().for_each(|name| _ = editor.rig.add_track(label(name, None)));
    editor
}

/// Mono tracks from the start of the song, our own first.
pub(super) fn play(editor: &mut EditorHarness, tracks: &[&[f32]]) {
    editor.rig.transport.position_s = Some(0.0);
    editor.rig.play_tracks(&Vec::from_iter(tracks.iter().map(std::slice::from_ref)));
    editor.settle();
}

pub(super) fn scaled(samples: &[f32], gain: f32) -> Vec<f32> {
    samples.iter().map(|sample| gain * sample).collect()
}

fn delayed(samples: &[f32], frames: usize) -> Vec<f32> {
    [&vec![0.0; frames], &samples[..samples.len() - frames]].concat()
}

/// An equaliser's bell, as its numerator and its denominator.
pub(super) struct Bell([[f64; 3]; 2]);

impl Bell {
    pub(super) fn new(hz: f64, gain_db: f64, q: f64) -> Self {
        let ((sin, cos), root) = ((TAU * hz / RATE_HZ).sin_cos(), 10_f64.powf(gain_db / 40.0));
        Self(
            [root, root.recip()]
                .map(|it| it * sin / (2.0 * q))
                .map(|it| [1.0 + it, -2.0 * cos, 1.0 - it]),
        )
    }

    pub(super) fn filter(&self, samples: &[f32]) -> Vec<f32> {
        let ([zeros, poles], mut state) = (self.0, [0.0; 2]);
        let step = |&sample: &f32| {
            let inner = (f64::from(sample) - poles[1] * state[0] - poles[2] * state[1]) / poles[0];
            let out = zeros[0] * inner + zeros[1] * state[0] + zeros[2] * state[1];
            state = [inner, state[0]];
            out as f32
        };
        samples.iter().map(step).collect()
    }

    fn response(&self, hz: f64) -> Complex64 {
        let delay = Complex64::cis(-TAU * hz / RATE_HZ);
        let [above, below] =
            self.0.map(|[now, last, before]| now + delay * (last + delay * before));
        above / below
    }
}

/// The number that stands before the first `unit` in the text that has `part`.
#[track_caller]
pub(super) fn number_before(editor: &EditorHarness, part: &str, unit: &str) -> f64 {
    let text = editor.text_with(part).expect(part);
    let word = text[..text.find(unit).expect(&text)].split_whitespace().last().unwrap();
    word.replace('−', "-").parse().expect(&text)
}

pub(super) fn gain_at(editor: &EditorHarness, hz: f64) -> f32 {
    comparison::trace(&editor.harness.state().scene, &editor.view()).unwrap().level_at(hz).unwrap()
}

/// −1 for blue, 1 for orange, and 0 for grey.
pub(super) fn hue_at(editor: &EditorHarness, hz: f64, across: f32) -> i32 {
    let at = editor.point(hz, across);
    let [red, _, blue, _] = editor.screenshot()[(at.x as usize, at.y as usize)].to_array();
    assert!(red.max(blue) > 50, "nothing is drawn at {hz} Hz");
    ((i32::from(red) - i32::from(blue)) / 40).signum()
}

#[test]
fn two_instances_on_one_track_are_told_apart_and_give_the_curve_between_them_in_three_clicks() {
    let (mut editor, pink) = (beside(&[], RATE_HZ), Some([230, 110, 170]));
    editor.rig.add_track(label("Stabs", pink));
    editor
        .harness
        .state()
        .feed
        .tracks()
        .unwrap()
        .edit_own_label(&|own| *own = label("Stabs", pink));
    ["Compare", "Pick B", "B: Stabs (other)"].into_iter().for_each(|name| editor.click(name));
    let (dry, bell) = (scaled(&noise(1, 240_000), 0.2), Bell::new(3000.0, 6.0, 1.0));
    play(&mut editor, &[&delayed(&bell.filter(&dry), 4800), &dry]);

    let scene = &editor.harness.state().scene;
    let [own, other] = [0, 1]
        .map(|at| scene.tracks[at].shown.color)
        .map(|[r, g, b]| HsvaGamma::from(Color32::from_rgb(r, g, b)).h);
    assert!((0.19..0.81).contains(&(own - other).abs()), "{own} and {other}");
    assert!(editor.text_with("Stabs (here) against Stabs (other)").is_some());
    let (frequencies_hz, points) = scene.pair.curve().unwrap();
    for (point, &hz) in points.iter().zip(frequencies_hz) {
        let (db, deg) = (point.difference_db().unwrap(), point.phase_deg().unwrap());
        assert!((db - 20.0 * bell.response(hz).norm().log10()).abs() < 0.05, "{db} dB at {hz} Hz");
        assert!((deg - bell.response(hz).arg().to_degrees()).abs() < 1.0, "{deg}° at {hz} Hz");
    }
    assert!(editor.text_with("+6.0 dB at 3 kHz").unwrap().ends_with("LU louder; 100.00 ms late"));
    assert_eq!(editor.geometry().legend.range.ceiling_db, 7.5);
    assert!((drawn_level(&editor, CurveKind::Difference, 3000.0).unwrap() - 6.0).abs() < 0.2);
    assert_eq!([3000.0, 15_000.0].map(|hz| hue_at(&editor, hz, 0.5)), [1, 0]);

    let folder = tempfile::tempdir().unwrap();
    save(&mut editor, folder.path(), "Comparison as CSV");
    let csv = std::fs::read_to_string(folder.path().join("comparison-001.csv")).unwrap();
    assert!(csv.starts_with(
        "pair,range,frequency_hz,difference_db,phase_deg\nStabs (here) against Stabs (other),Song"
    ));
    assert!(csv.lines().any(|row| row.split(',').nth(3) == Some("6.00")));

    editor.click("Swap");
    assert!(editor.text_with("−6.0 dB at 3 kHz").unwrap().ends_with("LU quieter; 100.00 ms early"));
    let quieter_lu = number_before(&editor, "LU quieter", " LU") as f32;
    editor.click("Match loudness");
    assert!((gain_at(&editor, 3000.0) + 6.0 - quieter_lu).abs() < 0.06);
}

#[test]
fn the_scale_fits_the_frequencies_that_sound() {
    let mut editor = beside(&["Dry"], RATE_HZ);
    ["Compare", "Pick B", "B: Dry"].into_iter().for_each(|name| editor.click(name));
    let with_hiss = |level_db: f32, hiss: f32| {
        Vec::from_iter(
            tones(&[500.0], level_db, 3.0)
                .iter()
                .zip(noise(1, 144_000))
                .map(|(tone, noise)| tone + hiss * noise),
        )
    };
    for (gain_db, ceiling_db) in [(-12.0, 15.0), (2.0, 3.5)] {
        play(&mut editor, &[&with_hiss(gain_db - 6.0, 3e-2), &with_hiss(-6.0, 1e-3)]);
        assert!(gain_at(&editor, 10_000.0) > 25.0);
        assert_eq!(editor.geometry().legend.range.ceiling_db, ceiling_db);
    }
}

#[test]
fn a_compressor_shows_as_gain_over_time_and_in_the_spectrogram_live_and_in_the_song() {
    let mut editor = beside(&["Dry"], RATE_HZ);
    ["Compare", "Pick B", "B: Dry"].into_iter().for_each(|name| editor.click(name));
    let dry = scaled(&noise(1, 192_000), 0.2);
    let gain_db = |time_s: f64| -4.0 + 4.0 * (TAU * time_s).cos();
    let wet = dry
        .iter()
        .enumerate()
        .map(|(at, x)| x * 10_f64.powf(gain_db(at as f64 / RATE_HZ) / 20.0) as f32);
    play(&mut editor, &[&Vec::from_iter(wet), &[&dry[960..], &[0.0; 960]].concat()]);
    for _ in 0..2 {
        let (scene, view) = (&editor.harness.state().scene, editor.view().clone());
        let start_s = scene.in_view(&view).start_s;
        for time_s in (10..180).map(|step| start_s + f64::from(step) / 100.0) {
            let db = scene.pair.gain_db(scene.base(), &(time_s..time_s + 0.002)).unwrap();
            assert!((f64::from(db) - gain_db(time_s)).abs() < 0.3, "{db} dB at {time_s} s");
        }
        assert_eq!([0.25, 0.51].map(|across| hue_at(&editor, 5000.0, across)), [-1, 0]);
        assert!(editor.readout_at(editor.point(5000.0, 0.25)).contains("Gain −8.0 dB"));
        let song = Stretch::new(TimeBase::Song, 1.0..3.0);
        editor.harness.state_mut().scene.look_at(song, &view);
        editor.settle();
    }
}

fn level_db(samples: impl Iterator<Item = f32>) -> f64 {
    10.0 * samples.map(|sample| f64::from(sample).powi(2)).sum::<f64>().log10()
}

#[test]
fn tracks_that_cancel_by_10_db_say_so_and_the_correlation_switch_points_there() {
    let mut editor = beside(&["Bass"], RATE_HZ);
    ["Compare", "Pick B", "B: Bass", "Curves", "Correlation"]
        .into_iter()
        .for_each(|name| editor.click(name));
    assert!(editor.text_with("see Compare › Sum").is_some());
    editor.click("Sum");
    // (1 − g)² is a tenth of 1 + g².
    let (kick, high) = (tones(&[60.0], -12.0, 4.0), tones(&[1000.0], -30.0, 4.0));
    let mixed =
        |gain: f32| Vec::from_iter(kick.iter().zip(&high).map(|(low, high)| gain * low + high));
    play(&mut editor, &[&mixed(1.0), &mixed(-0.6268)]);
    assert!(
        editor.text_with("Cancels 10.0 dB at").unwrap().ends_with("Inverting Bass gains 12.8 dB.")
    );
    assert_eq!(editor.text_with(" ms late").or(editor.text_with(" ms early")), None);
    assert_eq!([60.0, 1000.0].map(|hz| hue_at(&editor, hz, 0.5)), [-1, 1]);
    assert!((gain_at(&editor, 60.0) + 10.0).abs() < 0.1);

    editor.pick("Freeze", "Invert B");
    assert!(editor.text_with("Adds 2.8 dB at").is_some());
    assert_eq!([60.0, 1000.0].map(|hz| hue_at(&editor, hz, 0.5)), [1, -1]);
    assert!(editor.looks_as_if_coloured_in_one_go());
}

#[test]
fn a_late_inverted_microphone_is_found_and_every_trial_predicts_the_real_sum() {
    let mut editor = beside(&["Far"], RATE_HZ);
    ["Compare", "Pick B", "B: Far", "Sum"].into_iter().for_each(|name| editor.click(name));
    let near = Bell::new(200.0, 30.0, 1.0).filter(&scaled(&noise(1, 240_000), 0.03));
    let far = Vec::from_iter(
        delayed(&near, 110).iter().zip(noise(2, near.len())).map(|(x, room)| 0.02 * room - x),
    );
    play(&mut editor, &[&near, &far]);
    assert!(editor.text_with("Far is 2.29 ms late and inverted.").is_some());

    let assert_predicts = |editor: &EditorHarness, gain: f32, earlier: usize| {
        let far = scaled(&far[earlier..], gain);
        let apart_db = level_db(near.iter().chain(&far).copied());
        let real_db = level_db(near.iter().zip(&far).map(|(near, far)| near + far)) - apart_db;
        let shown_db = number_before(editor, "Over all frequencies", " dB");
        assert!((shown_db - real_db).abs() < 0.1, "{shown_db}, not {real_db}");
    };
    assert_predicts(&editor, 1.0, 0);
    editor.click("Invert B");
    assert_predicts(&editor, -1.0, 0);
    editor.click("Try it aligned");
    assert_predicts(&editor, -1.0, 110);
    assert!(editor.text_with("This track + Far, inverted, −2.29 ms").is_some());
    editor.click("Tracks tab");
    editor.enter("Trim Far", "-6");
    editor.click("Compare tab");
    editor.enter("Delay B", "-0,5");
    assert_predicts(&editor, -0.501, 24);
    assert!(editor.text_with("Far is 2.29 ms late and inverted.").is_some());

    editor.pick("Measure", "Forget the song");
    editor.pick("Measure", "Since Reset");
    editor.reset();
    assert!(editor.text_with("Play both tracks").is_some() && editor.text_with("Far is").is_none());
}

#[test]
fn the_figures_are_of_the_selection_alone() {
    let mut editor = beside(&["Other"], RATE_HZ);
    ["Compare", "Pick B", "B: Other", "Sum"].into_iter().for_each(|name| editor.click(name));
    let own = scaled(&noise(1, 240_000), 0.1);
    let other = [&own[..100_800], &scaled(&own[100_800..120_000], -0.5), &own[120_000..]].concat();
    play(&mut editor, &[&own, &other]);
    editor.harness.state_mut().scene.selection = Some(Stretch::new(TimeBase::Song, 2.1..2.5));
    editor.pick("Measure", "Selection");
    assert_eq!(number_before(&editor, "Over all frequencies", " dB"), -7.0);
}

#[test]
fn the_pairs_that_cancel_are_listed_worst_first_and_a_click_shows_one() {
    let mut editor = beside(&["Bass", "Hats", "Top", "Bottom"], RATE_HZ);
    ["Tracks", "Link Bass", "Link Hats", "Link Top", "Link Bottom", "Compare", "Sum"]
        .into_iter()
        .for_each(|name| editor.click(name));
    let [kick, hats, snare] =
        [0, 1, 2].map(|at| scaled(&noise(1, 432_000)[at * 144_000..][..144_000], 0.1));
    play(&mut editor, &[&kick, &scaled(&kick, -0.3), &hats, &snare, &scaled(&snare, -0.8)]);
    let [worst, other] =
        ["Pair: Top + Bottom", "Pair: This track + Bass"].map(|name| editor.rect_of(name));
    assert!(worst.top() < other.top());
    assert_eq!(editor.harness.state().scene.pair.status.cancelling.as_ref().unwrap().len(), 2);
    editor.click("Pair: Top + Bottom");
    assert_eq!(["Pick A", "Pick B"].map(|name| editor.value_of(name)), ["Top", "Bottom"]);
    assert_eq!(number_before(&editor, "Inverting Bottom", " dB"), 16.1);
    editor.pick("Pick B", "B: Hats");
    assert_eq!(editor.text_with("Hats is").or(editor.text_with("Inverting")), None);
    assert!(editor.text_with("neither cancel nor add").is_some());

    let saved = serde_json::to_string(&*editor.view()).unwrap();
    let reloaded: ViewSettings = serde_json::from_str(&saved).unwrap();
    assert_eq!(reloaded, *editor.view());
    ["Tracks tab", "Link Hats", "Link Top", "Compare tab"]
        .into_iter()
        .for_each(|name| editor.click(name));
    assert_eq!(["Pick A", "Pick B"].map(|name| editor.value_of(name)), ["This track", "Bass"]);
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_snare_microphones_say_to_invert_one_within_four_clicks() {
    let [top, bottom] =
        ["top", "bottom"].map(|name| shared(&format!("stems/drums/snare_{name}.flac")).1.remove(0));
    let mut editor = beside(&["Bottom"], 44_100.0);
    ["Compare", "Pick B", "B: Bottom", "Sum"].into_iter().for_each(|name| editor.click(name));
    play(&mut editor, &[&top, &bottom]);
    assert!(editor.text_with("dB at 120 to 250 Hz. Inverting Bottom gains 8.").is_some());
    let real_db = level_db(top.iter().zip(&bottom).map(|(a, b)| a + b))
        - level_db(top.iter().chain(&bottom).copied());
    assert!((number_before(&editor, "Over all frequencies", " dB") - real_db).abs() < 0.1);
}
