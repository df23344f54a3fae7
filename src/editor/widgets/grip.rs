//! The corner that resizes the window.

use egui::{CursorIcon, Rect, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};

use super::tooltip;
use crate::draw::theme;

const SIZE: f32 = 16.0;

/// Returns the size that the hand asks for.
pub(crate) fn resize_grip(ui: &Ui, window: Rect, default_size: Vec2) -> Option<Vec2> {
    let rect = Rect::from_min_max(window.max - Vec2::splat(SIZE), window.max);
    let response = ui.interact(rect, ui.make_persistent_id("grip"), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Resize"));
    let color =
        if response.hovered() || response.dragged() { theme::ACCENT } else { theme::TEXT_FAINT };
    for reach in [4.0, 8.0] {
        let corner = rect.max - Vec2::splat(3.0);
        let line = [corner - vec2(reach, 0.0), corner - vec2(0.0, reach)];
        ui.painter().line_segment(line, Stroke::new(1.0, color));
    }
    let response =
        tooltip(response, "Resize", "Drag to resize the window.", "Double-click to reset.")
            .on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);
    if response.double_clicked() {
        return Some(default_size);
    }
    // The window's top left corner stays put, so the pointer's position is the new size.
    // The last move can come in the same frame as the release.
    let is_dragging = response.dragged() || response.drag_stopped();
    let pointer = response.interact_pointer_pos().filter(|_| is_dragging)?;
    Some(((pointer - window.min) * ui.ctx().zoom_factor() + Vec2::splat(SIZE / 2.0)).round())
}
