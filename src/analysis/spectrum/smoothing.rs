//! Smoothing over frequency that leaves the level of noise alone.
//!
//! It averages power per octave, never decibels, under a triangle. So pink noise stays exactly
//! where it is, even where the filters' widths jump. A pure tone is spread out, and reads lower.

use std::ops::Range;

use super::Grid;
use crate::transform::erb_hz;
#[cfg(feature = "plugin")]
use crate::transform::simd::LANES;

/// Of the rectangle that averages as much.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SmoothingWidth {
    Octaves(f64),
    /// That of the ear's filters, between edges that lie evenly in octaves about the centre.
    Erb,
}

impl SmoothingWidth {
    fn octaves_at(self, hz: f64) -> f64 {
        match self {
            Self::Octaves(octaves) => octaves,
            Self::Erb => 2.0 * (erb_hz(hz) / (2.0 * hz)).asinh() / std::f64::consts::LN_2,
        }
    }
}

/// `powers` are tone-calibrated, and so is the result.
pub(crate) fn smoothed(grid: &Grid, powers: &[f32], width: SmoothingWidth) -> Vec<f32> {
    let Some(triangles) = Triangles::new(grid, width) else { return powers.to_vec() };
    let smooth = |point: usize| {
        let (near, weight_of) = triangles.around(point);
        let (mut sum, mut total) = (0.0, 0.0);
        for other in near {
            let weight = weight_of(other);
            sum += weight * f64::from(powers[other]) * triangles.to_pink[other];
            total += weight;
        }
        (sum / total / triangles.to_pink[point]) as f32
    };
    (0..powers.len()).map(smooth).collect()
}

/// [`smoothed`] with its weights worked out beforehand, for many finite curves on one grid.
#[cfg(feature = "plugin")]
pub(crate) struct SmoothingMatrix {
    /// For each 16 points, the first point that they read, and their weights from there on.
    blocks: Option<Vec<(usize, Vec<[f32; LANES]>)>>,
}

#[cfg(feature = "plugin")]
impl SmoothingMatrix {
    pub(crate) fn new(grid: &Grid, width: SmoothingWidth) -> Self {
        let blocks_of = |triangles: Triangles| {
            let count = triangles.octaves.len();
            let block = |first: usize| triangles.weights(first..count.min(first + LANES));
            (0..count).step_by(LANES).map(block).collect()
        };
        Self { blocks: Triangles::new(grid, width).map(blocks_of) }
    }

    pub(crate) fn smoothed(&self, powers: &[f32]) -> Vec<f32> {
        let mut smoothed = powers.to_vec();
        for (out, (first, rows)) in smoothed.chunks_mut(LANES).zip(self.blocks.iter().flatten()) {
            let mut sums = [0.0; LANES];
            for (row, power) in rows.iter().zip(&powers[*first..]) {
                sums.iter_mut().zip(row).for_each(|(sum, weight)| *sum += weight * power);
            }
            out.copy_from_slice(&sums[..out.len()]);
        }
        smoothed
    }
}

/// For each point of a grid.
struct Triangles {
    octaves: Vec<f64>,
    reaches_octaves: Vec<f64>,
    /// Of the axis.
    shares: Vec<f64>,
    /// From a power to one per octave.
    to_pink: Vec<f64>,
}

impl Triangles {
    /// `None` if there is nothing to smooth.
    fn new(grid: &Grid, width: SmoothingWidth) -> Option<Self> {
        if width == SmoothingWidth::Octaves(0.0) || grid.frequencies_hz.len() < 2 {
            return None;
        }
        let frequencies_hz = || grid.frequencies_hz.iter().map(|hz| hz.max(1.0));
        let octaves = Vec::from_iter(frequencies_hz().map(f64::log2));
        let last = octaves.len() - 1;
        let share =
            |point: usize| octaves[(point + 1).min(last)] - octaves[point.saturating_sub(1)];
        Some(Self {
            reaches_octaves: frequencies_hz().map(|hz| width.octaves_at(hz)).collect(),
            shares: (0..=last).map(|point| share(point).max(1e-9)).collect(),
            to_pink: frequencies_hz()
                .zip(&grid.noise_bandwidths_hz)
                .map(|(hz, it)| hz / it)
                .collect(),
            octaves,
        })
    }

    /// The points under one's triangle, and the weight of each.
    fn around(&self, point: usize) -> (Range<usize>, impl Fn(usize) -> f64) {
        let (centre, reach) = (self.octaves[point], self.reaches_octaves[point]);
        let near = self.octaves.partition_point(|&octave| octave <= centre - reach)
            ..self.octaves.partition_point(|&octave| octave < centre + reach);
        (near, move |other| self.shares[other] * (reach - (self.octaves[other] - centre).abs()))
    }

    /// One block of a [`SmoothingMatrix`].
    #[cfg(feature = "plugin")]
    fn weights(&self, points: Range<usize>) -> (usize, Vec<[f32; LANES]>) {
        let first = points.clone().map(|point| self.around(point).0.start).min().unwrap_or(0);
        let mut rows = Vec::new();
        for (lane, point) in points.enumerate() {
            let (near, weight_of) = self.around(point);
            let total = near.clone().map(&weight_of).sum::<f64>() * self.to_pink[point];
            rows.resize(rows.len().max(near.end - first), [0.0; LANES]);
            for other in near {
                rows[other - first][lane] = (weight_of(other) * self.to_pink[other] / total) as f32;
            }
        }
        (first, rows)
    }
}
