//! From the columns of one slice of time to its pixels.

use std::sync::Arc;

use egui::Color32;

use crate::analysis::Place;
use crate::editor::scene::History;
use crate::editor::trace::gains_db;
use crate::live::Layout;
use crate::view::{
    ColorBy, ColorMap, FrequencyRange, LevelRange, Levels, Palette, PanPalette, RowMap,
    ViewSettings, fast_db,
};

/// All that a slice's pixels depend on, besides its columns.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Look {
    pub(super) slice_s: f64,
    pub(super) slots: usize,
    pub(super) rows: usize,
    pub(super) frequencies: FrequencyRange,
    pub(super) levels: LevelRange,
    pub(super) color_map: ColorMap,
    pub(super) color_by: ColorBy,
    pub(super) calibration: (Levels, f64),
}

/// Colours slices, and keeps the tables of the last layout that it met.
pub(super) struct Brush {
    look: Look,
    pub(super) palette: Palette,
    pub(super) pan_palette: Option<PanPalette>,
    tables: Option<(Arc<Layout>, Vec<f32>, RowMap)>,
    values: Vec<f32>,
    places: Vec<Place>,
}

impl Brush {
    pub(super) fn new(look: Look) -> Self {
        Self {
            look,
            palette: Palette::new(look.color_map),
            pan_palette: (look.color_by == ColorBy::Pan).then(PanPalette::new),
            tables: None,
            values: Vec::new(),
            places: Vec::new(),
        }
    }

    pub(super) fn paint(
        &mut self,
        slice: i64,
        history: &History,
        view: &ViewSettings,
        pixels: &mut [Color32],
    ) {
        let Look { slice_s, frequencies, levels, rows, .. } = self.look;
        let span_s = slice as f64 * slice_s..(slice + 1) as f64 * slice_s;
        let Some(layout) = history.mean(span_s.clone(), &mut self.values) else {
            return pixels.fill(self.palette.color(0.0));
        };
        self.tables.take_if(|(known, ..)| !Arc::ptr_eq(known, layout));
        let (_, gains_db, row_map) = self.tables.get_or_insert_with(|| {
            let centres_hz = layout.bins.iter().map(|bin| bin.frequency_hz);
            let row_map = RowMap::new(centres_hz, frequencies, rows);
            (layout.clone(), gains_db(layout, view).collect(), row_map)
        });
        for (value, gain_db) in self.values.iter_mut().zip(gains_db) {
            *value = levels.fraction(fast_db(*value) + *gain_db).max(0.0);
        }
        let shaded = pixels.iter_mut().zip(row_map.rows(&self.values, 0.0));
        let Some(pan_palette) = self.pan_palette.as_ref().filter(|_| layout.has_places) else {
            return shaded.for_each(|(pixel, shade)| *pixel = self.palette.color(shade));
        };
        history.places(span_s, &mut self.places);
        for (((pixel, shade), bin), diagonal) in
            shaded.zip(row_map.loudest_bins(&self.values)).zip(slice..)
        {
            *pixel = pan_palette.color(shade, self.places[bin], diagonal);
        }
    }
}
