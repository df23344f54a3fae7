//! The changes, fitted to one file, and what they make of each of its blocks.

use std::ops::Range;

use anyhow::{Result, bail, ensure};

use super::blocks::Blocks;
use super::mix::Mix;
use crate::analysis::Note;
use crate::cli::output::TileRow;
use crate::cli::output::messages::warn;
use crate::files::audio::AudioReader;
use crate::synthesis::{NoteBand, NoteBasis};

/// E0, as in `analyze`.
const LOWEST_NOTE: Note = Note::from_midi(16);
/// A band's width, as a share of its note's frequency.
const SEMITONE: f64 = 0.0578;
/// Where more tiles than this share a pixel, neighbours are joined as they arrive.
const MAX_TILES_PER_PIXEL: u64 = 16;

pub(super) struct Edit<'a> {
    mix: &'a Mix,
    span_s: Range<f64>,
    sample_rate_hz: f64,
    pub(super) blocks: Blocks,
    /// Of one block.
    basis: NoteBasis,
}

impl<'a> Edit<'a> {
    pub(super) fn new(
        mix: &'a Mix,
        span_s: Range<f64>,
        a4_hz: f64,
        reader: &AudioReader,
    ) -> Result<Self> {
        let sample_rate_hz = f64::from(reader.sample_rate_hz());
        let nyquist_hz = sample_rate_hz / 2.0;
        let is_too_high = |note: &Note| note.frequency_hz(a4_hz) >= nyquist_hz;
        if let Some(note) = mix.highest_start().filter(is_too_high) {
            bail!("{note} is not below half the sample rate ({nyquist_hz} Hz)");
        }

        // With a neighbour below it, the lowest named note is treated like any other.
        let neighbour = mix.named_notes().min().map(|note| Note::from_midi(note.midi() - 1));
        let tile_s = neighbour.map_or(0.0, |note| 0.5 / (SEMITONE * note.frequency_hz(a4_hz)));
        let blocks = Blocks::new(reader, tile_s)?;
        let lowest = neighbour.map_or(LOWEST_NOTE, |note| note.min(LOWEST_NOTE));
        let notes = lowest..=Note::nearest(nyquist_hz, a4_hz).0.max(lowest);
        let (grid, length) = (blocks.grid(), blocks.length);
        let basis = NoteBasis::with_edges_every(grid, length, sample_rate_hz, notes, a4_hz)?;

        let edit = Self { mix, span_s, sample_rate_hz, blocks, basis };
        let (from_s, duration_s) = (edit.span_s.start, edit.duration_s());
        ensure!(
            from_s == 0.0 || from_s < duration_s,
            "--from ({from_s} s) is past the end of the audio ({duration_s:.3} s)"
        );
        edit.warn_of_a_missed_note();
        Ok(edit)
    }

    pub(super) fn duration_s(&self) -> f64 {
        self.blocks.file_samples as f64 / self.sample_rate_hz
    }

    /// From the block's start.
    fn span_in(&self, block: u64) -> Range<f64> {
        let start_s = self.blocks.start(block, self.blocks.length) as f64 / self.sample_rate_hz;
        self.span_s.start - start_s..self.span_s.end - start_s
    }

    /// Low notes have long tiles, and a short span may hold the middle of none.
    fn warn_of_a_missed_note(&self) {
        let span_s = self.span_in(self.blocks.at((self.span_s.start * self.sample_rate_hz) as u64));
        let is_missed = |band: &&NoteBand| band.tiles_in(&span_s).is_empty();
        let missed = self.basis.bands().iter().filter(is_missed).filter_map(|band| band.note);
        if let Some(note) = missed.filter(|&note| self.mix.named_notes().any(|n| n == note)).min() {
            warn(format_args!("no tile of {note} lies in so short a time, so it stays as it is"));
        }
    }

    fn padded(&self, channel: &[f32]) -> Vec<f64> {
        let mut values = vec![0.0; self.blocks.length];
        values.iter_mut().zip(channel).for_each(|(value, &sample)| *value = sample.into());
        values
    }

    /// What one channel of a block gives to the result.
    pub(super) fn apply(&self, block: u64, channel: &[f32]) -> Vec<f32> {
        let (span_s, kept) = (self.span_in(block), self.blocks.kept(block, self.blocks.length));
        let kept = kept.start..kept.end.min(channel.len());
        if self.basis.bands().iter().all(|band| band.tiles_in(&span_s).is_empty()) {
            return channel[kept].to_vec();
        }
        let mut values = self.padded(channel);
        self.basis.amplify(&mut values, span_s, |band| self.mix.factor(band.note));
        values[kept].iter().map(|&value| value as f32).collect()
    }

    /// The bands that have tiles, each with how many of them an image joins, and how many it has.
    fn drawn_bands(&self, width_px: usize) -> impl Iterator<Item = (&NoteBand, u64, u64)> {
        self.basis.bands().iter().filter(|band| !band.coefficients.is_empty()).map(move |band| {
            let per_block = band.coefficients.len();
            let tiles = self.blocks.start(self.blocks.count - 1, per_block) + per_block as u64;
            (band, tiles.div_ceil(MAX_TILES_PER_PIXEL * width_px as u64), tiles)
        })
    }

    /// Empty rows for [`Self::add_tiles`].
    pub(super) fn tile_rows(&self, width_px: usize) -> Vec<TileRow> {
        let row = |(band, joined, tiles): (&NoteBand, u64, u64)| TileRow {
            low_hz: band.low_hz,
            high_hz: band.high_hz,
            tile_s: band.tile_s * joined as f64,
            powers: vec![0.0; tiles.div_ceil(joined) as usize],
        };
        self.drawn_bands(width_px).map(row).collect()
    }

    /// Adds each tile's mean power over the channels. A full-scale sine averages 1 in its band.
    pub(super) fn add_tiles(
        &self,
        block: u64,
        channels: &[&[f32]],
        width_px: usize,
        rows: &mut [TileRow],
    ) {
        let span_s = self.span_in(block);
        for channel in channels {
            let mut values = self.padded(channel);
            self.basis.forward(&mut values);
            for ((band, joined, _), row) in self.drawn_bands(width_px).zip(&mut *rows) {
                let (values, factor) =
                    (&mut values[band.coefficients.clone()], self.mix.factor(band.note));
                values[band.tiles_in(&span_s)].iter_mut().for_each(|value| *value *= factor);
                let shares = (self.blocks.length * channels.len()) as f64 * joined as f64;
                let scale = 2.0 * values.len() as f64 / shares;
                let first = self.blocks.start(block, values.len());
                for tile in self.blocks.kept(block, values.len()) {
                    let power = values[tile] * values[tile] * scale;
                    row.powers[((first + tile as u64) / joined) as usize] += power as f32;
                }
            }
        }
    }
}
