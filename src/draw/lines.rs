//! Lines that are sharp at any scale, and curves with no more points than they need.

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

/// How far a curve may pass from a point that it leaves out.
#[cfg(feature = "plugin")]
const TOLERANCE_PX: f32 = 0.25;

/// The points that a curve needs. Their x rises, and `scale_px` turns their units into pixels.
#[cfg(feature = "plugin")]
pub(crate) fn corners(curve: &[Pos2], scale_px: egui::Vec2) -> Vec<Pos2> {
    // `max` takes three times as long, for the sake of NaN.
    let higher = |a: f32, b: f32| if a > b { a } else { b };
    let mut corners = Vec::with_capacity(curve.len());
    // The slopes from the last corner that pass near all points since.
    let (mut from, mut slopes) = (curve[0], Rangef::EVERYTHING);
    corners.push(from);
    for &[last, point] in curve.array_windows() {
        let mut step = (point - from) * scale_px;
        if step.y < slopes.min * step.x || step.y > slopes.max * step.x {
            (from, slopes, step) = (last, Rangef::EVERYTHING, (point - last) * scale_px);
            corners.push(from);
        }
        // A steep line passes near a point from further above or below.
        let (margin_px, per_x) = (TOLERANCE_PX * higher(step.y.abs(), step.x), step.x.recip());
        let (slope, margin) = (step.y * per_x, margin_px * per_x * per_x);
        slopes =
            Rangef::new(higher(slopes.min, slope - margin), -higher(-slopes.max, -slope - margin));
    }
    corners.extend(curve.last());
    corners
}

#[cfg(all(test, feature = "plugin"))]
mod tests {
    use egui::{pos2, vec2};

    use super::*;

    #[test]
    fn a_thinned_curve_passes_near_every_point_and_keeps_a_spike() {
        let mut curve =
            Vec::from_iter((0..500).map(|x| x as f32).map(|x| pos2(x, (x / 20.0).sin())));
        curve[300].y = 3.0;
        let scale = vec2(1.0, 60.0);
        let kept = corners(&curve, scale);
        assert!(kept.len() < 150 && kept.contains(&curve[300]), "{}", kept.len());
        assert_eq!([kept[0], kept[kept.len() - 1]], [curve[0], curve[499]]);
        for &[from, to] in kept.array_windows() {
            for &point in &curve[from.x as usize..to.x as usize] {
                let distance_px =
                    ((to - from) * scale).normalized().rot90().dot((point - from) * scale);
                assert!(distance_px.abs() < 0.3, "{distance_px} at {point}");
            }
        }
    }
}
