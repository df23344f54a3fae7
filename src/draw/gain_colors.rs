//! Colours whose hue tells a gain and whose lightness tells level: blue is less, and orange more.

use egui::{Color32, lerp};

use super::hues::{Shades, luminance};

/// On each side of grey.
const STEPS: usize = 24;
const TOP_LIGHTNESS: f32 = 0.8;
/// In linear light.
const LESS: [f32; 3] = [0.01, 0.2, 1.0];
const MORE: [f32; 3] = [1.0, 0.22, 0.01];

pub(crate) struct GainPalette(Vec<Shades>);

impl GainPalette {
    /// Either way, the gain that has the full hue.
    pub(crate) const FULL_DB: f32 = 6.0;

    pub(crate) fn new() -> Self {
        let hue = |step: usize| {
            let share = step as f32 / STEPS as f32 - 1.0;
            let full = if share < 0.0 { LESS } else { MORE };
            // Steep near grey, so that a change of one decibel shows.
            full.map(|part| lerp(1.0..=part / luminance(full), share.abs().powf(0.7)))
        };
        Self((0..=2 * STEPS).map(|step| Shades::new(hue(step), TOP_LIGHTNESS)).collect())
    }

    #[inline]
    pub(crate) fn color(&self, shade: f32, gain_db: f32) -> Color32 {
        let share = (gain_db / Self::FULL_DB).clamp(-1.0, 1.0);
        self.0[((share + 1.0) * STEPS as f32 + 0.5) as usize].at(shade)
    }
}
