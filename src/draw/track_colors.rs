//! Colours whose hue tells the loudest track and whose lightness tells level.

use egui::Color32;
use egui::ecolor::rgb_from_hsv;

use super::hues::{Shades, lab, linear, lit};
use crate::settings::ColorMap;

/// In degrees. At equal lightness, the first four are as far apart as four hues get in every kind
/// of colour blindness. The rest fill the widest gaps.
const HUES: [u16; 17] =
    [39, 225, 165, 318, 192, 75, 9, 180, 288, 201, 135, 54, 27, 333, 186, 306, 267];
/// Hues can still be told apart up to here.
const TOP_LIGHTNESS: f32 = 0.8;
const LINE_LIGHTNESS: f32 = 0.7;
/// In CIE L*a*b*, where pure red and blue have over 100.
const MAX_CHROMA: f32 = 52.0;
/// A colour whose channels lie closer than this is a grey, and has no hue to keep.
const MIN_SPREAD: u8 = 10;
/// Two tracks closer than this in shade blend, so that the pixel does not flicker between them.
const TIE_SHADE: f32 = 0.03;

/// For a track that has no colour of its own.
pub(crate) fn track_color(index: usize) -> Color32 {
    let hue = f32::from(HUES[index % HUES.len()]) / 360.0;
    let [red, green, blue] = rgb_from_hsv((hue, 0.9, 1.0)).map(|part| (part * 255.0) as u8);
    Color32::from_rgb(red, green, blue)
}

/// The two loudest tracks in one pixel, each with its shade.
///
/// A shade's bits sort as it does. With the track below them, ranking takes no branch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Owner([u64; 2]);

impl Default for Owner {
    fn default() -> Self {
        Self([Self::rank(0, 0.0); 2])
    }
}

impl Owner {
    #[cfg(feature = "plugin")]
    pub(crate) fn shade(self) -> f32 {
        self.tracks()[0].1
    }

    /// `shade` runs from 0 at the floor to 1 at the ceiling.
    #[inline(always)]
    pub(crate) fn add(&mut self, track: usize, shade: f32) {
        let ([first, second], new) = (self.0, Self::rank(track, shade));
        self.0 = [first.max(new), second.max(first.min(new))];
    }

    /// In a tie, the earlier track wins.
    #[inline(always)]
    fn rank(track: usize, shade: f32) -> u64 {
        let bits = if shade > 0.0 { shade.to_bits() } else { 0 };
        u64::from(bits) << 32 | u64::from(!(track as u32))
    }

    #[inline(always)]
    fn tracks(self) -> [(u32, f32); 2] {
        self.0.map(|rank| (!(rank as u32), f32::from_bits((rank >> 32) as u32)))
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
        let line = |(index, &color): (usize, &Color32)| {
            calm(color).or_else(|| calm(track_color(index))).unwrap_or(Color32::GRAY)
        };
        let lines = Vec::from_iter(colors.iter().enumerate().map(line));
        // The spectrogram has the line's own colour, only darker or lighter.
        let shades = lines.iter().map(|&line| Shades::new(linear(line), TOP_LIGHTNESS)).collect();
        Self { shades, lines }
    }

    /// For curves and keys.
    pub(crate) fn line(&self, track: usize) -> Color32 {
        self.lines.get(track).copied().unwrap_or(Color32::GRAY)
    }

    #[inline]
    pub(crate) fn color(&self, owner: Owner) -> Color32 {
        let [(first, shade), (second, second_shade)] = owner.tracks();
        let of =
            |track: u32| self.shades.get(track as usize).map_or(Color32::BLACK, |it| it.at(shade));
        let mut color = of(first);
        let lead = shade - second_shade;
        if lead < TIE_SHADE && second_shade > 0.0 {
            color = color.lerp_to_gamma(of(second), 0.5 - 0.5 * lead / TIE_SHADE);
        }
        color
    }
}

/// The lightness that any track has at this shade.
pub(crate) fn grey(shade: f32) -> Color32 {
    ColorMap::Grey.color(shade * TOP_LIGHTNESS)
}

/// The same hue, as light as every line and no more colourful than the others.
fn calm(color: Color32) -> Option<Color32> {
    let parts = [color.r(), color.g(), color.b()];
    if parts.into_iter().max()? - parts.into_iter().min()? < MIN_SPREAD {
        return None;
    }
    let [min, max] = [f32::min, f32::max].map(|pick| linear(color).into_iter().reduce(pick));
    let (min, max) = min.zip(max)?;
    let pure = linear(color).map(|part| (part - min) / (max - min));
    let paled = |step: u8| lit(pure.map(|part| part + f32::from(step) / 200.0), LINE_LIGHTNESS);
    (0..=u8::MAX).map(paled).find(|&color| {
        let [_, a, b] = lab(linear(color));
        a.hypot(b) <= MAX_CHROMA
    })
}

