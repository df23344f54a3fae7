//! The whole song in the strip: what is recorded, its loudness and overs, and where we are in it.

use std::ops::{Range, RangeInclusive};

use egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, pos2, remap_clamp};

use crate::draw::lines::hairline;
use crate::draw::{format, scales, theme};
use crate::editor::plot::TimeAxis;
use crate::live::Outline;
use crate::recording::TimeBase;
use crate::scene::Scene;
use crate::settings::{MeasuredRange, ViewSettings};

/// The strip shows the target, and this much from the loudest down.
const DEPTH_LU: f64 = 16.0;
const MARGIN_LU: f64 = 2.0;
/// Points of the line that lie further apart have a gap between them.
const MAX_STEP_S: f64 = 0.15;
const MIN_LABELLED_WIDTH: f32 = 70.0;

/// Returns the height of the target's line.
pub(super) fn paint(
    painter: &Painter,
    times: TimeAxis,
    base: TimeBase,
    scene: &Scene,
    view: &ViewSettings,
) -> f32 {
    let (rect, painter, overview) =
        (times.rect, &painter.with_clip_rect(times.rect), &scene.overview);
    let outline = scene.lead().status.outline.as_deref().filter(|outline| outline.base == base);
    let range_lufs = range_lufs(outline, view.target_lufs);
    let y = |lufs: f64| {
        remap_clamp(
            lufs,
            range_lufs.clone(),
            f64::from(rect.bottom() - 1.0)..=f64::from(rect.top() + 1.0),
        ) as f32
    };
    let fill = |times_s: &Range<f64>, color| {
        _ = painter.rect_filled(at_least_a_line(times.band(times_s)), 0.0, color)
    };
    painter.rect_filled(rect, 0.0, theme::WELL);
    overview.recorded_s[base].iter().for_each(|recorded_s| fill(recorded_s, theme::CONTROL));
    paint_clock(painter, times);
    if overview.extent(base).is_none_or(|all| base == TimeBase::Heard && all.length_s() < 1.0) {
        let hint = "Play the song once, then click here to look at any bar";
        painter.text(
            rect.center(),
            Align2::CENTER_CENTER,
            hint,
            theme::font(11.0),
            theme::TEXT_DIM,
        );
    }
    let target = [rect.left(), rect.right()].map(|x| pos2(x, y(view.target_lufs).round() + 0.5));
    painter.extend(Shape::dashed_line(&target, Stroke::new(1.0, theme::TEXT_FAINT), 3.0, 3.0));
    outline.iter().for_each(|outline| paint_line(painter, times, outline, &y));

    if base == TimeBase::Song {
        overview.older_s.iter().for_each(|older_s| fill(older_s, theme::WELL.gamma_multiply(0.45)));
        for evicted_s in &overview.evicted_s {
            fill(evicted_s, theme::WARNING.gamma_multiply(0.18));
            let band = times.band(evicted_s);
            if band.width() >= MIN_LABELLED_WIDTH {
                painter.text(
                    band.center(),
                    Align2::CENTER_CENTER,
                    "Memory full",
                    theme::font(10.5),
                    theme::WARNING,
                );
            }
        }
        if let Some(loop_s) = &overview.loop_s {
            painter.rect_filled(
                times.band(loop_s).with_max_y(rect.top() + 3.0),
                0.0,
                theme::MAX_WINDOW,
            );
        }
    }
    if let Some(measured) =
        scene.measured.filter(|it| it.range == MeasuredRange::Selection && it.stretch.base == base)
    {
        let band = at_least_a_line(times.band(&measured.stretch.times_s()));
        painter.rect(
            band,
            0.0,
            theme::SELECTION.gamma_multiply(0.16),
            Stroke::new(1.0, theme::SELECTION),
            StrokeKind::Inside,
        );
    }
    let mut last_x = f32::MIN;
    for x in
        outline.iter().flat_map(|outline| &outline.overs).map(|over| times.x(over.time_s).round())
    {
        if std::mem::replace(&mut last_x, x) != x {
            painter.vline(x, rect.top()..=rect.top() + 12.0, Stroke::new(2.0, theme::WARNING));
        }
    }
    if let Some(viewport) = scene.viewport.filter(|viewport| viewport.stretch.base == base) {
        let band = at_least_a_line(times.band(&viewport.stretch.times_s()));
        painter.rect(
            band,
            1.0,
            Color32::from_white_alpha(10),
            Stroke::new(1.0, theme::TEXT),
            StrokeKind::Inside,
        );
    }
    if let Some(playhead_s) = overview.playhead_s.filter(|_| base == TimeBase::Song) {
        hairline(
            painter,
            [rect.top(), rect.bottom()].map(|y| pos2(times.x(playhead_s), y)),
            theme::TEXT,
        );
    }
    target[0].y
}

/// It moves in steps, so that the line mostly holds still.
fn range_lufs(outline: Option<&Outline>, target_lufs: f64) -> RangeInclusive<f64> {
    let line = outline.iter().flat_map(|outline| &outline.short_term_lufs);
    let loudest_lufs =
        line.map(|(_, lufs)| f64::from(*lufs)).reduce(f64::max).unwrap_or(target_lufs);
    let loudest_lufs = (loudest_lufs / MARGIN_LU).ceil() * MARGIN_LU;
    (loudest_lufs - DEPTH_LU).min(target_lufs - MARGIN_LU)
        ..=loudest_lufs.max(target_lufs) + MARGIN_LU
}

fn at_least_a_line(band: Rect) -> Rect {
    if band.width() < 0.0 { band } else { band.with_max_x(band.right().max(band.left() + 1.0)) }
}

fn paint_clock(painter: &Painter, times: TimeAxis) {
    let (round_s, step_s) = scales::round_times(times.start_s, times.end_s, times.points_per_s());
    for time_s in round_s.filter(|&time_s| times.x(time_s) < times.rect.right() - 30.0) {
        let at = pos2(times.x(time_s), times.rect.bottom());
        hairline(painter, [pos2(at.x, at.y - 4.0), at], theme::TEXT_FAINT);
        let label = format::clock(time_s, if step_s < 1.0 { 2 } else { 0 });
        painter.text(
            pos2(at.x + 3.0, at.y),
            Align2::LEFT_BOTTOM,
            label,
            theme::font(9.5),
            theme::TEXT_FAINT,
        );
    }
}

/// Each pixel has the loudest of its points.
fn paint_line(painter: &Painter, times: TimeAxis, outline: &Outline, y: &dyn Fn(f64) -> f32) {
    for unbroken in outline.short_term_lufs.chunk_by(|a, b| b.0 - a.0 < MAX_STEP_S) {
        let mut points = Vec::<Pos2>::new();
        for &(time_s, lufs) in unbroken {
            let point = pos2(times.x(time_s), y(lufs.into()));
            match points.last_mut() {
                Some(last) if point.x - last.x < 1.0 => last.y = last.y.min(point.y),
                _ => points.push(point),
            }
        }
        painter.line(points, Stroke::new(1.3, theme::ACCENT));
    }
}
