//! A mean spectrum that is fine enough to tell what any analysis would read of it.

use std::sync::Arc;

// Projects store the codes, so these never change.
const KNEE_HZ: f64 = 70.0;
const BANDS_PER_NEPER: f64 = 277.0;
/// The level of code 0, which stands for silence.
const LOWEST_DB: f64 = -180.0;
const STEP_DB: f64 = 0.05;

/// Power per hertz, where a full-scale sine has a power of 1, in bands from 0 Hz up. They are a
/// quarter of a hertz wide in the deep bass and 192 to the octave in the treble. Each has a code
/// of 12 bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Densities(pub(crate) Arc<[u16]>);

impl Densities {
    /// Where `hz` lies, counted in bands.
    pub(crate) fn position(hz: f64) -> f64 {
        BANDS_PER_NEPER * (hz / KNEE_HZ).ln_1p()
    }

    pub(crate) fn lower_edge_hz(band: usize) -> f64 {
        KNEE_HZ * (band as f64 / BANDS_PER_NEPER).exp_m1()
    }

    pub(crate) fn new(powers_per_hz: impl Iterator<Item = f64>) -> Self {
        let code = |density: f64| ((10.0 * density.log10() - LOWEST_DB) / STEP_DB).round() as u16;
        Self(powers_per_hz.map(|density| code(density).min(64 * 64 - 1)).collect())
    }

    pub(crate) fn powers_per_hz(&self) -> impl Iterator<Item = f64> {
        self.0.iter().map(|&code| match code {
            0 => 0.0,
            _ => 10_f64.powf((LOWEST_DB + STEP_DB * f64::from(code)) / 10.0),
        })
    }

    /// Nothing is known above this.
    pub(crate) fn highest_hz(&self) -> f64 {
        Self::lower_edge_hz(self.0.len())
    }
}
