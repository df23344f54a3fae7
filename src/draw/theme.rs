//! The colours and type of everything but the data.

use std::sync::Arc;

use egui::epaint::text::VariationCoords;
use egui::{Color32, Context, FontData, FontDefinitions, FontFamily, FontId, FontTweak};

use super::system_fonts::SystemFonts;

/// Behind the plots.
pub(crate) const WELL: Color32 = Color32::from_rgb(7, 8, 12);
/// Behind the scales.
pub(crate) const BACKGROUND: Color32 = Color32::from_rgb(15, 17, 23);
/// Bars, panels and menus.
pub(crate) const PANEL: Color32 = Color32::from_rgb(23, 26, 34);
#[cfg(feature = "plugin")]
pub(crate) const CONTROL: Color32 = Color32::from_rgb(35, 39, 50);
#[cfg(feature = "plugin")]
pub(crate) const CONTROL_HOVERED: Color32 = Color32::from_rgb(47, 52, 66);
#[cfg(feature = "plugin")]
pub(crate) const OUTLINE: Color32 = Color32::from_rgb(46, 51, 64);
pub(crate) const TEXT: Color32 = Color32::from_rgb(228, 231, 238);
pub(crate) const TEXT_DIM: Color32 = Color32::from_rgb(148, 156, 173);
pub(crate) const TEXT_FAINT: Color32 = Color32::from_rgb(96, 104, 121);
pub(crate) const ACCENT: Color32 = Color32::from_rgb(255, 170, 92);
pub(crate) const AVERAGE: Color32 = Color32::from_rgb(238, 242, 255);
pub(crate) const PEAK_HOLD: Color32 = Color32::from_rgb(255, 104, 128);
/// Behind a control that is on.
#[cfg(feature = "plugin")]
pub(crate) const SELECTED: Color32 = Color32::from_rgb(68, 56, 52);
/// Whatever concerns the max window.
#[cfg(feature = "plugin")]
pub(crate) const MAX_WINDOW: Color32 = Color32::from_rgb(110, 200, 255);
/// The stretch that the user has selected.
#[cfg(feature = "plugin")]
pub(crate) const SELECTION: Color32 = Color32::from_rgb(130, 225, 190);
#[cfg(feature = "plugin")]
pub(crate) const WARNING: Color32 = Color32::from_rgb(255, 112, 102);
pub(crate) const GRID: Color32 = Color32::from_rgba_premultiplied(15, 16, 19, 19);

const STRONG_FAMILY: &str = "strong";
const NAME_FAMILY: &str = "name";

pub(crate) fn font(size: f32) -> FontId {
    FontId::proportional(size)
}

#[cfg(feature = "plugin")]
pub(crate) fn strong_font(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(STRONG_FAMILY.into()))
}

/// For users' own text. It has Inter's own weight, because in any heavier one its ω collapses.
pub(crate) fn name_font(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(NAME_FAMILY.into()))
}

/// Takes effect from the context's next frame. egui's own fonts are the fallbacks, and then the
/// system's.
pub(crate) fn install_fonts(context: &Context) {
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families.get(&FontFamily::Proportional).cloned().unwrap_or_default();
    let weights = [
        (FontFamily::Proportional, 420.0),
        (FontFamily::Name(STRONG_FAMILY.into()), 620.0),
        (FontFamily::Name(NAME_FAMILY.into()), 400.0),
    ];
    for (family, weight) in weights {
        let name = format!("Inter {weight}");
        let coords = VariationCoords::new([(b"wght", weight)]);
        let data = FontData::from_static(ttf_inter::REGULAR)
            .tweak(FontTweak { coords, ..FontTweak::default() });
        fonts.font_data.insert(name.clone(), Arc::new(data));
        fonts.families.insert(family, [name].into_iter().chain(fallbacks.clone()).collect());
    }
    context.set_fonts(fonts);
    context.set_font_providers(vec![Arc::new(SystemFonts::default())]);
}

#[cfg(feature = "plugin")]
pub(crate) fn rgb([red, green, blue]: [u8; 3]) -> Color32 {
    Color32::from_rgb(red, green, blue)
}
