//! A line of a list, with a name that may be the user's own.

use egui::{Rect, Response, Role, Sense, Ui, WidgetInfo, vec2};

use crate::draw::names::lay_out_name;
use crate::draw::theme;
use crate::editor::widgets::HEIGHT;

const PADDING: f32 = 9.0;
const FOLDER_WIDTH: f32 = 18.0;

pub(super) struct Row<'a> {
    pub(super) name: &'a str,
    pub(super) tip: &'a str,
    pub(super) is_chosen: bool,
    pub(super) is_folder: bool,
}

impl Row<'_> {
    pub(super) fn show(self, ui: &mut Ui, width: f32) -> Response {
        let (rect, response) = ui.allocate_exact_size(vec2(width, HEIGHT), Sense::click());
        response.widget_info(|| {
            WidgetInfo::selected(Role::RadioButton, true, self.is_chosen, self.name)
        });
        let (fill, color) = match (self.is_chosen, response.hovered()) {
            (true, _) => (theme::SELECTED, theme::ACCENT),
            (false, true) => (theme::CONTROL_HOVERED, theme::TEXT),
            (false, false) => (theme::CONTROL, theme::TEXT),
        };
        let (painter, mut at) = (ui.painter(), rect.left_center() + vec2(PADDING, 0.0));
        painter.rect_filled(rect, 4.0, fill);
        if self.is_folder {
            for (top, size) in [(-5.0, vec2(5.0, 4.0)), (-3.0, vec2(12.0, 8.0))] {
                let bar = Rect::from_min_size(at + vec2(0.0, top), size);
                painter.rect_filled(bar, 1.0, theme::TEXT_DIM);
            }
            at.x += FOLDER_WIDTH;
        }
        let galley = lay_out_name(painter, self.name, 12.0, color, rect.right() - PADDING - at.x);
        painter.galley(at - vec2(0.0, galley.size().y / 2.0), galley, color);
        response.on_hover_text(self.tip)
    }
}
