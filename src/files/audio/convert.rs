//! Raises the rate and the channels: of a part of a file to the whole's, or of a stem to the mix's.

use anyhow::Result;
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler, WindowFunction};

use super::Spec;

/// The filter is about this long, which keeps the band flat nearly to half the lower rate.
const CHUNK_FRAMES: usize = 2048;
/// The resampler's buffers can be as long as a second.
const MAX_SAMPLES_A_SECOND: usize = 1 << 24;
/// From 4 kHz to 768 kHz.
const MAX_RATIO: usize = 192;

pub(super) struct Converter {
    from: Spec,
    to: Spec,
    resampler: Option<Fft<f32>>,
    waiting: Vec<f32>,
    frames_in: u64,
    /// Counts the resampler's delay too.
    frames_out: u64,
}

impl Converter {
    /// `None` for rates that are too high, or too far apart.
    pub(super) fn new(from: Spec, to: Spec) -> Option<Self> {
        let (from_hz, to_hz) = (from.sample_rate_hz as usize, to.sample_rate_hz as usize);
        let mut resampler = None;
        if from_hz != to_hz {
            if to_hz * from.channels > MAX_SAMPLES_A_SECOND || to_hz / from_hz > MAX_RATIO {
                return None;
            }
            let window = WindowFunction::BlackmanHarris2;
            let make = |frames| {
                Fft::new_custom(from_hz, to_hz, frames, 1, from.channels, window, FixedSync::Both)
                    .ok()
            };
            // The delay is half a chunk, so with twice one that fits it is a whole number of
            // frames.
            resampler = Some(make(2 * make(CHUNK_FRAMES / 2)?.fft_size_in())?);
        }
        Some(Self { from, to, resampler, waiting: Vec::new(), frames_in: 0, frames_out: 0 })
    }

    /// Replaces `block` with as much as is ready. With the last block, that is all the rest.
    pub(super) fn convert(&mut self, block: &mut Vec<f32>, is_last: bool) -> Result<()> {
        self.resample(block, is_last)?;
        let (from, to) = (self.from.channels, self.to.channels);
        if from != to {
            // Mono sounds in every channel, so `mid` keeps its level. Other added channels are
            // silent.
            let widen = |frame: &[f32]| {
                let added = if from == 1 { frame[0] } else { 0.0 };
                frame.iter().copied().chain(std::iter::repeat(added)).take(to).collect::<Vec<_>>()
            };
            *block = block.chunks(from).flat_map(widen).collect();
        }
        Ok(())
    }

    fn resample(&mut self, block: &mut Vec<f32>, is_last: bool) -> Result<()> {
        let Some(resampler) = &mut self.resampler else { return Ok(()) };
        let channels = self.from.channels;
        self.frames_in += (block.len() / channels) as u64;
        self.waiting.append(block);
        let delay = resampler.output_delay() as u64;
        let end = delay + (self.frames_in as f64 * resampler.resample_ratio()).round() as u64;
        loop {
            let frames = resampler.input_frames_next();
            if is_last && self.frames_out < end {
                self.waiting.resize(self.waiting.len().max(frames * channels), 0.0);
            } else if self.waiting.len() < frames * channels {
                return Ok(());
            }
            let input = InterleavedSlice::new(&self.waiting, channels, frames)?;
            let output = resampler.process(&input, None)?.take_data();
            self.waiting.drain(..frames * channels);
            let index = |frame: u64| {
                (frame.saturating_sub(self.frames_out) as usize * channels).min(output.len())
            };
            block.extend(&output[index(delay)..index(end)]);
            self.frames_out += (output.len() / channels) as u64;
        }
    }
}
