//! Colours whose hue tells the loudest track and whose lightness tells level.

use egui::Color32;
use egui::ecolor::{HsvaGamma, Rgba};

use super::hues::{Shades, lit};

/// In degrees. At equal lightness, the first four are as far apart as four hues get in every kind
/// of colour blindness. The rest fill the widest gaps.
const HUES: [u16; 17] =
    [36, 222, 168, 315, 96, 0, 192, 276, 60, 18, 138, 336, 207, 294, 78, 249, 153];
/// Hues stay vivid up to here.
const TOP_LIGHTNESS: f32 = 0.8;
const LINE_LIGHTNESS: f32 = 0.68;
/// The weakest channel of a vivid colour, of 255.
const VIVID_FLOOR: f32 = 25.0;
/// A colour whose channels lie closer than this is a grey, and has no hue to keep.
const LEAST_CHROMA: u8 = 10;
/// Two tracks closer than this in shade blend, so that the pixel does not flicker between them.
const TIE_SHADE: f32 = 0.03;
const STRIPE_PERIOD_PIXELS: i64 = 7;

/// For a track that has no colour of its own.
pub(crate) fn track_color(index: usize) -> Color32 {
    HsvaGamma { h: f32::from(HUES[index % HUES.len()]) / 360.0, s: 1.0, v: 1.0, a: 1.0 }.into()
}

/// The two loudest tracks in one pixel, each with its shade.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Owner {
    first: (u32, f32),
    second: (u32, f32),
}

impl Owner {
    /// `shade` runs from 0 at the floor to 1 at the ceiling.
    #[inline]
    pub(crate) fn add(&mut self, track: usize, shade: f32) {
        if shade > self.first.1 {
            (self.first, self.second) = ((track as u32, shade), self.first);
        } else if shade > self.second.1 {
            self.second = (track as u32, shade);
        }
    }
}

#[derive(Clone)]
pub(crate) struct TrackPalette {
    shades: Vec<Shades>,
    lines: Vec<Color32>,
}

impl TrackPalette {
    /// Keeps only the hue of each colour. A grey gives way to [`track_color`].
    pub(crate) fn new(colors: &[Color32]) -> Self {
        let hue = |(index, &color): (usize, &Color32)| {
            vivid(color).or_else(|| vivid(track_color(index))).unwrap_or([1.0; 3])
        };
        let hues = colors.iter().enumerate().map(hue);
        Self {
            shades: hues.clone().map(|hue| Shades::new(hue, TOP_LIGHTNESS)).collect(),
            lines: hues.map(|hue| lit(hue, LINE_LIGHTNESS)).collect(),
        }
    }

    /// For curves and keys.
    pub(crate) fn line(&self, track: usize) -> Color32 {
        self.lines.get(track).copied().unwrap_or(Color32::GRAY)
    }

    /// `diagonal` is the sum of a pixel's two coordinates, and places the stripes of a masked one.
    #[inline]
    pub(crate) fn color(&self, owner: Owner, masked: bool, diagonal: i64) -> Color32 {
        let Owner { first: (first, shade), second: (second, second_shade) } = owner;
        let of =
            |track: u32| self.shades.get(track as usize).map_or(Color32::BLACK, |it| it.at(shade));
        let mut color = of(first);
        let lead = shade - second_shade;
        if lead < TIE_SHADE && second_shade > 0.0 {
            color = color.lerp_to_gamma(of(second), 0.5 - 0.5 * lead / TIE_SHADE);
        }
        if masked { striped(color, diagonal) } else { color }
    }
}

/// A light line with a dark edge shows on any colour.
#[inline]
fn striped(color: Color32, diagonal: i64) -> Color32 {
    match diagonal.rem_euclid(STRIPE_PERIOD_PIXELS) {
        0 | 1 => color.lerp_to_gamma(Color32::WHITE, 0.8),
        2 => color.lerp_to_gamma(Color32::BLACK, 0.6),
        _ => color,
    }
}

/// The same hue at nearly full saturation, in linear light.
fn vivid(color: Color32) -> Option<[f32; 3]> {
    let parts = [color.r(), color.g(), color.b()];
    let least = parts.into_iter().min()?;
    let chroma =
        parts.into_iter().max().map(|most| most - least).filter(|&it| it >= LEAST_CHROMA)?;
    let [red, green, blue] = parts.map(|part| {
        egui::lerp(VIVID_FLOOR..=255.0, f32::from(part - least) / f32::from(chroma)).round() as u8
    });
    let light = Rgba::from(Color32::from_rgb(red, green, blue));
    Some([light.r(), light.g(), light.b()])
}
