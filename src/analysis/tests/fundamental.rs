//! Pointing at notes whose pitches are known.

use std::f64::consts::TAU;

use super::cents;
use super::melody::{E1_HZ, Melody, Timbre, chord};
use crate::analysis::peaks::fundamental::{PointedNote, REACH_S, note_at};
use crate::testing::{noise, recording, sine};

const RATE_HZ: f64 = 8000.0;

fn point(samples: &[f32], rate_hz: f64, time_s: f64, hz: f64) -> Option<PointedNote> {
    let [middle, reach] = [time_s, REACH_S].map(|it| (it * rate_hz) as isize);
    let sample = |at: isize| samples.get(at as usize).copied().unwrap_or(0.0);
    let around: Vec<f32> = (middle - reach..middle + reach).map(sample).collect();
    note_at(&around, rate_hz, hz, if hz < 100.0 { 200.0 } else { 70.0 })
}

/// Points a little beside one harmonic of each note. Returns how many are named and how many
/// exactly, and panics at a wrong answer.
fn named_and_exact(melody: &Melody, samples: &[f32], harmonic: u32, share: f64) -> [usize; 2] {
    let (mut named, mut exact) = (0, 0);
    for (index, &hz) in melody.notes_hz.iter().enumerate() {
        let time_s = (index as f64 + share) * melody.note_s;
        let pointed_hz = 1.01 * hz * melody.timbre.partial(harmonic).0;
        let Some(note) = point(samples, RATE_HZ, time_s, pointed_hz) else { continue };
        let max_cents = if note.is_exact { 5.0 } else { 40.0 };
        assert!(
            note.harmonic == harmonic && cents(note.fundamental_hz, hz).abs() < max_cents,
            "{note:?} for {harmonic} × {hz} Hz at {time_s} s of {melody:?}"
        );
        named += 1;
        exact += usize::from(note.is_exact);
    }
    [named, exact]
}

#[test]
fn every_note_of_a_bass_line_is_named_exactly_from_any_harmonic() {
    for detuning_cents in [0.0, -31.0, 18.0] {
        for melody in Melody::all_from(E1_HZ * f64::exp2(detuning_cents / 1200.0)) {
            let samples = melody.samples(RATE_HZ);
            for (harmonic, share) in [(1, 0.2), (1, 0.5), (1, 0.8), (2, 0.3), (3, 0.7), (11, 0.4)] {
                if melody.timbre.partial(harmonic).1 > 0.0 {
                    let counts = named_and_exact(&melody, &samples, harmonic, share);
                    assert_eq!(counts, [16, 16], "{harmonic} at {share} of {melody:?}");
                }
            }
        }
    }
}

#[test]
fn bass_lines_and_quick_melodies_are_named_under_drums() {
    for (lowest_hz, note_s) in [(E1_HZ, 0.4), (333.0, 0.15)] {
        for melody in Melody::all_from(lowest_hz) {
            let melody = Melody { note_s, has_drums: true, ..melody };
            let samples = melody.samples(RATE_HZ);
            if melody.timbre.partial(2).1 > 0.0 {
                // Right after a kick, too, an overtone is never taken for the note.
                named_and_exact(&melody, &samples, 2, 0.1);
            }
            for share in [0.2, 0.35, 0.5, 0.8] {
                let [named, _] = named_and_exact(&melody, &samples, 1, share);
                // Early on, the kick under every other note hides a sine at its own pitch.
                let min = if melody.timbre == Timbre::Sine && share < 0.5 { 8 } else { 15 };
                assert!(named >= min, "{named} at {share} of {melody:?}");
            }
        }
    }
}

#[test]
fn near_a_change_of_note_exact_means_within_five_cents() {
    let (mut random, mut exact) = (fastrand::Rng::with_seed(1), 0);
    for melody in [E1_HZ, 47.0, 150.0].into_iter().flat_map(Melody::all_from) {
        let melody = Melody { has_drums: random.bool(), ..melody };
        let samples = melody.samples(RATE_HZ);
        for (index, pair) in melody.notes_hz.windows(2).enumerate() {
            for _ in 0..4 {
                let offset_s = 0.16 * (random.f64() - 0.5);
                let time_s = (index + 1) as f64 * melody.note_s + offset_s;
                let pointed_hz = pair[random.usize(..2)] * f64::from(random.u32(1..4));
                let note = point(&samples, RATE_HZ, time_s, pointed_hz);
                if let Some(note) = note.filter(|it| it.is_exact) {
                    let error_cents = cents(note.fundamental_hz, pair[usize::from(offset_s > 0.0)]);
                    assert!(error_cents.abs() < 5.0, "{note:?} at {time_s} s of {melody:?}");
                    exact += 1;
                }
            }
        }
    }
    assert!(exact > 200, "{exact}");
}

