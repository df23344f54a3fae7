//! The containers that symphonia unpacks.

use std::io::ErrorKind;
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Result, anyhow};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};
use symphonia::default::formats::{
    AdtsReader, CafReader, FlacReader, IsoMp4Reader, MkvReader, MpaReader, OggReader, WavReader,
};

use super::sound_track::SoundTrack;
use super::{flac, matroska, mp4};
use crate::files::audio::{Unsupported, section::Section};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Container {
    /// Bare frames of AAC.
    Adts,
    Caf,
    Flac,
    /// MKV and WebM.
    Matroska,
    /// M4A and MOV too.
    Mp4,
    /// Bare frames of MP3, MP2 or MP1.
    Mpeg,
    Ogg,
    Wav,
}

impl MediaSource for Section {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.length())
    }
}

impl Container {
    /// What messages call it, and what FFmpeg does.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Adts => ("an AAC file", "aac"),
            Self::Caf => ("a CAF file", "caf"),
            Self::Flac => ("a FLAC file", "flac"),
            Self::Matroska => ("an MKV or WebM file", "matroska"),
            Self::Mp4 => ("an MP4, M4A or MOV file", "mov"),
            Self::Mpeg => ("an MP3 or MP2 file", "mp3"),
            Self::Ogg => ("an Ogg file", "ogg"),
            Self::Wav => ("a WAV file", "wav"),
        }
    }

    /// `sound` is as in "AC-3 sound".
    pub(super) fn unsupported(self, sound: &str) -> anyhow::Error {
        let (name, demuxer) = self.names();
        Unsupported::error(format!("{name} with {sound}"), demuxer)
    }

    /// Whether there is a quicker way to a time than through every packet before it. Symphonia
    /// offers one for CAF and for ADPCM in WAV, but lands in the wrong place.
    pub(super) fn can_seek(self) -> bool {
        matches!(self, Self::Flac | Self::Matroska | Self::Mp4 | Self::Ogg)
    }

    /// How far timestamps may run ahead of the decoded sound before that counts as a gap. Those of
    /// a video come from a recorder's clock, and jitter.
    pub(super) fn timestamp_slack_s(self) -> f64 {
        match self {
            Self::Matroska | Self::Mp4 => 0.1,
            Self::Flac | Self::Ogg => 0.002,
            // These have no timestamps but those that symphonia counts.
            Self::Adts | Self::Caf | Self::Mpeg | Self::Wav => f64::INFINITY,
        }
    }

    pub(super) fn open(self, file: &Section) -> Result<Box<dyn FormatReader>> {
        // Given a source that can seek, symphonia guesses the length of bare frames and stops
        // there, and finds no sound in a video that is cut short.
        let can_seek = match self {
            Self::Adts | Self::Mpeg => false,
            Self::Mp4 => mp4::is_whole(file),
            _ => true,
        };
        let opened = match self.open_reader(file, can_seek) {
            Err(_) if self == Self::Matroska => self.open_reader(file, false),
            opened => opened,
        };
        opened.map_err(|error| self.explain(error))
    }

    fn open_reader(self, file: &Section, can_seek: bool) -> Result<Box<dyn FormatReader>, Error> {
        let source: Box<dyn MediaSource> = if can_seek {
            Box::new(file.clone())
        } else {
            Box::new(ReadOnlySource::new(file.clone()))
        };
        let (source, options) =
            (MediaSourceStream::new(source, Default::default()), Default::default());
        contain(|| {
            Ok::<Box<dyn FormatReader>, _>(match self {
                Self::Adts => Box::new(AdtsReader::try_new(source, options)?),
                Self::Caf => Box::new(CafReader::try_new(source, options)?),
                Self::Flac => Box::new(FlacReader::try_new(source, options)?),
                Self::Matroska => Box::new(MkvReader::try_new(source, options)?),
                Self::Mp4 => Box::new(IsoMp4Reader::try_new(source, options)?),
                Self::Mpeg => Box::new(MpaReader::try_new(source, options)?),
                Self::Ogg => Box::new(OggReader::try_new(source, options)?),
                Self::Wav => Box::new(WavReader::try_new(source, options)?),
            })
        })
    }

    fn explain(self, error: Error) -> anyhow::Error {
        let name = self.names().0;
        match error {
            Error::IoError(error) if error.kind() != ErrorKind::UnexpectedEof => error.into(),
            Error::Unsupported(what) if what.contains("moov") => {
                anyhow!("it is {name} without its index, as when a recording is cut short")
            }
            // Symphonia also runs to the end of an Ogg file when it knows none of its streams.
            Error::IoError(_) if self != Self::Ogg => {
                anyhow!("it is {name} whose header is damaged or cut short")
            }
            _ => self.unsupported("a damaged header or an unusual kind of sound"),
        }
    }

    /// In the file's order, with those whose encoding symphonia does not know.
    pub(super) fn sound_tracks(
        self,
        file: &Section,
        reader: &mut dyn FormatReader,
    ) -> Vec<SoundTrack> {
        match self {
            Self::Mp4 => mp4::sound_tracks(file),
            Self::Matroska => matroska::sound_tracks(file),
            _ => {
                let channel_mask = channel_mask(reader);
                let tracks = reader.tracks().iter();
                let sounds = tracks.filter(|track| track.track_type() == Some(TrackType::Audio));
                let sound = |id| SoundTrack { id, channel_mask, ..SoundTrack::default() };
                sounds.map(|track| sound(track.id)).collect()
            }
        }
    }
}

fn channel_mask(reader: &mut dyn FormatReader) -> Option<u64> {
    let mut metadata = reader.metadata();
    let newest = metadata.skip_to_latest()?;
    let of_tracks = newest.per_track.iter().flat_map(|track| &track.metadata.tags);
    let mut tags = newest.media.tags.iter().chain(of_tracks);
    let tag = tags.find(|tag| tag.raw.key.eq_ignore_ascii_case(flac::MASK_KEY))?;
    flac::parse_mask(&tag.raw.value.to_string())
}

/// Turns a decoder's panic on damaged data into the error that it should have been.
pub(super) fn contain<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or(Err(Error::DecodeError("the data is damaged")))
}
