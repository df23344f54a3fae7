//! The transform of a whole signal as a linear map A, paired with its exact adjoint.
//!
//! The streaming engine has no adjoint and pays for an FFT in every frame. Here one FFT serves a
//! block of frames: a bin's frames are the block's spectrum times its kernel's, folded to one
//! value a frame and transformed back. The adjoint takes the same steps in reverse.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use crate::synthesis::FilterBank;
use crate::transform::error::MAX_KERNEL_BYTES;
use crate::transform::{Bin, Complex32, SettingsError};

/// A kernel's spectrum is cut where it stays below this share of its top (−114 dB).
const KERNEL_FLOOR: f32 = 2e-6;

pub(super) struct Operator {
    groups: Vec<Group>,
    hop_samples: usize,
    longest_window_samples: usize,
}

/// Bins whose windows suit the same size of block.
struct Group {
    hop_samples: usize,
    /// How far the group's windows reach before and after a frame's time.
    samples_before: usize,
    samples_after: usize,
    kernels: Vec<Kernel>,
    to_spectrum: Arc<dyn RealToComplex<f32>>,
    from_spectrum: Arc<dyn ComplexToReal<f32>>,
    to_frames: Arc<dyn Fft<f32>>,
    from_frames: Arc<dyn Fft<f32>>,
}

/// The part of a bin's frequency response that matters, divided by the block's length.
struct Kernel {
    bin: usize,
    /// Where `taps` start in the block's spectrum. They may wrap around its end.
    first: usize,
    taps: Vec<Complex32>,
}

impl Operator {
    pub(super) fn new(bank: &FilterBank, hop_samples: usize) -> Result<Self, SettingsError> {
        let frames_of = |&bin: &usize| block_frames(bank.bins[bin].window_samples, hop_samples);
        let mut order: Vec<usize> = (0..bank.bins.len()).collect();
        order.sort_by_key(|&bin| bank.bins[bin].window_samples);
        let mut bytes = 0;
        let groups = order
            .chunk_by(|a, b| frames_of(a) == frames_of(b))
            .map(|bins| Group::new(bank, bins, hop_samples, &mut bytes))
            .collect::<Result<_, _>>()?;
        Ok(Self { groups, hop_samples, longest_window_samples: bank.longest_window_samples() })
    }

    pub(super) fn hop_samples(&self) -> usize {
        self.hop_samples
    }

    pub(super) fn longest_window_samples(&self) -> usize {
        self.longest_window_samples
    }

    /// Adds Aᴴ·c to `output`, whose first sample lies at `start`.
    ///
    /// `edit(bin, first frame, run)` makes c, a run of one bin's frames at a time. Each run arrives
    /// holding A·`input`, which is as long as `output`, or zeros if there is no input.
    pub(super) fn add_adjoint(
        &self,
        start: usize,
        input: Option<&[f32]>,
        output: &mut [f32],
        mut edit: impl FnMut(usize, i64, &mut [Complex32]),
    ) {
        for group in &self.groups {
            let mut block = Block::new(group);
            let frames = group.frames_touching(start..start + output.len());
            for first_frame in frames.step_by(group.whole_frames()) {
                let first_sample = first_frame * group.hop_samples as i64;
                let offset = first_sample - (group.samples_before + start) as i64;
                let (in_signal, in_block) = overlap(offset, block.samples.len(), output.len());
                if let Some(input) = input {
                    block.samples.fill(0.0);
                    block.samples[in_block.clone()].copy_from_slice(&input[in_signal.clone()]);
                    block.take_spectrum();
                }
                block.pass_through_bins(input.is_some(), |bin, run| edit(bin, first_frame, run));
                for (sum, sample) in output[in_signal].iter_mut().zip(&block.samples[in_block]) {
                    *sum += sample;
                }
            }
        }
    }

    /// The bins' summed power response at each frequency of a real FFT of `fft_length` points.
    /// A lone bin gives 1 at its centre.
    pub(super) fn coverage(&self, fft_length: usize) -> Vec<f32> {
        let mut coverage = vec![0.0; fft_length / 2 + 1];
        for group in &self.groups {
            let power = group.summed_power();
            let length = power.len();
            let both_signs = |index: usize| power[index] + power[(length - index) % length];
            for (index, sum) in coverage.iter_mut().enumerate() {
                let position = index as f64 * length as f64 / fft_length as f64;
                let (below, share) = (position as usize, position.fract() as f32);
                *sum += both_signs(below) * (1.0 - share) + both_signs(below + 1) * share;
            }
        }
        coverage
    }
}

