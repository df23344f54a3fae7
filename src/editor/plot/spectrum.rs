//! The curves, in a pane of their own.

use egui::epaint::Vertex;
use egui::{Color32, ColorImage, Mesh, Pos2, Stroke, TextureHandle, TextureOptions, pos2};

use super::pane::Pane;
use super::trace::{reference_bounds, reference_smoothing};
use super::{CurveKind, Trace};
use crate::settings::{ColorMap, Target};

const FILL_OPACITY: f32 = 0.72;
const GRADIENT_STEPS: usize = 256;

/// Holds the gradient that fills the live curve with the spectrogram's colours.
#[derive(Default)]
pub(super) struct Spectrum(Option<(ColorMap, TextureHandle)>);

impl Spectrum {
    /// `moment` stands in for the live curve.
    pub(super) fn paint(&mut self, pane: Pane, mut moment: Option<Trace>) {
        let Pane { scene, view, .. } = pane;
        pane.paint_background(view.level_range());
        let is_of_tracks = |kind: &CurveKind| {
            scene.has_several_tracks() && CurveKind::OF_EACH_TRACK.contains(kind)
        };
        for kind in
            CurveKind::LEVELS.into_iter().filter(|kind| kind.is_shown(view) && !is_of_tracks(kind))
        {
            if kind == CurveKind::Reference && view.target == Target::Range {
                paint_range(pane);
                continue;
            }
            let moment = moment.take_if(|_| kind == CurveKind::Live);
            let Some(trace) = moment.or_else(|| kind.in_scene(scene, view)) else {
                continue;
            };
            let outline = pane.outline(&trace);
            if kind == CurveKind::Live {
                self.fill(pane, &outline);
            }
            let width =
                if matches!(kind, CurveKind::Live | CurveKind::PeakHold) { 1.0 } else { 1.3 };
            pane.stroke(&outline, Stroke::new(width, kind.color()));
        }
    }

    fn fill(&mut self, pane: Pane, outline: &[Pos2]) {
        let map = pane.view.color_map;
        self.0.take_if(|(known, _)| *known != map);
        let (_, gradient) = self.0.get_or_insert_with(|| {
            let colors =
                (0..GRADIENT_STEPS).map(|step| map.color(step as f32 / GRADIENT_STEPS as f32));
            let image = ColorImage::new([GRADIENT_STEPS, 1], colors.collect());
            (map, pane.painter.ctx().load_texture("gradient", image, TextureOptions::LINEAR))
        });
        let color = Color32::WHITE.gamma_multiply(FILL_OPACITY);
        let mut mesh = Mesh::with_texture(gradient.id());
        for at in outline {
            let vertex =
                |level| Vertex { pos: pane.point(at.x, level), uv: pos2(level, 0.5), color };
            mesh.vertices.extend([0.0, at.y].map(vertex));
        }
        pane.add_strip(mesh);
    }
}

fn paint_range(pane @ Pane { scene, view, .. }: Pane) {
    let bounds = scene
        .track_a(view)
        .curves
        .as_ref()
        .and_then(|it| reference_bounds(it, view, reference_smoothing(view)));
    let Some((_, bounds)) = bounds else { return };
    let ([low, high], color) =
        (bounds.map(|trace| pane.outline(&trace)), CurveKind::Reference.color());
    pane.fill(high.iter().zip(&low).map(|(&high, low)| (high, low.y, color.gamma_multiply(0.22))));
    [low, high]
        .iter()
        .for_each(|edge| pane.stroke(edge, Stroke::new(1.0, color.gamma_multiply(0.7))));
}
