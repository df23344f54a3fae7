//! The curves, in a pane of their own.

use egui::epaint::Vertex;
use egui::{Color32, ColorImage, Mesh, Painter, Pos2, Stroke, TextureHandle, TextureOptions, pos2};

use super::{CurveKind, Trace};
use crate::draw::scales::{FrequencyScale, LevelScale};
use crate::draw::{FrequencyAxis, theme};
use crate::scene::Scene;
use crate::settings::{ColorMap, ViewSettings};

const FILL_OPACITY: f32 = 0.72;
const GRADIENT_STEPS: usize = 256;

/// Holds the gradient that fills the live curve with the spectrogram's colours.
#[derive(Default)]
pub(super) struct Spectrum(Option<(ColorMap, TextureHandle)>);

impl Spectrum {
    /// `moment` stands in for the live curve.
    pub(super) fn paint(
        &mut self,
        painter: &Painter,
        axis: FrequencyAxis,
        scene: &Scene,
        view: &ViewSettings,
        mut moment: Option<Trace>,
    ) {
        let painter = painter.with_clip_rect(axis.rect);
        painter.rect_filled(axis.rect, 0.0, theme::WELL);
        FrequencyScale::of(view).paint_grid(&painter, axis, false);
        let direction = axis.direction.other();
        LevelScale { range: view.level_range(), rect: axis.rect, direction }.paint_grid(&painter);

        let is_of_tracks = |kind: &CurveKind| {
            scene.has_several_tracks() && CurveKind::OF_EACH_TRACK.contains(kind)
        };
        for kind in
            CurveKind::LEVELS.into_iter().filter(|kind| kind.is_shown(view) && !is_of_tracks(kind))
        {
            let moment = moment.take_if(|_| kind == CurveKind::Live);
            let Some(trace) = moment.or_else(|| kind.trace(scene.lead().curves.as_ref(), view))
            else {
                continue;
            };
            let outline = outline(&trace, axis, view, painter.pixels_per_point());
            if kind == CurveKind::Live {
                self.fill(&painter, axis, &outline, view.color_map);
            }
            let width =
                if matches!(kind, CurveKind::Live | CurveKind::PeakHold) { 1.0 } else { 1.3 };
            stroke_above_floor(&painter, axis, &outline, Stroke::new(width, kind.color()));
        }
    }

    fn fill(&mut self, painter: &Painter, axis: FrequencyAxis, outline: &[Pos2], map: ColorMap) {
        self.0.take_if(|(known, _)| *known != map);
        let (_, gradient) = self.0.get_or_insert_with(|| {
            let colors =
                (0..GRADIENT_STEPS).map(|step| map.color(step as f32 / GRADIENT_STEPS as f32));
            let image = ColorImage::new([GRADIENT_STEPS, 1], colors.collect());
            (map, painter.ctx().load_texture("gradient", image, TextureOptions::LINEAR))
        });
        let color = Color32::WHITE.gamma_multiply(FILL_OPACITY);
        let mut mesh = Mesh::with_texture(gradient.id());
        for at in outline {
            mesh.vertices.extend([0.0, at.y].map(|level| Vertex {
                pos: axis.direction.point(axis.rect, at.x, level),
                uv: pos2(level, 0.5),
                color,
            }));
        }
        mesh.indices.extend((2..mesh.vertices.len() as u32).flat_map(|at| [at - 2, at - 1, at]));
        painter.add(mesh);
    }
}

/// Stretches that lie on the floor are left out.
pub(super) fn stroke_above_floor(
    painter: &Painter,
    axis: FrequencyAxis,
    outline: &[Pos2],
    stroke: Stroke,
) {
    let segments: Vec<_> = outline.windows(2).collect();
    for stretch in segments.split(|pair| pair[0].y <= 0.0 && pair[1].y <= 0.0) {
        let Some(last) = stretch.last() else { continue };
        let points = stretch.iter().map(|pair| pair[0]).chain([last[1]]);
        let points = points.map(|at| axis.direction.point(axis.rect, at.x, at.y));
        painter.line(points.collect(), stroke);
    }
}

/// Each of `spans` is a place along the frequency axis, with the two levels to fill between.
pub(super) fn fill(
    painter: &Painter,
    axis: FrequencyAxis,
    spans: impl Iterator<Item = (f32, [f32; 2])>,
    color: Color32,
) {
    let mut mesh = Mesh::default();
    for (along, levels) in spans {
        for level in levels {
            mesh.colored_vertex(axis.direction.point(axis.rect, along, level), color);
        }
    }
    mesh.indices.extend((2..mesh.vertices.len() as u32).flat_map(|at| [at - 2, at - 1, at]));
    painter.add(mesh);
}

/// A point for each pixel: x along the frequency axis and y along the level axis, from 0 to 1.
pub(super) fn outline(
    trace: &Trace,
    axis: FrequencyAxis,
    view: &ViewSettings,
    scale: f32,
) -> Vec<Pos2> {
    let rows = (axis.length() * scale).round();
    let levels_db = trace.rows_db(axis.range, rows as usize, view.floor_db);
    let point =
        |(row, db)| pos2((row as f32 + 0.5) / rows, view.level_range().fraction(db).min(1.02));
    levels_db.into_iter().enumerate().filter(|(_, db)| !db.is_nan()).map(point).collect()
}
