//! The flags that define an analysis, and which of them to change when it is refused.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};
use clap::Args;

use super::names::Named;
use super::parse::{self, Pitch};
use crate::analysis::spectrum::Outside;
use crate::analysis::{AnalysisSettings, Calibration, ChannelMix, Note};
use crate::cli::input::{Signal, layout};
use crate::cli::output::messages::{note, warn};
use crate::draw::format;
use crate::transform::{
    Alignment, Bandwidth, Bin, MIN_WINDOW_SAMPLES, Mode, Settings, SettingsError, Span, Window,
};

const E0: Note = Note::from_midi(16);

/// The value of `--max-window`.
#[derive(Clone, Copy)]
struct MaxWindow(Option<Span>);

#[derive(Args)]
#[command(next_help_heading = "Analysis", allow_negative_numbers = true)]
pub(crate) struct AnalysisArgs {
    /// Where the bins sit and how wide they are [default: cqt]
    #[arg(long, value_parser = Mode::parser(), ignore_case = true)]
    mode: Option<Mode>,

    /// The lowest frequency, in Hz or as a note [default: E0]
    #[arg(long, value_name = "HZ|NOTE")]
    fmin: Option<Pitch>,

    /// The highest frequency, in Hz or as a note [default: 20000; an image: half the sample rate]
    #[arg(long, value_name = "HZ|NOTE")]
    fmax: Option<Pitch>,

    /// For cqt, hybrid, log-stft and split [default: 48; split: 96]
    #[arg(long, value_name = "N", value_parser = parse::count)]
    bins_per_octave: Option<u32>,

    /// The number of bins, for erb [default: 256]
    #[arg(long, value_name = "N", value_parser = parse::count)]
    bands: Option<u32>,

    /// For hybrid, split and mr-fft [default: 500; split: 4000]
    #[arg(long, value_name = "HZ|NOTE")]
    crossover: Option<Pitch>,

    /// For split, from the crossover up [default: 24]
    #[arg(long, value_name = "N", value_parser = parse::count)]
    upper_bins_per_octave: Option<u32>,

    /// A table of frequency_hz,bandwidth_hz; implies --mode custom
    #[arg(long, value_name = "FILE.csv")]
    layout: Option<PathBuf>,

    /// The shape of every bin's window
    #[arg(long, default_value = "hann", value_parser = Window::parser(), ignore_case = true)]
    window: Window,

    /// What a bin's bandwidth means [default: bin; erb: noise]
    #[arg(long, value_parser = Bandwidth::parser(), ignore_case = true)]
    bandwidth: Option<Bandwidth>,

    /// Widens every filter by this factor and keeps the centres
    #[arg(long, value_name = "Q", default_value_t = 1.0, value_parser = parse::positive)]
    bandwidth_scale: f64,

    /// Where windows lie in relation to a frame's time [default: right; --adaptive: center]
    #[arg(long, value_parser = Alignment::parser(), ignore_case = true)]
    align: Option<Alignment>,

    /// From one frame to the next: samples (256) or a time (5ms) [default: 5ms, or up to 20ms for
    /// an image whose pixels are far longer]
    #[arg(long, value_name = "SPAN", value_parser = parse::span, allow_hyphen_values = true)]
    pub(crate) hop: Option<Span>,

    /// The longest window: samples (882), a time (20ms, 1.5s) or none [default: 200ms, or the
    /// length of a shorter clip]
    #[arg(long, value_name = "SPAN", value_parser = max_window, allow_hyphen_values = true)]
    max_window: Option<MaxWindow>,

    /// mid (the mean of all channels), stereo (the mean of their powers), side, left, right, or a
    /// number counted from 1 [default: mid]
    #[arg(long)]
    pub(crate) channel: Option<ChannelMix>,

    /// Which kind of signal reads true
    #[arg(long, default_value = "tone", value_parser = Calibration::parser(), ignore_case = true)]
    calibration: Calibration,

    /// Added to levels, in dB per octave above 1 kHz
    #[arg(long, value_name = "DB", default_value_t = 0.0, allow_hyphen_values = true)]
    #[arg(value_parser = |text: &str| parse::within(text, -24.0..=24.0))]
    tilt: f64,

    /// The tuning of note names and of the default --fmin
    #[arg(long, value_name = "HZ", default_value_t = 440.0, value_parser = parse::positive_hz)]
    pub(crate) a4: f64,

    /// Move energy to the time and frequency that it came from
    #[arg(long)]
    sharpen: bool,

    /// At each point, use the window from 44ms up to --max-window that shows it most sharply
    #[arg(long, conflicts_with = "sharpen")]
    adaptive: bool,
}

