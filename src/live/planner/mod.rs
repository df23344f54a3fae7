//! From a request to engines that are ready to run. This is the planner thread's work.

pub(super) mod column_source;

use std::sync::Arc;

use crate::analysis::adaptive::Ladder;
use crate::analysis::peaks::vibrato::VibratoPeaks;
use crate::analysis::spectrum::Pooling;
use crate::analysis::{AnalysisSettings, Analyzer, Calibration, PeakFinder, Streaming, masking};
use crate::audio::Format;
use crate::live::messages::request::HEARD_HZ;
use crate::live::{Layout, Request};
use crate::settings::{AlignmentChoice, ChannelMix, Choice, Detail, ModeChoice, WindowChoice};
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
pub(in crate::live) struct Order {
    pub(in crate::live) picture: Picture,
    pub(in crate::live) peaks: bool,
    masking: bool,
    /// Multiplies the hop on a machine that is behind.
    pub(in crate::live) slowdown: u32,
}

/// The part of an order that makes the past look different.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::live) struct Picture {
    pub(in crate::live) format: Format,
    pub(in crate::live) choice: Choice,
    /// Tone, wherever it makes no difference.
    calibration: Calibration,
    column_s: f64,
    places: bool,
    /// Whether bins go below and above the range of hearing.
    goes_beyond: [bool; 2],
}

impl Order {
    pub(in crate::live) fn new(request: &Request, format: Format, slowdown: u32) -> Self {
        let choice = request.choice;
        let mut column_s = MIN_COLUMN_S.max(request.column_s).min(MAX_COLUMN_S);
        let window_s = f64::from(choice.max_window_ms) / 1000.0;
        if choice.window == WindowChoice::Ffb && !choice.sharpen {
            column_s = column_s.max(window_s / FFB_COLUMNS_PER_WINDOW).max(MIN_FFB_COLUMN_S);
        }
        if choice.mode.is_dft() {
            column_s = column_s.max(window_s / DFT_COLUMNS_PER_WINDOW);
        }
        let is_calibrated = choice.mode.is_dft() || choice.detail() == Detail::Adaptive;
        let calibration = if is_calibrated { request.calibration } else { Calibration::Tone };
        let places = request.places && choice.channel_mix() == ChannelMix::Stereo;
        let goes_beyond = [request.low_hz < *HEARD_HZ.start(), request.high_hz > *HEARD_HZ.end()];
        let picture = Picture { format, choice, calibration, column_s, places, goes_beyond };
        Self { picture, peaks: request.peaks, masking: request.masking, slowdown }
    }
}

/// Each track runs clones of its engines, which share their kernels.
pub(in crate::live) struct Plan {
    pub(in crate::live) order: Order,
    pub(in crate::live) layout: Arc<Layout>,
    pub(in crate::live) columns: ColumnSource,
    pub(in crate::live) peaks: Option<VibratoPeaks>,
    /// For the model of masking, which must not depend on how the picture is drawn.
    pub(in crate::live) ear: Option<Arc<Plan>>,
}

impl Plan {
    pub(in crate::live) fn new(order: Order) -> Result<Self, SettingsError> {
        let Picture { format, choice, column_s, .. } = order.picture;
        let (sample_rate_hz, transform) =
            (format.sample_rate_hz, settings(&choice, &order.picture));
        let hop_s = column_s * f64::from(order.slowdown);
        let transform = match choice.mode {
            ModeChoice::LogStft => without_holes(transform, sample_rate_hz)?,
            ModeChoice::MrFft => without_crowding(transform, sample_rate_hz)?,
            _ => transform,
        };
        let settings = analysis(transform, hop_s, choice.sharpen);
        let peaks = order.peaks.then(|| peak_finder(&order.picture)).transpose()?;
        let ear = order.masking.then(|| Self::for_ear(order)).transpose()?.map(Arc::new);
        Ok(Self { peaks, ear, ..Self::of_columns(order, &settings)? })
    }

    fn for_ear(order: Order) -> Result<Self, SettingsError> {
        let choice = Choice { stereo: true, ..Choice::default() };
        let picture =
            Picture { choice, calibration: Calibration::Tone, places: false, ..order.picture };
        let settings = masking::spectrum_settings(picture.format.sample_rate_hz);
        Self::of_columns(Order { picture, ..order }, &settings)
    }

