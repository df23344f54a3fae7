//! A plan's columns, pooled for the screen: from one window for each bin, or from a ladder of them.

use crate::analysis::adaptive::AdaptiveBank;
use crate::analysis::spectrum::Pooling;
use crate::analysis::{Analyzer, Drawn, StereoPower, Streaming};
use crate::live::SpectrogramColumn;

#[derive(Clone)]
pub(in crate::live) enum Windows {
    /// Its columns serve the curves and the picture alike.
    Single(Box<Analyzer>),
    /// The curves take each bin's longest window as soon as it has filled.
    AdaptiveBank(Box<AdaptiveBank>),
}

/// Streams the columns for the curves. The rest collects until it is taken.
#[derive(Clone)]
pub(in crate::live) struct ColumnSource {
    windows: Windows,
    pooling: Pooling,
    spectrogram: Vec<SpectrogramColumn>,
    pub(in crate::live) mean_powers: Vec<f32>,
    pub(in crate::live) stereo_powers: Vec<StereoPower>,
    unpooled: Vec<f32>,
    /// Empty unless places are measured.
    unpooled_stereo: Vec<StereoPower>,
    pooled: Vec<f32>,
}

impl ColumnSource {
    pub(in crate::live) fn new(windows: Windows, pooling: Pooling, has_positions: bool) -> Self {
        let bins = pooling.bin_count();
        Self {
            windows,
            pooling,
            spectrogram: Vec::new(),
            mean_powers: Vec::new(),
            stereo_powers: Vec::new(),
            unpooled: vec![0.0; bins],
            unpooled_stereo: vec![StereoPower::default(); if has_positions { bins } else { 0 }],
            pooled: Vec::new(),
        }
    }

    /// A clone of a source that has not run, for interleaved audio.
    pub(in crate::live) fn for_channels(&self, count: usize) -> Self {
        let (mut source, has_positions) = (self.clone(), !self.unpooled_stereo.is_empty());
        match &mut source.windows {
            Windows::Single(analyzer) => analyzer.set_channels(count, has_positions),
            Windows::AdaptiveBank(bank) => bank.set_channels(count, has_positions),
        }
        source
    }

    /// For the present, where the picture must reach further than it has settled.
    pub(in crate::live) fn with_edge(mut self) -> Self {
        if let Windows::AdaptiveBank(bank) = self.windows {
            self.windows = Windows::AdaptiveBank(Box::new(bank.with_edge()));
        }
        self
    }

    /// From old to new, and of each time only the latest drawing.
    pub(in crate::live) fn take_spectrogram(&mut self) -> Vec<SpectrogramColumn> {
        let mut spectrogram = std::mem::take(&mut self.spectrogram);
        spectrogram.reverse();
        spectrogram.sort_by_key(|column| column.index);
        spectrogram.dedup_by_key(|column| column.index);
        spectrogram
    }
}

impl Streaming for ColumnSource {
    type Value = f32;

    fn hop_samples(&self) -> usize {
        match &self.windows {
            Windows::Single(analyzer) => analyzer.hop_samples(),
            Windows::AdaptiveBank(bank) => bank.hop_samples(),
        }
    }

    fn lookahead_samples(&self) -> usize {
        match &self.windows {
            Windows::Single(analyzer) => analyzer.lookahead_samples(),
            Windows::AdaptiveBank(bank) => bank.lookahead_samples(),
        }
    }

    fn seek(&mut self, column: u64) -> u64 {
        match &mut self.windows {
            Windows::Single(analyzer) => analyzer.seek(column),
            Windows::AdaptiveBank(bank) => bank.seek(column),
        }
    }

    fn push(&mut self, samples: &[f32], mut on_column: impl FnMut(u64, &[f32])) {
        let Self {
            windows,
            pooling,
            spectrogram,
            mean_powers,
            stereo_powers,
            unpooled,
            unpooled_stereo,
            pooled,
        } = self;
        let mut draw = |drawn: Drawn, pooled: &mut Vec<f32>| {
            spectrogram.push(SpectrogramColumn {
                index: drawn.index,
                powers: pooling.pool(drawn.powers, pooled).into(),
                chosen_windows: drawn.chosen_windows.into(),
                positions: pooling.pick_loudest(drawn.positions, drawn.powers),
            });
        };
        match windows {
            Windows::Single(analyzer) => analyzer.push_drawn(samples, &mut |drawn, pan_meter| {
                if let Some(pan_meter) = pan_meter {
                    draw(drawn, pooled);
                    unpooled_stereo
                        .iter_mut()
                        .zip(pan_meter.newest())
                        .for_each(|(to, new)| *to = new);
                    pooling.append_sums(unpooled_stereo, stereo_powers);
                }
                pooling.append_means(drawn.powers, mean_powers);
                on_column(drawn.index, pooling.pool(drawn.powers, pooled));
            }),
            Windows::AdaptiveBank(bank) => bank.push(samples, |bank| {
                let changed = bank.settled().into_iter().chain(bank.changed_edge());
                changed.for_each(|drawn| draw(drawn, pooled));
                bank.newest_fixed_stereo(unpooled_stereo);
                pooling.append_sums(unpooled_stereo, stereo_powers);
                bank.newest_fixed(unpooled);
                pooling.append_means(unpooled, mean_powers);
                on_column(bank.tick(), pooling.pool(unpooled, pooled));
            }),
        }
    }
}
