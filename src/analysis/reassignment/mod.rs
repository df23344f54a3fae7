//! Where each bin's energy truly lies in frequency and time, for sharpening and for peaks.

mod bin_edges;
mod probes;
mod readings;
mod sharpen;

pub(crate) use bin_edges::BinEdges;
pub(crate) use probes::{MeasuringLayout, dft_bin_hz};
pub(crate) use readings::{Readings, strongest};
pub(crate) use sharpen::Sharpener;
