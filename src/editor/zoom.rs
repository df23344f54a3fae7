//! In a large window, text and controls grow too.

use egui::Vec2;

use crate::settings::ViewSettings;

/// Each step draws the glyphs anew.
const STEP: f32 = 0.125;

/// It grows half as fast as the window does beyond its default size, so the plots gain too.
pub(crate) fn zoom_for(size: Vec2) -> f32 {
    let default = ViewSettings::default();
    let growth = (size.x / default.width).min(size.y / default.height) - 1.0;
    1.0 + (growth.max(0.0) / 2.0 / STEP).floor() * STEP
}
