//! `basilar peaks`: the tones in each frame, with their notes.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::batches;
use super::format::Format;
use super::settings::AnalysisArgs;
use super::signal::Signal;
use crate::analysis::{Note, Peak, PeakFinder};
use crate::files::Output;

const EXAMPLES: &str = "\
Examples:
  basilar peaks trumpet.wav -o peaks.csv
  basilar peaks choir.flac --a4 415 --fmin C2 --fmax C6 --hop 50ms -o -";

/// List each frame's tones with frequency, level, note and cents
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct PeaksArgs {
    /// An audio file, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// A .csv file, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    #[command(flatten)]
    analysis: AnalysisArgs,
}

pub(super) fn run(args: &PeaksArgs) -> Result<()> {
    Format::of(&args.output, &[Format::Csv])?;
    let settings = args.analysis.settings()?;
    args.analysis.warn_of_ignored_calibration("peaks, which always have a tone's true level");
    let mut signal = Signal::open(&args.input, args.analysis.channel)?;
    let mut output = Output::create(&args.output, &args.analysis.inputs(&args.input))?;

    let (sample_rate_hz, explain) = (signal.sample_rate_hz(), |error| args.analysis.explain(error));
    let bins = settings.transform.bins(sample_rate_hz).map_err(explain)?;
    let finder = PeakFinder::new(&settings, sample_rate_hz).map_err(explain)?;
    let hop = finder.hop_samples() as f64;
    let encode = |frame: u64, peaks: &[Peak], text: &mut Vec<u8>| {
        let time_s = frame as f64 * hop / sample_rate_hz;
        for &Peak { frequency_hz, level_db, .. } in peaks {
            let (note, cents) = Note::nearest(frequency_hz, args.analysis.a4);
            // Writing to a `Vec` cannot fail.
            let _ = writeln!(text, "{time_s},{frequency_hz:.4},{level_db:.3},{note},{cents:.2}");
        }
    };
    writeln!(output, "time_s,frequency_hz,level_db,note,cents")?;
    batches::run(&mut signal, (&finder, &bins), encode, |text| Ok(output.write_all(text)?))?;
    output.commit()
}
