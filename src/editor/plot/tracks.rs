//! Linked tracks over the plots: their curves, the key to their colours, and their levels.

use std::ops::Range;

use egui::{Align2, Color32, Painter, Pos2, Rect, Stroke, Vec2, vec2};

use super::pane::Pane;
use super::tag::Tag;
use super::{CurveKind, Trace};
use crate::draw::names::lay_out_name;
use crate::draw::{format, theme};
use crate::scene::{Scene, Shown, TrackScene};
use crate::settings::ViewSettings;

const FILL_OPACITY: f32 = 0.3;
const KEY_NAME_WIDTH: f32 = 110.0;
/// The rest of the pane's width is left to the notices.
const KEY_SHARE: f32 = 0.62;
const LEVEL_CELL: Vec2 = vec2(150.0, 15.0);
const LEVEL_NAME_WIDTH: f32 = 84.0;

/// A track's curve with its trim. Within `moment_s`, the spectrogram stands in for the live one.
pub(crate) fn trace(
    layer: &TrackScene,
    kind: CurveKind,
    moment_s: Option<&Range<f64>>,
    view: &ViewSettings,
) -> Option<Trace> {
    let mut trace = match moment_s.filter(|_| kind == CurveKind::Live) {
        Some(span_s) => {
            let mut powers = Vec::new();
            Trace::new(layer.columns.mean(span_s.clone(), &mut powers)?, &powers, view)
        }
        None => kind.trace(layer.curves.as_ref(), view)?,
    };
    trace.levels_db.iter_mut().for_each(|db| *db += layer.shown.trim_db);
    Some(trace)
}

/// Live curves are areas, so that they are told from the averages of the same colour.
pub(super) fn paint_curves(pane: Pane, moment_s: Option<&Range<f64>>) {
    let Pane { scene, view, .. } = pane;
    // Note by note, the lines of several tracks are a thicket.
    let calm = ViewSettings { smoothing: view.broad_smoothing(), ..view.clone() };
    for kind in CurveKind::OF_EACH_TRACK.into_iter().filter(|kind| kind.is_shown(view)) {
        let shape = if kind == CurveKind::Live { view } else { &calm };
        for layer in scene.layers() {
            let Some(trace) = trace(layer, kind, moment_s, shape) else { continue };
            let (outline, color) = (pane.outline(&trace), theme::rgb(layer.shown.color));
            let stroke = match kind {
                CurveKind::Live if view.show_average => None,
                CurveKind::Live => Some(Stroke::new(1.0, color)),
                CurveKind::PeakHold => Some(Stroke::new(1.0, color.gamma_multiply(0.55))),
                _ => Some(Stroke::new(1.4, color)),
            };
            if kind == CurveKind::Live {
                pane.fill(outline.iter().map(|&at| (at, 0.0, color.gamma_multiply(FILL_OPACITY))));
            }
            if let Some(stroke) = stroke {
                pane.stroke(&outline, stroke);
            }
        }
    }
}

/// In the top left corner of `pane`. Returns what it has written, with the places.
pub(super) fn paint_key(painter: &Painter, pane: Rect, scene: &Scene) -> Vec<(Rect, String)> {
    let painter = &painter.with_clip_rect(pane);
    let start = pane.left_top() + vec2(8.0, 6.0);
    let (mut at, mut written) = (start, Vec::new());
    let shown =
        || scene.tracks.iter().map(|track| &track.shown).filter(|_| scene.has_several_tracks());
    let drawn = shown().filter(|track| track.is_drawn);
    let names = drawn.map(|track| (track.name.clone(), theme::rgb(track.color)));
    let masked = shown().find(|track| track.shows_masking);
    let marks = masked.map(|track| {
        [format!("Striped: {} is masked", track.name), "Dashed: threshold".to_owned()]
    });
    let marks = marks.into_iter().flatten().map(|text| (text, theme::TEXT));
    for (index, (text, color)) in names.map(|name| (0, name)).chain(marks.map(|marks| (1, marks))) {
        let galley = lay_out_name(painter, &text, 11.0, color, KEY_NAME_WIDTH * (1 + index) as f32);
        let size = Tag::new(painter, at, Align2::LEFT_TOP, galley.clone()).rect.size();
        if at.x > start.x && at.x + size.x > start.x + KEY_SHARE * pane.width() {
            at = Pos2::new(start.x, at.y + size.y + 2.0);
        }
        let tag = Tag::new(painter, at, Align2::LEFT_TOP, galley);
        at.x = tag.rect.right() + 2.0;
        written.push((tag.rect, format!("Key: {text}")));
        tag.paint(painter);
    }
    written
}

/// Each drawn track's level under the pointer, the loudest first.
#[derive(Default)]
pub(super) struct Levels(Vec<(String, Color32, Option<f32>)>);

impl Levels {
    /// `level_db` reads a curve at the pointer.
    pub(super) fn new(
        Shown { scene, view }: Shown,
        moment_s: Option<&Range<f64>>,
        level_db: impl Fn(&Trace) -> Option<f32>,
    ) -> Self {
        let mut kinds = CurveKind::OF_EACH_TRACK.into_iter();
        let kind = kinds.find(|kind| moment_s.is_some() || kind.is_shown(view));
        let level = |layer: &TrackScene| {
            let db = kind
                .and_then(|kind| trace(layer, kind, moment_s, view))
                .and_then(|trace| level_db(&trace));
            (layer.shown.name.clone(), theme::rgb(layer.shown.color), db)
        };
        let mut levels: Vec<_> = scene.layers().map(level).collect();
        levels.sort_by(|a, b| b.2.unwrap_or(f32::MIN).total_cmp(&a.2.unwrap_or(f32::MIN)));
        Self(levels)
    }

    pub(super) fn loudest_db(&self) -> Option<f32> {
        self.0.first()?.2
    }

    /// They run in as many columns as `max_height` makes necessary.
    pub(super) fn size(&self, max_height: f32) -> Vec2 {
        let rows = ((max_height / LEVEL_CELL.y) as usize).clamp(1, self.0.len().max(1));
        LEVEL_CELL * vec2(self.0.len().div_ceil(rows) as f32, rows.min(self.0.len()) as f32)
    }

    /// Returns a line of text for each.
    pub(super) fn paint(&self, painter: &Painter, rect: Rect) -> String {
        let (rows, mut text) = ((rect.height() / LEVEL_CELL.y).round() as usize, String::new());
        for (index, (name, color, db)) in self.0.iter().enumerate() {
            let at = rect.min + LEVEL_CELL * vec2((index / rows) as f32, (index % rows) as f32);
            let level =
                db.map_or("Silent".to_owned(), |db| format!("{} dB", format::number(db.into(), 1)));
            painter.galley(at, lay_out_name(painter, name, 11.0, *color, LEVEL_NAME_WIDTH), *color);
            let right = at + vec2(LEVEL_CELL.x - 10.0, 0.0);
            painter.text(right, Align2::RIGHT_TOP, &level, theme::font(11.0), theme::TEXT);
            text += &format!("\n{name} {level}");
        }
        text
    }
}
