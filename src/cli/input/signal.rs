//! The stretch of sound that is analysed, read through a sliding buffer.

use std::ops::Range;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};

use crate::analysis::speakers::Speakers;
use crate::analysis::spectrum::{EnergyMeter, Outside};
use crate::cli::args::{Channel, SoundArgs};
use crate::cli::output::messages::warn;
use crate::files::audio::AudioReader;
use crate::transform::Bin;

/// Past the end of any file, with room to add windows and hops to it.
const FARTHEST_SAMPLE: u64 = 1 << 52;

/// One channel of a file or all of them interleaved, with silence before and after it. It is read
/// forwards only, and positions count the samples of one channel.
pub(crate) struct Signal<'a> {
    args: &'a SoundArgs,
    reader: AudioReader,
    channel: Channel,
    left_and_right: [usize; 2],
    /// The samples from `--from` up to and with `--to`. Windows reach past both.
    stretch: Range<u64>,
    meter: EnergyMeter,
    /// Silence that is counted as part of the signal, before and after the file.
    padding: (u64, u64),
    buffer: Vec<f32>,
    /// In the file, like `file_length`.
    buffer_start: u64,
    file_length: Option<u64>,
    may_end_before_stretch: bool,
}

impl<'a> Signal<'a> {
    pub(crate) fn open(path: &Path, args: &'a SoundArgs, channel: Channel) -> Result<Self> {
        Self::new(args.track.open(path)?, args, channel)
    }

    pub(crate) fn new(reader: AudioReader, args: &'a SoundArgs, channel: Channel) -> Result<Self> {
        let (name, channels) = (reader.name(), reader.channels());
        if let Channel::Index(index) = channel {
            ensure!(index < channels, "{name} has {channels} channel(s); lower --channel");
        }
        let (stretch_s, sample_rate_hz) = (args.stretch_s()?, f64::from(reader.sample_rate_hz()));
        let sample = |seconds: f64| FARTHEST_SAMPLE.min((seconds * sample_rate_hz).round() as u64);
        let (speakers, _) = Speakers::stated_or_guessed(&reader.speakers(), channels);
        Ok(Self {
            args,
            left_and_right: speakers.left_and_right(),
            reader,
            channel,
            stretch: sample(stretch_s.start)..sample(stretch_s.end) + 1,
            meter: EnergyMeter::new(sample_rate_hz, channel.count(channels)),
            padding: (0, 0),
            buffer: Vec::new(),
            buffer_start: 0,
            file_length: None,
            may_end_before_stretch: false,
        })
    }

    /// For one of several files, which begins at `start` and is silent if it ends before the stretch.
    pub(crate) fn among_others(self, start: u64) -> Self {
        Self { may_end_before_stretch: true, padding: (start, 0), ..self }
    }

    /// Leaves all channels where they are, even if left and right are not the first.
    pub(crate) fn in_file_order(self) -> Self {
        Self { left_and_right: [0, 1], ..self }
    }

    pub(crate) fn stretch(&self) -> Range<u64> {
        self.stretch.clone()
    }

    /// Where the file begins.
    pub(crate) fn start(&self) -> u64 {
        self.padding.0
    }

    /// Where the file ends, once a read has got there.
    pub(crate) fn end(&self) -> Option<u64> {
        self.file_length.map(|length| self.start() + length)
    }

    pub(crate) fn reader(&self) -> &AudioReader {
        &self.reader
    }

    pub(crate) fn name(&self) -> &str {
        self.reader.name()
    }

    pub(crate) fn channels(&self) -> usize {
        self.channel.count(self.reader.channels())
    }

    pub(crate) fn sample_rate_hz(&self) -> f64 {
        self.reader.sample_rate_hz().into()
    }

    /// The stretch's length, as far as the flags and the header tell.
    pub(crate) fn expected_samples(&self) -> Option<u64> {
        let asked = Some(self.stretch.end).filter(|&end| end < FARTHEST_SAMPLE);
        let stated =
            self.reader.expected_frames().map(|frames| frames.saturating_add(self.start()));
        let end = stated.into_iter().chain(asked).min()?;
        Some(end.saturating_sub(self.stretch.start))
    }

    /// The frames whose times lie in the stretch, as far as the file is known to go on.
    pub(crate) fn frames(&self, hop_samples: usize) -> Result<Range<u64>> {
        let hop = hop_samples as u64;
        let padded = self.file_length.map(|length| self.padding.0 + length + self.padding.1);
        let last_sample = padded.unwrap_or(u64::MAX).min(self.stretch.end - 1);
        let frames = self.stretch.start.div_ceil(hop)..last_sample / hop + 1;
        ensure!(
            !frames.is_empty(),
            "no frame lies between --from and --to or the end; lower --hop"
        );
        Ok(frames)
    }

