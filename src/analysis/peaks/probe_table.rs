//! What the search for peaks needs to know of each probe, worked out once.

use std::f64::consts::PI;
use std::ops::{Index, Range};

use rustfft::num_complex::Complex64;

use super::noise_floor::width_hz;
use crate::analysis::reassignment::dft_bin_hz;
use crate::transform::{Bin, ShapeSpectrum, Spec};

/// No probe this near to a tone has twice the power of the tone's own.
const SHADOW_DFT_BINS: f64 = 1.2;

pub(super) struct Probe {
    pub(super) frequency_hz: f64,
    pub(super) dft_bin_hz: f64,
    /// The unit in which its neighbourhood is measured.
    pub(super) width_hz: f64,
    /// The probes, itself among them, that can overshadow it.
    pub(super) near: Range<usize>,
    pub(super) window_samples: f64,
    /// The window's length less one.
    pub(super) periods: f64,
    /// Its frequency in cycles per window.
    pub(super) centre_cycles: f64,
    /// From the frame's time to the window's middle.
    pub(super) middle_samples: f64,
    /// Refers a reading's phase to that middle.
    pub(super) to_middle: Complex64,
    scale: f64,
    spectrum: &'static ShapeSpectrum,
}

impl Probe {
    /// What it reads of a tone this far from its centre.
    #[inline]
    pub(super) fn gain(&self, detuning_dft_bins: f64) -> f64 {
        self.scale * self.spectrum.part_at(detuning_dft_bins)
    }
}

pub(super) struct ProbeTable {
    probes: Vec<Probe>,
    pub(super) sample_rate_hz: f64,
}

impl ProbeTable {
    pub(super) fn new(spec: &Spec) -> Self {
        let Spec { bins, window, alignment, sample_rate_hz, .. } = spec;
        let probe = |(index, bin): (usize, &Bin)| {
            let (frequency_hz, dft_bin_hz) = (bin.frequency_hz, dft_bin_hz(bin, *sample_rate_hz));
            let reach_hz = SHADOW_DFT_BINS * dft_bin_hz;
            let periods = (bin.window_samples - 1) as f64;
            let centre_cycles = frequency_hz / sample_rate_hz * periods;
            Probe {
                frequency_hz,
                dft_bin_hz,
                width_hz: width_hz(spec, index),
                near: bins.partition_point(|it| frequency_hz - it.frequency_hz >= reach_hz)
                    ..bins.partition_point(|it| it.frequency_hz - frequency_hz < reach_hz),
                window_samples: bin.window_samples as f64,
                periods,
                centre_cycles,
                middle_samples: periods / 2.0 - alignment.samples_before(bin.window_samples) as f64,
                to_middle: Complex64::cis(PI * centre_cycles),
                scale: periods / window.sum(bin.window_samples),
                spectrum: window.plain().spectrum(),
            }
        };
        Self {
            probes: bins.iter().enumerate().map(probe).collect(),
            sample_rate_hz: *sample_rate_hz,
        }
    }
}

impl Index<usize> for ProbeTable {
    type Output = Probe;

    #[inline]
    fn index(&self, probe: usize) -> &Probe {
        &self.probes[probe]
    }
}
