//! `basilar notes`: mute, solo or rebalance notes, or draw their tiles.

mod mix;

use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;

use self::mix::Mix;
use super::format::Format;
use super::picture::{self, PictureArgs};
use super::sound::{self, TrackArgs};
use super::{parse, progress, warn};
use crate::analysis::Note;
use crate::files::Output;
use crate::files::audio::{AudioReader, write_wav};
use crate::synthesis::{NoteBand, NoteBasis, fast_fft_length};
use crate::view::{TileRow, draw_tiles};

/// The transform takes a whole channel at once, which at this length needs about 6 GB.
const MAX_CHANNEL_SAMPLES: usize = 150_000_000;
const MAX_TOTAL_SAMPLES: usize = 2 * MAX_CHANNEL_SAMPLES;
/// E0, as in `analyze`.
const LOWEST_NOTE: Note = Note::from_midi(16);

#[derive(Args)]
#[command(mut_arg("axis", |axis| axis.default_value("notes")), after_help = "Examples:
  basilar notes song.wav --mute C4,E4 -o without.wav
  basilar notes song.wav --solo E1..G3 -o bass.wav
  basilar notes song.wav --gain G3=-6 --from 1:05 --to 1:12 -o tamed.wav
  basilar notes song.wav -o tiles.png

A note is the band of one semitone around it. Its harmonics lie in other bands, and stay.")]
pub(super) struct NotesArgs {
    /// An audio or video file, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// A .wav file, or a .png file that shows the tiles after the changes
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    #[command(flatten)]
    mix: Mix,

    /// When the changes start, as in 12.5, 300ms or 1:30 [default: the start]
    #[arg(long, value_name = "TIME", value_parser = parse::seconds)]
    from: Option<f64>,

    /// When the changes end [default: the end]
    #[arg(long, value_name = "TIME", value_parser = parse::seconds)]
    to: Option<f64>,

    #[command(flatten)]
    track: TrackArgs,

    /// The tuning
    #[arg(long, value_name = "HZ", default_value_t = 440.0, value_parser = parse::positive_hz)]
    a4: f64,

    #[command(flatten)]
    picture: PictureArgs,
}

/// The changes, fitted to one file.
struct Edit<'a> {
    mix: &'a Mix,
    span_s: Range<f64>,
    basis: NoteBasis,
    /// The file's length, padded with silence to one that transforms quickly in little memory.
    padded_samples: usize,
}

pub(super) fn run(args: &NotesArgs) -> Result<()> {
    let format = Format::of(&args.output, &[Format::Wav, Format::Png])?;
    let mut output = Output::create(&args.output, &[&args.input])?;
    let mut reader = args.track.open(&args.input)?;
    let sample_rate_hz = reader.sample_rate_hz();
    let subtitle = format!("{} · one band per semitone", picture::rate(sample_rate_hz.into()));
    let options = args.picture.options(picture::title(&args.input), subtitle, args.a4)?;
    let mut channels = read_whole(&mut reader)?;
    let edit = Edit::new(args, channels[0].len(), sample_rate_hz.into())?;
    args.track.report(&reader);

    let bar = progress::bar("Transforming", Some(channels.len() as u64));
    bar.tick();
    if format == Format::Png {
        let duration_s = channels[0].len() as f64 / f64::from(sample_rate_hz);
        let rows = edit.tile_rows(channels.len(), bar.wrap_iter(channels.into_iter()));
        draw_tiles(&options, duration_s, &rows).write_png(&mut output)?;
    } else {
        bar.wrap_iter(channels.iter_mut()).for_each(|channel| edit.apply(channel));
        write_wav(&mut output, sample_rate_hz, &channels)?;
    }
    output.commit()
}

