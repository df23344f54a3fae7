//! Views, curves and saving.

use egui::{Align, Layout, Ui};

use super::export::Export;
use super::is_compact;
use super::scene::Scene;
use super::trace::CurveKind;
use super::widgets::{Button, Choice, Icon, Item, menu, menu_row};
use crate::view::{Panes, Target, ViewSettings};

const PANES: [Item<Panes>; 3] = [
    Item::new(Panes::Spectrogram, "Spectrogram", "Pitch over time, with level as colour.")
        .icon(Icon::Spectrogram),
    Item::new(Panes::Both, "Both", "The spectrogram with the curves beside it.").icon(Icon::Both),
    Item::new(Panes::Spectrum, "Spectrum", "Level over pitch, as on an equaliser.")
        .icon(Icon::Spectrum),
];
const AXES: [Item<bool>; 2] = [
    Item::new(false, "Hz", "Labels pitch in hertz."),
    Item::new(true, "Notes", "Labels pitch with note names and a keyboard."),
];

/// Returns what the user wants saved.
pub(super) fn show(ui: &mut Ui, view: &mut ViewSettings, scene: &mut Scene) -> Option<Export> {
    let (is_compact, default) = (is_compact(ui), ViewSettings::default());
    Choice { name: "View", items: &PANES, default: default.panes }.segments(
        ui,
        &mut view.panes,
        PANES.len(),
        is_compact,
        None,
    );
    Choice { name: "Axis", items: &AXES, default: default.note_axis }.segments(
        ui,
        &mut view.note_axis,
        AXES.len(),
        false,
        None,
    );

    let right_to_left = ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        ui.add_space(8.0);
        let export = save_menu(ui, is_compact);
        if view.panes != Panes::Spectrogram {
            ui.spacing_mut().item_spacing.x = 3.0;
            curve_buttons(ui, view, scene, is_compact);
            curve_switches(ui, view, is_compact);
        }
        export
    });
    right_to_left.inner
}

fn save_menu(ui: &mut Ui, is_compact: bool) -> Option<Export> {
    let button = Button::new("Save", "Saves the picture or the curves in your Basilar folder.")
        .icon(Icon::Save)
        .caption(if is_compact { "" } else { "Save" });
    let mut export = None;
    menu(&button.push(ui), |ui| {
        if menu_row(ui, "Picture as PNG", "The plots as you see them, with their scales.", false) {
            export = Some(Export::Picture);
        }
        if menu_row(ui, "Curves as CSV", "The levels of all four curves, for a spreadsheet.", false)
        {
            export = Some(Export::Curves);
        }
    });
    export
}

fn curve_buttons(ui: &mut Ui, view: &mut ViewSettings, scene: &mut Scene, is_compact: bool) {
    let tip = "Keeps the average as the reference, saved with your project. Play a track that \
               you like, capture it, then compare your mix.";
    let has_sounded = scene.curves.as_ref().is_some_and(|curves| curves.average.is_some());
    if ui.add_enabled_ui(has_sounded, |ui| Button::new("Capture", tip).push(ui)).inner.clicked() {
        view.reference = scene.curves.as_ref().and_then(|curves| curves.capture());
        view.compare_with(Target::Captured);
    }
    let reset = Button::new("Reset", "Starts the average and the peak hold afresh.")
        .icon(Icon::Reset)
        .caption(if is_compact { "" } else { "Reset" });
    if reset.push(ui).clicked() {
        scene.reset_curves();
    }
    ui.add_space(3.0);
}

fn curve_switches(ui: &mut Ui, view: &mut ViewSettings, is_compact: bool) {
    for kind in CurveKind::LEVELS.into_iter().rev() {
        let is_available = kind != CurveKind::Reference || view.has_reference();
        let is_hidden = view.shows_difference();
        let (is_shown, name, short_name, tip) = match kind {
            CurveKind::Live => (&mut view.show_live, "Live", "Live", "What is sounding now."),
            CurveKind::Average => (
                &mut view.show_average,
                "Average",
                "Avg",
                "The balance of what has played since the last reset, leaving out silence.",
            ),
            CurveKind::PeakHold => (
                &mut view.show_peak_hold,
                "Peak hold",
                "Peak",
                "The loudest that each pitch has been since the last reset.",
            ),
            CurveKind::Reference => (
                &mut view.show_reference,
                "Reference",
                "Ref",
                "The curve to compare against: a file, a slope, or what Capture kept. The side \
                 panel's Reference tab has them.",
            ),
            CurveKind::Difference => continue,
        };
        let button = Button::new(name, tip).icon(Icon::Dot(kind.color())).caption(if is_compact {
            short_name
        } else {
            name
        });
        let default = kind.is_shown(&ViewSettings::default());
        let was_on = *is_shown && is_available && !is_hidden;
        let mut is_on = was_on;
        ui.add_enabled_ui(is_available, |ui| button.switch(ui, &mut is_on, default));
        if is_on != was_on {
            // Asking for a curve also leaves the Difference view, which hides them all.
            *is_shown = is_on;
            view.show_difference = false;
        }
    }
}
