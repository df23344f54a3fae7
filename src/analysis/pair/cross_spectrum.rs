//! The powers of two tracks and their cross-spectrum, and the curves that follow from them.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use rustfft::num_complex::Complex64;

use super::{AUDIBLE_HZ, Delay, Spectra, Stft};
use crate::analysis::loudness::k_power_gain;
use crate::analysis::spectrum::{Grid, SmoothingWidth, smoothed};
use crate::transform::Complex32;

/// A filter in the bass rings for a good part of this.
const WINDOW_S: f64 = 0.6;
const LOWEST_HZ: f64 = 5.0;
const POINTS_PER_OCTAVE: f64 = 48.0;
/// What lies further under a track's loudest octave is rounding and leakage.
const FLOOR: f64 = 1e-9;
const MIN_PHASE_COHERENCE: f64 = 0.8;

/// Turns frames into points. In the bass, each line is one.
pub(crate) struct CrossAnalysis {
    pub(crate) stft: Stft,
    lines: Vec<Range<usize>>,
    grid: Arc<Grid>,
}

/// Of A and B, over one frame or many.
#[derive(Clone)]
pub(crate) struct CrossSpectrum {
    pub(crate) grid: Arc<Grid>,
    pub(crate) points: Vec<CrossPoint>,
    pub(crate) sounding_s: [f64; 2],
}

#[derive(Clone, Copy, Default)]
pub(crate) struct CrossPoint {
    powers: [f64; 2],
    /// B times the conjugate of A.
    cross: Complex64,
}

impl CrossAnalysis {
    pub(crate) fn new(sample_rate_hz: f64) -> Self {
        let stft = Stft::new(sample_rate_hz, WINDOW_S);
        let (mut lines, mut start) = (Vec::new(), stft.line_from(LOWEST_HZ));
        let last = stft.line_from(sample_rate_hz);
        while start < last {
            let next = (start as f64 * POINTS_PER_OCTAVE.recip().exp2()).round() as usize;
            let end = next.max(start + 1).min(last);
            lines.push(std::mem::replace(&mut start, end)..end);
        }
        let in_hz =
            |of: fn(&Range<usize>) -> f64| lines.iter().map(|it| of(it) * stft.line_hz()).collect();
        let grid = Grid {
            frequencies_hz: in_hz(|lines| (lines.start + lines.end - 1) as f64 / 2.0),
            noise_bandwidths_hz: in_hz(|lines| lines.len() as f64),
        };
        Self { stft, lines, grid: Arc::new(grid) }
    }

    pub(crate) fn silence(&self) -> CrossSpectrum {
        let points = vec![CrossPoint::default(); self.lines.len()];
        CrossSpectrum { grid: self.grid.clone(), points, sounding_s: [0.0; 2] }
    }

    pub(crate) fn frame(&self, a: &Spectra, b: &Spectra) -> CrossSpectrum {
        let sum = |a: &Spectra, b: &Spectra, lines: &Range<usize>| {
            let products =
                a.beside(b).flat_map(|[a, b]| a[lines.clone()].iter().zip(&b[lines.clone()]));
            let sum = products.fold(Complex32::ZERO, |sum, (a, b)| sum + b * a.conj());
            Complex64::new(sum.re.into(), sum.im.into())
        };
        let point = |lines| CrossPoint {
            powers: [sum(a, a, lines).re, sum(b, b, lines).re],
            cross: sum(a, b, lines),
        };
        let points = self.lines.iter().map(point).collect();
        CrossSpectrum { grid: self.grid.clone(), points, sounding_s: [a.sounding_s, b.sounding_s] }
    }
}

impl CrossSpectrum {
    pub(crate) fn add(&mut self, other: &Self) {
        self.points.iter_mut().zip(&other.points).for_each(|(own, other)| own.add(other, 1.0));
        self.sounding_s = [0, 1].map(|side| self.sounding_s[side] + other.sounding_s[side]);
    }

    /// With these factors on the tracks' samples. A negative one inverts.
    pub(crate) fn scaled(mut self, [a, b]: [f64; 2]) -> Self {
        for CrossPoint { powers, cross } in &mut self.points {
            (*powers, *cross) = ([powers[0] * a * a, powers[1] * b * b], *cross * a * b);
        }
        self
    }

