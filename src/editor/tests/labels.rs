//! Which peaks get a label, and where it stands.

use std::f64::consts::TAU;

use egui::Rect;
use egui::accesskit::Role;
use egui_kittest::kittest::{NodeT, Queryable};

use super::files::shared;
use super::harness::{EditorHarness, RATE_HZ, tones};
use crate::analysis::{AnalysisSettings, Note, Peak, PeakFinder};
use crate::editor::plot::CurveKind;
use crate::link::TrackId;
use crate::live::Event;
use crate::scene::Scene;
use crate::settings::{Panes, ParamValues, ViewSettings};
use crate::testing::{noise, recording};
use crate::transform::{Alignment, Span};

const MAX_WINDOWS_S: [f64; 9] = [0.03, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1.5, 4.0];

/// The frames that the worker would send.
fn frames(
    samples: &[f32],
    rate_hz: f64,
    max_window_s: f64,
    alignment: Alignment,
) -> Vec<Vec<Peak>> {
    let mut settings = AnalysisSettings { hop: Span::Seconds(0.05), ..Default::default() };
    settings.transform.max_window = Some(Span::Seconds(max_window_s));
    settings.transform.alignment = alignment;
    let mut frames = Vec::new();
    let mut finder = PeakFinder::new(&settings, rate_hz).unwrap();
    finder.push(samples, |_, peaks| frames.push(peaks.to_vec()));
    frames
}

/// The pitches over −36 dB that a freeze at each frame would offer for labels.
fn lasting_hz(frames: Vec<Vec<Peak>>) -> Vec<Vec<f64>> {
    let (mut scene, view) = (Scene::default(), ViewSettings::default());
    scene.is_paused = true;
    let take = |(index, peaks): (usize, Vec<Peak>)| {
        scene.take(Event::Peaks { track: TrackId::OWN, time_s: 0.05 * index as f64, peaks }, &view);
        let loud = scene.peaks().iter().filter(|peak| peak.level_db > -36.0);
        loud.map(|peak| peak.frequency_hz).collect()
    };
    frames.into_iter().enumerate().map(take).collect()
}

fn is_note(hz: f64, name: &str) -> bool {
    Note::nearest(hz, 440.0).0 == name.parse().unwrap()
}

/// Half a second of a sine that falls to `end_hz` and dies away.
fn kick(end_hz: f64, fall_s: f64, decay_s: f64) -> Vec<f32> {
    let sample = |index: u32| {
        let time_s = f64::from(index) / RATE_HZ;
        let cycles = end_hz * (time_s + 2.0 * fall_s * (1.0 - (-time_s / fall_s).exp()));
        (0.7 * (-time_s / decay_s).exp() * (TAU * cycles).sin()) as f32
    };
    (0..24_000).map(sample).collect()
}

/// Those of the live curve. The average's begin with a figure.
fn labels(editor: &EditorHarness) -> Vec<(Rect, String)> {
    let pane = editor.geometry().spectrum.unwrap().rect;
    let nodes = editor.harness.query_all_by_role(Role::Label);
    let inside = nodes.filter(|node| pane.contains_rect(node.rect()));
    let all =
        inside.filter_map(|it| Some((it.rect(), it.accesskit_node().label().or(it.value())?)));
    all.filter(|(_, text)| text.starts_with(char::is_alphabetic)).collect()
}

#[test]
fn kicks_get_no_label_at_any_max_window() {
    let mut random = fastrand::Rng::with_seed(1);
    for max_window_s in MAX_WINDOWS_S {
        for _ in 0..3 {
            let end_hz = 38.0 + 25.0 * random.f64();
            let [fall_s, decay_s] = [0.02, 0.07].map(|min_s| min_s * (1.0 + random.f64()));
            let beat = kick(end_hz, fall_s, decay_s).repeat(6);
            let found = lasting_hz(frames(&beat, RATE_HZ, max_window_s, Alignment::Right)).concat();
            assert_eq!(
                found, [0.0; 0],
                "{end_hz} Hz, {fall_s} s and {decay_s} s under {max_window_s} s"
            );
        }
    }
}

