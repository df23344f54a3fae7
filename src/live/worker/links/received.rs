//! The newest audio of a linked track, by the count of frames that it has played.

use std::collections::VecDeque;

use crate::audio::{Format, Header, PACKET_FRAMES, Packet, Plane};

/// A track that runs further ahead of our own than this cannot be shown.
const KEPT_S: f64 = 2.0;
/// 6 MB, which holds that time for stereo at 384 kHz.
const MAX_PLANES_KEPT: usize = 12_000;
/// Keeps the count from overflowing, whatever a track claims to have lost.
const MAX_LOST_FRAMES: u64 = 1 << 24;
pub(super) const FRAMES: i64 = PACKET_FRAMES as i64;

pub(super) fn lost_frames(header: &Header) -> i64 {
    header.lost_frames.min(MAX_LOST_FRAMES) as i64
}

pub(super) struct Counted {
    /// The count of its first frame.
    pub(super) first: i64,
    pub(super) header: Header,
    planes: Box<[Plane]>,
}

#[derive(Default)]
pub(super) struct Received {
    /// From old to new, and all of one format.
    pub(super) packets: VecDeque<Counted>,
    /// The count after the newest frame.
    pub(super) end: i64,
}

impl Received {
    pub(super) fn format(&self) -> Option<Format> {
        self.packets.back().map(|packet| packet.header.format)
    }

    pub(super) fn push(&mut self, packet: &Packet) {
        let (header, format) = (packet.header, packet.header.format);
        if self.format() != Some(format) {
            self.packets.clear();
        }
        let max = (format.samples(KEPT_S) as usize / PACKET_FRAMES)
            .min(MAX_PLANES_KEPT / format.planes().max(1));
        if self.packets.len() > max {
            self.packets.pop_front();
        }
        let first = self.end + lost_frames(&header);
        self.packets.push_back(Counted { first, header, planes: packet.planes().into() });
        self.end = first + FRAMES;
    }

    /// The one or two packets that hold a packet's length from `first` on, as far as they are here.
    pub(super) fn around(&self, first: i64) -> impl Iterator<Item = &Counted> {
        let from = self.packets.partition_point(|packet| packet.first + FRAMES <= first);
        self.packets.range(from..).take_while(move |packet| packet.first < first + FRAMES)
    }

    /// Copies a packet's length from `first` on. Returns false if any of it is not here.
    pub(super) fn read(&self, first: i64, into: &mut Packet) -> bool {
        let mut frames = 0;
        for packet in self.around(first) {
            let skipped = (first - packet.first).max(0) as usize;
            let start = (packet.first - first).max(0) as usize;
            let count = PACKET_FRAMES - skipped - start;
            for (buffer, plane) in into.buffer.iter_mut().zip(&packet.planes) {
                buffer[start..][..count].copy_from_slice(&plane[skipped..][..count]);
            }
            frames += count;
        }
        frames == PACKET_FRAMES
    }
}
