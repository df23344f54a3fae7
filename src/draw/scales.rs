//! Frequency, time and level scales, their grids, and the colour legend.

use egui::{Align2, Mesh, Painter, Pos2, Rect, pos2, remap, vec2};

use super::lines::hairline;
use super::ticks::{self, Tick};
use super::{Direction, FrequencyAxis, format, keyboard, theme};
use crate::analysis::Note;
use crate::settings::{ColorMap, FrequencyRange, LevelRange};

const LABEL_SIZE: f32 = 10.5;
const TICK_LENGTH: f32 = 4.0;
/// The least distance between labels in hertz, one above the other.
const ROW_LABEL_GAP: f32 = 22.0;
const KEYBOARD_DEPTH: f32 = 18.0;
/// The room that a row of labels needs under a plot.
pub(crate) const LABEL_ROW_HEIGHT: f32 = 22.0;
/// The room that a column of labels needs beside a plot.
pub(crate) const LABEL_COLUMN_WIDTH: f32 = 40.0;

/// Draws a label, moved as little as needed to lie inside `bounds`.
fn label(painter: &Painter, at: Pos2, anchor: Align2, tick: &Tick, bounds: Rect) {
    let color = if tick.is_major { theme::TEXT } else { theme::TEXT_DIM };
    let galley = painter.layout_no_wrap(tick.label.clone(), theme::font(LABEL_SIZE), color);
    let wanted = anchor.anchor_size(at, galley.size()).min;
    painter.galley(wanted.min(bounds.max - galley.size()).max(bounds.min), galley, color);
}

/// A tick mark and its label, outside the left or bottom edge of `plot`.
fn outer_tick(painter: &Painter, plot: Rect, direction: Direction, at: Pos2, tick: &Tick) {
    let (outward, anchor, bounds) = match direction {
        Direction::Up => (vec2(-1.0, 0.0), Align2::RIGHT_CENTER, plot.expand2(vec2(99.0, 1.0))),
        Direction::Right => (vec2(0.0, 1.0), Align2::CENTER_TOP, plot.expand2(vec2(-4.0, 99.0))),
    };
    hairline(painter, [at, at + outward * TICK_LENGTH], theme::TEXT_FAINT);
    let gap = if direction == Direction::Up { 3.0 } else { 1.0 };
    label(painter, at + outward * (TICK_LENGTH + gap), anchor, tick, bounds);
}

/// How a frequency axis is labelled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FrequencyScale {
    /// Notes and a keyboard in place of hertz.
    pub(crate) shows_notes: bool,
    pub(crate) a4_hz: f64,
}

impl FrequencyScale {
    #[cfg(feature = "plugin")]
    pub(crate) fn of(view: &crate::settings::ViewSettings) -> Self {
        Self { shows_notes: view.note_axis, a4_hz: view.a4_hz }
    }

    fn keyboard_depth(self) -> f32 {
        if self.shows_notes { KEYBOARD_DEPTH } else { 0.0 }
    }

    /// The room that the scale needs outside its plot.
    pub(crate) fn depth(self, direction: Direction) -> f32 {
        let labels = if direction == Direction::Up { LABEL_COLUMN_WIDTH } else { LABEL_ROW_HEIGHT };
        labels + self.keyboard_depth()
    }

    fn ticks(self, axis: FrequencyAxis) -> Vec<Tick> {
        let gap_points = match (axis.direction, self.shows_notes) {
            (Direction::Up, true) => 15.0,
            (Direction::Up, false) => ROW_LABEL_GAP,
            (Direction::Right, true) => 30.0,
            (Direction::Right, false) => 38.0,
        };
        let gap = f64::from(gap_points / axis.length().max(gap_points));
        if self.shows_notes {
            ticks::notes(axis.range, self.a4_hz, gap)
        } else {
            ticks::frequencies(axis.range, gap)
        }
    }

    /// Paints outside the left or bottom edge of the axis's rectangle, and lights one key.
    pub(crate) fn paint(self, painter: &Painter, axis: FrequencyAxis, lit_hz: Option<f64>) {
        let depth = self.keyboard_depth();
        if self.shows_notes {
            let lit = lit_hz.map(|hz| Note::nearest(hz, self.a4_hz).0);
            keyboard::paint(painter, axis.margin(0.0, depth), self.a4_hz, lit);
        }
        let edge = axis.margin(depth, depth);
        for tick in self.ticks(axis) {
            outer_tick(painter, axis.rect, axis.direction, edge.point(tick.value, 0.0), &tick);
        }
    }

    /// Lines across the plot, at every label or only at the decades or Cs.
    pub(crate) fn paint_grid(self, painter: &Painter, axis: FrequencyAxis, majors_only: bool) {
        for tick in self.ticks(axis).iter().filter(|tick| tick.is_major || !majors_only) {
            let strength = if tick.is_major && !majors_only { 1.7 } else { 1.0 };
            hairline(painter, axis.line(tick.value), theme::GRID.gamma_multiply(strength));
        }
    }
}

