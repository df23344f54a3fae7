//! The Reference tab: what the mix is compared with, and how.

pub(super) mod browser;
mod loader;
mod measure;
mod row;

use std::path::{Path, PathBuf};

use egui::{ScrollArea, Ui};

use browser::{Browser, Picked, Purpose};
use loader::{Loader, name_of};
use row::Row;

use crate::analysis::decibels::fast_db;
use crate::draw::{format, theme};
use crate::editor::widgets::{Button, Choice, HEIGHT, Item, heading, share};
use crate::scene::Curves;
use crate::settings::{Smoothing, Target, ViewSettings};

const SMOOTHINGS: [Item<Smoothing>; 5] = [
    Item::new(
        Smoothing::Off,
        "Off",
        "Every band as it is. Difference and the lines of tracks still take 1/6 octave.",
    ),
    Item::new(Smoothing::TwelfthOctave, "1/12 octave", "Single notes still show."),
    Item::new(Smoothing::SixthOctave, "1/6 octave", "Resonances show, and notes do not."),
    Item::new(Smoothing::ThirdOctave, "1/3 octave", "The broad balance, as on a graphic EQ."),
    Item::new(Smoothing::Erb, "As the ear (ERB)", "Broad in the bass and finer in the treble."),
];

const SLOPES: [(Target, &str); 2] = [
    (Target::Pink, "A straight line that falls 3 dB an octave, as pink noise does."),
    (Target::MixSlope, "A straight line that many finished mixes lie near."),
];

/// Dropping it ends its threads.
#[derive(Default)]
pub(crate) struct References {
    pub(crate) loader: Loader,
    browser: Option<Browser>,
    /// Where the browser was last.
    pub(crate) folder: Option<PathBuf>,
}

impl References {
    /// Cancels and joins all work, and remembers only the folder.
    pub(crate) fn close(&mut self) {
        self.close_browser();
        self.loader = Loader::default();
    }

    fn close_browser(&mut self) {
        let folder = self.browser.take().map(|browser| browser.folder().to_owned());
        self.folder = folder.or(self.folder.take());
    }

    pub(super) fn show(&mut self, ui: &mut Ui, view: &mut ViewSettings, curves: Option<&Curves>) {
        if let Some(browser) = &mut self.browser {
            ui.set_width(ui.available_width() - 10.0);
            ui.add_space(4.0);
            let is_loaded =
                |path: &Path| view.reference_files.iter().any(|file| file.name == name_of(path));
            let purpose = Purpose {
                hint: "Click each file that you want.",
                file_tip: "Loads it as a reference.",
                exit: ("Done", "Goes back to your references."),
                is_chosen: &is_loaded,
            };
            match browser.show(ui, &purpose) {
                Some(Picked::Clicked(path) | Picked::Typed(path)) => self.loader.add(path),
                Some(Picked::Exit) => self.close_browser(),
                Some(Picked::DoubleClicked(_)) | None => {}
            }
            return;
        }
        ScrollArea::vertical().id_salt("references").auto_shrink(false).show(ui, |ui| {
            ui.set_width(ui.available_width() - 10.0);
            heading(ui, "COMPARE WITH");
            self.load_buttons(ui);
            targets(ui, view);
            ui.add_space(4.0);
            comparison(ui, view, curves);
            curve_options(ui, view);
            ui.add_space(6.0);
        });
    }

    fn load_buttons(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            let width = share(ui, 1 + usize::from(self.loader.is_busy()));
            let tip = "Picks songs to compare your mix with. You can also drop them on the window. \
                       Your project keeps their curves, so it opens without the files.";
            if Button::new("Load files…", tip).width(width).push(ui).clicked() {
                self.browser = Some(Browser::open(self.folder.clone()));
            }
            let cancel = Button::new("Cancel", "Stops analysing files.").width(width);
            if self.loader.is_busy() && cancel.push(ui).clicked() {
                self.loader.cancel();
            }
        });
    }
}

fn targets(ui: &mut Ui, view: &mut ViewSettings) {
    let tip = "The mean spectrum of this whole file.";
    let files = view.reference_files.iter().map(|file| (Target::File(file.id), tip));
    let captured = view.reference.as_ref().map(|_| (Target::Captured, "What Capture last kept."));
    for (target, tip) in files.chain(captured).collect::<Vec<_>>() {
        ui.horizontal(|ui| {
            let width = ui.available_width() - HEIGHT - ui.spacing().item_spacing.x;
            target_row(ui, view, target, tip, width);
            let remove = Button::new("Remove", "Takes this curve out of your project.");
            if remove.caption("×").width(HEIGHT).push(ui).clicked() {
                view.remove_reference(target);
            }
        });
    }
    ui.horizontal(|ui| {
        let width = share(ui, SLOPES.len());
        SLOPES.into_iter().for_each(|(target, tip)| target_row(ui, view, target, tip, width));
    });
}

fn target_row(ui: &mut Ui, view: &mut ViewSettings, target: Target, tip: &str, width: f32) {
    let is_chosen = view.target == target && (view.show_reference || view.shows_difference());
    let row = Row { name: view.name_of(target), tip, is_chosen, is_folder: false };
    if row.show(ui, width).clicked() {
        view.compare_with(target);
    }
}

fn comparison(ui: &mut Ui, view: &mut ViewSettings, curves: Option<&Curves>) {
    let default = ViewSettings::default();
    let is_slope = SLOPES.iter().any(|(slope, _)| *slope == view.target);
    ui.horizontal(|ui| {
        let width = share(ui, 2);
        ui.add_enabled_ui(!is_slope, |ui| {
            let tip = "Moves the reference to the loudness of your average, so that only the \
                       balance differs. A slope is always matched.";
            let is_on = if is_slope { &mut true } else { &mut view.match_loudness };
            let button = Button::new("Match loudness", tip).width(width);
            button.switch(ui, is_on, default.match_loudness);
        });
        ui.add_enabled_ui(view.has_reference(), |ui| {
            let tip = "Shows how many dB your average lies above or below the reference, in place \
                       of the curves.";
            let was_on = view.show_difference;
            let button = Button::new("Difference", tip).width(width);
            button.switch(ui, &mut view.show_difference, default.show_difference);
            if view.show_difference && !was_on {
                view.compare_with(view.target);
            }
        });
    });
    match curves.and_then(Curves::reference) {
        Some(reading) if reading.is_silent => {
            ui.colored_label(theme::WARNING, "The reference is silent in this channel.");
        }
        Some(reading) if view.match_loudness && !is_slope => {
            let gain_db = format::signed(fast_db(reading.gain).into(), 1);
            ui.colored_label(theme::TEXT_DIM, format!("The reference is moved by {gain_db} dB."));
        }
        _ => {}
    }
}

fn curve_options(ui: &mut Ui, view: &mut ViewSettings) {
    let default = ViewSettings::default();
    heading(ui, "CURVES");
    let tip = "Evens out the curves, for judging balance. Noise keeps its level, and a pure tone \
               reads lower.";
    let smoothing = Choice::new("Smoothing", &SMOOTHINGS, default.smoothing);
    smoothing.dropdown(ui, &mut view.smoothing, tip);
}
