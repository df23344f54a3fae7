//! The one channel that is analysed, read through a sliding buffer.

use std::ops::Range;
use std::path::Path;
use std::str::FromStr;

use anyhow::{Result, ensure};

use super::warn;
use crate::files::audio::AudioReader;
use crate::files::input;

/// The value of `--channel`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Channel {
    /// The mean of all channels.
    Mid,
    /// Half of the first channel minus the second.
    Side,
    /// The second channel, or the only one.
    Right,
    /// Counted from 0.
    Index(usize),
}

impl FromStr for Channel {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(match text.trim().to_lowercase().as_str() {
            "mid" => Self::Mid,
            "side" => Self::Side,
            "left" => Self::Index(0),
            "right" => Self::Right,
            number => {
                let index = number.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
                Self::Index(index.ok_or("write mid, side, left, right, or a number from 1 up")?)
            }
        })
    }
}

impl Channel {
    fn mix(self, block: &[f32], channels: usize, mono: &mut Vec<f32>) {
        let (frames, right) = (block.chunks_exact(channels), 1.min(channels - 1));
        match self {
            Self::Mid => mono.extend(frames.map(|all| all.iter().sum::<f32>() / channels as f32)),
            Self::Side => mono.extend(frames.map(|frame| (frame[0] - frame[right]) / 2.0)),
            Self::Right => mono.extend(frames.map(|frame| frame[right])),
            Self::Index(index) => mono.extend(frames.map(|frame| frame[index])),
        }
    }
}

/// One channel of a file, with silence before and after it. It is read forwards only.
pub(super) struct Signal {
    reader: AudioReader,
    channel: Channel,
    /// Silence that is counted as part of the signal, after the file's end.
    padding_after: u64,
    buffer: Vec<f32>,
    buffer_start: u64,
    /// Known once the file has ended.
    length: Option<u64>,
}

impl Signal {
    pub(super) fn open(path: &Path, channel: Channel) -> Result<Self> {
        let reader = AudioReader::open(path, None)?;
        let (name, channels) = (input::name(path), reader.channels());
        if let Channel::Index(index) = channel {
            ensure!(index < channels, "{name} has {channels} channel(s); lower --channel");
        }
        if channel == Channel::Side && channels == 1 {
            warn(format_args!("{name} is mono, so its side channel is silent"));
        }
        Ok(Self {
            reader,
            channel,
            padding_after: 0,
            buffer: Vec::new(),
            buffer_start: 0,
            length: None,
        })
    }

    pub(super) fn sample_rate_hz(&self) -> f64 {
        self.reader.sample_rate_hz().into()
    }

    /// The file's length without padding, as far as its header tells.
    pub(super) fn expected_samples(&self) -> Option<u64> {
        self.reader.expected_frames()
    }

    /// The file's exact length without padding. Call it before the first read.
    pub(super) fn count_samples(&mut self) -> Result<u64> {
        self.reader.find_end(0..u64::MAX)
    }

    /// Lengthens the signal at both ends. Call it before the first read.
    pub(super) fn pad(&mut self, before: usize, after: usize) {
        (self.buffer_start, self.padding_after) = (before as u64, after as u64);
    }

    /// The length with padding, once a read has reached the end.
    pub(super) fn length(&self) -> Option<u64> {
        self.length
    }

    /// The samples in `range`, which must not start before the last one did.
    pub(super) fn read(&mut self, range: Range<u64>) -> Result<Vec<f32>> {
        let channels = self.reader.channels();
        loop {
            let passed =
                range.start.saturating_sub(self.buffer_start).min(self.buffer.len() as u64);
            self.buffer.drain(..passed as usize);
            self.buffer_start += passed;
            let buffer_end = self.buffer_start + self.buffer.len() as u64;
            if buffer_end >= range.end || self.length.is_some() {
                break;
            }
            match self.reader.read()? {
                Some(block) => self.channel.mix(block, channels, &mut self.buffer),
                None => {
                    self.length = Some(buffer_end + self.padding_after);
                    self.reader.warning().into_iter().for_each(warn);
                }
            }
        }
        let mut samples = vec![0.0; (range.end - range.start) as usize];
        let silence = self.buffer_start.saturating_sub(range.start) as usize;
        samples.iter_mut().skip(silence).zip(&self.buffer).for_each(|(to, from)| *to = *from);
        Ok(samples)
    }
}
