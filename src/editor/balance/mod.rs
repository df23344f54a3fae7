//! The arithmetic of tonal balance: comparing, matching and smoothing curves that different
//! analyses have made. What all analyses agree on is power per hertz, so it all goes through that.

mod filters;
mod grid;
mod loudness;
mod smoothing;

pub(super) use filters::{Filters, coarse_reading};
pub(super) use grid::Grid;
pub(super) use smoothing::smoothed;
