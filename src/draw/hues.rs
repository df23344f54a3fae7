//! One hue at any lightness, so that hue and lightness can each tell something of their own.
//!
//! A hue is a colour in linear light, of any brightness.

use egui::{Color32, Rgba};

use super::colors::luminance_at;

const SHADES: usize = 128;

/// One hue in even steps of lightness, from black up.
#[derive(Clone)]
pub(super) struct Shades([Color32; SHADES]);

impl Shades {
    pub(super) fn new(hue: [f32; 3], top_lightness: f32) -> Self {
        Self(std::array::from_fn(|step| {
            lit(hue, step as f32 / (SHADES - 1) as f32 * top_lightness)
        }))
    }

    /// `shade` runs from 0 at the floor to 1 at the ceiling.
    #[inline]
    pub(super) fn at(&self, shade: f32) -> Color32 {
        self.0[((shade * (SHADES - 1) as f32 + 0.5) as usize).min(SHADES - 1)]
    }
}

pub(super) fn luminance([red, green, blue]: [f32; 3]) -> f32 {
    0.2126 * red + 0.7152 * green + 0.0722 * blue
}

/// CIE L*a*b* of a colour in linear light.
pub(super) fn lab(light: [f32; 3]) -> [f32; 3] {
    let to_white = [[0.434, 0.376, 0.190], [0.2126, 0.7152, 0.0722], [0.018, 0.109, 0.873]];
    let [x, y, z] = transformed(to_white, light).map(f32::cbrt);
    [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
}

fn transformed(rows: [[f32; 3]; 3], light: [f32; 3]) -> [f32; 3] {
    rows.map(|row| row.iter().zip(light).map(|(a, b)| a * b).sum::<f32>().clamp(0.0, 1.0))
}

pub(super) fn linear(color: Color32) -> [f32; 3] {
    let light = Rgba::from(color);
    [light.r(), light.g(), light.b()]
}

/// The hue at this lightness, paled as far as the screen needs.
pub(super) fn lit(hue: [f32; 3], lightness: f32) -> Color32 {
    let grey = luminance_at(lightness);
    let full = hue.map(|part| part * grey / luminance(hue));
    let brightest = full.into_iter().fold(1.0, f32::max);
    let [red, green, blue] =
        full.map(|part| grey + (part - grey) * (1.0 - grey) / (brightest - grey));
    Rgba::from_rgb(red, green, blue).into()
}

#[cfg(test)]
pub(super) mod eyes {
    use super::*;

    /// Protanopia, deuteranopia and tritanopia in linear RGB, by Machado, Oliveira and Fernandes
    /// (2009), and full colour vision.
    pub(crate) const EYES: [[[f32; 3]; 3]; 4] = [
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
        [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
        [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
    ];

    /// CIE L*a*b*.
    pub(crate) fn seen(color: Color32, eye: [[f32; 3]; 3]) -> [f32; 3] {
        lab(transformed(eye, linear(color)))
    }
}
