//! How far playing has got, between the time and the length.

use egui::{Align2, CursorIcon, Rect, Role, Sense, Ui, WidgetInfo, lerp, remap_clamp, vec2};

use crate::draw::theme;
use crate::editor::widgets::{HEIGHT, text_width};

const KNOB_RADIUS: f32 = 5.0;
const GAP: f32 = 10.0;

/// Takes the rest of the row. Returns where the user has let go of it.
pub(super) fn show(ui: &mut Ui, position_s: f64, duration_s: f64) -> Option<f64> {
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), HEIGHT));
    let length = clock(duration_s, duration_s);
    // Digits differ in width, and the track must not move with them.
    let time_width = text_width(ui, &length.replace(char::is_numeric, "0"));
    let track = rect.shrink2(vec2(time_width + GAP, 0.0));
    let id = ui.make_persistent_id("position");
    let response = ui.interact(track.expand2(vec2(GAP, 0.0)), id, Sense::CLICK | Sense::DRAG);
    let time_at = |x: f32| duration_s * f64::from(remap_clamp(x, track.x_range(), 0.0..=1.0));
    let held_s = response.interact_pointer_pos().map(|pointer| time_at(pointer.x));
    let shown_s = held_s.unwrap_or(position_s);
    let time = clock(shown_s, duration_s);
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(format!("{time} of {length}")),
        ..WidgetInfo::labeled(Role::Slider, true, "Position")
    });

    let (painter, font) = (ui.painter(), theme::font(12.0));
    painter.text(rect.left_center(), Align2::LEFT_CENTER, time, font.clone(), theme::TEXT_DIM);
    painter.text(rect.right_center(), Align2::RIGHT_CENTER, length, font, theme::TEXT_DIM);
    let line = Rect::from_center_size(track.center(), vec2(track.width(), 4.0));
    let share = if duration_s > 0.0 { (shown_s / duration_s).min(1.0) as f32 } else { 0.0 };
    let played = line.with_max_x(lerp(line.x_range(), share));
    let color =
        if response.hovered() || held_s.is_some() { theme::ACCENT } else { theme::TEXT_DIM };
    painter.rect_filled(line, 2.0, theme::CONTROL_HOVERED);
    painter.rect_filled(played, 2.0, color);
    painter.circle_filled(played.right_center(), KNOB_RADIUS, color);

    let is_let_go = response.clicked() || response.drag_stopped();
    let response = response.on_hover_cursor(CursorIcon::PointingHand);
    if let Some(pointer) = response.hover_pos() {
        let time = clock(time_at(pointer.x), duration_s);
        response.on_hover_text_at_pointer(format!("Go to {time}"));
    }
    held_s.filter(|_| is_let_go)
}

/// With as many places as a sound of this length needs.
fn clock(time_s: f64, duration_s: f64) -> String {
    let whole_s = time_s as u64;
    match duration_s {
        ..10.0 => format!("{time_s:.2}"),
        ..3600.0 => format!("{}:{:02}", whole_s / 60, whole_s % 60),
        _ => format!("{}:{:02}:{:02}", whole_s / 3600, whole_s / 60 % 60, whole_s % 60),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_have_the_places_that_the_length_needs() {
        assert_eq!(clock(0.25, 0.4), "0.25");
        assert_eq!(clock(119.9, 200.0), "1:59");
        assert_eq!([clock(61.0, 3725.0), clock(3725.0, 3725.0)], ["0:01:01", "1:02:05"]);
    }
}
