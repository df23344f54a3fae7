//! A label that is yet to find its place.

use egui::Color32;
use egui::text::LayoutJob;

use crate::scene::Pin;

/// How many of the strongest peaks of a curve are tried.
pub(super) const MAX_TRIED: usize = 8;
/// The strongest peak under this is labelled first, however many stronger ones lie above.
pub(super) const BASS_HZ: f64 = 200.0;

pub(super) struct Label {
    pub(super) hz: f64,
    /// Where its dot goes.
    pub(super) curve_db: f32,
    pub(super) color: Color32,
    /// From the one that says most to the shortest.
    pub(super) texts: Vec<LayoutJob>,
    /// `None` for a note of the live curve.
    pub(super) pin: Option<Pin>,
    /// It is shown even where the curves leave no room.
    pub(super) is_needed: bool,
}

pub(super) fn put_bass_first<T>(strongest_first: &mut [T], hz: impl Fn(&T) -> f64) {
    if let Some(bass) = strongest_first.iter().position(|it| hz(it) < BASS_HZ) {
        strongest_first[..=bass].rotate_right(1);
    }
}
