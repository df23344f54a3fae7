//! From a request to engines that are ready to run. This is the planner thread's work.

pub(super) mod column_source;

use std::sync::Arc;

use super::Measure;
use crate::analysis::peaks::vibrato::VibratoPeaks;
use crate::analysis::spectrum::{MergedBins, Pooling};
use crate::analysis::{
    AnalysisSettings, Analyzer, Calibration, ChannelMix, Detail, PeakFinder, masking,
};
use crate::audio::Format;
use crate::live::messages::request::AUDIBLE_HZ;
use crate::live::{ColumnLayout, Request};
use crate::settings::{AlignmentChoice, ModeChoice, ParamValues, WindowChoice};
use crate::transform::{Band, Bin, Mode, Settings, SettingsError, Span, relative_step};
use column_source::ColumnSource;

pub(crate) const MIN_COLUMN_S: f64 = 0.002;
const MAX_COLUMN_S: f64 = 0.04;
const PEAKS_HOP_S: f64 = 0.05;
/// In the DFT modes every column costs an FFT of the whole window, and closer ones add nothing.
const DFT_COLUMNS_PER_WINDOW: f64 = 24.0;
/// `Ffb` has dense kernels, and its long windows change little from one column to the next.
const FFB_COLUMNS_PER_WINDOW: f64 = 200.0;
const MIN_FFB_COLUMN_S: f64 = 0.005;
/// A tone between centres this close reads under 0.1 dB low with Hann.
const CENTRES_PER_BANDWIDTH: f64 = 4.0;
/// The finest resolution on offer.
const CENTRES_PER_OCTAVE: u32 = 96;
/// Down to 4.9 Hz. Whole semitones keep the bins on notes.
const SEMITONES_BELOW_HEARING: f64 = 25.0;

/// All that a plan depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PlanRequest {
    pub(crate) key: SpectrogramKey,
    pub(crate) peaks: bool,
    masking: bool,
    /// Multiplies the hop on a machine that is behind.
    pub(crate) slowdown: u32,
}

/// The part of a request that makes the past look different.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SpectrogramKey {
    pub(crate) format: Format,
    pub(crate) params: ParamValues,
    /// Tone, wherever it makes no difference.
    calibration: Calibration,
    column_s: f64,
    positions: bool,
    /// Whether bins go below and above the range of hearing.
    goes_beyond: [bool; 2],
}

impl PlanRequest {
    pub(crate) fn new(request: &Request, format: Format, slowdown: u32) -> Self {
        let params = request.params;
        let mut column_s = MIN_COLUMN_S.max(request.column_s).min(MAX_COLUMN_S);
        let window_s = f64::from(params.max_window_ms) / 1000.0;
        if params.window == WindowChoice::Ffb && !params.sharpen {
            column_s = column_s.max(window_s / FFB_COLUMNS_PER_WINDOW).max(MIN_FFB_COLUMN_S);
        }
        if params.mode.is_dft() {
            column_s = column_s.max(window_s / DFT_COLUMNS_PER_WINDOW);
        }
        let is_calibrated = params.mode.is_dft() || params.detail() == Detail::Adaptive;
        let calibration = if is_calibrated { request.calibration } else { Calibration::Tone };
        let positions = request.positions && params.channel_mix() == ChannelMix::Stereo;
        let goes_beyond =
            [request.low_hz < *AUDIBLE_HZ.start(), request.high_hz > *AUDIBLE_HZ.end()];
        let key = SpectrogramKey { format, params, calibration, column_s, positions, goes_beyond };
        let [peaks, masking] = [Measure::Peaks, Measure::Masking].map(|it| request.wants(it));
        Self { key, peaks, masking, slowdown }
    }
}

/// What the measures of all tracks run. Each takes clones of the engines, which share their kernels.
pub(crate) struct Plan {
    pub(crate) request: PlanRequest,
    pub(crate) spectrogram: Arc<ColumnPlan>,
    pub(crate) peaks: Option<Arc<VibratoPeaks>>,
    /// What the masking model reads must not depend on how the spectrogram is drawn.
    pub(crate) masking: Option<Arc<ColumnPlan>>,
}

pub(crate) struct ColumnPlan {
    pub(crate) key: SpectrogramKey,
    pub(crate) layout: Arc<ColumnLayout>,
    pub(crate) columns: ColumnSource,
}

