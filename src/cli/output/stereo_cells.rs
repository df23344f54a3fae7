//! Pan and correlation as the cells of a table.

use super::decimal::push_field;
use super::table::Cell;
use crate::analysis::{Analyzer, StereoPosition, Streaming};

/// From −1 to 1.
#[derive(Clone, Copy)]
pub(crate) struct Share(f32);

impl Cell for Share {
    fn write_text(self, row: &mut Vec<u8>) {
        push_field::<4>(row, self.0.into());
    }

    fn write_bytes(cells: &[Self], row: &mut Vec<u8>) {
        row.extend(cells.iter().flat_map(|cell| cell.0.to_le_bytes()));
    }
}

/// Streams one measure of each bin's stereo position. The analyzer must measure those.
#[derive(Clone)]
pub(crate) struct Shares {
    pub(crate) analyzer: Analyzer,
    pub(crate) is_pan: bool,
}

impl Streaming for Shares {
    type Value = Share;

    fn hop_samples(&self) -> usize {
        self.analyzer.hop_samples()
    }

    fn lookahead_samples(&self) -> usize {
        self.analyzer.lookahead_samples()
    }

    fn seek(&mut self, frame: u64) -> u64 {
        self.analyzer.seek(frame)
    }

    fn push(&mut self, samples: &[f32], mut on_frame: impl FnMut(u64, &[Share])) {
        let share = |it: &StereoPosition| Share(if self.is_pan { it.pan } else { it.correlation });
        self.analyzer.push_columns(samples, &mut |column| {
            on_frame(column.index, &Vec::from_iter(column.positions.iter().map(share)));
        });
    }
}
