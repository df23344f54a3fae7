//! What the bins of one analysis read of a sound whose fine spectrum is known.

use std::ops::Range;
use std::sync::Arc;

use realfft::RealFftPlanner;

use crate::analysis::Calibration;
use crate::analysis::spectrum::{Grid, ROWS_PER_OCTAVE, loudness};
use crate::live::ColumnLayout;
use crate::settings::{Densities, ModeChoice};
use crate::transform::{Bandwidth, Bin, Window};

/// A window's response is known to half this many DFT bins from its centre.
const WINDOW_SAMPLES: usize = 8192;
const LINES_PER_DFT_BIN: usize = 16;
const NEAR_LINES: usize = 12 * LINES_PER_DFT_BIN;

pub(crate) struct Filters {
    pub(crate) layout: Arc<ColumnLayout>,
    /// Where a row shows the highest of several bins, its noise bandwidth allows for that.
    pub(crate) grid: Grid,
    loudness_weights: Vec<f64>,
}

impl Filters {
    /// `pooling` is how merged bins were pooled.
    pub(crate) fn new(layout: Arc<ColumnLayout>, pooling: Calibration) -> Self {
        let widened = |(bin, &width_hz): (&Bin, &f64)| {
            let (row, step_hz) = merged_hz(&layout, bin);
            if pooling == Calibration::Noise || row.is_empty() {
                return width_hz;
            }
            // The highest of n independent powers of noise is 1 + ½ + … + 1/n times their mean.
            let others = (row.end - row.start - step_hz) / step_hz.max(0.8 * width_hz);
            width_hz * (1.0 + (1.0 + others / 1.5).ln())
        };
        let grid = Grid {
            frequencies_hz: layout.bins.iter().map(|bin| bin.frequency_hz).collect(),
            noise_bandwidths_hz: (layout.bins.iter().zip(&layout.noise_bandwidths_hz))
                .map(widened)
                .collect(),
        };
        Self { loudness_weights: loudness::weights(&grid), grid, layout }
    }

    /// The K-weighted power in some of the bins.
    pub(crate) fn loudness(&self, powers: &[f32], bins: Range<usize>) -> f64 {
        bins.map(|bin| f64::from(powers[bin]) * self.loudness_weights[bin]).sum()
    }

    /// Each bin's mean power, leakage included.
    pub(crate) fn read(&self, densities: &Densities) -> Vec<f32> {
        let (layout, spectrum) = (&self.layout, Spectrum::new(densities));
        // A sharpened bin holds what belongs to its own frequencies, whatever the window.
        let rings =
            if layout.params.sharpen { vec![(0.0..0.5, 0.5)] } else { rings(layout.window) };
        let read = |(index, bin): (usize, &Bin)| {
            let (row, width_hz) = (merged_hz(layout, bin).0, layout.noise_bandwidths_hz[index]);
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
        layout.bins.iter().enumerate().map(read).collect()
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

/// The frequencies of the bins that the worker has merged into this one, and their spacing. For a
/// bin that stands alone, the range is empty and lies at its centre.
fn merged_hz(layout: &ColumnLayout, bin: &Bin) -> (Range<f64>, f64) {
    let hz = bin.frequency_hz;
    let step_hz = match layout.params.mode {
        ModeChoice::Stft | ModeChoice::LogStft => bin.bandwidth_hz,
        // Of its DFT's lines, the worker keeps four in each bandwidth.
        ModeChoice::MrFft => {
            let line_hz = 1000.0 / f64::from(layout.params.max_window_ms);
            (bin.bandwidth_hz * f64::from(layout.params.width) / 4.0 / line_hz).ceil() * line_hz
        }
        _ => return (hz..hz, 0.0),
    };
    let row = (hz.log2() * ROWS_PER_OCTAVE).floor();
    let [below, above] = [row, row + 1.0]
        .map(|edge| (((edge / ROWS_PER_OCTAVE).exp2() - hz).abs() / step_hz).floor());
    match below + above > 0.0 {
        true => (hz - (below + 0.5) * step_hz..hz + (above + 0.5) * step_hz, step_hz),
        false => (hz..hz, step_hz),
    }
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
