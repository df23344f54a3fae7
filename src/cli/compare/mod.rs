//! `basilar compare`: several tracks in one picture, and where they mask each other.

mod lockstep;
mod names;
mod report;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use clap::Args;

use self::lockstep::Lockstep;
use super::channel::Channel;
use super::format::Format;
use super::picture::{self, PictureArgs};
use super::settings::AnalysisArgs;
use super::signal::Signal;
use super::sound::SoundArgs;
use super::{parse, warn};
use crate::analysis::masking::{self, DEFAULT_SPL_DB, Ear, Masking, SPL_DB, Tally};
use crate::analysis::{AnalysisSettings, Analyzer};
use crate::files::{Output, input};
use crate::transform::Alignment;
use crate::view::{Marks, PictureOptions, TrackOverview};

const EXAMPLES: &str = "\
Examples:
  basilar compare kick.wav bass.wav -o mix.png
  basilar compare stems/*.flac --pick bass --from 1:00 --to 1:08 -o chorus.png
  basilar compare vocal.wav guitars.wav --spl 85 -o margins.csv";

/// Each track has its own buffers, and its own sums for each of the others.
const MOST_TRACKS: usize = 64;

/// Draw several tracks in one picture, and tell where they mask each other
#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("colors", |arg| arg.hide(true)))]
#[command(mut_arg("align", |arg| arg.help("Where the picture's windows lie [default: center]")))]
#[command(mut_arg("channel", |arg| arg.help(
    "stereo (the mean of all channels' powers), mid, side, left, right, or a number counted from 1 \
     [default: stereo]"
)))]
pub(super) struct CompareArgs {
    /// Two or more files of one sample rate that start together, at their levels in the mix
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,

    /// A .png or .csv file, or - for CSV on standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// The track whose masked places are marked and listed: its name, or its number from 1
    #[arg(long, value_name = "NAME|N")]
    pick: Option<String>,

    /// How loud a full-scale sine is played, in dB SPL
    #[arg(long, value_name = "DB", default_value_t = DEFAULT_SPL_DB, allow_negative_numbers = true)]
    #[arg(value_parser = |text: &str| parse::within(text, SPL_DB))]
    spl: f64,

    #[command(flatten)]
    sound: SoundArgs,

    #[command(flatten)]
    analysis: AnalysisArgs,

    #[command(flatten)]
    picture: PictureArgs,
}

pub(super) fn run(args: &CompareArgs) -> Result<()> {
    let count = args.inputs.len();
    ensure!(count >= 2, "compare needs two or more inputs; analyze draws one");
    ensure!(count <= MOST_TRACKS, "compare takes up to {MOST_TRACKS} inputs, not {count}");
    let dashes = args.inputs.iter().filter(|path| input::is_dash(path)).count();
    ensure!(dashes <= 1, "standard input can be only one of the inputs");
    let format = Format::of(&args.output, &[Format::Csv, Format::Png])?;
    let names = names::of(&args.inputs);
    let picked =
        args.pick.as_ref().map(|text| names::find(text, &names, &args.inputs)).transpose()?;
    let settings = args.analysis.centred_settings()?;
    args.sound.stretch_s()?;
    if format == Format::Csv && !is_default(&settings) {
        warn("the analysis flags, other than --channel, shape only a picture; the ear has its own");
    }
    if args.picture.has_color_map() {
        warn("--colors has no effect, because colour tells the track");
    }

    let read = args.inputs.iter().map(PathBuf::as_path).chain(args.analysis.layout_path());
    let mut output = Output::create(&args.output, &read.collect::<Vec<&Path>>())?;
    let mut signals = open(args)?;
    let sample_rate_hz = signals[0].sample_rate_hz();
    let spectrum = Analyzer::new(&masking::spectrum_settings(sample_rate_hz), sample_rate_hz)?;
    let ear = Ear::new(spectrum.bins(), spectrum.noise_bandwidths_hz(), args.spl);
    let comparison = Comparison { args, names: &names, picked, ear: &ear, spectrum };
    let maskings = match format {
        Format::Png => comparison.draw(settings, &mut signals, &mut output)?,
        _ => comparison.tabulate(&mut signals, &mut output)?,
    };
    output.commit()?;
    report::print_places(&names, &maskings, picked, input::is_dash(&args.output))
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

fn open(args: &CompareArgs) -> Result<Vec<Signal<'_>>> {
    let channel = args.analysis.channel.unwrap_or(Channel::Stereo);
    let open = |path: &PathBuf| Signal::open(path, &args.sound, channel).map(Signal::among_others);
    let signals: Vec<Signal> = args.inputs.iter().map(open).collect::<Result<_>>()?;
    let first = &signals[0];
    if let Some(odd) = signals.iter().find(|it| it.sample_rate_hz() != first.sample_rate_hz()) {
        let [odd, first] = [odd, first]
            .map(|it| format!("{} is at {}", it.name(), picture::rate(it.sample_rate_hz())));
        bail!("{odd}, but {first}; convert them to one sample rate");
    }
    Ok(signals)
}

struct Comparison<'a> {
    args: &'a CompareArgs,
    names: &'a [String],
    picked: Option<usize>,
    ear: &'a Ear,
    /// What the ear reads.
    spectrum: Analyzer,
}

impl Comparison<'_> {
    fn tabulate(&self, signals: &mut [Signal], output: &mut Output) -> Result<Vec<Masking>> {
        let mut tallies = self.tallies();
        Lockstep::new(signals, &[&self.spectrum])?
            .run(|_, columns| self.hear(columns, &mut tallies, None))?;
        signals.iter().for_each(Signal::report);
        let maskings: Vec<Masking> = tallies.into_iter().map(Tally::finish).collect();
        report::write_table(self.names, self.ear, &maskings, output)?;
        Ok(maskings)
    }

    fn draw(
        &self,
        mut settings: AnalysisSettings,
        signals: &mut [Signal],
        output: &mut Output,
    ) -> Result<Vec<Masking>> {
        let (analysis, sample_rate_hz) = (&self.args.analysis, signals[0].sample_rate_hz());
        let top_hz = analysis.is_open_ended().then_some(sample_rate_hz / 2.0);
        settings.transform.max_hz = top_hz.unwrap_or(settings.transform.max_hz);
        let analyzer =
            Analyzer::new(&settings, sample_rate_hz).map_err(|error| analysis.explain(error))?;
        let lockstep = Lockstep::new(signals, &[&self.spectrum, &analyzer])?;

        let title = format!("{} tracks", self.names.len());
        let subtitle = picture::subtitle(&settings, sample_rate_hz);
        let options = PictureOptions {
            top_hz,
            start_s: lockstep.start_s(1),
            ..self.args.picture.options(title, subtitle, analysis.a4)?
        };
        let mut overview = TrackOverview::new(&options, self.names, &analyzer, sample_rate_hz);
        let hop_s = self.spectrum.hop_samples() as f64 / sample_rate_hz;
        let mut marks = Marks::new(self.ear, lockstep.start_s(0), hop_s, options.width_px);
        let mut tallies = self.tallies();
        lockstep.run(|stream, columns| match stream {
            0 => self.hear(columns, &mut tallies, Some(&mut marks)),
            _ => overview.push(columns),
        })?;
        for signal in signals {
            analysis.report(&settings, signal, analyzer.bins(), true);
        }

        let maskings: Vec<Masking> = tallies.into_iter().map(Tally::finish).collect();
        let marked = self.picked.map(|picked| (&marks, &maskings[picked]));
        let notes = self.picked.map_or(Vec::new(), |picked| {
            report::places(self.names, picked, &maskings[picked], report::PICKED_PLACES)
        });
        overview.finish(marked, &notes).write_png(output)?;
        Ok(maskings)
    }

    fn tallies(&self) -> Vec<Tally> {
        self.names.iter().map(|_| Tally::new(self.ear)).collect()
    }

    fn hear(&self, columns: &[&[f32]], tallies: &mut [Tally], marks: Option<&mut Marks>) {
        let excitations = self.ear.excite(columns.iter().copied());
        if let Some((marks, picked)) = marks.zip(self.picked) {
            marks.push(excitations.moment(picked));
        }
        for (track, tally) in tallies.iter_mut().enumerate() {
            tally.add(excitations.moment(track));
        }
    }
}
