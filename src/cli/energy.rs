//! Where a signal's energy lies, to tell when an analysis misses most of it.

use std::ops::Range;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

use crate::transform::{Bin, Complex32};

/// Blocks are at least this long, which tells the lowest bins from what lies below them.
const BLOCK_S: f64 = 0.5;
const BLOCK_SAMPLES: Range<usize> = 256..1 << 18;
/// Channels cancel if their sum has under this share of what unrelated ones would give. For a
/// stereo pair that is a correlation below −0.75.
const CANCELLING_SHARE: f64 = 0.25;

/// Where most of the energy lies, if not among the bins.
#[derive(Debug, PartialEq)]
pub(super) enum Outside {
    Below,
    Above,
}

pub(super) struct EnergyMeter {
    sample_rate_hz: f64,
    fft: Arc<dyn RealToComplex<f32>>,
    /// One for each channel that is analysed.
    blocks: Vec<Vec<f32>>,
    coefficients: Vec<Complex32>,
    scratch: Vec<Complex32>,
    /// Summed over the blocks, from 0 Hz to half the sample rate.
    spectrum: Vec<f64>,
    mixed_energy: f64,
    channels_energy: f64,
}

impl EnergyMeter {
    pub(super) fn new(sample_rate_hz: f64, channels: usize) -> Self {
        let length = ((BLOCK_S * sample_rate_hz) as usize).next_power_of_two();
        let fft = RealFftPlanner::new()
            .plan_fft_forward(length.clamp(BLOCK_SAMPLES.start, BLOCK_SAMPLES.end));
        Self {
            sample_rate_hz,
            blocks: vec![Vec::new(); channels],
            coefficients: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            spectrum: vec![0.0; fft.complex_len()],
            mixed_energy: 0.0,
            channels_energy: 0.0,
            fft,
        }
    }

    /// Takes interleaved frames and the channels that were made of them.
    pub(super) fn push(&mut self, frames: &[f32], mut mixed: &[f32]) {
        self.channels_energy += energy(frames);
        self.mixed_energy += energy(mixed);
        let channels = self.blocks.len();
        while !mixed.is_empty() {
            let room = (self.fft.len() - self.blocks[0].len()) * channels;
            let (now, later) = mixed.split_at(mixed.len().min(room));
            for (channel, block) in self.blocks.iter_mut().enumerate() {
                block.extend(now.chunks_exact(channels).map(|frame| finite(frame[channel])));
            }
            if now.len() == room {
                self.add_blocks();
            }
            mixed = later;
        }
    }

    /// With no window every sample counts alike. An offset is no sound, and is taken out.
    fn add_blocks(&mut self) {
        for block in &mut self.blocks {
            let sum: f64 = block.iter().copied().map(f64::from).sum();
            let offset = (sum / block.len().max(1) as f64) as f32;
            block.iter_mut().for_each(|sample| *sample -= offset);
            block.resize(self.fft.len(), 0.0);
            self.fft
                .process_with_scratch(block, &mut self.coefficients, &mut self.scratch)
                .expect("the plan made the buffers");
            for (energy, value) in self.spectrum.iter_mut().zip(&self.coefficients) {
                *energy += f64::from(value.re).powi(2) + f64::from(value.im).powi(2);
            }
            block.clear();
        }
    }

    /// For a mixed channel that is the mean of all `channels`.
    pub(super) fn channels_cancel(&self, channels: usize) -> bool {
        let sum_energy = self.mixed_energy * (channels * channels) as f64;
        sum_energy < CANCELLING_SHARE * self.channels_energy
    }

    pub(super) fn outside(&mut self, bins: &[Bin]) -> Option<Outside> {
        self.add_blocks();
        let step_hz = self.sample_rate_hz / self.fft.len() as f64;
        let reach_hz = |bin: &Bin| {
            step_hz + bin.bandwidth_hz.max(self.sample_rate_hz / bin.window_samples as f64)
        };
        let low_hz = bins.iter().map(|bin| bin.frequency_hz - reach_hz(bin)).reduce(f64::min)?;
        let high_hz = bins.iter().map(|bin| bin.frequency_hz + reach_hz(bin)).reduce(f64::max)?;
        let index = |hz: f64| ((hz / step_hz).ceil() as usize).min(self.spectrum.len());
        let sum = |energies: &[f64]| energies.iter().sum::<f64>();
        let (below, above) =
            (sum(&self.spectrum[..index(low_hz)]), sum(&self.spectrum[index(high_hz)..]));
        let side = if below > above { Outside::Below } else { Outside::Above };
        (below + above > sum(&self.spectrum) / 2.0).then_some(side)
    }
}

fn finite(sample: f32) -> f32 {
    if sample.is_finite() { sample } else { 0.0 }
}

fn energy(samples: &[f32]) -> f64 {
    let square = |sample: f32| f64::from(finite(sample)).powi(2);
    // Separate sums let the additions run side by side.
    let (groups, rest) = samples.as_chunks::<8>();
    let sums = groups
        .iter()
        .fold([0.0; 8], |sums, group| std::array::from_fn(|lane| sums[lane] + square(group[lane])));
    sums.into_iter().chain(rest.iter().copied().map(square)).sum()
}
