//! Where other tracks mask one track, by a published model of the ear.
//!
//! A [`MaskingModel`] turns one column of each track into a [`MaskingFrame`]. A [`Tally`] sums
//! those in bounded memory, into a [`MaskingSummary`] of where the track is active and masked.

mod bands;
mod driver;
mod filters;
mod handover;
mod model;
mod ranges;
mod summary;
mod sums;
mod tally;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

pub(crate) use bands::spectrum_settings;
pub(crate) use driver::MaskingDriver;
pub(crate) use model::{MaskingFrame, MaskingModel};
pub(crate) use ranges::MaskedRange;
pub(crate) use summary::MaskingSummary;
pub(crate) use tally::Tally;

/// How loud a full-scale sine is played, unless the user says otherwise.
pub(crate) const DEFAULT_SPL_DB: f64 = 100.0;
pub(crate) const SPL_DB: RangeInclusive<f64> = 60.0..=130.0;
