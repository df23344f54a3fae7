//! The spectrogram of a whole file, gathered in bounded memory.

use egui::{Color32, ColorImage};
use fearless_simd::{Level, dispatch};

use super::figure::Figure;
use super::{ImageAxis, ImageOptions};
use crate::analysis::decibels::fast_db;
use crate::analysis::spectrum::Pooling;
use crate::analysis::{Calibration, strongest};
use crate::draw::{Image, Palette, RowMap};
use crate::settings::{FrequencyRange, LevelRange};
use crate::transform::Bin;

/// Past this many bins, those that share a fraction of a pixel row are joined as they arrive.
const MAX_SEPARATE_BINS: usize = 4096;
const COLUMNS_AT_ONCE: usize = 16;

/// Takes columns one by one, however many will come, and draws them.
///
/// Columns are summed into slices of equal length. When there are too many slices, neighbours
/// merge, which always leaves at least one slice for each pixel.
pub(crate) struct Overview {
    pub(super) figure: Figure,
    hop_s: f64,
    /// From bins to the cells of a slice.
    pooling: Pooling,
    cell_centres_hz: Vec<f64>,
    cell_count: usize,
    pooled: Vec<f32>,
    /// Summed power by slice, then by cell.
    sums: Vec<f32>,
    columns_per_slice: usize,
    columns: usize,
}

impl Overview {
    pub(crate) fn new(
        options: &ImageOptions,
        bins: &[Bin],
        sample_rate_hz: f64,
        hop_samples: usize,
    ) -> Self {
        let figure = Figure::new(options, range_of(bins, options));
        let cells_in_range = figure.plot_size_px()[1] as f64 * 2.0;
        let cell_at = |hz: f64| (figure.fraction(hz) * cells_in_range).floor();
        let pooling = Pooling::new(bins, Calibration::Tone, |a, b| {
            bins.len() > MAX_SEPARATE_BINS && cell_at(a.frequency_hz) == cell_at(b.frequency_hz)
        });
        let cell_centres_hz =
            Vec::from_iter(pooling.rows().iter().map(|row| bins[row.start].frequency_hz));
        Self {
            figure,
            hop_s: hop_samples as f64 / sample_rate_hz,
            pooling,
            cell_count: cell_centres_hz.len().max(1),
            pooled: Vec::new(),
            cell_centres_hz,
            sums: Vec::new(),
            columns_per_slice: 1,
            columns: 0,
        }
    }

    /// Takes the next column: linear power for each bin.
    pub(crate) fn push(&mut self, powers: &[f32]) {
        self.open_slice_if_due();
        let column = self.pooling.pool(powers, &mut self.pooled);
        let newest = self.sums.len() - self.cell_count;
        self.sums[newest..].iter_mut().zip(column).for_each(|(sum, power)| *sum += power);
        self.columns += 1;
    }

    /// As so many silent columns, in a time that hardly grows with their number.
    pub(super) fn skip(&mut self, columns: usize) {
        let end = self.columns + columns;
        while self.columns < end {
            self.open_slice_if_due();
            self.columns = end.min((self.columns + 1).next_multiple_of(self.columns_per_slice));
        }
    }

    /// The most that it takes for so many columns. A growing `Vec` may hold twice its length.
    pub(super) fn bytes(&self, columns: usize) -> usize {
        2 * columns.min(self.max_slices()) * self.cell_count * size_of::<f32>()
    }

    fn max_slices(&self) -> usize {
        2 * (self.figure.plot_size_px()[0] + 1024)
    }

    fn open_slice_if_due(&mut self) {
        if self.columns.is_multiple_of(self.columns_per_slice) {
            if self.sums.len() == self.cell_count * self.max_slices() {
                self.merge_slices();
            }
            self.sums.resize(self.sums.len() + self.cell_count, 0.0);
        }
    }

    fn merge_slices(&mut self) {
        let (cell_count, half) = (self.cell_count, self.sums.len() / 2);
        for start in (0..half).step_by(cell_count) {
            let (even, odd) = self.sums[2 * start..].split_at_mut(cell_count);
            even.iter_mut().zip(odd).for_each(|(even, odd)| *even += *odd);
            self.sums.copy_within(2 * start..2 * start + cell_count, start);
        }
        self.sums.truncate(half);
        self.columns_per_slice *= 2;
    }

    /// The mean power of each cell between two positions, counted in columns.
    fn mean(&self, from: f64, to: f64, means: &mut [f32]) {
        means.fill(0.0);
        let slices = self.sums.chunks(self.cell_count).enumerate();
        for (index, sums) in slices.skip(from as usize / self.columns_per_slice) {
            let start = (index * self.columns_per_slice) as f64;
            let end = (start + self.columns_per_slice as f64).min(self.columns as f64);
            if start >= to {
                break;
            }
            let weight = ((end.min(to) - start.max(from)) / (end - start) / (to - from)) as f32;
            means.iter_mut().zip(sums).for_each(|(mean, sum)| *mean += weight * sum);
        }
    }

