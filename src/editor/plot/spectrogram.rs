//! The scrolling spectrogram: a ring of time slices in one texture.
//!
//! A slice is one row of the texture, so it is written and uploaded in one piece. Scrolling only
//! moves texture coordinates, and only slices that are new or have changed are coloured.

use std::ops::Range;

use egui::epaint::Vertex;
use egui::{
    Color32, ColorImage, Context, Mesh, Painter, Rect, TextureHandle, TextureOptions, pos2,
};

use super::geometry::TimeAxis;
use super::slots::Slots;
use crate::draw::{Brush, Look, PanPalette};
use crate::live::Viewport;
use crate::recording::TimeBase;
use crate::scene::{Scene, Shown};
use crate::settings::LevelRange;

const OPTIONS: TextureOptions = TextureOptions::LINEAR_REPEAT;
/// Slices beyond the two ends of the screen, which filtering can touch.
const SPARE_SLICES: usize = 4;

#[derive(Default)]
pub(crate) struct Spectrogram(Option<Ring>);

impl Spectrogram {
    /// Marks the slices that overlap `span_s` for colouring.
    pub(crate) fn invalidate(&mut self, span_s: &Range<f64>) {
        let Some(Ring { look, slots, .. }) = &mut self.0 else { return };
        let first = (span_s.start / look.slice_s + 1e-6).floor() as i64;
        let last = (span_s.end / look.slice_s).floor() as i64;
        // The live edge cannot wait for its turn.
        match span_s.start.is_finite() && span_s.end.is_infinite() {
            true => slots.clear(first..=last),
            false => slots.outdate(first..=last),
        }
    }

    /// `None` unless hue tells pan.
    pub(super) fn pan_palette(&self) -> Option<&PanPalette> {
        self.0.as_ref()?.brush.pan_palette.as_ref()
    }

    pub(super) fn paint(&mut self, painter: &Painter, rect: Rect, times: TimeAxis, shown: Shown) {
        let Shown { scene, view } = shown;
        let max = painter.ctx().input(|input| input.max_texture_side);
        // Columns wider than a pixel get a slice each, and the GPU blends between them.
        let live_hop_s = scene.layout().map_or(0.0, |layout| layout.hop_s());
        let length_s = times.length_s;
        let slice_s = scene
            .viewport
            .map_or(live_hop_s, Viewport::column_s)
            .max(times.pixel_s)
            .max(length_s / (max - SPARE_SLICES - 1) as f64);
        let look = Look {
            slice_s,
            slots: (length_s / slice_s).ceil() as usize + SPARE_SLICES,
            rows: ((rect.height() * painter.pixels_per_point()).round() as usize).clamp(1, max),
            frequencies: view.frequency_range(),
            levels: view.level_range(),
            color_map: view.color_map,
            color_by: view.color_by,
            calibration: (view.calibration, view.tilt_db_per_octave),
        };
        // A stretched slice is centred on its column's time, so the newest one meets the edge.
        let shift = if slice_s > times.pixel_s { 0.5 } else { 0.0 };
        let (left, right) = (times.start_s / slice_s - shift, times.end_s / slice_s - shift);
        let first = left.floor() as i64 - 1;
        let visible = first..(right + shift - 1e-6).ceil() as i64;

        let ctx = painter.ctx();
        let source = scene.viewport.map(|viewport| viewport.stretch.base);
        let mut ring = match self.0.take() {
            Some(ring)
                if ring.source == source && Look { levels: look.levels, ..ring.look } == look =>
            {
                ring.updated(ctx, look.levels, visible, shown)
            }
            Some(_) => Ring::new(ctx, look, visible, frames_per_screen(shown.scene), shown),
            // An exported image has only this frame.
            None => Ring::new(ctx, look, visible, 1, shown),
        };
        ring.source = source;
        let turn_start = (first - first.rem_euclid(look.slots as i64)) as f64;
        let [left, right] = [left, right].map(|at| ((at - turn_start) / look.slots as f64) as f32);
        // An empty one stands still, so that the window need not be drawn again.
        let [left, right] = if ring.is_lit.contains(&true) { [left, right] } else { [0.0, 1.0] };
        let mut mesh = Mesh::with_texture(ring.texture.id());
        let corners = [rect.left_bottom(), rect.left_top(), rect.right_bottom(), rect.right_top()];
        let uvs = [pos2(0.0, left), pos2(1.0, left), pos2(0.0, right), pos2(1.0, right)];
        let vertex = |(pos, uv)| Vertex { pos, uv, color: Color32::WHITE };
        mesh.vertices.extend(corners.into_iter().zip(uvs).map(vertex));
        mesh.indices.extend([0, 1, 2, 1, 2, 3]);
        painter.add(mesh);
        self.0 = Some(ring);
    }
}

