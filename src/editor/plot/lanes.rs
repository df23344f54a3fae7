//! A lane for each semitone, as in a piano roll.

use egui::{Color32, Painter};

use crate::draw::lines::hairline;
use crate::draw::{FrequencyAxis, is_black_key, notes_in};
use crate::settings::ViewSettings;

/// Narrower lanes would only be a fog.
const MIN_LANE_POINTS: f64 = 3.0;
/// Faint, since it adds to the colours that tell level.
const WHITE_KEY: Color32 = Color32::from_rgba_premultiplied(9, 9, 11, 11);
/// It shows the lanes over loud sound.
const EDGE: Color32 = Color32::from_black_alpha(56);

pub(super) fn paint(painter: &Painter, axis: FrequencyAxis, view: &ViewSettings) {
    let lane_points = f64::from(axis.length()) / (12.0 * axis.range.octaves());
    if !view.note_axis || lane_points < MIN_LANE_POINTS {
        return;
    }
    let painter = &painter.with_clip_rect(axis.rect);
    for note in notes_in(axis.range, view.a4_hz) {
        let [low_hz, high_hz] = [-0.5, 0.5]
            .map(|semitones: f64| note.frequency_hz(view.a4_hz) * (semitones / 12.0).exp2());
        if !is_black_key(note) {
            painter.rect_filled(axis.band(low_hz, high_hz), 0.0, WHITE_KEY);
        }
        if lane_points >= 2.0 * MIN_LANE_POINTS {
            hairline(painter, axis.line(low_hz), EDGE);
        }
    }
}
