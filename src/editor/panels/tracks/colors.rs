//! A colour for each track that can be told from the others'. Many hosts give all tracks the same.

use egui::Color32;
use egui::ecolor::HsvaGamma;

use crate::draw::{TrackPalette, track_color};
use crate::settings::MAX_LINKED;

/// Of a full turn.
const LEAST_HUE_STEP: f32 = 0.06;
const GREY_SATURATION: f32 = 0.08;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Wish {
    pub(super) of_user: Option<[u8; 3]>,
    pub(super) of_host: Option<[u8; 3]>,
    pub(super) index: usize,
}

/// From 0, if its hue is told from all of `others`, up to [`LEAST_HUE_STEP`].
fn likeness(color: Color32, others: &[Option<Color32>]) -> f32 {
    let steps = others
        .iter()
        .flatten()
        .map(|other| (HsvaGamma::from(color).h - HsvaGamma::from(*other).h).abs());
    steps.map(|step| LEAST_HUE_STEP - step.min(1.0 - step)).fold(0.0, f32::max)
}

/// The user's wishes come first, then the host's, and our own colours fill the rest.
pub(super) fn grant(wishes: &[Wish]) -> Vec<Color32> {
    let color = |[red, green, blue]: [u8; 3]| Color32::from_rgb(red, green, blue);
    let mut granted: Vec<_> = wishes.iter().map(|wish| wish.of_user.map(color)).collect();
    for (index, wish) in wishes.iter().enumerate() {
        let of_host =
            wish.of_host.map(color).filter(|color| HsvaGamma::from(*color).s > GREY_SATURATION);
        granted[index] =
            granted[index].or(of_host.filter(|color| likeness(*color, &granted) == 0.0));
    }
    // Our own colours are told apart already, so they give way to those others only.
    let given = granted.clone();
    for (index, wish) in wishes.iter().enumerate() {
        let ours = (0..=MAX_LINKED).map(|step| track_color((wish.index + step) % (MAX_LINKED + 1)));
        let free = ours.filter(|color| !granted.contains(&Some(*color)));
        let best = free.min_by(|a, b| likeness(*a, &given).total_cmp(&likeness(*b, &given)));
        granted[index] = granted[index].or(best);
    }
    let palette = TrackPalette::new(&Vec::from_iter(granted.into_iter().flatten()));
    (0..wishes.len()).map(|index| palette.line(index)).collect()
}
