//! `basilar peaks`: the tones in each frame, with their notes.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use anyhow::Result;
use clap::Args;

use crate::analysis::peaks::vibrato::{FOLLOWING_WINDOW_S, VibratoPeaks};
use crate::analysis::{AnalysisSettings, Note, Peak, PeakFinder};
use crate::cli::args::{AnalysisArgs, SoundArgs, parse};
use crate::cli::input::{Signal, runner};
use crate::cli::output::messages::{note, warn};
use crate::cli::output::{Format, Jobs, push_field};
use crate::files::Output;
use crate::threads::lock;
use crate::transform::Bin;

const EXAMPLES: &str = "\
Examples:
  basilar peaks trumpet.wav -o peaks.csv
  basilar peaks choir.flac --a4 415 --fmin C2 --fmax C6 --hop 50ms -o -
  basilar peaks bass.wav --min-level -40 --max-peaks 1 -o notes.csv
  basilar peaks take1.wav take2.wav --from 1:05 --to 1:12 -o tables/";

/// A longer window takes more than a tenth off the depth of an ordinary vibrato.
const SMEARING_WINDOW_S: f64 = 0.07;
/// Vibrato further under a frame's loudest tone is not worth a note.
const NOTED_RANGE_DB: f64 = 20.0;

/// List each frame's tones with frequency, level, note and cents
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct PeaksArgs {
    /// Audio or video files, or - for standard input
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,

    /// A .csv file, - for standard output, or a folder such as tables/
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// Leave out tones under this level; a full-scale sine is 0
    #[arg(long, value_name = "DB", value_parser = parse::finite, allow_negative_numbers = true)]
    min_level: Option<f64>,

    /// Keep only the strongest N of each frame
    #[arg(long, value_name = "N", value_parser = parse::count)]
    max_peaks: Option<u32>,

    /// List every peak, those of noise and sidelobes too
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    sound: SoundArgs,

    #[command(flatten)]
    analysis: AnalysisArgs,
}

impl PeaksArgs {
    /// Those that `--min-level` and `--max-peaks` leave, from low to high.
    fn wanted(&self, peaks: &[Peak]) -> Vec<Peak> {
        let mut peaks = peaks.to_vec();
        peaks.retain(|peak| !peak.has_vibrato() && self.is_loud_enough(peak));
        if let Some(max) = self.max_peaks {
            peaks.sort_by(|a, b| b.level_db.total_cmp(&a.level_db));
            peaks.truncate(max as usize);
            peaks.sort_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz));
        }
        peaks
    }

    fn is_loud_enough(&self, peak: &Peak) -> bool {
        self.min_level.is_none_or(|min_db| peak.level_db >= min_db)
    }

    /// The loudest tone of a frame whose vibrato the window at its frequency cannot follow.
    fn smeared_vibrato(&self, peaks: &[Peak], bins: &[Bin], sample_rate_hz: f64) -> Option<Peak> {
        let loudest_db = peaks.iter().map(|peak| peak.level_db).reduce(f64::max)?;
        let is_smeared = |peak: &&Peak| {
            let above = bins.partition_point(|bin| bin.frequency_hz < peak.frequency_hz);
            let window_s = |bin: &Bin| bin.window_samples as f64 / sample_rate_hz;
            above > 0 && bins.get(above).is_some_and(|bin| window_s(bin) > SMEARING_WINDOW_S)
        };
        let matters = |peak: &&Peak| {
            peak.has_vibrato()
                && self.is_loud_enough(peak)
                && peak.level_db > loudest_db - NOTED_RANGE_DB
        };
        peaks.iter().filter(matters).find(is_smeared).copied()
    }
}

pub(crate) fn run(args: &PeaksArgs) -> Result<()> {
    let jobs = Jobs::new(&args.inputs, &args.output, None, &[Format::Csv])?;
    args.sound.stretch_s()?;
    let settings = args.analysis.settings()?;
    if settings.adaptive {
        warn("--adaptive has no effect on peaks, beyond centring the windows");
    }
    args.analysis.warn_of_ignored_calibration("peaks, which always have a tone's true level");
    jobs.run(args.analysis.layout_path(), |input, output| list(args, &settings, input, output))
}

fn list(
    args: &PeaksArgs,
    settings: &AnalysisSettings,
    input: &Path,
    output: &mut Output,
) -> Result<()> {
    let mut signal = Signal::open(input, &args.sound, args.analysis.channel())?;
    let settings = args.analysis.fit(settings, &mut signal)?;
    let (sample_rate_hz, explain) = (signal.sample_rate_hz(), |error| args.analysis.explain(error));
    let bins = settings.transform.bins(sample_rate_hz).map_err(explain)?;
    let finder = PeakFinder::new(&settings, sample_rate_hz).map_err(explain)?;
    let finder = if args.all { finder.with_all_peaks() } else { finder };
    let hop = finder.hop_samples() as f64;
    let channels = signal.channels();
    runner::check_memory((&finder, &bins), channels, channels * finder.buffer_bytes())?;
    let finder = VibratoPeaks::new(finder, channels, sample_rate_hz);
    let first_vibrato = Mutex::new(None::<(u64, Peak)>);
    let encode = |frame: u64, peaks: &[Peak], text: &mut Vec<u8>| {
        if let Some(peak) = args.smeared_vibrato(peaks, &bins, sample_rate_hz) {
            let mut first = lock(&first_vibrato);
            if first.is_none_or(|(earliest, _)| frame < earliest) {
                *first = Some((frame, peak));
            }
        }
        let time_s = (frame as f64 * hop / sample_rate_hz).to_string();
        for Peak { frequency_hz, level_db, .. } in args.wanted(peaks) {
            let (note, cents) = Note::nearest(frequency_hz, args.analysis.a4);
            let (name, octave) = note.name_and_octave();
            text.extend_from_slice(time_s.as_bytes());
            push_field::<4>(text, frequency_hz);
            push_field::<3>(text, level_db);
            // Writing to a `Vec` cannot fail.
            let _ = write!(text, ",{name}{octave}");
            push_field::<2>(text, cents);
            text.push(b'\n');
        }
    };
    writeln!(output, "time_s,frequency_hz,level_db,note,cents")?;
    runner::run(&mut signal, (&finder, &bins), encode, |text| Ok(output.write_all(text)?))?;
    signal.report();
    args.analysis.report_range(&settings, &mut signal, &bins, false);
    if let Some((frame, peak)) = *lock(&first_vibrato) {
        note(format_args!(
            "{} has vibrato, first at {:.1} s, of ±{:.0} cents about {}. The windows there are too \
             long to follow it; --max-window {:.0}ms does",
            signal.reader().name(),
            frame as f64 * hop / sample_rate_hz,
            peak.vibrato_cents,
            Note::nearest(peak.frequency_hz, args.analysis.a4).0,
            1000.0 * FOLLOWING_WINDOW_S
        ));
    }
    Ok(())
}
