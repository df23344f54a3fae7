//! The waveform of a close view, with full scale marked.

use egui::{Mesh, Painter, Rect, lerp, pos2, remap};

use crate::draw::lines::hairline;
use crate::draw::theme;
use crate::editor::plot::TimeAxis;
use crate::scene::Scene;

/// At the strip's edges, so that there is room to see what passes full scale.
const MAX_SAMPLE: f32 = 1.15;

pub(super) fn paint(painter: &Painter, times: TimeAxis, scene: &Scene) {
    let (rect, painter) = (times.rect, &painter.with_clip_rect(times.rect));
    let y = |sample: f32| remap(sample, -MAX_SAMPLE..=MAX_SAMPLE, rect.bottom()..=rect.top());
    painter.rect_filled(rect, 0.0, theme::WELL);
    for sample in [-1.0, 1.0] {
        hairline(painter, [rect.left(), rect.right()].map(|x| pos2(x, y(sample))), theme::OUTLINE);
    }
    let Some(waveform) =
        scene.lead().status.waveform.as_ref().filter(|it| it.stretch.base == scene.base())
    else {
        return;
    };
    let (stretch, parts) = (waveform.stretch, waveform.extremes.len());
    let x =
        |part: usize| times.x(lerp(stretch.start_s..=stretch.end_s, part as f64 / parts as f64));
    let (pixel, mut mesh) = (painter.pixels_per_point().recip(), Mesh::default());
    for (part, &[low, high]) in waveform.extremes.iter().enumerate() {
        // It reaches its neighbour, so that a steep slope has no holes.
        let [last_low, last_high] = waveform.extremes[part.saturating_sub(1)];
        let color = if high.max(-low) > 1.0 { theme::WARNING } else { theme::TEXT_DIM };
        let (top, bottom) = (y(high.max(last_low)), y(low.min(last_high)));
        let (left, right) = (x(part), x(part + 1).max(x(part) + pixel));
        mesh.add_colored_rect(
            Rect::from_x_y_ranges(left..=right, top - pixel / 2.0..=bottom + pixel / 2.0),
            color,
        );
    }
    painter.add(mesh);
}
