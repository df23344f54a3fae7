//! One track's line in the list: its tick, colour and name, and once linked, how it is shown.

use egui::{Color32, Popup, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};

use super::roster::Entry as Track;
use crate::draw::names::lay_out_name;
use crate::draw::{theme, track_color};
use crate::editor::widgets::{
    Button, Entry, HEIGHT, Icon, Quantity, Slider, hint, menu_row, paint_name,
};
use crate::link::{TrackId, Tracks};
use crate::settings::{ColorBy, MAX_LINKED, Strip, TRIM_DB, ViewSettings};

const GAP: f32 = 2.0;
const BOX_WIDTH: f32 = 18.0;
const SWITCH_WIDTH: f32 = 22.0;
const TRIM_WIDTH: f32 = 62.0;
const SWATCHES_IN_A_ROW: usize = 6;

pub(super) fn show(ui: &mut Ui, track: &Track, tracks: &dyn Tracks, view: &mut ViewSettings) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = GAP;
        tick(ui, track, view);
        let is_linked = track.strip.is_some();
        if let Some(color) = ui.add_enabled_ui(is_linked, |ui| swatch(ui, track)).inner {
            view.tracks.get_mut(track.id).into_iter().for_each(|entry| entry.color = color);
            if track.id == TrackId::OWN {
                tracks.edit_own_label(&|label| label.color = color);
            }
        }
        let has_strip = is_linked && !view.tracks.linked().is_empty();
        let strip_width = if has_strip { 2.0 * SWITCH_WIDTH + TRIM_WIDTH + 3.0 * GAP } else { 0.0 };
        if let Some(typed) = name(ui, track, ui.available_width() - strip_width, view) {
            let typed = Some(typed).filter(|typed| !typed.is_empty());
            // Our own name is the one that other instances see.
            if track.id == TrackId::OWN {
                tracks.edit_own_label(&|label| label.name.clone_from(&typed));
            } else if let Some(entry) = view.tracks.get_mut(track.id) {
                entry.name = typed;
            }
        }
        if let Some(entry) = view.tracks.get_mut(track.id).filter(|_| has_strip) {
            switches(ui, &track.name, &mut entry.strip);
        }
    });
}

pub(crate) fn can_link(track: &Track, view: &ViewSettings) -> bool {
    !track.is_refused && view.tracks.linked().len() < MAX_LINKED
}

fn link(track: &Track, view: &mut ViewSettings) {
    view.tracks.link(track.id);
    view.color_by = ColorBy::Tracks;
}

fn tick(ui: &mut Ui, track: &Track, view: &mut ViewSettings) {
    let (rect, response) = ui.allocate_exact_size(vec2(BOX_WIDTH, HEIGHT), Sense::click());
    if track.id == TrackId::OWN {
        return;
    }
    let is_linked = track.strip.is_some();
    let is_enabled = is_linked || can_link(track, view);
    let label = format!("Link {}", track.name);
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, is_enabled, is_linked, &label));
    let square = Rect::from_center_size(rect.center().round(), vec2(14.0, 14.0));
    let is_lit = is_enabled && (response.hovered() || response.has_focus());
    let outline = if is_lit {
        theme::TEXT
    } else if is_enabled {
        theme::TEXT_FAINT
    } else {
        theme::OUTLINE
    };
    let fill = if is_linked { theme::SELECTED } else { theme::CONTROL };
    ui.painter().rect(square, 3.0, fill, Stroke::new(1.0, outline), StrokeKind::Inside);
    if is_linked {
        let points =
            [(-3.5, 0.0), (-1.0, 2.8), (3.5, -3.0)].map(|(x, y)| square.center() + vec2(x, y));
        ui.painter().line(points.into(), Stroke::new(1.5, theme::ACCENT));
    }
    let tip = match &track.status.fault {
        Some(fault) if !is_enabled => fault,
        _ if !is_enabled => &format!("At most {MAX_LINKED} tracks can be linked."),
        _ => "Shows this track in the spectrogram.",
    };
    if !response.on_hover_text(tip).clicked() || !is_enabled {
        return;
    }
    if !is_linked {
        return link(track, view);
    }
    view.tracks.unlink(track.id);
    if view.tracks.linked().is_empty() && view.color_by == ColorBy::Tracks {
        view.color_by = ColorBy::Level;
    }
}

