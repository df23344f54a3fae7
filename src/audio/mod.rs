//! Audio on its way from the audio thread: the tap, its packets, and the readers that share them.

pub(crate) mod demo;
#[cfg(feature = "plugin")]
mod packet;
#[cfg(feature = "plugin")]
mod queue;
#[cfg(feature = "plugin")]
mod source;
#[cfg(feature = "plugin")]
mod splitter;
#[cfg(feature = "plugin")]
mod tap;

#[cfg(all(test, feature = "plugin"))]
pub(crate) use tap::RING_PACKETS;
#[cfg(feature = "plugin")]
pub(crate) use {
    packet::{
        BlockTimestamp, Format, Header, MAX_PLANES, MusicalTime, PACKET_FRAMES, Packet, Plane,
        Transport,
    },
    queue::PacketQueue,
    source::{AudioSource, Inlet},
    splitter::Splitter,
    tap::Tap,
};
