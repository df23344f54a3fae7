//! Rows of a menu that show the user's own text.

use egui::{Color32, Label, Rect, RichText, Role, Sense, Ui, WidgetInfo, vec2};

use super::{HEIGHT, Icon, PADDING, TEXT_SIZE, paint_body, tooltip};
use crate::draw::names::lay_out_name;
use crate::draw::theme;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RowAction {
    Choose,
    Replace,
    Delete,
}

/// From the right.
const BUTTONS: [(RowAction, Icon, &str, &str); 2] = [
    (RowAction::Delete, Icon::Delete, "Delete", "Removes it, after asking you."),
    (RowAction::Replace, Icon::Save, "Replace", "Saves the present settings in its place."),
];

/// Its two buttons show under the pointer only.
pub(crate) fn named_row(ui: &mut Ui, name: &str, tip: &str, is_chosen: bool) -> Option<RowAction> {
    let response = ui.allocate_response(vec2(ui.available_width(), HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::MenuItem, true, is_chosen, name));
    let mut space = response.rect;
    if !ui.is_rect_visible(space) {
        return None;
    }
    let is_lit = ui.rect_contains_pointer(space) || response.has_focus();
    if is_lit {
        paint_body(ui.painter(), space, &response);
    }
    let mut action = None;
    // Clear of the scroll bar.
    let mut free = space.with_max_x(space.right() - PADDING);
    for (button_action, icon, verb, tip) in BUTTONS {
        let rect;
        (free, rect) = free.split_left_right_at_x(free.right() - HEIGHT);
        let button = ui.interact(rect, response.id.with(verb), Sense::click());
        button.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("{verb} {name}")));
        if is_lit || button.has_focus() {
            let is_aimed_at = button.hovered() || button.has_focus();
            let color = if is_aimed_at { theme::ACCENT } else { theme::TEXT_DIM };
            icon.paint(ui.painter(), rect.center(), color);
            space.max.x = free.right() + PADDING;
        }
        if tooltip(button, verb, tip, "").clicked() {
            action = Some(button_action);
        }
    }
    paint_name(ui, space, name, if is_chosen { theme::ACCENT } else { theme::TEXT });
    let response = response.on_hover_ui(|ui| {
        ui.set_max_width(270.0);
        ui.label(lay_out_name(ui.painter(), name, TEXT_SIZE, theme::TEXT, 520.0));
        ui.label(tip);
    });
    action.or(response.clicked().then_some(RowAction::Choose))
}

pub(crate) fn name_label(ui: &mut Ui, text: &str, color: Color32) {
    let response = ui.allocate_response(vec2(ui.available_width(), HEIGHT), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, text));
    paint_name(ui, response.rect, text, color);
}

pub(crate) fn hint(ui: &mut Ui, text: &str, color: Color32) {
    ui.add(
        Label::new(RichText::new(text).font(theme::name_font(11.0)).color(color)).selectable(false),
    );
}

pub(crate) fn paint_name(ui: &Ui, rect: Rect, name: &str, color: Color32) {
    let galley = lay_out_name(ui.painter(), name, TEXT_SIZE, color, rect.width() - 2.0 * PADDING);
    let corner = rect.left_center() + vec2(PADDING, -galley.size().y / 2.0);
    ui.painter().galley(corner.round(), galley, color);
}
