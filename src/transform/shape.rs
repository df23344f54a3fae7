//! A window as the routes need it: its values, its spectrum and how far that spectrum reaches.

use std::f64::consts::TAU;
use std::sync::OnceLock;

use rustfft::FftPlanner;
use rustfft::num_complex::{Complex32, Complex64};

use super::table::Table;
use super::{Window, ffb};

/// Kernels drop what lies this far below the top of a window's spectrum: −97 dB. The margin to
/// the promised −90 dB is for signals that meet several dropped parts at once.
const NEGLIGIBLE: f64 = 1.4e-5;

/// Table points per DFT bin.
const OVERSAMPLING: usize = 32;

/// The window itself, or one of the two odd relatives that reassignment needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Weighting {
    /// w(x).
    Plain,
    /// w′(x) / 2π. By parts, this analyses the signal's derivative.
    Slope,
    /// x · w(x).
    Ramp,
}

impl Weighting {
    pub(crate) const ALL: [Self; 3] = [Self::Plain, Self::Slope, Self::Ramp];
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub(crate) window: Window,
    pub(crate) weighting: Weighting,
}

impl Shape {
    /// The value at `position`, which runs from −½ at the first sample to ½ at the last.
    pub(super) fn at(self, position: f64) -> f64 {
        const STEP: f64 = 1e-6;
        let window = self.window;
        match self.weighting {
            _ if position.abs() > 0.5 => 0.0,
            Weighting::Plain => window.at(position),
            Weighting::Slope => {
                (window.at(position + STEP) - window.at(position - STEP)) / (2.0 * STEP * TAU)
            }
            Weighting::Ramp => position * window.at(position),
        }
    }

    /// The spectrum, worked out on first use.
    pub(crate) fn spectrum(self) -> &'static ShapeSpectrum {
        static SPECTRA: [[OnceLock<ShapeSpectrum>; 3]; 6] =
            [const { [const { OnceLock::new() }; 3] }; 6];
        SPECTRA[self.window as usize][self.weighting as usize]
            .get_or_init(|| ShapeSpectrum::new(self))
    }
}

/// ∫ shape(x) · exp(2πj·u·x) dx, where u counts DFT bins.
pub(crate) struct ShapeSpectrum {
    /// The real part for an even shape, the imaginary part for an odd one.
    table: Table,
    is_odd: bool,
    /// Beyond this the spectrum is negligible.
    reach_dft_bins: f64,
}

impl ShapeSpectrum {
    fn new(shape: Shape) -> Self {
        let (periods, last_dft_bin) = match shape.window {
            Window::Ffb => (8192, ffb::PERIODS / 2 + 64),
            _ => (1024, 256),
        };
        let is_odd = shape.weighting != Weighting::Plain;
        let length = periods * OVERSAMPLING;
        let mut points = vec![Complex32::ZERO; length];
        let half = periods as isize / 2;
        for n in -half..=half {
            let trapezoid = if n.abs() == half { 0.5 } else { 1.0 } / periods as f64;
            let value = trapezoid * shape.at(n as f64 / periods as f64);
            points[n.rem_euclid(length as isize) as usize] = (value as f32).into();
        }
        FftPlanner::new().plan_fft_inverse(length).process(&mut points);

        let part = |index: isize| {
            let point = points[index.rem_euclid(length as isize) as usize];
            f64::from(if is_odd { point.im } else { point.re })
        };
        let last = last_dft_bin * OVERSAMPLING;
        let matters = |&index: &usize| part(index as isize).abs() > NEGLIGIBLE * part(0);
        let reach_dft_bins = (0..last).rfind(matters).unwrap_or(0) as f64 / OVERSAMPLING as f64;
        Self { table: Table::new(last, part), is_odd, reach_dft_bins }
    }

    #[inline]
    pub(crate) fn at(&self, dft_bins: f64) -> Complex64 {
        let part = self.part_at(dft_bins);
        if self.is_odd { Complex64::new(0.0, part) } else { part.into() }
    }

    /// Whichever of the real and the imaginary part is not zero.
    #[inline]
    pub(crate) fn part_at(&self, dft_bins: f64) -> f64 {
        let value = self.table.at(dft_bins.abs() * OVERSAMPLING as f64);
        if self.is_odd { value * dft_bins.signum() } else { value }
    }
}

impl Window {
    pub(crate) fn plain(self) -> Shape {
        Shape { window: self, weighting: Weighting::Plain }
    }

    /// Whether the window jumps at its ends, so that its spectrum never becomes negligible.
    pub(crate) fn jumps(self) -> bool {
        matches!(self, Self::Rectangular | Self::Hamming)
    }

    /// How many DFT bins from its centre a filter still matters. `None` if the window jumps.
    pub(super) fn reach_dft_bins(self) -> Option<f64> {
        (!self.jumps()).then(|| self.plain().spectrum().reach_dft_bins)
    }

    /// Σw over the window of `length` points.
    pub(crate) fn sum(self, length: usize) -> f64 {
        let periods = length - 1;
        match self.cosine_terms() {
            // Over whole periods the cosines cancel, which leaves the mean and the last point.
            Some(terms) if periods >= terms.len() => periods as f64 * terms[0] + self.at(0.5),
            None if periods > ffb::PERIODS / 2 => {
                periods as f64 * self.plain().spectrum().at(0.0).re
            }
            _ => self.samples(length).iter().sum(),
        }
    }

    /// The equivalent noise bandwidth of the window of `length` points, in cycles per sample.
    pub(crate) fn noise_bandwidth(self, length: usize) -> f64 {
        static FFB_MEAN_SQUARE: OnceLock<f64> = OnceLock::new();
        let periods = length - 1;
        let energy = |length| self.samples(length).iter().map(|w| w * w).sum::<f64>();
        let energy = match self.cosine_terms() {
            Some(terms) if periods >= 2 * terms.len() => {
                let harmonics = terms[1..].iter().map(|term| term * term / 2.0).sum::<f64>();
                periods as f64 * (terms[0].powi(2) + harmonics) + self.at(0.5).powi(2)
            }
            // The mean square settles once the passband is well sampled.
            None if periods > 256 => {
                let mean_square = || energy(ffb::PERIODS + 1) / ffb::PERIODS as f64;
                periods as f64 * FFB_MEAN_SQUARE.get_or_init(mean_square)
            }
            _ => energy(length),
        };
        energy / self.sum(length).powi(2)
    }

    /// How often per window length a bin must be evaluated for a click's energy to be the same
    /// wherever it falls. It grows as the window's energy gathers in its middle, or its ends jump.
    pub(super) fn evaluations_per_window(self) -> usize {
        match self {
            Self::Hann | Self::Hamming => 3,
            Self::Blackman | Self::BlackmanHarris => 4,
            Self::Rectangular => 6,
            Self::Ffb => 20,
        }
    }
}
