//! The standalone's controls for playing.

use std::path::PathBuf;

use egui::{Rect, Ui};

use super::notices::Notice;

pub(crate) struct PlayerBar;

impl PlayerBar {
    /// Takes its room from `area`, and returns the rest.
    pub(super) fn show(&mut self, _ui: &mut Ui, area: Rect) -> Rect {
        area
    }

    /// Files that were dropped on the window while the Reference tab was not in view.
    pub(super) fn open(&mut self, _paths: Vec<PathBuf>) {}

    pub(super) fn notices(&self) -> Vec<Notice> {
        Vec::new()
    }
}
