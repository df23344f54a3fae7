//! Where a signal's energy lies, to tell when an analysis misses most of it.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{Level, dispatch};
use rustfft::{Fft, FftPlanner};

use crate::transform::{Bin, Complex32};

/// Blocks are at least this long, which tells the lowest bins from what lies below them.
const BLOCK_S: f64 = 0.5;
const BLOCK_SAMPLES: Range<usize> = 256..1 << 18;
/// Channels cancel if their sum has under this share of what unrelated ones would give. For a
/// stereo pair that is a correlation below −0.75.
const CANCELLING_SHARE: f64 = 0.25;

/// Where most of the energy lies, if not among the bins.
#[derive(Debug, PartialEq)]
pub(crate) enum Outside {
    Below,
    Above,
}

pub(crate) struct EnergyMeter {
    sample_rate_hz: f64,
    fft: Arc<dyn Fft<f32>>,
    /// One for each channel that is analysed.
    blocks: Vec<Vec<f32>>,
    /// Two blocks share an FFT, as its real and its imaginary part. Their energies at a frequency
    /// add up to those of a line and its mirror image, so they need never be taken apart.
    packed: Vec<Complex32>,
    is_half_packed: bool,
    scratch: Vec<Complex32>,
    /// Summed over the blocks, from 0 Hz to the sample rate.
    spectrum: Vec<f64>,
    mixed_energy: f64,
    channels_energy: f64,
}

impl EnergyMeter {
    pub(crate) fn new(sample_rate_hz: f64, channels: usize) -> Self {
        let length = ((BLOCK_S * sample_rate_hz) as usize).next_power_of_two();
        let length = length.clamp(BLOCK_SAMPLES.start, BLOCK_SAMPLES.end);
        let fft = FftPlanner::new().plan_fft_forward(length);
        Self {
            sample_rate_hz,
            blocks: vec![Vec::new(); channels],
            packed: vec![Complex32::ZERO; length],
            is_half_packed: false,
            scratch: vec![Complex32::ZERO; fft.get_inplace_scratch_len()],
            spectrum: vec![0.0; length],
            mixed_energy: 0.0,
            channels_energy: 0.0,
            fft,
        }
    }

    /// Takes interleaved frames and the channels that were made of them.
    pub(crate) fn push(&mut self, frames: &[f32], mixed: &[f32]) {
        dispatch!(Level::new(), _simd => self.take(frames, mixed));
    }

    #[inline(always)]
    fn take(&mut self, frames: &[f32], mut mixed: &[f32]) {
        self.channels_energy += sum_of(frames, |sample| sample * sample);
        self.mixed_energy += sum_of(mixed, |sample| sample * sample);
        let channels = self.blocks.len();
        while !mixed.is_empty() {
            let missing = (self.fft.len() - self.blocks[0].len()) * channels;
            let (now, later) = mixed.split_at(mixed.len().min(missing));
            for (channel, block) in self.blocks.iter_mut().enumerate() {
                match channels {
                    1 => block.extend_from_slice(now),
                    _ => block.extend(now.chunks_exact(channels).map(|frame| frame[channel])),
                }
            }
            if now.len() == missing {
                self.add_blocks();
            }
            mixed = later;
        }
    }

    /// With no window every sample counts alike. An offset is no sound, and is taken out.
    #[inline(always)]
    fn add_blocks(&mut self) {
        for channel in 0..self.blocks.len() {
            let block = &mut self.blocks[channel];
            let offset = (sum_of(block, |sample| sample) / block.len().max(1) as f64) as f32;
            // What a short block leaves of `packed` is zero already.
            for (slot, &sample) in self.packed.iter_mut().zip(&*block) {
                let sample = sample - offset;
                *slot = match self.is_half_packed {
                    true => Complex32::new(slot.re, sample),
                    false => Complex32::new(sample, 0.0),
                };
            }
            block.clear();
            match self.is_half_packed {
                true => self.add_packed(),
                false => self.is_half_packed = true,
            }
        }
    }

    #[inline(always)]
    fn add_packed(&mut self) {
        self.fft.process_with_scratch(&mut self.packed, &mut self.scratch);
        for (energy, value) in self.spectrum.iter_mut().zip(&mut self.packed) {
            *energy += f64::from(value.re).powi(2) + f64::from(value.im).powi(2);
            *value = Complex32::ZERO;
        }
        self.is_half_packed = false;
    }

    /// For a mixed channel that is the mean of all `channels`.
    pub(crate) fn channels_cancel(&self, channels: usize) -> bool {
        let sum_energy = self.mixed_energy * (channels * channels) as f64;
        sum_energy < CANCELLING_SHARE * self.channels_energy
    }

    pub(crate) fn outside(&mut self, bins: &[Bin]) -> Option<Outside> {
        self.add_blocks();
        self.add_packed();
        let mirrored = self.spectrum[..1].iter().chain(self.spectrum.iter().rev());
        let folded = self.spectrum[..=self.fft.len() / 2].iter().zip(mirrored);
        let spectrum: Vec<f64> = folded.map(|(own, mirrored)| own + mirrored).collect();
        let step_hz = self.sample_rate_hz / self.fft.len() as f64;
        let reach_hz = |bin: &Bin| {
            step_hz + bin.bandwidth_hz.max(self.sample_rate_hz / bin.window_samples as f64)
        };
        let low_hz = bins.iter().map(|bin| bin.frequency_hz - reach_hz(bin)).reduce(f64::min)?;
        let high_hz = bins.iter().map(|bin| bin.frequency_hz + reach_hz(bin)).reduce(f64::max)?;
        let index = |hz: f64| ((hz / step_hz).ceil() as usize).min(spectrum.len());
        let sum = |energies: &[f64]| energies.iter().sum::<f64>();
        let (below, above) = (sum(&spectrum[..index(low_hz)]), sum(&spectrum[index(high_hz)..]));
        let side = if below > above { Outside::Below } else { Outside::Above };
        (below + above > sum(&spectrum) / 2.0).then_some(side)
    }
}

#[inline(always)]
fn sum_of(samples: &[f32], term: impl Fn(f64) -> f64) -> f64 {
    // Separate sums let the additions run side by side.
    let (mut sums, (groups, rest)) = ([0.0; 16], samples.as_chunks::<16>());
    for group in groups {
        for (sum, &sample) in sums.iter_mut().zip(group) {
            *sum += term(sample.into());
        }
    }
    sums.into_iter().chain(rest.iter().map(|&sample| term(sample.into()))).sum()
}
