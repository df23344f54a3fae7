//! The stretch of sound that is analysed, read through a sliding buffer.

use std::ops::Range;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};

use crate::analysis::ChannelMix;
use crate::analysis::speakers::Speakers;
use crate::analysis::spectrum::{EnergyMeter, Outside};
use crate::cli::args::SoundArgs;
use crate::cli::output::messages::warn;
use crate::files::audio::AudioReader;
use crate::transform::Bin;

/// Past the end of any file, with room to add windows and hops to it.
const FARTHEST_SAMPLE: u64 = 1 << 52;

/// What one track takes of one of several signals.
pub(crate) struct Source {
    pub(crate) signal: usize,
    /// `None` for all that the signal has.
    pub(crate) channel: Option<usize>,
    pub(crate) gain: f32,
}

impl Source {
    /// All of the first signal.
    pub(super) const WHOLE: Self = Self { signal: 0, channel: None, gain: 1.0 };
}

/// One channel of a file or all of them interleaved, with silence before and after it. It is read
/// forwards only, and positions count the samples of one channel.
pub(crate) struct Signal<'a> {
    args: &'a SoundArgs,
    reader: AudioReader,
    channel: ChannelMix,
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
    pub(crate) fn open(path: &Path, args: &'a SoundArgs, channel: ChannelMix) -> Result<Self> {
        Self::new(args.track.open(path)?, args, channel)
    }

    pub(crate) fn new(
        reader: AudioReader,
        args: &'a SoundArgs,
        channel: ChannelMix,
    ) -> Result<Self> {
        let (name, channels) = (reader.name(), reader.channels());
        if let ChannelMix::Index(index) = channel {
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
            meter: EnergyMeter::new(sample_rate_hz, channel.outputs(channels)),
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

    /// Goes back to the start, for another pass.
    pub(super) fn rewind(&mut self) -> Result<()> {
        let Self { args, channel, left_and_right, padding, may_end_before_stretch, .. } = *self;
        let fresh = Self::new(self.reader.reopened()?, args, channel)?;
        *self = Self { left_and_right, padding, may_end_before_stretch, ..fresh };
        Ok(())
    }

    /// From `--from` to `--to`.
    pub(super) fn stretch(&self) -> Range<u64> {
        self.stretch.start..self.stretch.end - 1
    }

    /// Where the file lies, as far as it has been read.
    pub(super) fn extent(&self) -> Range<u64> {
        self.start()..self.end().unwrap_or(FARTHEST_SAMPLE)
    }

    /// Where the file begins.
    fn start(&self) -> u64 {
        self.padding.0
    }

    /// Where the file ends, once a read has got there.
    fn end(&self) -> Option<u64> {
        self.file_length.map(|length| self.start() + length)
    }

    pub(crate) fn reader(&self) -> &AudioReader {
        &self.reader
    }

    pub(crate) fn name(&self) -> &str {
        self.reader.name()
    }

    pub(crate) fn channels(&self) -> usize {
        self.channel.outputs(self.reader.channels())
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

    /// As [`frames`], of this one alone.
    pub(crate) fn frames(&self, hop_samples: usize) -> Result<Range<u64>> {
        frames(std::slice::from_ref(self), hop_samples as u64)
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

    /// Makes `range` ready to be copied. It must not start before the last one did.
    pub(super) fn load(&mut self, range: Range<u64>) -> Result<()> {
        let in_file = |sample: u64| sample.saturating_sub(self.padding.0);
        self.fill(in_file(range.start)..in_file(range.end))
    }

    pub(crate) fn channels_of(&self, source: &Source) -> usize {
        if source.channel.is_some() { 1 } else { self.channels() }
    }

    /// Replaces `samples` with a part of what was loaded.
    pub(super) fn copy(&self, range: Range<u64>, source: &Source, samples: &mut Vec<f32>) {
        let (width, channels) = (self.channels(), self.channels_of(source));
        let length = (range.end - range.start) as usize * channels;
        let skipped = range.start.saturating_sub(self.padding.0 + self.buffer_start) as usize;
        let kept = self.buffer.get(skipped * width..).unwrap_or_default();
        samples.clear();
        samples.resize(
            length.min(self.padding.0.saturating_sub(range.start) as usize * channels),
            0.0,
        );
        let missing = length - samples.len();
        match source.channel {
            Some(channel) => samples.extend(kept.iter().skip(channel).step_by(width).take(missing)),
            None => samples.extend_from_slice(&kept[..kept.len().min(missing)]),
        }
        samples.resize(length, 0.0);
        if source.gain != 1.0 {
            samples.iter_mut().for_each(|sample| *sample *= source.gain);
        }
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
            self.channel.append_with(block, channels, self.left_and_right, &mut self.buffer);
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
        if self.channel == ChannelMix::Side && channels == 1 {
            warn(format_args!("{name} is mono, so its side channel is silent"));
        }
        if self.channel == ChannelMix::Mid && self.meter.channels_cancel(channels) {
            warn(format_args!(
                "the channels of {name} cancel in mid, so most of its sound is missing; \
                 try --channel stereo, --channel left or --channel side"
            ));
        }
    }

    /// Names the bins of [`Self::energy_outside`] before the file is read, which saves time.
    pub(crate) fn expect_bins(&mut self, bins: &[Bin]) {
        self.meter.expect(bins);
    }

    /// Where most of the stretch's energy lies, if not among `bins`.
    pub(crate) fn energy_outside(&mut self, bins: &[Bin]) -> Option<Outside> {
        let is_only_residue =
            self.channel == ChannelMix::Mid && self.meter.channels_cancel(self.reader.channels());
        self.meter.outside(bins).filter(|_| !is_only_residue)
    }
}

/// The frames whose times lie in the stretch, as far as the longest file is known to go on.
pub(crate) fn frames(signals: &[Signal], hop: u64) -> Result<Range<u64>> {
    let end = |signal: &Signal| signal.end().map_or(u64::MAX, |end| end + signal.padding.1);
    let (stretch, end) = (&signals[0].stretch, signals.iter().map(end).max().unwrap_or(0));
    ensure!(stretch.start < end.max(1), "--from is past the end of every input");
    let frames = stretch.start.div_ceil(hop)..end.min(stretch.end - 1) / hop + 1;
    ensure!(
        !frames.is_empty(),
        "no frame lies between --from and --to or the end; move them apart, or lower --hop"
    );
    Ok(frames)
}

/// The length of the longest, if the flags or the headers tell it.
pub(crate) fn expected_samples(signals: &[Signal]) -> Option<u64> {
    signals.iter().filter_map(Signal::expected_samples).max()
}

/// Where the next file comes into `reach`, if none is in reach of `position` and that is far off.
/// Files that are placed by their time stamps may lie hours apart.
pub(super) fn end_of_gap(signals: &[Signal], position: u64, reach: u64) -> Option<u64> {
    let is_over = |signal: &&Signal| signal.end().is_some_and(|end| end + reach < position);
    let next = signals.iter().filter(|it| !is_over(it)).map(Signal::start).min()?;
    (next > position + 3 * reach).then(|| next - reach)
}
