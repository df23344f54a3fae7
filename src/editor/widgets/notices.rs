//! Messages for the status line.

use std::ops::Range;

use egui::{Color32, Context, Rect, Role, Sense, Ui, WidgetInfo};

use crate::draw::theme;
use crate::live::Status;
use crate::scene::Scene;

#[derive(Clone, Debug)]
pub(crate) struct Notice {
    pub(crate) text: String,
    pub(crate) color: Color32,
}

/// What the worker's state means to the user, the gravest first.
pub(crate) fn about(status: &Status, is_frozen: bool, scene: &Scene) -> Vec<Notice> {
    let mut notices = Vec::new();
    let mut say = |text: &str, color| notices.push(Notice { text: text.to_owned(), color });
    if let Some(fault) = &status.fault {
        let advice = "Your audio is not affected. Change a setting to try again.";
        say(&format!("The analysis stopped: {fault}. {advice}"), theme::WARNING);
    }
    if status.is_behind {
        say("The computer is falling behind, so fewer columns are drawn", theme::WARNING);
    }
    if is_frozen {
        say("Frozen", theme::ACCENT);
    } else if scene.viewport.is_some() {
        // The way back to live says enough.
    } else if status.is_paused {
        say("Paused until the music goes on", theme::TEXT_DIM);
    } else if scene.layout().is_none() && status.fault.is_none() {
        say("Waiting for audio", theme::TEXT_DIM);
    }
    notices
}

pub(crate) fn about_drop(ctx: &Context, is_played: bool) -> Option<Notice> {
    let text = if is_played { "Drop to play" } else { "Drop to load as a reference" };
    let is_hovering = ctx.input(|input| !input.raw.hovered_files.is_empty());
    is_hovering.then(|| Notice { text: text.to_owned(), color: theme::ACCENT })
}

/// Makes painted text known to assistive technology.
pub(crate) fn announce(ui: &Ui, id: (&str, usize), rect: Rect, text: &str) {
    let response = ui.interact(rect, ui.make_persistent_id(id), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, text));
}

/// Notices that each show for some time.
#[derive(Default)]
pub(crate) struct TimedNotices(Vec<(Notice, Range<f64>)>);

impl TimedNotices {
    pub(crate) fn add(&mut self, ctx: &Context, notice: Notice, duration_s: f64) {
        let now_s = ctx.input(|input| input.time);
        self.0.push((notice, now_s..now_s + duration_s));
    }

    /// As `add`, in place of all others.
    pub(crate) fn replace(&mut self, ctx: &Context, notice: Notice, duration_s: f64) {
        self.0.clear();
        self.add(ctx, notice, duration_s);
    }

    /// Call it once a frame. A new window starts its clock again, which ends them too.
    pub(crate) fn expire(&mut self, ctx: &Context) {
        let now_s = ctx.input(|input| input.time);
        self.0.retain(|(_, shown_s)| shown_s.contains(&now_s));
        for (_, shown_s) in &self.0 {
            ctx.request_repaint_after_secs((shown_s.end - now_s) as f32);
        }
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = Notice> {
        self.0.iter().map(|(notice, _)| notice.clone())
    }
}
