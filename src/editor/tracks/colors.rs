//! A colour for each track that can be told from the others'. Many hosts give all tracks the same.

use egui::Color32;
use egui::ecolor::HsvaGamma;

use crate::view::tracks::MAX_LINKED;
use crate::view::{TrackPalette, track_color};

/// Of a full turn.
const LEAST_HUE_STEP: f32 = 0.06;
const GREY_SATURATION: f32 = 0.08;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Wish {
    pub(super) of_user: Option<[u8; 3]>,
    pub(super) of_host: Option<[u8; 3]>,
    pub(super) index: usize,
}

fn are_alike(a: Color32, b: Color32) -> bool {
    let step = (HsvaGamma::from(a).h - HsvaGamma::from(b).h).abs();
    step.min(1.0 - step) < LEAST_HUE_STEP
}

/// The user's wishes come first, then the host's, and our own colours fill the rest.
pub(super) fn grant(wishes: &[Wish]) -> Vec<Color32> {
    let color = |[red, green, blue]: [u8; 3]| Color32::from_rgb(red, green, blue);
    let mut granted: Vec<_> = wishes.iter().map(|wish| wish.of_user.map(color)).collect();
    let is_free = |granted: &[Option<Color32>], new| {
        !granted.iter().flatten().any(|old| are_alike(*old, new))
    };
    for (index, wish) in wishes.iter().enumerate() {
        let of_host =
            wish.of_host.map(color).filter(|color| HsvaGamma::from(*color).s > GREY_SATURATION);
        granted[index] = granted[index].or(of_host.filter(|color| is_free(&granted, *color)));
    }
    // Our own colours are told apart already, so they give way to those others only.
    let given = granted.clone();
    for (index, wish) in wishes.iter().enumerate() {
        let mut ours =
            (0..=MAX_LINKED).map(|step| track_color((wish.index + step) % (MAX_LINKED + 1)));
        let free = ours.find(|color| is_free(&given, *color) && !granted.contains(&Some(*color)));
        granted[index] = granted[index].or(free).or(Some(track_color(wish.index)));
    }
    let palette = TrackPalette::new(&Vec::from_iter(granted.into_iter().flatten()));
    (0..wishes.len()).map(|index| palette.line(index)).collect()
}
