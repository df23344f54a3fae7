//! `basilar diff`: what lies between two files, as a curve or as gain over time.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;

use crate::analysis::pair::{
    CrossAnalysis, CrossPoint, CrossSpectrum, Delay, GAIN_BLOCK_S, MAX_DELAY_S, gain_db,
};
use crate::analysis::spectrum::SmoothingWidth;
use crate::cli::args::{PairArgs, parse};
use crate::cli::input::frames::{Pass, Placing, find_delays};
use crate::cli::input::stem_names;
use crate::cli::input::stems::{StemArgs, Stems};
use crate::cli::output::messages::{note, warn};
use crate::cli::output::{Format, GainPlot};
use crate::files::Output;
use crate::files::csv::figure_row;

const EXAMPLES: &str = "\
Examples:
  basilar diff dry.wav equalised.wav -o curve.png
  basilar diff dry.wav compressed.wav --over-time -o gain.csv
  basilar diff mix.wav reference.flac --match-loudness --smoothing 1/3 -o -

It gives AFTER over BEFORE, without any latency between them. A cell with no sure value is empty.";
/// Band by band, two songs differ mostly in their notes.
const UNRELATED_SMOOTHING: SmoothingWidth = SmoothingWidth::Octaves(1.0 / 6.0);
/// In less time, unrelated sounds look coherent.
const MIN_COHERENCE_S: f64 = 3.0;

/// Show what an equaliser or a compressor did, or how a mix differs from a reference
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct DiffArgs {
    /// The sound as it was, or your mix
    before: PathBuf,
    /// The sound after the change, or the reference
    after: PathBuf,
    /// A .csv or .png file, or - for CSV on standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Take the difference in loudness out
    #[arg(long)]
    match_loudness: bool,
    /// In octaves, as in 1/6, or erb [default: off, but 1/6 for unrelated files]
    #[arg(long, value_name = "WIDTH", value_parser = parse::smoothing)]
    smoothing: Option<SmoothingWidth>,
    /// Give the gain of each 10 ms in place of the curve
    #[arg(long)]
    over_time: bool,
    #[command(flatten)]
    pair: PairArgs,
}

pub(crate) fn run(args: &DiffArgs) -> Result<()> {
    let (inputs, format) = (
        &[args.before.clone(), args.after.clone()],
        Format::of(&args.output, &[Format::Csv, Format::Png])?,
    );
    let PairArgs { channel, timecode, ref sound } = args.pair;
    if args.over_time && args.smoothing.is_some() {
        warn("--smoothing has no effect with --over-time");
    }
    let mut output = Output::create(&args.output, &inputs.each_ref().map(Path::new))?;
    let mut stems = Stems::open(StemArgs { inputs, sound, channel, split: false, timecode })?;
    let names = stem_names::of_stems(&stems.stems, inputs);

    let latency = find_delays(&mut stems)?.latency();
    stems.report();
    let spectrum = cross_spectrum(&mut stems, latency)?;
    let louder_lu = spectrum.louder_lu().with_context(|| {
        let silent = &names[usize::from(spectrum.total(|_| 1.0).powers()[0] > 0.0)];
        format!("{silent} has no sound to compare")
    })?;
    note(describe(&names, latency));
    let matching = if args.match_loudness { ", which is taken out" } else { "" };
    let louder = if louder_lu < 0.0 { "quieter" } else { "louder" };
    note(format_args!("{} is {:.2} LU {louder}{matching}", names[1], louder_lu.abs()));

    let title = format!("{} against {}", names[1], names[0]);
    let offset_db = if args.match_loudness { -louder_lu } else { 0.0 };
    let plot = (format == Format::Png).then(|| GainPlot::new(title, args.over_time));
    let plot = if args.over_time {
        write_gains(&mut stems, latency, offset_db, plot, &mut output)?
    } else {
        let usual =
            if latency.is_some() { SmoothingWidth::Octaves(0.0) } else { UNRELATED_SMOOTHING };
        let curve = spectrum.curve(args.smoothing.unwrap_or(usual));
        write_curve(&spectrum, &curve, latency.is_some(), offset_db, plot, &mut output)?
    };
    if let Some(plot) = plot {
        plot.draw().write_png(&mut output)?;
    }
    output.commit()
}

