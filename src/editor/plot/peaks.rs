//! Labels on the strongest peaks of the spectrum.

use egui::text::LayoutJob;
use egui::{Align2, Painter, Rect, Stroke, TextFormat, pos2, vec2};

use super::tag::Tag;
use crate::analysis::Peak;
use crate::editor::scene::Scene;
use crate::editor::trace::{CurveKind, nearest_bin};
use crate::view::{Direction, FrequencyAxis, ViewSettings, format, theme};

const MOST_LABELS: usize = 4;
/// Peaks this far under the top of the live curve get no label.
const LABELLED_RANGE_DB: f32 = 24.0;
/// A held label goes when the live curve has moved this far from its level.
const MOST_DRIFT_DB: f32 = 4.0;
/// In a narrower pane, labels give the pitch alone.
const FULL_LABEL_PANE_WIDTH: f32 = 200.0;

struct Label {
    hz: f64,
    /// The peak's own level, calibrated and tilted.
    db: f32,
    /// The live curve's, where the dot goes.
    curve_db: f32,
}

/// Returns the text of each label with its place.
pub(super) fn paint(
    painter: &Painter,
    axis: FrequencyAxis,
    scene: &Scene,
    view: &ViewSettings,
) -> Vec<(Rect, String)> {
    let painter = painter.with_clip_rect(axis.rect);
    let mut labels: Vec<(Rect, String)> = Vec::new();
    for Label { hz, db, curve_db } in strongest_first(scene, view) {
        let mut job = LayoutJob::default();
        let style = TextFormat::simple(theme::strong_font(10.5), theme::TEXT);
        job.append(&format::pitch(hz, view.a4_hz), 0.0, style);
        if axis.rect.width() >= FULL_LABEL_PANE_WIDTH {
            let gap = if axis.direction == Direction::Up { "  " } else { "\n" };
            let (hz, db) = (format::frequency(hz), format::number(db.into(), 1));
            let style = TextFormat::simple(theme::font(10.0), theme::TEXT_DIM);
            job.append(&format!("{gap}{hz}  {db} dB"), 0.0, style);
        }
        let text = job.text.clone();
        let tip = axis.point(hz, view.level_range().fraction(curve_db).min(1.0));
        let (at, anchor) = match axis.direction {
            Direction::Up => (pos2(axis.rect.right(), tip.y - 4.0), Align2::RIGHT_BOTTOM),
            Direction::Right => (tip - vec2(0.0, 7.0), Align2::CENTER_BOTTOM),
        };
        let tag = Tag::new(&painter, at, anchor, painter.layout_job(job));
        if labels.len() < MOST_LABELS
            && labels.iter().all(|(at, _)| !at.expand(5.0).intersects(tag.rect))
        {
            labels.push((tag.rect, text));
            tag.paint(&painter);
            painter.circle(tip, 2.5, theme::TEXT, Stroke::new(1.0, theme::WELL));
        }
    }
    labels
}

/// The peaks in view that deserve a label.
fn strongest_first(scene: &Scene, view: &ViewSettings) -> Vec<Label> {
    let live = CurveKind::Live.trace(scene.curves.as_ref(), view);
    let Some((layout, live)) = scene.layout().zip(live) else { return Vec::new() };
    let label = |peak: &Peak| {
        let (hz, bin) = (peak.frequency_hz, nearest_bin(layout, peak.frequency_hz));
        let db = peak.level_db as f32 + view.gain_db(hz, layout.noise_bandwidths_hz[bin]);
        Label { hz, db, curve_db: live.levels_db[bin] }
    };
    let mut labels: Vec<Label> = scene.peaks().iter().map(label).collect();
    labels.retain(|label| {
        view.frequency_range().contains(label.hz)
            && (label.db - label.curve_db).abs() < MOST_DRIFT_DB
    });
    labels.sort_by(|a, b| b.db.total_cmp(&a.db));
    let strongest_db = live.rows_db(view.frequency_range(), 1, view.floor_db)[0];
    let least_db = (strongest_db - LABELLED_RANGE_DB).max(view.level_range().db_at(0.2));
    labels.retain(|label| label.db > least_db);
    labels
}
