//! The energy at each frequency, summed over blocks of samples.

use std::sync::Arc;

use rustfft::{Fft, FftPlanner};

use super::sums::sum_of;
use crate::transform::Complex32;

pub(super) struct BlockSpectrum {
    fft: Arc<dyn Fft<f32>>,
    /// Two blocks share an FFT, as its real and its imaginary part. Their energies at a frequency
    /// add up to those of a line and its mirror image, so they need never be taken apart.
    packed: Vec<Complex32>,
    is_half_packed: bool,
    scratch: Vec<Complex32>,
    /// From 0 Hz to the sample rate.
    energies: Vec<f64>,
}

impl BlockSpectrum {
    pub(super) fn new(block_samples: usize) -> Self {
        let fft = FftPlanner::new().plan_fft_forward(block_samples);
        Self {
            packed: vec![Complex32::ZERO; block_samples],
            is_half_packed: false,
            scratch: vec![Complex32::ZERO; fft.get_inplace_scratch_len()],
            energies: vec![0.0; block_samples],
            fft,
        }
    }

    /// With no window every sample counts alike. An offset is no sound, and is taken out.
    #[inline(always)]
    pub(super) fn add(&mut self, block: &[f32]) {
        let offset = (sum_of(block, |sample| sample) / block.len().max(1) as f64) as f32;
        // What a short block leaves of `packed` is zero already.
        let slots = self.packed.iter_mut().zip(block);
        if self.is_half_packed {
            slots.for_each(|(slot, sample)| *slot = Complex32::new(slot.re, sample - offset));
            self.add_packed();
        } else {
            slots.for_each(|(slot, sample)| *slot = Complex32::new(sample - offset, 0.0));
            self.is_half_packed = true;
        }
    }

    #[inline(always)]
    fn add_packed(&mut self) {
        self.fft.process_with_scratch(&mut self.packed, &mut self.scratch);
        for (energy, value) in self.energies.iter_mut().zip(&mut self.packed) {
            *energy += f64::from(value.re).powi(2) + f64::from(value.im).powi(2);
            *value = Complex32::ZERO;
        }
        self.is_half_packed = false;
    }

    /// Starts afresh, and returns the lines from 0 Hz to half the sample rate. They add up to the
    /// blocks' sum of squares.
    #[inline(always)]
    pub(super) fn take(&mut self) -> Vec<f64> {
        self.add_packed();
        let length = self.energies.len();
        let mirrored = self.energies[..1].iter().chain(self.energies.iter().rev());
        let folded = self.energies[..=length / 2].iter().zip(mirrored);
        let lines = folded.map(|(own, mirrored)| (own + mirrored) / length as f64).collect();
        self.energies.fill(0.0);
        lines
    }
}
