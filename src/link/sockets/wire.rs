//! The bytes between two instances. Numbers are little-endian.
//!
//! The watcher greets with `BSLR` and its version as a `u32`, names an instance by its key as a
//! `u64`, and says no more. The sender greets in the same way, and goes on with messages, each of
//! which starts with a byte for its kind:
//!
//! | kind | then |
//! |---|---|
//! | [`PULSE`] | nothing |
//! | [`AUDIO`] | the fields in [`encode`], and 128 `f32` for each channel, up to 16 |
//! | [`TOO_MANY_WATCHERS`], [`NO_DESCRIPTORS`] | the end of the connection |
//!
//! No length is sent, so none can lie. Samples pass as they are, NaN too, as from a host.

use std::ops::RangeInclusive;

use super::error::LinkError;
use super::peer::Key;
use crate::audio::{BlockTimestamp, Format, Header, MusicalTime, Packet, Plane, Transport};

/// Of the wire, the list and the summary. Raise it with any change that this version would misread.
pub(super) const VERSION: u32 = 2;
const MAGIC: [u8; 4] = *b"BSLR";
pub(super) const GREETING_BYTES: usize = 8;
pub(super) const CALL_BYTES: usize = GREETING_BYTES + size_of::<Key>();

pub(super) const PULSE: u8 = 1;
pub(super) const AUDIO: u8 = 2;
pub(super) const TOO_MANY_WATCHERS: u8 = 3;
pub(super) const NO_DESCRIPTORS: u8 = 4;

const IS_PLAYING: u8 = 1;
const HAS_POSITION: u8 = 2;
const HAS_MUSICAL_TIME: u8 = 4;

// Far beyond any host, yet small enough that no sum of them overflows.
const RATES_HZ: RangeInclusive<f64> = 1e3..=4e6;
const CHANNELS: RangeInclusive<usize> = 1..=1024;
const POSITIONS: RangeInclusive<f64> = -1e9..=1e9;
const TEMPOS_BPM: RangeInclusive<f64> = 0.01..=1e4;
const BEATS: RangeInclusive<u32> = 1..=1024;
const MAX_CLOCK_US: u64 = 1 << 60;
const MAX_OFFSET_FRAMES: u32 = 1 << 24;
pub(super) const MAX_LOST_FRAMES: u64 = 1 << 40;

pub(super) fn greeting() -> [u8; GREETING_BYTES] {
    let mut greeting = [0; GREETING_BYTES];
    greeting.copy_from_slice([MAGIC, VERSION.to_le_bytes()].as_flattened());
    greeting
}

/// All that a watcher says.
pub(super) fn call(key: Key) -> Vec<u8> {
    [greeting(), key.0.to_le_bytes()].concat()
}

/// The instance that a watcher asks for, or `None` if these bytes are only the start of a call.
pub(super) fn key_in(call: &[u8]) -> Result<Option<Key>, LinkError> {
    let Some((greeting, rest)) = call.split_first_chunk() else { return Ok(None) };
    check_greeting(greeting)?;
    Ok(rest.first_chunk().map(|key| Key(u64::from_le_bytes(*key))))
}

fn check_greeting(greeting: &[u8; GREETING_BYTES]) -> Result<(), LinkError> {
    let version = greeting.strip_prefix(&MAGIC).and_then(|rest| rest.try_into().ok());
    check_version(version.map_or(0, u32::from_le_bytes).into())
}

pub(super) fn check_version(version: u64) -> Result<(), LinkError> {
    match version.cmp(&VERSION.into()) {
        _ if version == 0 => Err(LinkError::Malformed),
        std::cmp::Ordering::Less => Err(LinkError::OlderVersion),
        std::cmp::Ordering::Equal => Ok(()),
        std::cmp::Ordering::Greater => Err(LinkError::LaterVersion),
    }
}

/// Without what no watcher would accept. A host's odd position must not cost the audio.
fn within_bounds(header: Header) -> Header {
    let Header { mut transport, timestamp, lost_frames, .. } = header;
    transport.position_s.take_if(|position_s| !POSITIONS.contains(position_s));
    transport.musical_time.take_if(|musical_time| {
        !(TEMPOS_BPM.contains(&musical_time.tempo_bpm)
            && POSITIONS.contains(&musical_time.position_quarters)
            && BEATS.contains(&musical_time.beats_per_bar)
            && BEATS.contains(&musical_time.beat_unit))
    });
    let timestamp = BlockTimestamp {
        clock_us: timestamp.clock_us.min(MAX_CLOCK_US),
        offset_frames: timestamp.offset_frames.min(MAX_OFFSET_FRAMES),
    };
    Header { transport, timestamp, lost_frames: lost_frames.min(MAX_LOST_FRAMES), ..header }
}

