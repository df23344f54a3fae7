//! Reads another instance's audio, and finds that instance again when it comes back.

use std::io::{self, ErrorKind};
use std::time::{Duration, Instant};

use super::place::Place;
use super::system::Stream;
use super::trouble::Trouble;
use super::wire::{self, Decoder, MAX_LOST_FRAMES};
use crate::link::{Inlet, PACKET_FRAMES, Packet, TrackId};

const READ_BYTES: usize = 32 << 10;
/// 1 MB. A peer that floods can make one drain no longer than that.
pub(super) const MAX_DRAIN_BYTES: usize = 32 * READ_BYTES;
const RETRY_AFTER: Duration = Duration::from_millis(200);
/// Eight of the sender's pulses.
const MUTE_AFTER: Duration = Duration::from_secs(2);
/// Until then, a track that is not heard may only be loading a little later than its watcher.
const FIRST_HEARD_WITHIN: Duration = Duration::from_secs(1);

pub(super) struct SocketInlet {
    place: Place,
    id: TrackId,
    is_own: Box<dyn Fn() -> bool + Send>,
    connection: Option<Connection>,
    retry_at: Instant,
    trouble: Option<Trouble>,
    tells_trouble_from: Instant,
    last_packet_at: Option<Instant>,
    room: Vec<u8>,
}

struct Connection {
    stream: Stream,
    decoder: Decoder,
    heard_at: Instant,
    has_given_audio: bool,
}

impl SocketInlet {
    pub(super) fn new(
        place: Place,
        id: TrackId,
        is_own: impl Fn() -> bool + Send + 'static,
    ) -> Self {
        let (connection, trouble, last_packet_at) = Default::default();
        let (is_own, retry_at, room) = (Box::new(is_own), Instant::now(), vec![0; READ_BYTES]);
        let tells_trouble_from = retry_at + FIRST_HEARD_WITHIN;
        Self {
            place,
            id,
            is_own,
            connection,
            retry_at,
            trouble,
            tells_trouble_from,
            last_packet_at,
            room,
        }
    }

    fn connect(&self, now: Instant) -> Result<Connection, Trouble> {
        if (self.is_own)() {
            return Err(Trouble::Itself);
        }
        let key = self.place.card(self.id)?.key?;
        let mut stream = Stream::connect(&self.place.address(self.id, key)?)?;
        if stream.write(&wire::greeting())? < wire::GREETING_BYTES {
            return Err(Trouble::Mute);
        }
        Ok(Connection {
            stream,
            decoder: Decoder::default(),
            heard_at: now,
            has_given_audio: false,
        })
    }

    fn read(&mut self, now: Instant, take: &mut dyn FnMut(&Packet)) -> Result<(), Trouble> {
        if self.connection.is_none() && now >= self.retry_at {
            self.connection = Some(self.connect(now)?);
        }
        let Some(connection) = &mut self.connection else { return Ok(()) };
        for _ in 0..MAX_DRAIN_BYTES / READ_BYTES {
            let count = connection.stream.read(&mut self.room)?;
            if count == 0 {
                break;
            }
            connection.decoder.feed(&self.room[..count], &mut |packet| {
                (connection.heard_at, self.tells_trouble_from, self.trouble) = (now, now, None);
                let Some(packet) = packet else { return };
                let is_first = !std::mem::replace(&mut connection.has_given_audio, true);
                if let Some(before) = self.last_packet_at.replace(now).filter(|_| is_first) {
                    mark_gap(packet, now - before);
                }
                take(packet);
            })?;
        }
        if now > connection.heard_at + MUTE_AFTER {
            self.trouble = Some(Trouble::Mute);
        }
        Ok(())
    }
}

/// Nobody has counted what was played between two connections, so the clock must do.
fn mark_gap(packet: &mut Packet, away: Duration) {
    let header = &mut packet.header;
    let frames = header.format.samples(away.as_secs_f64()).max(PACKET_FRAMES as u64);
    header.lost_frames = header.lost_frames.saturating_add(frames).min(MAX_LOST_FRAMES);
}

impl From<io::Error> for Trouble {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound
            | ErrorKind::BrokenPipe
            | ErrorKind::ConnectionRefused
            | ErrorKind::ConnectionReset
            | ErrorKind::NotConnected => Self::Absent,
            ErrorKind::WouldBlock => Self::Mute,
            _ => Self::Unreachable(error.to_string()),
        }
    }
}

impl Inlet for SocketInlet {
    fn drain(&mut self, take: &mut dyn FnMut(&Packet)) {
        let now = Instant::now();
        if let Err(trouble) = self.read(now, take) {
            (self.connection, self.trouble) = (None, Some(trouble));
            self.retry_at = now + RETRY_AFTER;
        }
    }

    fn fault(&self) -> Option<String> {
        let is_due = Instant::now() >= self.tells_trouble_from;
        self.trouble.as_ref().filter(|_| is_due).map(Trouble::to_string)
    }
}
