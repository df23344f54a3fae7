//! From a request to engines that are ready to run. This is the planner thread's work.

pub(super) mod column_source;

use std::sync::Arc;

use crate::analysis::adaptive::AdaptiveBank;
use crate::analysis::peaks::vibrato::VibratoPeaks;
use crate::analysis::spectrum::Pooling;
use crate::analysis::{AnalysisSettings, Analyzer, Calibration, PeakFinder, Streaming, masking};
use crate::audio::Format;
use crate::live::messages::request::AUDIBLE_HZ;
use crate::live::{ColumnLayout, Request};
use crate::settings::{AlignmentChoice, ChannelMix, Detail, ModeChoice, ParamValues, WindowChoice};
use crate::transform::{
    Alignment, Band, Bin, Mode, Settings, SettingsError, Span, Spec, relative_step,
};
use column_source::{ColumnSource, Windows};

pub(in crate::live) const MIN_COLUMN_S: f64 = 0.002;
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
pub(in crate::live) struct PlanRequest {
    pub(in crate::live) key: SpectrogramKey,
    pub(in crate::live) peaks: bool,
    masking: bool,
    /// Multiplies the hop on a machine that is behind.
    pub(in crate::live) slowdown: u32,
}

/// The part of an order that makes the past look different.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::live) struct SpectrogramKey {
    pub(in crate::live) format: Format,
    pub(in crate::live) params: ParamValues,
    /// Tone, wherever it makes no difference.
    calibration: Calibration,
    column_s: f64,
    positions: bool,
    /// Whether bins go below and above the range of hearing.
    goes_beyond: [bool; 2],
}

impl PlanRequest {
    pub(in crate::live) fn new(request: &Request, format: Format, slowdown: u32) -> Self {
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
        Self { key, peaks: request.peaks, masking: request.masking, slowdown }
    }
}

/// Each track runs clones of its engines, which share their kernels.
pub(in crate::live) struct Plan {
    pub(in crate::live) plan_request: PlanRequest,
    pub(in crate::live) layout: Arc<ColumnLayout>,
    pub(in crate::live) columns: ColumnSource,
    pub(in crate::live) peaks: Option<VibratoPeaks>,
    /// For the model of masking, which must not depend on how the picture is drawn.
    pub(in crate::live) masking_plan: Option<Arc<Plan>>,
}

impl Plan {
    pub(in crate::live) fn new(plan_request: PlanRequest) -> Result<Self, SettingsError> {
        let SpectrogramKey { format, params, column_s, .. } = plan_request.key;
        let (sample_rate_hz, transform) =
            (format.sample_rate_hz, settings(&params, &plan_request.key));
        let hop_s = column_s * f64::from(plan_request.slowdown);
        let transform = match params.mode {
            ModeChoice::LogStft => without_holes(transform, sample_rate_hz)?,
            ModeChoice::MrFft => without_crowding(transform, sample_rate_hz)?,
            _ => transform,
        };
        let settings = analysis(transform, hop_s, params.sharpen);
        let peaks = plan_request.peaks.then(|| peak_finder(&plan_request.key)).transpose()?;
        let masking_plan = plan_request
            .masking
            .then(|| Self::for_masking(plan_request))
            .transpose()?
            .map(Arc::new);
        Ok(Self { peaks, masking_plan, ..Self::of_columns(plan_request, &settings)? })
    }

    fn for_masking(plan_request: PlanRequest) -> Result<Self, SettingsError> {
        let params = ParamValues { stereo: true, ..ParamValues::default() };
        let key = SpectrogramKey {
            params,
            calibration: Calibration::Tone,
            positions: false,
            ..plan_request.key
        };
        let settings = masking::spectrum_settings(key.format.sample_rate_hz);
        Self::of_columns(PlanRequest { key, ..plan_request }, &settings)
    }

    fn of_columns(
        plan_request: PlanRequest,
        settings: &AnalysisSettings,
    ) -> Result<Self, SettingsError> {
        let SpectrogramKey { format, params, calibration, positions, .. } = plan_request.key;
        let (windows, bins, noise_bandwidths_hz) = windows(settings, &plan_request.key)?;
        let (resolutions_samples, settling_columns) = match &windows {
            Windows::Single(_) => (Vec::new(), 0),
            Windows::AdaptiveBank(bank) => (bank.max_windows_samples(), bank.lag_ticks() as usize),
        };
        let pooling = Pooling::new(&bins, calibration);
        let (bins, noise_bandwidths_hz) = (pooling.pick(&bins), pooling.pick(&noise_bandwidths_hz));
        let columns = ColumnSource::new(windows, pooling, positions);
        let layout = Arc::new(ColumnLayout {
            bins,
            noise_bandwidths_hz,
            sample_rate_hz: format.sample_rate_hz,
            hop_samples: columns.hop_samples(),
            window: params.window.into(),
            params,
            resolutions_samples,
            pooling: calibration,
            has_positions: positions,
            lookahead_samples: columns.lookahead_samples(),
            settling_samples: settling_columns * columns.hop_samples(),
        });
        Ok(Self { plan_request, layout, columns, peaks: None, masking_plan: None })
    }
}

/// With the bins, and the width of the noise that each collects.
fn windows(
    settings: &AnalysisSettings,
    key: &SpectrogramKey,
) -> Result<(Windows, Vec<Bin>, Vec<f64>), SettingsError> {
    let SpectrogramKey { format, params, calibration, .. } = *key;
    let sample_rate_hz = format.sample_rate_hz;
    if !params.has_bank() {
        let analyzer = Analyzer::new(settings, sample_rate_hz)?;
        let (bins, widths_hz) = (analyzer.bins().to_vec(), analyzer.noise_bandwidths_hz().to_vec());
        return Ok((Windows::Single(Box::new(analyzer)), bins, widths_hz));
    }
    let hop_samples = settings.hop.samples(sample_rate_hz);
    let spec = Spec::for_columns(&settings.transform, sample_rate_hz, hop_samples)?;
    let spec = Spec { alignment: Alignment::Center, ..spec };
    let blend_for = (params.detail() == Detail::Adaptive).then_some(calibration);
    let bank = Box::new(AdaptiveBank::new(&spec, blend_for)?);
    let widths_hz = spec.noise_bandwidths_hz();
    Ok((Windows::AdaptiveBank(bank), spec.bins, widths_hz))
}

fn analysis(transform: Settings, hop_s: f64, sharpen: bool) -> AnalysisSettings {
    AnalysisSettings { transform, hop: Span::Seconds(hop_s), sharpen, ..Default::default() }
}

/// Labels need no DFT's worth of bins: constant Q under the same cap finds the same notes.
fn peak_finder(key: &SpectrogramKey) -> Result<VibratoPeaks, SettingsError> {
    let SpectrogramKey { format, mut params, .. } = *key;
    if params.mode.is_dft() {
        params.mode = ModeChoice::Cqt;
    }
    // As the curve that they sit on.
    if params.has_bank() {
        params.alignment = AlignmentChoice::Right;
    }
    let settings = analysis(settings(&params, key), PEAKS_HOP_S, false);
    let finder = PeakFinder::new(&settings, format.sample_rate_hz)?;
    Ok(VibratoPeaks::new(finder, params.channel_mix().channels(format), format.sample_rate_hz))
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
/// their neighbour both in bandwidths and in pitch are left out.
fn without_crowding(
    mut settings: Settings,
    sample_rate_hz: f64,
) -> Result<Settings, SettingsError> {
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
