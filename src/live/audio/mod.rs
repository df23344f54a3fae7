//! What the audio thread runs, and the other end of its ring.

pub(super) mod splitter;
pub(super) mod tap;
