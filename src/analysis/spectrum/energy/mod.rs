//! Where a signal's energy lies, to tell when an analysis misses most of it.

mod band_check;
mod block_spectrum;
mod sums;

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use crate::transform::Bin;
use band_check::BandCheck;
use block_spectrum::BlockSpectrum;
use sums::sum_of;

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
    block_samples: usize,
    /// One for each channel that is analysed.
    blocks: Vec<Vec<f32>>,
    check: Option<BandCheck>,
    /// Of the blocks that have passed the check.
    inside_energy: f64,
    /// Of the others.
    spectrum: Option<BlockSpectrum>,
    mixed_energy: f64,
    channels_energy: f64,
}

impl EnergyMeter {
    pub(crate) fn new(sample_rate_hz: f64, channels: usize) -> Self {
        let length = ((BLOCK_S * sample_rate_hz) as usize).next_power_of_two();
        Self {
            sample_rate_hz,
            block_samples: length.clamp(BLOCK_SAMPLES.start, BLOCK_SAMPLES.end),
            blocks: vec![Vec::new(); channels],
            check: None,
            inside_energy: 0.0,
            spectrum: None,
            mixed_energy: 0.0,
            channels_energy: 0.0,
        }
    }

    /// Makes it quicker. [`Self::outside`] must then be asked about these bins.
    pub(crate) fn expect(&mut self, bins: &[Bin]) {
        self.check = self.lines_of(bins).and_then(|band| BandCheck::new(band, self.block_samples));
    }

    /// Takes interleaved frames and the channels that were made of them.
    pub(crate) fn push(&mut self, frames: &[f32], mixed: &[f32]) {
        dispatch!(Level::new(), _simd => self.take(frames, mixed));
    }

    #[inline(always)]
    fn take(&mut self, frames: &[f32], mut mixed: &[f32]) {
        if mixed.len() < frames.len() {
            self.channels_energy += sum_of(frames, |sample| sample * sample);
            self.mixed_energy += sum_of(mixed, |sample| sample * sample);
        }
        let channels = self.blocks.len();
        while !mixed.is_empty() {
            let missing = (self.block_samples - self.blocks[0].len()) * channels;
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

    #[inline(always)]
    fn add_blocks(&mut self) {
        for block in self.blocks.iter_mut().filter(|block| !block.is_empty()) {
            let mut inside_energy = None;
            if let Some(check) = &mut self.check {
                inside_energy = check.energy_if_inside(block);
            }
            match inside_energy {
                Some(energy) => self.inside_energy += energy,
                None => self
                    .spectrum
                    .get_or_insert_with(|| BlockSpectrum::new(self.block_samples))
                    .add(block),
            }
            block.clear();
        }
    }

    /// For a mixed channel that is the mean of all `channels`.
    pub(crate) fn channels_cancel(&self, channels: usize) -> bool {
        let sum_energy = self.mixed_energy * (channels * channels) as f64;
        sum_energy < CANCELLING_SHARE * self.channels_energy
    }

    /// Ends the signal.
    pub(crate) fn outside(&mut self, bins: &[Bin]) -> Option<Outside> {
        self.add_blocks();
        let (band, lines) = (self.lines_of(bins)?, self.spectrum.as_mut()?.take());
        let sum = |energies: &[f64]| energies.iter().sum::<f64>();
        let (below, above) = (sum(&lines[..band.start]), sum(&lines[band.end..]));
        let side = if below > above { Outside::Below } else { Outside::Above };
        (below + above > (sum(&lines) + self.inside_energy) / 2.0).then_some(side)
    }

    /// Those of a block's spectrum that the bins take in.
    fn lines_of(&self, bins: &[Bin]) -> Option<Range<usize>> {
        let step_hz = self.sample_rate_hz / self.block_samples as f64;
        let reach_hz = |bin: &Bin| {
            step_hz + bin.bandwidth_hz.max(self.sample_rate_hz / bin.window_samples as f64)
        };
        let low_hz = bins.iter().map(|bin| bin.frequency_hz - reach_hz(bin)).reduce(f64::min)?;
        let high_hz = bins.iter().map(|bin| bin.frequency_hz + reach_hz(bin)).reduce(f64::max)?;
        let line = |hz: f64| ((hz / step_hz).ceil() as usize).min(self.block_samples / 2 + 1);
        Some(line(low_hz)..line(high_hz))
    }
}
