//! Which keys the editor uses. All others are the host's, and a click does not change that.

use egui::{Context, Id, Popup};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum UsedKeys {
    #[default]
    None,
    /// It closes the open menu.
    Escape,
    /// A value is being typed.
    All,
}

impl UsedKeys {
    /// Asks for these keys until the next frame.
    pub(crate) fn claim(self, ctx: &Context) {
        let claim = (ctx.cumulative_pass_nr(), self.max(Self::claimed(ctx)));
        ctx.data_mut(|data| data.insert_temp(Id::NULL, claim));
    }

    fn claimed(ctx: &Context) -> Self {
        let claim = ctx.data(|data| data.get_temp::<(u64, Self)>(Id::NULL));
        // The count has moved on by the time that a finished frame is asked.
        let is_fresh = |(pass, _): &(u64, Self)| pass + 1 >= ctx.cumulative_pass_nr();
        claim.filter(is_fresh).map_or(Self::None, |(_, keys)| keys)
    }

    pub(crate) fn of(ctx: &Context) -> Self {
        if ctx.text_edit_focused() {
            Self::All
        } else if Popup::is_any_open(ctx) {
            Self::claimed(ctx).max(Self::Escape)
        } else {
            Self::claimed(ctx)
        }
    }

    pub(crate) fn includes_key(self, key: &keyboard_types::Key) -> bool {
        self.includes(*key == keyboard_types::NamedKey::Escape.into())
    }

    pub(crate) fn includes(self, is_escape: bool) -> bool {
        self == Self::All || (self == Self::Escape && is_escape)
    }
}

/// With Ctrl or Command, these select, copy, paste, cut and undo in a text field.
pub(crate) fn is_editing_letter(letter: char) -> bool {
    "acvxz".contains(letter.to_ascii_lowercase())
}
