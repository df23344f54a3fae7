//! The two menus that name A and B. Picking a track that is not linked links it.

use egui::{Align2, ScrollArea, Ui, vec2};

use super::lines::note;
use super::references::SLOPES;
use crate::draw::theme;
use crate::editor::listen::hold_button_for_b;
use crate::editor::panels::tracks::{Entry, Roster, can_link, name_button};
use crate::editor::widgets::{Button, HEIGHT, Icon, menu, paint_text};
use crate::link::TrackId;
use crate::settings::{ColorBy, CompareView, Target, ViewSettings};

const LETTER_WIDTH: f32 = 14.0;
const SWAP_WIDTH: f32 = 48.0;
/// With its gap.
const HEAR_WIDTH: f32 = 80.0;
const MENU_HEIGHT: f32 = 220.0;

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Track(TrackId),
    Kept(Target),
}

/// Returns true if the button to hear B was pressed.
pub(super) fn show(ui: &mut Ui, roster: &Roster, view: &mut ViewSettings) -> bool {
    let chosen = view.compare_view();
    let a =
        view.tracks.masked().filter(|_| chosen == CompareView::Masking).unwrap_or(view.track_a());
    let b = match view.target {
        _ if chosen == CompareView::Masking => None,
        _ if chosen == CompareView::Sum => view.tracks.b().map(Side::Track),
        Target::Track => view.tracks.b().map(Side::Track),
        target => view.has_reference().then_some(Side::Kept(target)),
    };
    let is_on_offer = |entry: &&Entry| entry.strip.is_some() || can_link(entry, view);
    let tracks = Vec::from_iter(
        roster.entries.iter().filter(is_on_offer).map(|it| (Side::Track(it.id), it.name.clone())),
    );
    let mut others =
        Vec::from_iter(tracks.iter().filter(|(side, _)| *side != Side::Track(a)).cloned());
    match chosen {
        CompareView::Overlay | CompareView::Difference => {
            others.extend(kept(view).map(|it| (Side::Kept(it), view.name_of(it).to_owned())))
        }
        CompareView::Sum => (),
        // All that are shown count, so the menu only adds to them.
        CompareView::Masking => others
            .retain(|(side, _)| view.tracks.all().iter().all(|it| Side::Track(it.id) != *side)),
    }

    ui.horizontal(|ui| {
        let swapped = if let Some(Side::Track(id)) = b { Some(id) } else { None };
        let beside = swapped.map_or(0.0, |_| SWAP_WIDTH + ui.spacing().item_spacing.x);
        if let Some(Side::Track(id)) = pick(
            ui,
            ("A", "The track that is looked at."),
            &tracks,
            Some(Side::Track(a)),
            "This track",
            beside,
        ) {
            link(view, id);
            view.pick_a(id);
        }
        let swap =
            Button::new("Swap", "Swaps A and B. For a plugin's curve, A is the instance after it.");
        if let Some(id) = swapped
            && swap.width(SWAP_WIDTH).push(ui).clicked()
        {
            view.pick_a(id);
        }
    });
    let row = ui.horizontal(|ui| {
        let has_sound = matches!(b, Some(Side::Kept(Target::Before | Target::File(_))));
        let beside = if has_sound { HEAR_WIDTH } else { 0.0 };
        let nothing = if chosen == CompareView::Masking { "All other tracks" } else { "Pick one" };
        let tip = "What A is held against: another track, Before, a capture, a file or a slope.";
        match pick(ui, ("B", tip), &others, b, nothing, beside) {
            Some(Side::Track(id)) => {
                link(view, id);
                if chosen != CompareView::Masking {
                    view.pick_b(id);
                }
            }
            Some(Side::Kept(target)) => view.compare_with(target),
            None => (),
        }
        has_sound && hold_button_for_b(ui, "Hear B", view)
    });
    row.inner
}

fn kept(view: &ViewSettings) -> impl Iterator<Item = Target> {
    let references = view.references();
    let (before, range) = (
        view.before.as_ref().map(|_| Target::Before),
        (references.len() >= 2).then_some(Target::Range),
    );
    before.into_iter().chain(references).chain(range).chain(SLOPES.map(|(slope, _)| slope))
}

fn link(view: &mut ViewSettings, id: TrackId) {
    if view.tracks.get_mut(id).is_none() {
        view.tracks.link(id);
        view.color_by = ColorBy::Tracks;
    }
}

/// `nothing` is the caption while none of `sides` is chosen.
fn pick(
    ui: &mut Ui,
    (letter, tip): (&str, &str),
    sides: &[(Side, String)],
    chosen: Option<Side>,
    nothing: &str,
    beside: f32,
) -> Option<Side> {
    let (_, rect) = ui.allocate_space(vec2(LETTER_WIDTH, HEIGHT));
    paint_text(ui, rect.center(), Align2::CENTER_CENTER, letter, theme::TEXT_DIM);
    let caption =
        sides.iter().find(|(side, _)| Some(*side) == chosen).map_or(nothing, |(_, name)| name);
    let (name, mut picked) = (format!("Pick {letter}"), None);
    let opener = Button::new(&name, tip)
        .icon(Icon::Chevron)
        .width(ui.available_width() - beside)
        .push_with_name(ui, caption);
    menu(&opener, |ui| {
        ScrollArea::vertical().max_height(MENU_HEIGHT).show(ui, |ui| {
            for (side, name) in sides {
                let color = if Some(*side) == chosen { theme::ACCENT } else { theme::TEXT };
                if name_button(ui, name, &format!("{letter}: {name}"), color, ui.available_width())
                    .clicked()
                {
                    picked = Some(*side);
                }
            }
        });
        if sides.is_empty() {
            note(ui, "Put Basilar on other tracks, and they are listed here.");
        }
    });
    picked
}
