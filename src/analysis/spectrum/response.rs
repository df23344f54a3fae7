//! What the bins of one analysis read of a sound whose fine spectrum is known.

use std::ops::Range;

use realfft::RealFftPlanner;

use super::{Densities, Grid};
use crate::analysis::Calibration;
use crate::analysis::loudness::k_power_gain;
use crate::transform::{Bandwidth, Bin, Window};

/// A window's response is known to half this many DFT bins from its centre.
const WINDOW_SAMPLES: usize = 8192;
const LINES_PER_DFT_BIN: usize = 16;
const NEAR_LINES: usize = 12 * LINES_PER_DFT_BIN;

/// The bins that a display has merged into one row.
#[derive(Clone, Debug)]
pub(crate) struct MergedBins {
    /// Empty for a bin that stands alone, and then at its centre.
    range_hz: Range<f64>,
    spacing_hz: f64,
}

impl MergedBins {
    pub(crate) fn new(bins: &[Bin]) -> Self {
        let (low_hz, high_hz) = (bins[0].frequency_hz, bins[bins.len() - 1].frequency_hz);
        let spacing_hz = (high_hz - low_hz) / (bins.len() - 1).max(1) as f64;
        Self { range_hz: low_hz - spacing_hz / 2.0..high_hz + spacing_hz / 2.0, spacing_hz }
    }
}

pub(crate) struct FilterResponse {
    /// Where a row shows the highest of several bins, its noise bandwidth allows for that.
    pub(crate) grid: Grid,
    /// Each row's frequencies, and the noise bandwidth of one of its bins.
    rows_hz: Vec<(Range<f64>, f64)>,
    window: Option<Window>,
    loudness_weights: Vec<f64>,
}

impl FilterResponse {
    /// `pooling` is how the `merged` bins were pooled. Sharpened bins hold what belongs to their own
    /// frequencies, so they have no `window`.
    pub(crate) fn new(
        mut grid: Grid,
        merged: &[MergedBins],
        pooling: Calibration,
        window: Option<Window>,
    ) -> Self {
        let mut rows_hz = Vec::new();
        for (MergedBins { range_hz, spacing_hz }, width_hz) in
            merged.iter().zip(&mut grid.noise_bandwidths_hz)
        {
            rows_hz.push((range_hz.clone(), *width_hz));
            if pooling != Calibration::Noise && !range_hz.is_empty() {
                // The highest of n independent powers of noise is 1 + ½ + … + 1/n times their mean.
                let others =
                    (range_hz.end - range_hz.start - spacing_hz) / spacing_hz.max(0.8 * *width_hz);
                *width_hz *= 1.0 + (1.0 + others / 1.5).ln();
            }
        }
        // By the K-weighting of ITU-R BS.1770, without its gates.
        let weight = |(point, &hz): (usize, &f64)| {
            let cell = grid.cell_hz(point);
            k_power_gain(hz) * (cell.end - cell.start) / grid.noise_bandwidths_hz[point]
        };
        let loudness_weights = grid.frequencies_hz.iter().enumerate().map(weight).collect();
        Self { grid, rows_hz, window, loudness_weights }
    }

    /// The K-weighted power in some of the bins.
    pub(crate) fn loudness(&self, powers: &[f32], bins: Range<usize>) -> f64 {
        bins.map(|bin| f64::from(powers[bin]) * self.loudness_weights[bin]).sum()
    }

