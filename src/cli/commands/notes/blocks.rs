//! A file of any length as overlapping blocks of one length.
//!
//! Blocks lie a whole number of tiles apart in every band, so all have the same tiles, and two
//! agree wherever both are far from their ends. Each gives its middle, and no crossfade is needed.

use std::ops::Range;

use anyhow::{Result, ensure};

use crate::files::audio::AudioReader;
use crate::synthesis::fast_fft_length;

/// Neighbours overlap by one of this many parts.
const PARTS: usize = 8;
/// With this many tiles in a block, those at a seam have died away before they reach its end.
const MIN_TILES: f64 = 512.0;
/// Keeps even the lowest band of the image within a few cents of its place.
const MIN_BLOCK_S: f64 = 40.0;
/// The transform takes about 32 bytes a sample.
const MAX_BLOCK_SAMPLES: usize = 1 << 24;
/// Over all channels.
const MAX_HELD_SAMPLES: usize = 1 << 28;

#[derive(Clone, Copy)]
pub(super) struct Blocks {
    pub(super) length: usize,
    pub(super) count: u64,
    pub(super) file_samples: u64,
}

impl Blocks {
    /// `tile_s` is the longest tile that matters. A short file is one block, padded with silence to
    /// a length that transforms quickly.
    pub(super) fn new(reader: &AudioReader, tile_s: f64) -> Result<Self> {
        let file_samples = reader.find_end(0..u64::MAX)?;
        let max = MAX_BLOCK_SAMPLES.min(1 << (MAX_HELD_SAMPLES / reader.channels()).ilog2());
        let wanted = MIN_BLOCK_S.max(MIN_TILES * tile_s) * f64::from(reader.sample_rate_hz());
        let length = (wanted as usize).min(max).next_power_of_two();
        if file_samples <= length as u64 {
            let length = fast_fft_length(file_samples as usize);
            return Ok(Self { length, count: 1, file_samples });
        }
        let count = 1 + (file_samples - length as u64).div_ceil(step(length));
        Ok(Self { length, count, file_samples })
    }

    /// What every band's first coefficient must be a multiple of.
    pub(super) fn grid(self) -> usize {
        if self.count > 1 { PARTS } else { 1 }
    }

    /// Where a block starts in the file, counted in units of which it holds `units`: its samples,
    /// or the tiles of one band.
    pub(super) fn start(self, block: u64, units: usize) -> u64 {
        block * step(units)
    }

    /// Which of a block's units it gives to the result.
    pub(super) fn kept(self, block: u64, units: usize) -> Range<usize> {
        let margin = units / PARTS / 2;
        let end = if block + 1 == self.count { units } else { margin + step(units) as usize };
        if block == 0 { 0..end } else { margin..end }
    }

    /// The last block that starts at or before `sample`.
    pub(super) fn at(self, sample: u64) -> u64 {
        (sample / step(self.length).max(1)).min(self.count - 1)
    }

    /// Calls `visit` with each block's index and channels, which stop where the file does.
    pub(super) fn read(
        self,
        reader: &mut AudioReader,
        mut visit: impl FnMut(u64, &[&[f32]]) -> Result<()>,
    ) -> Result<()> {
        let channels = reader.channels();
        let mut planes = vec![Vec::<f32>::new(); channels];
        for block in 0..self.count {
            let left = self.file_samples - self.start(block, self.length);
            let length = left.min(self.length as u64) as usize;
            // Asking for more than is left reads to the end, where damage shows.
            while (planes[0].len() < length || block + 1 == self.count && planes[0].len() == length)
                && let Some(frames) = reader.read()?
            {
                for (channel, plane) in planes.iter_mut().enumerate() {
                    plane.extend(frames.chunks_exact(channels).map(|frame| frame[channel]));
                }
            }
            let is_as_measured = (length as u64..=left).contains(&(planes[0].len() as u64));
            ensure!(is_as_measured, "{} changed while it was being read", reader.name());
            visit(block, &Vec::from_iter(planes.iter().map(|plane| &plane[..length])))?;
            let passed = length.min(step(self.length) as usize);
            planes.iter_mut().for_each(|plane| drop(plane.drain(..passed)));
        }
        Ok(())
    }
}

/// From one block to the next.
fn step(units: usize) -> u64 {
    (units / PARTS * (PARTS - 1)) as u64
}
