//! The Compare tab: A against B, as curves, as a difference, as a sum, or as masking.

mod difference;
mod lines;
mod masking;
pub(crate) mod references;
mod sides;
mod sum;

use egui::{ScrollArea, Ui};

use lines::note;
pub(crate) use references::References;

use super::tracks::{LOOK_EVERY_S, Roster};
use crate::editor::widgets::{Button, Choice, Item, heading, share};
use crate::live::Feed;
use crate::scene::{Curves, Scene};
use crate::settings::{CompareView, ReferenceCurve, Smoothing, Target, ViewSettings, limits};

const VIEWS: [Item<CompareView>; 4] = [
    Item::new(CompareView::Overlay, "Overlay", "A's curves, with B's beside them."),
    Item::new(
        CompareView::Difference,
        "Difference",
        "How many dB A lies above or below B: an EQ's curve, or what your last change did.",
    ),
    Item::new(CompareView::Sum, "Sum", "Where two tracks cancel or add, and how late one is."),
    Item::new(
        CompareView::Masking,
        "Masking",
        "Where a hearing model finds A masked by the other tracks, and by how much.",
    ),
];
const SMOOTHINGS: [Item<Smoothing>; 6] = [
    Item::new(
        Smoothing::Auto,
        "Auto",
        "Off for one track or a plugin's curve, and 1/6 octave where different sounds are compared.",
    ),
    Item::new(Smoothing::Off, "Off", "Every band as it is, in every curve."),
    Item::new(Smoothing::TwelfthOctave, "1/12 octave", "Single notes still show."),
    Item::new(Smoothing::SixthOctave, "1/6 octave", "Resonances show, and notes do not."),
    Item::new(Smoothing::ThirdOctave, "1/3 octave", "The broad balance, as on a graphic EQ."),
    Item::new(Smoothing::Erb, "As the ear (ERB)", "Broad in the bass and finer in the treble."),
];

/// The answer has at least this much room, so that what lies under it mostly holds still.
const ANSWER_HEIGHT: f32 = 64.0;

/// Returns true if the button to hear B was pressed.
pub(super) fn show(
    ui: &mut Ui,
    references: &mut References,
    roster: &Roster,
    view: &mut ViewSettings,
    scene: &mut Scene,
    feed: &Feed,
) -> bool {
    if references.show_browser(ui, view) {
        return false;
    }
    ui.ctx().request_repaint_after_secs(LOOK_EVERY_S);
    let mut hears_b = false;
    ScrollArea::vertical().id_salt("compare").auto_shrink(false).show(ui, |ui| {
        ui.set_width(ui.available_width() - 10.0);
        ui.add_space(4.0);
        let mut chosen = view.compare_view();
        Choice::new("Comparison", &VIEWS, CompareView::Overlay).width(ui.available_width()).segments(ui, &mut chosen);
        if chosen != view.compare_view() {
            view.set_compare_view(chosen);
        }
        hears_b = sides::show(ui, roster, view);
        ui.vertical(|ui| {
            ui.set_min_height(ANSWER_HEIGHT);
            answer(ui, view, scene);
        });
        heading(ui, "KEEP TO COMPARE WITH");
        ui.horizontal(|ui| {
            let width = share(ui, 3);
            keep_buttons(ui, width, view, scene, feed);
            references.load_button(ui, width);
        });
        if !view.has_room_for_a_capture() {
            note(ui, &format!("There are {} captures. Remove one to make another.", limits::CAPTURES));
        }
        references::list(ui, view);
        ui.add_space(4.0);
        let tip = "Evens out the curves, for judging balance. Noise keeps its level, and a pure tone \
                   reads lower.";
        Choice::new("Smoothing", &SMOOTHINGS, ViewSettings::default().smoothing).dropdown(ui, &mut view.smoothing, tip);
        ui.add_space(6.0);
    });
    hears_b
}

fn answer(ui: &mut Ui, view: &mut ViewSettings, scene: &mut Scene) {
    let chosen = view.compare_view();
    let is_of_the_mix = matches!(chosen, CompareView::Sum | CompareView::Masking);
    if is_of_the_mix && view.tracks.linked().is_empty() {
        return note(
            ui,
            "This needs Basilar on another track too. Pick that as B, or tick it under Tracks.",
        );
    }
    if (is_of_the_mix || view.target == Target::Track) && !view.shows_tracks() {
        return note(ui, "Set the colour to Track to see it.");
    }
    match chosen {
        CompareView::Overlay | CompareView::Difference => difference::show(ui, view, scene),
        CompareView::Sum => sum::show(ui, view, scene),
        CompareView::Masking => masking::show(ui, view, scene),
    }
}

fn keep_buttons(ui: &mut Ui, width: f32, view: &mut ViewSettings, scene: &Scene, feed: &Feed) {
    let a = scene.track_a(view);
    let curves =
        a.curves.as_ref().filter(|curves| curves.average.is_some() && !scene.is_measuring());
    let of_track =
        if scene.has_several_tracks() { format!(" ({})", a.shown.name) } else { String::new() };
    let tip = "Keeps the measured range as it sounds now, for every track. Change the mix and play \
               it again to see what that did. It replaces the last Before.";
    let button = Button::new("Keep as Before", tip).caption("Before").width(width);
    if ui.add_enabled_ui(curves.is_some(), |ui| button.push(ui)).inner.clicked()
        && let Some(curve) = curves.and_then(Curves::capture)
    {
        feed.keep_before(curve.checksum());
        view.before = Some(ReferenceCurve { name: format!("Before{of_track}"), ..curve });
        view.target = Target::Before;
        if view.compare_view() == CompareView::Overlay {
            view.set_compare_view(CompareView::Difference);
        }
    }
    let tip = "Keeps A's average under a name, saved with your project.";
    let can_capture = curves.is_some() && view.has_room_for_a_capture();
    if ui
        .add_enabled_ui(can_capture, |ui| Button::new("Capture", tip).width(width).push(ui))
        .inner
        .clicked()
        && let Some(curve) = curves.and_then(Curves::capture)
    {
        view.add_capture(curve, |number| format!("Capture {number}{of_track}"));
    }
}
