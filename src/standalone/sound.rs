//! A clip as the sound card wants it: looped without end, at the card's own rate.
//!
//! Asking a card for the clip's rate would fail on some, and on a Mac would change the rate of the
//! hardware under every other program.

use std::sync::Arc;

use anyhow::Result;
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler, WindowFunction};

use super::clip::Clip;

/// At the lower of the two rates. The resampler's filter is as long.
const BLOCK_FRAMES: usize = 512;

/// Filling allocates nothing, so it can run on the card's thread.
pub(super) struct Sound {
    clip: Arc<Clip>,
    channels: usize,
    /// None where the rates agree.
    resampler: Option<Fft<f32>>,
    /// Interleaved, at the clip's rate and at the card's.
    input: Vec<f32>,
    output: Vec<f32>,
    /// How much of `output` the card has had.
    taken_samples: usize,
    read_frames: u64,
}

impl Sound {
    pub(super) fn new(clip: Arc<Clip>, card_rate_hz: u32, channels: usize) -> Result<Self> {
        let [from_hz, to_hz] = [clip.sample_rate_hz, card_rate_hz].map(|hz| hz as usize);
        let frames = BLOCK_FRAMES * to_hz.div_ceil(from_hz);
        let (window, fixed) = (WindowFunction::BlackmanHarris2, FixedSync::Output);
        let resampler = (from_hz != to_hz)
            .then(|| Fft::new_custom(from_hz, to_hz, frames, 1, channels, window, fixed))
            .transpose()?;
        let input = vec![0.0; channels * resampler.as_ref().map_or(0, Fft::input_frames_max)];
        let output = vec![0.0; channels * frames];
        let taken_samples = output.len();
        Ok(Self { clip, channels, resampler, input, output, taken_samples, read_frames: 0 })
    }

    /// Fills an interleaved buffer. A damaged file must not send the speakers more than full scale.
    pub(super) fn fill(&mut self, buffer: &mut [f32]) {
        for sample in buffer {
            if self.taken_samples == self.output.len() {
                self.make_block();
            }
            *sample = self.output[self.taken_samples].clamp(-1.0, 1.0);
            self.taken_samples += 1;
        }
    }

    fn make_block(&mut self) {
        self.taken_samples = 0;
        let Self { clip, channels, input, output, read_frames, .. } = self;
        let mut read = |samples: &mut [f32]| {
            for frame in samples.chunks_exact_mut(*channels) {
                fill_frame(clip, (*read_frames % clip.frames() as u64) as usize, frame);
                *read_frames += 1;
            }
        };
        let Some(resampler) = &mut self.resampler else { return read(output) };
        let (frames, made_frames) = (resampler.input_frames_next(), resampler.output_frames_next());
        read(&mut input[..frames * *channels]);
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

/// Mono goes to left and right.
fn fill_frame(clip: &Clip, index: usize, frame: &mut [f32]) {
    for (output, sample) in frame.iter_mut().enumerate() {
        let source = if clip.channels.len() == 1 && output == 1 { 0 } else { output };
        let value = clip.channels.get(source).map_or(0.0, |channel| channel[index]);
        *sample = if value.is_finite() { value.clamp(-1.0, 1.0) } else { 0.0 };
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::live::Transport;

    fn mono(samples: Vec<f32>, sample_rate_hz: u32) -> Arc<Clip> {
        Arc::new(Clip { channels: vec![samples], sample_rate_hz, transport: Transport::default() })
    }

    #[test]
    fn mono_reaches_both_speakers_and_damaged_samples_do_not() {
        let mut buffer = [9.0; 12];
        Sound::new(mono(vec![0.5, f32::NAN, -1e30], 8000), 8000, 3).unwrap().fill(&mut buffer);
        assert_eq!(buffer, [0.5, 0.5, 0.0, 0.0, 0.0, 0.0, -1.0, -1.0, 0.0, 0.5, 0.5, 0.0]);
    }

    #[test]
    fn a_tone_keeps_its_pitch_and_level_at_the_cards_rate_and_across_the_loop() {
        let phase = |index: usize, rate_hz: u32| TAU * 1000.0 * index as f64 / f64::from(rate_hz);
        for (clip_hz, card_hz) in [(44_100, 48_000), (96_000, 44_100), (8000, 192_000)] {
            let tone =
                (0..clip_hz as usize / 10).map(|index| phase(index, clip_hz).sin() as f32 / 2.0);
            let mut sound = Sound::new(mono(tone.collect(), clip_hz), card_hz, 2).unwrap();
            let mut heard = vec![0.0; 2 * card_hz as usize];
            heard.chunks_mut(2 * 333).for_each(|buffer| sound.fill(buffer));

            // The last half second, less the best-fitting sine of 1 kHz.
            let right: Vec<_> = heard[card_hz as usize + 1..].iter().step_by(2).collect();
            let [sin, cos] = [f64::sin, f64::cos].map(|wave| {
                let products = right.iter().enumerate();
                let products =
                    products.map(|(index, &&x)| f64::from(x) * wave(phase(index, card_hz)));
                2.0 * products.sum::<f64>() / right.len() as f64
            });
            assert!((sin.hypot(cos) - 0.5).abs() < 1e-3, "{clip_hz} to {card_hz} Hz");
            for (index, &&sample) in right.iter().enumerate() {
                let fitted = sin * phase(index, card_hz).sin() + cos * phase(index, card_hz).cos();
                assert!((f64::from(sample) - fitted).abs() < 1e-4, "{clip_hz} to {card_hz} Hz");
            }
        }
    }
}
