//! What the probes hear at one instant, and where that sound lies.

use std::ops::Range;

use fearless_simd::{dispatch, f32x16, prelude::*};

use crate::transform::simd::{LANES, store};
use crate::transform::{Complex32, Evaluation, Frame, SplitComplex};

/// For 16 probes, over all channels. The places are not numbers where the power is zero.
pub(super) struct Reassigned<S: Simd> {
    pub(super) power: f32x16<S>,
    /// How far above the probe's centre the sound lies.
    pub(super) detuning_dft_bins: f32x16<S>,
    /// How far after the window's middle the sound lies, in window lengths.
    pub(super) lateness_windows: f32x16<S>,
}

impl<S: Simd> Reassigned<S> {
    /// Each channel has its three weightings. `offset` counts from the group's first probe.
    #[inline(always)]
    pub(super) fn at(simd: S, channels: &[[SplitComplex; 3]], offset: usize) -> Self {
        let [mut power, mut detuning, mut lateness] = [f32x16::splat(simd, 0.0); 3];
        for [plain, slope, ramp] in channels {
            let plain = plain.load(simd, offset);
            let (slope, ramp) = (slope.load(simd, offset), ramp.load(simd, offset));
            power += plain.re * plain.re + plain.im * plain.im;
            detuning += slope.re * plain.im - slope.im * plain.re;
            lateness += ramp.re * plain.re + ramp.im * plain.im;
        }
        Self { power, detuning_dft_bins: detuning / power, lateness_windows: lateness / power }
    }
}

/// One frame of one channel, by probe. Each list ends with room for a vector to overshoot.
#[derive(Clone)]
pub(crate) struct Readings {
    probe_count: usize,
    plain: SplitComplex,
    slope: SplitComplex,
    pub(crate) powers: Vec<f32>,
    pub(crate) detunings_dft_bins: Vec<f32>,
    pub(crate) latenesses_windows: Vec<f32>,
}

impl Readings {
    pub(crate) fn new(probe_count: usize) -> Self {
        let buffer = Frame::power_buffer(probe_count);
        Self {
            probe_count,
            plain: SplitComplex::new(probe_count),
            slope: SplitComplex::new(probe_count),
            powers: buffer.clone(),
            detunings_dft_bins: buffer.clone(),
            latenesses_windows: buffer,
        }
    }

    /// Fills one for each channel of the frame.
    pub(crate) fn take(frame: Frame, channels: &mut [Self]) {
        let isa = frame.instruction_set();
        frame.evaluate(|Evaluation { bins, values, .. }| {
            for (own, values) in channels.iter_mut().zip(values.as_chunks().0) {
                dispatch!(isa, simd => own.take_group(simd, bins.clone(), values));
            }
        });
    }

    #[inline(always)]
    fn take_group<S: Simd>(&mut self, simd: S, bins: Range<usize>, values: &[SplitComplex; 3]) {
        for probe in bins.clone().step_by(LANES) {
            let offset = probe - bins.start;
            let heard = Reassigned::at(simd, std::slice::from_ref(values), offset);
            self.plain.store(probe, values[0].load(simd, offset));
            self.slope.store(probe, values[1].load(simd, offset));
            store(heard.power, &mut self.powers, probe);
            store(heard.detuning_dft_bins, &mut self.detunings_dft_bins, probe);
            store(heard.lateness_windows, &mut self.latenesses_windows, probe);
        }
    }

    pub(crate) fn probe_count(&self) -> usize {
        self.probe_count
    }

    pub(crate) fn strongest_power(&self) -> f32 {
        strongest(&self.powers[..self.probe_count])
    }

    /// Through the window, and through its slope.
    pub(crate) fn plain_and_slope(&self, probe: usize) -> [Complex32; 2] {
        [self.plain.get(probe), self.slope.get(probe)]
    }
}

/// Powers are not negative, so their bits sort as they do, and that vectorises.
pub(crate) fn strongest(powers: &[f32]) -> f32 {
    f32::from_bits(powers.iter().map(|power| power.to_bits() as i32).fold(0, i32::max) as u32)
}