fn max_window(text: &str) -> Result<MaxWindow, String> {
    if text.trim().eq_ignore_ascii_case("none") {
        return Ok(MaxWindow(None));
    }
    parse::span(text)
        .map(|span| MaxWindow(Some(span)))
        .map_err(|advice| format!("{advice}, or none"))
}

impl AnalysisArgs {
    /// Reads the layout file, if there is one, and warns of flags that the mode ignores.
    pub(crate) fn settings(&self) -> Result<AnalysisSettings> {
        let defaults = AnalysisSettings::default();
        Ok(AnalysisSettings {
            transform: self.transform_settings()?,
            hop: self.hop.unwrap_or(defaults.hop),
            calibration: self.calibration,
            tilt_db_per_octave: self.tilt,
            sharpen: self.sharpen,
            adaptive: self.adaptive,
        })
    }

    /// With centred windows, unless `--align` says otherwise.
    pub(crate) fn centred_settings(&self) -> Result<AnalysisSettings> {
        let mut settings = self.settings()?;
        if self.align.is_none() {
            settings.transform.alignment = Alignment::Center;
        }
        Ok(settings)
    }

    /// As [`Self::centred_settings`], with another default for `--max-window`.
    pub(crate) fn centred_settings_up_to(&self, max_window: Span) -> Result<AnalysisSettings> {
        let mut settings = self.centred_settings()?;
        if self.max_window.is_none() {
            settings.transform.max_window = Some(max_window);
        }
        Ok(settings)
    }

    pub(crate) fn channel(&self) -> ChannelMix {
        self.channel.unwrap_or(ChannelMix::Mid)
    }

    /// A file that an output must not replace.
    pub(crate) fn layout_path(&self) -> Option<&Path> {
        self.layout.as_deref()
    }

    /// Whether an image's bins go on to half the sample rate.
    pub(crate) fn is_open_ended(&self) -> bool {
        self.fmax.is_none() && self.mode() != Mode::Custom
    }

    /// Shortens the default max window to the length of a shorter clip, which longer windows would
    /// mostly fill with silence.
    pub(crate) fn fit(
        &self,
        settings: &AnalysisSettings,
        signal: &mut Signal,
    ) -> Result<AnalysisSettings> {
        let mut settings = settings.clone();
        if let (None, Some(max_window)) = (self.max_window, &mut settings.transform.max_window) {
            let length =
                signal.length_if_under(max_window.samples(signal.sample_rate_hz()) as u64)?;
            let length =
                length.map(|length| length as usize).filter(|&length| length >= MIN_WINDOW_SAMPLES);
            *max_window = length.map_or(*max_window, Span::Samples);
        }
        Ok(settings)
    }

    /// Prints what there is to say about the windows and the bins, once the signal has been read.
    pub(crate) fn report_range(
        &self,
        settings: &AnalysisSettings,
        signal: &mut Signal,
        bins: &[Bin],
        is_image: bool,
    ) {
        let (outside, name) = (signal.energy_outside(bins), signal.name());
        if let (None, Some(Span::Samples(samples))) =
            (self.max_window, settings.transform.max_window)
        {
            let length = format::duration(samples as f64 / signal.sample_rate_hz());
            note(format_args!(
                "{name} is only {length} long, so that is its max window; \
                 --max-window sets another"
            ));
        }
        let (place, bin, advice, is_chosen) = match outside {
            Some(Outside::Below) => {
                ("below the lowest", bins[0], "lower --fmin", self.fmin.is_some())
            }
            Some(Outside::Above) => {
                ("above the highest", bins[bins.len() - 1], "raise --fmax", self.fmax.is_some())
            }
            None => return,
        };
        let is_custom = self.mode() == Mode::Custom;
        // Whoever zooms in on an image sees on its axis what was left out.
        if !(is_image && (is_chosen || is_custom)) {
            let advice = if is_custom { "add bands to the --layout file" } else { advice };
            let frequency = format::frequency(bin.frequency_hz);
            warn(format_args!(
                "most of the energy of {name} lies {place} bin ({frequency}); {advice}"
            ));
        }
    }

    fn mode(&self) -> Mode {
        self.mode.unwrap_or(if self.layout.is_some() { Mode::Custom } else { Mode::Cqt })
    }

    fn alignment(&self) -> Alignment {
        if !self.adaptive {
            return self.align.unwrap_or(Alignment::Right);
        }
        if self.align.is_some_and(|alignment| alignment != Alignment::Center) {
            warn("--align has no effect with --adaptive, whose windows are always centred");
        }
        Alignment::Center
    }

