//! What the worker tells the editor.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use crate::analysis::masking::{MaskedRange, MaskingSummary};
use crate::analysis::spectrum::{FilterResponse, Grid, MergedBins, Responses};
use crate::analysis::{Calibration, Peak, StereoPosition, StereoPower};
use crate::link::TrackId;
use crate::live::{Beat, Latest, Pair};
use crate::recording::TimeBase;
use crate::settings::{ParamValues, ViewSettings};
use crate::transform::{Bin, Window};

#[derive(Clone, Debug)]
pub(crate) enum Event {
    /// The editor opened, or the rate, the channel count or the file changed. All is sent afresh.
    Restart,
    /// Of the live spectrogram, in time as heard, like the marks and the peaks.
    Columns(TrackId, Columns),
    /// They replace whatever was sent for their times before.
    Viewport {
        track: TrackId,
        base: TimeBase,
        part: ViewportPart,
    },
    Masking(MaskingUpdate),
    Pair(PairColumns),
    /// A seam in the audio. It takes no time.
    Gap {
        time_s: f64,
        /// How much audio a full ring dropped. `None` at the end of a pause.
        lost_s: Option<f64>,
    },
    Beat {
        time_s: f64,
        beat: Beat,
    },
    /// From here on, what is heard lies at this place in the song, or at none.
    Take {
        time_s: f64,
        song_s: Option<f64>,
    },
    /// The strongest peaks, from low to high.
    Peaks {
        track: TrackId,
        time_s: f64,
        peaks: Vec<Peak>,
    },
}

#[derive(Clone, Debug)]
pub(crate) enum ViewportPart {
    Columns(Columns),
    /// There is no longer any audio at these times.
    Erased(Range<f64>),
}

/// Where the other tracks mask one: the marks on screen, and the list for the measured range.
#[derive(Clone, Debug)]
pub(crate) struct MaskingUpdate {
    /// The one that is judged, and then its maskers.
    pub(crate) tracks: Vec<TrackId>,
    pub(crate) base: TimeBase,
    /// The model's, with a longer hop in a wide view. Column i lies at i hops.
    pub(crate) layout: Arc<ColumnLayout>,
    /// By column and then by bin, whether the track is masked.
    pub(crate) marks: BTreeMap<u64, Box<[bool]>>,
    /// Whether `marks` are all that there are, or only add to those before.
    pub(crate) is_whole: bool,
    pub(crate) summary: Latest<MaskingSummary>,
    /// The worst first. Nothing else is marked.
    pub(crate) listed: Vec<MaskedRange>,
}

/// What colours the spectrogram of a pair.
#[derive(Clone, Debug)]
pub(crate) struct PairColumns {
    pub(crate) pair: Pair,
    pub(crate) base: TimeBase,
    /// The masking model's, with a longer hop in a wide view.
    pub(crate) layout: Arc<ColumnLayout>,
    /// Column i stands for the hop that ends at i hops. It is `None` where either track is cut.
    pub(crate) columns: Vec<(u64, Option<PairColumn>)>,
    /// Those sent before that still hold.
    pub(crate) kept: Range<u64>,
}

/// Each part is of B and of A, or in the Sum view of A + B and of A − B.
#[derive(Clone, Debug)]
pub(crate) struct PairColumn {
    pub(crate) powers: [Vec<f32>; 2],
    /// The mean powers of the samples, in each half of the hop.
    pub(crate) halves: [[f32; 2]; 2],
}

/// Consecutive columns. They replace whatever was sent for their times before.
#[derive(Clone, Debug)]
pub(crate) struct Columns {
    pub(crate) layout: Arc<ColumnLayout>,
    /// Column i lies at i hops.
    pub(crate) first_index: u64,
    /// Column after column of linear power, tone-calibrated and without tilt.
    pub(crate) powers: Vec<f32>,
    /// Where rows show the highest of several bins, the mean of those. Otherwise it is empty.
    pub(crate) mean_powers: Vec<f32>,
    /// `powers` taken apart, but only true in their ratios. Empty without stereo positions.
    pub(crate) stereo_powers: Vec<StereoPower>,
    /// False for the redrawn past. The newest live batch ends the spectrogram; that end steps back
    /// when a new setting has more lag.
    pub(crate) is_live: bool,
    /// The spectrogram with a bank or stereo positions. `powers` are then for the curves alone.
    /// They run from old to new, and none is later than the last of `powers`.
    pub(crate) spectrogram: Vec<SpectrogramColumn>,
}

#[derive(Clone, Debug)]
pub(crate) struct SpectrogramColumn {
    pub(crate) index: u64,
    pub(crate) powers: Arc<[f32]>,
    /// For each of the lowest bins, its chosen window in [`ColumnLayout::resolutions_samples`].
    pub(crate) chosen_windows: Arc<[u8]>,
    /// Empty unless the layout has stereo positions.
    pub(crate) positions: Arc<[PackedPosition]>,
}

/// A stereo position to within 0.004, in a quarter of the memory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PackedPosition([i8; 2]);

