//! `basilar analyze`: a file's spectrogram as an image, a table or numpy arrays.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use clap::{Args, ValueEnum};

use crate::analysis::{AnalysisSettings, Analyzer, ChannelMix};
use crate::cli::args::image::{self, ImageArgs};
use crate::cli::args::{AnalysisArgs, SoundArgs};
use crate::cli::input::{Signal, runner};
use crate::cli::output::messages::warn;
use crate::cli::output::npz::Matrix;
use crate::cli::output::{Format, ImageOptions, Jobs, Overview, Shares, Table};
use crate::files::Output;
use crate::synthesis::FilterBank;
use crate::transform::{BatchedTransform, Bin, Span};

const EXAMPLES: &str = "\
Examples:
  basilar analyze song.flac -o song.png
  basilar analyze mix.wav --adaptive --max-window 800ms -o mix.png
  basilar analyze bass.wav --fmax C4 --max-window 1s --sharpen --axis notes -o bass.png
  basilar analyze song.mp3 --calibration noise --tilt 1.5 -o levels.csv
  basilar analyze song.wav --values pan -o pan.npz
  basilar analyze speech.wav --mode erb --values complex --complete -o speech.npz
  basilar analyze film.mkv --track 2 --from 16:30 --to 16:50 -o scene.png
  basilar analyze *.flac --axis linear -o images/";

/// A column is the mean over its hop, and a pixel the mean of its columns. So a long file's image
/// is the same with fewer columns, as long as some are left for each pixel.
const MIN_COLUMNS_PER_PIXEL: usize = 4;
/// Beyond this there is little to gain, since short windows are evaluated between columns.
const MAX_HOP_STRETCH: usize = 8;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Values {
    /// The displayed columns, in dB
    Level,
    /// The transform's coefficients, for .csv and .npz
    Complex,
    /// Where each partial sits, from -1 (left) to 1, for .csv and .npz
    Pan,
    /// How alike left and right are, from -1 (out of phase) to 1, for .csv and .npz
    Correlation,
}

impl Values {
    fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }
}

/// Write a file's spectrogram as an image, a table or numpy arrays
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct AnalyzeArgs {
    /// Audio or video files, or - for standard input
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,

    /// A .png, .csv or .npz file, - for standard output, or a folder such as images/
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// What a folder or standard output gets [default: png; standard output: csv]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,

    #[command(flatten)]
    sound: SoundArgs,

    /// What to write for each bin and frame
    #[arg(long, default_value = "level", ignore_case = true)]
    values: Values,

    /// Add the bins and frames that `invert` needs to bring all of the sound back
    #[arg(long)]
    complete: bool,

    #[command(flatten)]
    analysis: AnalysisArgs,

    #[command(flatten)]
    image: ImageArgs,
}

pub(crate) fn run(args: &AnalyzeArgs) -> Result<()> {
    let formats = [Format::Csv, Format::Npz, Format::Png];
    let jobs = Jobs::new(&args.inputs, &args.output, args.format, &formats)?;
    let (settings, stretch_s) = (args.analysis.settings()?, args.sound.stretch_s()?);
    let channel = channel(args)?;
    if args.values != Values::Level {
        let flag = format!("--values {}", args.values.name());
        ensure!(jobs.format != Format::Png, "{flag} needs a .csv or .npz output, or that --format");
        args.analysis.warn_of_ignored_calibration(&flag);
    }
    if args.values == Values::Complex {
        ensure!(!settings.sharpen, "--sharpen gives levels, so it cannot go with --values complex");
        ensure!(
            !settings.adaptive,
            "--adaptive gives levels, so it cannot go with --values complex"
        );
        ensure!(
            !args.complete || stretch_s == (0.0..f64::INFINITY),
            "--complete is for inverting a whole sound, so it cannot go with --from or --to"
        );
    } else {
        ensure!(!args.complete, "--complete is for inversion, so it needs --values complex");
    }
    jobs.run(args.analysis.layout_path(), |input, output| {
        let mut signal = Signal::open(input, &args.sound, channel)?;
        let settings = args.analysis.fit(&settings, &mut signal)?;
        let mut job = Job { args, settings: settings.clone(), signal };
        let bins = match jobs.format {
            Format::Png => job.draw(input, output)?,
            format => job.tabulate(format, output)?,
        };
        job.signal.report();
        args.analysis.report_range(&settings, &mut job.signal, &bins, jobs.format == Format::Png);
        Ok(())
    })
}

fn channel(args: &AnalyzeArgs) -> Result<ChannelMix> {
    match (args.values, args.analysis.channel) {
        (Values::Pan | Values::Correlation, None | Some(ChannelMix::Stereo)) => {
            Ok(ChannelMix::Stereo)
        }
        (Values::Pan | Values::Correlation, Some(_)) => {
            bail!("--values {} compares left with right; leave --channel out", args.values.name())
        }
        (Values::Complex, Some(ChannelMix::Stereo)) => {
            bail!("--channel stereo gives levels, so it cannot go with --values complex")
        }
        _ => Ok(args.analysis.channel()),
    }
}

