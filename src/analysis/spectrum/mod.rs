//! The arithmetic of tonal balance: averaging, comparing, matching and smoothing curves that
//! different analyses have made. All agree on power per hertz, so it all goes through that.

mod energy;
mod grid;
pub(crate) mod loudness;
mod pooling;
mod smoothing;

pub(crate) use energy::{EnergyMeter, Outside};
pub(crate) use grid::Grid;
pub(crate) use pooling::{Pooling, ROWS_PER_OCTAVE};
pub(crate) use smoothing::smoothed;
