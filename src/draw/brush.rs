//! From the columns of one slice of time to its pixels.

use std::ops::Range;
use std::sync::Arc;

use egui::Color32;
use fearless_simd::{Level, dispatch};

use super::{GainPalette, Owner, Palette, PanPalette, RowMap, TrackPalette, grey, theme};
use crate::analysis::decibels::fast_db;
use crate::analysis::{Calibration, StereoPosition};
use crate::live::{ColumnLayout, Pair};
use crate::scene::{ColumnCache, Shown};
use crate::settings::{ColorBy, ColorMap, FrequencyRange, LevelRange, ViewSettings};

/// All that a slice's pixels depend on, besides its columns.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Look {
    pub(crate) slice_s: f64,
    pub(crate) slots: usize,
    pub(crate) rows: usize,
    pub(crate) frequencies: FrequencyRange,
    pub(crate) levels: LevelRange,
    pub(crate) color_map: ColorMap,
    pub(crate) color_by: ColorBy,
    pub(crate) calibration: (Calibration, f64),
}

impl Look {
    pub(crate) fn span_s(&self, slice: i64) -> Range<f64> {
        slice as f64 * self.slice_s..(slice + 1) as f64 * self.slice_s
    }
}

/// While the max window changes, tracks are a layout or two apart.
const KEPT_TABLES: usize = 4;

pub(crate) struct Brush {
    pub(crate) palette: Palette,
    pub(crate) pan_palette: Option<PanPalette>,
    /// With the colours that it was made for.
    track_palette: Option<(Vec<Color32>, TrackPalette)>,
    shader: Shader,
    positions: Vec<StereoPosition>,
    owners: Vec<Owner>,
    /// From the masking model's centres, with the rate that they depend on.
    model_rows: Option<(f64, RowMap)>,
    gain_palette: Option<GainPalette>,
}

/// Turns columns into shades, and keeps the tables of the last layouts that it met.
struct Shader {
    look: Look,
    /// With what calibration and tilt add to each bin.
    tables: Vec<(Arc<ColumnLayout>, Vec<f32>, RowMap)>,
    values: Vec<f32>,
}

impl Shader {
    /// A shade for each bin, from 0 at the floor to 1 at the ceiling, and the way to the rows.
    fn shades(
        &mut self,
        columns: &ColumnCache,
        span_s: Range<f64>,
        trim_db: f32,
        view: &ViewSettings,
    ) -> Option<(&[f32], &RowMap)> {
        let Look { frequencies, levels, rows, .. } = self.look;
        let layout = columns.mean(span_s, &mut self.values)?;
        let known = self.tables.iter().position(|(known, ..)| Arc::ptr_eq(known, layout));
        let index = known.unwrap_or_else(|| {
            let row_map =
                RowMap::new(layout.bins.iter().map(|bin| bin.frequency_hz), frequencies, rows);
            self.tables.truncate(KEPT_TABLES - 1);
            self.tables.insert(0, (layout.clone(), layout.gains_db(view).collect(), row_map));
            0
        });
        let (_, gains_db, row_map) = &self.tables[index];
        dispatch!(Level::new(), _simd => {
            for (value, gain_db) in self.values.iter_mut().zip(gains_db) {
                *value = levels.fraction(fast_db(*value) + *gain_db + trim_db).max(0.0);
            }
        });
        Some((&self.values, row_map))
    }
}

impl Brush {
    pub(crate) fn new(look: Look) -> Self {
        Self {
            palette: Palette::new(look.color_map),
            pan_palette: (look.color_by == ColorBy::Pan).then(PanPalette::new),
            track_palette: None,
            shader: Shader { look, tables: Vec::new(), values: Vec::new() },
            positions: Vec::new(),
            owners: Vec::new(),
            model_rows: None,
            gain_palette: None,
        }
    }

    pub(crate) fn set_levels(&mut self, levels: LevelRange) {
        self.shader.look.levels = levels;
    }

    pub(crate) fn paint(&mut self, slice: i64, shown: Shown, pixels: &mut [Color32]) {
        let Shown { scene, view } = shown;
        let span_s = self.shader.look.span_s(slice);
        if let Some(pair) = scene.pair.pair {
            return self.paint_pair(slice, pair, shown, pixels);
        }
        if view.color_by == ColorBy::Tracks && scene.has_several_tracks() {
            return self.paint_tracks(slice, shown, pixels);
        }
        let Some((shades, row_map)) =
            self.shader.shades(&scene.lead().columns, span_s.clone(), 0.0, view)
        else {
            return pixels.fill(self.palette.color(0.0));
        };
        let shaded = pixels.iter_mut().zip(row_map.rows(shades, 0.0));
        if self.pan_palette.is_some() {
            scene.lead().columns.positions(span_s, &mut self.positions);
        }
        let Some(pan_palette) = self.pan_palette.as_ref().filter(|_| !self.positions.is_empty())
        else {
            return shaded.for_each(|(pixel, shade)| *pixel = self.palette.color(shade));
        };
        for (((pixel, shade), bin), diagonal) in
            shaded.zip(row_map.loudest_bins(shades)).zip(slice..)
        {
            *pixel = pan_palette.color(shade, self.positions[bin], diagonal);
        }
    }

