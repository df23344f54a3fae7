//! Brings a clip's audio to the card's own rate.
//!
//! Asking a card for the clip's rate would fail on some, and on a Mac would change the rate of the
//! hardware under every other program.

use std::ops::RangeInclusive;

use anyhow::{Result, ensure};
use cpal::{FromSample, Sample};
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler, WindowFunction};

/// At the lower of the two rates. The resampler's filter is as long.
const BLOCK_FRAMES: usize = 512;
/// Outside it the resampler would be huge, and there is nothing to hear.
const CLIP_RATES_HZ: RangeInclusive<u32> = 100..=3_072_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct CardFormat {
    pub(crate) sample_rate_hz: u32,
    pub(crate) channels: usize,
}

pub(crate) struct Sound {
    channels: usize,
    /// None where the rates agree.
    resampler: Option<Fft<f32>>,
    /// Interleaved, at the clip's rate and at the card's.
    input: Vec<f32>,
    output: Vec<f32>,
    /// How much of `output` the card has had.
    taken_samples: usize,
}

impl Sound {
    pub(crate) fn new(clip_rate_hz: u32, card: CardFormat) -> Result<Self> {
        ensure!(
            CLIP_RATES_HZ.contains(&clip_rate_hz),
            "audio at {clip_rate_hz} Hz cannot be played"
        );
        let [from_hz, to_hz] = [clip_rate_hz, card.sample_rate_hz].map(|hz| hz as usize);
        let (frames, channels) = (BLOCK_FRAMES * to_hz.div_ceil(from_hz), card.channels);
        ensure!(frames * channels > 0, "the output has no rate or no channels");
        let (window, fixed) = (WindowFunction::BlackmanHarris2, FixedSync::Output);
        let resampler = (from_hz != to_hz)
            .then(|| Fft::new_custom(from_hz, to_hz, frames, 1, channels, window, fixed))
            .transpose()?;
        let input = vec![0.0; channels * resampler.as_ref().map_or(0, Fft::input_frames_max)];
        let output = vec![0.0; channels * frames];
        let taken_samples = output.len();
        Ok(Self { channels, resampler, input, output, taken_samples })
    }

    /// At most this many of the clip's frames are on their way to the card.
    pub(super) fn held_frames(&self) -> usize {
        self.resampler.as_ref().map_or(BLOCK_FRAMES, |resampler| 3 * resampler.input_frames_max())
    }

    /// `read` fills interleaved samples of the given number of channels, at the clip's rate.
    pub(super) fn fill<T: Sample + FromSample<f32>>(
        &mut self,
        buffer: &mut [T],
        mut read: impl FnMut(&mut [f32], usize),
    ) {
        // Just under 1, which would wrap round in 24 bits.
        const FULL_SCALE: f32 = 1.0 - f32::EPSILON;
        for sample in buffer {
            if self.taken_samples == self.output.len() {
                self.make_block(&mut read);
            }
            *sample = T::from_sample(self.output[self.taken_samples].clamp(-1.0, FULL_SCALE));
            self.taken_samples += 1;
        }
    }

    fn make_block(&mut self, read: &mut impl FnMut(&mut [f32], usize)) {
        self.taken_samples = 0;
        let Self { channels, input, output, .. } = self;
        let Some(resampler) = &mut self.resampler else { return read(output, *channels) };
        let (frames, made_frames) = (resampler.input_frames_next(), resampler.output_frames_next());
        read(&mut input[..frames * *channels], *channels);
        let mut resample = || {
            let input = InterleavedSlice::new(input, *channels, frames).ok()?;
            let mut output = InterleavedSlice::new_mut(output, *channels, made_frames).ok()?;
            resampler.process_into_buffer(&input, &mut output, None).ok()
        };
        // It fails only on buffers of the wrong size.
        if resample().is_none() {
            output.fill(0.0);
        }
    }
}
