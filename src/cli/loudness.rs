//! `basilar loudness`: one row of figures for each file.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;

use super::sound::TrackArgs;
use super::{jobs, note, progress, warn};
use crate::analysis::loudness::speakers::speakers;
use crate::analysis::loudness::{Loudness, LoudnessMeter};
use crate::files::csv::text_cell;
use crate::files::input;

const EXAMPLES: &str = "\
Examples:
  basilar loudness master.wav
  basilar loudness *.flac > album.csv";

const HEADER: &str = "file,integrated_lufs,range_lu,max_momentary_lufs,max_short_term_lufs,\
                      true_peak_dbtp,correlation";

/// Print each file's loudness (EBU R 128), true peak and correlation as CSV
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct LoudnessArgs {
    /// Audio or video files, or - for standard input
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,

    #[command(flatten)]
    track: TrackArgs,
}

pub(super) fn run(args: &LoudnessArgs) -> Result<()> {
    let count = args.inputs.len();
    let bar = (count > 1).then(|| progress::files_bar(count));
    let (mut header, mut failures) = (Some(format!("{HEADER}\n")), 0);
    for input in &args.inputs {
        match measure(input, &args.track) {
            Ok(loudness) => {
                let text = header.take().unwrap_or_default() + &row(&input::name(input), &loudness);
                progress::hidden(|| writeln!(io::stdout(), "{text}"))?;
            }
            Err(error) if count == 1 => return Err(error),
            Err(error) => {
                jobs::report_failure(input, error);
                failures += 1;
            }
        }
        bar.iter().for_each(|bar| bar.inc(1));
    }
    ensure!(failures == 0, "{failures} of {count} input(s) failed");
    Ok(())
}

fn measure(input: &Path, track: &TrackArgs) -> Result<Loudness> {
    let mut reader = track.open(input)?;
    let (name, channels) = (reader.name().to_owned(), reader.channels());
    let mut meter = LoudnessMeter::new(channels, reader.sample_rate_hz())
        .with_context(|| format!("cannot measure {name}"))?;
    let bar = progress::bar("Measuring", reader.expected_frames());
    while let Some(block) = reader.read()? {
        meter.push_interleaved(block);
        bar.inc((block.len() / channels) as u64);
    }
    let loudness = meter.read();

    track.report(&reader);
    match speakers(channels) {
        Some(_) if channels <= 2 => {}
        Some((layout, _)) => {
            note(format_args!("the {channels} channels of {name} count as {layout}"))
        }
        None => warn(format_args!(
            "the speakers of {name} are unknown, so its {channels} channels all weigh the same"
        )),
    }
    if let count @ 1.. = loudness.broken_samples {
        warn(format_args!("{name} has {count} sample(s) that are no sound; they count as 0"));
    }
    if let Some(cause) = cause_of_gaps(&loudness) {
        note(format_args!("{name} {cause}, so some cells are empty"));
    }
    Ok(loudness)
}

fn cause_of_gaps(loudness: &Loudness) -> Option<&'static str> {
    let causes = [
        (loudness.true_peak_dbtp, "is silent"),
        (loudness.max_momentary_lufs, "has no 0.4 s of sound to measure"),
        (loudness.integrated_lufs, "stays under -70 LUFS"),
        (loudness.max_short_term_lufs, "is shorter than 3 s"),
        (loudness.range_lu, "has no 3 s over -70 LUFS"),
        (loudness.correlation, "is silent on the left or the right"),
    ];
    causes.into_iter().find(|(figure, _)| figure.is_none()).map(|(_, cause)| cause)
}

fn row(name: &str, loudness: &Loudness) -> String {
    let figures = [
        (loudness.integrated_lufs, 2),
        (loudness.range_lu, 2),
        (loudness.max_momentary_lufs, 2),
        (loudness.max_short_term_lufs, 2),
        (loudness.true_peak_dbtp, 2),
        (loudness.correlation, 3),
    ];
    let cells = figures.map(|(figure, digits)| figure.map(|it| format!("{it:.digits$}")));
    format!("{},{}", text_cell(name), cells.map(Option::unwrap_or_default).join(","))
}
