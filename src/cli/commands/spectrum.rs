//! `basilar spectrum`: a file's average and peak hold, or the peaks of that average.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;

use crate::analysis::spectrum::{
    Grid, MIN_POWER, PowerSum, Resonance, SmoothingWidth, resonances, smoothed,
};
use crate::analysis::{AnalysisSettings, Analyzer, Calibration, ChannelMix, power_to_db};
use crate::cli::args::{AnalysisArgs, SoundArgs, image, parse};
use crate::cli::input::{Signal, runner};
use crate::cli::output::messages::{note, warn};
use crate::cli::output::{Format, SpectrumPlot};
use crate::files::Output;
use crate::files::csv::figure_row;
use crate::transform::Span;

const EXAMPLES: &str = "\
Examples:
  basilar spectrum mix.wav --calibration noise --smoothing 1/6 -o mix.png
  basilar spectrum song.flac --from 1:05 --to 1:35 -o chorus.csv
  basilar spectrum kick.wav --peaks -o -

Silence is left out of the average. A cell with no sure value is empty.";
/// That of a new instance of the editor, as is the default channel.
const MAX_WINDOW: Span = Span::Seconds(0.4);
const MAX_WINDOW_HELP: &str = "The longest window: samples (882), a time (20ms, 1.5s) or none \
    [default: 400ms, or the length of a shorter clip]";
const CHANNEL_HELP: &str = "stereo (the mean of the channels' powers), mid, side, left, right, or \
    a number counted from 1 [default: stereo]";
const ALIGN_HELP: &str = "Where windows lie in relation to a frame's time [default: center]";

/// Give a file's average spectrum and peak hold, or the peaks of that average
#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("max_window", |arg| arg.help(MAX_WINDOW_HELP)))]
#[command(mut_arg("channel", |arg| arg.help(CHANNEL_HELP)))]
#[command(mut_arg("align", |arg| arg.help(ALIGN_HELP)))]
#[command(mut_arg("adaptive", |arg| arg.hide(true)))]
pub(crate) struct SpectrumArgs {
    /// An audio or video file, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// A .csv or .png file, or - for CSV on standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// In octaves, as in 1/6, or erb [default: off]
    #[arg(long, value_name = "WIDTH", value_parser = parse::smoothing)]
    smoothing: Option<SmoothingWidth>,
    /// List the average's peaks with height and Q, highest first, or label them in an image
    #[arg(long)]
    peaks: bool,
    #[command(flatten)]
    sound: SoundArgs,
    #[command(flatten)]
    analysis: AnalysisArgs,
}

pub(crate) fn run(args: &SpectrumArgs) -> Result<()> {
    let format = Format::of(&args.output, &[Format::Csv, Format::Png])?;
    let mut settings = args.analysis.centred_settings_up_to(MAX_WINDOW)?;
    if std::mem::take(&mut settings.adaptive) {
        warn("--adaptive has no effect on the spectrum, which takes each bin's longest window");
    }
    let lists_peaks = args.peaks && format == Format::Csv;
    if lists_peaks {
        args.analysis.warn_of_ignored_calibration("the list of peaks");
        if args.smoothing.is_some() {
            warn("--smoothing has no effect on the list of peaks");
        }
    }
    let inputs =
        Vec::from_iter([args.input.as_path()].into_iter().chain(args.analysis.layout_path()));
    let mut output = Output::create(&args.output, &inputs)?;
    let channel = args.analysis.channel.unwrap_or(ChannelMix::Stereo);
    let mut signal = Signal::open(&args.input, &args.sound, channel)?;
    let settings = args.analysis.fit(&settings, &mut signal)?;

    let Measured { grid, sum, cut_off_s } = measure(args, &settings, &mut signal, format)?;
    let average = sum.mean_of(&sum.energies);
    let sounding_s = sum.sounding_s + cut_off_s;
    let peaks = if args.peaks { resonances(&grid, &average, sounding_s) } else { Vec::new() };
    if args.peaks && peaks.is_empty() {
        note(format_args!("no peak stands out of the average of {}", signal.name()));
    }
    let smoothing = args.smoothing.unwrap_or(SmoothingWidth::Octaves(0.0));
    let [average_db, peak_db] = [&average, &sum.peaks]
        .map(|powers| levels_db(&grid, &smoothed(&grid, powers, smoothing), &settings));

    if format == Format::Png {
        let subtitle = image::subtitle(&settings, signal.sample_rate_hz(), args.analysis.channel);
        let plot = SpectrumPlot {
            title: format!("{} · {subtitle}", image::title(&args.input)),
            frequencies_hz: &grid.frequencies_hz,
            average_db: &average_db,
            peak_db: &peak_db,
            resonances: &peaks,
            a4_hz: args.analysis.a4,
        };
        plot.draw().write_png(&mut output)?;
    } else if lists_peaks {
        writeln!(output, "frequency_hz,height_db,q")?;
        for Resonance { frequency_hz, height_db, q } in peaks {
            let figures = [(Some(frequency_hz), 2), (Some(height_db), 2), (q, 2)];
            write!(output, "{}", figure_row(&[], &figures))?;
        }
    } else {
        writeln!(output, "frequency_hz,average_db,peak_db")?;
        let cell = |db: f32| ((db > power_to_db(MIN_POWER)).then_some(f64::from(db)), 3);
        for (bin, &hz) in grid.frequencies_hz.iter().enumerate() {
            let figures = [(Some(hz), 3), cell(average_db[bin]), cell(peak_db[bin])];
            write!(output, "{}", figure_row(&[], &figures))?;
        }
    }
    output.commit()
}

