//! Colours whose hue tells pan and whose lightness tells level.
//!
//! Blue against orange stays apart in every kind of colour blindness. No third hue does, so sound
//! that is out of phase is striped as well as magenta.

use egui::{Color32, Rgba};

use super::colors::luminance_at;
use crate::analysis::Place;

const SHADES: usize = 128;
/// From left to right. The row after them is for sound that is out of phase.
const PANS: usize = 33;
/// At full lightness there would be no room left for a hue.
const TOP_LIGHTNESS: f32 = 0.84;
/// In linear light.
const LEFT: [f32; 3] = [0.03, 0.38, 1.0];
const RIGHT: [f32; 3] = [1.0, 0.33, 0.01];
const OUT_OF_PHASE: [f32; 3] = [1.0, 0.04, 0.6];
/// Sound counts as out of phase if it keeps less than this of its power in mono: −9 dB.
const LEAST_MONO_SHARE: f32 = 0.125;
const STRIPE_PIXELS: i64 = 3;
const DARK_STRIPE_SHADE: f32 = 0.55;

#[derive(Clone)]
pub(crate) struct PanPalette(Vec<[Color32; SHADES]>);

impl PanPalette {
    pub(crate) fn new() -> Self {
        let pans = (0..PANS).map(|step| hue(2.0 * step as f32 / (PANS - 1) as f32 - 1.0));
        let shades = |hue| std::array::from_fn(|step| lit(hue, step as f32 / (SHADES - 1) as f32));
        Self(pans.chain([OUT_OF_PHASE]).map(shades).collect())
    }

    /// `shade` runs from 0 at the floor to 1 at the ceiling. `diagonal` is the sum of a pixel's two
    /// coordinates, and places the stripes.
    #[inline]
    pub(crate) fn color(&self, mut shade: f32, place: Place, diagonal: i64) -> Color32 {
        let mut row = ((place.pan + 1.0) * (PANS - 1) as f32 / 2.0 + 0.5) as usize;
        if place.mono_share() < LEAST_MONO_SHARE {
            row = PANS;
            if diagonal.rem_euclid(2 * STRIPE_PIXELS) < STRIPE_PIXELS {
                shade = shade.min(1.0) * DARK_STRIPE_SHADE;
            }
        }
        self.0[row][((shade * (SHADES - 1) as f32 + 0.5) as usize).min(SHADES - 1)]
    }
}

fn luminance([red, green, blue]: [f32; 3]) -> f32 {
    0.2126 * red + 0.7152 * green + 0.0722 * blue
}

fn hue(pan: f32) -> [f32; 3] {
    let side = if pan < 0.0 { LEFT } else { RIGHT };
    side.map(|part| egui::lerp(1.0..=part / luminance(side), pan.abs()))
}

/// The hue at this lightness, paled as far as the screen needs.
fn lit(hue: [f32; 3], shade: f32) -> Color32 {
    let grey = luminance_at(shade * TOP_LIGHTNESS);
    let full = hue.map(|part| part * grey / luminance(hue));
    let brightest = full.into_iter().fold(1.0, f32::max);
    let [red, green, blue] =
        full.map(|part| grey + (part - grey) * (1.0 - grey) / (brightest - grey));
    Rgba::from_rgb(red, green, blue).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Protanopia, deuteranopia and tritanopia in linear RGB, by Machado, Oliveira and Fernandes
    /// (2009), and full colour vision.
    const EYES: [[[f32; 3]; 3]; 4] = [
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
        [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
        [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
    ];

    /// CIE L*a*b*.
    fn seen(color: Color32, eye: [[f32; 3]; 3]) -> [f32; 3] {
        let times = |rows: [[f32; 3]; 3], parts: [f32; 3]| {
            rows.map(|row| row.iter().zip(parts).map(|(a, b)| a * b).sum::<f32>().clamp(0.0, 1.0))
        };
        let light = Rgba::from(color);
        let to_white = [[0.434, 0.376, 0.190], [0.2126, 0.7152, 0.0722], [0.018, 0.109, 0.873]];
        let [x, y, z] =
            times(to_white, times(eye, [light.r(), light.g(), light.b()])).map(f32::cbrt);
        [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
    }

    #[test]
    fn every_eye_tells_left_centre_and_right_apart_and_sees_the_stripes() {
        let palette = PanPalette::new();
        for (eye, shade) in EYES.into_iter().flat_map(|eye| [0.5, 0.75, 1.0].map(|at| (eye, at))) {
            let look = |pan, correlation, diagonal| {
                seen(palette.color(shade, Place { pan, correlation }, diagonal), eye)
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
