//! What is kept to compare with: files, captures, the Before pass and slopes.

pub(crate) mod browser;
mod loader;
mod measure;
mod row;

use std::path::{Path, PathBuf};

use egui::Ui;

use browser::{Browser, Picked, Purpose};
use loader::{Loader, name_of};
use row::Row;

use crate::editor::widgets::{Button, Entry, HEIGHT, share};
use crate::settings::{Target, ViewSettings};

const RANGE_WIDTH: f32 = 50.0;
pub(super) const SLOPES: [(Target, &str); 2] = [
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

    /// Returns false unless files are being picked, which takes the whole tab.
    pub(super) fn show_browser(&mut self, ui: &mut Ui, view: &ViewSettings) -> bool {
        let Some(browser) = &mut self.browser else { return false };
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
        true
    }

    /// While files are being read, it cancels that.
    pub(super) fn load_button(&mut self, ui: &mut Ui, width: f32) {
        let tip = "Picks songs to compare your mix with. You can also drop them on the window. \
            Your project keeps their curves, so it opens without the files.";
        if self.loader.is_busy() {
            if Button::new("Cancel", "Stops analysing files.").width(width).push(ui).clicked() {
                self.loader.cancel();
            }
        } else if Button::new("Load files…", tip).width(width).push(ui).clicked() {
            self.browser = Some(Browser::open(self.folder.clone()));
        }
    }
}

pub(super) fn list(ui: &mut Ui, view: &mut ViewSettings) {
    let references = view.references();
    for &target in view.before.as_ref().map(|_| &Target::Before).into_iter().chain(&references) {
        let can_be_in_range = references.len() >= 2 && target != Target::Before;
        ui.push_id(format!("{target:?}"), |ui| {
            ui.horizontal(|ui| kept_row(ui, view, target, can_be_in_range))
        });
    }
    ui.horizontal(|ui| {
        let width = share(ui, SLOPES.len());
        for (target, tip) in SLOPES {
            if row(view, target, tip).show(ui, width).clicked() {
                view.compare_with(target);
            }
        }
    });
}

fn row<'a>(view: &'a ViewSettings, target: Target, tip: &'a str) -> Row<'a> {
    let is_chosen =
        view.target == target && !view.show_sum && (view.show_reference || view.show_difference);
    Row { name: view.name_of(target), tip, is_chosen, is_folder: false }
}

fn kept_row(ui: &mut Ui, view: &mut ViewSettings, target: Target, can_be_in_range: bool) {
    let (gap, name) = (ui.spacing().item_spacing.x, view.name_of(target).to_owned());
    let width =
        ui.available_width() - HEIGHT - gap - if can_be_in_range { RANGE_WIDTH + gap } else { 0.0 };
    let (tip, is_capture) = match target {
        Target::File(_) => ("The mean spectrum of this whole file.", false),
        Target::Before => ("The range as it was when you kept it.", false),
        _ => ("An average that you have captured. Click it again to rename it.", true),
    };
    let (row, entry) = (row(view, target, tip), Entry(ui.make_persistent_id("name")));
    let (is_chosen, response) = (row.is_chosen, row.show(ui, width));
    if let Some(name) = entry
        .show(ui, response.rect, "a name", |text| Some(text.to_owned()).filter(|it| !it.is_empty()))
    {
        view.rename_capture(target, name);
    }
    if response.clicked() && is_chosen && is_capture {
        entry.open(ui, name.clone());
    } else if response.clicked() {
        view.compare_with(target);
    }
    if can_be_in_range {
        range_switch(ui, view, target, &name);
    }
    let remove = Button::new("Remove", "Takes this curve out of your project.");
    if remove.caption("×").width(HEIGHT).push(ui).clicked() {
        view.remove_reference(target);
    }
}

fn range_switch(ui: &mut Ui, view: &mut ViewSettings, target: Target, name: &str) {
    let (label, was_on) = (format!("Range with {name}"), view.target_range.contains(&target));
    let tip = "Two or more references make a target range, from the lowest of them to the highest.";
    let mut is_on = was_on;
    Button::new(&label, tip).caption("Range").width(RANGE_WIDTH).switch(ui, &mut is_on, false);
    if is_on == was_on {
        return;
    }
    view.target_range.retain(|member| *member != target);
    view.target_range.extend(is_on.then_some(target));
    match view.target_range[..] {
        [_, _, ..] => view.compare_with(Target::Range),
        [last] if view.target == Target::Range => view.compare_with(last),
        _ => (),
    }
}
