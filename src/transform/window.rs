//! Window shapes, and what a bandwidth means for each.

use std::f64::consts::TAU;

use super::ffb;

/// The shape of every bin's window. All are symmetric.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Window {
    /// Sidelobes at −13 dB.
    Rectangular,
    /// Sidelobes at −31 dB that fall fast.
    Hann,
    /// Sidelobes at −43 dB that fall slowly.
    Hamming,
    /// Sidelobes at −58 dB.
    Blackman,
    /// Sidelobes at −92 dB.
    BlackmanHarris,
    /// The low-pass channel of a fast filter bank: a flat top and sidelobes at −56 dB, at 15.7
    /// times the length of Hann for the same spacing.
    Ffb,
}

/// Which width of a filter is made equal to the layout's bandwidth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Bandwidth {
    /// One DFT bin, or for `Ffb` one channel of its filter bank.
    Bin,
    /// The width 3 dB below the top.
    ThreeDb,
    /// The equivalent noise bandwidth.
    Noise,
    /// The width between the first nulls.
    MainLobe,
}

impl Window {
    /// α: the width that `bandwidth` names, in DFT bins of the window's own length.
    pub fn width_dft_bins(self, bandwidth: Bandwidth) -> f64 {
        let [bin, three_db, noise, main_lobe] = match self {
            Self::Rectangular => [1.0, 0.89, 1.00, 2.0],
            Self::Hann => [1.0, 1.44, 1.50, 4.0],
            Self::Hamming => [1.0, 1.30, 1.36, 4.0],
            Self::Blackman => [1.0, 1.68, 1.73, 6.0],
            Self::BlackmanHarris => [1.0, 1.90, 2.00, 8.0],
            Self::Ffb => [15.746, 14.77, 14.91, 19.95],
        };
        match bandwidth {
            Bandwidth::Bin => bin,
            Bandwidth::ThreeDb => three_db,
            Bandwidth::Noise => noise,
            Bandwidth::MainLobe => main_lobe,
        }
    }

    /// The symmetric window of `length` points.
    pub fn samples(self, length: usize) -> Vec<f64> {
        if length == 1 {
            return vec![self.at(0.0)];
        }
        (0..length).map(|n| self.at(n as f64 / (length - 1) as f64 - 0.5)).collect()
    }

    /// The a_m of w(x) = Σ a_m · cos(2π·m·x), with x from −½ to ½.
    pub(crate) fn cosine_terms(self) -> Option<&'static [f64]> {
        match self {
            Self::Rectangular => Some(&[1.0]),
            Self::Hann => Some(&[0.5, 0.5]),
            Self::Hamming => Some(&[0.54, 0.46]),
            Self::Blackman => Some(&[0.42, 0.5, 0.08]),
            Self::BlackmanHarris => Some(&[0.35875, 0.48829, 0.14128, 0.01168]),
            Self::Ffb => None,
        }
    }

    /// The value at `position`, which runs from −½ at the first sample to ½ at the last.
    pub(crate) fn at(self, position: f64) -> f64 {
        let Some(terms) = self.cosine_terms() else {
            return ffb::at(position);
        };
        // Chebyshev's recurrence gives every harmonic from one cosine.
        let fundamental = (TAU * position).cos();
        let (mut previous, mut current, mut sum) = (fundamental, 1.0, 0.0);
        for term in terms {
            sum += term * current;
            (previous, current) = (current, 2.0 * fundamental * current - previous);
        }
        sum
    }
}
