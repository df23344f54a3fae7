//! Colours whose hue tells pan and whose lightness tells level.
//!
//! Blue against orange stays apart in every kind of colour blindness. No third hue does, so sound
//! that is out of phase is striped as well as magenta.

use egui::Color32;

use super::hues::{Shades, luminance};
use crate::analysis::StereoPosition;

/// From left to right. The row after them is for sound that is out of phase.
const PANS: usize = 33;
/// At full lightness there would be no room left for a hue.
const TOP_LIGHTNESS: f32 = 0.84;
/// In linear light.
const LEFT: [f32; 3] = [0.03, 0.38, 1.0];
const RIGHT: [f32; 3] = [1.0, 0.33, 0.01];
const OUT_OF_PHASE: [f32; 3] = [1.0, 0.04, 0.6];
/// Sound counts as out of phase if it keeps less than this of its power in mono: −9 dB.
const MIN_MONO_SHARE: f32 = 0.125;
const STRIPE_PIXELS: i64 = 3;
const DARK_STRIPE_SHADE: f32 = 0.55;

#[derive(Clone)]
pub(crate) struct PanPalette(Vec<Shades>);

impl PanPalette {
    pub(crate) fn new() -> Self {
        let pans = (0..PANS).map(|step| hue(2.0 * step as f32 / (PANS - 1) as f32 - 1.0));
        Self(pans.chain([OUT_OF_PHASE]).map(|hue| Shades::new(hue, TOP_LIGHTNESS)).collect())
    }

    /// `shade` runs from 0 at the floor to 1 at the ceiling. `diagonal` is the sum of a pixel's two
    /// coordinates, and places the stripes.
    #[inline]
    pub(crate) fn color(&self, mut shade: f32, position: StereoPosition, diagonal: i64) -> Color32 {
        let mut row = ((position.pan + 1.0) * (PANS - 1) as f32 / 2.0 + 0.5) as usize;
        if position.mono_share() < MIN_MONO_SHARE {
            row = PANS;
            if diagonal.rem_euclid(2 * STRIPE_PIXELS) < STRIPE_PIXELS {
                shade = shade.min(1.0) * DARK_STRIPE_SHADE;
            }
        }
        self.0[row].at(shade)
    }
}

fn hue(pan: f32) -> [f32; 3] {
    let side = if pan < 0.0 { LEFT } else { RIGHT };
    side.map(|part| egui::lerp(1.0..=part / luminance(side), pan.abs()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::draw::hues::eyes::{EYES, seen};

    #[test]
    fn every_eye_tells_left_centre_and_right_apart_and_sees_the_stripes() {
        let palette = PanPalette::new();
        for (eye, shade) in EYES.into_iter().flat_map(|eye| [0.5, 0.75, 1.0].map(|at| (eye, at))) {
            let look = |pan, correlation, diagonal| {
                seen(palette.color(shade, StereoPosition { pan, correlation }, diagonal), eye)
            };
            let [left, centre, right] = [-1.0, 0.0, 1.0].map(|pan| look(pan, 1.0, 0));
            for (a, b) in [(left, centre), (centre, right), (left, right)] {
                let apart = (a[1] - b[1]).hypot(a[2] - b[2]);
                assert!(apart > 12.0, "{eye:?}: {a:?} and {b:?}");
                assert!(eye != EYES[3] || (a[0] - b[0]).abs() < 1.0, "lightness is level alone");
            }
            assert!(look(0.0, -1.0, 3)[0] - look(0.0, -1.0, 0)[0] > 12.0, "{eye:?} at {shade}");
            assert_eq!(look(0.0, 0.0, 3), look(0.0, 0.0, 0));
        }
    }
}