    /// The whole file's mean level halfway up a linear axis.
    pub(super) fn treble_db(&self) -> Option<f32> {
        if self.figure.options.axis != ImageAxis::Linear {
            return None;
        }
        let mut means = vec![0.0; self.cell_count];
        self.mean(0.0, self.columns as f64, &mut means);
        let middle = self.cell_centres_hz.partition_point(|&hz| self.figure.fraction(hz) < 0.5);
        means.get(middle).copied().map(fast_db)
    }

    pub(super) fn duration_s(&self) -> f64 {
        self.columns.max(1) as f64 * self.hop_s
    }

    /// The time of the sound that a column of pixels shows.
    pub(super) fn time_s(&self, x: usize) -> f64 {
        let progress = (x as f64 + 0.5) / self.figure.plot_size_px()[0] as f64;
        self.figure.options.start_s + progress * self.duration_s() - self.hop_s / 2.0
    }

    /// The mean power of each cell in a column of pixels.
    fn pixel_means(&self, x: usize) -> Vec<f32> {
        let columns_per_pixel = self.columns.max(1) as f64 / self.figure.plot_size_px()[0] as f64;
        // A pixel narrower than a column blends its neighbours in, so short files show no steps.
        let reach = columns_per_pixel.max(1.0) / 2.0;
        let centre = (x as f64 + 0.5) * columns_per_pixel;
        let end = (centre + reach).min(self.columns.max(1) as f64);
        let mut means = vec![0.0; self.cell_count];
        self.mean((centre - reach).max(0.0), end, &mut means);
        means
    }

    pub(super) fn loudest_db(&self) -> f32 {
        let each = (0..self.figure.plot_size_px()[0]).map(|x| strongest(&self.pixel_means(x)));
        fast_db(each.fold(0.0, f32::max))
    }

    /// The highest cell stands at the top too. A dark strip there would pass for a cut-off.
    pub(super) fn row_map(&self) -> RowMap {
        let centres_hz = self.cell_centres_hz.iter().copied().chain(self.figure.options.top_hz);
        let height = self.figure.plot_size_px()[1];
        RowMap::from_fractions(centres_hz.map(|hz| self.figure.fraction(hz)), height)
    }

    /// What [`Self::row_map`] takes for a column of pixels: 0 at the floor and 1 at the ceiling.
    pub(super) fn shades(&self, x: usize, levels: LevelRange) -> Vec<f32> {
        let mut values = self.pixel_means(x);
        dispatch!(Level::new(), _simd => {
            values.iter_mut().for_each(|value| *value = levels.fraction(fast_db(*value)).max(0.0));
        });
        values.extend(values.last().copied());
        values
    }

    pub(crate) fn finish(self) -> Image {
        let [width, height] = self.figure.plot_size_px();
        let levels = self.figure.levels(self.loudest_db(), self.treble_db());
        let (rows, palette) = (self.row_map(), Palette::new(self.figure.options.color_map));
        let mut plot = ColorImage::filled([width, height], Color32::BLACK);
        // Some columns at a time, so that each line of the cache is written whole.
        let mut columns = vec![Color32::BLACK; COLUMNS_AT_ONCE * height];
        for left in (0..width).step_by(COLUMNS_AT_ONCE) {
            for (column, x) in columns.chunks_exact_mut(height).zip(left..width) {
                let shades = self.shades(x, levels);
                let pixels = column.iter_mut().rev().zip(rows.rows(&shades, 0.0));
                pixels.for_each(|(pixel, shade)| *pixel = palette.color(shade));
            }
            for (y, row) in plot.pixels.chunks_exact_mut(width).enumerate() {
                let pixels = row[left..].iter_mut().zip(columns.chunks_exact(height));
                pixels.for_each(|(pixel, column)| *pixel = column[y]);
            }
        }
        self.figure.draw(plot, levels, self.duration_s())
    }
}

/// Half a step past the outermost bins. A bin at 0 Hz has no place on a logarithmic axis.
fn range_of(bins: &[Bin], options: &ImageOptions) -> FrequencyRange {
    let centres: Vec<f64> =
        bins.iter().map(|bin| bin.frequency_hz).filter(|&hz| hz > 0.0).collect();
    let (low_hz, high_hz) = match centres[..] {
        [] => (20.0, 20_000.0),
        [only] => (only, only),
        [first, .., last] => {
            let half_step = |low: f64, high: f64| (high / low).sqrt().clamp(1.001, 1.2);
            let (second, previous) = (centres[1], centres[centres.len() - 2]);
            (first / half_step(first, second), last * half_step(previous, last))
        }
    };
    let widening = if high_hz / low_hz < 1.01 { 1.03 } else { 1.0 };
    let high_hz = options.top_hz.filter(|&hz| hz > low_hz).unwrap_or(high_hz * widening);
    // A linear axis that would start a hair above 0 Hz starts there.
    let is_from_zero = options.axis == ImageAxis::Linear && low_hz < 0.01 * high_hz;
    FrequencyRange { low_hz: if is_from_zero { 0.0 } else { low_hz / widening }, high_hz }
}

#[cfg(test)]
mod tests;
