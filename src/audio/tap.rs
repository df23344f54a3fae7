//! The audio thread's end: a copy into a wait-free ring.
//!
//! Nothing here allocates or locks, and only an offline render waits: see [`Pacing`]. When the ring
//! is full, audio is dropped and counted. When nobody listens, a block costs one atomic load.
//! Blocks are regrouped into packets of one size, so nothing downstream can depend on the host's
//! block sizes.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::UNIX_EPOCH;

use rtrb::{Consumer, Producer, RingBuffer};

use super::packet::{BlockTimestamp, Header, Jump, MAX_PLANES, PACKET_FRAMES, Plane};
use super::{Pacing, Packet, Transport};
use crate::transform::usable;

/// 2.7 s at 48 kHz and 0.7 s at 192 kHz.
pub(crate) const RING_PACKETS: usize = 1024;
/// 1.6 MB. With more than three channels, the ring so holds fewer packets.
const RING_PLANES: usize = 3 * RING_PACKETS;

/// The readers' end of the ring. A header goes in only after its planes, so they are always there.
pub(super) struct Outlet {
    headers: Consumer<Header>,
    planes: Consumer<Plane>,
    packet: Packet,
}

impl Outlet {
    pub(super) fn waiting_packets(&self) -> usize {
        self.headers.slots()
    }

    pub(super) fn pop(&mut self) -> Option<&Packet> {
        self.packet.header = self.headers.pop().ok()?;
        for plane in &mut self.packet.buffer[..self.packet.header.format.planes()] {
            *plane = self.planes.pop().ok()?;
        }
        Some(&self.packet)
    }
}

pub(crate) struct Tap {
    headers: Producer<Header>,
    planes: Producer<Plane>,
    has_readers: Arc<AtomicBool>,
    pacing: Arc<Pacing>,
    packet: Packet,
    filled_frames: usize,
    /// What the next block has if the transport runs on.
    expected: Transport,
    /// Where the host said that the last block played.
    stated_s: Option<f64>,
    #[cfg(test)]
    packets_to_drop: usize,
}

/// One lap now spares the audio thread the page faults.
fn touched_ring<T: Copy>(slots: usize, filling: T) -> (Producer<T>, Consumer<T>) {
    let (mut producer, mut consumer) = RingBuffer::new(slots);
    while producer.push(filling).is_ok() {}
    while consumer.pop().is_ok() {}
    (producer, consumer)
}

impl Tap {
    pub(super) fn new(has_readers: Arc<AtomicBool>) -> (Self, Outlet) {
        let packet = Packet::default();
        let (headers, sent_headers) = touched_ring(RING_PACKETS, packet.header);
        let (planes, sent_planes) = touched_ring(RING_PLANES, packet.buffer[0]);
        let outlet =
            Outlet { headers: sent_headers, planes: sent_planes, packet: Packet::default() };
        let (pacing, filled_frames, expected, stated_s) = Default::default();
        let tap = Self {
            headers,
            planes,
            has_readers,
            pacing,
            packet,
            filled_frames,
            expected,
            stated_s,
            #[cfg(test)]
            packets_to_drop: 0,
        };
        (tap, outlet)
    }

    pub(crate) fn pacing(&self) -> Arc<Pacing> {
        self.pacing.clone()
    }

    pub(crate) fn set_offline(&self, is_offline: bool) {
        self.pacing.set_offline(is_offline);
    }

    pub(crate) fn set_sample_rate(&mut self, sample_rate_hz: f64) {
        if sample_rate_hz != self.packet.header.format.sample_rate_hz {
            self.packet.header.format.sample_rate_hz = sample_rate_hz;
            self.filled_frames = 0;
        }
    }

    pub(crate) fn has_readers(&self) -> bool {
        self.has_readers.load(Relaxed)
    }

    /// Copies one block. `transport` holds at its first frame.
    pub(crate) fn push(&mut self, channels: &[impl AsRef<[f32]>], transport: &Transport) {
        if !self.has_readers() {
            self.filled_frames = 0;
            self.packet.header.lost_frames = 0;
            return;
        }
        let clock_us = UNIX_EPOCH.elapsed().map_or(0, |age| age.as_micros() as u64);
        self.push_at(channels, transport, clock_us);
    }

    pub(crate) fn push_at(
        &mut self,
        channels: &[impl AsRef<[f32]>],
        transport: &Transport,
        clock_us: u64,
    ) {
        if channels.len() != self.packet.header.format.channels {
            self.packet.header.format.channels = channels.len();
            self.filled_frames = 0;
        }
        let frames = channels.iter().map(|channel| channel.as_ref().len()).min().unwrap_or(0);
        if frames == 0 {
            return;
        }
        // Some hosts give all parts of a block one position, and some never move theirs.
        let stated_s = transport.playing_s();
        let is_repeated =
            std::mem::replace(&mut self.stated_s, stated_s) == stated_s && stated_s.is_some();
        let transport = &if is_repeated { self.expected } else { *transport };
        self.note_jump(transport, frames);
        let mut offset = 0;
        while offset < frames {
            if self.filled_frames == 0 {
                self.packet.header.jump = None;
                self.packet.header.transport =
                    transport.after(self.packet.header.format.seconds(offset as u64));
                self.packet.header.timestamp =
                    BlockTimestamp { clock_us, offset_frames: offset as u32 };
            }
            let count = (PACKET_FRAMES - self.filled_frames).min(frames - offset);
            self.fill(channels, offset, count);
            offset += count;
            if self.filled_frames == PACKET_FRAMES {
                self.send();
            }
        }
    }

    fn note_jump(&mut self, transport: &Transport, frames: usize) {
        let Header { format, jump, .. } = &mut self.packet.header;
        if self.filled_frames > 0 && !self.expected.is_at(transport, *format) {
            *jump = Some(match *jump {
                // Between two jumps in one packet, the audio gets no place in the song.
                Some(first) => Jump { playing_s: None, ..first },
                None => Jump { frame: self.filled_frames, playing_s: transport.playing_s() },
            });
        }
        self.expected = transport.after(format.seconds(frames as u64));
    }

    fn fill(&mut self, channels: &[impl AsRef<[f32]>], offset: usize, count: usize) {
        for (index, channel) in channels.iter().enumerate() {
            let source = &channel.as_ref()[offset..][..count];
            let plane = &mut self.packet.buffer[index.min(MAX_PLANES - 1)];
            let target = &mut plane[self.filled_frames..][..count];
            if index < MAX_PLANES {
                target.copy_from_slice(source);
            } else {
                target.iter_mut().zip(source).for_each(|(sum, &sample)| *sum += usable(sample));
            }
        }
        self.filled_frames += count;
    }

    fn send(&mut self) {
        self.filled_frames = 0;
        #[cfg(test)]
        if self.packets_to_drop > 0 {
            self.packets_to_drop -= 1;
            return self.lose(PACKET_FRAMES as u64);
        }
        let planes = self.packet.planes();
        let is_sent = !self.headers.is_full()
            && self.planes.push_entire_slice(planes).is_ok()
            && self.headers.push(self.packet.header).is_ok();
        let lost_frames = &mut self.packet.header.lost_frames;
        *lost_frames = if is_sent { 0 } else { *lost_frames + PACKET_FRAMES as u64 };
        self.pacing.note_sent();
    }

    /// As if the ring were full for so many packets.
    #[cfg(test)]
    pub(crate) fn drop_next(&mut self, packets: usize) {
        self.packets_to_drop = packets;
    }

    #[cfg(test)]
    pub(crate) fn lose(&mut self, frames: u64) {
        self.packet.header.lost_frames += frames;
    }
}
