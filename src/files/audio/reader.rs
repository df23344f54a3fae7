//! One sound track of a file, from any frame on.

use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::ffmpeg::FfmpegDecoder;
use super::recognise::built_in_decoder;
use super::section::Section;
use super::{Decoder, TrackChoice, Unsupported};
use crate::files::input;

/// Well above the 768 kHz of the fastest converters.
const MAX_SAMPLE_RATE_HZ: u32 = 100_000_000;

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

/// An audio file of any supported kind. Its rate and channels stay the same throughout.
pub(crate) struct AudioReader {
    source: Source,
    decoder: Box<dyn Decoder>,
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
    pub(crate) fn open_built_in(path: &Path, name: &str) -> Result<Self> {
        let open = || {
            let kind = path.metadata()?;
            ensure!(!kind.is_dir(), "it is a folder");
            ensure!(kind.is_file(), "it is not an ordinary file");
            Ok(Section::whole(File::open(path)?)?)
        };
        let file = open().with_context(|| format!("cannot read {name}"))?;
        Self::new(Source {
            name: name.into(),
            file,
            path: None,
            track: None,
            may_run_ffmpeg: false,
        })
    }

    fn new(source: Source) -> Result<Self> {
        let decoder = source.decoder().with_context(|| source.failure())?;
        Ok(Self { source, decoder, block: Vec::new(), start: 0, position: 0, is_finished: false })
    }

    /// What messages call the file.
    pub(crate) fn name(&self) -> &str {
        &self.source.name
    }

    pub(crate) fn sample_rate_hz(&self) -> u32 {
        self.decoder.spec().sample_rate_hz
    }

    pub(crate) fn channels(&self) -> usize {
        self.decoder.spec().channels
    }

    pub(crate) fn track(&self) -> TrackChoice {
        self.decoder.spec().track
    }

    /// The length that the header claims, which is good enough for a progress bar.
    pub(crate) fn expected_frames(&self) -> Option<u64> {
        self.decoder.spec().expected_frames
    }

    /// Where the sound ends, or `within.end` if it gets that far. A compressed file is decoded from
    /// `within.start` to find out, so one that ends before that may seem to end there.
    pub(crate) fn find_end(&self, within: Range<u64>) -> Result<u64> {
        if let Some(frames) = self.decoder.exact_frames() {
            return Ok(frames.min(within.end));
        }
        let mut scout = Self::new(self.source.clone())?;
        scout.skip_to(within.start)?;
        while scout.position < within.end && scout.read()?.is_some() {}
        Ok(scout.position.min(within.end))
    }

    /// Leaves out what comes before `frame`. Before the first read, this seeks if the format can.
    pub(crate) fn skip_to(&mut self, frame: u64) -> Result<()> {
        if self.position == 0 && self.start == 0 && frame > 0 {
            let skipped = self.decoder.skip_towards(frame);
            self.position = skipped.with_context(|| self.source.failure())?;
        }
        self.start = frame;
        Ok(())
    }

    /// The next interleaved frames.
    pub(crate) fn read(&mut self) -> Result<Option<&[f32]>> {
        let channels = self.channels();
        while !self.is_finished {
            if !self.decoder.decode(&mut self.block).with_context(|| self.source.failure())? {
                self.is_finished = true;
                break;
            }
            let unwanted = self.start.saturating_sub(self.position);
            self.position += (self.block.len() / channels) as u64;
            if self.position > self.start {
                return Ok(Some(&self.block[unwanted as usize * channels..]));
            }
        }
        Ok(None)
    }

    /// All that is left, channel by channel.
    #[cfg(test)]
    pub(crate) fn read_planar(&mut self) -> Result<Vec<Vec<f32>>> {
        let channels = self.channels();
        let mut planes = vec![Vec::new(); channels];
        while let Some(block) = self.read()? {
            for (channel, plane) in planes.iter_mut().enumerate() {
                plane.extend(block.iter().skip(channel).step_by(channels));
            }
        }
        Ok(planes)
    }

    /// What is not wrong with the file, but bears on how to read the result.
    pub(crate) fn notes(&self) -> impl Iterator<Item = String> {
        self.decoder.notes().into_iter().map(|note| format!("{} {note}", self.name()))
    }

    /// What was wrong with the file, as far as it has been read.
    pub(crate) fn warning(&self) -> Option<String> {
        let damage = format!("{} {}", self.name(), self.decoder.damage()?);
        let seconds = self.position as f64 / f64::from(self.sample_rate_hz());
        Some(match (self.is_finished, self.start) {
            (true, 0) => format!("{damage}; {seconds:.3} s of it were read"),
            (true, _) => format!("{damage}; it ends at {seconds:.3} s"),
            (false, _) => damage,
        })
    }
}