fn describe(names: &[String], latency: Option<Delay>) -> String {
    let Some(latency) = latency else {
        let max_ms = 1e3 * MAX_DELAY_S;
        return format!(
            "no latency within {max_ms} ms is sure, so the files are compared as unrelated sounds"
        );
    };
    let (late, ms) =
        (if latency.seconds() < 0.0 { "early" } else { "late" }, 1e3 * latency.seconds().abs());
    let polarity = if latency.is_inverted { "; it is also inverted" } else { "" };
    format!("{} is {ms:.3} ms {late}, and that latency is removed{polarity}", names[1])
}

/// Related files count where both last. Unrelated ones are each a mean over their own sound.
fn cross_spectrum(stems: &mut Stems, latency: Option<Delay>) -> Result<CrossSpectrum> {
    let analysis = CrossAnalysis::new(stems.sample_rate_hz());
    let placing =
        latency.map_or(Placing::Apart, |latency| Placing::Aligned(latency.whole_samples()));
    let mut sum = analysis.silence();
    Pass::new(stems, placing)?
        .frames(&analysis.stft, |tracks| sum.add(&analysis.frame(&tracks[0], &tracks[1])))?;
    let gains = sum.sounding_s.map(|sounding_s| sounding_s.max(1e-6).sqrt().recip());
    Ok(match latency {
        Some(latency) => sum.without_fraction_of(latency),
        None => sum.scaled(gains),
    })
}

/// Into `plot`, if there is one.
fn write_curve(
    spectrum: &CrossSpectrum,
    curve: &[CrossPoint],
    is_related: bool,
    offset_db: f64,
    mut plot: Option<GainPlot>,
    output: &mut Output,
) -> Result<Option<GainPlot>> {
    let has_coherence = is_related || spectrum.sounding_s.iter().all(|it| *it >= MIN_COHERENCE_S);
    if plot.is_none() {
        writeln!(output, "frequency_hz,difference_db,phase_deg,coherence")?;
    }
    let points = curve.iter().zip(&spectrum.grid.frequencies_hz);
    for (point, &hz) in points.filter(|(_, hz)| GainPlot::FREQUENCIES.contains(**hz)) {
        let difference_db = point.difference_db().map(|db| db + offset_db);
        let (phase_deg, coherence) =
            (point.phase_deg().filter(|_| is_related), point.coherence().filter(|_| has_coherence));
        match &mut plot {
            Some(plot) => plot.push(hz, difference_db),
            None => write!(
                output,
                "{}",
                figure_row(
                    &[],
                    &[(Some(hz), 2), (difference_db, 3), (phase_deg, 2), (coherence, 3)]
                )
            )?,
        }
    }
    Ok(plot)
}

/// Likewise.
fn write_gains(
    stems: &mut Stems,
    latency: Option<Delay>,
    offset_db: f64,
    mut plot: Option<GainPlot>,
    output: &mut Output,
) -> Result<Option<GainPlot>> {
    let (rate_hz, shift) = (stems.sample_rate_hz(), latency.map_or(0, Delay::whole_samples));
    if plot.is_none() {
        writeln!(output, "time_s,gain_db")?;
    }
    let length = ((GAIN_BLOCK_S * rate_hz).round() as i64).max(1);
    Pass::new(stems, Placing::Aligned(shift))?.blocks(length, |middle, powers| {
        let (time_s, gain_db) =
            (middle / rate_hz, gain_db(powers).map(|db| f64::from(db) + offset_db));
        match &mut plot {
            Some(plot) => plot.push(time_s, gain_db),
            None => write!(output, "{}", figure_row(&[], &[(Some(time_s), 4), (gain_db, 3)]))?,
        }
        Ok(())
    })?;
    Ok(plot)
}
