//! The curves, in a pane of their own.

use egui::epaint::Vertex;
use egui::{Color32, ColorImage, Mesh, Pos2, Stroke, TextureHandle, TextureOptions, pos2};

use super::curves::Curve;
use super::pane::Pane;
use super::{CurveKind, stereo};
use crate::settings::ColorMap;

const GRADIENT_STEPS: usize = 256;

/// Holds the gradient that fills the leading curve with the spectrogram's colours.
#[derive(Default)]
pub(super) struct Spectrum(Option<(ColorMap, TextureHandle)>);

impl Spectrum {
    pub(super) fn paint(&mut self, pane: Pane, curves: &[Curve]) {
        let Pane { scene, view, .. } = pane;
        pane.paint_background(view.level_range());
        let outlines = pane.outlines(&Vec::from_iter(curves.iter().map(|curve| &curve.trace)));
        let of = |kind: CurveKind| {
            let all = curves.iter().zip(&outlines).filter(|(curve, _)| curve.kind == Some(kind));
            Vec::from_iter(all.map(|(_, outline)| outline))
        };
        let live_recedes = view.show_average
            && (view.is_for_balance() || view.has_stereo_curve() || scene.has_several_tracks());
        let (filled, opacity) =
            if live_recedes { (CurveKind::Average, 0.3) } else { (CurveKind::Live, 0.55) };
        if let ([outline], false) = (&of(filled)[..], scene.has_several_tracks()) {
            self.fill(pane, outline, opacity);
        }
        if let [low, high] = of(CurveKind::Reference)[..] {
            let color = CurveKind::Reference.color().gamma_multiply(0.2);
            pane.fill(high.iter().zip(low).map(|(&high, low)| (high, low.y, color)));
        }
        stereo::paint_mono_loss(pane);
        for (curve, outline) in curves.iter().zip(&outlines) {
            let (width, opacity) = match curve.kind {
                Some(CurveKind::Live) if live_recedes => (1.0, 0.35),
                Some(CurveKind::PeakHold) if scene.has_several_tracks() => (1.0, 0.6),
                Some(CurveKind::Live) => (1.0, 1.0),
                Some(CurveKind::PeakHold) => (1.3, 1.0),
                Some(_) if live_recedes => (1.8, 1.0),
                _ => (1.3, 1.0),
            };
            pane.stroke(outline, Stroke::new(width, curve.color.gamma_multiply(opacity)));
        }
        stereo::paint_correlation(pane);
    }

    fn fill(&mut self, pane: Pane, outline: &[Pos2], opacity: f32) {
        let map = pane.view.color_map;
        self.0.take_if(|(known, _)| *known != map);
        let (_, gradient) = self.0.get_or_insert_with(|| {
            let colors =
                (0..GRADIENT_STEPS).map(|step| map.color(step as f32 / GRADIENT_STEPS as f32));
            let image = ColorImage::new([GRADIENT_STEPS, 1], colors.collect());
            (map, pane.painter.ctx().load_texture("gradient", image, TextureOptions::LINEAR))
        });
        let color = Color32::WHITE.gamma_multiply(opacity);
        let mut mesh = Mesh::with_texture(gradient.id());
        for at in outline {
            let vertex =
                |level| Vertex { pos: pane.point(at.x, level), uv: pos2(level, 0.5), color };
            mesh.vertices.extend([0.0, at.y].map(vertex));
        }
        pane.add_strip(mesh);
    }
}