#[test]
fn steady_bass_notes_get_labels_alone_and_in_chords() {
    for (chord, max_window_s) in
        [(&[41.2][..], 0.1), (&[41.2], 4.0), (&[55.0, 58.27], 0.8), (&[65.41, 82.41, 98.0], 0.4)]
    {
        let frames = frames(&tones(chord, -18.0, 4.0), RATE_HZ, max_window_s, Alignment::Right);
        let found = lasting_hz(frames).pop().unwrap();
        assert_eq!(found.len(), chord.len(), "{found:?} under {max_window_s} s");
    }
}

#[test]
fn a_freeze_labels_a_note_but_not_a_thump_or_noise() {
    let mut thump = kick(41.0, 0.03, 0.12);
    thump.truncate(14_400);
    for (samples, count) in [(thump, 0), (noise(1, 24_000), 0), (tones(&[41.2], -12.0, 1.0), 1)] {
        let mut editor = EditorHarness::with(RATE_HZ, 1.0, ViewSettings::default());
        samples.chunks(4800).for_each(|block| editor.play(block));
        assert_eq!(labels(&editor).len(), count);
        editor.click("Freeze");
        assert_eq!(labels(&editor).len(), count);
    }
}

#[test]
fn vibrato_gets_one_label_with_its_centre_note_moving_or_frozen() {
    for (centre_hz, name, depth_cents) in
        [(440.0, "A4", 50.0), (220.0, "A3", 100.0), (110.0, "A2", 100.0)]
    {
        let mut cycles = 0.0;
        let sample = |index: u32| {
            let cents = depth_cents * (TAU * 5.5 * f64::from(index) / RATE_HZ).sin();
            cycles += centre_hz * (cents / 1200.0).exp2() / RATE_HZ;
            (0.3 * (TAU * cycles).sin()) as f32
        };
        let samples: Vec<f32> = (0..72_000).map(sample).collect();
        let mut editor = EditorHarness::starting_at(
            ParamValues::factory(),
            RATE_HZ,
            1.0,
            ViewSettings::default(),
        );
        let assert_one_label = |editor: &EditorHarness| {
            let labels = labels(editor);
            assert!(labels.len() == 1 && labels[0].1.starts_with(name), "{name}: {labels:?}");
        };
        for (index, block) in samples.chunks(2400).enumerate() {
            editor.play(block);
            if index >= 18 {
                assert_one_label(&editor);
            }
        }
        editor.click("Freeze");
        assert_one_label(&editor);
    }
}

#[test]
fn labels_keep_off_the_curve_and_the_bass_has_one() {
    let chord = tones(&[440.0, 1100.0, 2500.0, 6000.0], -20.0, 1.0);
    let bass = tones(&[55.0], -26.0, 1.0);
    let samples: Vec<f32> = chord.iter().zip(bass).map(|(a, b)| a + b).collect();
    for (width, height, panes) in
        [(1080.0, 660.0, Panes::Both), (600.0, 360.0, Panes::Both), (600.0, 360.0, Panes::Spectrum)]
    {
        let view = ViewSettings {
            width,
            height,
            panes,
            show_song_strip: false,
            ..ViewSettings::default()
        };
        let mut editor = EditorHarness::with(RATE_HZ, 1.0, view);
        editor.click("Settings");
        samples.chunks(4800).for_each(|block| editor.play(block));
        let (labels, pane) = (labels(&editor), editor.geometry().spectrum.unwrap());
        assert!(labels.len() >= 2 && labels.iter().any(|it| it.1.starts_with("A1")), "{labels:?}");

        let (scene, view) = (&editor.harness.state().scene, editor.view());
        let live = CurveKind::Live.trace(scene.lead().curves.as_ref(), &view).unwrap();
        for (&hz, &db) in live.frequencies_hz.iter().zip(&live.levels_db) {
            let point = pane.point(hz, view.level_range().fraction(db));
            assert!(!labels.iter().any(|it| it.0.contains(point)), "{hz} Hz under {labels:?}");
        }
    }
}

