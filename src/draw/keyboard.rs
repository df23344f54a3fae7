//! A piano keyboard along a frequency axis.

use egui::{Color32, Painter, Rect};

use super::lines::hairline;
use super::ticks::{is_black_key, notes_in};
use super::{Direction, FrequencyAxis, theme};
use crate::analysis::Note;

const WHITE_KEY: Color32 = Color32::from_rgb(176, 182, 196);
const KEY_EDGE: Color32 = Color32::from_rgb(96, 102, 118);
const BLACK_KEY_DEPTH: f32 = 0.62;

/// Fills the axis's rectangle. Every semitone is equally wide, so each key meets its note's row.
pub(super) fn paint(painter: &Painter, axis: FrequencyAxis, a4_hz: f64, lit: Option<Note>) {
    let painter = painter.with_clip_rect(axis.rect);
    let hz = |note: Note, semitones: f64| note.frequency_hz(a4_hz) * (semitones / 12.0).exp2();
    let semitone_points = f64::from(axis.length()) / (12.0 * axis.range.octaves());
    let notes = notes_in(axis.range, a4_hz);

    painter.rect_filled(axis.rect, 0.0, WHITE_KEY);
    if let Some(note) = lit.filter(|&note| !is_black_key(note)) {
        let reach = |step: i16| {
            let meets_black = is_black_key(Note::from_midi(note.midi() + step));
            hz(note, f64::from(step) * if meets_black { 1.0 } else { 0.5 })
        };
        painter.rect_filled(axis.band(reach(-1), reach(1)), 0.0, theme::ACCENT);
    }
    for note in notes.clone() {
        if matches!(note.midi().rem_euclid(12), 0 | 5) {
            hairline(&painter, axis.line(hz(note, -0.5)), KEY_EDGE);
        } else if is_black_key(note) && semitone_points >= 4.0 {
            hairline(&painter, axis.line(hz(note, 0.0)), KEY_EDGE);
        }
    }
    let (back, front) = match axis.direction {
        Direction::Up => (0.0, BLACK_KEY_DEPTH),
        Direction::Right => (1.0, 1.0 - BLACK_KEY_DEPTH),
    };
    for note in notes.filter(|&note| is_black_key(note)) {
        let key =
            Rect::from_two_pos(axis.point(hz(note, -0.5), back), axis.point(hz(note, 0.5), front));
        painter.rect_filled(key, 0.0, if lit == Some(note) { theme::ACCENT } else { theme::WELL });
    }
}
