//! One sound track of a file, from any frame on.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::compressed::first_track_is_mix;
use super::convert::Converter;
use super::ffmpeg::FfmpegDecoder;
use super::plain::wav;
use super::recognise::built_in_decoder;
use super::section::Section;
use super::{Decoder, Spec, TrackChoice, Unsupported};
use crate::analysis::speakers::Speaker;
use crate::files::input;
use crate::transform::{LOUDEST, silence_faults};

/// Well above the 768 kHz of the fastest converters.
const MAX_SAMPLE_RATE_HZ: u32 = 100_000_000;
const MAX_TRACKS: usize = 64;

/// All that it takes to start decoding afresh.
#[derive(Clone)]
struct Source {
    name: String,
    file: Section,
    /// Where another program finds the file. A pipe's copy has no name.
    path: Option<PathBuf>,
    track: Option<usize>,
    may_run_ffmpeg: bool,
}

impl Source {
    fn decoder(&self) -> Result<Box<dyn Decoder>> {
        let decoder = built_in_decoder(&self.file, self.track).or_else(|error| {
            let kind = error.downcast::<Unsupported>()?;
            ensure!(self.may_run_ffmpeg, "{kind}; convert it to WAV or FLAC");
            let decoder = FfmpegDecoder::new(&self.file, self.path.as_deref(), kind, self.track)?;
            anyhow::Ok(Box::new(decoder) as Box<dyn Decoder>)
        })?;
        let spec = decoder.spec();
        if spec.track == TrackChoice::ONLY {
            TrackChoice::new(&[true], self.track)?;
        }
        let rate_hz = spec.sample_rate_hz;
        ensure!(
            (1..=MAX_SAMPLE_RATE_HZ).contains(&rate_hz),
            "its header gives a sample rate of {rate_hz} Hz"
        );
        Ok(decoder)
    }

    fn failure(&self) -> String {
        format!("cannot read {}", self.name)
    }
}

/// An audio file of any supported kind. Its rate and channels stay the same throughout, and its
/// samples are finite and within [`LOUDEST`].
pub(crate) struct AudioReader {
    source: Source,
    decoder: Box<dyn Decoder>,
    sample_rate_hz: u32,
    /// Where that is not the file's own.
    converter: Option<Converter>,
    faulty_samples: u64,
    block: Vec<f32>,
    /// The first frame to pass on.
    start: u64,
    /// The frame that the decoder gives next.
    position: u64,
    is_finished: bool,
}

impl AudioReader {
    /// Opens a file, or standard input for `-`. `track` counts the sound tracks from 0; without it
    /// the file's default is read.
    pub(crate) fn open(path: &Path, track: Option<usize>) -> Result<Self> {
        let name = input::name(path);
        let open = || anyhow::Ok(Section::whole(input::open(path)?)?);
        let file = open().with_context(|| format!("cannot read {name}"))?;
        let path = path.canonicalize().ok().filter(|full| !input::is_dash(path) && full.is_file());
        Self::new(Source { name, file, path, track, may_run_ffmpeg: true })
    }

    /// Opens a file from inside a host. It starts no other program, and refuses a pipe or a device,
    /// which might wait for ever. Messages call the file `name`.
    #[cfg(feature = "plugin")]
    pub(crate) fn open_built_in(path: &Path, name: &str) -> Result<Self> {
        let open = || {
            let kind = path.metadata()?;
            ensure!(!kind.is_dir(), "it is a folder");
            ensure!(kind.is_file(), "it is not an ordinary file");
            Ok(Section::whole(std::fs::File::open(path)?)?)
        };
        let file = open().with_context(|| format!("cannot read {name}"))?;
        let name = name.to_owned();
        Self::new(Source { name, file, path: None, track: None, may_run_ffmpeg: false })
    }

    fn new(source: Source) -> Result<Self> {
        let decoder = source.decoder().with_context(|| source.failure())?;
        Ok(Self {
            sample_rate_hz: decoder.spec().sample_rate_hz,
            source,
            decoder,
            converter: None,
            faulty_samples: 0,
            block: Vec::new(),
            start: 0,
            position: 0,
            is_finished: false,
        })
    }

    /// Opens the same file again for each of its sound tracks, even if it came through a pipe.
    pub(crate) fn open_all_tracks(&self) -> Result<Vec<Self>> {
        let (name, count) = (self.name(), self.track().count);
        // Each may take a process.
        ensure!(count <= MAX_TRACKS, "{name} has {count} sound tracks; the limit is {MAX_TRACKS}");
        let open = |track| Self::new(Source { track: Some(track), ..self.source.clone() });
        (0..count).map(open).collect()
    }

    /// The same sound from its start, even if it came through a pipe.
    pub(crate) fn reopened(&self) -> Result<Self> {
        let mut reader = Self::new(self.source.clone())?;
        reader.resample_to(self.sample_rate_hz)?;
        Ok(reader)
    }

    /// Call it before reading. All frames then count at this rate.
    pub(crate) fn resample_to(&mut self, sample_rate_hz: u32) -> Result<()> {
        let own = self.decoder.spec();
        if own.sample_rate_hz != sample_rate_hz {
            let (name, own_hz) = (self.name(), own.sample_rate_hz);
            let converter = Converter::new(own, Spec { sample_rate_hz, ..own });
            self.converter = Some(converter.with_context(|| {
                format!(
                    "{name} is at {own_hz} Hz, which cannot be resampled to {sample_rate_hz} Hz"
                )
            })?);
            self.sample_rate_hz = sample_rate_hz;
        }
        Ok(())
    }

