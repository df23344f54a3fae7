//! Views, channels, curves, what is measured, and export.

use std::sync::Arc;

use egui::{Align, Layout, Ui};

use super::curve_switches::{self, Space};
use super::{channel_controls, range_menu};
use crate::editor::export::Export;
use crate::editor::widgets::{Button, Choice, Host, Icon, Item, menu, menu_row};
use crate::listen::Clip;
use crate::live::Feed;
use crate::scene::Scene;
use crate::settings::{Panes, ViewSettings};

const PANES: [Item<Panes>; 3] = [
    Item::new(Panes::Spectrogram, "Spectrogram", "Frequency over time, with level as colour.")
        .icon(Icon::Spectrogram),
    Item::new(Panes::Both, "Both", "The spectrogram with the curves beside it.").icon(Icon::Both),
    Item::new(Panes::Spectrum, "Spectrum", "Level over frequency, as on an equaliser.")
        .icon(Icon::Spectrum),
];
/// The widths of the window from which there is room for each.
const COLOR_SEGMENTS_WIDTH: f32 = 720.0;
const SHORT_CURVE_NAMES_WIDTH: f32 = 880.0;
const EXPORT_CAPTION_WIDTH: f32 = 1000.0;
const FULL_CURVE_NAMES_WIDTH: f32 = 1060.0;
const PANE_CAPTIONS_WIDTH: f32 = 1260.0;

/// Returns what the user wants saved.
pub(crate) fn show(
    ui: &mut Ui,
    host: Host,
    view: &mut ViewSettings,
    scene: &Scene,
    feed: &Feed,
    clip: Option<&Arc<Clip>>,
) -> Option<Export> {
    let width = ui.ctx().viewport_rect().width();
    let (is_compact, default) = (width < EXPORT_CAPTION_WIDTH, ViewSettings::default());
    let is_narrow = width < COLOR_SEGMENTS_WIDTH;
    if is_narrow {
        ui.spacing_mut().item_spacing.x = 3.0;
    }
    let panes = Choice::new("View", &PANES, default.panes);
    panes.shows_names(width >= PANE_CAPTIONS_WIDTH).segments(ui, &mut view.panes);
    let tip = "Puts a keyboard on the frequency axis, and a lane for each semitone.";
    Button::new("Notes", tip).switch(ui, &mut view.note_axis, default.note_axis);

    channel_controls::show(ui, host, view, is_narrow);

    let right_to_left = ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        ui.add_space(8.0);
        let export = save_menu(ui, is_compact, view.shows_comparison(), clip);
        ui.spacing_mut().item_spacing.x = 3.0;

        range_menu::show(ui, view, scene, feed, !is_narrow);

        if view.panes != Panes::Spectrogram {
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

fn save_menu(
    ui: &mut Ui,
    is_compact: bool,
    is_comparing: bool,
    clip: Option<&Arc<Clip>>,
) -> Option<Export> {
    let button = Button::new(
        "Export",
        "Writes the image, the curves or the figures to your Basilar folder.",
    )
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
        if menu_row(
            ui,
            "Figures as CSV",
            "Loudness and true peak of the measured range, for each track.",
            false,
        ) {
            export = Some(Export::Figures);
        }
        if is_comparing
            && menu_row(
                ui,
                "Comparison as CSV",
                "The curves of Difference or Sum, as they are drawn.",
                false,
            )
        {
            export = Some(Export::Comparison);
        }
        if let Some(clip) = clip
            && menu_row(ui, "Box as WAV", "The sound of the box that you have drawn.", false)
        {
            export = Some(Export::Box(clip.clone()));
        }
    });
    export
}
