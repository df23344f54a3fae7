//! The kinds of line that an answer is made of.

use egui::Ui;

use crate::draw::theme;
use crate::editor::panels::range_menu;
use crate::editor::widgets::{heading, hint};
use crate::scene::Scene;
use crate::settings::ViewSettings;

/// A heading that names the range.
pub(super) fn range_heading(ui: &mut Ui, scene: &Scene, view: &ViewSettings) {
    heading(
        ui,
        &range_menu::describe(scene).unwrap_or(view.range.name().to_owned()).to_uppercase(),
    );
}

pub(super) fn finding(ui: &mut Ui, text: &str) {
    hint(ui, text, theme::TEXT);
}

pub(super) fn note(ui: &mut Ui, text: &str) {
    hint(ui, text, theme::TEXT_DIM);
}
