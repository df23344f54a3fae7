//! An analyzer's columns, pooled for the screen.

use crate::analysis::spectrum::Pooling;
use crate::analysis::{Analyzer, Role, StereoPower, Streaming};
use crate::live::SpectrogramColumn;

/// Streams the columns for the curves. The rest collects until it is taken.
#[derive(Clone)]
pub(in crate::live) struct ColumnSource {
    pub(in crate::live) analyzer: Analyzer,
    pooling: Pooling,
    spectrogram: Vec<SpectrogramColumn>,
    pub(in crate::live) mean_powers: Vec<f32>,
    pub(in crate::live) stereo_powers: Vec<StereoPower>,
    pooled: Vec<f32>,
}

impl ColumnSource {
    pub(in crate::live) fn new(analyzer: Analyzer, pooling: Pooling) -> Self {
        let (spectrogram, mean_powers, stereo_powers, pooled) = Default::default();
        Self { analyzer, pooling, spectrogram, mean_powers, stereo_powers, pooled }
    }

    /// From old to new, and of each time only the latest drawing.
    pub(in crate::live) fn take_spectrogram(&mut self) -> Vec<SpectrogramColumn> {
        let mut columns = std::mem::take(&mut self.spectrogram);
        columns.reverse();
        columns.sort_by_key(|column| column.index);
        columns.dedup_by_key(|column| column.index);
        columns
    }
}

impl Streaming for ColumnSource {
    type Value = f32;

    fn hop_samples(&self) -> usize {
        self.analyzer.hop_samples()
    }

    fn lookahead_samples(&self) -> usize {
        self.analyzer.lookahead_samples()
    }

    fn seek(&mut self, column: u64) -> u64 {
        self.analyzer.seek(column)
    }

    fn push(&mut self, samples: &[f32], mut on_column: impl FnMut(u64, &[f32])) {
        let Self { analyzer, pooling, pooled, .. } = self;
        analyzer.push_columns(samples, &mut |column| {
            let powers = pooling.pool(column.powers, pooled);
            if column.role == Role::Spectrogram || !column.positions.is_empty() {
                self.spectrogram.push(SpectrogramColumn {
                    index: column.index,
                    powers: powers.into(),
                    chosen_windows: column.chosen_windows.into(),
                    positions: pooling.pick_loudest(column.positions, column.powers),
                });
            }
            if column.role != Role::Spectrogram {
                pooling.append_sums(column.stereo_powers, &mut self.stereo_powers);
                pooling.append_means(column.powers, &mut self.mean_powers);
                on_column(column.index, powers);
            }
        });
    }
}
