//! From a request to engines that are ready to run. This is the planner thread's work.

use std::sync::Arc;

use super::pooling::Pooling;
use super::{Choice, Layout, ModeChoice, Request, WindowChoice};
use crate::analysis::{AnalysisSettings, Analyzer, Calibration, PeakFinder};
use crate::transform::{Band, Bin, Mode, Settings, SettingsError, Span, relative_step};

pub(super) const MIN_COLUMN_S: f64 = 0.002;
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

/// All that a plan depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Order {
    pub(super) picture: Picture,
    pub(super) peaks: bool,
    /// Multiplies the hop on a machine that is behind.
    pub(super) slowdown: u32,
}

/// The part of an order that makes the past look different.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Picture {
    sample_rate_hz: f64,
    pub(super) choice: Choice,
    pooling: Calibration,
    column_s: f64,
}

impl Order {
    pub(super) fn new(request: &Request, sample_rate_hz: f64, slowdown: u32) -> Self {
        let choice = request.choice;
        let mut column_s = MIN_COLUMN_S.max(request.column_s).min(MAX_COLUMN_S);
        let mut pooling = Calibration::Tone;
        let window_s = f64::from(choice.max_window_ms) / 1000.0;
        if choice.window == WindowChoice::Ffb && !choice.sharpen {
            column_s = column_s.max(window_s / FFB_COLUMNS_PER_WINDOW).max(MIN_FFB_COLUMN_S);
        }
        if is_dft(choice.mode) {
            column_s = column_s.max(window_s / DFT_COLUMNS_PER_WINDOW);
            pooling = request.calibration;
        }
        let picture = Picture { sample_rate_hz, choice, pooling, column_s };
        Self { picture, peaks: request.peaks, slowdown }
    }
}

pub(super) struct Plan {
    pub(super) order: Order,
    pub(super) layout: Arc<Layout>,
    pub(super) pooling: Pooling,
    pub(super) live: Analyzer,
    pub(super) redraw: Analyzer,
    pub(super) peaks: Option<PeakFinder>,
}

impl Plan {
    pub(super) fn new(order: Order) -> Result<Self, SettingsError> {
        let Picture { sample_rate_hz, choice, pooling, column_s } = order.picture;
        let hop_s = column_s * f64::from(order.slowdown);
        let transform = match choice.mode {
            ModeChoice::LogStft => without_holes(settings(&choice), sample_rate_hz)?,
            ModeChoice::MrFft => without_crowding(settings(&choice), sample_rate_hz)?,
            _ => settings(&choice),
        };
        let live = Analyzer::new(&analysis(transform, hop_s, choice.sharpen), sample_rate_hz)?;
        let pooling = Pooling::new(live.bins(), pooling);
        let layout = Arc::new(Layout {
            bins: pooling.pick(live.bins()),
            noise_bandwidths_hz: pooling.pick(live.noise_bandwidths_hz()),
            sample_rate_hz,
            hop_samples: live.hop_samples(),
            window: choice.window.into(),
            choice,
            lookahead_samples: live.lookahead_samples(),
        });
        let peaks = order.peaks.then(|| peak_finder(choice, sample_rate_hz)).transpose()?;
        Ok(Self { order, layout, pooling, redraw: live.clone(), live, peaks })
    }
}

fn is_dft(mode: ModeChoice) -> bool {
    matches!(mode, ModeChoice::Stft | ModeChoice::LogStft | ModeChoice::MrFft)
}

fn analysis(transform: Settings, hop_s: f64, sharpen: bool) -> AnalysisSettings {
    AnalysisSettings { transform, hop: Span::Seconds(hop_s), sharpen, ..Default::default() }
}

/// Labels need no DFT's worth of bins: constant Q under the same cap finds the same notes.
fn peak_finder(mut choice: Choice, sample_rate_hz: f64) -> Result<PeakFinder, SettingsError> {
    if is_dft(choice.mode) {
        choice.mode = ModeChoice::Cqt;
    }
    PeakFinder::new(&analysis(settings(&choice), PEAKS_HOP_S, false), sample_rate_hz)
}

fn settings(choice: &Choice) -> Settings {
    let mut settings = Settings::for_mode(choice.mode.into());
    settings.bins_per_octave = choice.bins_per_octave;
    // The finest resolution gives the paper's split, 96 and 24; the default one 256 ERB bands.
    settings.upper_bins_per_octave = (choice.bins_per_octave / 4).max(12);
    settings.bands = choice.bins_per_octave as usize * 16 / 3;
    if choice.mode != ModeChoice::Split {
        settings.crossover_hz = choice.crossover_hz.into();
    }
    settings.window = choice.window.into();
    settings.bandwidth_scale = choice.width.into();
    settings.alignment = choice.alignment.into();
    settings.max_window = Some(Span::Seconds(f64::from(choice.max_window_ms) / 1000.0));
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
