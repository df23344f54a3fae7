//! The transform that the parameters stand for.

use super::key::SpectrogramKey;
use crate::analysis::{AnalysisSettings, Detail};
use crate::settings::ModeChoice;
use crate::transform::{Band, Bin, Mode, Settings, SettingsError, Span, relative_step};

/// A tone between centres this close reads under 0.1 dB low with Hann.
const CENTRES_PER_BANDWIDTH: f64 = 4.0;
/// The finest resolution on offer.
const CENTRES_PER_OCTAVE: u32 = 96;
/// Down to 4.9 Hz. Whole semitones keep the bins on notes.
const SEMITONES_BELOW_HEARING: f64 = 25.0;

/// `slowdown` multiplies the hop.
pub(super) fn analysis(
    key: &SpectrogramKey,
    slowdown: u32,
) -> Result<AnalysisSettings, SettingsError> {
    Ok(AnalysisSettings {
        transform: for_display(key)?,
        hop: Span::Seconds(key.column_s * f64::from(slowdown)),
        calibration: key.calibration,
        sharpen: key.params.sharpen,
        adaptive: key.params.detail() == Detail::Adaptive,
        ..AnalysisSettings::default()
    })
}

/// With as many bins as a display needs.
fn for_display(key: &SpectrogramKey) -> Result<Settings, SettingsError> {
    let (settings, sample_rate_hz) = (settings(key), key.format.sample_rate_hz);
    match key.params.mode {
        ModeChoice::LogStft => without_holes(settings, sample_rate_hz),
        ModeChoice::MrFft => without_spare_centres(settings, sample_rate_hz),
        _ => Ok(settings),
    }
}

pub(super) fn settings(key: &SpectrogramKey) -> Settings {
    let params = &key.params;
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
fn without_spare_centres(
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
