//! Smoothing over frequency that leaves the level of noise alone.
//!
//! It averages power per octave, never decibels, under a triangle. So pink noise stays exactly
//! where it is, even where the filters' widths jump. A pure tone is spread out, and reads lower.

use super::Grid;
use crate::transform::erb_hz;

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
    if width == SmoothingWidth::Octaves(0.0) || powers.len() < 2 {
        return powers.to_vec();
    }
    let frequencies_hz: Vec<f64> = grid.frequencies_hz.iter().map(|hz| hz.max(1.0)).collect();
    let octaves: Vec<f64> = frequencies_hz.iter().map(|hz| hz.log2()).collect();
    let last = powers.len() - 1;
    let to_pink = |point: usize| frequencies_hz[point] / grid.noise_bandwidths_hz[point];
    // Each point's frequency, its share of the axis, and its power per octave.
    let points: Vec<[f64; 3]> = (0..=last)
        .map(|point| {
            let share = octaves[(point + 1).min(last)] - octaves[point.saturating_sub(1)];
            [octaves[point], share.max(1e-9), f64::from(powers[point]) * to_pink(point)]
        })
        .collect();
    let smooth = |point: usize| {
        let (centre, reach) = (octaves[point], width.octaves_at(frequencies_hz[point]));
        let near = octaves.partition_point(|&octave| octave <= centre - reach)
            ..octaves.partition_point(|&octave| octave < centre + reach);
        let (mut sum, mut total) = (0.0, 0.0);
        for [octave, share, power] in &points[near] {
            let weight = share * (reach - (octave - centre).abs());
            sum += weight * power;
            total += weight;
        }
        (sum / total / to_pink(point)) as f32
    };
    (0..=last).map(smooth).collect()
}
