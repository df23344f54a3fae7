//! The flags that shape a PNG.

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::LazyLock;

use anyhow::{Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};

use super::names::Named;
use super::parse;
use crate::analysis::{AnalysisSettings, ChannelMix};
use crate::cli::output::{IMAGE_HEIGHT_PX, IMAGE_WIDTH_PX, ImageAxis, ImageOptions};
use crate::draw::format;
use crate::files::input;
use crate::settings::ColorMap;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Axis {
    /// Logarithmic, in hertz
    Hz,
    /// Logarithmic, with a keyboard
    Notes,
    /// Evenly spaced hertz, which shows where a lossy encoder cut the treble off
    Linear,
}

#[derive(Args)]
#[command(next_help_heading = "Image")]
pub(crate) struct ImageArgs {
    /// Width in pixels
    #[arg(long, value_name = "PX", default_value_t = ImageOptions::default().width_px)]
    #[arg(value_parser = |text: &str| pixels(text, IMAGE_WIDTH_PX))]
    width: usize,

    /// Height in pixels
    #[arg(long, value_name = "PX", default_value_t = ImageOptions::default().height_px)]
    #[arg(value_parser = |text: &str| pixels(text, IMAGE_HEIGHT_PX))]
    height: usize,

    /// The level drawn darkest [default: follows the ceiling]
    #[arg(long, value_name = "DB", value_parser = level_db, allow_hyphen_values = true)]
    floor: Option<f32>,

    /// The level drawn brightest [default: follows the loudest level]
    #[arg(long, value_name = "DB", value_parser = level_db, allow_hyphen_values = true)]
    ceiling: Option<f32>,

    /// The colour map
    #[arg(long, value_name = "MAP", value_parser = color_map(), ignore_case = true)]
    colors: Option<ColorMap>,

    /// The frequency axis
    #[arg(long, ignore_case = true)]
    axis: Option<Axis>,
}

impl ImageArgs {
    pub(crate) fn has_color_map(&self) -> bool {
        self.colors.is_some()
    }

    pub(crate) fn options(
        &self,
        title: String,
        subtitle: String,
        a4_hz: f64,
    ) -> Result<ImageOptions> {
        if let (Some(floor), Some(ceiling)) = (self.floor, self.ceiling) {
            ensure!(floor < ceiling, "--floor ({floor} dB) must be below --ceiling ({ceiling} dB)");
        }
        Ok(ImageOptions {
            width_px: self.width,
            height_px: self.height,
            title,
            subtitle,
            floor_db: self.floor,
            ceiling_db: self.ceiling,
            color_map: self.colors.unwrap_or_default(),
            axis: match self.axis {
                None | Some(Axis::Hz) => ImageAxis::Hertz,
                Some(Axis::Notes) => ImageAxis::Notes,
                Some(Axis::Linear) => ImageAxis::Linear,
            },
            a4_hz,
            ..ImageOptions::default()
        })
    }
}

pub(crate) fn title(input: &Path) -> String {
    input::name(input.file_name().map_or(input, |name| name.as_ref()))
}

pub(crate) fn rate(sample_rate_hz: f64) -> String {
    format!("{} kHz", format::trimmed(sample_rate_hz / 1000.0, 3))
}

/// The file's rate, and the settings that someone needs to read the image.
pub(crate) fn subtitle(
    settings: &AnalysisSettings,
    sample_rate_hz: f64,
    channel: Option<ChannelMix>,
) -> String {
    let transform = &settings.transform;
    let max_window = transform.max_window.map_or("no max window".to_owned(), |span| {
        let max_window_ms = 1e3 * span.samples(sample_rate_hz) as f64 / sample_rate_hz;
        format!("max window {} ms", (max_window_ms * 10.0).round() / 10.0)
    });
    let (mode, window) = (transform.mode.name().to_owned(), transform.window.name().to_owned());
    let mut parts = vec![rate(sample_rate_hz)];
    parts.extend(channel.map(|channel| channel.to_string()));
    parts.extend([mode, window, max_window]);
    parts.push(format!("{} calibration", settings.calibration.name()));
    let tilt = settings.tilt_db_per_octave;
    parts.extend((tilt != 0.0).then(|| format!("tilt {tilt:+} dB/oct")));
    parts.extend(settings.sharpen.then(|| "sharpened".to_owned()));
    parts.extend(settings.adaptive.then(|| "adaptive".to_owned()));
    parts.join(" · ")
}

fn pixels(text: &str, limits: RangeInclusive<usize>) -> Result<usize, String> {
    let pixels = text.parse().ok().filter(|pixels| limits.contains(pixels));
    pixels.ok_or_else(|| format!("the limits are {} to {} pixels", limits.start(), limits.end()))
}

fn level_db(text: &str) -> Result<f32, String> {
    parse::within(text, -200.0..=200.0).map(|level_db| level_db as f32)
}

fn color_map() -> impl TypedValueParser<Value = ColorMap> {
    static NAMES: LazyLock<[String; ColorMap::ALL.len()]> =
        LazyLock::new(|| ColorMap::ALL.map(|map| map.name().to_lowercase()));
    PossibleValuesParser::new(NAMES.iter().map(String::as_str)).map(|name| {
        let found = ColorMap::ALL.into_iter().find(|map| map.name().eq_ignore_ascii_case(&name));
        found.unwrap_or_default()
    })
}
