//! From the inputs to the stems: one for each file, or with `--split` for each track or channel.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::analysis::{Analyzer, ChannelMix};
use crate::cli::args::{SoundArgs, sound};
use crate::cli::input::signal::Source;
use crate::cli::input::{Signal, limit, runner};
use crate::cli::output::messages::{note, warn};
use crate::files::audio::AudioReader;
use crate::files::audio::stems::{Placement, match_rates};
use crate::files::input;

/// Each has its own buffers, and its own sums for each of the others.
pub(crate) const MAX_STEMS: usize = 64;

/// What part of its file a stem is. Tracks and channels count from 0.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Part {
    Whole,
    Track(usize),
    Channel(usize),
}

pub(crate) struct Stem {
    /// Among the inputs.
    pub(crate) input: usize,
    pub(crate) part: Part,
    /// Among the signals. The channels of a file share one, so it is decoded once.
    pub(crate) signal: usize,
}

pub(crate) struct Stems<'a> {
    /// They have one rate and one stretch.
    pub(crate) signals: Vec<Signal<'a>>,
    pub(crate) stems: Vec<Stem>,
    args: StemArgs<'a>,
}

/// The flags that say what the stems are.
#[derive(Clone, Copy)]
pub(crate) struct StemArgs<'a> {
    pub(crate) inputs: &'a [PathBuf],
    pub(crate) sound: &'a SoundArgs,
    pub(crate) channel: Option<ChannelMix>,
    pub(crate) split: bool,
    pub(crate) timecode: bool,
}

impl<'a> Stems<'a> {
    pub(crate) fn open(args: StemArgs<'a>) -> Result<Self> {
        input::ensure_one_dash(args.inputs)?;
        let (mut readers, mut stems) = (Vec::new(), Vec::new());
        for (input, path) in args.inputs.iter().enumerate() {
            for (reader, parts) in split(path, args)? {
                let signal = readers.len();
                stems.extend(parts.into_iter().map(|part| Stem { input, part, signal }));
                readers.push(reader);
            }
            ensure!(
                stems.len() <= MAX_STEMS,
                "--split gives over {MAX_STEMS} stems, which is the limit"
            );
        }
        ensure!(
            stems.len() >= 2,
            "{} has one channel and one sound track, so --split gives nothing to compare",
            readers[0].name()
        );
        resample_tos(&mut readers)?;
        let starts = starts(&readers, args.timecode)?;

        let channel = args.channel.unwrap_or(ChannelMix::Stereo);
        let signal = |(index, (reader, start))| {
            let signal = Signal::new(reader, args.sound, channel)?.among_others(start);
            let is_split = stems.iter().any(|it| it.signal == index && it.channel().is_some());
            Ok(if is_split { signal.in_file_order() } else { signal })
        };
        let signals =
            readers.into_iter().zip(starts).enumerate().map(signal).collect::<Result<_>>()?;
        Ok(Self { signals, stems, args })
    }

    pub(crate) fn sample_rate_hz(&self) -> f64 {
        self.signals[0].sample_rate_hz()
    }

    pub(crate) fn mix(&self) -> ChannelMix {
        self.args.channel.unwrap_or(ChannelMix::Stereo)
    }

    /// What the analysis takes of each stem.
    pub(crate) fn sources(&self) -> Vec<Source> {
        let source = |stem: &Stem| {
            let whole_gain = self.mix().stem_gain(self.signals[stem.signal].reader().channels());
            let gain = if stem.channel().is_some() { 1.0 } else { whole_gain };
            Source { signal: stem.signal, channel: stem.channel(), gain }
        };
        self.stems.iter().map(source).collect()
    }

    pub(crate) fn check_memory(&self, analyzers: &[&Analyzer]) -> Result<()> {
        let stem_bytes = |source: &Source| {
            let channels = self.signals[source.signal].channels_of(source);
            let buffers = analyzers.iter().map(|analyzer| analyzer.buffer_bytes(channels));
            // The signal's buffer, and each lane's part of it.
            buffers.sum::<usize>()
                + (1 + analyzers.len()) * runner::LANE_VALUES * channels * size_of::<f32>()
        };
        let bytes = self.sources().iter().map(stem_bytes).sum();
        limit::check(bytes, &format!("{} stems", self.stems.len()), "compare fewer")
    }

    /// Prints all that there is to say about the files, once they have been read.
    pub(crate) fn report(&self) {
        let args = self.args;
        if args.split {
            sound::report_once(self.signals.iter().map(Signal::reader));
        } else {
            self.signals.iter().for_each(|signal| args.sound.track.report(signal.reader()));
        }
        self.signals.iter().for_each(Signal::report_channel);
    }
}

impl Part {
    pub(crate) fn label(self) -> Option<String> {
        match self {
            Self::Whole => None,
            Self::Track(index) => Some(format!("track {}", index + 1)),
            Self::Channel(index) => Some(format!("channel {}", index + 1)),
        }
    }
}

impl Stem {
    pub(crate) fn channel(&self) -> Option<usize> {
        if let Part::Channel(channel) = self.part { Some(channel) } else { None }
    }
}

/// The readers of one input, each with the stems that it gives.
fn split(path: &Path, args: StemArgs) -> Result<Vec<(AudioReader, Vec<Part>)>> {
    let reader = args.sound.track.open(path)?;
    let name = reader.name();
    if args.split && reader.track().count > 1 && !args.sound.track.is_given() {
        let has_mix = reader.first_track_is_mix();
        if has_mix {
            note(format_args!("track 1 of {name} is the mix of the others, so it is left out"));
        }
        let tracks = reader.open_all_tracks()?.into_iter().enumerate().skip(has_mix.into());
        return Ok(tracks.map(|(index, track)| (track, vec![Part::Track(index)])).collect());
    }
    if args.split && reader.channels() > 1 {
        ensure!(
            matches!(args.channel, None | Some(ChannelMix::Stereo)),
            "--split makes a stem of each channel of {name}; leave --channel out"
        );
        let parts = (0..reader.channels()).map(Part::Channel).collect();
        return Ok(vec![(reader, parts)]);
    }
    Ok(vec![(reader, vec![Part::Whole])])
}

fn resample_tos(readers: &mut [AudioReader]) -> Result<()> {
    let rate_hz = match_rates(readers)?;
    let raised = readers.iter().filter(|reader| reader.own_rate_hz() != rate_hz);
    let mut names: Vec<_> = raised.map(AudioReader::name).collect();
    names.dedup();
    if !names.is_empty() {
        note(format_args!("resampled to {rate_hz} Hz, the highest rate: {}", names.join(", ")));
    }
    Ok(())
}

/// In samples from the earliest.
fn starts(readers: &[AudioReader], uses_timecode: bool) -> Result<Vec<u64>> {
    let placement = Placement::of(readers);
    if uses_timecode {
        placement.check(readers)?;
        placement.warning().into_iter().for_each(warn);
        return Ok(placement.starts);
    }
    if let Some(spread_s) = placement.spread_s(readers[0].sample_rate_hz()) {
        warn(format_args!(
            "the files' time stamps lie up to {spread_s:.3} s apart, but they are compared as \
             starting together; --timecode places them by their stamps"
        ));
    }
    Ok(vec![0; readers.len()])
}
