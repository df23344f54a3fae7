//! Reads another instance's audio, and finds that instance again when it comes back.

use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::error::{LinkError, NO_DESCRIPTORS};
use super::hub::Hub;
use super::peer::{Key, Route};
use super::system::{self, Address, Stream};
use super::wire::{self, Decoder, MAX_LOST_FRAMES};
use crate::audio::{Inlet, PACKET_FRAMES, Packet};
use crate::link::TrackId;

const READ_BYTES: usize = 32 << 10;
/// 1 MB. A peer that floods can make one drain no longer than that.
pub(super) const MAX_DRAIN_BYTES: usize = 32 * READ_BYTES;
/// How often it asks where its link leads.
const CHECK_EVERY: Duration = Duration::from_millis(200);
/// A hub on Windows takes one caller at a time, and a viewer calls for all its tracks at once.
const RETRY_BUSY_AFTER: Duration = Duration::from_millis(10);
/// Eight of the sender's pulses.
const MUTE_AFTER: Duration = Duration::from_secs(2);
/// Until then, a track that is not heard may only be loading a little later than its watcher.
const FIRST_HEARD_WITHIN: Duration = Duration::from_secs(1);

pub(super) struct TrackInlet {
    hub: Arc<Hub>,
    viewer: Key,
    id: TrackId,
    connection: Option<Connection>,
    check_at: Instant,
    error: Option<LinkError>,
    reports_errors_from: Instant,
    last_packet_at: Option<Instant>,
}

struct Connection {
    key: Key,
    carrier: Carrier,
    received_at: Instant,
    has_given_audio: bool,
}

enum Carrier {
    SameHub(Box<dyn Inlet>),
    Socket { stream: Stream, decoder: Box<Decoder>, buffer: Vec<u8> },
}

impl Carrier {
    fn connect(address: &Address, key: Key) -> Result<Self, LinkError> {
        if !system::has_descriptors_to_spare() {
            return Err(LinkError::Unreachable(NO_DESCRIPTORS.to_owned()));
        }
        let (mut stream, call) = (Stream::connect(address)?, wire::call(key));
        if stream.write(&call)? < call.len() {
            return Err(LinkError::NoAnswer);
        }
        Ok(Self::Socket { stream, decoder: Box::default(), buffer: vec![0; READ_BYTES] })
    }

    /// Calls `take` with each packet, and with `None` for any other sign of life.
    fn read(&mut self, take: &mut dyn FnMut(Option<&Packet>)) -> Result<(), LinkError> {
        match self {
            Self::SameHub(inlet) => {
                take(None);
                inlet.drain(&mut |packet| take(Some(packet)));
            }
            Self::Socket { stream, decoder, buffer } => {
                for _ in 0..MAX_DRAIN_BYTES / READ_BYTES {
                    match stream.read(buffer)? {
                        0 => break,
                        count => decoder.feed(&buffer[..count], take)?,
                    }
                }
            }
        }
        Ok(())
    }
}

impl TrackInlet {
    pub(super) fn new(hub: Arc<Hub>, viewer: Key, id: TrackId) -> Self {
        let (connection, error, last_packet_at) = Default::default();
        let check_at = Instant::now();
        let reports_errors_from = check_at + FIRST_HEARD_WITHIN;
        Self { hub, viewer, id, connection, check_at, error, reports_errors_from, last_packet_at }
    }

    /// Makes sure that the connection is to the instance that the link leads to.
    fn check(&mut self, now: Instant) -> Result<(), LinkError> {
        let mut registry = self.hub.look_for(self.viewer);
        let found = registry.find(self.viewer, self.id);
        if let Some(Connection { key, carrier, .. }) = &self.connection {
            let is_right = match (&found, carrier) {
                (Ok((found, _)), _) => found == key,
                // A list can be unreadable for a moment, and a socket tells of its own end.
                (Err(_), Carrier::Socket { .. }) => !registry.is_short_of_descriptors,
                (Err(_), Carrier::SameHub(_)) => false,
            };
            if is_right {
                return Ok(());
            }
        }
        let (key, route) = found?;
        let carrier = match route {
            Route::SameHub => Carrier::SameHub(registry.open(key, now)?),
            Route::Refused(error) => return Err(error),
            Route::Socket(address) => {
                drop(registry);
                Carrier::connect(&address, key)?
            }
        };
        self.connection =
            Some(Connection { key, carrier, received_at: now, has_given_audio: false });
        Ok(())
    }

    fn read(&mut self, now: Instant, take: &mut dyn FnMut(&Packet)) -> Result<(), LinkError> {
        if now >= self.check_at {
            self.check_at = now + CHECK_EVERY;
            self.check(now)?;
        }
        let Some(connection) = &mut self.connection else { return Ok(()) };
        connection.carrier.read(&mut |packet| {
            (connection.received_at, self.reports_errors_from, self.error) = (now, now, None);
            let Some(packet) = packet else { return };
            let is_first = !std::mem::replace(&mut connection.has_given_audio, true);
            match self.last_packet_at.replace(now) {
                Some(before) if is_first => take(&after_gap(packet, now - before)),
                _ => take(packet),
            }
        })?;
        if now > connection.received_at + MUTE_AFTER {
            self.error = Some(LinkError::NoAnswer);
        }
        Ok(())
    }
}

/// Nobody has counted what was played between two connections, so the clock must do.
fn after_gap(packet: &Packet, away: Duration) -> Packet {
    let mut packet = packet.clone();
    let header = &mut packet.header;
    let frames = header.format.samples(away.as_secs_f64()).max(PACKET_FRAMES as u64);
    header.lost_frames = header.lost_frames.saturating_add(frames).min(MAX_LOST_FRAMES);
    packet
}

impl From<io::Error> for LinkError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound
            | ErrorKind::BrokenPipe
            | ErrorKind::ConnectionRefused
            | ErrorKind::ConnectionReset
            | ErrorKind::NotConnected => Self::Absent,
            ErrorKind::WouldBlock => Self::NoAnswer,
            _ => Self::Unreachable(error.to_string()),
        }
    }
}

impl Inlet for TrackInlet {
    fn drain(&mut self, take: &mut dyn FnMut(&Packet)) {
        let now = Instant::now();
        if let Err(error) = self.read(now, take) {
            if error == LinkError::NoAnswer {
                self.check_at = now + RETRY_BUSY_AFTER;
            }
            (self.connection, self.error) = (None, Some(error));
        }
    }

    fn fault(&self) -> Option<String> {
        let is_due = Instant::now() >= self.reports_errors_from;
        self.error.as_ref().filter(|_| is_due).map(LinkError::to_string)
    }
}
