//! Views, channels, curves and saving.

use std::sync::Arc;

use egui::{Align, Layout, Ui};

use super::channel_controls;
use super::curve_switches::{self, Space};
use crate::editor::export::Export;
use crate::editor::widgets::{Button, Choice, Host, Icon, Item, is_compact, menu, menu_row};
use crate::listen::Clip;
use crate::scene::Scene;
use crate::settings::{Panes, Target, ViewSettings};

const PANES: [Item<Panes>; 3] = [
    Item::new(Panes::Spectrogram, "Spectrogram", "Frequency over time, with level as colour.")
        .icon(Icon::Spectrogram),
    Item::new(Panes::Both, "Both", "The spectrogram with the curves beside it.").icon(Icon::Both),
    Item::new(Panes::Spectrum, "Spectrum", "Level over frequency, as on an equaliser.")
        .icon(Icon::Spectrum),
];
const AXES: [Item<bool>; 2] = [
    Item::new(false, "Hz", "Labels the frequency axis in hertz."),
    Item::new(true, "Notes", "Labels it with note names and a keyboard."),
];
/// The widths of the window from which there is room for each.
const SHORT_CURVE_NAMES_WIDTH: f32 = 780.0;
const FULL_CURVE_NAMES_WIDTH: f32 = 1000.0;
const PANE_CAPTIONS_WIDTH: f32 = 1200.0;

/// Returns what the user wants saved.
pub(crate) fn show(
    ui: &mut Ui,
    host: Host,
    view: &mut ViewSettings,
    scene: &mut Scene,
    clip: Option<&Arc<Clip>>,
) -> Option<Export> {
    let width = ui.ctx().viewport_rect().width();
    let (is_compact, default) = (is_compact(ui), ViewSettings::default());
    let panes = Choice::new("View", &PANES, default.panes);
    panes.shows_names(width >= PANE_CAPTIONS_WIDTH).segments(ui, &mut view.panes);
    Choice::new("Axis", &AXES, default.note_axis).segments(ui, &mut view.note_axis);

    channel_controls::show(ui, host, view, is_compact);

    let right_to_left = ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        ui.add_space(8.0);
        let export = save_menu(ui, is_compact, clip);
        if view.panes != Panes::Spectrogram {
            ui.spacing_mut().item_spacing.x = 3.0;
            curve_buttons(ui, view, scene, is_compact);
            let space = match width {
                ..SHORT_CURVE_NAMES_WIDTH => Space::None,
                ..FULL_CURVE_NAMES_WIDTH => Space::ShortNames,
                _ => Space::FullNames,
            };
            curve_switches::show(ui, host, view, space);
        }
        export
    });
    right_to_left.inner
}

fn save_menu(ui: &mut Ui, is_compact: bool, clip: Option<&Arc<Clip>>) -> Option<Export> {
    let button = Button::new("Export", "Writes the image or the curves to your Basilar folder.")
        .icon(Icon::Save)
        .caption(if is_compact { "" } else { "Export" });
    let mut export = None;
    menu(&button.push(ui), |ui| {
        if menu_row(ui, "Image as PNG", "The plots as you see them, with their scales.", false) {
            export = Some(Export::Image);
        }
        if menu_row(ui, "Curves as CSV", "The levels of all four curves, for a spreadsheet.", false)
        {
            export = Some(Export::Curves);
        }
        if let Some(clip) = clip
            && menu_row(ui, "Box as WAV", "The sound of the box drawn during Freeze.", false)
        {
            export = Some(Export::Box(clip.clone()));
        }
    });
    export
}

fn curve_buttons(ui: &mut Ui, view: &mut ViewSettings, scene: &mut Scene, is_compact: bool) {
    let tip = "Keeps the average as the reference, saved with your project. Play a track that \
               you like, capture it, then compare your mix.";
    let has_sounded = scene.lead().curves.as_ref().is_some_and(|curves| curves.average.is_some());
    if ui.add_enabled_ui(has_sounded, |ui| Button::new("Capture", tip).push(ui)).inner.clicked() {
        view.reference = scene.lead().curves.as_ref().and_then(|curves| curves.capture());
        view.compare_with(Target::Captured);
    }
    let reset = Button::new("Reset", "Starts the average, the peak hold and the loudness afresh.")
        .icon(Icon::Reset)
        .caption(if is_compact { "" } else { "Reset" });
    if reset.push(ui).clicked() {
        scene.reset_curves();
        scene.reset_loudness();
    }
    ui.add_space(3.0);
}
