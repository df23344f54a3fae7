//! The highest point of the waveform between the samples, after ITU-R BS.1770, Annex 2.
//!
//! The filter is a sinc of 48 taps under a Hann window, as in libebur128, so readings agree with
//! the meters that are built on that. The `ebur128` crate takes several times as long, because it
//! always measures loudness too.

use std::f64::consts::PI;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use crate::transform::simd::{LANES, load};
use crate::transform::usable;

const TAPS: usize = 48;
/// So many are filtered at a time.
const BLOCK_FRAMES: usize = 512;

pub(super) struct TruePeak {
    isa: Level,
    is_used: Vec<bool>,
    /// For each point between two samples, the weights of the frames around it, oldest first.
    phases: Vec<Vec<f32>>,
    /// Interleaved: those that the filter still reads, a block, and room for a vector.
    samples: Vec<f32>,
    kept_samples: usize,
}

impl TruePeak {
    /// Only the channels that are used count.
    pub(super) fn new(is_used: Vec<bool>, sample_rate_hz: u32) -> Self {
        let oversampling = match sample_rate_hz {
            ..96_000 => 4,
            96_000..192_000 => 2,
            _ => 1,
        };
        let weight = |tap: usize| {
            let from_middle = tap as f64 - (TAPS / 2) as f64;
            let angle_rad = PI * from_middle / oversampling as f64;
            ((PI * from_middle / TAPS as f64).cos().powi(2) * angle_rad.sin() / angle_rad) as f32
        };
        let phase = |first: usize| (first..TAPS).step_by(oversampling).map(weight).collect();
        let phases: Vec<Vec<f32>> = (1..oversampling).map(phase).collect();
        let kept_samples = phases.first().map_or(0, |taps| taps.len() - 1) * is_used.len();
        let samples = vec![0.0; kept_samples + BLOCK_FRAMES * is_used.len() + LANES];
        Self { isa: Level::new(), is_used, phases, samples, kept_samples }
    }

    #[cfg(feature = "plugin")]
    pub(super) fn restart(&mut self) {
        self.samples[..self.kept_samples].fill(0.0);
    }

    /// Takes the next frames, interleaved and finite. A peak between samples shows up to 12 frames
    /// after its time.
    pub(super) fn highest_of(&mut self, samples: &[f32]) -> f32 {
        let blocks = samples.chunks(BLOCK_FRAMES * self.is_used.len());
        blocks
            .map(|block| dispatch!(self.isa, simd => self.filter(simd, block)))
            .fold(0.0, f32::max)
    }

    /// All channels go through together: a frame further on is so many samples further on.
    #[inline(always)]
    fn filter<S: Simd>(&mut self, simd: S, block: &[f32]) -> f32 {
        let channels = self.is_used.len();
        let new = &mut self.samples[self.kept_samples..][..block.len()];
        for (slot, &sample) in new.iter_mut().zip(block) {
            *slot = usable(sample);
        }
        for channel in (0..channels).filter(|&channel| !self.is_used[channel]) {
            new[channel..].iter_mut().step_by(channels).for_each(|sample| *sample = 0.0);
        }
        let (zero, lanes) = (f32x16::splat(simd, 0.0), f32x16::from_fn(simd, |lane| lane as f32));
        let mut highest = zero;
        for first in (0..block.len()).step_by(LANES) {
            let mut own = load(simd, &self.samples, self.kept_samples + first).abs();
            for taps in &self.phases {
                let mut sum = zero;
                for (frame, &tap) in taps.iter().enumerate() {
                    sum = load(simd, &self.samples, first + frame * channels).mul_add(tap, sum);
                }
                own = own.max(sum.abs());
            }
            highest = lanes.simd_lt((block.len() - first) as f32).select(own, zero).max(highest);
        }
        self.samples.copy_within(block.len()..block.len() + self.kept_samples, 0);
        highest.reduce_max()
    }
}

#[cfg(test)]
mod tests {
    use ebur128::{EbuR128, Mode};

    use super::*;
    use crate::testing::noise;

    #[test]
    fn any_chunks_of_noise_read_as_in_the_ebur128_crate() {
        let mut random = fastrand::Rng::with_seed(5);
        for (channels, rate_hz) in
            [(1, 44_100), (2, 48_000), (3, 96_000), (7, 88_200), (2, 192_000)]
        {
            let is_used = Vec::from_iter((0..channels).map(|channel| channel != 2));
            let mut ours = TruePeak::new(is_used.clone(), rate_hz);
            let mut theirs = EbuR128::new(channels as u32, rate_hz, Mode::TRUE_PEAK).unwrap();
            let mut highest = 0.0_f32;
            for seed in 0..200 {
                let frames = random.usize(1..if seed % 8 == 0 { 1500 } else { 20 });
                // It grows, so that most chunks set a new record.
                let mut chunk = noise(seed as u64, frames * channels);
                chunk.iter_mut().for_each(|sample| *sample *= 1e-6 * 1.1_f32.powi(seed));
                highest = highest.max(ours.highest_of(&chunk));
                theirs.add_frames_f32(&chunk).unwrap();
                let used = (0..channels).filter(|&channel| is_used[channel]);
                let expected =
                    used.map(|it| theirs.true_peak(it as u32).unwrap()).fold(0.0, f64::max);
                let ratio = f64::from(highest) / expected;
                assert!((ratio - 1.0).abs() < 1e-5, "{ratio} at {rate_hz} Hz, in chunk {seed}");
            }
        }
    }
}
