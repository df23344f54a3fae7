//! Takes the space bar before egui sees it, which would press the button that has the focus.

use egui::{Context, Event, Key, Plugin, RawInput};

use crate::editor::UsedKeys;

#[derive(Default)]
struct SpaceBar {
    was_pressed: bool,
}

impl Plugin for SpaceBar {
    fn debug_name(&self) -> &'static str {
        "space bar"
    }

    fn input_hook(&mut self, ctx: &Context, input: &mut RawInput) {
        if ctx.text_edit_focused() {
            return;
        }
        // X11 repeats a held key as a release with a press right after it.
        let mut follows_release = false;
        input.events.retain(|event| {
            let Event::Key { key: Key::Space, pressed, repeat, modifiers, .. } = event else {
                return true;
            };
            self.was_pressed ^= *pressed && !repeat && !follows_release && modifiers.is_none();
            follows_release = !pressed;
            !pressed
        });
    }
}

/// Call it once a frame. The standalone has no host to leave any keys to.
pub(super) fn was_pressed(ctx: &Context) -> bool {
    UsedKeys::All.claim(ctx);
    std::mem::take(&mut ctx.plugin_or_default::<SpaceBar>().lock().was_pressed)
}
