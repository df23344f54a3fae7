//! The system's fonts, for the letters that the built-in ones lack.

use std::sync::{Arc, OnceLock};

use egui::FontData;
use egui::epaint::text::{FallbackRequest, FontInsert, FontProvider};
use fontdb::{Database, FaceInfo, Style};
use skrifa::instance::Size;
use skrifa::outline::pen::ControlBoundsPen;
use skrifa::{FontRef, MetadataProvider};

/// Parts of the names of fonts that are made for screens and go with ours.
const PLAIN_FAMILIES: [&str; 7] = ["Sans", "UI", "Gothic", "Hei", "PingFang", "Arial", "Helvetica"];

/// Looks through the font folders when the first letter is missing, and not before.
#[derive(Default)]
pub(crate) struct SystemFonts(OnceLock<Database>);

impl FontProvider for SystemFonts {
    fn font_for(&self, request: &FallbackRequest<'_>) -> Option<FontInsert> {
        self.find(request.cluster.chars().next()?)
    }
}

impl SystemFonts {
    pub(crate) fn find(&self, letter: char) -> Option<FontInsert> {
        let fonts = self.0.get_or_init(|| {
            let mut fonts = Database::new();
            fonts.load_system_fonts();
            fonts
        });
        // macOS has a font with a box for every letter.
        let mut faces: Vec<_> =
            fonts.faces().filter(|face| !face.post_script_name.contains("LastResort")).collect();
        faces.sort_by_key(|face| (oddness(face), &face.post_script_name));
        faces.into_iter().find_map(|face| {
            let data = fonts.with_face_data(face.id, |bytes, index| {
                can_draw(bytes, index, letter)
                    .then(|| FontData::from_blob(Arc::new(bytes.to_vec()), index))
            })??;
            Some(FontInsert::new(&face.post_script_name, data, Vec::new()))
        })
    }
}

/// Least for upright, plain type of ordinary weight.
fn oddness(face: &FaceInfo) -> impl Ord + use<> {
    let is_plain = |name: &str| PLAIN_FAMILIES.iter().any(|part| name.contains(part));
    (
        face.style != Style::Normal,
        face.monospaced,
        !face.families.iter().any(|(name, _)| is_plain(name)),
        face.weight.0.abs_diff(400),
        face.stretch.to_number().abs_diff(5),
    )
}

/// Some fonts list a letter, but hold it as a bitmap or in a private format.
pub(crate) fn can_draw(bytes: &[u8], index: u32, letter: char) -> bool {
    let has_outline = || {
        let font = FontRef::from_index(bytes, index).ok()?;
        let outline = font.outline_glyphs().get(font.charmap().map(letter)?)?;
        let mut pen = ControlBoundsPen::new();
        outline.draw(Size::unscaled(), &mut pen).ok()?;
        Some(pen.bounding_box().is_some() || letter.is_whitespace())
    };
    has_outline().unwrap_or(false)
}