/// A block is at least two windows long, so that half its frames or more lie whole in it.
fn block_frames(window_samples: usize, hop_samples: usize) -> usize {
    // Very short blocks spend their time in overhead.
    let fewest = (4096 / hop_samples).clamp(4, 32);
    (2 * window_samples).div_ceil(hop_samples).max(fewest).next_power_of_two()
}

/// What a block at `offset` shares with a signal: as places in the signal, and in the block.
fn overlap(offset: i64, block_length: usize, signal_length: usize) -> (Range<usize>, Range<usize>) {
    let (from, to) = (offset.max(0), (offset + block_length as i64).min(signal_length as i64));
    (from as usize..to as usize, (from - offset) as usize..(to - offset) as usize)
}

impl Group {
    /// `bins` are indices into the bank, from the shortest window to the longest.
    fn new(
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
    fn whole_frames(&self) -> usize {
        (self.to_spectrum.len() - self.samples_before - self.samples_after) / self.hop_samples + 1
    }

    fn frames_touching(&self, samples: Range<usize>) -> Range<i64> {
        let first =
            (samples.start as i64 - self.samples_after as i64).div_euclid(self.hop_samples as i64);
        first + 1..(samples.end + self.samples_before).div_ceil(self.hop_samples) as i64
    }

    fn summed_power(&self) -> Vec<f32> {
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

/// Writes the definition's weights: (2 / Σw) · w\[n\] · exp(−2πj · f · n / fs).
fn write_atom(bin: &Bin, window: &[f64], sample_rate_hz: f64, atom: &mut [Complex32]) {
    let turn = Complex64::cis(-TAU * bin.frequency_hz / sample_rate_hz);
    let mut phasor = Complex64::from(2.0 / window.iter().sum::<f64>());
    for (value, weight) in atom.iter_mut().zip(window) {
        *value = Complex32::new((phasor.re * weight) as f32, (phasor.im * weight) as f32);
        phasor *= turn;
    }
}

impl Kernel {
    fn cut(bin: usize, cycles_per_sample: f64, response: &[Complex32]) -> Self {
        let length = response.len();
        let opposite = ((cycles_per_sample + 0.5) * length as f64) as usize % length;
        let around_centre = || response[opposite..].iter().chain(&response[..opposite]);
        let is_negligible = |tap: &&Complex32| tap.norm_sqr() < (2.0 * KERNEL_FLOOR).powi(2);
        let skipped = around_centre().take_while(is_negligible).count();
        let end = length - around_centre().rev().take_while(is_negligible).count();
        let taps = around_centre().take(end).skip(skipped).map(|tap| tap / length as f32);
        Self { bin, first: (opposite + skipped) % length, taps: taps.collect() }
    }

    /// The taps in pieces that neither wrap nor fold, each with its place in the spectrum.
    fn pieces(&self, frames: usize, length: usize) -> impl Iterator<Item = (usize, &[Complex32])> {
        let (head, rest) = self.taps.split_at((frames - self.first % frames).min(self.taps.len()));
        let places = ((self.first + head.len()) % length..length).step_by(frames);
        let places = places.chain((0..length).step_by(frames));
        [(self.first, head)].into_iter().chain(places.zip(rest.chunks(frames)))
    }
}

/// Working buffers for one block of a group.
struct Block<'a> {
    group: &'a Group,
    samples: Vec<f32>,
    /// Both spectra include the negative frequencies.
    input_spectrum: Vec<Complex32>,
    output_spectrum: Vec<Complex32>,
    run: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl<'a> Block<'a> {
    fn new(group: &'a Group) -> Self {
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

    fn take_spectrum(&mut self) {
        let (positive, negative) = self.input_spectrum.split_at_mut(self.samples.len() / 2 + 1);
        (self.group.to_spectrum)
            .process_with_scratch(&mut self.samples, positive, &mut self.scratch)
            .expect("the buffers fit the plan");
        for (mirrored, value) in negative.iter_mut().rev().zip(&positive[1..]) {
            *mirrored = value.conj();
        }
    }

    /// Leaves the adjoint of the edited runs in `samples`.
    fn pass_through_bins(&mut self, analyze: bool, mut edit: impl FnMut(usize, &mut [Complex32])) {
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
