//! The player's own drawings.

use egui::{Color32, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};

use crate::draw::theme;

pub(super) const ICON_BUTTON_WIDTH: f32 = 30.0;

pub(super) fn play_or_pause(painter: &Painter, centre: Pos2, is_playing: bool) {
    if !is_playing {
        return fill(painter, centre, &[(-4.0, -6.0), (6.0, 0.0), (-4.0, 6.0)], theme::ACCENT);
    }
    for x in [-2.5, 2.5] {
        let rect = Rect::from_center_size(centre + vec2(x, 0.0), vec2(3.0, 12.0));
        painter.rect_filled(rect, 1.0, theme::TEXT);
    }
}

/// Crossed out while nothing sounds.
pub(super) fn speaker(painter: &Painter, centre: Pos2, is_sounding: bool) {
    let color = if is_sounding { theme::TEXT } else { theme::TEXT_DIM };
    fill(painter, centre, &[(-7.0, -2.0), (-4.0, -2.0), (-4.0, 2.0), (-7.0, 2.0)], color);
    fill(painter, centre, &[(-4.5, -2.0), (0.0, -5.5), (0.0, 5.5), (-4.5, 2.0)], color);
    for (radius, y) in [(3.5, 2.5), (6.5, -2.5)] {
        let arc = (-4..=4_i8).map(|step| centre + radius * Vec2::angled(0.2 * f32::from(step)));
        let stroke = vec![centre + vec2(2.5, y), centre + vec2(7.5, -y)];
        painter.line(if is_sounding { arc.collect() } else { stroke }, Stroke::new(1.3, color));
    }
}

fn fill(painter: &Painter, centre: Pos2, corners: &[(f32, f32)], color: Color32) {
    let corners = corners.iter().map(|&(x, y)| centre + vec2(x, y)).collect();
    painter.add(Shape::convex_polygon(corners, color, Stroke::NONE));
}
