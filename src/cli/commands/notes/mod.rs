//! `basilar notes`: mute, solo or rebalance notes, or draw their tiles.

mod blocks;
mod edit;
mod mix;

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::cli::args::image::{self, ImageArgs};
use crate::cli::args::parse;
use crate::cli::args::sound::{self, TrackArgs};
use crate::cli::output::{Format, draw_tiles, progress};
use crate::files::Output;
use crate::files::audio::{wav_header, write_wav_frames};
use edit::Edit;
use mix::Mix;

#[derive(Args)]
#[command(mut_arg("axis", |axis| axis.default_value("notes")), after_help = "Examples:
  basilar notes song.wav --mute C4,E4 -o without.wav
  basilar notes song.wav --solo E1..G3 -o bass.wav
  basilar notes song.wav --gain G3=-6 --from 1:05 --to 1:12 -o tamed.wav
  basilar notes song.wav -o tiles.png

A note is the band of one semitone around it. Its harmonics lie in other bands, and stay.")]
pub(crate) struct NotesArgs {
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
    image: ImageArgs,
}

pub(crate) fn run(args: &NotesArgs) -> Result<()> {
    let format = Format::of(&args.output, &[Format::Wav, Format::Png])?;
    let mut output = Output::create(&args.output, &[&args.input])?;
    let mut reader = args.track.open(&args.input)?;
    let sample_rate_hz = reader.sample_rate_hz();
    let subtitle = format!("{} · one band per semitone", image::rate(sample_rate_hz.into()));
    let options = args.image.options(image::title(&args.input), subtitle, args.a4)?;
    let edit = Edit::new(&args.mix, sound::stretch_s(args.from, args.to)?, args.a4, &reader)?;

    let bar = progress::bar("Transforming", Some(edit.blocks.count));
    bar.tick();
    if format == Format::Png {
        let mut rows = edit.tile_rows(options.width_px);
        edit.blocks.read(&mut reader, |block, channels| {
            edit.add_tiles(block, channels, options.width_px, &mut rows);
            bar.inc(1);
            Ok(())
        })?;
        draw_tiles(&options, edit.duration_s(), &rows).write_png(&mut output)?;
    } else {
        let header = wav_header(sample_rate_hz, reader.channels(), edit.blocks.file_samples)?;
        output.write_all(&header)?;
        edit.blocks.read(&mut reader, |block, channels| {
            let edited: Vec<_> = channels.iter().map(|it| edit.apply(block, it)).collect();
            bar.inc(1);
            write_wav_frames(&mut output, &edited)
        })?;
    }
    args.track.report(&reader);
    output.commit()
}