    /// Whether a slice has more than the floor's colour.
    pub(crate) fn is_lit(&self, pixels: &[Color32]) -> bool {
        let floor = self.palette.color(0.0);
        pixels.iter().any(|&pixel| pixel != floor)
    }

    /// Lightness comes from the tracks' own columns, and hue from the pair's.
    fn paint_pair(
        &mut self,
        slice: i64,
        pair: Pair,
        Shown { scene, view }: Shown,
        pixels: &mut [Color32],
    ) {
        let (look, span_s) = (self.shader.look, self.shader.look.span_s(slice));
        let mut shades = vec![0.0_f32; pixels.len()];
        for track in [Some(pair.a), pair.b].into_iter().flatten().filter_map(|id| scene.track(id)) {
            if let Some((own, row_map)) =
                self.shader.shades(&track.columns, span_s.clone(), track.shown.trim_db, view)
            {
                shades
                    .iter_mut()
                    .zip(row_map.rows(own, 0.0))
                    .for_each(|(shade, own)| *shade = shade.max(own));
            }
        }
        let mut gains_db = vec![0.0; pixels.len()];
        if let Some(compared) = scene.pair.slice(scene.base(), &span_s) {
            let row_map = model_rows(&mut self.model_rows, compared.layout, look);
            gains_db = row_map.rows(&compared.gains_db, 0.0).collect();
            // Before has no columns of its own, and what has gone since must still show.
            if pair.b.is_none() {
                let levels_db = compared
                    .powers
                    .iter()
                    .zip(compared.layout.gains_db(view))
                    .map(|(&it, gain_db)| fast_db(it) + gain_db);
                let before = Vec::from_iter(levels_db.map(|db| look.levels.fraction(db)));
                for ((shade, before), gain_db) in
                    shades.iter_mut().zip(row_map.rows(&before, 0.0)).zip(&gains_db)
                {
                    let share = (-gain_db / GainPalette::FULL_DB - 1.0).clamp(0.0, 1.0);
                    *shade += share * (before - *shade).max(0.0);
                }
            }
        }
        let palette = self.gain_palette.get_or_insert_with(GainPalette::new);
        for ((pixel, shade), gain_db) in pixels.iter_mut().zip(shades).zip(gains_db) {
            *pixel = palette.color(shade, gain_db);
        }
    }

    fn paint_tracks(&mut self, slice: i64, shown: Shown, pixels: &mut [Color32]) {
        let Shown { scene, view } = shown;
        let span_s = self.shader.look.span_s(slice);
        self.owners.clear();
        self.owners.resize(pixels.len(), Owner::default());
        let drawn = scene.tracks.iter().enumerate().filter(|(_, track)| track.shown.is_drawn);
        for (index, layer) in drawn {
            let shades =
                self.shader.shades(&layer.columns, span_s.clone(), layer.shown.trim_db, view);
            // Most tracks rest most of the time.
            let sounding = shades.filter(|(shades, _)| shades.iter().any(|shade| *shade > 0.0));
            let Some((shades, row_map)) = sounding else { continue };
            for (owner, shade) in self.owners.iter_mut().zip(row_map.rows(shades, 0.0)) {
                owner.add(index, shade);
            }
        }

        let colors = scene.tracks.iter().map(|track| theme::rgb(track.shown.color));
        self.track_palette.take_if(|(known, _)| !known.iter().copied().eq(colors.clone()));
        let (_, palette) = self.track_palette.get_or_insert_with(|| {
            let colors: Vec<_> = colors.collect();
            (colors.clone(), TrackPalette::new(&colors))
        });
        let is_mixed = scene.has_mixed_analyses(&span_s);
        for (pixel, owner) in pixels.iter_mut().zip(&self.owners) {
            *pixel = if is_mixed { grey(owner.shade()) } else { palette.color(*owner) };
        }
    }
}

/// From the masking model's centres to the rows.
fn model_rows<'a>(
    kept: &'a mut Option<(f64, RowMap)>,
    layout: &ColumnLayout,
    look: Look,
) -> &'a RowMap {
    kept.take_if(|(rate_hz, _)| *rate_hz != layout.sample_rate_hz);
    let (_, rows) = kept.get_or_insert_with(|| {
        let centres_hz = layout.bins.iter().map(|bin| bin.frequency_hz);
        (layout.sample_rate_hz, RowMap::new(centres_hz, look.frequencies, look.rows))
    });
    rows
}