pub(super) fn encode(packet: &Packet, bytes: &mut Vec<u8>) {
    let Header { format, transport, timestamp, lost_frames, .. } = within_bounds(packet.header);
    let flags = (u8::from(transport.is_playing) * IS_PLAYING)
        | transport.position_s.map_or(0, |_| HAS_POSITION)
        | transport.musical_time.map_or(0, |_| HAS_MUSICAL_TIME);
    bytes.extend([AUDIO, flags]);
    bytes.extend(format.sample_rate_hz.to_le_bytes());
    bytes.extend(u16::try_from(format.channels).unwrap_or(u16::MAX).to_le_bytes());
    bytes.extend(timestamp.clock_us.to_le_bytes());
    bytes.extend(timestamp.offset_frames.to_le_bytes());
    bytes.extend(lost_frames.to_le_bytes());
    bytes.extend(transport.position_s.into_iter().flat_map(f64::to_le_bytes));
    if let Some(musical_time) = transport.musical_time {
        bytes.extend(musical_time.tempo_bpm.to_le_bytes());
        bytes.extend(musical_time.position_quarters.to_le_bytes());
        bytes.extend(musical_time.beats_per_bar.to_le_bytes());
        bytes.extend(musical_time.beat_unit.to_le_bytes());
    }
    for plane in packet.planes() {
        bytes.extend(plane.map(f32::to_le_bytes).as_flattened());
    }
}

/// Takes bytes in pieces of any size. Between calls it keeps less than one message.
#[derive(Default)]
pub(super) struct Decoder {
    pub(super) waiting: Vec<u8>,
    is_greeted: bool,
    packet: Packet,
}

enum Stop {
    NeedsMore,
    Refused(LinkError),
}

fn next<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], Stop> {
    let (first, rest) = bytes.split_first_chunk().ok_or(Stop::NeedsMore)?;
    *bytes = rest;
    Ok(*first)
}

impl Decoder {
    /// Calls `take` with each packet, and with `None` for a pulse. An error ends the stream.
    pub(super) fn feed(
        &mut self,
        bytes: &[u8],
        take: &mut dyn FnMut(Option<&Packet>),
    ) -> Result<(), LinkError> {
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.extend(bytes);
        let mut unread = &waiting[..];
        loop {
            let mut rest = unread;
            match self.read_message(&mut rest, take) {
                Ok(()) => unread = rest,
                Err(Stop::NeedsMore) => break,
                Err(Stop::Refused(error)) => return Err(error),
            }
        }
        waiting.drain(..waiting.len() - unread.len());
        self.waiting = waiting;
        Ok(())
    }

    fn read_message(
        &mut self,
        bytes: &mut &[u8],
        take: &mut dyn FnMut(Option<&Packet>),
    ) -> Result<(), Stop> {
        if !self.is_greeted {
            check_greeting(&next(bytes)?).map_err(Stop::Refused)?;
            self.is_greeted = true;
            return Ok(());
        }
        match next(bytes)? {
            [PULSE] => take(None),
            [AUDIO] => {
                self.packet.header = read_header(bytes)?;
                for plane in &mut self.packet.buffer[..self.packet.header.format.planes()] {
                    let samples = next::<{ size_of::<Plane>() }>(bytes)?;
                    *plane =
                        std::array::from_fn(|at| f32::from_le_bytes(samples.as_chunks().0[at]));
                }
                take(Some(&self.packet));
            }
            [TOO_MANY_WATCHERS] => return Err(Stop::Refused(LinkError::TooManyWatchers)),
            [NO_DESCRIPTORS] => return Err(Stop::Refused(LinkError::NoDescriptors)),
            _ => return Err(Stop::Refused(LinkError::Malformed)),
        }
        Ok(())
    }
}

fn read_header(bytes: &mut &[u8]) -> Result<Header, Stop> {
    let [flags] = next(bytes)?;
    let sample_rate_hz = f64::from_le_bytes(next(bytes)?);
    let format = Format { sample_rate_hz, channels: u16::from_le_bytes(next(bytes)?).into() };
    let clock_us = u64::from_le_bytes(next(bytes)?);
    let timestamp = BlockTimestamp { clock_us, offset_frames: u32::from_le_bytes(next(bytes)?) };
    let lost_frames = u64::from_le_bytes(next(bytes)?);
    let mut transport = Transport { is_playing: flags & IS_PLAYING != 0, ..Transport::default() };
    if flags & HAS_POSITION != 0 {
        transport.position_s = Some(f64::from_le_bytes(next(bytes)?));
    }
    if flags & HAS_MUSICAL_TIME != 0 {
        transport.musical_time = Some(MusicalTime {
            tempo_bpm: f64::from_le_bytes(next(bytes)?),
            position_quarters: f64::from_le_bytes(next(bytes)?),
            beats_per_bar: u32::from_le_bytes(next(bytes)?),
            beat_unit: u32::from_le_bytes(next(bytes)?),
            bar: None,
        });
    }
    let header = Header { format, transport, jump: None, timestamp, lost_frames };
    let has_known_flags = flags & !(IS_PLAYING | HAS_POSITION | HAS_MUSICAL_TIME) == 0;
    // A rate of NaN is not equal to itself, and so is malformed.
    if !has_known_flags || !CHANNELS.contains(&format.channels) || within_bounds(header) != header {
        Err(Stop::Refused(LinkError::Malformed))
    } else if !RATES_HZ.contains(&sample_rate_hz) {
        Err(Stop::Refused(LinkError::SampleRate))
    } else {
        Ok(header)
    }
}
