//! Colour maps, and tables of them.

use egui::Color32;

use crate::settings::ColorMap;

const STEPS: usize = 256;

impl ColorMap {
    /// The colour at `fraction`, from 0 at the floor to 1 at the ceiling.
    pub(crate) fn color(self, fraction: f32) -> Color32 {
        let gradient = match self {
            Self::Contrast => {
                let fraction = fraction.clamp(0.0, 1.0);
                return Self::Magma.color(0.72 * fraction + 0.28 * fraction.powi(5));
            }
            Self::Magma => colorous::MAGMA,
            Self::Inferno => colorous::INFERNO,
            Self::Viridis => colorous::VIRIDIS,
            Self::Cividis => colorous::CIVIDIS,
            Self::Grey => return grey(fraction),
        };
        let color = gradient.eval_continuous(fraction.into());
        Color32::from_rgb(color.r, color.g, color.b)
    }
}

/// The luminance whose CIE lightness is `fraction` of white's.
pub(super) fn luminance_at(fraction: f32) -> f32 {
    let lightness = 100.0 * fraction.clamp(0.0, 1.0);
    if lightness > 8.0 { ((lightness + 16.0) / 116.0).powi(3) } else { lightness / 903.3 }
}

fn grey(fraction: f32) -> Color32 {
    Color32::from_gray(egui::ecolor::gamma_u8_from_linear_f32(luminance_at(fraction)))
}

/// A colour map as a table.
#[derive(Clone)]
pub(crate) struct Palette([Color32; STEPS]);

impl Palette {
    pub(crate) fn new(map: ColorMap) -> Self {
        Self(std::array::from_fn(|step| map.color(step as f32 / (STEPS - 1) as f32)))
    }

    /// Fractions outside 0 to 1 take the nearest end, and NaN the floor.
    #[inline]
    pub(crate) fn color(&self, fraction: f32) -> Color32 {
        self.0[usize::from((fraction * (STEPS - 1) as f32 + 0.5) as u8)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cie_lightness(color: Color32) -> f32 {
        let linear = egui::Rgba::from(color);
        let luminance = 0.2126 * linear.r() + 0.7152 * linear.g() + 0.0722 * linear.b();
        if luminance > 0.008_856 { 116.0 * luminance.cbrt() - 16.0 } else { 903.3 * luminance }
    }

    #[test]
    fn contrast_has_steeper_steps_at_the_top_and_keeps_faint_sound_visible() {
        let [contrast, magma] = [ColorMap::Contrast, ColorMap::Magma].map(|map| {
            Vec::from_iter(
                (0..=10_u8).map(|tenth| cie_lightness(map.color(f32::from(tenth) / 10.0))),
            )
        });
        assert!(contrast.is_sorted_by(|a, b| b - a > 3.0), "{contrast:?}");
        assert!(contrast[10] - contrast[7] > 1.4 * (magma[10] - magma[7]));
    }

    #[test]
    fn lightness_rises_evenly_in_every_other_map() {
        for map in ColorMap::ALL.into_iter().filter(|map| *map != ColorMap::Contrast) {
            let palette = Palette::new(map);
            let lightness = |eighth: u8| cie_lightness(palette.color(f32::from(eighth) / 8.0));
            let even_step = (lightness(8) - lightness(0)) / 8.0;
            for eighth in 0..8 {
                let step = lightness(eighth + 1) - lightness(eighth);
                // The maps are even in CAM02-UCS, which CIE lightness follows only roughly.
                assert!((step / even_step - 1.0).abs() < 1.0 / 3.0, "{map:?} at {eighth}: {step}");
            }
        }
    }
}