fn color_button(ui: &mut Ui, label: &str, color: Color32, width: f32) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(width, HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), label));
    let is_lit = response.hovered() || response.has_focus();
    ui.painter().circle_filled(rect.center(), width / 3.0 + f32::from(is_lit), color);
    response
}

/// Returns the colour that the user has chosen, which is `None` for the host's.
fn swatch(ui: &mut Ui, track: &Track) -> Option<Option<[u8; 3]>> {
    let opener =
        color_button(ui, &format!("Colour of {}", track.name), track.color, BOX_WIDTH - 3.0);
    let mut chosen = None;
    Popup::menu(&opener).width(SWATCHES_IN_A_ROW as f32 * HEIGHT).show(|ui| {
        ui.spacing_mut().item_spacing = vec2(0.0, 0.0);
        for row in Vec::from_iter(0..=MAX_LINKED).chunks(SWATCHES_IN_A_ROW) {
            ui.horizontal(|ui| {
                for &index in row {
                    let color = track_color(index);
                    if color_button(ui, &format!("Colour {}", index + 1), color, HEIGHT).clicked() {
                        chosen = Some(Some([color.r(), color.g(), color.b()]));
                    }
                }
            });
        }
        if menu_row(ui, "Automatic", "The host's colour, unless another track has that.", false) {
            chosen = Some(None);
        }
    });
    opener.on_hover_text("Changes the track's colour.");
    chosen
}

pub(crate) fn name_button(
    ui: &mut Ui,
    name: &str,
    label: &str,
    color: Color32,
    width: f32,
) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(width, HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, label));
    if ui.is_rect_visible(rect) {
        if response.hovered() || response.has_focus() {
            ui.painter().rect_filled(rect, 4.0, theme::CONTROL);
        }
        paint_name(ui, rect.expand2(vec2(5.0, 0.0)), name, color);
    }
    response
}

/// Returns a name that the user has typed. A click on a track that is not linked links it.
fn name(ui: &mut Ui, track: &Track, width: f32, view: &mut ViewSettings) -> Option<String> {
    let color = match (&track.status.fault, track.strip) {
        (Some(_), _) => theme::WARNING,
        (None, Some(_)) => theme::TEXT,
        (None, None) => theme::TEXT_DIM,
    };
    let response = name_button(ui, &track.name, &format!("Name of {}", track.name), color, width);
    let entry = Entry(ui.make_persistent_id("name"));
    let typed = entry.show(ui, response.rect, "a name", |text| Some(text.to_owned()));
    match track.strip {
        _ if !response.clicked() => (),
        Some(_) => entry.open(ui, track.name.clone()),
        None if can_link(track, view) => link(track, view),
        None => (),
    }
    if !entry.is_open(ui) {
        response.on_hover_ui(|ui| {
            ui.set_max_width(270.0);
            ui.label(lay_out_name(ui.painter(), &track.name, 12.0, theme::TEXT, 520.0));
            track.status.fault.iter().for_each(|fault| hint(ui, fault, theme::WARNING));
            if track.strip.is_some() {
                ui.label("Click to rename it. An empty name goes back to the host's.");
            }
        });
    }
    typed
}

fn switches(ui: &mut Ui, name: &str, strip: &mut Strip) {
    let [show, solo, trim] = ["Show", "Solo", "Trim"].map(|verb| format!("{verb} {name}"));
    let button = |name, tip| Button::new(name, tip).width(SWITCH_WIDTH);
    let tip = "A hidden track is not drawn, and masks nothing.";
    button(&show, tip).icon(Icon::Eye).caption("").switch(ui, &mut strip.is_shown, true);
    let tip = "Draws only the tracks with solo on. The sound does not change.";
    button(&solo, tip).caption("S").switch(ui, &mut strip.is_solo, false);
    let value = Quantity::new(&mut strip.trim_db, 0.0, TRIM_DB, "dB");
    let tip =
        "Set it as the track's fader is. It changes the display and masking, and not the sound.";
    Slider::new(&trim, tip).bipolar().without_caption().show(ui, TRIM_WIDTH, value);
}
