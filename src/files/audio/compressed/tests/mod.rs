//! Streams and headers built byte by byte, whole and damaged.

mod frames;
mod headers;
mod opus;