impl Plan {
    pub(crate) fn new(request: PlanRequest) -> Result<Self, SettingsError> {
        let key @ SpectrogramKey { format, params, calibration, column_s, .. } = request.key;
        let (sample_rate_hz, transform) = (format.sample_rate_hz, settings(&params, &key));
        let transform = match params.mode {
            ModeChoice::LogStft => without_holes(transform, sample_rate_hz)?,
            ModeChoice::MrFft => thinned(transform, sample_rate_hz)?,
            _ => transform,
        };
        let settings = AnalysisSettings {
            transform,
            hop: Span::Seconds(column_s * f64::from(request.slowdown)),
            calibration,
            sharpen: params.sharpen,
            adaptive: params.detail() == Detail::Adaptive,
            ..AnalysisSettings::default()
        };
        Ok(Self {
            request,
            spectrogram: ColumnPlan::new(key, Analyzer::live(&settings, sample_rate_hz)?),
            peaks: request.peaks.then(|| peak_finder(&key)).transpose()?.map(Arc::new),
            masking: request.masking.then(|| ColumnPlan::for_masking(key)).transpose()?,
        })
    }
}

impl ColumnPlan {
    fn for_masking(key: SpectrogramKey) -> Result<Arc<Self>, SettingsError> {
        let params = ParamValues { stereo: true, ..ParamValues::default() };
        let key =
            SpectrogramKey { params, calibration: Calibration::Tone, positions: false, ..key };
        let rate_hz = key.format.sample_rate_hz;
        Ok(Self::new(key, Analyzer::new(&masking::spectrum_settings(rate_hz), rate_hz)?))
    }

    fn new(key: SpectrogramKey, analyzer: Analyzer) -> Arc<Self> {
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
        Arc::new(Self { key, layout, columns })
    }
}

/// Labels need no DFT's worth of bins: constant Q under the same max window finds the same notes.
fn peak_finder(key: &SpectrogramKey) -> Result<VibratoPeaks, SettingsError> {
    let SpectrogramKey { format, mut params, .. } = *key;
    if params.mode.is_dft() {
        params.mode = ModeChoice::Cqt;
    }
    // As the curve that they sit on.
    if !params.sharpen {
        params.alignment = AlignmentChoice::Right;
    }
    let (transform, hop) = (settings(&params, key), Span::Seconds(PEAKS_HOP_S));
    let settings = AnalysisSettings { transform, hop, ..AnalysisSettings::default() };
    let finder = PeakFinder::new(&settings, format.sample_rate_hz)?;
    Ok(VibratoPeaks::new(finder, 1, format.sample_rate_hz))
}

fn settings(params: &ParamValues, key: &SpectrogramKey) -> Settings {
    let mut settings = Settings::for_mode(params.mode.into());
    settings.bins_per_octave = params.bins_per_octave;
    // The finest resolution gives the paper's split, 96 and 24; the default one 256 ERB bands.
    settings.upper_bins_per_octave = (params.bins_per_octave / 4).max(12);
    settings.bands = params.bins_per_octave as usize * 16 / 3;
    if params.mode != ModeChoice::Split {
        settings.crossover_hz = params.crossover_hz.into();
    }
    let [goes_below, goes_above] = key.goes_beyond;
    if goes_below {
        settings.min_hz /= (SEMITONES_BELOW_HEARING / 12.0).exp2();
    }
    if goes_above {
        settings.max_hz = settings.max_hz.max(key.format.sample_rate_hz / 2.0);
    }
    settings.window = params.window.into();
    settings.bandwidth_scale = params.width.into();
    settings.alignment = params.alignment.into();
    settings.max_window = Some(Span::Seconds(f64::from(params.max_window_ms) / 1000.0));
    settings
}

/// In the treble, `LogStft`'s centres lie many bandwidths apart, and a tone between two would not
/// show. Further centres fill each such step.
fn without_holes(mut settings: Settings, sample_rate_hz: f64) -> Result<Settings, SettingsError> {
    let step = relative_step(settings.bins_per_octave);
    for bin in settings.bins(sample_rate_hz)? {
        let (step_hz, bandwidth_hz) = (bin.frequency_hz * step, bin.bandwidth_hz);
        let parts = (step_hz / bandwidth_hz).ceil();
        settings.custom_bands.extend((0..parts as u32).map(|part| Band {
            frequency_hz: bin.frequency_hz + step_hz * f64::from(part) / parts,
            bandwidth_hz,
        }));
    }
    Ok(Settings { mode: Mode::Custom, ..settings })
}

/// In the treble, `MrFft` has up to a thousand centres in each bandwidth. Those that are near
/// their neighbour both in bandwidths and in octaves are left out.
fn thinned(mut settings: Settings, sample_rate_hz: f64) -> Result<Settings, SettingsError> {
    let step = relative_step(CENTRES_PER_OCTAVE);
    let mut next_hz = 0.0;
    for Bin { frequency_hz, bandwidth_hz, .. } in settings.bins(sample_rate_hz)? {
        if frequency_hz >= next_hz {
            settings.custom_bands.push(Band { frequency_hz, bandwidth_hz });
            let filter_step_hz = bandwidth_hz * settings.bandwidth_scale / CENTRES_PER_BANDWIDTH;
            next_hz = frequency_hz + filter_step_hz.min(frequency_hz * step);
        }
    }
    Ok(Settings { mode: Mode::Custom, ..settings })
}
