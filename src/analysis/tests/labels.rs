//! The live labels of notes whose pitches are known.

use super::cents;
use super::melody::{E1_HZ, Melody, Timbre, chord};
use crate::analysis::peaks::labels::PeakLabels;
use crate::analysis::{AnalysisSettings, Peak, PeakFinder};
use crate::testing::{recording, sine};
use crate::transform::{Alignment, Span};

const RATE_HZ: f64 = 8000.0;
const HOP_S: f64 = 0.05;

/// For each frame, the labels within 30 dB of its strongest peak: the newest, and the held.
fn labels(samples: &[f32], rate_hz: f64, max_window_s: f64) -> Vec<[Vec<Peak>; 2]> {
    let mut settings = AnalysisSettings { hop: Span::Seconds(HOP_S), ..Default::default() };
    settings.transform.max_window = Some(Span::Seconds(max_window_s));
    settings.transform.alignment = Alignment::Right;
    let (mut labels, mut frames) = (PeakLabels::default(), Vec::new());
    PeakFinder::new(&settings, rate_hz).unwrap().push(samples, |frame, peaks| {
        labels.take(frame as f64 * HOP_S, peaks.to_vec());
        let min_db = peaks.iter().map(|it| it.level_db).fold(-50.0, f64::max) - 30.0;
        let loud =
            |all: &Vec<Peak>| all.iter().filter(|it| it.level_db > min_db).copied().collect();
        frames.push([&labels.newest, &labels.held].map(loud));
    });
    frames
}

fn all_newest(samples: &[f32], rate_hz: f64) -> Vec<Peak> {
    labels(samples, rate_hz, 0.4).into_iter().flat_map(|[newest, _]| newest).collect()
}

/// Returns how many notes get a label, and how many an exact one. Panics at a wrong label.
fn named_and_exact(melody: &Melody, max_window_s: f64) -> [usize; 2] {
    let (mut named, mut exact) = ([false; 16], [false; 16]);
    let frames = labels(&melody.samples(RATE_HZ), RATE_HZ, max_window_s);
    for (frame, [newest, held]) in frames.iter().enumerate() {
        // A label tells of its window, and is held for 0.2 s.
        for (labels, hold_s) in [(newest, 0.0), (held, 0.2)] {
            for label in labels {
                let time_s = frame as f64 * HOP_S - 1e-3;
                let times_s = [time_s - label.window_s - hold_s, time_s];
                let [first, last] = times_s.map(|it| (it / melody.note_s) as usize);
                let max_cents = if label.has_exact_pitch() { 5.0 } else { 50.0 };
                let is_meant =
                    |&at: &usize| cents(label.frequency_hz, melody.notes_hz[at]).abs() < max_cents;
                let Some(note) = (first..=last).rfind(is_meant) else {
                    panic!("{label:?} at {time_s} s of {melody:?} under {max_window_s} s");
                };
                named[note] = true;
                exact[note] |= label.has_exact_pitch();
            }
        }
    }
    [named, exact].map(|notes| notes.iter().filter(|&&it| it).count())
}

#[test]
fn a_bass_line_has_only_its_fundamentals_labelled_and_no_wrong_cents() {
    for melody in Melody::all_from(E1_HZ) {
        let [named, _] = named_and_exact(&melody, 0.4);
        assert!(
            named >= if melody.timbre == Timbre::Sine { 10 } else { 14 },
            "{named}: {melody:?}"
        );
        named_and_exact(&melody, 0.8);
        for max_window_s in [0.4, 0.8] {
            named_and_exact(&Melody { has_drums: true, ..melody.clone() }, max_window_s);
        }
    }
}

#[test]
fn a_higher_melody_has_exact_labels() {
    for melody in Melody::all_from(223.0) {
        let [named, exact] = named_and_exact(&melody, 0.4);
        assert!(named >= 15 && exact >= 15, "{named} and {exact} of {melody:?}");
    }
}

#[test]
fn steady_tones_and_chords_keep_exact_labels() {
    let assert_labels = |samples: &[f32], rate_hz: f64, max_window_s: f64, notes_hz: &[f64]| {
        let [_, held] = labels(samples, rate_hz, max_window_s).pop().unwrap();
        let has = |&hz: &f64| {
            held.iter().any(|it| it.has_exact_pitch() && cents(it.frequency_hz, hz).abs() < 5.0)
        };
        assert!(held.len() == notes_hz.len() && notes_hz.iter().all(has), "{notes_hz:?}: {held:?}");
    };
    for hz in [35.0, E1_HZ, 1000.0, 10e3, 17e3] {
        for max_window_s in [0.4, 0.8] {
            assert_labels(&sine(hz, 48e3, 72_000), 48e3, max_window_s, &[hz]);
        }
    }
    for notes_hz in [&[261.63, 329.63, 392.0][..], &[110.0, 130.81, 164.81], &[65.41, 98.0]] {
        for timbre in [Timbre::Sine, Timbre::Saw, Timbre::Square] {
            assert_labels(&chord(notes_hz, timbre, RATE_HZ), RATE_HZ, 0.4, notes_hz);
        }
    }
}

#[test]
fn a_ringing_partial_of_a_cymbal_gets_no_label() {
    let mut ring = sine(6200.0, 48e3, 96_000);
    for (at, sample) in ring.iter_mut().enumerate() {
        *sample *= (-3.0 * (at % 24_000) as f32 / 48e3).exp();
    }
    assert_eq!(all_newest(&ring, 48e3), []);
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_overtones_and_sibilants_get_no_label() {
    // Their highest notes are A2 and D#5.
    for (name, max_hz, min_count) in [("contrabass_A2", 113.0, 80), ("trumpet_solo", 640.0, 40)] {
        let (samples, rate_hz) = recording(name);
        let labels = all_newest(&samples, rate_hz);
        assert!(labels.len() > min_count, "{name}");
        assert!(labels.iter().all(|it| it.frequency_hz < max_hz), "{name}: {labels:?}");
    }
    let (samples, rate_hz) = recording("speech_female");
    assert!(all_newest(&samples, rate_hz).iter().all(|it| it.frequency_hz < 4300.0));
}
