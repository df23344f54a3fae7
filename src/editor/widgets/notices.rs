//! Messages over the top of the plots.

use std::ops::Range;

use egui::{Align2, Color32, Context, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};

use crate::draw::names::lay_out_name;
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

/// Stacks them in the top right corner, clear of the labels beside the frequency axis.
pub(crate) fn show(ui: &Ui, area: Rect, notices: &[Notice]) {
    let padding = vec2(9.0, 4.0);
    let mut corner = area.right_top() + vec2(-10.0, 8.0);
    for (index, Notice { text, color }) in notices.iter().enumerate() {
        // It may hold a file's name. One that is too long for a line is wrapped, and not cut.
        let (mut galley, space) =
            (lay_out_name(ui.painter(), text, 11.5, *color, f32::INFINITY), area.width() - 40.0);
        if galley.size().x > space {
            galley = ui.painter().layout(text.clone(), theme::name_font(11.5), *color, space);
        }
        let rect = Align2::RIGHT_TOP.anchor_size(corner, galley.size() + 2.0 * padding);
        let outline = Stroke::new(1.0, color.gamma_multiply(0.35));
        let fill = theme::BACKGROUND.gamma_multiply(0.92);
        ui.painter().rect(rect, 4.0, fill, outline, StrokeKind::Inside);
        ui.painter().galley(rect.min + padding, galley, *color);
        announce(ui, ("notice", index), rect, text);
        corner.y = rect.bottom() + 4.0;
    }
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
