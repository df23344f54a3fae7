//! Files that real numpy saved again are tested in `tests/python`.

use std::io::Cursor;

use proptest::prelude::*;

use super::npy::{self, Array};
use super::*;
use crate::testing::{noise, seeded_cases};

fn description(bins: usize, signal_samples: u64, first_frame: i64) -> Description {
    let bin = |index: usize| Bin {
        frequency_hz: 100.0 * index as f64,
        bandwidth_hz: 8000.0 / (400 - index) as f64,
        window_samples: 400 - index,
        capped: false,
    };
    Description {
        bins: (0..bins).map(bin).collect(),
        window: Window::BlackmanHarris,
        alignment: Alignment::Center,
        sample_rate_hz: 8000.0,
        hop_samples: 50,
        signal_samples,
        first_frame,
    }
}

fn file(about: &Description, matrix: Matrix, frames: u64, parts: &[f32]) -> Vec<u8> {
    let mut writer = NpzWriter::new(Cursor::new(Vec::new()), about, matrix, frames).unwrap();
    parts.iter().for_each(|part| writer.write(&part.to_le_bytes()).unwrap());
    writer.finish().unwrap().into_inner()
}

fn error(bytes: &[u8]) -> String {
    format!("{:#}", read::read(Cursor::new(bytes)).unwrap_err())
}

/// Written once by version 0.1.0. Never write it again: it stands for the files that users keep.
#[test]
fn a_stored_file_of_version_1_still_opens() {
    let stored = include_bytes!("../../../../tests/cli/version-1.npz");
    let Coefficients { description: about, values } = read::read(Cursor::new(stored)).unwrap();
    assert_eq!(about, description(2, 120, -1));
    let expected = (0..8_u8).map(f32::from).map(|at| Complex32::new(at, -at / 4.0));
    assert_eq!(values, expected.collect::<Vec<_>>());
}

#[test]
fn unusable_files_are_refused_with_the_cause() {
    let about = description(1, 50, 0);
    assert!(error(b"RIFF").contains("not an .npz file"));
    assert!(error(&file(&about, Matrix::LevelsDb, 2, &[0.0; 2])).contains("--values complex"));
    assert!(error(&file(&about, Matrix::Coefficients, 1, &[0.0; 2])).contains("at least 2"));
    let not_finite = file(&about, Matrix::Coefficients, 2, &[0.0, 0.0, 0.0, f32::NAN]);
    assert!(error(&not_finite).contains("frame 1, bin 0 is not a finite number"));
}

#[test]
fn a_shape_that_claims_too_much_costs_no_memory() {
    let header = npy::header("<c8", &[1 << 30, 1 << 30]);
    let error = Array::open(&header[..]).unwrap().complexes().unwrap_err();
    assert!(error.to_string().contains("cut short"));
}

#[test]
fn a_matrix_that_lacks_rows_is_not_finished() {
    let about = description(1, 50, 0);
    let writer = NpzWriter::new(Cursor::new(Vec::new()), &about, Matrix::LevelsDb, 2).unwrap();
    assert!(writer.finish().is_err());
}

proptest! {
    #![proptest_config(seeded_cases(256))]

    #[test]
    fn a_written_file_reads_back(bins in 1..9_usize, samples in 0..500_u64, lead in 0..4_u64) {
        let (about, frames) = (description(bins, samples, -(lead as i64)), lead + samples / 50 + 1);
        let parts = noise(samples, 2 * bins * frames as usize);
        let bytes = file(&about, Matrix::Coefficients, frames, &parts);
        let read = read::read(Cursor::new(bytes)).unwrap();
        prop_assert_eq!(read.description, about);
        prop_assert!(read.values.iter().flat_map(|value| [value.re, value.im]).eq(parts));
    }

    #[test]
    fn a_damaged_file_is_refused_or_reads_the_same(place: prop::sample::Index, flip in 1..=255_u8) {
        let (about, parts) = (description(8, 1000, 0), noise(1, 2 * 8 * 21));
        let mut bytes = file(&about, Matrix::Coefficients, 21, &parts);
        prop_assert!(read::read(Cursor::new(&bytes[..place.index(bytes.len() - 2)])).is_err());
        *place.get_mut(&mut bytes) ^= flip;
        if let Ok(read) = read::read(Cursor::new(bytes)) {
            prop_assert_eq!(read.description, about);
            prop_assert!(read.values.iter().flat_map(|value| [value.re, value.im]).eq(parts));
        }
    }

    #[test]
    fn any_array_header_gives_its_elements_or_an_error(
        descr in "[<>|]?[iufcUSOé][0-9]{0,2}",
        shape in prop::collection::vec(prop_oneof![0..3_u64, any::<u64>()], 0..3),
        length in prop::sample::select(vec![0, 1, 2, 4, 8, 16]),
    ) {
        let bytes = [npy::header(&descr, &shape), vec![1; length]].concat();
        let open = || Array::open(&bytes[..]);
        let counts = [
            open().and_then(Array::reals).map(|elements| elements.len()),
            open().and_then(Array::complexes).map(|elements| elements.len()),
            open().and_then(Array::texts).map(|elements| elements.len()),
        ];
        for count in counts.into_iter().flatten() {
            prop_assert_eq!(count as u64, shape.iter().product::<u64>());
        }
    }
}