impl From<StereoPosition> for PackedPosition {
    fn from(StereoPosition { pan, correlation }: StereoPosition) -> Self {
        // Adding this leaves the nearest whole number in the lowest bits, and vectorises.
        const ROUNDER: f32 = 12_582_912.0;
        Self([pan, correlation].map(|share| (share * 127.0 + ROUNDER).to_bits() as i8))
    }
}

impl From<PackedPosition> for StereoPosition {
    fn from(PackedPosition(steps): PackedPosition) -> Self {
        let [pan, correlation] = steps.map(|step| f32::from(step) / 127.0);
        Self { pan, correlation }
    }
}

impl Columns {
    /// With nothing but powers.
    pub(crate) fn new(layout: Arc<ColumnLayout>, first_index: u64, powers: Vec<f32>) -> Self {
        let (mean_powers, stereo_powers, is_live, spectrogram) = Default::default();
        Self { layout, first_index, powers, mean_powers, stereo_powers, is_live, spectrogram }
    }

    /// The time up to which this batch draws the spectrogram.
    pub(crate) fn end_s(&self) -> Option<f64> {
        self.iter().last().map(|(time_s, _)| time_s)
    }

    /// Each column with its time in seconds.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (f64, &[f32])> {
        let times_s = (self.first_index..).map(|index| index as f64 * self.layout.hop_s());
        times_s.zip(self.powers.chunks_exact(self.layout.bins.len()))
    }
}

/// What the rows and times of columns mean.
#[derive(Clone, Debug)]
pub(crate) struct ColumnLayout {
    pub(crate) bins: Vec<Bin>,
    pub(crate) noise_bandwidths_hz: Vec<f64>,
    /// For each of `bins`, those of the analysis that it stands for.
    pub(crate) merged: Vec<MergedBins>,
    pub(crate) sample_rate_hz: f64,
    pub(crate) hop_samples: usize,
    pub(crate) window: Window,
    pub(crate) params: ParamValues,
    /// The max windows of an adaptive bank, from short to long. Empty if each bin has one window.
    pub(crate) resolutions_samples: Vec<usize>,
    /// What merged bins were pooled for.
    pub(crate) pooling: Calibration,
    /// Whether columns come with pan and correlation.
    pub(crate) has_positions: bool,
    pub(crate) lookahead_samples: usize,
    /// How much longer it takes for a column of the spectrogram to stop changing.
    pub(crate) settling_samples: usize,
}

impl ColumnLayout {
    pub(crate) fn hop_s(&self) -> f64 {
        self.hop_samples as f64 / self.sample_rate_hz
    }

    /// For columns that each stand for so many.
    pub(crate) fn widened(&self, columns: u64) -> Arc<Self> {
        Arc::new(Self { hop_samples: self.hop_samples * columns as usize, ..self.clone() })
    }

    pub(crate) fn grid(&self) -> Grid {
        let frequencies_hz = self.bins.iter().map(|bin| bin.frequency_hz).collect();
        Grid { frequencies_hz, noise_bandwidths_hz: self.noise_bandwidths_hz.clone() }
    }

    /// Of the columns as they are shown, and of the means of their merged bins.
    pub(crate) fn responses(&self) -> Responses {
        let window = (!self.params.sharpen).then_some(self.window);
        [self.pooling, Calibration::Noise].map(|pooling| {
            Arc::new(FilterResponse::new(self.grid(), &self.merged, pooling, window))
        })
    }

    /// What calibration and tilt add to each bin.
    pub(crate) fn gains_db(&self, view: &ViewSettings) -> impl Iterator<Item = f32> {
        let bins = self.bins.iter().zip(&self.noise_bandwidths_hz);
        bins.map(|(bin, &noise_bandwidth_hz)| view.gain_db(bin.frequency_hz, noise_bandwidth_hz))
    }

    /// The index of the bin that is nearest on a logarithmic axis.
    pub(crate) fn nearest_bin(&self, hz: f64) -> usize {
        let bins = &self.bins;
        let above = bins.partition_point(|bin| bin.frequency_hz < hz).min(bins.len() - 1);
        let below = above.saturating_sub(1);
        if hz * hz < bins[below].frequency_hz * bins[above].frequency_hz { below } else { above }
    }

    /// Whether [`Columns::spectrogram`] draws the spectrogram.
    pub(crate) fn has_own_spectrogram(&self) -> bool {
        self.has_positions || !self.resolutions_samples.is_empty()
    }

    /// How long a sound takes to show in the slowest bin. A note is 6 dB down by then, as it has
    /// filled half of a window. Sharpened, it is whole.
    pub(crate) fn display_lag_s(&self) -> f64 {
        let window_samples = self.resolutions_samples.first().copied();
        let window_samples = window_samples.unwrap_or_else(|| self.longest_window_samples());
        self.lookahead_samples.max(window_samples / 2) as f64 / self.sample_rate_hz
    }

    /// The age at which the spectrogram has stopped changing, if it does change.
    pub(crate) fn settled_s(&self) -> Option<f64> {
        let samples = self.lookahead_samples + self.settling_samples;
        (self.settling_samples > 0).then(|| samples as f64 / self.sample_rate_hz)
    }

    pub(crate) fn longest_window_samples(&self) -> usize {
        self.bins.iter().map(|bin| bin.window_samples).max().unwrap_or(0)
    }
}
