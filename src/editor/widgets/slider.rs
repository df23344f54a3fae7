//! A bar that shows a name and a value: drag it, click to type, double-click to reset.

use egui::{
    Align2, Color32, CursorIcon, PointerButton, Rect, Response, Role, Sense, Ui, WidgetInfo, lerp,
    vec2,
};

use super::entry::Entry;
use super::{HEIGHT, PADDING, RADIUS, paint_body, paint_text, text_width, tooltip};
use crate::draw::theme;

const FINE_SPEED: f32 = 0.125;
/// Narrow sliders still take this many points of dragging from end to end.
const MIN_TRAVEL: f32 = 200.0;

/// A value as a slider sees it. Positions run from 0 to 1.
pub(crate) trait Adjustable {
    fn position(&self) -> f32;
    fn default_position(&self) -> f32;
    /// With the unit.
    fn text(&self) -> String;
    fn parse(&self, text: &str) -> Option<f32>;
    fn set(&mut self, position: f32);
    /// These two enclose every change, so a host records one gesture.
    fn begin(&self) {}
    fn end(&self) {}
}

pub(crate) struct Slider<'a> {
    name: &'a str,
    tip: &'a str,
    color: Color32,
    /// The position from which the bar is filled.
    origin: f32,
    has_caption: bool,
    /// It follows the value.
    remark: &'a str,
}

impl<'a> Slider<'a> {
    pub(crate) fn new(name: &'a str, tip: &'a str) -> Self {
        Self { name, tip, color: theme::ACCENT, origin: 0.0, has_caption: true, remark: "" }
    }

    pub(crate) fn color(self, color: Color32) -> Self {
        Self { color, ..self }
    }

    /// Shows the value alone.
    pub(crate) fn without_caption(self) -> Self {
        Self { has_caption: false, ..self }
    }

    pub(crate) fn remark(self, remark: &'a str) -> Self {
        Self { remark, ..self }
    }

    /// Fills from the middle.
    pub(crate) fn bipolar(self) -> Self {
        Self { origin: 0.5, ..self }
    }

    pub(crate) fn show(self, ui: &mut Ui, width: f32, mut value: impl Adjustable) {
        let (_, rect) = ui.allocate_space(vec2(width, HEIGHT));
        let response =
            ui.interact(rect, ui.make_persistent_id(self.name), Sense::CLICK | Sense::DRAG);
        let entry = Entry(response.id);
        let mut chosen = entry.show(ui, rect, self.name, |text| value.parse(text));

        // The first click of the two has opened the entry, which takes the second.
        let is_double_click =
            ui.input(|input| input.pointer.button_double_clicked(PointerButton::Primary));
        if is_double_click && ui.is_enabled() && ui.rect_contains_pointer(rect) {
            entry.close(ui);
            chosen = Some(value.default_position());
        } else if response.clicked() || response.secondary_clicked() {
            entry.open(ui, value.text());
        }
        if let Some(position) = chosen {
            value.begin();
            value.set(position);
            value.end();
        }
        drag(ui, &response, &mut value);

        let text = value.text();
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(text.clone()),
            ..WidgetInfo::labeled(Role::Slider, ui.is_enabled(), self.name)
        });
        if !entry.is_open(ui) {
            self.paint(ui, &response, value.position(), &text);
            let how = "Drag (Shift: finely), click to type, double-click to reset.";
            tooltip(response, self.name, self.tip, how)
                .on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
        }
    }

    fn paint(&self, ui: &Ui, response: &Response, position: f32, text: &str) {
        let (painter, rect) = (ui.painter(), response.rect);
        paint_body(painter, rect, response);
        let [from, to] = [self.origin, position].map(|at| lerp(rect.x_range(), at.clamp(0.0, 1.0)));
        let filled = Rect::from_x_y_ranges(from.min(to) - 0.5..=from.max(to) + 0.5, rect.y_range());
        painter.with_clip_rect(filled).rect_filled(rect, RADIUS, self.color.gamma_multiply(0.1));
        let underline = filled.with_min_y(rect.bottom() - 2.0);
        painter.with_clip_rect(underline).rect_filled(rect, RADIUS, self.color);

        let mut inner = rect.shrink2(vec2(PADDING, 0.0));
        if !self.remark.is_empty() {
            let written = painter.text(
                inner.right_center(),
                Align2::RIGHT_CENTER,
                self.remark,
                theme::font(10.5),
                self.color,
            );
            inner.max.x = written.left() - 6.0;
        }
        let has_room =
            |name: &&str| text_width(ui, name) + text_width(ui, text) + 6.0 <= inner.width();
        let last_word = self.name.rsplit(' ').next().unwrap_or_default();
        if let Some(name) =
            [self.name, last_word].into_iter().find(has_room).filter(|_| self.has_caption)
        {
            paint_text(ui, inner.left_center(), Align2::LEFT_CENTER, name, theme::TEXT_DIM);
        }
        paint_text(ui, inner.right_center(), Align2::RIGHT_CENTER, text, theme::TEXT);
    }
}

/// The hand's position is kept apart from the value, which may be stepped or echoed late by a host.
fn drag(ui: &Ui, response: &Response, value: &mut impl Adjustable) {
    let id = response.id.with("hand");
    let hand = ui.data(|data| data.get_temp::<f32>(id));
    if response.dragged() {
        let start = hand.unwrap_or_else(|| {
            value.begin();
            value.position()
        });
        let speed = if ui.input(|input| input.modifiers.shift) { FINE_SPEED } else { 1.0 };
        let moved = speed * response.drag_delta().x / response.rect.width().max(MIN_TRAVEL);
        let position = (start + moved).clamp(0.0, 1.0);
        if moved != 0.0 {
            value.set(position);
        }
        ui.data_mut(|data| data.insert_temp(id, position));
    } else if hand.is_some() {
        ui.data_mut(|data| data.remove::<f32>(id));
        value.end();
    }
}
