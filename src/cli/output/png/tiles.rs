//! A tiling of time and frequency, on the spectrogram's axes.

use egui::{Color32, ColorImage};

use super::ImageOptions;
use super::figure::Figure;
use crate::analysis::decibels::fast_db;
use crate::draw::{Image, Palette, theme};
use crate::settings::FrequencyRange;

/// Tiles at least this many pixels across get an edge.
const MIN_OUTLINED_PX: f64 = 5.0;

/// One band, cut into tiles of equal length that start at time 0.
pub(crate) struct TileRow {
    pub(crate) low_hz: f64,
    pub(crate) high_hz: f64,
    pub(crate) tile_s: f64,
    /// Linear power for each tile; 1 is 0 dB.
    pub(crate) powers: Vec<f32>,
}

impl TileRow {
    /// The mean power in each pixel. `None` stands for the edge of a wide tile.
    fn pixels(&self, pixel_s: f64, width: usize) -> Vec<Option<f32>> {
        let tile_at = |x: usize| (x as f64 * pixel_s / self.tile_s) as usize;
        let is_outlined = self.tile_s >= MIN_OUTLINED_PX * pixel_s;
        let pixel = |x: usize| {
            let (first, next) = (tile_at(x), tile_at(x + 1));
            let end = next.max(first.saturating_add(1)).min(self.powers.len());
            let tiles = self.powers.get(first..end).unwrap_or_default();
            let mean = tiles.iter().sum::<f32>() / tiles.len().max(1) as f32;
            (!is_outlined || first == next).then_some(mean)
        };
        (0..width).map(pixel).collect()
    }
}

/// Draws the first `duration_s` of `rows`. A band that starts at 0 Hz is cut off an octave down.
pub(crate) fn draw_tiles(options: &ImageOptions, duration_s: f64, rows: &[TileRow]) -> Image {
    let shown_low_hz =
        |row: &TileRow| if row.low_hz > 0.0 { row.low_hz } else { row.high_hz / 2.0 };
    let low_hz = rows.iter().map(shown_low_hz).reduce(f64::min).unwrap_or(20.0).max(0.01);
    let high_hz = rows.iter().map(|row| row.high_hz).fold(low_hz * 1.01, f64::max);
    let figure = Figure::new(options, FrequencyRange { low_hz, high_hz });
    let [width, height] = figure.plot_size_px();
    let duration_s = duration_s.max(1e-6);

    let pixels: Vec<_> =
        rows.iter().map(|row| row.pixels(duration_s / width as f64, width)).collect();
    let loudest = pixels.iter().flatten().flatten().fold(0.0, |a: f32, &b| a.max(b));
    let levels = figure.levels(fast_db(loudest), None);

    // Where bands share a pixel row, the louder shows. `None` ranks below every power.
    let mut powers = vec![None; width * height];
    let edge = |hz: f64| (figure.fraction(hz) * height as f64).round() as usize;
    for (row, pixels) in rows.iter().zip(&pixels) {
        let bottom = edge(row.low_hz).min(height - 1);
        let top = edge(row.high_hz).clamp(bottom + 1, height);
        let outline = usize::from((top - bottom) as f64 >= MIN_OUTLINED_PX);
        for y in bottom..top - outline {
            let line = &mut powers[(height - 1 - y) * width..][..width];
            for (shown, power) in line.iter_mut().zip(pixels).filter(|(old, new)| **new > **old) {
                *shown = *power;
            }
        }
    }
    let palette = Palette::new(options.color_map);
    let color = |power: Option<f32>| -> Color32 {
        power.map_or(theme::PANEL, |power| palette.color(levels.fraction(fast_db(power))))
    };
    let plot = ColorImage::new([width, height], powers.into_iter().map(color).collect());
    figure.draw(plot, levels, duration_s)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loud_tile_is_drawn_at_its_time_and_band() {
        let options = ImageOptions { width_px: 400, height_px: 260, ..ImageOptions::default() };
        let row = |low_hz, powers| TileRow { low_hz, high_hz: low_hz * 2.0, tile_s: 1.0, powers };
        let rows = [row(100.0, vec![0.0, 0.0]), row(200.0, vec![0.0, 1.0])];
        let image = draw_tiles(&options, 2.0, &rows);

        let plot =
            Figure::new(&options, FrequencyRange { low_hz: 100.0, high_hz: 400.0 }).plot_px();
        for (x, y, shade) in [(0.75, 0.25, 1.0), (0.25, 0.25, 0.0), (0.75, 0.75, 0.0)] {
            let at = plot.lerp_inside([x, y]);
            assert_eq!(image.0[(at.x as usize, at.y as usize)], options.color_map.color(shade));
        }
    }
}
