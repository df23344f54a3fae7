//! Pan and correlation as the cells of a table.

use super::decimal::push_field;
use super::npz::Matrix;
use super::table::Cell;
use crate::analysis::{Analyzer, Place, Streaming};

macro_rules! place_cell {
    ($cell:ident, $field:ident) => {
        #[derive(Clone, Copy)]
        pub(crate) struct $cell(f32);

        impl From<Place> for $cell {
            fn from(place: Place) -> Self {
                Self(place.$field)
            }
        }

        impl Cell for $cell {
            const MATRIX: Matrix = Matrix::Shares(stringify!($field));
            const SUFFIXES: &[&str] = &[""];

            fn write_text(self, row: &mut Vec<u8>) {
                push_field::<4>(row, self.0.into());
            }

            fn write_bytes(cells: &[Self], row: &mut Vec<u8>) {
                row.extend(cells.iter().flat_map(|cell| cell.0.to_le_bytes()));
            }
        }
    };
}

place_cell!(Pan, pan);
place_cell!(Correlation, correlation);

/// Streams one measure of each bin's place.
#[derive(Clone)]
pub(crate) struct Places<T> {
    analyzer: Analyzer,
    cells: Vec<T>,
}

impl<T> Places<T> {
    /// `analyzer` must measure places.
    pub(crate) fn new(analyzer: Analyzer) -> Self {
        Self { analyzer, cells: Vec::new() }
    }
}

impl<T: From<Place> + Clone + Send> Streaming for Places<T> {
    type Value = T;

    fn hop_samples(&self) -> usize {
        self.analyzer.hop_samples()
    }

    fn lookahead_samples(&self) -> usize {
        self.analyzer.lookahead_samples()
    }

    fn seek(&mut self, frame: u64) -> u64 {
        self.analyzer.seek(frame)
    }

    fn push(&mut self, samples: &[f32], mut on_frame: impl FnMut(u64, &[T])) {
        self.analyzer.push_drawn(samples, &mut |drawn, _| {
            self.cells.clear();
            self.cells.extend(drawn.places.iter().copied().map(T::from));
            on_frame(drawn.index, &self.cells);
        });
    }
}
