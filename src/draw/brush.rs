//! From the columns of one slice of time to its pixels.

use std::ops::Range;
use std::sync::Arc;

use egui::Color32;

use super::{Owner, Palette, PanPalette, RowMap, TrackPalette, theme};
use crate::analysis::decibels::fast_db;
use crate::analysis::{Calibration, StereoPosition};
use crate::live::ColumnLayout;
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
    fn span_s(&self, slice: i64) -> Range<f64> {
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
    mark_rows: Option<(f64, RowMap)>,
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
        for (value, gain_db) in self.values.iter_mut().zip(gains_db) {
            *value = levels.fraction(fast_db(*value) + *gain_db + trim_db).max(0.0);
        }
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
            mark_rows: None,
        }
    }

    pub(crate) fn set_levels(&mut self, levels: LevelRange) {
        self.shader.look.levels = levels;
    }

    pub(crate) fn paint(&mut self, slice: i64, shown: Shown, pixels: &mut [Color32]) {
        let Shown { scene, view } = shown;
        let span_s = self.shader.look.span_s(slice);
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
        let owned = pixels.iter_mut().zip(&self.owners);
        let Some((layout, marks)) =
            scene.masking.marks_at(scene.base(), span_s.start.midpoint(span_s.end))
        else {
            return owned.for_each(|(pixel, owner)| *pixel = palette.color(*owner, false, 0));
        };
        let Look { frequencies, rows, .. } = self.shader.look;
        self.mark_rows.take_if(|(rate_hz, _)| *rate_hz != layout.sample_rate_hz);
        let (_, mark_rows) = self.mark_rows.get_or_insert_with(|| {
            let centres_hz = layout.bins.iter().map(|bin| bin.frequency_hz);
            (layout.sample_rate_hz, RowMap::new(centres_hz, frequencies, rows))
        });
        let marks =
            Vec::from_iter(marks.iter().map(|&is_masked| if is_masked { 1.0 } else { -1.0 }));
        for (((pixel, owner), mark), diagonal) in
            owned.zip(mark_rows.rows(&marks, -1.0)).zip(slice..)
        {
            *pixel = palette.color(*owner, mark > 0.0, diagonal);
        }
    }
}
