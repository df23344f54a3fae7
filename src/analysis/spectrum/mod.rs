//! The arithmetic of tonal balance: averaging, comparing, matching and smoothing curves that
//! different analyses have made. All agree on power per hertz, so it all goes through that.

#[cfg(feature = "plugin")]
mod average;
#[cfg(feature = "plugin")]
mod ballistics;
#[cfg(feature = "plugin")]
mod densities;
mod energy;
#[cfg(feature = "plugin")]
mod grid;
mod pooling;
#[cfg(feature = "plugin")]
mod response;
#[cfg(feature = "plugin")]
mod smoothing;
#[cfg(feature = "plugin")]
mod stereo;
#[cfg(all(test, feature = "plugin"))]
mod tests;
#[cfg(feature = "plugin")]
mod welch;

pub(crate) use energy::{EnergyMeter, Outside};
pub(crate) use pooling::Pooling;
#[cfg(feature = "plugin")]
pub(crate) use {
    average::{Average, ColumnSum, Part, Responses, Rows, blend, raise},
    ballistics::{LiveSpectrum, MIN_POWER},
    densities::Densities,
    grid::Grid,
    response::{FilterResponse, MergedBins, coarse_reading},
    smoothing::{SmoothingWidth, smoothed},
    stereo::StereoCurves,
    welch::Welch,
};
