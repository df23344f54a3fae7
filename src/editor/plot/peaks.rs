//! Labels on the strongest peaks of the spectrum.

use egui::text::LayoutJob;
use egui::{Align2, Painter, Rect, Stroke, TextFormat, pos2, vec2};

use super::tag::Tag;
use crate::editor::scene::Scene;
use crate::editor::trace::nearest_bin;
use crate::view::{Direction, FrequencyAxis, ViewSettings, format, theme};

const MOST_LABELS: usize = 5;
/// Peaks this far under the strongest get no label.
const LABELLED_RANGE_DB: f32 = 30.0;
/// In a narrower pane, labels give the pitch alone.
const FULL_LABEL_PANE_WIDTH: f32 = 200.0;

/// Returns the text of each label with its place.
pub(super) fn paint(
    painter: &Painter,
    axis: FrequencyAxis,
    scene: &Scene,
    view: &ViewSettings,
) -> Vec<(Rect, String)> {
    let painter = painter.with_clip_rect(axis.rect);
    let mut labels: Vec<(Rect, String)> = Vec::new();
    for (hz, db) in strongest_first(scene, view) {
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
        let tip = axis.point(hz, view.level_range().fraction(db).min(1.0));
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

/// The frequency and the shown level of each peak in view that deserves a label.
fn strongest_first(scene: &Scene, view: &ViewSettings) -> Vec<(f64, f32)> {
    let Some(layout) = scene.layout() else { return Vec::new() };
    let in_view =
        scene.peaks().iter().filter(|peak| view.frequency_range().contains(peak.frequency_hz));
    let mut peaks: Vec<(f64, f32)> = in_view
        .map(|peak| {
            let hz = peak.frequency_hz;
            let gain_db = view.gain_db(hz, layout.noise_bandwidths_hz[nearest_bin(layout, hz)]);
            (hz, peak.level_db as f32 + gain_db)
        })
        .collect();
    peaks.sort_by(|a, b| b.1.total_cmp(&a.1));
    let strongest_db = peaks.first().map_or(0.0, |peak| peak.1);
    let least_db = (strongest_db - LABELLED_RANGE_DB).max(view.level_range().db_at(0.2));
    peaks.retain(|peak| peak.1 > least_db);
    peaks
}
