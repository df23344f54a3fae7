//! Fits a real sinusoid to a probe's reading, after taking out what else leaks into that probe.

use rustfft::num_complex::Complex64;

use super::phasor::phasor;
use super::probe_table::{Probe, ProbeTable};
use crate::analysis::reassignment::Readings;

/// A main lobe's top points at itself. A sidelobe points at least two DFT bins away.
pub(super) const MAX_DETUNING_DFT_BINS: f32 = 0.9;
/// With fewer cycles in the window, a tone and its mirror image cannot be told apart.
const MIN_CYCLES: f64 = 0.8;
/// Further away, a tone's leak is below the transform's own error.
const HEARING_DFT_BINS: f64 = 28.0;
/// Noise and a player's wavering make this much disagreement, so a tone still counts as steady.
pub(super) const STEADY_DISAGREEMENT: f64 = 0.1;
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
        table: &ProbeTable,
        readings: &Readings,
        nearby: impl Iterator<Item = &'a Self>,
    ) -> Self {
        let residue = self.alone(Residue::new(table, readings, self.probe), nearby);
        let (probe, detuning) = (residue.probe, residue.detuning_dft_bins());
        let cycles = probe.centre_cycles + detuning;
        if !(detuning.abs() < MAX_DETUNING_DFT_BINS.into() && cycles >= MIN_CYCLES) {
            return Self { amplitude: Complex64::ZERO, ..*self };
        }
        let cycles_per_sample = cycles / probe.periods;
        let to_frame_time = phasor(-cycles_per_sample * probe.middle_samples);
        let amplitude = residue.plain / probe.gain(detuning) * to_frame_time;
        Self { cycles_per_sample, amplitude, ..*self }
    }

    /// That of the probes on either side, without what leaks into them.
    pub(super) fn disagreement<'a>(
        &self,
        table: &ProbeTable,
        readings: &Readings,
        nearby: impl Iterator<Item = &'a Self> + Clone,
    ) -> f64 {
        let probes = [self.probe, self.partner];
        let detunings = probes.map(|probe| {
            self.alone(Residue::new(table, readings, probe), nearby.clone()).detuning_dft_bins()
        });
        disagreement(table, probes, detunings)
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
#[inline]
pub(super) fn disagreement(
    table: &ProbeTable,
    probes: [usize; 2],
    detunings_dft_bins: [f64; 2],
) -> f64 {
    let probes = probes.map(|probe| &table[probe]);
    let offset_hz = |side: usize| detunings_dft_bins[side] * probes[side].dft_bin_hz;
    1.0 + (offset_hz(1) - offset_hz(0)) / (probes[1].frequency_hz - probes[0].frequency_hz)
}

/// A reading with its phases at the window's middle, where a tone's gain is real.
struct Residue<'a> {
    probe: &'a Probe,
    plain: Complex64,
    slope: Complex64,
}

impl<'a> Residue<'a> {
    #[inline]
    fn new(table: &'a ProbeTable, readings: &Readings, probe: usize) -> Self {
        let (values, probe) = (readings.plain_and_slope(probe), &table[probe]);
        let [plain, slope] =
            values.map(|value| Complex64::new(value.re.into(), value.im.into()) * probe.to_middle);
        Self { probe, plain, slope }
    }

    #[inline]
    fn detuning_dft_bins(&self) -> f64 {
        -(self.slope / self.plain).im
    }

    /// Takes out a tone's mirror image and aliases, and if `whole` the tone itself.
    #[inline]
    fn remove(&mut self, tone: &Tone, whole: bool) {
        let Probe { periods, centre_cycles, .. } = *self.probe;
        if whole {
            self.remove_image(tone.cycles_per_sample, tone.amplitude);
        }
        // Most probes lie far from both ends of the spectrum, where images are.
        let cycles = tone.cycles_per_sample * periods + centre_cycles;
        if cycles > HEARING_DFT_BINS && cycles < periods - HEARING_DFT_BINS {
            return;
        }
        for alias in [-1.0, 1.0, 2.0] {
            self.remove_image(alias + tone.cycles_per_sample, tone.amplitude);
        }
        for alias in [-1.0, 0.0, 1.0, 2.0] {
            self.remove_image(alias - tone.cycles_per_sample, tone.amplitude.conj());
        }
    }

    #[inline(always)]
    fn remove_image(&mut self, cycles_per_sample: f64, amplitude: Complex64) {
        let probe = self.probe;
        let detuning = cycles_per_sample * probe.periods - probe.centre_cycles;
        if detuning.abs() <= HEARING_DFT_BINS {
            let leak =
                amplitude * phasor(cycles_per_sample * probe.middle_samples) * probe.gain(detuning);
            self.plain -= leak;
            self.slope += Complex64::new(-leak.im, leak.re) * detuning;
        }
    }
}
