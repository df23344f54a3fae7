//! Merges bins that lie closer than a screen can show. A 4 s DFT has 80,000 of them.

use std::ops::Range;
#[cfg(feature = "plugin")]
use std::sync::Arc;

use crate::analysis::Calibration;
#[cfg(feature = "plugin")]
use crate::analysis::StereoPower;
use crate::transform::Bin;

#[derive(Clone)]
pub(crate) struct Pooling {
    rows: Vec<Range<usize>>,
    calibration: Calibration,
}

impl Pooling {
    /// Neighbouring bins merge where `share_row` says so.
    pub(crate) fn new(
        bins: &[Bin],
        calibration: Calibration,
        share_row: impl FnMut(&Bin, &Bin) -> bool,
    ) -> Self {
        let mut end = 0;
        let rows = bins.chunk_by(share_row).map(|row| {
            end += row.len();
            end - row.len()..end
        });
        Self { rows: rows.collect(), calibration }
    }

    /// The bins of each row.
    pub(crate) fn rows(&self) -> &[Range<usize>] {
        &self.rows
    }

    /// One pooled column, in `buffer` if need be. The maximum keeps a tone's level, the mean that of
    /// noise.
    pub(crate) fn pool<'a>(&self, powers: &'a [f32], buffer: &'a mut Vec<f32>) -> &'a [f32] {
        if powers.len() == self.rows.len() {
            return powers;
        }
        buffer.clear();
        let rows = self.rows.iter().map(|row| &powers[row.clone()]);
        if self.calibration == Calibration::Noise {
            buffer.extend(rows.map(mean));
        } else {
            buffer.extend(rows.map(|row| row.iter().copied().fold(0.0, f32::max)));
        }
        buffer
    }
}

#[cfg(feature = "plugin")]
impl Pooling {
    /// For a window of any size.
    pub(crate) fn for_display(bins: &[Bin], calibration: Calibration) -> Self {
        // Twice the finest resolution on offer, so that logarithmic layouts are never merged.
        const ROWS_PER_OCTAVE: f64 = 192.0;
        let row_of = |bin: &Bin| (bin.frequency_hz.log2() * ROWS_PER_OCTAVE).floor();
        // Bins of two widths read noise differently, so they never share a row.
        Self::new(bins, calibration, |a, b| {
            row_of(a) == row_of(b) && a.window_samples == b.window_samples
        })
    }

    /// The middle bin's value for each row.
    pub(crate) fn pick<T: Copy>(&self, per_bin: &[T]) -> Vec<T> {
        self.rows.iter().map(|row| per_bin[row.start + row.len() / 2]).collect()
    }

    /// For each row, the value of its loudest bin. It is empty if `per_bin` is.
    pub(crate) fn pick_loudest<T: Copy, U: From<T>>(
        &self,
        per_bin: &[T],
        powers: &[f32],
    ) -> Arc<[U]> {
        if per_bin.is_empty() {
            // Unlike an empty collection, this takes no memory.
            return Arc::default();
        }
        if per_bin.len() == self.rows.len() {
            return per_bin.iter().copied().map(U::from).collect();
        }
        let louder = |a: usize, b: usize| if powers[b] > powers[a] { b } else { a };
        self.rows.iter().map(|row| per_bin[row.clone().fold(row.start, louder)].into()).collect()
    }

    /// Appends nothing if `per_bin` is empty.
    pub(crate) fn append_sums(&self, per_bin: &[StereoPower], sums: &mut Vec<StereoPower>) {
        if per_bin.is_empty() || per_bin.len() == self.rows.len() {
            return sums.extend_from_slice(per_bin);
        }
        let rows = self.rows.iter().map(|row| &per_bin[row.clone()]);
        sums.extend(rows.map(|row| row.iter().fold(StereoPower::default(), |sum, &bin| sum + bin)));
    }

    /// Appends nothing if `pool` gives the same.
    pub(crate) fn append_means(&self, powers: &[f32], means: &mut Vec<f32>) {
        if powers.len() > self.rows.len() && self.calibration != Calibration::Noise {
            means.extend(self.rows.iter().map(|row| mean(&powers[row.clone()])));
        }
    }
}

fn mean(row: &[f32]) -> f32 {
    row.iter().sum::<f32>() / row.len() as f32
}
