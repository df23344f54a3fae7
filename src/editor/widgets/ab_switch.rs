//! One button that flips between A and B, so that the hand can stay where it is.

use egui::{Align2, Role, Sense, Ui, WidgetInfo, vec2};

use super::{HEIGHT, TEXT_SIZE, paint_body, tooltip};
use crate::draw::theme;

const WIDTH: f32 = 42.0;

/// Returns true when clicked.
pub(crate) fn ab_switch(ui: &mut Ui, name: &str, is_b: bool) -> bool {
    let response = ui.allocate_response(vec2(WIDTH, HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(if is_b { "B" } else { "A" }.to_owned()),
        ..WidgetInfo::labeled(Role::Button, true, name)
    });
    paint_body(ui.painter(), response.rect, &response);
    for (text, offset, is_lit) in [("A", -9.0, !is_b), ("/", 0.0, false), ("B", 9.0, is_b)] {
        let (font, color) = match is_lit {
            true => (theme::strong_font(TEXT_SIZE), theme::TEXT),
            false => (theme::font(TEXT_SIZE), theme::TEXT_FAINT),
        };
        let at = response.rect.center() + vec2(offset, 0.0);
        ui.painter().text(at, Align2::CENTER_CENTER, text, font, color);
    }
    let tip = "Flips between two sets of settings, to compare them. B starts as a copy of A.";
    tooltip(response, name, tip, "").clicked()
}
