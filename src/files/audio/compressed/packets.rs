//! The packets of one sound track.

use std::collections::VecDeque;
use std::io::ErrorKind;

use anyhow::Result;
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, SeekMode, SeekTo, Track, TrackType};
use symphonia::core::packet::Packet;

use super::codec::UNKNOWN_SOUND;
use super::container::contain;
use super::sound_track::SoundTrack;
use super::{Container, matroska};
use crate::files::audio::{TrackChoice, section::Section};

/// Enough to tell what a stream holds, even if it starts with damage.
const PREVIEW_PACKETS: usize = 32;
/// After a seek in Matroska, symphonia times the first cluster as if it started the file. A target
/// later than a cluster is long makes it pass over that one.
const MAX_CLUSTER_TICKS: i64 = 1 << 15;

pub(super) struct Packets {
    pub(super) container: Container,
    pub(super) choice: TrackChoice,
    pub(super) track: Track,
    pub(super) header: SoundTrack,
    pub(super) has_ended_early: bool,
    file: Section,
    reader: Box<dyn FormatReader>,
    waiting: VecDeque<Packet>,
}

impl Packets {
    pub(super) fn open(
        container: Container,
        file: &Section,
        wanted: Option<usize>,
    ) -> Result<Self> {
        let mut reader = container.open(file)?;
        let mut headers = container.sound_tracks(file, &mut *reader);
        if headers.is_empty() && container == Container::Ogg {
            return Err(container.unsupported(UNKNOWN_SOUND));
        }
        let are_default: Vec<_> = headers.iter().map(|header| header.is_default).collect();
        let choice = TrackChoice::new(&are_default, wanted)?;
        let header = headers.swap_remove(choice.index);
        let track =
            reader.tracks().iter().find(|track| track.id == header.id && !header.is_wrapped);
        let track = track.ok_or_else(|| container.unsupported(UNKNOWN_SOUND))?.clone();
        let (file, waiting) = (file.clone(), VecDeque::new());
        Ok(Self { container, choice, track, header, has_ended_early: false, file, reader, waiting })
    }

    pub(super) fn has_video(&self) -> bool {
        self.reader.first_track(TrackType::Video).is_some()
    }

    /// The next few packets, which [`Self::next`] still gives.
    pub(super) fn preview(&mut self) -> Result<&[Packet]> {
        while self.waiting.len() < PREVIEW_PACKETS
            && let Some(packet) = self.read()?
        {
            self.waiting.push_back(packet);
        }
        Ok(self.waiting.make_contiguous())
    }

    pub(super) fn next(&mut self) -> Result<Option<Packet>> {
        self.waiting.pop_front().map_or_else(|| self.read(), |packet| Ok(Some(packet)))
    }

    /// Makes the next packet one that starts at `tick` or not long before, or else the very first.
    pub(super) fn seek(&mut self, tick: i64) -> Result<()> {
        let margin = if self.container == Container::Matroska { MAX_CLUSTER_TICKS } else { 0 };
        if !self.container.can_seek() || tick <= 2 * margin {
            return Ok(());
        }
        // A reader that has read packets keeps some back, and one that fails to seek is lost.
        self.restart()?;
        let to = SeekTo::Timestamp { ts: (tick - margin).into(), track_id: self.track.id };
        let has_sought = contain(|| self.reader.seek(SeekMode::Accurate, to)).is_ok();
        if has_sought && self.preview()?.first().is_some_and(|first| first.pts.get() <= tick) {
            return Ok(());
        }
        self.restart()
    }

    fn restart(&mut self) -> Result<()> {
        (self.reader, self.has_ended_early) = (self.container.open(&self.file)?, false);
        self.waiting.clear();
        Ok(())
    }

    fn read(&mut self) -> Result<Option<Packet>> {
        while !self.has_ended_early {
            match contain(|| self.reader.next_packet()) {
                Ok(Some(packet)) if packet.track_id != self.track.id => {}
                Ok(packet) => return Ok(packet),
                Err(Error::IoError(error)) if error.kind() != ErrorKind::UnexpectedEof => {
                    return Err(error.into());
                }
                Err(Error::IoError(_))
                    if self.container == Container::Matroska
                        && matroska::is_open_ended(&self.file) =>
                {
                    break;
                }
                Err(_) => self.has_ended_early = true,
            }
        }
        Ok(None)
    }
}
