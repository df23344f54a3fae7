use std::f64::consts::TAU;

use proptest::prelude::*;
use rustfft::num_complex::Complex64;

use super::*;
use crate::testing::{noise, seeded_cases};

const PAPER_RATE_HZ: f64 = 5512.5;
const PAPER_LENGTH: usize = 10_000;

fn notes(lowest: i16, highest: i16) -> RangeInclusive<Note> {
    Note::from_midi(lowest)..=Note::from_midi(highest)
}

/// Vuletich's case: 36 bands from middle C.
fn paper_basis() -> NoteBasis {
    NoteBasis::new(PAPER_LENGTH, PAPER_RATE_HZ, notes(60, 95), 440.0).unwrap()
}

fn atom(basis: &NoteBasis, index: usize) -> Vec<f64> {
    let mut values = vec![0.0; basis.length];
    values[index] = 1.0;
    basis.inverse(&mut values);
    values
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn wide_noise(length: usize) -> Vec<f64> {
    noise(3, length).into_iter().map(f64::from).collect()
}

fn magnitude_at(samples: &[f64], cycles_per_sample: f64) -> f64 {
    let turned = |(n, x)| Complex64::cis(-TAU * cycles_per_sample * n as f64) * x;
    samples.iter().enumerate().map(turned).sum::<Complex64>().norm()
}

/// Atoms from the first, middle and last third of every note.
fn paper_atoms(basis: &NoteBasis) -> impl Iterator<Item = (Tile, Vec<f64>)> {
    basis.bands().iter().filter(|band| band.note.is_some()).flat_map(move |band| {
        [1, 3, 5].map(|sixths| {
            let index = band.coefficients.start + band.coefficients.len() * sixths / 6;
            (basis.tile(index), atom(basis, index))
        })
    })
}

#[test]
fn the_gram_matrix_is_the_identity() {
    for length in [256, 301] {
        let basis = NoteBasis::new(length, 2000.0, notes(69, 80), 440.0).unwrap();
        let atoms: Vec<_> = (0..length).map(|index| atom(&basis, index)).collect();
        for (i, a) in atoms.iter().enumerate() {
            for (j, b) in atoms.iter().enumerate() {
                assert!((dot(a, b) - f64::from(i == j)).abs() < 1e-10, "atoms {i} and {j}");
            }
        }
    }
}

#[test]
fn an_atom_is_60_db_down_at_its_neighbours_centres() {
    let mut worst_db = f64::NEG_INFINITY;
    for (tile, atom) in paper_atoms(&paper_basis()) {
        let at = |step: i16| {
            let note = Note::from_midi(tile.note.unwrap().midi() + step);
            magnitude_at(&atom, note.frequency_hz(440.0) / PAPER_RATE_HZ)
        };
        worst_db = worst_db.max(20.0 * (at(-1).max(at(1)) / at(0)).log10());
    }
    println!("worst leak: {worst_db:.1} dB");
    assert!(worst_db < -60.0);
}

#[test]
fn an_atoms_energy_lies_at_its_tiles_time() {
    let mut min_share = 1.0_f64;
    for (tile, atom) in paper_atoms(&paper_basis()) {
        let tiles_away =
            |n: usize| (n as f64 / PAPER_RATE_HZ - tile.start_s) / tile.duration_s - 0.5;
        let energies = || atom.iter().enumerate().map(|(n, x)| (tiles_away(n), x * x));
        let centre: f64 = energies().map(|(away, energy)| away * energy).sum();
        assert!(centre.abs() < 0.1, "{tile:?} is centred {centre} tiles away");
        let near = energies().filter(|(away, _)| away.abs() <= 2.0).map(|(_, energy)| energy);
        min_share = min_share.min(near.sum());
    }
    println!("least energy within two tiles: {min_share:.4}");
    assert!(min_share > 0.95);
}

#[test]
fn amplifying_equals_scaling_the_tiles_in_the_span() {
    let basis = paper_basis();
    let gain = |note: Option<Note>| note.map_or(0.5, |note| f64::from(note.midi() % 3));
    for span_s in [0.0..f64::INFINITY, 0.4..1.1, 1.0..1.0, 5.0..6.0] {
        let mut expected = wide_noise(PAPER_LENGTH);
        basis.forward(&mut expected);
        for (index, value) in expected.iter_mut().enumerate() {
            let tile = basis.tile(index);
            if span_s.contains(&(tile.start_s + tile.duration_s / 2.0)) {
                *value *= gain(tile.note);
            }
        }
        basis.inverse(&mut expected);
        let mut samples = wide_noise(PAPER_LENGTH);
        basis.amplify(&mut samples, span_s, |band| gain(band.note));
        assert!(samples.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12));
    }
}

#[test]
fn bands_follow_the_tuning() {
    let basis = NoteBasis::new(80_000, 8000.0, notes(69, 69), 415.0).unwrap();
    let [below, a4, above] = basis.bands() else { panic!("one note makes three bands") };
    assert_eq!((below.note, below.low_hz, above.note, above.high_hz), (None, 0.0, None, 4000.0));
    assert!(((a4.low_hz * a4.high_hz).sqrt() - 415.0).abs() < 0.05);
    assert!((a4.tile_s * (a4.high_hz - a4.low_hz) - 0.5).abs() < 1e-9);
}

#[test]
fn unusable_arguments_are_refused_by_name() {
    let message =
        |rate_hz, notes, a4_hz| NoteBasis::new(9, rate_hz, notes, a4_hz).unwrap_err().to_string();
    assert!(message(0.0, notes(60, 61), 440.0).contains("sample rate"));
    assert!(message(8000.0, notes(60, 61), f64::NAN).contains("A4"));
    assert!(message(8000.0, notes(61, 60), 440.0).contains("(C#4)"));
}

proptest! {
    #![proptest_config(seeded_cases(200))]

    #[test]
    fn energy_is_kept_and_the_round_trip_is_exact(
        length in prop_oneof![0_usize..20, 0_usize..6000, Just(10_007)],
        sample_rate_hz in 500.0..200_000.0,
        lowest in -10_i16..130,
        count in 0_i16..140,
        a4_hz in 400.0..480.0,
    ) {
        let basis = NoteBasis::new(length, sample_rate_hz, notes(lowest, lowest + count), a4_hz).unwrap();
        let signal = wide_noise(length);
        let mut values = signal.clone();
        basis.forward(&mut values);
        let energy = dot(&signal, &signal);
        prop_assert!((dot(&values, &values) - energy).abs() <= 1e-13 * energy);
        basis.inverse(&mut values);
        prop_assert!(values.iter().zip(&signal).all(|(a, b)| (a - b).abs() < 1e-13));
    }
}
