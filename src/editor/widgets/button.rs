//! Push buttons and switches.

use egui::{Align2, Color32, Context, Rect, Response, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::{HEIGHT, Icon, PADDING, RADIUS, TEXT_SIZE, paint_body, text_width, tooltip};
use crate::draw::names::lay_out_name;
use crate::draw::theme;

const ICON_GAP: f32 = 5.0;

/// An icon, a caption or both, centred.
#[derive(Clone, Copy)]
pub(super) struct Face<'a> {
    pub(super) icon: Option<Icon>,
    pub(super) caption: &'a str,
}

impl Face<'_> {
    fn content_width(self, ui: &Ui) -> f32 {
        let gap = if self.caption.is_empty() { 0.0 } else { ICON_GAP };
        self.icon.map_or(0.0, |icon| icon.width() + gap) + text_width(ui, self.caption)
    }

    pub(super) fn width(self, ui: &Ui) -> f32 {
        self.content_width(ui) + 2.0 * if self.caption.is_empty() { 7.0 } else { PADDING }
    }

    pub(super) fn paint(self, ui: &Ui, rect: Rect, color: Color32) {
        let mut at = pos2(rect.center().x - self.content_width(ui) / 2.0, rect.center().y).round();
        if let Some(icon) = self.icon {
            icon.paint(ui.painter(), at + vec2(icon.width() / 2.0, 0.0), color);
            at.x += icon.width() + ICON_GAP;
        }
        ui.painter().text(at, Align2::LEFT_CENTER, self.caption, theme::font(TEXT_SIZE), color);
    }
}

pub(crate) struct Button<'a> {
    name: &'a str,
    tip: &'a str,
    face: Face<'a>,
    width: Option<f32>,
}

impl<'a> Button<'a> {
    pub(crate) fn new(name: &'a str, tip: &'a str) -> Self {
        Self { name, tip, face: Face { icon: None, caption: name }, width: None }
    }

    /// Shown in place of the name. It may be empty.
    pub(crate) fn caption(self, caption: &'a str) -> Self {
        Self { face: Face { caption, ..self.face }, ..self }
    }

    pub(crate) fn icon(self, icon: Icon) -> Self {
        Self { face: Face { icon: Some(icon), ..self.face }, ..self }
    }

    pub(crate) fn width(self, width: f32) -> Self {
        Self { width: Some(width), ..self }
    }

    pub(crate) fn natural_width(&self, ui: &Ui) -> f32 {
        self.width.unwrap_or_else(|| self.face.width(ui))
    }

    fn allocate(&self, ui: &mut Ui) -> Response {
        let response = ui.allocate_response(vec2(self.natural_width(ui), HEIGHT), Sense::click());
        paint_body(ui.painter(), response.rect, &response);
        tooltip(response, self.name, self.tip, "")
    }

    pub(crate) fn push(self, ui: &mut Ui) -> Response {
        let response = self.allocate(ui);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), self.name));
        let is_down = response.is_pointer_button_down_on();
        self.face.paint(ui, response.rect, if is_down { theme::ACCENT } else { theme::TEXT });
        response
    }

    /// Returns true in the frame in which it is pressed.
    pub(crate) fn hold(self, ui: &mut Ui) -> bool {
        is_pressed_on(&self.push(ui))
    }

    /// For the one way out of a state.
    pub(crate) fn push_lit(self, ui: &mut Ui) -> Response {
        let response = self.allocate(ui);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), self.name));
        ui.painter().rect_filled(
            response.rect,
            RADIUS,
            theme::ACCENT.gamma_multiply(if response.hovered() { 1.0 } else { 0.88 }),
        );
        self.face.paint(ui, response.rect, theme::WELL);
        response
    }

    /// With the user's own `text` for a caption, shortened to fit the button's width.
    pub(crate) fn push_with_name(self, ui: &mut Ui, text: &str) -> Response {
        let response = self.allocate(ui);
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(text.to_owned()),
            ..WidgetInfo::labeled(Role::Button, ui.is_enabled(), self.name)
        });
        let color = if response.is_pointer_button_down_on() { theme::ACCENT } else { theme::TEXT };
        let icon_width = self.face.icon.map_or(0.0, Icon::width);
        let space = response.rect.width() - icon_width - ICON_GAP - 2.0 * PADDING;
        let galley = lay_out_name(ui.painter(), text, TEXT_SIZE, color, space);
        let left =
            response.rect.left_center() + vec2(PADDING + (space - galley.size().x) / 2.0, 0.0);
        if let Some(icon) = self.face.icon {
            icon.paint(ui.painter(), left.round() + vec2(icon_width / 2.0, 0.0), color);
        }
        let corner = left + vec2(icon_width + ICON_GAP, -galley.size().y / 2.0);
        ui.painter().galley(corner.round(), galley, color);
        response
    }

    pub(crate) fn switch(mut self, ui: &mut Ui, is_on: &mut bool, default: bool) {
        let response = self.allocate(ui);
        if response.clicked() {
            *is_on = if response.double_clicked() { default } else { !*is_on };
        }
        response.widget_info(|| {
            WidgetInfo::selected(Role::CheckBox, ui.is_enabled(), *is_on, self.name)
        });
        let color = match (self.face.icon, *is_on) {
            (Some(Icon::Dot(_)), true) => theme::TEXT,
            (Some(Icon::Dot(_)), false) => {
                self.face.icon = Some(Icon::Dot(theme::TEXT_FAINT.gamma_multiply(0.6)));
                theme::TEXT_DIM
            }
            (_, true) => {
                ui.painter().rect_filled(response.rect, RADIUS, theme::SELECTED);
                theme::ACCENT
            }
            (_, false) => theme::TEXT_DIM,
        };
        self.face.paint(ui, response.rect, color);
    }
}

/// A slow frame can hold a release and the next press. egui then gives the press to nobody.
pub(crate) fn is_pressed_anew(ctx: &Context) -> bool {
    ctx.input(|input| input.pointer.primary_released() && input.pointer.primary_down())
}

/// Whether the pointer's button has gone down on it in this frame.
pub(crate) fn is_pressed_on(response: &Response) -> bool {
    let is_on_it = response.is_pointer_button_down_on()
        || (is_pressed_anew(&response.ctx) && response.contains_pointer());
    is_on_it && response.ctx.input(|input| input.pointer.primary_pressed())
}
