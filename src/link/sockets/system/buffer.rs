//! How much a connection holds on its way.

/// Enough for half a second of stereo at 48 kHz. macOS would give 8 kB.
pub(super) const BUFFER_BYTES: usize = 256 << 10;
