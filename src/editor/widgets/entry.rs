//! Typed entry, laid over a control.

use egui::text::{CCursor, CCursorRange};
use egui::text_edit::TextEditState;
use egui::{Align2, Frame, Id, Key, Rect, Stroke, StrokeKind, TextEdit, Ui};

use super::{RADIUS, TEXT_SIZE};
use crate::draw::theme;

/// Enough for a preset's name.
const MAX_LETTERS: usize = 100;

#[derive(Clone, Default)]
struct Draft {
    text: String,
    was_refused: bool,
    has_started: bool,
}

/// The entry of the control with this ID.
#[derive(Clone, Copy)]
pub(crate) struct Entry(pub(crate) Id);

impl Entry {
    fn field_id(self) -> Id {
        self.0.with("entry")
    }

    /// Opens with `text` selected, so that typing replaces it.
    pub(crate) fn open(self, ui: &Ui, text: String) {
        self.start(ui, Draft { text, ..Draft::default() });
    }

    fn start(self, ui: &Ui, draft: Draft) {
        let mut state = TextEditState::default();
        let all = CCursorRange::two(CCursor::new(0), CCursor::new(draft.text.chars().count()));
        state.cursor.set_char_range(Some(all));
        TextEdit::store_state(ui.ctx(), self.field_id(), state);
        ui.data_mut(|data| data.insert_temp(self.0, draft));
        ui.ctx().request_repaint();
    }

    pub(crate) fn close(self, ui: &Ui) {
        ui.data_mut(|data| data.remove::<Draft>(self.0));
        ui.memory_mut(|memory| memory.surrender_focus(self.field_id()));
    }

    pub(crate) fn is_open(self, ui: &Ui) -> bool {
        ui.data(|data| data.get_temp::<Draft>(self.0)).is_some()
    }

    /// Returns a value once Enter accepts one. Text that `parse` refuses stays, marked in red.
    /// Escape or a click elsewhere changes nothing.
    pub(crate) fn show<T>(
        self,
        ui: &mut Ui,
        rect: Rect,
        name: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Option<T> {
        let mut draft = ui.data(|data| data.get_temp::<Draft>(self.0))?;
        let outline =
            Stroke::new(1.0, if draft.was_refused { theme::WARNING } else { theme::ACCENT });
        ui.painter().rect(rect, RADIUS, theme::WELL, outline, StrokeKind::Inside);
        // Before the field is shown, because one without the focus drops its selection.
        if !std::mem::replace(&mut draft.has_started, true) {
            ui.memory_mut(|memory| memory.request_focus(self.field_id()));
        }
        let field = TextEdit::singleline(&mut draft.text)
            .id(self.field_id())
            .hint_text(format!("Type {name}"))
            .frame(Frame::NONE)
            .font(theme::font(TEXT_SIZE))
            .text_color(theme::TEXT)
            .align(Align2::CENTER_CENTER)
            .char_limit(MAX_LETTERS);
        ui.place(rect, field).accessible_name(format!("Type {name}"));

        if !ui.memory(|memory| memory.has_focus(self.field_id())) {
            self.close(ui);
            let is_entered = ui.input(|input| input.key_pressed(Key::Enter));
            let value = is_entered.then(|| parse(draft.text.trim()))?;
            if value.is_none() {
                self.start(ui, Draft { was_refused: true, has_started: false, ..draft });
            }
            return value;
        }
        ui.data_mut(|data| data.insert_temp(self.0, draft));
        None
    }
}
