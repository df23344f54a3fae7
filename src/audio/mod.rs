//! Audio on its way from the audio thread: the tap, its packets, and the readers that share them.

mod pacing;
mod packet;
mod queue;
mod source;
mod splitter;
mod tap;

pub(crate) use pacing::Pacing;
pub(crate) use packet::{
    BlockTimestamp, Cycle, Format, Header, Jump, MAX_PLANES, MusicalTime, PACKET_FRAMES, Packet,
    Plane, SILENCE, SLACK_FRAMES, Transport, peak,
};
pub(crate) use queue::PacketQueue;
pub(crate) use source::{AudioSource, Inlet};
pub(crate) use splitter::Splitter;
#[cfg(test)]
pub(crate) use tap::RING_PACKETS;
pub(crate) use tap::Tap;
