//! One analysis that is ready to run, and what its columns mean.

use std::ops::Range;
use std::sync::Arc;

use super::column_source::ColumnSource;
use super::key::SpectrogramKey;
use crate::analysis::Analyzer;
use crate::analysis::spectrum::{MergedBins, Pooling};
use crate::audio::Format;
use crate::live::ColumnLayout;
use crate::recording::Timeline;

#[derive(Clone)]
pub(crate) struct ColumnPlan {
    pub(crate) key: SpectrogramKey,
    pub(crate) layout: Arc<ColumnLayout>,
    pub(crate) reach: Reach,
    columns: ColumnSource,
}

/// How many frames around its own time a result depends on.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    pub(crate) before: u64,
    pub(crate) after: u64,
}

impl Reach {
    /// What the results for these times read.
    pub(crate) fn around(self, times: &Range<u64>) -> Range<u64> {
        times.start.saturating_sub(self.before)..times.end + self.after
    }

    /// Whether the result at a time among `times` may be measured: it lies on recorded audio, and its
    /// window joins no two takes.
    pub(crate) fn whole_in(self, timeline: &Timeline, times: Range<u64>) -> impl Fn(u64) -> bool {
        let cuts = Vec::from_iter(timeline.cuts(self.around(&times)));
        move |time| {
            let window = self.around(&(time..time));
            timeline.recorded().contains(&time.saturating_sub(1))
                && !cuts.iter().any(|cut| window.contains(cut))
        }
    }
}

impl ColumnPlan {
    pub(super) fn new(key: SpectrogramKey, mut analyzer: Analyzer) -> Self {
        // Any column will do that is further from the start than a window.
        const COLUMN: u64 = 1 << 20;
        let before = COLUMN * analyzer.hop_samples() as u64 - analyzer.seek(COLUMN);
        let reach = Reach { before, after: analyzer.lookahead_samples() as u64 };
        analyzer.release();
        let (bins, hop_samples) = (analyzer.bins(), analyzer.hop_samples());
        let (resolutions_samples, settling_columns) = analyzer.resolutions_samples_and_lag();
        let pooling = Pooling::for_display(bins, key.calibration);
        let layout = Arc::new(ColumnLayout {
            bins: pooling.pick(bins),
            noise_bandwidths_hz: pooling.pick(analyzer.noise_bandwidths_hz()),
            merged: pooling.rows().iter().map(|row| MergedBins::new(&bins[row.clone()])).collect(),
            sample_rate_hz: key.format.sample_rate_hz,
            hop_samples,
            window: key.params.window.into(),
            params: key.params,
            resolutions_samples,
            pooling: key.calibration,
            has_positions: key.positions,
            lookahead_samples: analyzer.lookahead_samples(),
            settling_samples: settling_columns * hop_samples,
        });
        let columns = ColumnSource::new(analyzer, layout.clone(), pooling);

        Self { key, layout, reach, columns }
    }

    pub(crate) fn hop(&self) -> u64 {
        self.layout.hop_samples as u64
    }

    /// For one track. Seek it before the first samples.
    pub(crate) fn source(&self, format: Format) -> ColumnSource {
        let mut columns = self.columns.clone();
        let channels = self.layout.params.channel_mix().outputs(format.planes());
        columns.analyzer.set_channels(channels, self.layout.has_positions);
        columns.analyzer.release();
        columns
    }
}
