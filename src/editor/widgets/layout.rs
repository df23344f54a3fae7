//! Laying controls out.

use egui::{Align2, Layout, Rect, Ui, UiBuilder, vec2};

use crate::draw::theme;

/// In a narrower window, buttons drop their captions.
const FULL_CAPTIONS_WIDTH: f32 = 920.0;

pub(crate) fn region(ui: &mut Ui, name: &str, rect: Rect, layout: Layout) -> Ui {
    ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect).layout(layout))
}

pub(crate) fn is_compact(ui: &Ui) -> bool {
    ui.ctx().viewport_rect().width() < FULL_CAPTIONS_WIDTH
}

/// The width of each of `count` controls that fill the rest of a row.
pub(crate) fn share(ui: &Ui, count: usize) -> f32 {
    let gap = ui.spacing().item_spacing.x;
    (ui.available_width() + gap) / count as f32 - gap
}

pub(crate) fn heading(ui: &mut Ui, text: &str) {
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), 22.0));
    let at = rect.left_bottom() + vec2(1.0, -1.0);
    ui.painter().text(at, Align2::LEFT_BOTTOM, text, theme::strong_font(9.5), theme::TEXT_FAINT);
}
