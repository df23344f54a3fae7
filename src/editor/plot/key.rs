//! The row over the plots that says what their colours and lines mean.

use egui::{Align2, Color32, Mesh, Painter, Rect, Shape, Stroke, StrokeKind, vec2};

use super::{Geometry, comparison, masking, stereo};
use crate::analysis::StereoPosition;
use crate::draw::names::lay_out_name;
use crate::draw::{GainPalette, PanPalette, theme};
use crate::scene::Shown;
use crate::settings::{ColorBy, Panes};

const TEXT_SIZE: f32 = 11.0;
const SWATCH_SIDE: u8 = 9;
const SWATCH_GAP: f32 = 4.0;
const ENTRY_GAP: f32 = 12.0;
/// Rather than shorten texts further, it only counts the last entries.
const MIN_TEXT_WIDTH: f32 = 72.0;
const COUNT_WIDTH: f32 = 20.0;

#[derive(Clone, Copy)]
enum Swatch {
    None,
    Area(Color32),
    Line(Color32),
    Outline,
    Dashes,
    Pan(StereoPosition),
}

type Entry = (Swatch, String);

fn entries(Shown { scene, view }: Shown) -> Vec<Entry> {
    let (has_spectrogram, has_spectrum) =
        (view.panes != Panes::Spectrum, view.panes != Panes::Spectrogram);
    let mut entries = Vec::new();
    let mut add = |swatch, text: &str| entries.push((swatch, text.to_owned()));
    if view.is_comparing() {
        add(Swatch::None, &comparison::caption(scene, view));
    }
    if scene.pair.pair.is_some() && has_spectrogram {
        let [less, more] = if view.show_sum { ["Cancels", "Adds"] } else { ["Quieter", "Louder"] };
        add(Swatch::Area(comparison::LESS), less);
        add(Swatch::Area(comparison::MORE), more);
        add(Swatch::None, &format!("to {} dB", GainPalette::FULL_DB));
    } else if view.color_by == ColorBy::Pan {
        let sides = [
            (-1.0, 1.0, "Left"),
            (0.0, 1.0, "Centre"),
            (1.0, 1.0, "Right"),
            (0.0, -1.0, "Out of phase"),
        ];
        for (pan, correlation, name) in sides {
            add(Swatch::Pan(StereoPosition { pan, correlation }), name);
        }
    } else if scene.has_several_tracks() && (has_spectrogram || !view.shows_comparison()) {
        for track in scene.tracks.iter().map(|track| &track.shown).filter(|it| it.is_drawn) {
            add(Swatch::Area(theme::rgb(track.color)), &track.name);
        }
    }
    if let Some(masked) = view.tracks.masked().filter(|_| view.shows_masking()) {
        if has_spectrogram {
            add(Swatch::Outline, &format!("{} is masked", scene.name_of(masked)));
        }
        if has_spectrum && view.show_average {
            add(Swatch::Dashes, "Threshold");
        }
    }
    if view.shows_comparison() {
        if comparison::phase(scene).is_some() {
            add(Swatch::Line(comparison::PHASE), "Phase, ±180°");
        }
        if comparison::flipped(scene).is_some() {
            let back = if scene.pair.trial.is_inverted { " back" } else { "" };
            add(Swatch::Line(comparison::FLIPPED), &format!("B inverted{back}"));
        }
    } else if has_spectrum && stereo::image(scene).is_some() {
        let curves = [
            (view.show_left_right, Swatch::Line(stereo::LEFT), "Left"),
            (view.show_left_right, Swatch::Line(stereo::RIGHT), "Right"),
            (view.show_mid_side, Swatch::Line(stereo::MID), "Mid"),
            (view.show_mid_side, Swatch::Line(stereo::SIDE), "Side"),
            (view.show_mono_loss, Swatch::Area(stereo::MONO_LOSS), "Lost in mono"),
            (view.show_correlation, Swatch::Line(stereo::CORRELATION), "Correlation, −1 to +1"),
        ];
        curves.into_iter().filter(|it| it.0).for_each(|(_, swatch, name)| add(swatch, name));
    }
    entries
}