fn read_whole(reader: &mut AudioReader) -> Result<Vec<Vec<f32>>> {
    let name = reader.name().to_owned();
    let limit = MAX_CHANNEL_SAMPLES.min(MAX_TOTAL_SAMPLES / reader.channels());
    let mut channels = reader.read_planar(limit)?.with_context(|| {
        let minutes = limit as f64 / f64::from(reader.sample_rate_hz()) / 60.0;
        format!(
            "{name} is too long: the limit is {limit} samples a channel, \
             {minutes:.1} minutes at this rate; cut it into parts"
        )
    })?;
    // One such sample would spread over the whole channel.
    let faulty = channels.iter_mut().flatten().filter(|sample| !sample.is_finite());
    let faulty = faulty.map(|sample| *sample = 0.0).count();
    if faulty > 0 {
        warn(format_args!("{faulty} samples of {name} are not finite numbers, and count as 0"));
    }
    Ok(channels)
}

impl<'a> Edit<'a> {
    fn new(args: &'a NotesArgs, samples: usize, sample_rate_hz: f64) -> Result<Self> {
        let span_s = sound::stretch_s(args.from, args.to)?;
        let (from_s, duration_s) = (span_s.start, samples as f64 / sample_rate_hz);
        ensure!(
            from_s == 0.0 || from_s < duration_s,
            "--from ({from_s} s) is past the end of the audio ({duration_s:.3} s)"
        );
        let nyquist_hz = sample_rate_hz / 2.0;
        let is_too_high = |note: &Note| note.frequency_hz(args.a4) >= nyquist_hz;
        if let Some(note) = args.mix.highest_start().filter(is_too_high) {
            bail!("{note} is not below half the sample rate ({nyquist_hz} Hz)");
        }

        // With a neighbour below it, the lowest named note is treated like any other.
        let neighbours = args.mix.named_notes().map(|note| Note::from_midi(note.midi() - 1));
        let lowest = neighbours.fold(LOWEST_NOTE, Note::min);
        let highest = Note::nearest(nyquist_hz, args.a4).0.max(lowest);
        let padded_samples = fast_fft_length(samples);
        let basis = NoteBasis::new(padded_samples, sample_rate_hz, lowest..=highest, args.a4)?;
        let edit = Self { mix: &args.mix, span_s, basis, padded_samples };
        edit.warn_of_a_missed_note();
        Ok(edit)
    }

    /// Low notes have long tiles, and a short span may hold the middle of none.
    fn warn_of_a_missed_note(&self) {
        let is_missed = |band: &&NoteBand| band.tiles_in(&self.span_s).is_empty();
        let missed = self.basis.bands().iter().filter(is_missed).filter_map(|band| band.note);
        if let Some(note) = missed.filter(|&note| self.mix.named_notes().any(|n| n == note)).min() {
            warn(format_args!("no tile of {note} lies in so short a time, so it stays as it is"));
        }
    }

    fn padded(&self, channel: &[f32]) -> Vec<f64> {
        let mut values = vec![0.0; self.padded_samples];
        values.iter_mut().zip(channel).for_each(|(value, &sample)| *value = sample.into());
        values
    }

    fn apply(&self, channel: &mut [f32]) {
        let mut values = self.padded(channel);
        self.basis.amplify(&mut values, self.span_s.clone(), |band| self.mix.factor(band.note));
        channel.iter_mut().zip(values).for_each(|(sample, value)| *sample = value as f32);
    }

    /// Each tile's mean power over the channels. A full-scale sine averages 1 in its band.
    fn tile_rows(&self, count: usize, channels: impl Iterator<Item = Vec<f32>>) -> Vec<TileRow> {
        let bands = || self.basis.bands().iter().filter(|band| !band.coefficients.is_empty());
        let mut rows: Vec<_> = bands()
            .map(|band| TileRow {
                low_hz: band.low_hz,
                high_hz: band.high_hz,
                tile_s: band.tile_s,
                powers: vec![0.0; band.coefficients.len()],
            })
            .collect();
        for channel in channels {
            let mut values = self.padded(&channel);
            self.basis.forward(&mut values);
            for (band, row) in bands().zip(&mut rows) {
                let (values, factor) =
                    (&mut values[band.coefficients.clone()], self.mix.factor(band.note));
                values[band.tiles_in(&self.span_s)].iter_mut().for_each(|value| *value *= factor);
                let scale = 2.0 * values.len() as f64 / (self.padded_samples * count) as f64;
                for (power, value) in row.powers.iter_mut().zip(&*values) {
                    *power += (value * value * scale) as f32;
                }
            }
        }
        rows
    }
}
