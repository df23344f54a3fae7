//! Bins that share a size of block, and the work on one such block.

use std::ops::Range;
use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftPlanner};

use super::kernel::{Kernel, write_atom};
use crate::synthesis::FilterBank;
use crate::transform::{Complex32, MAX_KERNEL_BYTES, SettingsError};

/// Bins whose windows suit the same size of block.
pub(super) struct Group {
    hop_samples: usize,
    /// How far the group's windows reach before and after a frame's time.
    pub(super) samples_before: usize,
    samples_after: usize,
    kernels: Vec<Kernel>,
    to_spectrum: Arc<dyn RealToComplex<f32>>,
    from_spectrum: Arc<dyn ComplexToReal<f32>>,
    to_frames: Arc<dyn Fft<f32>>,
    from_frames: Arc<dyn Fft<f32>>,
}

/// A block is at least two windows long, so that half its frames or more lie whole in it.
pub(super) fn block_frames(window_samples: usize, hop_samples: usize) -> usize {
    // Very short blocks spend their time in overhead.
    let fewest = (4096 / hop_samples).clamp(4, 32);
    (2 * window_samples).div_ceil(hop_samples).max(fewest).next_power_of_two()
}

impl Group {
    /// `bins` are indices into the bank, from the shortest window to the longest.
    pub(super) fn new(
        bank: &FilterBank,
        bins: &[usize],
        hop_samples: usize,
        kernel_bytes: &mut usize,
    ) -> Result<Self, SettingsError> {
        let longest = bank.bins[bins[bins.len() - 1]].window_samples;
        let frames = block_frames(longest, hop_samples);
        let samples_before = bank.alignment.samples_before(longest);
        let mut planner = FftPlanner::new();
        let to_response = planner.plan_fft_inverse(frames * hop_samples);

        let mut window = Vec::new();
        let mut kernels = Vec::new();
        for &index in bins {
            let bin = &bank.bins[index];
            if window.len() != bin.window_samples {
                window = bank.window.samples(bin.window_samples);
            }
            let mut response = vec![Complex32::ZERO; to_response.len()];
            let offset = samples_before - bank.alignment.samples_before(bin.window_samples);
            write_atom(bin, &window, bank.sample_rate_hz, &mut response[offset..]);
            to_response.process(&mut response);
            let kernel = Kernel::cut(index, bin.frequency_hz / bank.sample_rate_hz, &response);
            *kernel_bytes += size_of_val(kernel.taps.as_slice());
            if *kernel_bytes > MAX_KERNEL_BYTES {
                let bytes = *kernel_bytes / (kernels.len() + 1) * bins.len();
                return Err(SettingsError::KernelsTooLarge { bytes });
            }
            kernels.push(kernel);
        }

        let mut real_planner = RealFftPlanner::new();
        Ok(Self {
            hop_samples,
            samples_before,
            samples_after: longest - samples_before,
            kernels,
            to_spectrum: real_planner.plan_fft_forward(frames * hop_samples),
            from_spectrum: real_planner.plan_fft_inverse(frames * hop_samples),
            to_frames: planner.plan_fft_inverse(frames),
            from_frames: planner.plan_fft_forward(frames),
        })
    }

    /// The frames of a block whose windows do not wrap around its end.
    pub(super) fn whole_frames(&self) -> usize {
        (self.to_spectrum.len() - self.samples_before - self.samples_after) / self.hop_samples + 1
    }

    pub(super) fn frames_touching(&self, samples: Range<usize>) -> Range<i64> {
        let first =
            (samples.start as i64 - self.samples_after as i64).div_euclid(self.hop_samples as i64);
        first + 1..(samples.end + self.samples_before).div_ceil(self.hop_samples) as i64
    }

    pub(super) fn summed_power(&self) -> Vec<f32> {
        let length = self.to_spectrum.len();
        let mut power = vec![0.0; length];
        for kernel in &self.kernels {
            for (index, tap) in (kernel.first..).zip(&kernel.taps) {
                power[index % length] += (tap * (length as f32 / 2.0)).norm_sqr();
            }
        }
        power
    }
}

/// Working buffers for one block of a group.
pub(super) struct Block<'a> {
    group: &'a Group,
    pub(super) samples: Vec<f32>,
    /// Both spectra include the negative frequencies.
    input_spectrum: Vec<Complex32>,
    output_spectrum: Vec<Complex32>,
    run: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl<'a> Block<'a> {
    pub(super) fn new(group: &'a Group) -> Self {
        let length = group.to_spectrum.len();
        let scratch_length = (group.to_spectrum.get_scratch_len())
            .max(group.from_spectrum.get_scratch_len())
            .max(group.to_frames.get_inplace_scratch_len())
            .max(group.from_frames.get_inplace_scratch_len());
        Self {
            group,
            samples: vec![0.0; length],
            input_spectrum: vec![Complex32::ZERO; length],
            output_spectrum: vec![Complex32::ZERO; length],
            run: vec![Complex32::ZERO; group.to_frames.len()],
            scratch: vec![Complex32::ZERO; scratch_length],
        }
    }

    pub(super) fn take_spectrum(&mut self) {
        let (positive, negative) = self.input_spectrum.split_at_mut(self.samples.len() / 2 + 1);
        (self.group.to_spectrum)
            .process_with_scratch(&mut self.samples, positive, &mut self.scratch)
            .expect("the buffers fit the plan");
        for (mirrored, value) in negative.iter_mut().rev().zip(&positive[1..]) {
            *mirrored = value.conj();
        }
    }

    /// Leaves the adjoint of the edited runs in `samples`.
    pub(super) fn pass_through_bins(
        &mut self,
        analyze: bool,
        mut edit: impl FnMut(usize, &mut [Complex32]),
    ) {
        let (group, frames, length) = (self.group, self.run.len(), self.samples.len());
        self.output_spectrum.fill(Complex32::ZERO);
        for kernel in &group.kernels {
            self.run.fill(Complex32::ZERO);
            if analyze {
                for (place, taps) in kernel.pieces(frames, length) {
                    let sums = &mut self.run[place & (frames - 1)..];
                    add_products(sums, &self.input_spectrum[place..], taps, |tap| tap);
                }
                group.to_frames.process_with_scratch(&mut self.run, &mut self.scratch);
            }
            let (whole, wrapped) = self.run.split_at_mut(group.whole_frames());
            wrapped.fill(Complex32::ZERO);
            edit(kernel.bin, whole);
            group.from_frames.process_with_scratch(&mut self.run, &mut self.scratch);
            for (place, taps) in kernel.pieces(frames, length) {
                let values = &self.run[place & (frames - 1)..];
                add_products(&mut self.output_spectrum[place..], values, taps, |tap| tap.conj());
            }
        }
        self.take_real_part();
    }

    fn take_real_part(&mut self) {
        let (spectrum, length) = (&mut self.output_spectrum, self.samples.len());
        spectrum[0].im = 0.0;
        for index in 1..=length / 2 {
            spectrum[index] = (spectrum[index] + spectrum[length - index].conj()) * 0.5;
        }
        (self.group.from_spectrum)
            .process_with_scratch(
                &mut spectrum[..=length / 2],
                &mut self.samples,
                &mut self.scratch,
            )
            .expect("the buffers fit the plan, and both ends of the spectrum are real");
    }
}

#[inline]
fn add_products(
    sums: &mut [Complex32],
    values: &[Complex32],
    taps: &[Complex32],
    adjust: impl Fn(Complex32) -> Complex32,
) {
    for ((sum, value), &tap) in sums.iter_mut().zip(values).zip(taps) {
        *sum += value * adjust(tap);
    }
}
