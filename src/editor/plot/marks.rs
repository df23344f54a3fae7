//! Beat and bar lines, and the places where audio is missing.

use egui::{Align2, Color32, Painter, Rect, Shape, Stroke, pos2};

use super::geometry::TimeAxis;
use super::tag::Tag;
use crate::draw::lines::hairline;
use crate::draw::{format, theme};
use crate::scene::Mark;

/// Beats that lie closer than this on average would only fog the spectrogram.
const MIN_BEAT_SPACING: f32 = 12.0;

pub(super) fn paint(
    painter: &Painter,
    rect: Rect,
    times: TimeAxis,
    marks: &[(f64, Mark)],
    shows_beats: bool,
) {
    let painter = painter.with_clip_rect(rect);
    let visible = marks.iter().filter(|(time_s, _)| (times.start_s..=times.end_s).contains(time_s));
    let beats = visible.clone().filter(|(_, mark)| matches!(mark, Mark::Beat | Mark::Bar)).count();
    let has_room = beats as f32 * MIN_BEAT_SPACING < rect.width();
    let mut labelled_up_to = f32::MIN;
    for &(time_s, mark) in visible {
        let x = times.x(time_s);
        let line = [pos2(x, rect.top()), pos2(x, rect.bottom())];
        match mark {
            Mark::Beat if shows_beats && has_room => hairline(&painter, line, white(20)),
            Mark::Bar if shows_beats => hairline(&painter, line, white(64)),
            Mark::Beat | Mark::Bar => {}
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

fn white(alpha: u8) -> Color32 {
    Color32::from_white_alpha(alpha)
}
