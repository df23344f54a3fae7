//! What lies over the spectrogram in time: beats and bars, missing audio, overs and the selection.

use egui::{Align2, Color32, Painter, Shape, Stroke, pos2};

use super::geometry::TimeAxis;
use super::ruler;
use super::tag::Tag;
use crate::draw::lines::hairline;
use crate::draw::{format, theme};
use crate::live::Measured;
use crate::recording::TimeBase;
use crate::scene::{Mark, Scene, Shown};
use crate::settings::MeasuredRange;

/// Beats that lie closer than this on average would only fog the spectrogram.
const MIN_BEAT_SPACING: f32 = 12.0;
const MIN_LABELLED_WIDTH: f32 = 90.0;

/// Those in view, in order.
pub(super) fn in_view(scene: &Scene, times: TimeAxis) -> Vec<(f64, Mark)> {
    let is_in_view = |(time_s, _): &(f64, Mark)| (times.start_s..=times.end_s).contains(time_s);
    let beats = scene.overview.beats.iter().map(|&(time_s, beat)| (time_s, Mark::Beat(beat)));
    match scene.base() {
        TimeBase::Heard => scene.marks.iter().copied().filter(is_in_view).collect(),
        TimeBase::Song => beats.filter(is_in_view).collect(),
    }
}

pub(super) fn paint(
    painter: &Painter,
    times: TimeAxis,
    marks: &[(f64, Mark)],
    Shown { scene, view }: Shown,
) {
    let (painter, rect) = (painter.with_clip_rect(times.rect), times.rect);
    if scene.viewport.is_some() {
        paint_unplayed(&painter, times, scene);
        paint_overs(&painter, times, scene);
    }
    let beats = || {
        marks
            .iter()
            .filter_map(|(_, mark)| if let Mark::Beat(beat) = mark { Some(beat) } else { None })
    };
    let has_room_for =
        |count: usize| view.show_beats && count as f32 * MIN_BEAT_SPACING < rect.width();
    let shows_beats = has_room_for(beats().count());
    let shows_bars = has_room_for(beats().filter(|beat| beat.index == 0).count());
    let mut labelled_up_to = f32::MIN;
    for &(time_s, mark) in marks {
        let x = times.x(time_s);
        let line = [pos2(x, rect.top()), pos2(x, rect.bottom())];
        match mark {
            Mark::Beat(beat) if beat.index == 0 && shows_bars => {
                hairline(&painter, line, white(64))
            }
            Mark::Beat(_) if shows_beats => hairline(&painter, line, white(20)),
            Mark::Beat(_) => {}
            Mark::Seam => {
                painter.extend(Shape::dashed_line(&line, Stroke::new(1.0, white(130)), 3.0, 4.0));
            }
            Mark::Gap { lost_s } => {
                painter.vline(x, rect.y_range(), Stroke::new(6.0, theme::WELL));
                painter.vline(x, rect.y_range(), Stroke::new(2.0, theme::WARNING));
                let text = format!("{} missing", format::duration(lost_s));
                let at = pos2(x - 4.0, rect.top() + 40.0);
                let tag = Tag::plain(&painter, at, Align2::RIGHT_TOP, text, theme::WARNING);
                if tag.rect.left() > labelled_up_to {
                    labelled_up_to = tag.rect.right();
                    tag.paint(&painter);
                }
            }
        }
    }
}

/// A column also stands in for a little time beside it, which must not pass for sound.
fn paint_unplayed(painter: &Painter, times: TimeAxis, scene: &Scene) {
    let recorded_s = &scene.overview.recorded_s[scene.base()];
    let starts_s = [times.start_s].into_iter().chain(recorded_s.iter().map(|it| it.end));
    for (start_s, end_s) in starts_s.zip(recorded_s.iter().map(|it| it.start).chain([times.end_s]))
    {
        let gap = times.band(&(start_s..end_s));
        if gap.width() >= 1.0 {
            painter.rect_filled(gap, 0.0, theme::BACKGROUND);
        }
        if gap.width() >= MIN_LABELLED_WIDTH {
            painter.text(
                gap.center(),
                Align2::CENTER_CENTER,
                "Not recorded",
                theme::font(11.0),
                theme::TEXT_FAINT,
            );
        }
    }
}

fn paint_overs(painter: &Painter, times: TimeAxis, scene: &Scene) {
    let is_measured_here = scene.measured.is_some_and(|it| it.stretch.base == scene.base());
    let Some(over) = scene
        .shown_over
        .filter(|it| is_measured_here && (times.start_s..times.end_s).contains(&it.time_s))
    else {
        return;
    };
    let x = times.x(over.time_s);
    // Short, so that it does not hide what it points at.
    painter.vline(x, times.rect.top()..=times.rect.top() + 50.0, Stroke::new(1.5, theme::WARNING));
    let text = format!(
        "{} dBTP at {}",
        format::signed(over.true_peak_dbtp, 1),
        ruler::place(scene, over.time_s)
    );
    Tag::plain(painter, pos2(x, times.rect.top() + 50.0), Align2::CENTER_TOP, text, theme::WARNING)
        .paint(painter);
}

/// On the ruler, and as two lines across the spectrogram.
pub(super) fn paint_selection(painter: &Painter, times: TimeAxis, scene: &Scene) {
    let is_shown =
        |it: &Measured| it.range == MeasuredRange::Selection && it.stretch.base == scene.base();
    let Some(Measured { stretch, .. }) = scene.measured.filter(is_shown) else { return };
    let band = times.band(&stretch.times_s());
    if band.is_positive() {
        painter.rect_filled(
            band.with_min_y(band.bottom()).with_max_y(band.bottom() + 4.0),
            0.0,
            theme::SELECTION,
        );
    }
    for x in [stretch.start_s, stretch.end_s].map(|time_s| times.x(time_s)) {
        if times.rect.x_range().contains(x) {
            hairline(painter, [pos2(x, band.top()), pos2(x, band.bottom())], theme::SELECTION);
        }
    }
}

fn white(alpha: u8) -> Color32 {
    Color32::from_white_alpha(alpha)
}
