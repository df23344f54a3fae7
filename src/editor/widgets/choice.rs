//! One of several named values: as a row of segments, with a menu for those that have none.

use egui::{Align2, Popup, Rect, Response, Role, Sense, Ui, WidgetInfo, vec2};

use super::button::Face;
use super::entry::Entry;
use super::{HEIGHT, Icon, PADDING, RADIUS, paint_body, paint_text, text_width, tooltip};
use crate::draw::theme;

const HOW: &str = "Right-click to type, double-click to reset.";

#[derive(Clone, Copy)]
pub(crate) struct Item<T> {
    value: T,
    name: &'static str,
    tip: &'static str,
    icon: Option<Icon>,
}

impl<T> Item<T> {
    pub(crate) const fn new(value: T, name: &'static str, tip: &'static str) -> Self {
        Self { value, name, tip, icon: None }
    }

    pub(crate) const fn icon(mut self, icon: Icon) -> Self {
        self.icon = Some(icon);
        self
    }
}

pub(crate) struct Choice<'a, T> {
    name: &'a str,
    items: &'a [Item<T>],
    default: T,
    in_front: usize,
    shows_names: bool,
    width: Option<f32>,
}

impl<'a, T: Copy + PartialEq> Choice<'a, T> {
    pub(crate) fn new(name: &'a str, items: &'a [Item<T>], default: T) -> Self {
        Self { name, items, default, in_front: items.len(), shows_names: true, width: None }
    }

    /// Only so many items get a segment each, and the others share a menu after them.
    pub(crate) fn in_front(self, in_front: usize) -> Self {
        Self { in_front, ..self }
    }

    /// Whether items that have an icon show their name too.
    pub(crate) fn shows_names(self, shows_names: bool) -> Self {
        Self { shows_names, ..self }
    }

    pub(crate) fn width(self, width: f32) -> Self {
        Self { width: Some(width), ..self }
    }

    pub(crate) fn segments(&self, ui: &mut Ui, value: &mut T) {
        let ((front, rest), width) = (self.items.split_at(self.in_front), self.width);
        let mut faces: Vec<Face> = (front.iter())
            .map(|item| Face {
                icon: item.icon,
                caption: if self.shows_names || item.icon.is_none() { item.name } else { "" },
            })
            .collect();
        let chosen_behind = rest.iter().find(|item| item.value == *value);
        if !rest.is_empty() {
            let caption = chosen_behind.map_or("", |item| item.name);
            faces.push(Face { icon: Some(Icon::Chevron), caption });
        }
        let natural: f32 = faces.iter().map(|face| face.width(ui)).sum();
        let extra = width.map_or(0.0, |width| (width - natural) / faces.len() as f32);
        let (_, whole) = ui.allocate_space(vec2(width.unwrap_or(natural), HEIGHT));
        if self.is_typing(ui, whole, value) {
            return;
        }
        ui.painter().rect_filled(whole, RADIUS, theme::CONTROL);

        let mut left = whole.left();
        for (index, face) in faces.into_iter().enumerate() {
            let rect = whole.with_min_x(left).with_max_x(left + face.width(ui) + extra);
            left = rect.right();
            let item = front.get(index);
            let is_chosen = item.map_or(chosen_behind.is_some(), |item| item.value == *value);
            let response =
                ui.interact(rect, ui.make_persistent_id((self.name, index)), Sense::click());
            paint_body(ui.painter(), rect, &response);
            // A lone menu has no other segment to stand out from.
            let color = match (is_chosen, front.is_empty()) {
                (_, true) => theme::TEXT,
                (true, false) => {
                    ui.painter().rect_filled(rect, RADIUS, theme::SELECTED);
                    theme::ACCENT
                }
                (false, false) => theme::TEXT_DIM,
            };
            face.paint(ui, rect, color);
            self.segment(&response, item, value);
            self.reset_or_type(ui, &response, value);
        }
    }