#[test]
fn a_glide_is_exact_only_at_its_pitch_of_the_moment() {
    let mut exact = 0;
    for start_hz in [45.0, 110.0, 880.0] {
        for cents_per_s in [5.0, 30.0, 80.0, 200.0, 600.0] {
            let growth = cents_per_s / 1200.0 * 2_f64.ln();
            let turns = |at: u32| start_hz * (growth * f64::from(at) / RATE_HZ).exp_m1() / growth;
            let samples: Vec<f32> = (0..8000).map(|at| (TAU * turns(at)).sin() as f32).collect();
            let hz = start_hz * (0.5 * growth).exp();
            let note = point(&samples, RATE_HZ, 0.5, hz).unwrap();
            assert!(!note.is_exact || cents(note.fundamental_hz, hz).abs() < 5.0, "{note:?}, {hz}");
            exact += usize::from(note.is_exact);
        }
    }
    assert!(exact >= 3);
}

#[test]
fn each_note_of_a_chord_is_its_own_fundamental() {
    let chords: [&[f64]; 5] = [
        &[261.63, 329.63, 392.0],
        &[110.0, 130.81, 164.81],
        &[65.41, 98.0],
        &[65.41, 98.0, 164.81],
        &[196.0, 246.94, 293.66, 349.23],
    ];
    for notes_hz in chords {
        for timbre in Timbre::ALL {
            let samples = chord(notes_hz, timbre, RATE_HZ);
            for &hz in notes_hz {
                let note = point(&samples, RATE_HZ, 0.3, hz);
                let is_right = note.is_some_and(|it| cents(it.fundamental_hz, hz).abs() < 5.0);
                assert!(is_right, "{note:?} for {hz} Hz in {notes_hz:?}, {timbre:?}");
            }
        }
    }
}

#[test]
fn tones_are_named_at_every_sample_rate() {
    for rate_hz in [8e3, 11_025.0, 44.1e3, 96e3, 384e3] {
        for hz in [27.5, E1_HZ, 1000.0, 3000.0, 10e3, 18e3] {
            if hz < 0.45 * rate_hz {
                let note = point(&sine(hz, rate_hz, rate_hz as usize), rate_hz, 0.5, hz).unwrap();
                assert!(note.is_exact && cents(note.fundamental_hz, hz).abs() < 1.0, "{note:?}");
            }
        }
    }
}

#[test]
fn noise_silence_and_the_space_between_partials_have_no_note() {
    let white = noise(1, 96_000);
    let resonant = |hz: f64| {
        let (pole, mut past) = (1.0 - 0.2 * hz / 48e3, [0.0; 2]);
        let filter = |&sample: &f32| {
            let feedback = 2.0 * pole * (TAU * hz / 48e3).cos() * past[0] - pole * pole * past[1];
            past = [f64::from(sample) + feedback, past[0]];
            past[0] as f32
        };
        white.iter().map(filter).collect::<Vec<f32>>()
    };
    for hz in [400.0, 3000.0, 7000.0] {
        for samples in [&white, &resonant(hz)] {
            for step in 0..20 {
                assert_eq!(point(samples, 48e3, 0.1 * f64::from(step), hz), None, "{hz} Hz");
            }
        }
    }
    assert_eq!(point(&chord(&[110.0], Timbre::Saw, RATE_HZ), RATE_HZ, 0.5, 165.0), None);
    for samples in [&[][..], &[0.0; 4480], &[f32::NAN; 4480], &[1.0; 4480], &white[..9]] {
        for hz in [0.0, 55.0, 1e6, f64::NAN] {
            assert_eq!(note_at(samples, RATE_HZ, hz, 100.0), None);
        }
    }
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_harmonics_of_a_contrabass_all_name_a2() {
    let (samples, rate_hz) = recording("contrabass_A2");
    for time_s in [0.5, 1.0, 2.0, 3.0] {
        for harmonic in 1..=16 {
            let note = point(&samples, rate_hz, time_s, 110.0 * f64::from(harmonic)).unwrap();
            let is_a2 = cents(note.fundamental_hz, 110.0).abs() < 20.0;
            assert!(is_a2 && note.harmonic == harmonic, "{note:?} at {time_s} s");
        }
    }
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_sibilants_are_no_notes() {
    let (samples, rate_hz) = recording("speech_female");
    for step in 0..270 {
        for hz in [4000.0, 5000.0, 6000.0, 7000.0] {
            // A vowel's harmonics reach up here too.
            let note = point(&samples, rate_hz, 0.05 * f64::from(step), hz);
            assert!(note.is_none_or(|it| (130.0..450.0).contains(&it.fundamental_hz)), "{note:?}");
        }
    }
}
