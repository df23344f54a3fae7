//! `basilar loudness`: one row of figures for each programme.

mod programme;
mod speakers;

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;

use crate::analysis::loudness::{Loudness, LoudnessMeter, Totals};
use crate::analysis::speakers::Speakers;
use crate::cli::args::sound::TrackArgs;
use crate::cli::output::messages::{note, warn};
use crate::cli::output::{jobs, progress};
use crate::files::csv::text_cell;
use programme::Programme;
use speakers::SpeakersArg;

const EXAMPLES: &str = "\
Examples:
  basilar loudness master.wav
  basilar loudness *.flac --album > album.csv
  basilar loudness --join mix.L.wav mix.R.wav
  basilar loudness --join film.mxf --speakers L,R,C,LFE,Ls,Rs,-,-";

const HEADER: &str = "file,integrated_lufs,range_lu,max_momentary_lufs,max_short_term_lufs,\
                      true_peak_dbtp,correlation";

/// Print each file's loudness (EBU R 128), true peak and correlation as CSV
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct LoudnessArgs {
    /// Audio or video files, or - for standard input
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,

    /// Add a last row for all the files together
    #[arg(long)]
    album: bool,

    /// The files, or a file's mono sound tracks, are the channels of one programme
    #[arg(long)]
    join: bool,

    /// For a file that states none, or the wrong ones: a layout such as 5.1, 5.1-film, 7.1.4 or
    /// ambix, or a list such as L,C,R,Ls,Rs,LFE with - for a channel to leave out
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    speakers: Option<SpeakersArg>,

    #[command(flatten)]
    track: TrackArgs,
}

pub(crate) fn run(args: &LoudnessArgs) -> Result<()> {
    let are_one = args.join && !programme::each_has_mono_tracks(&args.inputs, &args.track);
    let groups = args.inputs.chunks(if are_one { args.inputs.len() } else { 1 });
    let count = groups.len();
    let bar = (count > 1).then(|| progress::files_bar(count));
    let mut header = Some(format!("{HEADER}\n"));
    let mut print = |name: &str, loudness: &Loudness| {
        let text = header.take().unwrap_or_default() + &row(name, loudness);
        progress::hidden(|| writeln!(io::stdout(), "{text}"))
    };
    let (mut album, mut failures) = (Totals::default(), 0);
    for inputs in groups {
        match measure(inputs, args) {
            Ok((name, totals)) => {
                print(&name, &totals.read())?;
                album.add(&totals);
            }
            Err(error) if count == 1 => return Err(error),
            Err(error) => {
                jobs::report_failure(&inputs[0], error);
                failures += 1;
            }
        }
        bar.iter().for_each(|bar| bar.inc(1));
    }
    let consequence = if args.album { ", so the album has no row" } else { "" };
    ensure!(failures == 0, "{failures} of {count} input(s) failed{consequence}");
    if args.album {
        print("album", &album.read())?;
    }
    Ok(())
}

/// Also returns the programme's name.
fn measure(inputs: &[PathBuf], args: &LoudnessArgs) -> Result<(String, Totals)> {
    let mut programme = if args.join {
        Programme::join(inputs, &args.track)?
    } else {
        Programme::open(&inputs[0], &args.track)?
    };
    let (name, channels) = (programme.name().to_owned(), programme.channels());
    let failure = || format!("cannot measure {name}");
    let (speakers, basis) =
        speakers::choose(args.speakers.as_ref(), &programme).with_context(failure)?;
    let mut meter =
        LoudnessMeter::new(&speakers, programme.sample_rate_hz()).with_context(failure)?;
    let bar = progress::bar("Measuring", programme.expected_frames());
    programme.read(|block| {
        meter.push_interleaved(block);
        bar.inc((block.len() / channels) as u64);
    })?;
    let totals = meter.finish();

    programme.report(&args.track);
    if !speakers.is_mono_or_stereo() {
        let message = format!("the {channels} channels of {name} count as {speakers}, {basis}");
        if basis.is_doubtful(channels) { warn(message) } else { note(message) }
    }
    if let Some(cause) = cause_of_gaps(&totals.read(), &speakers) {
        note(format_args!("{name} {cause}, so some cells are empty"));
    }
    Ok((name, totals))
}

fn cause_of_gaps(loudness: &Loudness, speakers: &Speakers) -> Option<&'static str> {
    let has_no_pair = if speakers.is_ambisonic() {
        "has no left and right"
    } else {
        "is silent on the left or the right"
    };
    let causes = [
        (loudness.true_peak_dbtp, "is silent"),
        (loudness.max_momentary_lufs, "has no 0.4 s of sound to measure"),
        (loudness.integrated_lufs, "stays under -70 LUFS"),
        (loudness.max_short_term_lufs, "is shorter than 3 s"),
        (loudness.range_lu, "has no 3 s over -70 LUFS"),
        (loudness.correlation, has_no_pair),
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
