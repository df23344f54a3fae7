//! Pan and correlation as the cells of a table.

use super::decimal::push_field;
use super::npz::Matrix;
use super::table::Cell;
use crate::analysis::{Analyzer, StereoPosition, Streaming};

macro_rules! position_cell {
    ($cell:ident, $field:ident) => {
        #[derive(Clone, Copy)]
        pub(crate) struct $cell(f32);

        impl From<StereoPosition> for $cell {
            fn from(position: StereoPosition) -> Self {
                Self(position.$field)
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

position_cell!(Pan, pan);
position_cell!(Correlation, correlation);

/// Streams one measure of each bin's place.
#[derive(Clone)]
pub(crate) struct Positions<T> {
    analyzer: Analyzer,
    cells: Vec<T>,
}

impl<T> Positions<T> {
    /// `analyzer` must measure places.
    pub(crate) fn new(analyzer: Analyzer) -> Self {
        Self { analyzer, cells: Vec::new() }
    }
}

impl<T: From<StereoPosition> + Clone + Send> Streaming for Positions<T> {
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
        self.analyzer.push_columns(samples, &mut |column| {
            self.cells.clear();
            self.cells.extend(column.positions.iter().copied().map(T::from));
            on_frame(column.index, &self.cells);
        });
    }
}
