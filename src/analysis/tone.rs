//! Fits a real sinusoid to a probe's reading, after taking out what else leaks into that probe.

use std::f64::consts::{PI, TAU};

use rustfft::num_complex::Complex64;

use super::probes::{Reading, dft_bin_hz};
use crate::transform::{Complex32, Spec};

/// A main lobe's top points at itself. A sidelobe points at least two DFT bins away.
pub(super) const MAX_DETUNING_DFT_BINS: f32 = 0.9;
/// With fewer cycles in the window, a tone and its mirror image cannot be told apart.
const MIN_CYCLES: f64 = 0.8;
/// Further away, a tone's leak is below the transform's own error.
const HEARING_DFT_BINS: f64 = 28.0;
/// Noise and a player's wavering make this much disagreement, so it changes no level.
const STEADY_DISAGREEMENT: f64 = 0.1;
/// Fitted to glides and bursts under Hann and Blackman-Harris windows.
const LOSS_DB_PER_DISAGREEMENT: f64 = 3.5;

#[derive(Clone, Copy)]
pub(super) struct Tone {
    /// The probe that hears it best.
    pub(super) probe: usize,
    /// The probe on its other side.
    partner: usize,
    pub(super) cycles_per_sample: f64,
    /// The amplitude and phase of a cosine at the frame's time. Zero once the tone is ruled out.
    pub(super) amplitude: Complex64,
}

impl Tone {
    /// A tone that is not measured yet.
    pub(super) fn at_probes(probe: usize, partner: usize) -> Self {
        Self { probe, partner, cycles_per_sample: 0.0, amplitude: Complex64::ZERO }
    }

    /// A better estimate, given the present one and those of the tones nearby.
    pub(super) fn refit<'a>(
        &self,
        spec: &Spec,
        reading: &Reading,
        nearby: impl Iterator<Item = &'a Self>,
    ) -> Self {
        let residue = self.alone(Residue::new(spec, self.probe, reading), nearby);
        let detuning = residue.detuning_dft_bins();
        let cycles = residue.centre_cycles + detuning;
        if !(detuning.abs() < MAX_DETUNING_DFT_BINS.into() && cycles >= MIN_CYCLES) {
            return Self { amplitude: Complex64::ZERO, ..*self };
        }
        let cycles_per_sample = cycles / residue.periods;
        let to_frame_time = Complex64::cis(-TAU * cycles_per_sample * residue.middle_samples);
        let amplitude = residue.plain / residue.gain(detuning) * to_frame_time;
        Self { cycles_per_sample, amplitude, ..*self }
    }

    /// That of the probes on either side, without what leaks into them.
    pub(super) fn disagreement<'a>(
        &self,
        spec: &Spec,
        readings: &[Reading],
        nearby: impl Iterator<Item = &'a Self> + Clone,
    ) -> f64 {
        let probes = [self.probe, self.partner];
        let detunings = probes.map(|probe| {
            self.alone(Residue::new(spec, probe, &readings[probe]), nearby.clone())
                .detuning_dft_bins()
        });
        disagreement(spec, probes, detunings)
    }

    /// The tone's mean power over the window.
    ///
    /// A glide or a short life widens the lobe and lowers its top. It also makes the probes on
    /// either side disagree, which tells how much was lost.
    pub(super) fn level_db(&self, disagreement: f64) -> f64 {
        let excess = disagreement - STEADY_DISAGREEMENT;
        let loss_db = if excess > 0.0 {
            LOSS_DB_PER_DISAGREEMENT * excess.min(1.0 - STEADY_DISAGREEMENT)
        } else {
            0.0
        };
        10.0 * self.amplitude.norm_sqr().log10() + loss_db
    }

    fn alone<'a, 'b>(
        &self,
        mut residue: Residue<'b>,
        nearby: impl Iterator<Item = &'a Self>,
    ) -> Residue<'b> {
        residue.remove(self, false);
        nearby.for_each(|other| residue.remove(other, true));
        residue
    }
}

/// How far apart the frequencies lie that two probes hear, as a share of the probes' own distance.
pub(super) fn disagreement(spec: &Spec, probes: [usize; 2], detunings_dft_bins: [f64; 2]) -> f64 {
    let bins = probes.map(|probe| &spec.bins[probe]);
    let offset_hz =
        |side: usize| detunings_dft_bins[side] * dft_bin_hz(bins[side], spec.sample_rate_hz);
    1.0 + (offset_hz(1) - offset_hz(0)) / (bins[1].frequency_hz - bins[0].frequency_hz)
}

/// A reading with its phases at the window's middle, where a tone's gain is real.
struct Residue<'a> {
    spec: &'a Spec,
    /// The window's length less one.
    periods: f64,
    /// The probe's frequency in cycles per window.
    centre_cycles: f64,
    /// From the frame's time to the window's middle.
    middle_samples: f64,
    scale: f64,
    plain: Complex64,
    slope: Complex64,
}

impl<'a> Residue<'a> {
    fn new(spec: &'a Spec, probe: usize, reading: &Reading) -> Self {
        let bin = &spec.bins[probe];
        let periods = (bin.window_samples - 1) as f64;
        let centre_cycles = bin.frequency_hz / spec.sample_rate_hz * periods;
        let to_middle = Complex64::cis(PI * centre_cycles);
        let at_middle =
            |value: Complex32| Complex64::new(value.re.into(), value.im.into()) * to_middle;
        Self {
            spec,
            periods,
            centre_cycles,
            middle_samples: periods / 2.0
                - spec.alignment.samples_before(bin.window_samples) as f64,
            scale: periods / spec.window.sum(bin.window_samples),
            plain: at_middle(reading.plain),
            slope: at_middle(reading.slope),
        }
    }

    fn detuning_dft_bins(&self) -> f64 {
        -(self.slope / self.plain).im
    }

    fn gain(&self, detuning_dft_bins: f64) -> f64 {
        self.scale * self.spec.window.plain().spectrum().at(detuning_dft_bins).re
    }

    /// Takes out a tone's mirror image and aliases, and if `whole` the tone itself.
    fn remove(&mut self, tone: &Tone, whole: bool) {
        for direction in [1.0, -1.0] {
            for alias in [-1.0, 0.0, 1.0, 2.0] {
                let cycles_per_sample = direction * tone.cycles_per_sample + alias;
                let detuning = cycles_per_sample * self.periods - self.centre_cycles;
                let is_itself = direction > 0.0 && alias == 0.0;
                if detuning.abs() > HEARING_DFT_BINS || (is_itself && !whole) {
                    continue;
                }
                let amplitude = Complex64::new(tone.amplitude.re, direction * tone.amplitude.im);
                let to_middle = Complex64::cis(TAU * cycles_per_sample * self.middle_samples);
                let leak = amplitude * to_middle * self.gain(detuning);
                self.plain -= leak;
                self.slope += Complex64::I * detuning * leak;
            }
        }
    }
}
