//! Finds other instances, and carries their audio.

#[cfg(any(test, feature = "bench", feature = "standalone"))]
mod local;
mod sockets;
mod tracks;

#[cfg(any(test, feature = "bench", feature = "standalone"))]
pub(crate) use local::LocalTracks;
pub(crate) use sockets::{Links, SocketTracks, has_descriptors_to_spare};
pub(crate) use tracks::{Label, LinkList, Track, TrackId, Tracks};
