//! `basilar analyze`: a file's spectrogram as a picture, a table or numpy arrays.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};

use super::format::Format;
use super::picture::{self, PictureArgs};
use super::settings::AnalysisArgs;
use super::signal::Signal;
use super::table::Table;
use super::{batches, warn};
use crate::analysis::{AnalysisSettings, Analyzer};
use crate::files::{Output, input};
use crate::synthesis::FilterBank;
use crate::transform::Transform;
use crate::view::Overview;

const EXAMPLES: &str = "\
Examples:
  basilar analyze song.flac -o song.png
  basilar analyze bass.wav --fmax C4 --max-window 1s --sharpen --axis notes -o bass.png
  basilar analyze song.mp3 --calibration noise --tilt 1.5 -o levels.csv
  basilar analyze speech.wav --mode erb --values complex --complete -o speech.npz
  ffmpeg -i film.mkv -f wav - | basilar analyze - -o film.png";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Values {
    /// The displayed columns, in dB
    Level,
    /// The transform's coefficients, for .csv and .npz
    Complex,
}

/// Write a file's spectrogram as a picture, a table or numpy arrays
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct AnalyzeArgs {
    /// An audio file, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// A .png, .csv or .npz file, or - for CSV on standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// What to write for each bin and frame
    #[arg(long, default_value = "level", ignore_case = true)]
    values: Values,

    /// Add the bins and frames that `invert` needs to bring all of the sound back
    #[arg(long)]
    complete: bool,

    #[command(flatten)]
    analysis: AnalysisArgs,

    #[command(flatten)]
    picture: PictureArgs,
}

pub(super) fn run(args: &AnalyzeArgs) -> Result<()> {
    let format = Format::of(&args.output, &[Format::Csv, Format::Png, Format::Npz])?;
    let settings = args.analysis.settings()?;
    if args.values == Values::Complex {
        ensure!(format != Format::Png, "--values complex needs a .csv or .npz output");
        ensure!(!settings.sharpen, "--sharpen gives levels, so it cannot go with --values complex");
        args.analysis.warn_of_ignored_calibration("--values complex");
    } else {
        ensure!(!args.complete, "--complete is for inversion, so it needs --values complex");
    }
    let mut signal = Signal::open(&args.input, args.analysis.channel)?;
    let mut output = Output::create(&args.output, &args.analysis.inputs(&args.input))?;

    if args.values == Values::Complex {
        let (transform, table) = plan_coefficients(args, &settings, &mut signal)?;
        table.write(format, &mut signal, &transform, &mut output)?;
    } else {
        let analyzer = Analyzer::new(&settings, signal.sample_rate_hz())
            .map_err(|error| args.analysis.explain(error))?;
        if format == Format::Png {
            draw(args, &settings, &mut signal, &analyzer, &mut output)?;
        } else {
            let table = Table::new(&settings, &signal, analyzer.bins(), analyzer.hop_samples());
            table.write(format, &mut signal, &analyzer, &mut output)?;
        }
    }
    output.commit()
}

fn draw(
    args: &AnalyzeArgs,
    settings: &AnalysisSettings,
    signal: &mut Signal,
    analyzer: &Analyzer,
    output: &mut Output,
) -> Result<()> {
    let title = input::name(args.input.file_name().map_or(&args.input, |name| name.as_ref()));
    let (bins, sample_rate_hz) = (analyzer.bins(), signal.sample_rate_hz());
    let subtitle = picture::subtitle(settings, sample_rate_hz);
    let options = args.picture.options(title, subtitle, args.analysis.a4)?;
    let mut overview = Overview::new(&options, bins, sample_rate_hz, analyzer.hop_samples());
    let collect = |_, column: &[f32], columns: &mut Vec<f32>| columns.extend(column);
    batches::run(signal, (analyzer, bins), collect, |columns| {
        columns.chunks(bins.len()).for_each(|column| overview.push(column));
        Ok(())
    })?;
    Ok(overview.finish().write_png(output)?)
}

/// With `--complete` this also pads the signal, which adds the frames past its ends.
fn plan_coefficients(
    args: &AnalyzeArgs,
    settings: &AnalysisSettings,
    signal: &mut Signal,
) -> Result<(Transform, Table)> {
    let explain = |error| args.analysis.explain(error);
    let sample_rate_hz = signal.sample_rate_hz();
    let mut bank = FilterBank::new(&settings.transform, sample_rate_hz).map_err(explain)?;
    let mut hop = settings.hop.samples(sample_rate_hz);
    if args.complete {
        bank = bank.completed().map_err(explain)?;
        if args.analysis.hop.is_none() {
            hop = hop.min(bank.working_hop()?);
        }
    }
    let transform =
        Transform::from_bins(bank.bins.clone(), bank.window, bank.alignment, sample_rate_hz, hop)
            .map_err(explain)?;
    let mut table = Table::new(settings, signal, &bank.bins, hop);
    if args.complete {
        if args.analysis.hop.is_some() {
            bank.check_hop(hop).unwrap_or_else(warn);
        }
        let padding = bank.padding(hop);
        table.pad(signal, padding.before_samples, padding.after_samples);
    }
    Ok((transform, table))
}
