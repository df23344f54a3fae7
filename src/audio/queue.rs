//! Packets that wait, in bounded memory. When it is full, new ones are dropped and counted.

use std::collections::VecDeque;

use super::Packet;
use super::packet::{Header, PACKET_FRAMES, Plane};

/// 2.7 s at 48 kHz.
const MAX_PACKETS: usize = 1024;
/// 1.6 MB. With more than three channels, fewer packets so fit.
const MAX_WAITING_PLANES: usize = 3 * MAX_PACKETS;

#[derive(Default)]
pub(crate) struct PacketQueue {
    headers: VecDeque<Header>,
    planes: VecDeque<Plane>,
    lost_frames: u64,
}

impl PacketQueue {
    pub(crate) fn len(&self) -> usize {
        self.headers.len()
    }

    pub(crate) fn has_room_for(&self, header: &Header) -> bool {
        self.headers.len() < MAX_PACKETS
            && self.planes.len() + header.format.planes() <= MAX_WAITING_PLANES
    }

    pub(crate) fn push(&mut self, packet: &Packet) {
        let lost_frames = self.lost_frames.saturating_add(packet.header.lost_frames);
        if self.has_room_for(&packet.header) {
            self.headers.push_back(Header { lost_frames, ..packet.header });
            self.planes.extend(packet.planes());
            self.lost_frames = 0;
        } else {
            self.lost_frames = lost_frames.saturating_add(PACKET_FRAMES as u64);
        }
    }

    pub(crate) fn front(&self) -> Option<&Header> {
        self.headers.front()
    }

    /// Moves the oldest into `packet`. Returns false if there is none.
    pub(crate) fn pop(&mut self, packet: &mut Packet) -> bool {
        let Some(header) = self.headers.pop_front() else { return false };
        packet.header = header;
        let planes = self.planes.drain(..header.format.planes());
        packet.buffer.iter_mut().zip(planes).for_each(|(buffer, plane)| *buffer = plane);
        true
    }
}
