//! Finds the system's fonts in the background, because a frame may be on the host's thread.
//!
//! A letter that no known font has is drawn as a box until its font has been read.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use egui::Context;
use egui::epaint::text::{FallbackRequest, FontInsert, FontProvider};

use crate::draw::system_fonts::{SystemFonts, can_draw};
use crate::threads::{Task, lock};

#[derive(Default)]
struct BackgroundFonts {
    system: Arc<SystemFonts>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    found: Vec<FontInsert>,
    searched: BTreeSet<char>,
    /// One at a time, because a name's other letters are mostly in the same font.
    search: Option<Task<Option<FontInsert>>>,
}

pub(super) fn install(ctx: &Context) {
    let fonts = Arc::<BackgroundFonts>::default();
    ctx.set_font_providers(vec![fonts.clone()]);
    ctx.on_end_pass("system fonts", Arc::new(move |ui| fonts.poll(ui.ctx())));
}

impl BackgroundFonts {
    fn poll(self: &Arc<Self>, ctx: &Context) {
        let mut state = lock(&self.state);
        let Some(result) = state.search.as_mut().map(Task::poll) else { return };
        let is_done = result.is_some();
        if let Some(font) = result {
            state.found.extend(font.ok().flatten());
            state.search = None;
        }
        drop(state);
        if is_done {
            // egui remembers which letters it could not find, until its providers are set again.
            ctx.set_font_providers(vec![self.clone()]);
        } else {
            ctx.request_repaint_after_secs(0.05);
        }
    }
}

impl FontProvider for BackgroundFonts {
    fn font_for(&self, request: &FallbackRequest<'_>) -> Option<FontInsert> {
        let letter = request.cluster.chars().next()?;
        let mut state = lock(&self.state);
        let has_letter = |font: &&FontInsert| can_draw(font.data.bytes(), font.data.index, letter);
        let font = state.found.iter().find(has_letter).cloned();
        if font.is_none() && state.search.is_none() && state.searched.insert(letter) {
            let system = self.system.clone();
            state.search = Some(Task::start(move |_| Ok(system.find(letter))));
        }
        font
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::time::{Duration, Instant};

    use egui::RawInput;

    use super::*;
    use crate::draw::theme;
    use crate::editor::widgets::style;

    #[test]
    fn letters_of_two_scripts_are_missing_in_the_first_frame_and_come_later() {
        let ctx = Context::default();
        style::install(&ctx);
        let has_letters = || {
            let mut are_there = false;
            let mut output = ctx.run_ui(RawInput::default(), |ui| {
                are_there =
                    ui.fonts_mut(|fonts| fonts.has_glyphs(&theme::name_font(12.0), "大鼓ש"));
            });
            output.textures_delta.clear();
            are_there
        };
        assert!(!has_letters());
        let deadline = Instant::now() + Duration::from_secs(60);
        while !has_letters() {
            assert!(Instant::now() < deadline, "this test needs the fonts that scripts/test names");
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}