#[cfg(feature = "cli")]
#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_kicks_get_no_label() {
    let path = std::env::var("BASILAR_DATA").unwrap() + "/stems/sodium/kick.flac";
    let mut reader = crate::files::audio::AudioReader::open(path.as_ref(), None).unwrap();
    let planes = reader.read_planar().unwrap();
    let mid: Vec<f32> = planes[0].iter().zip(&planes[1]).map(|(a, b)| (a + b) / 2.0).collect();
    let mut labelled = Vec::new();
    for max_window_s in MAX_WINDOWS_S {
        // Other rates give the drum another tuning and tempo.
        for (rate_hz, alignment) in
            [(48e3, Alignment::Right), (48e3, Alignment::Center), (44.1e3, Alignment::Right)]
        {
            let found = lasting_hz(frames(&mid, rate_hz, max_window_s, alignment)).concat();
            labelled.extend(found.first().map(|&hz| (max_window_s, rate_hz, hz, found.len())));
        }
    }
    assert_eq!(labelled, []);
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn under_recorded_drums_only_the_droning_g_sharp_is_labelled() {
    let (samples, rate_hz) = recording("drums_breakbeat");
    for max_window_s in [0.1, 0.2, 0.4, 0.8] {
        let mut found =
            lasting_hz(frames(&samples, rate_hz, max_window_s, Alignment::Right)).concat();
        found.retain(|&hz| hz < 140.0);
        assert!(found.len() > 15 && found.iter().all(|&hz| is_note(hz, "G#1")), "{found:?}");
    }
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn a_recorded_bass_line_has_its_long_notes_labelled() {
    let (samples, rate_hz) = recording("mix_bass_vibe_ace");
    // The middles of the long notes in the first of its four rounds, read from the spectrogram.
    let notes = [(1.22, "G#1"), (1.62, "A1"), (2.85, "E2")];
    for max_window_s in [0.2, 0.4, 0.6, 0.8] {
        let found = lasting_hz(frames(&samples, rate_hz, max_window_s, Alignment::Center));
        for (round, (time_s, name)) in (0..4).flat_map(|round| notes.map(|note| (round, note))) {
            let frame = ((time_s + 3.692 * f64::from(round)) / 0.05).round() as usize;
            let near = found[frame..frame + 3].concat();
            assert!(
                near.iter().any(|&hz| is_note(hz, name)),
                "{name} in {frame} under {max_window_s} s"
            );
        }
    }
    let mut editor = EditorHarness::with(rate_hz, 1.0, ViewSettings::default());
    samples[..(2.95 * rate_hz) as usize].chunks(2205).for_each(|block| editor.play(block));
    assert!(labels(&editor).iter().any(|it| it.1.starts_with("E2")), "{:?}", labels(&editor));
}

/// The labels that a newcomer sees after each 50 ms of a recording.
fn labels_of_a_new_instance(name: &str) -> Vec<Vec<String>> {
    let (_, channels, rate_hz) = shared(name);
    let mut editor =
        EditorHarness::starting_at(ParamValues::factory(), rate_hz, 1.0, ViewSettings::default());
    let block = (0.05 * rate_hz) as usize;
    let step = |(left, right)| {
        editor.rig.play(&[left, right]);
        editor.harness.run_steps(2);
        labels(&editor).into_iter().map(|(_, text)| text).collect()
    };
    channels[0].chunks(block).zip(channels[1].chunks(block)).map(step).collect()
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn a_new_instance_labels_the_recorded_bass_line_in_stereo_and_not_the_kick() {
    assert_eq!(labels_of_a_new_instance("stems/sodium/kick.flac").concat(), [""; 0]);
    let labels = labels_of_a_new_instance("audio/mix_bass_vibe_ace.wav");
    for round in labels.chunks_exact(74) {
        for (name, min_s) in [("G#1", 0.15), ("A1", 0.25), ("E2", 0.6)] {
            let shown = round.iter().filter(|texts| texts.iter().any(|it| it.starts_with(name)));
            assert!(0.05 * shown.count() as f64 >= min_s, "{name} in {round:?}");
        }
    }
}
