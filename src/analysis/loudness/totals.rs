//! What a programme adds up to. Several programmes add up to an album.

use super::gate::{Gate, decibels};
use super::products::Products;

/// A figure is `None` until enough sound has come for it, and in digital silence.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Loudness {
    /// Over the last 0.4 s.
    pub(crate) momentary_lufs: Option<f64>,
    /// Over the last 3 s.
    pub(crate) short_term_lufs: Option<f64>,
    /// Like the range, it counts nothing under −70 LUFS.
    pub(crate) integrated_lufs: Option<f64>,
    pub(crate) range_lu: Option<f64>,
    pub(crate) max_momentary_lufs: Option<f64>,
    pub(crate) max_short_term_lufs: Option<f64>,
    /// The highest of any channel.
    pub(crate) true_peak_dbtp: Option<f64>,
    /// Of left and right, if both sound. Mono gives 1, and ambisonics none.
    pub(crate) correlation: Option<f64>,
    /// Likewise, over the last 0.4 s.
    pub(crate) momentary_correlation: Option<f64>,
    /// How many samples were not finite or absurdly large. They count as 0.
    pub(crate) broken_samples: u64,
}

#[cfg(feature = "plugin")]
impl Loudness {
    /// The peak to loudness ratio.
    pub(crate) fn plr_db(&self) -> Option<f64> {
        Some(self.true_peak_dbtp? - self.integrated_lufs?)
    }

    /// How much louder than the target it is.
    pub(crate) fn over_target_lu(&self, target_lufs: f64) -> Option<f64> {
        Some(self.integrated_lufs? - target_lufs)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Totals {
    momentary_gate: Gate,
    short_term_gate: Gate,
    /// Momentary and short-term.
    pub(super) highest_energies: [f64; 2],
    pub(super) true_peak: f64,
    pub(super) products: Products,
}

impl Totals {
    /// The blocks of both are gated together. None of them spans the join.
    pub(crate) fn add(&mut self, other: &Self) {
        self.momentary_gate.merge(&other.momentary_gate);
        self.short_term_gate.merge(&other.short_term_gate);
        self.raise(other.highest_energies, other.true_peak);
        self.products = self.products.plus(other.products);
    }

    /// Takes the momentary and the short-term energy at the end of a step.
    pub(super) fn add_blocks(&mut self, [momentary, short_term]: [f64; 2]) {
        self.momentary_gate.add(momentary);
        self.short_term_gate.add(short_term);
    }

    pub(super) fn raise(&mut self, energies: [f64; 2], true_peak: f64) {
        for (highest, energy) in self.highest_energies.iter_mut().zip(energies) {
            *highest = highest.max(energy);
        }
        self.true_peak = self.true_peak.max(true_peak);
    }

    /// Without the figures of the present moment.
    pub(crate) fn read(&self) -> Loudness {
        let [max_momentary_lufs, max_short_term_lufs] = self.highest_energies.map(decibels);
        Loudness {
            integrated_lufs: self.momentary_gate.integrated_lufs(),
            range_lu: self.short_term_gate.range_lu(),
            max_momentary_lufs,
            max_short_term_lufs,
            true_peak_dbtp: decibels(self.true_peak.powi(2)),
            correlation: self.products.correlation(),
            ..Loudness::default()
        }
    }
}