    /// For frames in which B was moved by the whole samples of `latency`: takes out the rest of it.
    pub(crate) fn without_fraction_of(mut self, latency: Delay) -> Self {
        let rest_s = latency.seconds() - latency.whole_samples() as f64 / latency.sample_rate_hz;
        for (point, hz) in self.points.iter_mut().zip(&self.grid.frequencies_hz) {
            point.cross *= Complex64::cis(TAU * hz * rest_s);
        }
        self
    }

    /// The points as they are read: smoothed, and without what lies under a track's floor.
    pub(crate) fn curve(&self, width: SmoothingWidth) -> Vec<CrossPoint> {
        let smooth = |part: fn(&CrossPoint) -> f64| {
            let values = Vec::from_iter(self.points.iter().map(|point| part(point) as f32));
            Vec::from_iter(smoothed(&self.grid, &values, width).into_iter().map(f64::from))
        };
        let [a, b] = [smooth(|it| it.powers[0]), smooth(|it| it.powers[1])].map(|powers| {
            let widths = self.grid.frequencies_hz.iter().zip(&self.grid.noise_bandwidths_hz);
            let per_octave =
                Vec::from_iter(widths.zip(&powers).map(|((hz, width_hz), it)| it * hz / width_hz));
            let floor = FLOOR * per_octave.iter().copied().fold(0.0, f64::max);
            Vec::from_iter(
                powers
                    .into_iter()
                    .zip(per_octave)
                    .map(|(it, level)| if level > floor { it } else { 0.0 }),
            )
        });
        let (re, im) = (smooth(|it| it.cross.re), smooth(|it| it.cross.im));
        let point = |at: usize| CrossPoint {
            powers: [a[at], b[at]],
            cross: if a[at].min(b[at]) > 0.0 {
                Complex64::new(re[at], im[at])
            } else {
                Complex64::ZERO
            },
        };
        (0..self.points.len()).map(point).collect()
    }

    /// All frequencies as one point, each with a weight.
    pub(crate) fn total(&self, weight: impl Fn(f64) -> f64) -> CrossPoint {
        let mut total = CrossPoint::default();
        for (point, &hz) in self.points.iter().zip(&self.grid.frequencies_hz) {
            total.add(point, weight(hz));
        }
        total
    }

    /// How much louder B is in the range of hearing: K-weighted, and ungated.
    pub(crate) fn louder_lu(&self) -> Option<f64> {
        self.total(|hz| if AUDIBLE_HZ.contains(&hz) { k_power_gain(hz) } else { 0.0 })
            .difference_db()
    }
}

impl CrossPoint {
    fn add(&mut self, other: &Self, weight: f64) {
        self.powers = [0, 1].map(|side| self.powers[side] + weight * other.powers[side]);
        self.cross += weight * other.cross;
    }

    pub(super) fn of_band(powers: [f64; 2], cross: f64) -> Self {
        Self { powers, cross: cross.into() }
    }

    pub(crate) fn powers(&self) -> [f64; 2] {
        self.powers
    }

    fn both_sound(&self) -> bool {
        self.powers[0].min(self.powers[1]) > 0.0
    }

    /// B over A.
    pub(crate) fn difference_db(&self) -> Option<f64> {
        self.both_sound().then(|| 10.0 * (self.powers[1] / self.powers[0]).log10())
    }

    pub(crate) fn coherence(&self) -> Option<f64> {
        let [a, b] = self.powers;
        self.both_sound().then(|| (self.cross.norm_sqr() / (a * b)).min(1.0))
    }

    /// By how much B leads, where the two are coherent.
    pub(crate) fn phase_deg(&self) -> Option<f64> {
        (self.coherence()? >= MIN_PHASE_COHERENCE).then(|| self.cross.arg().to_degrees())
    }

    /// Their sum over what unrelated sounds would give, and the same with B inverted.
    pub(crate) fn sum_and_flipped_db(&self) -> Option<[f64; 2]> {
        let (apart, shared) = (self.powers[0] + self.powers[1], 2.0 * self.cross.re);
        super::gain::sum_and_flipped_db([apart + shared, apart - shared])
    }
}