/// Labels evenly spaced hertz outside the plot's left edge.
pub(crate) fn paint_linear_frequency_scale(painter: &Painter, plot: Rect, range: FrequencyRange) {
    let gap = f64::from(ROW_LABEL_GAP / plot.height().max(ROW_LABEL_GAP));
    for tick in ticks::linear_frequencies(range, gap) {
        let at = Direction::Up.point(plot, range.linear_fraction(tick.value) as f32, 0.0);
        outer_tick(painter, plot, Direction::Up, at, &tick);
    }
}

/// Round times between the two that are far enough apart for labels, at so many points a second.
/// The step comes with them.
pub(crate) fn round_times(
    start_s: f64,
    end_s: f64,
    points_per_s: f64,
) -> (impl Iterator<Item = f64>, f64) {
    const CLOCK_STEPS_S: [f64; 12] =
        [1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0, 3600.0];
    let min_s = 64.0 / points_per_s;
    let steps: &[f64] = if min_s > 0.5 { &CLOCK_STEPS_S } else { &[] };
    let step_s = ticks::step_from(steps, min_s);
    (ticks::multiples(start_s, end_s, step_s), step_s)
}

/// A mark under the plot, with its label.
pub(crate) fn paint_time_mark(
    painter: &Painter,
    plot: Rect,
    x: f32,
    label: String,
    is_major: bool,
) {
    let tick = Tick { value: x.into(), label, is_major };
    outer_tick(painter, plot, Direction::Right, pos2(x, plot.bottom()), &tick);
}

/// Labels the times from `start_s` at the plot's left edge to `end_s` at its right, under it.
pub(crate) fn paint_time_scale(painter: &Painter, plot: Rect, start_s: f64, end_s: f64) {
    for seconds in
        round_times(start_s, end_s, f64::from(plot.width().max(64.0)) / (end_s - start_s)).0
    {
        let microseconds = (seconds * 1e6).round() as i64;
        let whole = microseconds / 1_000_000;
        let part = format::trimmed((microseconds % 1_000_000) as f64 / 1e6, 6);
        let part = part.trim_start_matches('0');
        let label = match end_s {
            ..120.0 => format!("{} s", format::trimmed(seconds, 6)),
            ..3600.0 => format!("{}:{:02}{part}", whole / 60, whole % 60),
            _ => format!("{}:{:02}:{:02}{part}", whole / 3600, whole / 60 % 60, whole % 60),
        };
        let x = remap(seconds, start_s..=end_s, plot.left().into()..=plot.right().into());
        paint_time_mark(painter, plot, x as f32, label, false);
    }
}

/// A level range laid over a rectangle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LevelScale {
    pub(crate) range: LevelRange,
    pub(crate) rect: Rect,
    pub(crate) direction: Direction,
}

impl LevelScale {
    /// The highest label carries the unit.
    fn ticks(self) -> Vec<Tick> {
        let LevelRange { floor_db, ceiling_db } = self.range;
        let gap_points = if self.direction == Direction::Up { 34.0 } else { 46.0 };
        let length = self.direction.length(self.rect).max(gap_points);
        let min_db = f64::from((ceiling_db - floor_db) * gap_points / length);
        let mut step_db =
            ticks::step_from(&[1.0, 2.0, 3.0, 6.0, 12.0, 18.0, 24.0, 36.0, 48.0], min_db);
        // A lone 0 would not tell a gain's size.
        if floor_db == -ceiling_db && step_db > f64::from(ceiling_db) {
            step_db = (0.86 * f64::from(ceiling_db)).floor().max(1.0);
        }
        ticks::multiples(floor_db.into(), ceiling_db.into(), step_db)
            .map(|db| {
                let is_major = db + step_db > f64::from(ceiling_db) + 1e-6;
                let label = format::number(db, 0) + if is_major { " dB" } else { "" };
                Tick { value: db, label, is_major }
            })
            .collect()
    }

    fn point(self, tick: &Tick, across: f32) -> Pos2 {
        self.direction.point(self.rect, self.range.fraction(tick.value as f32), across)
    }

    /// Paints outside the left or bottom edge of the rectangle.
    pub(crate) fn paint(self, painter: &Painter) {
        for tick in self.ticks() {
            outer_tick(painter, self.rect, self.direction, self.point(&tick, 0.0), &tick);
        }
    }

    pub(crate) fn paint_grid(self, painter: &Painter) {
        for tick in self.ticks() {
            hairline(painter, [self.point(&tick, 0.0), self.point(&tick, 1.0)], theme::GRID);
        }
    }

    /// Fills the rectangle with the colours of its levels, and labels them.
    pub(crate) fn paint_legend(self, painter: &Painter, map: ColorMap) {
        paint_gradient(painter, self.rect, self.direction, map);
        self.paint(painter);
    }
}

pub(crate) fn paint_gradient(painter: &Painter, rect: Rect, direction: Direction, map: ColorMap) {
    const STOPS: u32 = 32;
    let mut mesh = Mesh::default();
    for stop in 0..=STOPS {
        let fraction = stop as f32 / STOPS as f32;
        for across in [0.0, 1.0] {
            mesh.colored_vertex(direction.point(rect, fraction, across), map.color(fraction));
        }
        if stop > 0 {
            mesh.add_triangle(2 * stop - 2, 2 * stop - 1, 2 * stop);
            mesh.add_triangle(2 * stop - 1, 2 * stop, 2 * stop + 1);
        }
    }
    painter.add(mesh);
}
