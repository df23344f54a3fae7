//! Small labels that stay legible over the spectrogram.

use std::sync::Arc;

use egui::{Align2, Color32, Galley, Painter, Pos2, Rect, Vec2, vec2};

use crate::draw::theme;

const PADDING: Vec2 = vec2(5.0, 2.0);

pub(super) struct Tag {
    galley: Arc<Galley>,
    pub(super) rect: Rect,
}

impl Tag {
    /// Placed at `at`, and moved as little as needed to lie in the painter's clip rectangle.
    pub(super) fn new(painter: &Painter, at: Pos2, anchor: Align2, galley: Arc<Galley>) -> Self {
        let (size, bounds) = (galley.size() + 2.0 * PADDING, painter.clip_rect().shrink(2.0));
        let min = anchor.anchor_size(at, size).min.min(bounds.max - size).max(bounds.min);
        Self { galley, rect: Rect::from_min_size(min, size) }
    }

    pub(super) fn plain(
        painter: &Painter,
        at: Pos2,
        anchor: Align2,
        text: String,
        color: Color32,
    ) -> Self {
        Self::new(painter, at, anchor, painter.layout_no_wrap(text, theme::font(10.5), color))
    }

    pub(super) fn text(&self) -> &str {
        self.galley.text()
    }

    pub(super) fn paint(self, painter: &Painter) {
        painter.rect_filled(self.rect, 3.0, theme::WELL.gamma_multiply(0.84));
        painter.galley(self.rect.min + PADDING, self.galley, theme::TEXT);
    }
}
