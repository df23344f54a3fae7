//! An analyzer's columns, pooled for the screen.

use std::mem::take;
use std::sync::Arc;

use crate::analysis::spectrum::Pooling;
use crate::analysis::{Analyzer, Role, StereoPower, Streaming};
use crate::live::{ColumnLayout, Columns, SpectrogramColumn};

/// Streams the columns for the curves. The rest collects until it is taken.
#[derive(Clone)]
pub(crate) struct ColumnSource {
    pub(crate) analyzer: Analyzer,
    pub(crate) layout: Arc<ColumnLayout>,
    pooling: Pooling,
    spectrogram: Vec<SpectrogramColumn>,
    mean_powers: Vec<f32>,
    stereo_powers: Vec<StereoPower>,
    pooled: Vec<f32>,
    /// What a live bank gives for the average.
    averaged: Option<Columns>,
}

impl ColumnSource {
    pub(crate) fn new(analyzer: Analyzer, layout: Arc<ColumnLayout>, pooling: Pooling) -> Self {
        let (spectrogram, mean_powers, stereo_powers, pooled, averaged) = Default::default();
        Self {
            analyzer,
            layout,
            pooling,
            spectrogram,
            mean_powers,
            stereo_powers,
            pooled,
            averaged,
        }
    }

    pub(crate) fn take_averaged(&mut self) -> Option<Columns> {
        self.averaged.take()
    }

    /// Hands over what has collected, beside `powers` from column `first_index` on.
    pub(crate) fn take(&mut self, first_index: u64, powers: Vec<f32>) -> Columns {
        // Of each time, only the latest drawing counts.
        let mut spectrogram = take(&mut self.spectrogram);
        spectrogram.reverse();
        spectrogram.sort_by_key(|column| column.index);
        spectrogram.dedup_by_key(|column| column.index);
        let (mean_powers, stereo_powers) =
            (take(&mut self.mean_powers), take(&mut self.stereo_powers));
        let (layout, is_live) = (self.layout.clone(), false);
        Columns { layout, first_index, powers, mean_powers, stereo_powers, is_live, spectrogram }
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
        self.spectrogram.clear();
        self.mean_powers.clear();
        self.stereo_powers.clear();
        self.averaged = None;
        self.analyzer.seek(column)
    }

    fn push(&mut self, samples: &[f32], mut on_column: impl FnMut(u64, &[f32])) {
        let Self { analyzer, pooling, pooled, .. } = self;
        analyzer.push_columns(samples, &mut |column| {
            let powers = pooling.pool(column.powers, pooled);
            if column.role == Role::Average {
                let new = || Columns::new(self.layout.clone(), column.index, Vec::new());
                let averaged = self.averaged.get_or_insert_with(new);
                averaged.powers.extend_from_slice(powers);
                pooling.append_sums(column.stereo_powers, &mut averaged.stereo_powers);
                return pooling.append_means(column.powers, &mut averaged.mean_powers);
            }
            if column.role != Role::Spectrum && self.layout.has_own_spectrogram() {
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
