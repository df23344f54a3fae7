//! The controls. Each has a tooltip, and each that holds a value resets on a double-click.

mod ab_switch;
mod button;
mod choice;
mod entry;
mod fonts;
mod grip;
mod icon;
mod layout;
mod named_row;
pub(crate) mod notices;
mod slider;
pub(crate) mod style;
#[allow(unsafe_code, reason = "the framework's pointers to parameters")]
mod values;

pub(crate) use layout::{heading, is_compact, region, share};
pub(crate) use named_row::{hint, paint_name};
pub(crate) use values::{Host, Quantity};

use egui::{Align2, Color32, Painter, Pos2, Rect, Response, RichText, Ui};

pub(super) use ab_switch::ab_switch;
pub(super) use button::{Button, is_pressed_anew, is_pressed_on};
pub(super) use choice::{Choice, Item, menu, menu_row};
pub(super) use entry::Entry;
pub(super) use grip::resize_grip;
pub(super) use icon::Icon;
pub(super) use named_row::{RowAction, name_label, named_row};
pub(super) use slider::{Adjustable, Slider};

use crate::draw::theme;

pub(super) const HEIGHT: f32 = 24.0;
const RADIUS: f32 = 4.0;
const PADDING: f32 = 9.0;
const TEXT_SIZE: f32 = 12.0;

/// `how` says how to work the control.
fn tooltip(response: Response, name: &str, tip: &str, how: &str) -> Response {
    let contents = |ui: &mut Ui| {
        ui.set_max_width(270.0);
        ui.label(RichText::new(name).font(theme::strong_font(TEXT_SIZE)).color(theme::TEXT));
        ui.label(RichText::new(tip).color(theme::TEXT));
        if !how.is_empty() {
            ui.label(RichText::new(how).font(theme::font(10.5)).color(theme::TEXT_DIM));
        }
    };
    response.on_hover_ui(contents).on_disabled_hover_ui(contents)
}

fn paint_body(painter: &Painter, rect: Rect, response: &Response) {
    let is_lit = response.hovered() || response.dragged() || response.has_focus();
    painter.rect_filled(rect, RADIUS, if is_lit { theme::CONTROL_HOVERED } else { theme::CONTROL });
}

pub(super) fn paint_text(ui: &Ui, at: Pos2, anchor: Align2, text: &str, color: Color32) {
    ui.painter().text(at, anchor, text, theme::font(TEXT_SIZE), color);
}

pub(super) fn text_width(ui: &Ui, text: &str) -> f32 {
    let galley =
        ui.painter().layout_no_wrap(text.to_owned(), theme::font(TEXT_SIZE), Color32::WHITE);
    galley.size().x.ceil()
}
