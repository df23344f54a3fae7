//! Which keys the editor uses. All others are the host's, and a click does not change that.

use egui::{Context, Popup};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::editor) enum UsedKeys {
    #[default]
    None,
    /// It closes the open menu.
    Escape,
    /// A value is being typed.
    All,
}

impl UsedKeys {
    pub(in crate::editor) fn of(context: &Context) -> Self {
        if context.text_edit_focused() {
            Self::All
        } else if Popup::is_any_open(context) {
            Self::Escape
        } else {
            Self::None
        }
    }

    pub(super) fn includes(self, is_escape: bool) -> bool {
        self == Self::All || (self == Self::Escape && is_escape)
    }
}
