//! What lies over the spectrogram in time: beats and bars, missing audio, overs and the selection.

use egui::{Align2, Color32, Painter, Shape, Stroke, pos2};

use super::geometry::TimeAxis;
use super::ruler;
use crate::draw::lines::hairline;
use crate::draw::{format, theme};
use crate::editor::widgets::notices::Notice;
use crate::live::{Measured, Over};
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
        paint_over(&painter, times, scene);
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
            Mark::Gap { .. } => {
                painter.vline(x, rect.y_range(), Stroke::new(6.0, theme::WELL));
                painter.vline(x, rect.y_range(), Stroke::new(2.0, theme::WARNING));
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

/// The one that the user has gone to, if it is in view.
fn shown_over(scene: &Scene, times: TimeAxis) -> Option<Over> {
    scene.measured.filter(|it| it.stretch.base == scene.base() && scene.viewport.is_some())?;
    scene.shown_over.filter(|over| (times.start_s..times.end_s).contains(&over.time_s))
}

/// Short, so that it does not hide what it points at.
fn paint_over(painter: &Painter, times: TimeAxis, scene: &Scene) {
    if let Some(over) = shown_over(scene, times) {
        let y = times.rect.top()..=times.rect.top() + 24.0;
        painter.vline(times.x(over.time_s), y, Stroke::new(2.0, theme::WARNING));
    }
}

/// What the red marks in view mean.
pub(crate) fn notices(scene: &Scene, times: TimeAxis) -> impl Iterator<Item = Notice> {
    let over = shown_over(scene, times).map(|over| {
        let (dbtp, place) =
            (format::signed(over.true_peak_dbtp, 1), ruler::place(scene, over.time_s));
        format!("{dbtp} dBTP at {place}")
    });
    let gaps_s = in_view(scene, times).into_iter().filter_map(|(_, mark)| match mark {
        Mark::Gap { lost_s } => Some(lost_s),
        _ => None,
    });
    let gaps = gaps_s.reduce(|sum_s, lost_s| sum_s + lost_s);
    let gaps = gaps.map(|lost_s| format!("{} missing at the red line", format::duration(lost_s)));
    over.into_iter().chain(gaps).map(|text| Notice { text, color: theme::WARNING })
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
