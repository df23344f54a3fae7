//! The arithmetic of tonal balance: averaging, comparing, matching and smoothing curves that
//! different analyses have made. All agree on power per hertz, so it all goes through that.

#[cfg(feature = "plugin")]
mod average;
#[cfg(feature = "plugin")]
mod ballistics;
#[cfg(feature = "plugin")]
mod densities;
mod energy;
mod grid;
mod pooling;
mod power_sum;
mod resonances;
#[cfg(feature = "plugin")]
mod response;
mod smoothing;
#[cfg(feature = "plugin")]
mod stereo;
#[cfg(all(test, feature = "plugin"))]
mod tests;
#[cfg(feature = "plugin")]
mod welch;
mod words;

pub(crate) use energy::{EnergyMeter, Outside};
pub(crate) use grid::Grid;
pub(crate) use pooling::Pooling;
pub(crate) use power_sum::{MIN_POWER, PowerSum};
pub(crate) use resonances::{Resonance, resonances};
pub(crate) use smoothing::{SmoothingWidth, smoothed};
pub(crate) use words::describe_band;
#[cfg(feature = "plugin")]
pub(crate) use {
    average::{Average, ColumnSum, Part, Responses, Rows, blend},
    ballistics::LiveSpectrum,
    densities::Densities,
    power_sum::raise,
    response::{FilterResponse, MergedBins, coarse_reading},
    smoothing::SmoothingMatrix,
    stereo::StereoCurves,
    welch::Welch,
};

/// −140 dB. A stretch wholly under this does not count as time with sound.
pub(crate) const SILENT_SAMPLE: f32 = 1e-7;