    fn segment(&self, response: &Response, item: Option<&Item<T>>, value: &mut T) {
        let rest = &self.items[self.in_front..];
        let Some(item) = item else {
            let name = match rest.len() == self.items.len() {
                true => self.name.to_owned(),
                false => format!("Other {}s", self.name.to_lowercase()),
            };
            response.widget_info(|| WidgetInfo {
                current_text_value: Some(self.name_of(*value).to_owned()),
                ..WidgetInfo::labeled(Role::ComboBox, true, &name)
            });
            let names: Vec<_> = rest.iter().map(|item| item.name).collect();
            tooltip(response.clone(), &name, &names.join(", "), HOW);
            return pick(response, rest, value);
        };
        let is_chosen = item.value == *value;
        response
            .widget_info(|| WidgetInfo::selected(Role::RadioButton, true, is_chosen, item.name));
        if tooltip(response.clone(), item.name, item.tip, HOW).clicked() {
            *value = item.value;
        }
    }

    /// A bar with the name and the value, which opens a menu.
    pub(crate) fn dropdown(&self, ui: &mut Ui, value: &mut T, tip: &str) {
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), HEIGHT));
        if self.is_typing(ui, rect, value) {
            return;
        }
        let response =
            ui.interact(rect, ui.make_persistent_id((self.name, "menu")), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::ComboBox, true, self.name));
        let painter = ui.painter();
        paint_body(painter, rect, &response);
        let inner = rect.shrink2(vec2(PADDING, 0.0));
        paint_text(ui, inner.left_center(), Align2::LEFT_CENTER, self.name, theme::TEXT_DIM);
        let (at, name) = (inner.right_center(), self.name_of(*value));
        paint_text(ui, at - vec2(14.0, 0.0), Align2::RIGHT_CENTER, name, theme::TEXT);
        Icon::Chevron.paint(painter, at - vec2(4.0, 0.0), theme::TEXT_DIM);

        pick(&response, self.items, value);
        self.reset_or_type(ui, &tooltip(response, self.name, tip, HOW), value);
    }

    fn name_of(&self, value: T) -> &'static str {
        self.items.iter().find(|item| item.value == value).map_or("", |item| item.name)
    }

    fn reset_or_type(&self, ui: &Ui, response: &Response, value: &mut T) {
        if response.double_clicked() {
            *value = self.default;
        } else if response.secondary_clicked() {
            Entry(ui.make_persistent_id(self.name)).open(ui, self.name_of(*value).to_owned());
        }
    }

    /// Shows the entry if it is open. The start of a name is enough, in any letter case.
    fn is_typing(&self, ui: &mut Ui, rect: Rect, value: &mut T) -> bool {
        let letters = |text: &str| text.to_lowercase().replace([' ', '-'], "");
        let entry = Entry(ui.make_persistent_id(self.name));
        let typed = entry.show(ui, rect, self.name, |text| {
            let text = Some(letters(text)).filter(|text| !text.is_empty())?;
            self.items.iter().find(|item| letters(item.name).starts_with(&text))
        });
        if let Some(item) = typed {
            *value = item.value;
        }
        entry.is_open(ui)
    }
}

fn pick<T: Copy + PartialEq>(opener: &Response, items: &[Item<T>], value: &mut T) {
    menu(opener, |ui| {
        for item in items {
            if menu_row(ui, item.name, item.tip, item.value == *value) {
                *value = item.value;
            }
        }
    });
}

/// A click on `opener` shows the rows, and any further click hides them.
pub(crate) fn menu(opener: &Response, rows: impl FnOnce(&mut Ui)) {
    Popup::menu(opener).gap(4.0).width(opener.rect.width().max(150.0) - 10.0).show(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        rows(ui);
    });
}

/// Returns true when clicked.
pub(crate) fn menu_row(ui: &mut Ui, name: &str, tip: &str, is_chosen: bool) -> bool {
    let size = vec2(ui.available_width().max(text_width(ui, name) + 2.0 * PADDING), HEIGHT);
    let response = ui.allocate_response(size, Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::MenuItem, ui.is_enabled(), is_chosen, name));
    if response.hovered() || response.has_focus() {
        paint_body(ui.painter(), response.rect, &response);
    }
    let at = response.rect.left_center() + vec2(PADDING, 0.0);
    let color = if is_chosen { theme::ACCENT } else { theme::TEXT };
    paint_text(ui, at, Align2::LEFT_CENTER, name, color);
    tooltip(response, name, tip, "").clicked()
}
