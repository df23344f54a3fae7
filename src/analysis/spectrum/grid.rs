//! The points of a curve, and moving a curve to other points.

use std::ops::Range;

/// A slope has −30 dB in the third of an octave at 1 kHz.
#[cfg(feature = "plugin")]
const SLOPE_POWER_PER_HZ: f64 = 1e-3 / 231.6;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Grid {
    /// They rise, and there is at least one.
    pub(crate) frequencies_hz: Vec<f64>,
    /// A point's power over this is the power per hertz.
    pub(crate) noise_bandwidths_hz: Vec<f64>,
}

impl Grid {
    /// The frequencies that are nearer to this point than to any other.
    pub(super) fn cell_hz(&self, point: usize) -> Range<f64> {
        let hz = self.frequencies_hz[point];
        let below = point.checked_sub(1).map(|below| hz - self.frequencies_hz[below]);
        let above = self.frequencies_hz.get(point + 1).map(|above_hz| above_hz - hz);
        let half = |step_hz: Option<f64>| step_hz.unwrap_or(self.noise_bandwidths_hz[point]) / 2.0;
        hz - half(below.or(above))..hz + half(above.or(below))
    }
}

#[cfg(feature = "plugin")]
impl Grid {
    /// What the filters take in, from the lowest to the highest.
    pub(crate) fn analysed_hz(&self) -> Range<f64> {
        const QUARTER_TONE: f64 = 0.03;
        let last = self.frequencies_hz.len() - 1;
        let reach_hz = |point: usize| {
            self.noise_bandwidths_hz[point].max(QUARTER_TONE * self.frequencies_hz[point])
        };
        self.frequencies_hz[0] - reach_hz(0)..self.frequencies_hz[last] + reach_hz(last)
    }

    /// The points from `low_hz` to `high_hz`, which a project may have rounded.
    pub(crate) fn points_within(&self, low_hz: f64, high_hz: f64) -> Range<usize> {
        self.frequencies_hz.partition_point(|&hz| hz < low_hz - 0.006)
            ..self.frequencies_hz.partition_point(|&hz| hz <= high_hz + 0.006)
    }

    pub(crate) fn slice(&self, points: Range<usize>) -> Self {
        let frequencies_hz = self.frequencies_hz[points.clone()].to_vec();
        Self { frequencies_hz, noise_bandwidths_hz: self.noise_bandwidths_hz[points].to_vec() }
    }

    /// What it reads of noise whose power per hertz goes with this power of frequency.
    pub(crate) fn slope(&self, exponent: f64) -> Vec<f32> {
        let power = |(hz, width_hz): (&f64, &f64)| {
            (SLOPE_POWER_PER_HZ * (hz.max(1.0) / 1000.0).powf(exponent) * width_hz) as f32
        };
        self.frequencies_hz.iter().zip(&self.noise_bandwidths_hz).map(power).collect()
    }

    /// What `onto` would read of the sound that gave `powers` here. Wider filters blur the curve,
    /// but narrower ones cannot bring back detail that it never had.
    pub(crate) fn carry(&self, powers: &[f32], onto: &Self) -> Vec<f32> {
        if self == onto {
            return powers.to_vec();
        }
        let cells: Vec<_> = (0..powers.len()).map(|point| self.cell_hz(point)).collect();
        let at = |hz: f64| cells.partition_point(|cell| cell.end <= hz).min(cells.len() - 1);
        let density = |point: usize| f64::from(powers[point]) / self.noise_bandwidths_hz[point];
        let carried = |(point, &noise_bandwidth_hz): (usize, &f64)| {
            let (cell, nearest) = (onto.cell_hz(point), at(onto.frequencies_hz[point]));
            let blur = noise_bandwidth_hz.powi(2) - self.noise_bandwidths_hz[nearest].powi(2);
            let width_hz = blur.max(0.0).sqrt().max(cells[nearest].end - cells[nearest].start);
            let margin_hz = (width_hz - (cell.end - cell.start)).max(0.0) / 2.0;
            let (low_hz, high_hz) = (cell.start - margin_hz, cell.end + margin_hz);
            let (mut power, mut covered_hz) = (0.0, 0.0);
            for (source, cell) in (at(low_hz)..).zip(&cells[at(low_hz)..=at(high_hz)]) {
                let overlap_hz = (cell.end.min(high_hz) - cell.start.max(low_hz)).max(0.0);
                power += density(source) * overlap_hz;
                covered_hz += overlap_hz;
            }
            let density = if covered_hz > 0.0 { power / covered_hz } else { density(nearest) };
            (density * noise_bandwidth_hz) as f32
        };
        onto.noise_bandwidths_hz.iter().enumerate().map(carried).collect()
    }
}
