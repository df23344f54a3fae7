//! The one line under the plots: what the pointer reads, the notices, or else a hint.

use egui::{Color32, Rect, Sense, Ui, vec2};

use crate::draw::names::lay_out_name;
use crate::draw::theme;
use crate::editor::plot::Reading;
use crate::editor::widgets::hint;
use crate::editor::widgets::notices::{Notice, announce};

pub(crate) const HEIGHT: f32 = 28.0;
const TEXT_SIZE: f32 = 12.0;
const GAP: f32 = 14.0;
/// A reading's room grows in such steps, so that the next does not shiver as digits change.
const WIDTH_STEP: f32 = 14.0;
/// Beside a readout, notices take at most this share of the line.
const NOTICE_SHARE: f32 = 0.35;
const MORE_WIDTH: f32 = 52.0;

/// `notices` come with the most urgent first. Pointing at them shows all in full.
pub(crate) fn show(ui: &Ui, rect: Rect, readout: &[Reading], notices: &[Notice], advice: &str) {
    if readout.is_empty() {
        let taken = show_notices(ui, rect, notices);
        let rest = rect.with_min_x(taken.right());
        if width_of(ui, advice) <= rest.width() {
            announce(ui, ("advice", 0), write(ui, rest, advice, theme::TEXT_DIM), advice);
        }
        return;
    }
    let wanted: f32 = notices.iter().map(|notice| width_of(ui, &notice.text) + GAP).sum();
    let (left, right) =
        rect.split_left_right_at_x(rect.right() - wanted.min(NOTICE_SHARE * rect.width()));
    show_notices(ui, right, notices);
    let mut rest = left;
    for (index, (text, color)) in readout.iter().enumerate() {
        // The first three are the frequency, the note and the level.
        if width_of(ui, text) + GAP > rest.width() && index >= 3 {
            break;
        }
        let width = write(ui, rest.with_max_x(rest.right() - GAP), text, *color).width();
        rest.min.x += (width / WIDTH_STEP).ceil() * WIDTH_STEP + GAP / 2.0;
    }
    let texts = Vec::from_iter(readout.iter().map(|(text, _)| text.as_str()));
    announce(ui, ("readout", 0), left, &format!("Pointer: {}", texts.join("\n")));
}

/// As many as fit, and a count of the others. Returns the room that they take.
fn show_notices(ui: &Ui, rect: Rect, notices: &[Notice]) -> Rect {
    let mut rest = rect;
    for (index, Notice { text, color }) in notices.iter().enumerate() {
        let more = if index + 1 < notices.len() { MORE_WIDTH + GAP } else { 0.0 };
        let room = rest.with_max_x(rest.right() - more);
        if index > 0 && width_of(ui, text) > room.width() {
            let more = format!("+{} more", notices.len() - index);
            rest.min.x = write(ui, rest, &more, *color).right() + GAP;
            break;
        }
        rest.min.x = write(ui, room, text, *color).right() + GAP;
    }
    let taken = rect.with_max_x(rest.left().min(rect.right()));
    for (index, notice) in notices.iter().enumerate() {
        announce(ui, ("notice", index), taken, &notice.text);
    }
    if !notices.is_empty() {
        ui.interact(taken, ui.make_persistent_id("notices"), Sense::hover()).on_hover_ui(|ui| {
            ui.set_max_width(420.0);
            notices.iter().for_each(|notice| hint(ui, &notice.text, notice.color));
        });
    }
    taken
}

fn width_of(ui: &Ui, text: &str) -> f32 {
    lay_out_name(ui.painter(), text, TEXT_SIZE, theme::TEXT, f32::INFINITY).size().x
}

/// At the left of `room`, shortened to fit. Returns where it stands.
fn write(ui: &Ui, room: Rect, text: &str, color: Color32) -> Rect {
    let galley = lay_out_name(ui.painter(), text, TEXT_SIZE, color, room.width().max(0.0));
    let corner = (room.left_center() - vec2(0.0, galley.size().y / 2.0)).round();
    let rect = Rect::from_min_size(corner, galley.size());
    ui.painter().galley(corner, galley, color);
    rect
}