/// Returns what it has written, with the places.
pub(super) fn paint(
    painter: &Painter,
    geometry: &Geometry,
    shown: Shown,
    pan_palette: Option<&PanPalette>,
) -> Vec<(Rect, String)> {
    let (Some(row), entries) = (geometry.key, entries(shown)) else { return Vec::new() };
    let (painter, side) = (&painter.with_clip_rect(row), f32::from(SWATCH_SIDE));
    let lay_out = |text: &str, width| lay_out_name(painter, text, TEXT_SIZE, theme::TEXT, width);
    let widths = entries.iter().map(|(_, text)| lay_out(text, f32::INFINITY).size().x).collect();
    let room = row.width() - entries.len() as f32 * (side + SWATCH_GAP + ENTRY_GAP) + ENTRY_GAP;
    let (max_width, mut at) =
        (widest_that_fits(widths, room).max(MIN_TEXT_WIDTH), row.left_center().round());
    let mut written = Vec::new();
    for (index, (swatch, text)) in entries.iter().enumerate() {
        let (galley, left) = (lay_out(text, max_width), entries.len() - index);
        let end =
            at.x + side + SWATCH_GAP + galley.size().x + if left > 1 { COUNT_WIDTH } else { 0.0 };
        if end > row.right() + 1.0 {
            let font = theme::font(TEXT_SIZE);
            painter.text(at, Align2::LEFT_CENTER, format!("+{left}"), font, theme::TEXT_DIM);
            break;
        }
        if !matches!(swatch, Swatch::None) {
            let rect = Rect::from_min_size(at - vec2(0.0, side / 2.0).floor(), vec2(side, side));
            paint_swatch(painter, rect, *swatch, pan_palette);
            at.x += side + SWATCH_GAP;
        }
        let rect = Rect::from_min_size(at - vec2(0.0, galley.size().y / 2.0), galley.size());
        painter.galley(rect.min, galley, theme::TEXT);
        written.push((rect, format!("Key: {text}")));
        at.x = (rect.right() + ENTRY_GAP).round();
    }
    written
}

/// The longest texts are shortened first.
fn widest_that_fits(mut widths: Vec<f32>, mut room: f32) -> f32 {
    widths.sort_by(f32::total_cmp);
    for (index, width) in widths.iter().enumerate() {
        let share = room / (widths.len() - index) as f32;
        if *width > share {
            return share.max(0.0);
        }
        room -= width;
    }
    f32::INFINITY
}

fn paint_swatch(painter: &Painter, rect: Rect, swatch: Swatch, pan_palette: Option<&PanPalette>) {
    let across = [rect.left_center(), rect.right_center()];
    match swatch {
        Swatch::None => (),
        Swatch::Area(color) => _ = painter.rect_filled(rect, 2.0, color),
        Swatch::Line(color) => _ = painter.line_segment(across, Stroke::new(2.0, color)),
        Swatch::Outline => {
            painter.rect_stroke(rect, 0.0, Stroke::new(1.0, masking::OUTLINE), StrokeKind::Inside);
        }
        Swatch::Dashes => {
            painter.extend(Shape::dashed_line(&across, Stroke::new(1.3, theme::TEXT), 3.5, 2.0));
        }
        Swatch::Pan(position) => {
            let Some(palette) = pan_palette else { return };
            let mut mesh = Mesh::default();
            for (x, y) in (0..SWATCH_SIDE).flat_map(|x| (0..SWATCH_SIDE).map(move |y| (x, y))) {
                let corner = rect.left_bottom() + vec2(x.into(), -1.0 - f32::from(y));
                let color = palette.color(0.8, position, (x + y).into());
                mesh.add_colored_rect(Rect::from_min_size(corner, vec2(1.0, 1.0)), color);
            }
            painter.add(mesh);
        }
    }
}