    fn of_columns(order: Order, settings: &AnalysisSettings) -> Result<Self, SettingsError> {
        let Picture { format, choice, calibration, places, .. } = order.picture;
        let (windows, bins, noise_bandwidths_hz) = windows(settings, &order.picture)?;
        let (rungs_samples, settling_columns) = match &windows {
            Windows::Single(_) => (Vec::new(), 0),
            Windows::Ladder(ladder) => (ladder.caps_samples(), ladder.lag_ticks() as usize),
        };
        let pooling = Pooling::new(&bins, calibration);
        let (bins, noise_bandwidths_hz) = (pooling.pick(&bins), pooling.pick(&noise_bandwidths_hz));
        let columns = ColumnSource::new(windows, pooling, places);
        let layout = Arc::new(Layout {
            bins,
            noise_bandwidths_hz,
            sample_rate_hz: format.sample_rate_hz,
            hop_samples: columns.hop_samples(),
            window: choice.window.into(),
            choice,
            rungs_samples,
            pooling: calibration,
            has_places: places,
            lookahead_samples: columns.lookahead_samples(),
            settling_samples: settling_columns * columns.hop_samples(),
        });
        Ok(Self { order, layout, columns, peaks: None, ear: None })
    }
}

/// With the bins, and the width of the noise that each collects.
fn windows(
    settings: &AnalysisSettings,
    picture: &Picture,
) -> Result<(Windows, Vec<Bin>, Vec<f64>), SettingsError> {
    let Picture { format, choice, calibration, .. } = *picture;
    let sample_rate_hz = format.sample_rate_hz;
    if !choice.has_ladder() {
        let analyzer = Analyzer::new(settings, sample_rate_hz)?;
        let (bins, widths_hz) = (analyzer.bins().to_vec(), analyzer.noise_bandwidths_hz().to_vec());
        return Ok((Windows::Single(Box::new(analyzer)), bins, widths_hz));
    }
    let hop_samples = settings.hop.samples(sample_rate_hz);
    let spec = Spec::for_columns(&settings.transform, sample_rate_hz, hop_samples)?;
    let spec = Spec { alignment: Alignment::Center, ..spec };
    let blend_for = (choice.detail() == Detail::Adaptive).then_some(calibration);
    let ladder = Box::new(Ladder::new(&spec, blend_for)?);
    let widths_hz = spec.noise_bandwidths_hz();
    Ok((Windows::Ladder(ladder), spec.bins, widths_hz))
}

fn analysis(transform: Settings, hop_s: f64, sharpen: bool) -> AnalysisSettings {
    AnalysisSettings { transform, hop: Span::Seconds(hop_s), sharpen, ..Default::default() }
}

/// Labels need no DFT's worth of bins: constant Q under the same cap finds the same notes.
fn peak_finder(picture: &Picture) -> Result<VibratoPeaks, SettingsError> {
    let Picture { format, mut choice, .. } = *picture;
    if choice.mode.is_dft() {
        choice.mode = ModeChoice::Cqt;
    }
    // As the curve that they sit on.
    if choice.has_ladder() {
        choice.alignment = AlignmentChoice::Right;
    }
    let settings = analysis(settings(&choice, picture), PEAKS_HOP_S, false);
    let finder = PeakFinder::new(&settings, format.sample_rate_hz)?;
    Ok(VibratoPeaks::new(finder, choice.channel_mix().channels(format), format.sample_rate_hz))
}

fn settings(choice: &Choice, picture: &Picture) -> Settings {
    let mut settings = Settings::for_mode(choice.mode.into());
    settings.bins_per_octave = choice.bins_per_octave;
    // The finest resolution gives the paper's split, 96 and 24; the default one 256 ERB bands.
    settings.upper_bins_per_octave = (choice.bins_per_octave / 4).max(12);
    settings.bands = choice.bins_per_octave as usize * 16 / 3;
    if choice.mode != ModeChoice::Split {
        settings.crossover_hz = choice.crossover_hz.into();
    }
    let [goes_below, goes_above] = picture.goes_beyond;
    if goes_below {
        settings.min_hz /= (SEMITONES_BELOW_HEARING / 12.0).exp2();
    }
    if goes_above {
        settings.max_hz = settings.max_hz.max(picture.format.sample_rate_hz / 2.0);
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