    /// The sample at which the file or the stretch ends. [`Self::frames`] is then exact.
    pub(crate) fn find_end(&mut self) -> Result<u64> {
        let end = self.reader.find_end(self.stretch.clone())?;
        if end < self.stretch.end {
            self.end_at(end)?;
        }
        Ok(end.min(self.stretch.end - 1))
    }

    /// The file's length, if that is under `samples`.
    pub(crate) fn length_if_under(&mut self, samples: u64) -> Result<Option<u64>> {
        if self.stretch.start < samples {
            self.fill(0..samples)?;
        }
        Ok(self.file_length.filter(|&length| length < samples))
    }

    /// Lengthens the signal at both ends, which moves sample 0 to `before` the file's start.
    pub(crate) fn pad(&mut self, before: usize, after: usize) {
        self.padding = (before as u64, after as u64);
    }

    /// The samples in `range`, which must not start before the last one did.
    pub(crate) fn read(&mut self, range: Range<u64>) -> Result<Vec<f32>> {
        let in_file = |sample: u64| sample.saturating_sub(self.padding.0);
        self.fill(in_file(range.start)..in_file(range.end))?;
        let length = (range.end - range.start) as usize * self.channels();
        let silence = self.padding.0.saturating_sub(range.start) as usize * self.channels();
        let mut samples = Vec::with_capacity(length);
        samples.resize(silence.min(length), 0.0);
        samples.extend_from_slice(&self.buffer[..self.buffer.len().min(length - samples.len())]);
        samples.resize(length, 0.0);
        Ok(samples)
    }

    /// Moves the buffer over `range` of the file.
    fn fill(&mut self, range: Range<u64>) -> Result<()> {
        let (channels, width) = (self.reader.channels(), self.channels());
        let length = |samples: &[f32]| (samples.len() / width) as u64;
        let stretch =
            [self.stretch.start, self.stretch.end].map(|at| at.saturating_sub(self.start()));
        if self.buffer_start == 0 && self.buffer.is_empty() {
            self.buffer_start = range.start.min(stretch[0]);
            self.reader.skip_to(self.buffer_start)?;
        }
        loop {
            let passed = range.start.saturating_sub(self.buffer_start).min(length(&self.buffer));
            self.buffer.drain(..passed as usize * width);
            self.buffer_start += passed;
            let buffer_end = self.buffer_start + length(&self.buffer);
            if buffer_end >= range.end {
                return Ok(());
            }
            let Some(block) = self.reader.read()? else { return self.end_at(buffer_end) };
            let kept = self.buffer.len();
            self.channel.mix(block, channels, self.left_and_right, &mut self.buffer);
            let mixed = &self.buffer[kept..];
            let index = |at: u64| at.saturating_sub(buffer_end).min(length(mixed)) as usize;
            let [first, end] = stretch.map(index);
            self.meter
                .push(&block[first * channels..end * channels], &mixed[first * width..end * width]);
        }
    }

    fn end_at(&mut self, length: u64) -> Result<()> {
        if self.stretch.start >= length.max(1) && !self.may_end_before_stretch {
            let seconds = |samples: u64| samples as f64 / self.sample_rate_hz();
            let stated =
                self.reader.expected_frames().filter(|&stated| stated <= self.stretch.start);
            let stated = stated.map(|stated| format!(" ({:.3} s)", seconds(stated)));
            return Err(anyhow!(
                "--from is past the end of {}{}",
                self.name(),
                stated.unwrap_or_default()
            ));
        }
        self.file_length.get_or_insert(length);
        Ok(())
    }

    /// Prints all that there is to say about the file and the channel, once they have been read.
    pub(crate) fn report(&self) {
        self.args.track.report(&self.reader);
        self.report_channel();
    }

    pub(crate) fn report_channel(&self) {
        let (name, channels) = (self.name(), self.reader.channels());
        if self.channel == Channel::Side && channels == 1 {
            warn(format_args!("{name} is mono, so its side channel is silent"));
        }
        if self.channel == Channel::Mid && self.meter.channels_cancel(channels) {
            warn(format_args!(
                "the channels of {name} cancel in mid, so most of its sound is missing; \
                 try --channel stereo, --channel left or --channel side"
            ));
        }
    }

    /// Where most of the stretch's energy lies, if not among `bins`.
    pub(crate) fn energy_outside(&mut self, bins: &[Bin]) -> Option<Outside> {
        let is_only_residue =
            self.channel == Channel::Mid && self.meter.channels_cancel(self.reader.channels());
        self.meter.outside(bins).filter(|_| !is_only_residue)
    }
}