struct Measured {
    grid: Grid,
    /// Tone-calibrated and without tilt, as silence, smoothing and the peaks all need.
    sum: PowerSum,
    /// Amid silence, columns sound for a window longer than the sound does, and `resonances` allows
    /// for that. This is what a clip without silence lacks of it, such as a single drum hit.
    cut_off_s: f64,
}

fn measure(
    args: &SpectrumArgs,
    settings: &AnalysisSettings,
    signal: &mut Signal,
    format: Format,
) -> Result<Measured> {
    let plain = AnalysisSettings {
        calibration: Calibration::Tone,
        tilt_db_per_octave: 0.0,
        ..settings.clone()
    };
    let (rate_hz, channels) = (signal.sample_rate_hz(), signal.channels());
    let mut analyzer =
        Analyzer::new(&plain, rate_hz).map_err(|error| args.analysis.explain(error))?;
    runner::check_memory((&analyzer, analyzer.bins()), channels, analyzer.buffer_bytes(channels))?;
    analyzer.set_channels(channels, false);
    let (bins, hop_s) = (analyzer.bins(), analyzer.hop_samples() as f64 / rate_hz);

    // Each batch has a sum of its own, or a long file's columns would be lost in rounding.
    let add = |_, powers: &[f32], batch: &mut Vec<PowerSum>| {
        batch.resize_with(1, PowerSum::default);
        batch[0].add(hop_s, powers);
    };
    let mut sum = PowerSum::default();
    runner::run(signal, (&analyzer, bins), add, |batch| {
        batch.iter().for_each(|part| sum.merge(part, 1.0));
        Ok(())
    })?;
    signal.report();
    ensure!(sum.sounding_s > 0.0, "{} has no sound to measure", signal.name());
    args.analysis.report_range(settings, signal, bins, format == Format::Png);
    let grid = Grid {
        frequencies_hz: bins.iter().map(|bin| bin.frequency_hz).collect(),
        noise_bandwidths_hz: analyzer.noise_bandwidths_hz().to_vec(),
    };
    let frames = signal.frames(analyzer.hop_samples())?;
    let has_silence = sum.sounding_s < hop_s * ((frames.end - frames.start) as f64 - 0.5);
    let window_samples = bins.iter().map(|bin| bin.window_samples).max().unwrap_or(0);
    let cut_off_s = if has_silence { 0.0 } else { window_samples as f64 / rate_hz };
    Ok(Measured { grid, sum, cut_off_s })
}

/// With the calibration and the tilt. A bin without any power stays at the level of silence.
fn levels_db(grid: &Grid, powers: &[f32], settings: &AnalysisSettings) -> Vec<f32> {
    let level_db = |(bin, &power): (usize, &f32)| {
        let (hz, width_hz) = (grid.frequencies_hz[bin], grid.noise_bandwidths_hz[bin]);
        let gain = settings.calibration.power_gain(settings.tilt_db_per_octave, hz, width_hz);
        power_to_db(if power > MIN_POWER { power * gain as f32 } else { 0.0 })
    };
    powers.iter().enumerate().map(level_db).collect()
}
