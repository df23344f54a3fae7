//! The page that curves are drawn on: a title, a scale of levels and a grid.

use egui::{Color32, Painter, Pos2, Rect, Stroke, pos2, vec2};

use super::ImageOptions;
use crate::draw::names::lay_out_name;
use crate::draw::scales::{FrequencyScale, LevelScale};
use crate::draw::{Direction, FrequencyAxis, Image, theme};
use crate::settings::{FrequencyRange, LevelRange};

const PIXELS_PER_POINT: f32 = 1.5;

/// `paint` gets the plot's rectangle, and adds the other scale and the curves.
pub(super) fn draw(title: &str, range: LevelRange, paint: impl FnOnce(&Painter, Rect)) -> Image {
    let ImageOptions { width_px, height_px, .. } = ImageOptions::default();
    Image::draw([width_px, height_px], PIXELS_PER_POINT, |painter| {
        let page = painter.clip_rect();
        let rect = Rect::from_min_max(page.min + vec2(54.0, 36.0), page.max - vec2(16.0, 28.0));
        painter.rect_filled(page.expand(1.0), 0.0, theme::BACKGROUND);
        painter.rect_filled(rect, 0.0, theme::WELL);
        let title = lay_out_name(painter, title, 14.0, theme::TEXT, rect.width());
        painter.galley(pos2(rect.left(), 9.0), title, theme::TEXT);
        let levels = LevelScale { range, rect, direction: Direction::Up };
        levels.paint_grid(painter);
        levels.paint(painter);
        paint(painter, rect);
    })
}

pub(super) fn paint_frequencies(painter: &Painter, rect: Rect, range: FrequencyRange) {
    let axis = FrequencyAxis { range, rect, direction: Direction::Right };
    let scale = FrequencyScale { shows_notes: false, a4_hz: 440.0 };
    scale.paint_grid(painter, axis, false);
    scale.paint(painter, axis, None);
}

pub(super) fn paint_line(painter: &Painter, line: &[Pos2], color: Color32) {
    // One path would grow spikes at its sharp turns.
    for ends in line.windows(2) {
        painter.line_segment([ends[0], ends[1]], Stroke::new(1.4, color));
    }
}