#[cfg(test)]
mod tests {
    use egui::ecolor::Hsva;

    use super::*;
    use crate::draw::hues::eyes::{EYES, seen};

    fn usual() -> TrackPalette {
        TrackPalette::new(&(0..HUES.len()).map(track_color).collect::<Vec<_>>())
    }

    fn pixel(palette: &TrackPalette, shades: &[(usize, f32)]) -> Color32 {
        let mut owner = Owner::default();
        shades.iter().for_each(|&(track, shade)| owner.add(track, shade));
        palette.color(owner)
    }

    /// The least distance in hue and chroma among the first tracks.
    fn min_apart(tracks: usize, eyes: &[[[f32; 3]; 3]]) -> f32 {
        let (palette, mut min) = (usual(), f32::MAX);
        for (eye, shade) in eyes.iter().flat_map(|&eye| [0.5, 0.75, 1.0].map(|at| (eye, at))) {
            let look = |track| seen(pixel(&palette, &[(track, shade)]), eye);
            for (a, b) in (0..tracks).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let (a, b) = (look(a), look(b));
                min = min.min((a[1] - b[1]).hypot(a[2] - b[2]));
            }
        }
        min
    }

    #[test]
    fn every_eye_tells_the_first_tracks_apart_and_full_colour_vision_all() {
        let apart = [2, 3, 4].map(|tracks| min_apart(tracks, &EYES));
        assert!(apart[0] > 30.0 && apart[1] > 15.0 && apart[2] > 8.0, "{apart:?}");
        let apart = [8, 17].map(|tracks| min_apart(tracks, &EYES[3..]));
        assert!(apart[0] > 15.0 && apart[1] > 5.0, "{apart:?}");
    }

    #[test]
    fn lightness_tells_level_alone_and_each_shade_has_the_hue_of_the_legend() {
        // As in the editor, which makes its palette of the legend's colours.
        let legend = Vec::from_iter((0..17).map(|track| usual().line(track)));
        let palette = TrackPalette::new(&legend);
        for (track, shade) in (0..17).flat_map(|track| [0.2, 0.6, 1.0].map(|at| (track, at))) {
            let [lightness, a, b] = seen(pixel(&palette, &[(track, shade)]), EYES[3]);
            let [_, legend_a, legend_b] = seen(legend[track], EYES[3]);
            assert!((lightness - seen(grey(shade), EYES[3])[0]).abs() < 1.0);
            let cosine = (a * legend_a + b * legend_b) / a.hypot(b) / legend_a.hypot(legend_b);
            assert!(cosine > 6_f32.to_radians().cos(), "{track} at {shade}");
            assert!(a.hypot(b) < 1.15 * legend_a.hypot(legend_b), "{track} at {shade}");
        }
    }

    #[test]
    fn the_loudest_track_owns_a_pixel_and_a_tie_does_not_flicker() {
        let palette = usual();
        let color = |shades: &[(usize, f32)]| pixel(&palette, shades);
        assert_eq!(color(&[(0, 0.3), (1, 0.7), (2, 0.6), (3, f32::NAN)]), color(&[(1, 0.7)]));
        let [a, b] = [0.6999, 0.7001].map(|at| seen(color(&[(0, 0.7), (1, at)]), EYES[3]));
        assert!(a.iter().zip(b).all(|(a, b)| (a - b).abs() < 2.0), "{a:?} and {b:?}");
        assert_eq!([color(&[]), color(&[(0, -1.0)]), color(&[(99, 1.0)])], [Color32::BLACK; 3]);
    }

    #[test]
    fn pale_and_dark_colours_keep_their_hue_and_greys_get_one() {
        let [pale, dark] =
            [[200, 230, 200], [0, 30, 0]].map(|[r, g, b]| Color32::from_rgb(r, g, b));
        let palette = TrackPalette::new(&[pale, dark, Color32::from_rgb(128, 128, 131)]);
        let green = Hsva::from(palette.line(0));
        assert!((green.h - 1.0 / 3.0).abs() < 0.01 && green.s > 0.5, "{green:?}");
        assert_eq!([palette.line(1), palette.line(2)], [palette.line(0), usual().line(2)]);
    }
}