/// The longest up to `max` of some hops with many small factors, which the engine is quickest with.
fn divisible_hop_samples(max: usize) -> usize {
    let doubled = |base: usize| Some(base << (max / base).checked_ilog2()?);
    [60, 75, 90, 105].into_iter().filter_map(doubled).max().unwrap_or(0)
}

/// The analysis of one input.
struct Job<'a> {
    args: &'a AnalyzeArgs,
    settings: AnalysisSettings,
    signal: Signal<'a>,
}

impl Job<'_> {
    fn plan_columns(&self) -> Result<Analyzer> {
        let Self { args, settings, signal } = self;
        let mut analyzer = Analyzer::new(settings, signal.sample_rate_hz())
            .map_err(|error| args.analysis.explain(error))?;
        let channels = signal.channels();
        let stream = (&analyzer, analyzer.bins());
        runner::check_memory(stream, channels, analyzer.buffer_bytes(channels))?;
        let measures_positions = args.values != Values::Level;
        analyzer.set_channels(channels, measures_positions);
        if measures_positions {
            match (signal.name(), channels) {
                (name, 1) => warn(format_args!("{name} is mono, so all of it is in the centre")),
                (name, 3..) => warn(format_args!(
                    "the channels of {name} other than left and right count as centre"
                )),
                _ => (),
            }
        }
        Ok(analyzer)
    }

    /// Returns the bins.
    fn tabulate(&mut self, format: Format, output: &mut Output) -> Result<Vec<Bin>> {
        if self.args.values == Values::Complex {
            let (transform, table) = self.plan_coefficients()?;
            table.write((format, Matrix::Coefficients), &mut self.signal, &transform, output)?;
            return Ok(table.bins().to_vec());
        }
        let (analyzer, signal) = (self.plan_columns()?, &mut self.signal);
        let table = Table::new(&self.settings, signal, analyzer.bins(), analyzer.hop_samples())?;
        if self.args.values == Values::Level {
            table.write((format, Matrix::LevelsDb), signal, &analyzer, output)?;
        } else {
            let is_pan = self.args.values == Values::Pan;
            let matrix = Matrix::Shares(if is_pan { "pan" } else { "correlation" });
            table.write((format, matrix), signal, &Shares { analyzer, is_pan }, output)?;
        }
        Ok(table.bins().to_vec())
    }

    /// Returns the bins.
    fn draw(&mut self, input: &Path, output: &mut Output) -> Result<Vec<Bin>> {
        let Self { args, settings, signal } = self;
        let sample_rate_hz = signal.sample_rate_hz();
        let top_hz = args.analysis.is_open_ended().then_some(sample_rate_hz / 2.0);
        settings.transform.max_hz = top_hz.unwrap_or(settings.transform.max_hz);
        let subtitle = image::subtitle(settings, sample_rate_hz, args.analysis.channel);
        let options = args.image.options(image::title(input), subtitle, args.analysis.a4)?;
        // Adaptive weighs its windows column by column, so it keeps them all.
        if args.analysis.hop.is_none() && !settings.adaptive {
            let pixel_samples = signal.expected_samples().unwrap_or(0) / options.width_px as u64;
            let usual = settings.hop.samples(sample_rate_hz);
            let max = (pixel_samples as usize / MIN_COLUMNS_PER_PIXEL).min(MAX_HOP_STRETCH * usual);
            settings.hop = Span::Samples(divisible_hop_samples(max).max(usual));
        }
        let (analyzer, signal) = (self.plan_columns()?, &mut self.signal);
        let (bins, hop) = (analyzer.bins(), analyzer.hop_samples());
        signal.expect_bins(bins);

        let start_s = (signal.frames(hop)?.start * hop as u64) as f64 / sample_rate_hz;
        let options = ImageOptions { top_hz, start_s, ..options };
        let mut overview = Overview::new(&options, bins, sample_rate_hz, hop);
        let collect = |_, column: &[f32], columns: &mut Vec<f32>| columns.extend(column);
        runner::run(signal, (&analyzer, bins), collect, |columns| {
            columns.chunks(bins.len()).for_each(|column| overview.push(column));
            Ok(())
        })?;
        overview.finish().write_png(output)?;
        Ok(bins.to_vec())
    }

    /// With `--complete` this also pads the signal, which adds the frames past its ends.
    fn plan_coefficients(&mut self) -> Result<(BatchedTransform, Table)> {
        let Self { args, settings, signal } = self;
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
        let transform = BatchedTransform::new(bank.spec(hop)).map_err(explain)?;
        let mut table = Table::new(settings, signal, &bank.bins, hop)?;
        table.frame_cost_ns = Some(transform.frame_cost_ns());
        if args.complete {
            if args.analysis.hop.is_some() {
                bank.check_hop(hop).unwrap_or_else(warn);
            }
            let padding = bank.padding(hop);
            table.pad(signal, padding.before_samples, padding.after_samples);
        }
        Ok((transform, table))
    }
}
