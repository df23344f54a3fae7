//! The sound that gets one row: a file, or several files or sound tracks as the channels of one.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use crate::analysis::speakers::Speaker;
use crate::cli::args::sound::{self, TrackArgs};
use crate::cli::output::messages::{note, warn};
use crate::files::audio::AudioReader;
use crate::files::audio::stems::Placement;
use crate::files::input;

const BLOCK_FRAMES: usize = 4096;

pub(super) struct Programme {
    name: String,
    /// At least one. They have one sample rate.
    readers: Vec<AudioReader>,
    /// Of each reader, as far as it has been read.
    lengths_frames: Vec<usize>,
    is_joined: bool,
}

impl Programme {
    pub(super) fn open(path: &Path, track: &TrackArgs) -> Result<Self> {
        let readers = vec![track.open(path)?];
        Ok(Self { name: input::name(path), readers, lengths_frames: vec![0], is_joined: false })
    }

    pub(super) fn join(paths: &[PathBuf], track: &TrackArgs) -> Result<Self> {
        input::ensure_one_dash(paths)?;
        let mut readers = Vec::new();
        for path in paths {
            let reader = track.open(path)?;
            if track.is_given() || reader.track().count == 1 {
                readers.push(reader);
            } else {
                readers.extend(mono_tracks(&reader)?);
            }
        }
        let rate_hz = readers[0].sample_rate_hz();
        if let Some(odd) = readers.iter().find(|reader| reader.sample_rate_hz() != rate_hz) {
            let (first, name, odd_hz) = (readers[0].name(), odd.name(), odd.sample_rate_hz());
            bail!("cannot join {name} at {odd_hz} Hz with {first} at {rate_hz} Hz");
        }
        let name = paths.iter().map(|path| input::name(path)).collect::<Vec<_>>().join(" + ");
        Ok(Self { name, lengths_frames: vec![0; readers.len()], readers, is_joined: true })
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn channels(&self) -> usize {
        self.readers.iter().map(AudioReader::channels).sum()
    }

    pub(super) fn sample_rate_hz(&self) -> u32 {
        self.readers[0].sample_rate_hz()
    }

    pub(super) fn expected_frames(&self) -> Option<u64> {
        self.readers.iter().filter_map(AudioReader::expected_frames).max()
    }

    /// Empty where the parts contradict each other: most mono files call themselves the centre.
    pub(super) fn stated_speakers(&self) -> Vec<Speaker> {
        let stated = self.readers.iter().flat_map(AudioReader::speakers).collect();
        if self.readers.len() == 1 { stated } else { if_distinct(stated) }
    }

    /// From the last word of each name, as in `mix.Ls.wav`. Empty unless they all differ.
    pub(super) fn speakers_by_file_name(&self) -> Vec<Speaker> {
        let speaker = |reader: &AudioReader| {
            let stem = Path::new(reader.name()).file_stem()?.to_str()?;
            let mut words = stem.split(|letter: char| !letter.is_alphanumeric());
            Speaker::named(words.rfind(|word| !word.is_empty())?)
        };
        if_distinct(self.readers.iter().filter_map(speaker).collect())
    }

    /// Hands over these frames in interleaved blocks, of which the last may run past them. Parts
    /// that end early go on in silence.
    pub(super) fn read(
        &mut self,
        frames: Range<u64>,
        mut on_block: impl FnMut(&[f32]),
    ) -> Result<()> {
        self.readers.iter_mut().try_for_each(|reader| reader.skip_to(frames.start))?;
        let (channels, mut position) = (self.channels(), frames.start);
        if let [only] = &mut self.readers[..] {
            while position < frames.end
                && let Some(block) = only.read()?
            {
                position += (block.len() / channels) as u64;
                on_block(block);
            }
            return Ok(());
        }
        let mut queues = vec![Vec::new(); self.readers.len()];
        let mut block = vec![0.0; BLOCK_FRAMES * channels];
        while position < frames.end {
            block.fill(0.0);
            let (mut first_channel, mut longest) = (0, 0);
            let parts = self.readers.iter_mut().zip(&mut queues).zip(&mut self.lengths_frames);
            for ((reader, queue), length) in parts {
                let width = reader.channels();
                while queue.len() < BLOCK_FRAMES * width
                    && let Some(samples) = reader.read()?
                {
                    queue.extend_from_slice(samples);
                }
                let frames = BLOCK_FRAMES.min(queue.len() / width);
                for (frame, own) in block.chunks_mut(channels).zip(queue.chunks(width)) {
                    frame[first_channel..][..width].copy_from_slice(own);
                }
                queue.drain(..frames * width);
                *length += frames;
                (first_channel, longest) = (first_channel + width, longest.max(frames));
            }
            if longest == 0 {
                break;
            }
            position += longest as u64;
            on_block(&block[..longest * channels]);
        }
        Ok(())
    }

    /// Prints all that there is to say about the files, once they have been read.
    pub(super) fn report(&self, track: &TrackArgs) {
        if !self.is_joined {
            return track.report(&self.readers[0]);
        }
        sound::report_once(&self.readers);
        let (name, rate_hz) = (&self.name, self.sample_rate_hz());
        let lengths = || self.lengths_frames.iter();
        let difference = lengths().max().zip(lengths().min()).map_or(0, |(max, min)| max - min);
        if difference > 0 {
            warn(format_args!(
                "the parts of {name} differ in length by {difference} sample(s); \
                 the shorter go on in silence"
            ));
        }
        if let Some(spread_s) = Placement::of(&self.readers).spread_s(rate_hz) {
            warn(format_args!(
                "the time stamps of {name} lie {spread_s:.3} s apart, but the parts start together"
            ));
        }
    }
}

/// Whether `--join` means each file's own tracks. Files that do not open have no say.
pub(super) fn each_has_mono_tracks(paths: &[PathBuf], track: &TrackArgs) -> bool {
    // Standard input can be read only once.
    let files = paths.iter().filter(|path| path.is_file());
    let mut counts = files.filter_map(|path| Some(track.open(path).ok()?.track().count)).peekable();
    !track.is_given() && counts.peek().is_some() && counts.all(|count| count > 1)
}

/// Wider tracks are programmes of their own, such as a downmix or another language.
fn mono_tracks(file: &AudioReader) -> Result<Vec<AudioReader>> {
    let (name, count) = (file.name(), file.track().count);
    let mut tracks = file.open_all_tracks()?;
    tracks.retain(|track| track.channels() == 1);
    ensure!(
        !tracks.is_empty(),
        "{name} has no mono sound tracks to join; --track picks another kind"
    );
    if tracks.len() < count {
        let mono = tracks.len();
        note(format_args!("of the {count} sound tracks of {name}, the {mono} in mono are joined"));
    }
    Ok(tracks)
}

fn if_distinct(speakers: Vec<Speaker>) -> Vec<Speaker> {
    let is_repeated = |(index, speaker)| speakers[..index].contains(speaker);
    if speakers.iter().enumerate().any(is_repeated) { Vec::new() } else { speakers }
}
