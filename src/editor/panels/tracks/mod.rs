//! The Tracks tab: which other instances to show beside this one.

mod colors;
mod loudness;
mod names;
mod roster;
mod row;

use egui::{ScrollArea, Ui};

pub(super) use roster::{Entry, Roster};
pub(super) use row::{can_link, name_button};

use super::range_menu;

use crate::draw::theme;
use crate::editor::widgets::{Button, heading, hint};
use crate::link::Tracks;
use crate::scene::Scene;
use crate::settings::ViewSettings;

/// What the list leaves of the panel's height for the rest, where it can.
const BELOW_LIST_HEIGHT: f32 = 200.0;
const MIN_LIST_HEIGHT: f32 = 110.0;
/// Other instances come and go without a word.
pub(super) const LOOK_EVERY_S: f32 = 0.5;

/// Returns whether something has changed that the plugin stores outside the view.
pub(super) fn show(
    ui: &mut Ui,
    tracks: &dyn Tracks,
    roster: &Roster,
    view: &mut ViewSettings,
    scene: &Scene,
) -> bool {
    ui.ctx().request_repaint_after_secs(LOOK_EVERY_S);
    let before = (tracks.own_label(), tracks.is_private());
    let list_height = (ui.available_height() - BELOW_LIST_HEIGHT).max(MIN_LIST_HEIGHT);
    ScrollArea::vertical().id_salt("tracks").auto_shrink(false).show(ui, |ui| {
        ui.set_width(ui.available_width() - 10.0);
        heading(ui, "SHOW TOGETHER");
        ScrollArea::vertical().id_salt("list").max_height(list_height).show(ui, |ui| {
            for entry in &roster.entries {
                ui.push_id(entry.id, |ui| row::show(ui, entry, tracks, view));
            }
        });
        match tracks.fault() {
            Some(fault) => hint(ui, &fault, theme::WARNING),
            None => hint(ui, advice(tracks, roster, view), theme::TEXT_DIM),
        }
        if !view.tracks.linked().is_empty() {
            loudness::show(ui, roster, range_menu::name(scene, view));
        }
        if let Some(mut is_private) = tracks.is_private() {
            ui.add_space(6.0);
            let tip =
                "Keeps other instances from listing or hearing this one. It can still see them.";
            let button = Button::new("Keep this track private", tip).width(ui.available_width());
            button.switch(ui, &mut is_private, false);
            if Some(is_private) != before.1 {
                tracks.set_private(is_private);
            }
            match tracks.watchers() {
                0 => (),
                1 => hint(ui, "Another instance hears this track now.", theme::TEXT_DIM),
                count => {
                    hint(ui, &format!("{count} instances hear this track now."), theme::TEXT_DIM);
                }
            }
        }
        ui.add_space(6.0);
    });
    before != (tracks.own_label(), tracks.is_private())
}

fn advice(tracks: &dyn Tracks, roster: &Roster, view: &ViewSettings) -> &'static str {
    match (tracks.is_their_mix(), roster.entries.len() > 1, view.tracks.linked().is_empty()) {
        (true, false, _) => "Open several files together, and they are listed here.",
        (true, true, _) => "A trim changes the analysis, and not the sound.",
        (false, false, _) => "Put Basilar on other tracks, and they are listed here.",
        (false, true, true) => "Tick the tracks that you want to see.",
        (false, true, false) => {
            "Plugins mostly hear a track before its fader, so set the trims as your faders are. On a bus, hide this track."
        }
    }
}
