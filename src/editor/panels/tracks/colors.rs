//! A colour for each track that can be told from the others'. Many hosts give all tracks the same.

use egui::Color32;
use egui::ecolor::HsvaGamma;

use crate::draw::{TrackPalette, theme, track_color};
use crate::settings::MAX_LINKED;

/// Of a full turn.
const MIN_HUE_STEP: f32 = 0.06;
/// The curves of two instances on one track mostly lie on each other.
const TWIN_HUE_STEP: f32 = 0.2;
const GREY_SATURATION: f32 = 0.08;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct ColorPreference {
    pub(super) of_user: Option<[u8; 3]>,
    pub(super) of_host: Option<[u8; 3]>,
    pub(super) index: usize,
}

/// From 0, if its hue is at least `min_step` from all of `others`, up to that.
fn likeness(color: Color32, others: &[Option<Color32>], min_step: f32) -> f32 {
    let steps = others
        .iter()
        .flatten()
        .map(|other| (HsvaGamma::from(color).h - HsvaGamma::from(*other).h).abs());
    steps.map(|step| min_step - step.min(1.0 - step)).fold(0.0, f32::max)
}

/// The user's wishes come first, then the host's, and our own colours fill the rest.
pub(super) fn assign(preferences: &[ColorPreference]) -> Vec<Color32> {
    let mut assigned: Vec<_> =
        preferences.iter().map(|preference| preference.of_user.map(theme::rgb)).collect();
    for (index, preference) in preferences.iter().enumerate() {
        let of_host = preference
            .of_host
            .map(theme::rgb)
            .filter(|color| HsvaGamma::from(*color).s > GREY_SATURATION);
        assigned[index] = assigned[index]
            .or(of_host.filter(|color| likeness(*color, &assigned, MIN_HUE_STEP) == 0.0));
    }
    // Our own colours are told apart already, so they give way to those others only.
    let given = assigned.clone();
    for (index, preference) in preferences.iter().enumerate() {
        let ours =
            (0..=MAX_LINKED).map(|step| track_color((preference.index + step) % (MAX_LINKED + 1)));
        let free = ours.filter(|color| !assigned.contains(&Some(*color)));
        let is_twin = preferences[..index]
            .iter()
            .any(|it| it.of_host.is_some() && it.of_host == preference.of_host);
        let likeness = |color: &Color32| {
            likeness(*color, &given, if is_twin { TWIN_HUE_STEP } else { MIN_HUE_STEP })
        };
        let best = free.min_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        assigned[index] = assigned[index].or(best);
    }
    let palette = TrackPalette::new(&Vec::from_iter(assigned.into_iter().flatten()));
    (0..preferences.len()).map(|index| palette.line(index)).collect()
}
