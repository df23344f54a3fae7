//! The Tracks tab: which other instances to show beside this one, and what masks what.

mod colors;
mod loudness;
mod roster;
mod row;

use egui::{ScrollArea, Ui};

use roster::Entry;
pub(super) use roster::Roster;

use super::range_menu;
use crate::analysis::masking::{DEFAULT_SPL_DB, SPL_DB};
use crate::draw::theme;
use crate::editor::widgets::{Button, Icon, Quantity, Slider, heading, hint, menu, menu_row};
use crate::link::Tracks;
use crate::scene::Scene;
use crate::settings::{ColorBy, ViewSettings};

/// What the list leaves of the panel's height for masking, where it can.
const BELOW_LIST_HEIGHT: f32 = 250.0;
const MIN_LIST_HEIGHT: f32 = 110.0;
/// Other instances come and go without a word.
const LOOK_EVERY_S: f32 = 0.5;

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
            masking(ui, roster, view, scene);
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

fn masking(ui: &mut Ui, roster: &Roster, view: &mut ViewSettings, scene: &Scene) {
    heading(ui, &format!("MASKING, {}", range_menu::name(scene, view).to_uppercase()));
    let linked = || roster.entries.iter().filter(|entry| entry.strip.is_some());
    let is_picked = |entry: &Entry| entry.strip.is_some_and(|strip| strip.shows_masking);
    let picked = linked().find(|entry| is_picked(entry));
    let caption =
        picked.map_or("Pick a track".to_owned(), |entry| format!("What masks {}", entry.name));
    let tip = "Stripes the regions where a hearing model finds this track masked by the others.";
    let button = Button::new("Masking", tip).icon(Icon::Chevron).width(ui.available_width());
    let mut pick = None;
    menu(&button.push_with_name(ui, &caption), |ui| {
        if menu_row(ui, "Off", "Marks nothing.", picked.is_none()) {
            pick = Some(None);
        }
        for entry in linked() {
            let color = if is_picked(entry) { theme::ACCENT } else { theme::TEXT };
            let label = format!("What masks {}", entry.name);
            if row::name_button(ui, &entry.name, &label, color, ui.available_width()).clicked() {
                pick = Some(Some(entry.id));
            }
        }
    });
    if let Some(pick) = pick {
        for track in view.tracks.all_mut() {
            track.strip.shows_masking = Some(track.id) == pick;
        }
        if pick.is_some() {
            view.color_by = ColorBy::Tracks;
        }
    }
    let Some(picked) = picked else { return };
    match scene.masking.worst(&scene.tracks) {
        _ if !view.shows_tracks() => {
            hint(ui, "Set the colour to Tracks to see it.", theme::TEXT_DIM)
        }
        _ if scene.masking.is_pending() => hint(ui, "Analysing…", theme::TEXT_DIM),
        None => hint(ui, &format!("{} is silent here.", picked.name), theme::TEXT_DIM),
        Some(ranges) if ranges.is_empty() => {
            hint(ui, &format!("Little or nothing masks {} here.", picked.name), theme::TEXT_DIM);
        }
        Some(ranges) => ranges.iter().for_each(|range| hint(ui, range, theme::TEXT)),
    }
    let tip = "The SPL of a full-scale sine on your monitors. Loud sounds mask more above them.";
    let level = Quantity::new(&mut view.tracks.spl_db, DEFAULT_SPL_DB, SPL_DB, "dB SPL");
    Slider::new("Playback level", tip).show(ui, ui.available_width(), level);
}
