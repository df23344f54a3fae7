//! `basilar phase`: each pair's delay and polarity, and where it adds or cancels.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;

use crate::analysis::pair::{InterferenceFrame, InterferenceSum, pairs};
use crate::cli::args::PairArgs;
use crate::cli::input::frames::{Pass, Placing, find_delays};
use crate::cli::input::stem_names;
use crate::cli::input::stems::{MAX_STEMS, StemArgs, Stems};
use crate::files::csv::figure_row;

const EXAMPLES: &str = "\
Examples:
  basilar phase snare_top.wav snare_bottom.wav
  basilar phase drums/*.flac --from 1:00 --to 1:30
  basilar phase --split polywav.wav

It prints a CSV row for each pair. delay_ms is how much later b is, and inverted is 0 or 1. The
last four cells are for the octave in which the pair most steadily adds or cancels, as the files
stand. A cell with no sure value is empty.";

/// Find the delay and the polarity between tracks, and where they cancel
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct PhaseArgs {
    /// Two or more files at their levels in the mix, or one with --split
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    /// Each sound track of a file, or else each channel, is a stem
    #[arg(long)]
    split: bool,
    #[command(flatten)]
    pair: PairArgs,
}

pub(crate) fn run(PhaseArgs { inputs, split, pair }: &PhaseArgs) -> Result<()> {
    let (count, &PairArgs { channel, timecode, ref sound }) = (inputs.len(), pair);
    ensure!(
        count >= 2 || *split,
        "phase needs two or more inputs, or --split for the tracks or channels of one"
    );
    ensure!(count <= MAX_STEMS, "phase takes up to {MAX_STEMS} inputs, not {count}");
    let mut stems = Stems::open(StemArgs { inputs, sound, channel, split: *split, timecode })?;
    let names = stem_names::of_stems(&stems.stems, inputs);

    let delays = Vec::from_iter(find_delays(&mut stems)?.delays());
    let (stft, mut sum) =
        (InterferenceSum::stft(stems.sample_rate_hz()), InterferenceSum::new(names.len()));
    Pass::new(&mut stems, Placing::Apart)?
        .frames(&stft, |tracks| sum.add(&InterferenceFrame::new(&stft, tracks)))?;
    stems.report();

    let mut table = "a,b,delay_ms,inverted,low_hz,high_hz,sum_db,flipped_db\n".to_owned();
    for (([a, b], delay), interference) in
        pairs(names.len()).zip(delays).zip(sum.read(&vec![1.0; names.len()]))
    {
        let is_inverted = delay.map(|delay| delay.is_inverted).or(interference.is_inverted);
        let band = interference.bands.first();
        let figures = [
            (delay.map(|delay| 1e3 * delay.seconds()), 3),
            (is_inverted.map(f64::from), 0),
            (band.map(|band| band.low_hz), 0),
            (band.map(|band| band.high_hz), 0),
            (band.map(|band| band.sum_db), 2),
            (band.map(|band| band.flipped_db), 2),
        ];
        table += &figure_row(&[&names[a], &names[b]], &figures);
    }
    Ok(io::stdout().write_all(table.as_bytes())?)
}
