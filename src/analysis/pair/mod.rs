//! Two tracks against each other: how late one is, what a chain does, and where they cancel.
//!
//! All of it adds up frames of an [`Stft`], so it streams, and any stretch is a sum of frames.
//! `docs/transforms.md` has the formulas, and how the thresholds were chosen.

mod cross_spectrum;
mod delay;
mod gain;
mod interference;
mod minimum_phase;
pub(super) mod real_fft;
mod stft;

pub(crate) use cross_spectrum::{CrossAnalysis, CrossPoint, CrossSpectrum};
pub(crate) use delay::{Delay, DelayFinder, MAX_DELAY_S};
pub(crate) use gain::{GAIN_BLOCK_S, gain_db, mean_power};
pub(crate) use interference::{InterferenceFrame, InterferenceSum};
pub(crate) use stft::{Spectra, Stft};
#[cfg(feature = "plugin")]
pub(crate) use {
    gain::sum_and_flipped_db,
    interference::{Interference, SteadyBand},
};

const AUDIBLE_HZ: std::ops::Range<f64> = 20.0..20_000.0;

/// Each two of so many tracks, in the order in which their sums are kept.
pub(crate) fn pairs(tracks: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..tracks).flat_map(move |a| (a + 1..tracks).map(move |b| [a, b]))
}
