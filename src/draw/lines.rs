//! Lines that are sharp at any scale.

use egui::{Color32, Mesh, Painter, Pos2, Rangef, Rect};

/// A horizontal or vertical line of whole pixels.
pub(crate) fn hairline(painter: &Painter, [from, to]: [Pos2; 2], color: Color32) {
    let scale = painter.pixels_per_point();
    let thickness = scale.floor().max(1.0);
    let snap = |at: f32| {
        let start = (at * scale - thickness / 2.0).round();
        Rangef::new(start / scale, (start + thickness) / scale)
    };
    let span = Rect::from_two_pos(from, to);
    let rect = if span.width() < span.height() {
        Rect::from_x_y_ranges(snap(from.x), span.y_range())
    } else {
        Rect::from_x_y_ranges(span.x_range(), snap(from.y))
    };
    let mut mesh = Mesh::default();
    mesh.add_colored_rect(rect, color);
    painter.add(mesh);
}