    /// Each bin's mean power, leakage included.
    pub(crate) fn read(&self, densities: &Densities) -> Vec<f32> {
        let spectrum = Spectrum::new(densities);
        let rings = self.window.map_or(vec![(0.0..0.5, 0.5)], rings);
        let read = |(index, (row, width_hz)): (usize, &(Range<f64>, f64))| {
            let around = |offset: f64, ring_hz: f64| {
                let centre_hz = (row.start + row.end) / 2.0 + offset;
                let half_hz = ring_hz.max(row.end - row.start) / 2.0;
                spectrum.mean_per_hz(centre_hz - half_hz, centre_hz + half_hz)
            };
            let both_sides = |(ring, share): &(Range<f64>, f64)| {
                let offset_hz = width_hz * (ring.start + ring.end) / 2.0;
                let ring_hz = width_hz * (ring.end - ring.start);
                share * (around(-offset_hz, ring_hz) + around(offset_hz, ring_hz))
            };
            (rings.iter().map(both_sides).sum::<f64>() * self.grid.noise_bandwidths_hz[index])
                as f32
        };
        self.rows_hz.iter().enumerate().map(read).collect()
    }
}

/// What filters with upright walls would read.
pub(crate) fn coarse_reading(grid: &Grid, densities: &Densities) -> Vec<f32> {
    let spectrum = Spectrum::new(densities);
    let read = |(hz, width_hz): (&f64, &f64)| {
        (width_hz * spectrum.mean_per_hz(hz - width_hz / 2.0, hz + width_hz / 2.0)) as f32
    };
    grid.frequencies_hz.iter().zip(&grid.noise_bandwidths_hz).map(read).collect()
}

/// Distances from a filter's centre, in noise bandwidths, each with the share of the filter's power
/// that lies there on one side. Far rings are wide.
fn rings(window: Window) -> Vec<(Range<f64>, f64)> {
    let mut samples = window.samples(WINDOW_SAMPLES);
    samples.resize(WINDOW_SAMPLES * LINES_PER_DFT_BIN, 0.0);
    let fft = RealFftPlanner::new().plan_fft_forward(samples.len());
    let mut lines = fft.make_output_vec();
    fft.process(&mut samples, &mut lines).expect("the lengths are the plan's");
    let mut powers: Vec<f64> = lines.iter().map(|line| line.norm_sqr()).collect();
    powers[0] /= 2.0;
    let total = 2.0 * powers.iter().sum::<f64>();
    let lines_per_bandwidth = LINES_PER_DFT_BIN as f64 * window.width_dft_bins(Bandwidth::Noise);
    let edge = |line: usize| (line as f64 - 0.5).max(0.0) / lines_per_bandwidth;
    let (mut rings, mut start) = (Vec::new(), 0);
    while start < powers.len() {
        // The steep flanks beside a strong bass note need narrow ones.
        let lines = if start < NEAR_LINES { 1 + start / 64 } else { start / 8 };
        let end = (start + lines).min(powers.len());
        rings.push((edge(start)..edge(end), powers[start..end].iter().sum::<f64>() / total));
        start = end;
    }
    // These hold less than a stored spectrum can tell from silence.
    rings.retain(|(_, share)| *share > 1e-16);
    rings
}

/// For each band: its lower edge, the power below that, and its own power per hertz.
struct Spectrum(Vec<[f64; 3]>);

impl Spectrum {
    fn new(densities: &Densities) -> Self {
        let mut below = 0.0;
        let band = |(band, density): (usize, f64)| {
            let [low_hz, high_hz] = [band, band + 1].map(Densities::lower_edge_hz);
            let entry = [low_hz, below, density];
            below += density * (high_hz - low_hz);
            entry
        };
        Self(densities.powers_per_hz().chain([0.0]).enumerate().map(band).collect())
    }

    /// A real signal's spectrum is mirrored at 0 Hz, and a wide filter reaches across.
    fn mean_per_hz(&self, low_hz: f64, high_hz: f64) -> f64 {
        let power_up_to = |hz: f64| {
            let band = (Densities::position(hz.abs()) as usize).min(self.0.len() - 1);
            let [edge_hz, below, density] = self.0[band];
            (below + density * (hz.abs() - edge_hz)).copysign(hz)
        };
        ((power_up_to(high_hz) - power_up_to(low_hz)) / (high_hz - low_hz)).max(0.0)
    }
}
