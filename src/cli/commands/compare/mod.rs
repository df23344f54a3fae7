//! `basilar compare`: several tracks in one spectrogram, and where they mask each other.

mod report;

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;

use crate::analysis::masking::{self, DEFAULT_SPL_DB, MaskingDriver, MaskingModel, SPL_DB};
use crate::analysis::{AnalysisSettings, Analyzer};
use crate::cli::args::image::{self, ImageArgs};
use crate::cli::args::{AnalysisArgs, SoundArgs, parse};
use crate::cli::input::runner::{self, Batch};
use crate::cli::input::stems::{MAX_STEMS, StemArgs, Stems};
use crate::cli::input::{signal, stem_names};
use crate::cli::output::messages::warn;
use crate::cli::output::{Format, ImageOptions, Marks, TrackOverview};
use crate::files::{Output, input, memory};
use crate::transform::Alignment;
use report::{PICKED_RANGES, Report};

const EXAMPLES: &str = "\
Examples:
  basilar compare kick.wav bass.wav -o mix.png
  basilar compare stems/*.flac --pick bass --from 1:00 --to 1:08 -o chorus.png
  basilar compare vocal.wav guitars.wav --spl 85 -o margins.csv
  basilar compare --split polywav.wav -o takes.png";

/// Draw several tracks in one spectrogram, and tell where they mask each other
#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("colors", |arg| arg.hide(true)))]
#[command(mut_arg("align", |arg| arg.help("Where the image's windows lie [default: center]")))]
#[command(mut_arg("channel", |arg| arg.help(
    "stereo (the mean of all channels' powers), mid, side, left, right, or a number counted from 1 \
     [default: stereo]"
)))]
pub(crate) struct CompareArgs {
    /// Two or more files at their levels in the mix, or one with --split
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,

    /// A .png or .csv file, or - for CSV on standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// The track whose masked regions are marked and listed: its name, or its number from 1
    #[arg(long, value_name = "NAME|N")]
    pick: Option<String>,

    /// Each sound track of a file, or else each channel, is a stem
    #[arg(long)]
    split: bool,

    /// Place the stems by their BWF time stamps [default: they start together]
    #[arg(long)]
    timecode: bool,

    /// How loud a full-scale sine is played, in dB SPL
    #[arg(long, value_name = "DB", default_value_t = DEFAULT_SPL_DB, allow_negative_numbers = true)]
    #[arg(value_parser = |text: &str| parse::within(text, SPL_DB))]
    spl: f64,

    #[command(flatten)]
    sound: SoundArgs,

    #[command(flatten)]
    analysis: AnalysisArgs,

    #[command(flatten)]
    image: ImageArgs,
}

pub(crate) fn run(args: &CompareArgs) -> Result<()> {
    let count = args.inputs.len();
    ensure!(
        count >= 2 || args.split,
        "compare needs two or more inputs, or --split for the tracks or channels of one; \
         analyze draws one"
    );
    ensure!(count <= MAX_STEMS, "compare takes up to {MAX_STEMS} inputs, not {count}");

    let format = Format::of(&args.output, &[Format::Csv, Format::Png])?;
    let settings = args.analysis.centred_settings()?;
    args.sound.stretch_s()?;
    if format == Format::Csv && !is_default(&settings) {
        warn("the analysis flags, other than --channel, shape only a picture; the ear has its own");
    }
    if args.image.has_color_map() {
        warn("--colors has no effect, because colour tells the track");
    }

    let read = args.inputs.iter().map(PathBuf::as_path).chain(args.analysis.layout_path());
    let mut output = Output::create(&args.output, &read.collect::<Vec<&Path>>())?;
    let CompareArgs { ref inputs, ref sound, split, timecode, .. } = *args;
    let channel = args.analysis.channel;
    let mut stems = Stems::open(StemArgs { inputs, sound, channel, split, timecode })?;
    let names = stem_names::of_stems(&stems.stems, &args.inputs);
    let find = |text: &String| stem_names::find(text, &names, &stems.stems, &args.inputs);
    let picked = args.pick.as_ref().map(find).transpose()?;
    let sample_rate_hz = stems.sample_rate_hz();
    let spectrum = Analyzer::new(&masking::spectrum_settings(sample_rate_hz), sample_rate_hz)?;
    let model = MaskingModel::new(spectrum.bins(), spectrum.noise_bandwidths_hz(), args.spl);
    let comparison = Comparison { args, names: &names, picked, model: &model, spectrum };
    let report = match format {
        Format::Png => comparison.draw(settings, &mut stems, &mut output)?,
        _ => comparison.tabulate(&mut stems, &mut output)?,
    };
    output.commit()?;
    report.print_ranges(picked, input::is_dash(&args.output))
}

fn is_default(settings: &AnalysisSettings) -> bool {
    let mut usual = AnalysisSettings::default();
    usual.transform.alignment = Alignment::Center;
    // The flags work the lowest frequency out from the tuning, which may round otherwise.
    if (settings.transform.min_hz - usual.transform.min_hz).abs() < 1e-9 {
        usual.transform.min_hz = settings.transform.min_hz;
    }
    *settings == usual
}

struct Comparison<'a> {
    args: &'a CompareArgs,
    names: &'a [String],
    picked: Option<usize>,
    model: &'a MaskingModel,
    /// What the masking model reads.
    spectrum: Analyzer,
}

impl Comparison<'_> {
    fn tabulate(&self, stems: &mut Stems, output: &mut Output) -> Result<Report<'_>> {
        stems.check_memory(&[&self.spectrum])?;
        let mut driver =
            MaskingDriver::new(self.model.clone(), None).streaming(self.names.len(), 0);
        self.analyse(stems, &mut driver, None)?;
        let report = Report { names: self.names, maskings: driver.finish() };
        report.write_table(self.model, output)?;
        Ok(report)
    }

    fn draw(
        &self,
        mut settings: AnalysisSettings,
        stems: &mut Stems,
        output: &mut Output,
    ) -> Result<Report<'_>> {
        let (analysis, sample_rate_hz) = (&self.args.analysis, stems.sample_rate_hz());
        let top_hz = analysis.is_open_ended().then_some(sample_rate_hz / 2.0);
        settings.transform.max_hz = top_hz.unwrap_or(settings.transform.max_hz);
        let analyzer =
            Analyzer::new(&settings, sample_rate_hz).map_err(|error| analysis.explain(error))?;
        stems.check_memory(&[&self.spectrum, &analyzer])?;
        let start_s = |analyzer: &Analyzer| {
            let hop = analyzer.hop_samples() as u64;
            anyhow::Ok((signal::frames(&stems.signals, hop)?.start * hop) as f64 / sample_rate_hz)
        };
        let marks_start_s = start_s(&self.spectrum)?;

        let title = format!("{} tracks", self.names.len());
        let subtitle = image::subtitle(&settings, sample_rate_hz, analysis.channel);
        let options = ImageOptions {
            top_hz,
            start_s: start_s(&analyzer)?,
            ..self.args.image.options(title, subtitle, analysis.a4)?
        };
        let mut overview = TrackOverview::new(&options, self.names, &analyzer, sample_rate_hz);
        let columns = signal::expected_samples(&stems.signals).unwrap_or(u64::MAX)
            / analyzer.hop_samples() as u64;
        let advice = "lower --width, or compare fewer stems";
        memory::ensure_available(overview.bytes(columns as usize) as u64, advice)
            .context("cannot draw the picture")?;
        let driver = MaskingDriver::new(self.model.clone(), self.picked);
        let mut driver = driver.streaming(self.names.len(), 2 * options.width_px);
        self.analyse(stems, &mut driver, Some((&analyzer, &mut overview)))?;
        for signal in &mut stems.signals {
            analysis.report_range(&settings, signal, analyzer.bins(), true);
        }

        let report = Report { names: self.names, maskings: driver.finish() };
        let hop_s = self.spectrum.hop_samples() as f64 / sample_rate_hz;
        let marks = |picked: usize| {
            let summary = &report.maskings[picked];
            Marks {
                driver: &driver,
                summary,
                listed: summary.worst(PICKED_RANGES),
                start_s: marks_start_s,
                hop_s,
            }
        };
        let notes = self.picked.map_or(Vec::new(), |picked| report.ranges(picked, PICKED_RANGES));
        overview.finish(self.picked.map(marks), &notes).write_png(output)?;
        Ok(report)
    }

    /// Takes all stems through the masking model, and into the spectrogram if there is one.
    fn analyse(
        &self,
        stems: &mut Stems,
        driver: &mut MaskingDriver,
        mut drawn: Option<(&Analyzer, &mut TrackOverview)>,
    ) -> Result<()> {
        let analyzers = [&self.spectrum].into_iter().chain(drawn.as_ref().map(|drawn| drawn.0));
        let streams = Vec::from_iter(analyzers.map(|analyzer| (analyzer, analyzer.bins())));
        // Of each stream, its first frame and the one that is next if no silence is skipped.
        let mut counted: [Option<Range<u64>>; 2] = [None, None];
        let deliver = |Batch { stream, frames, tracks }: Batch<f32>| {
            let counted = counted[stream].get_or_insert(frames.start..frames.start);
            let (first, silent) = (frames.start - counted.start, frames.start - counted.end);
            counted.end = frames.end;
            let (bins, count) = (streams[stream].1.len(), (frames.end - frames.start) as usize);
            let columns = |at: usize| tracks.iter().map(move |track| &track[at * bins..][..bins]);
            if let Some((_, overview)) = drawn.as_mut().filter(|_| stream == 1) {
                overview.skip(silent as usize);
                (0..count).for_each(|at| overview.push(&Vec::from_iter(columns(at))));
            } else {
                if silent > 0 {
                    driver.add(first - 1, tracks.iter().map(|_| (&[][..], 1.0)));
                }
                for at in 0..count {
                    driver.add(first + at as u64, columns(at).map(|column| (column, 1.0)));
                }
            }
            Ok(())
        };
        let set_channels = |analyzer: &mut Analyzer, count| analyzer.set_channels(count, false);
        let collect = |_, column: &[f32], columns: &mut Vec<f32>| columns.extend(column);
        let sources = stems.sources();
        runner::run_all(&mut stems.signals, &sources, &streams, set_channels, collect, deliver)?;
        stems.report();
        Ok(())
    }
}
