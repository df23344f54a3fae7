//! A gain over frequency or over time, as a line around 0 dB.

use egui::{Painter, Pos2, Rect};

use super::line_plot;
use crate::draw::lines::hairline;
use crate::draw::{Direction, Image, scales, theme};
use crate::settings::{FrequencyRange, LevelRange};

/// Beyond this many, neighbours merge, so that a long file takes no more memory.
const MAX_POINTS: usize = 1 << 14;

pub(crate) struct GainPlot {
    title: String,
    is_over_time: bool,
    /// Each place, with the lowest and the highest gain there. They are NaN where there is none.
    points: Vec<(f64, [f32; 2])>,
    values_per_point: usize,
    values: usize,
}

fn widened([low, high]: [f32; 2], other: [f32; 2]) -> [f32; 2] {
    [low.min(other[0]), high.max(other[1])]
}

impl GainPlot {
    pub(crate) const FREQUENCIES: FrequencyRange =
        FrequencyRange { low_hz: 20.0, high_hz: 20_000.0 };

    pub(crate) fn new(title: String, is_over_time: bool) -> Self {
        Self { title, is_over_time, points: Vec::new(), values_per_point: 1, values: 0 }
    }

    /// `place` is in seconds or in hertz, and rises.
    pub(crate) fn push(&mut self, place: f64, gain_db: Option<f64>) {
        if self.values == MAX_POINTS * self.values_per_point {
            self.points =
                self.points.chunks(2).map(|two| (two[0].0, widened(two[0].1, two[1].1))).collect();
            self.values_per_point *= 2;
        }
        let gains_db = [gain_db.map_or(f32::NAN, |db| db as f32); 2];
        match self.points.last_mut() {
            Some((_, last)) if !self.values.is_multiple_of(self.values_per_point) => {
                *last = widened(*last, gains_db)
            }
            _ => self.points.push((place, gains_db)),
        }
        self.values += 1;
    }

    pub(crate) fn draw(&self) -> Image {
        let range = LevelRange::around_zero(self.points.iter().flat_map(|(_, gains_db)| *gains_db));
        line_plot::draw(&self.title, range, |painter, rect| self.paint(painter, rect, range))
    }

    fn paint(&self, painter: &Painter, rect: Rect, range: LevelRange) {
        hairline(painter, [rect.left_center(), rect.right_center()], theme::TEXT_FAINT);
        let [start, end] =
            [self.points.first(), self.points.last()].map(|it| it.map_or(0.0, |(place, _)| *place));
        let end = end.max(start + 0.01);
        if self.is_over_time {
            scales::paint_time_scale(painter, rect, start, end);
        } else {
            line_plot::paint_frequencies(painter, rect, Self::FREQUENCIES);
        }

        let point = |place: f64, db: f32| {
            let along = if self.is_over_time {
                (place - start) / (end - start)
            } else {
                Self::FREQUENCIES.fraction(place)
            };
            Direction::Right.point(rect, along as f32, range.fraction(db).clamp(0.0, 1.0))
        };
        for stretch in self.points.split(|(_, [low_db, _])| low_db.is_nan()) {
            let mut line: Vec<Pos2> =
                stretch.iter().flat_map(|&(place, it)| it.map(|db| point(place, db))).collect();
            line.dedup();
            line_plot::paint_line(painter, &line, theme::ACCENT);
        }
    }
}