/// A frame colours a screen of one track. More tracks take more frames, not longer ones.
fn frames_per_screen(scene: &Scene) -> usize {
    scene.layers().count().max(1)
}

struct Ring {
    /// That of the viewport, if it shows one.
    source: Option<TimeBase>,
    look: Look,
    texture: TextureHandle,
    slots: Slots,
    /// The slice that each slot was last coloured for.
    painted: Vec<Option<i64>>,
    /// Whether each slot has more than the floor's colour.
    is_lit: Vec<bool>,
    brush: Brush,
}

impl Ring {
    /// Colours one slice in `stride`, which stands in for its neighbours until their turn.
    fn new(ctx: &Context, look: Look, visible: Range<i64>, stride: usize, shown: Shown) -> Self {
        let (mut brush, mut slots) = (Brush::new(look), Slots::new(look.slots));
        let mut image = ColorImage::filled([look.rows, look.slots], brush.palette.color(0.0));
        let (mut pixels, mut painted) = (vec![Color32::BLACK; look.rows], vec![None; look.slots]);
        for run in slots.take_due(visible, 0).0.rchunks(stride) {
            brush.paint(run[run.len() / 2], shown, &mut pixels);
            for &slice in run {
                image.pixels[slots.of(slice) * look.rows..][..look.rows].copy_from_slice(&pixels);
                painted[slots.of(slice)] = Some(slice);
            }
        }
        if stride > 1 {
            slots.outdate(i64::MIN..=i64::MAX);
            ctx.request_repaint();
        }
        let is_lit = image.pixels.chunks_exact(look.rows).map(|it| brush.is_lit(it)).collect();
        Self {
            source: None,
            look,
            texture: ctx.load_texture("spectrogram", image, OPTIONS),
            slots,
            painted,
            is_lit,
            brush,
        }
    }

    fn updated(
        mut self,
        ctx: &Context,
        levels: LevelRange,
        visible: Range<i64>,
        shown: Shown,
    ) -> Self {
        let Self { look, texture, slots, painted, is_lit, brush, .. } = &mut self;
        if levels != look.levels {
            look.levels = levels;
            brush.set_levels(levels);
            slots.outdate(i64::MIN..=i64::MAX);
        }
        let max_outdated = look.slots.div_ceil(frames_per_screen(shown.scene));
        let (mut due, has_more) = slots.take_due(visible, max_outdated);
        if has_more {
            ctx.request_repaint();
        }
        // The last track's new columns make these due again.
        due.retain(|&slice| {
            let was_painted = painted[slots.of(slice)].replace(slice) == Some(slice);
            !(was_painted && shown.scene.has_mixed_analyses(&look.span_s(slice)))
        });
        for run in due.chunk_by(|&a, &b| slots.of(a) + 1 == slots.of(b)) {
            let mut patch = ColorImage::filled([look.rows, run.len()], Color32::BLACK);
            let mut is_news = false;
            for (&slice, pixels) in run.iter().zip(patch.pixels.chunks_exact_mut(look.rows)) {
                brush.paint(slice, shown, pixels);
                let is_lit = &mut is_lit[slots.of(slice)];
                is_news |= std::mem::replace(is_lit, brush.is_lit(pixels)) || *is_lit;
            }
            if is_news {
                texture.set_partial([0, slots.of(run[0])], patch, OPTIONS);
            }
        }
        self
    }
}