    fn transform_settings(&self) -> Result<Settings> {
        let mode = self.mode();
        let custom_bands = match &self.layout {
            Some(path) => {
                ensure!(
                    mode == Mode::Custom,
                    "--layout goes with --mode custom, not {}",
                    mode.name()
                );
                layout::read(path)?
            }
            None if mode == Mode::Custom => bail!("--mode custom needs --layout FILE.csv"),
            None => Vec::new(),
        };
        self.warn_of_ignored_flags();
        let defaults = Settings::for_mode(mode);
        let hz = |pitch: Option<Pitch>, default| pitch.map_or(default, |pitch| pitch.hz(self.a4));
        Ok(Settings {
            mode,
            min_hz: hz(self.fmin, E0.frequency_hz(self.a4)),
            max_hz: hz(self.fmax, defaults.max_hz),
            bins_per_octave: self.bins_per_octave.unwrap_or(defaults.bins_per_octave),
            upper_bins_per_octave: self
                .upper_bins_per_octave
                .unwrap_or(defaults.upper_bins_per_octave),
            bands: self.bands.map_or(defaults.bands, |bands| bands as usize),
            crossover_hz: hz(self.crossover, defaults.crossover_hz),
            custom_bands,
            window: self.window,
            bandwidth: self.bandwidth.unwrap_or(defaults.bandwidth),
            bandwidth_scale: self.bandwidth_scale,
            alignment: self.alignment(),
            max_window: self.max_window.map_or(defaults.max_window, |MaxWindow(span)| span),
        })
    }

    fn warn_of_ignored_flags(&self) {
        use Mode::{Cqt, Custom, Erb, Hybrid, LogStft, MrFft, Split};
        let mode = self.mode();
        let is_in_octaves = matches!(mode, Cqt | Hybrid | Split | LogStft);
        for (flag, is_given, applies) in [
            ("--fmin", self.fmin.is_some(), mode != Custom),
            ("--fmax", self.fmax.is_some(), mode != Custom),
            ("--bins-per-octave", self.bins_per_octave.is_some(), is_in_octaves),
            ("--bands", self.bands.is_some(), mode == Erb),
            ("--crossover", self.crossover.is_some(), matches!(mode, Hybrid | Split | MrFft)),
            ("--upper-bins-per-octave", self.upper_bins_per_octave.is_some(), mode == Split),
        ] {
            if is_given && !applies {
                warn(format_args!("{flag} has no effect with --mode {}", mode.name()));
            }
        }
    }

    /// For outputs that are always calibrated for tones.
    pub(crate) fn warn_of_ignored_calibration(&self, output: &str) {
        if self.calibration != Calibration::Tone || self.tilt != 0.0 {
            warn(format_args!("--calibration and --tilt have no effect on {output}"));
        }
    }

    /// Adds the flag to change to the library's reason.
    pub(crate) fn explain(&self, error: SettingsError) -> anyhow::Error {
        let fewer_bins = match self.mode() {
            Mode::Erb => "lower --bands",
            Mode::Stft | Mode::MrFft => "lower --max-window or --fmax",
            Mode::Split => "lower --bins-per-octave or --upper-bins-per-octave",
            Mode::Custom => "shorten the --layout file",
            _ => "lower --bins-per-octave",
        };
        let advice = match error {
            SettingsError::NotPositive { setting, .. }
            | SettingsError::NotFinite { setting, .. } => {
                match setting {
                    "lowest frequency" => "change --fmin",
                    "highest frequency" => "change --fmax",
                    "crossover" => "change --crossover",
                    // The flags' own parsers have refused the rest.
                    _ => return error.into(),
                }
            }
            SettingsError::EmptyRange { .. } => "lower --fmin or raise --fmax",
            SettingsError::NoBins { .. } => match self.mode() {
                Mode::Custom => "put lower frequencies in the --layout file",
                Mode::Stft | Mode::MrFft => "lower --fmin, or raise --fmax or --max-window",
                _ => "lower --fmin",
            },
            SettingsError::TooFewBands { .. } => "raise --bands",
            SettingsError::MaxWindowNeeded => "give --max-window a length",
            SettingsError::MaxWindowTooShort { .. } => "raise --max-window, as in 20ms",
            SettingsError::TooManyBins => fewer_bins,
            SettingsError::WindowTooLong { .. } => "lower --max-window",
            SettingsError::HopOutOfRange { .. } => "change --hop",
            SettingsError::KernelsTooLarge { .. } if fewer_bins.contains("--max-window") => {
                fewer_bins
            }
            SettingsError::KernelsTooLarge { .. } => {
                &format!("lower --max-window, or {fewer_bins}")
            }
        };
        anyhow!("{error}; {advice}")
    }
}
