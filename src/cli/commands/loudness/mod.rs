//! `basilar loudness`: one row of figures for each programme.

mod programme;
mod speakers;

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;

use crate::analysis::loudness::{Loudness, LoudnessMeter, SETTLING_S, StepFigures, Totals};
use crate::analysis::speakers::Speakers;
use crate::cli::args::sound::SoundArgs;
use crate::cli::output::messages::{note, warn};
use crate::cli::output::{jobs, progress};
use crate::files::csv::figure_row;
use programme::Programme;
use speakers::SpeakersArg;

const EXAMPLES: &str = "\
Examples:
  basilar loudness master.wav
  basilar loudness *.flac --album > album.csv
  basilar loudness master.wav --from 1:02 --to 1:31
  basilar loudness master.wav --over-time > loudness.csv
  basilar loudness --join mix.L.wav mix.R.wav
  basilar loudness --join film.mxf --speakers L,R,C,LFE,Ls,Rs,-,-";

const HEADER: &str = "file,integrated_lufs,range_lu,max_momentary_lufs,max_short_term_lufs,\
                      true_peak_dbtp,correlation";
const OVER_TIME_HEADER: &str = "file,time_s,momentary_lufs,short_term_lufs,true_peak_dbtp";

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
    /// Print a row each 0.1 s in place of the totals
    #[arg(long, conflicts_with = "album")]
    over_time: bool,

    /// The files, or a file's mono sound tracks, are the channels of one programme
    #[arg(long)]
    join: bool,

    /// For a file that states none, or the wrong ones: a layout such as 5.1, 5.1-film, 7.1.4 or
    /// ambix, or a list such as L,C,R,Ls,Rs,LFE with - for a channel to leave out
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    speakers: Option<SpeakersArg>,

    #[command(flatten)]
    sound: SoundArgs,
}

pub(crate) fn run(args: &LoudnessArgs) -> Result<()> {
    args.sound.stretch_s()?;
    let are_one = args.join && !programme::each_has_mono_tracks(&args.inputs, &args.sound.track);
    let groups = args.inputs.chunks(if are_one { args.inputs.len() } else { 1 });
    let count = groups.len();
    let bar = (count > 1).then(|| progress::files_bar(count));
    let mut header = Some(if args.over_time { OVER_TIME_HEADER } else { HEADER });
    let mut print = |rows: &str| {
        let header = header.take().map(|header| format!("{header}\n")).unwrap_or_default();
        progress::hidden(|| write!(io::stdout(), "{header}{rows}"))
    };
    let (mut album, mut failures) = (Totals::default(), 0);
    for inputs in groups {
        match measure(inputs, args) {
            Ok((rows, totals)) => {
                print(&rows)?;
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
        print(&totals_row("album", &album.read()))?;
    }
    Ok(())
}

/// Also returns the programme's rows.
fn measure(inputs: &[PathBuf], args: &LoudnessArgs) -> Result<(String, Totals)> {
    let mut programme = if args.join {
        Programme::join(inputs, &args.sound.track)?
    } else {
        Programme::open(&inputs[0], &args.sound.track)?
    };
    let (name, channels) = (programme.name().to_owned(), programme.channels());
    let failure = || format!("cannot measure {name}");
    let (speakers, basis) =
        speakers::choose(args.speakers.as_ref(), &programme).with_context(failure)?;
    let mut meter =
        LoudnessMeter::new(&speakers, programme.sample_rate_hz()).with_context(failure)?;
    let (stretch_s, rate_hz) = (args.sound.stretch_s()?, f64::from(programme.sample_rate_hz()));
    let frame = |time_s: f64| (time_s * rate_hz).round() as u64;
    let stretch = frame(stretch_s.start)..frame(stretch_s.end);
    let (mut rows, mut highest_row_dbtp) = (String::new(), None);
    let mut on_step = |step: StepFigures| {
        if args.over_time {
            rows += &step_row(&name, (stretch.start + step.frames) as f64 / rate_hz, &step);
            if step.true_peak_dbtp > highest_row_dbtp {
                highest_row_dbtp = step.true_peak_dbtp;
            }
        }
    };
    let mut position = stretch.start.saturating_sub(frame(SETTLING_S));
    let expected =
        programme.expected_frames().map(|end| end.min(stretch.end).saturating_sub(position));
    let bar = progress::bar("Measuring", expected);
    // One frame more tells whether the sound goes on.
    programme.read(position..stretch.end.saturating_add(1), |block| {
        let frames = (block.len() / channels) as u64;
        let sample_at = |frame: u64| frame.saturating_sub(position).min(frames) as usize * channels;
        meter.run_up(&block[..sample_at(stretch.start)]);
        meter.push_steps(&block[sample_at(stretch.start)..sample_at(stretch.end)], &mut on_step);
        position += frames;
        bar.inc(frames);
    })?;
    ensure!(
        stretch.start == 0 || position > stretch.start,
        "{name} ends before --from ({} s)",
        stretch_s.start
    );
    let totals = if position > stretch.end { meter.cut() } else { meter.finish() };
    let loudness = totals.read();
    programme.report(&args.sound.track);
    if !speakers.is_mono_or_stereo() {
        let message = format!("the {channels} channels of {name} count as {speakers}, {basis}");
        if basis.is_doubtful(channels) { warn(message) } else { note(message) }
    }
    if args.over_time {
        if let Some(dbtp) = loudness.true_peak_dbtp
            && Some(dbtp - 0.005) > highest_row_dbtp
        {
            note(format_args!("the true peak of {name}, {dbtp:.2} dBTP, comes after the last row"));
        }
        return Ok((rows, totals));
    }
    if let Some(cause) = cause_of_gaps(&loudness, &speakers) {
        note(format_args!("{name} {cause}, so some cells are empty"));
    }
    Ok((totals_row(&name, &loudness), totals))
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

fn totals_row(name: &str, loudness: &Loudness) -> String {
    figure_row(
        &[name],
        &[
            (loudness.integrated_lufs, 2),
            (loudness.range_lu, 2),
            (loudness.max_momentary_lufs, 2),
            (loudness.max_short_term_lufs, 2),
            (loudness.true_peak_dbtp, 2),
            (loudness.correlation, 3),
        ],
    )
}

fn step_row(name: &str, time_s: f64, step: &StepFigures) -> String {
    let StepFigures { momentary_lufs, short_term_lufs, true_peak_dbtp, .. } = *step;
    figure_row(
        &[name],
        &[(Some(time_s), 3), (momentary_lufs, 2), (short_term_lufs, 2), (true_peak_dbtp, 2)],
    )
}