    /// From a count at the file's own rate.
    fn raised(&self, frames: u64) -> u64 {
        let own_hz = u128::from(self.own_rate_hz());
        let raised = (u128::from(frames) * u128::from(self.sample_rate_hz) + own_hz / 2) / own_hz;
        raised.try_into().unwrap_or(u64::MAX)
    }

    /// What messages call the file.
    pub(crate) fn name(&self) -> &str {
        &self.source.name
    }

    pub(crate) fn sample_rate_hz(&self) -> u32 {
        self.sample_rate_hz
    }

    /// Before any raising.
    pub(crate) fn own_rate_hz(&self) -> u32 {
        self.decoder.spec().sample_rate_hz
    }

    /// What the file says that each channel feeds. Empty if it says nothing.
    pub(crate) fn speakers(&self) -> Vec<Speaker> {
        self.decoder.speakers()
    }

    /// When a Broadcast Wave file starts, in seconds since midnight.
    pub(crate) fn time_stamp_s(&self) -> Option<f64> {
        Some(wav::time_stamp(&self.source.file)? as f64 / f64::from(self.own_rate_hz()))
    }

    /// Whether the file's other sound tracks are the stems of its first.
    pub(crate) fn first_track_is_mix(&self) -> bool {
        self.track().count > 1 && first_track_is_mix(&self.source.file)
    }

    pub(crate) fn channels(&self) -> usize {
        self.decoder.spec().channels
    }

    pub(crate) fn track(&self) -> TrackChoice {
        self.decoder.spec().track
    }

    /// The length that the header claims, which is good enough for a progress bar.
    pub(crate) fn expected_frames(&self) -> Option<u64> {
        self.decoder.spec().expected_frames.map(|frames| self.raised(frames))
    }

    /// Where the sound ends, or `within.end` if it gets that far. A compressed file is decoded from
    /// `within.start` to find out, so one that ends before that may seem to end there.
    pub(crate) fn find_end(&self, within: Range<u64>) -> Result<u64> {
        if let Some(frames) = self.decoder.exact_frames() {
            return Ok(self.raised(frames).min(within.end));
        }
        let mut scout = Self::new(self.source.clone())?;
        scout.resample_to(self.sample_rate_hz)?;
        scout.skip_to(within.start)?;
        while scout.position < within.end && scout.read()?.is_some() {}
        Ok(scout.position.min(within.end))
    }

    /// Leaves out what comes before `frame`. Before the first read, this seeks if the format can.
    pub(crate) fn skip_to(&mut self, frame: u64) -> Result<()> {
        if self.position == 0 && self.start == 0 && frame > 0 {
            // A whole second is a frame at both rates, and one before it fills the filter.
            let seconds = (frame / u64::from(self.sample_rate_hz)).saturating_sub(1);
            let run_up_start = seconds * u64::from(self.own_rate_hz());
            let target = if self.converter.is_some() { run_up_start } else { frame };
            let skipped = self.decoder.skip_towards(target);
            self.position = self.raised(skipped.with_context(|| self.source.failure())?);
        }
        self.start = frame;
        Ok(())
    }

    /// The next interleaved frames.
    pub(crate) fn read(&mut self) -> Result<Option<&[f32]>> {
        let channels = self.channels();
        while !self.is_finished {
            self.decode().with_context(|| self.source.failure())?;
            let unwanted = self.start.saturating_sub(self.position);
            self.position += (self.block.len() / channels) as u64;
            if self.position > self.start && !self.block.is_empty() {
                return Ok(Some(&self.block[unwanted as usize * channels..]));
            }
        }
        Ok(None)
    }

    /// Replaces the block. It may come out empty before the end.
    fn decode(&mut self) -> Result<()> {
        self.is_finished = !self.decoder.decode(&mut self.block)?;
        if self.is_finished {
            self.block.clear();
        }
        // Before a filter can spread them.
        self.faulty_samples += silence_faults(&mut self.block);
        match &mut self.converter {
            Some(converter) => converter.convert(&mut self.block, self.is_finished),
            None => Ok(()),
        }
    }

    /// What is not wrong with the file, but bears on how to read the result.
    pub(crate) fn notes(&self) -> impl Iterator<Item = String> {
        self.decoder.notes().into_iter().map(|note| format!("{} {note}", self.name()))
    }

    /// What was wrong with the file, as far as it has been read.
    pub(crate) fn warning(&self) -> Option<String> {
        let faults = (self.faulty_samples > 0).then(|| {
            format!(
                "{} has {} sample(s) that are not finite or lie beyond ±{LOUDEST:e}, as floats that \
                 are scaled like 32-bit integers do; they count as 0, which makes results wrong there",
                self.name(),
                self.faulty_samples
            )
        });
        self.damage().into_iter().chain(faults).reduce(|first, second| format!("{first}; {second}"))
    }

    fn damage(&self) -> Option<String> {
        let damage = format!("{} {}", self.name(), self.decoder.damage()?);
        let seconds = self.position as f64 / f64::from(self.sample_rate_hz());
        Some(match (self.is_finished, self.start) {
            (true, 0) => format!("{damage}; {seconds:.3} s of it were read"),
            (true, _) => format!("{damage}; it ends at {seconds:.3} s"),
            (false, _) => damage,
        })
    }
}
