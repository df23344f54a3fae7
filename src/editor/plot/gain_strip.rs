//! A's level over B's along the spectrogram's time, as a compressor's meter would show it.

use egui::{Align2, Painter, Rect, Stroke, pos2};

use super::TimeAxis;
use crate::draw::lines::hairline;
use crate::draw::{format, theme};
use crate::scene::Scene;
use crate::settings::LevelRange;

pub(crate) const HEIGHT: f32 = 52.0;
/// So many of the values may lie off the scale, as where a gate shuts.
const OUTLIER_SHARE: f32 = 0.02;

/// `rect` lies over the spectrogram that has these `times`.
pub(crate) fn paint(painter: &Painter, rect: Rect, times: TimeAxis, scene: &Scene) {
    painter.rect_filled(rect, 0.0, theme::BACKGROUND);
    let lane = Rect::from_x_y_ranges(times.rect.x_range(), rect.top() + 1.0..=rect.bottom() - 3.0);
    painter.rect_filled(lane, 0.0, theme::WELL);
    let pixels = (times.length_s / times.pixel_s).round() as usize;
    let start_s = |pixel: usize| times.start_s + pixel as f64 * times.pixel_s;
    let gains_db = Vec::from_iter(
        (0..pixels).map(|at| scene.pair.gain_db(scene.base(), &(start_s(at)..start_s(at + 1)))),
    );
    let mut sizes_db = Vec::from_iter(gains_db.iter().flatten().map(|db| db.abs()));
    sizes_db.sort_by(|a, b| b.total_cmp(a));
    let range = LevelRange::around_zero(
        sizes_db.iter().copied().skip((OUTLIER_SHARE * sizes_db.len() as f32) as usize),
    );
    let y = |db: f32| egui::lerp(lane.bottom()..=lane.top(), range.fraction(db).clamp(0.0, 1.0));
    hairline(painter, [lane.left_center(), lane.right_center()], theme::OUTLINE);

    let (pixel, mut last_y) = (painter.pixels_per_point().recip(), None);
    for (at, gain_db) in gains_db.into_iter().enumerate() {
        let (x, before) = (
            lane.left() + (at as f32 + 0.5) * pixel,
            std::mem::replace(&mut last_y, gain_db.map(y)),
        );
        let Some(gain_db) = gain_db else { continue };
        let (color, now) =
            (if gain_db > 0.0 { theme::ACCENT } else { theme::MAX_WINDOW }, y(gain_db));
        let before = before.unwrap_or(now);
        painter.vline(
            x,
            now.min(y(0.0))..=now.max(y(0.0)),
            Stroke::new(pixel, color.gamma_multiply(0.3)),
        );
        painter.vline(x, now.min(before) - 0.6..=now.max(before) + 0.6, Stroke::new(pixel, color));
    }
    let write = |at, anchor, text: String| {
        painter.text(at, anchor, text, theme::font(10.5), theme::TEXT_DIM)
    };
    let labelled_db = range.ceiling_db.floor();
    for db in [labelled_db, -labelled_db] {
        let at = pos2(lane.left() - 7.0, y(db).clamp(lane.top() + 6.0, lane.bottom() - 6.0));
        write(at, Align2::RIGHT_CENTER, format::signed(db.into(), 0));
    }
    let room = rect.right() - lane.right();
    let caption = if room > 110.0 { "Gain over time, dB" } else { "Gain" };
    write(lane.right_center() + egui::vec2(8.0, 1.0), Align2::LEFT_CENTER, caption.to_owned());
}
