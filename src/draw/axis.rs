//! From frequencies and levels to positions, and back.

use egui::{Pos2, Rect, lerp, pos2};

/// The ends of a logarithmic frequency axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FrequencyRange {
    pub(crate) low_hz: f64,
    pub(crate) high_hz: f64,
}

impl FrequencyRange {
    pub(crate) fn octaves(self) -> f64 {
        (self.high_hz / self.low_hz).log2()
    }

    /// 0 at the low end and 1 at the high end. 0 Hz lies far below, but not infinitely.
    pub(crate) fn fraction(self, hz: f64) -> f64 {
        (hz.max(1e-6) / self.low_hz).log2() / self.octaves()
    }

    /// As [`Self::fraction`], on an axis of evenly spaced hertz.
    pub(crate) fn linear_fraction(self, hz: f64) -> f64 {
        (hz - self.low_hz) / (self.high_hz - self.low_hz)
    }

    pub(crate) fn hz_at(self, fraction: f64) -> f64 {
        self.low_hz * (fraction * self.octaves()).exp2()
    }

    pub(crate) fn contains(self, hz: f64) -> bool {
        (self.low_hz * 0.999_999..=self.high_hz * 1.000_001).contains(&hz)
    }
}

/// The levels at the two ends of a colour map or of a level axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LevelRange {
    pub(crate) floor_db: f32,
    pub(crate) ceiling_db: f32,
}

impl LevelRange {
    /// 0 at the floor and 1 at the ceiling, not clamped.
    pub(crate) fn fraction(self, db: f32) -> f32 {
        (db - self.floor_db) / (self.ceiling_db - self.floor_db)
    }

    pub(crate) fn db_at(self, fraction: f32) -> f32 {
        lerp(self.floor_db..=self.ceiling_db, fraction)
    }
}

/// The way in which a quantity grows on the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Up,
    Right,
}

impl Direction {
    pub(crate) fn other(self) -> Self {
        match self {
            Self::Up => Self::Right,
            Self::Right => Self::Up,
        }
    }

    pub(crate) fn length(self, rect: Rect) -> f32 {
        match self {
            Self::Up => rect.height(),
            Self::Right => rect.width(),
        }
    }

    /// The point that lies a fraction `along` this direction and a fraction `across` it.
    pub(crate) fn point(self, rect: Rect, along: f32, across: f32) -> Pos2 {
        let (right, up) = if self == Self::Up { (across, along) } else { (along, across) };
        pos2(lerp(rect.x_range(), right), lerp(rect.bottom()..=rect.top(), up))
    }

    /// How far along this direction `point` lies.
    pub(crate) fn fraction(self, rect: Rect, point: Pos2) -> f32 {
        match self {
            Self::Up => (rect.bottom() - point.y) / rect.height(),
            Self::Right => (point.x - rect.left()) / rect.width(),
        }
    }
}

/// A frequency range laid over a rectangle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FrequencyAxis {
    pub(crate) range: FrequencyRange,
    pub(crate) rect: Rect,
    pub(crate) direction: Direction,
}

impl FrequencyAxis {
    pub(crate) fn length(self) -> f32 {
        self.direction.length(self.rect)
    }

    /// The point at `hz`, a fraction `across` the rectangle from its left or bottom edge.
    pub(crate) fn point(self, hz: f64, across: f32) -> Pos2 {
        self.direction.point(self.rect, self.range.fraction(hz) as f32, across)
    }

    /// The line across the rectangle at `hz`.
    pub(crate) fn line(self, hz: f64) -> [Pos2; 2] {
        [self.point(hz, 0.0), self.point(hz, 1.0)]
    }

    /// The part of the rectangle between two frequencies.
    pub(crate) fn band(self, low_hz: f64, high_hz: f64) -> Rect {
        Rect::from_two_pos(self.point(low_hz, 0.0), self.point(high_hz, 1.0)).intersect(self.rect)
    }

    pub(crate) fn hz_at(self, point: Pos2) -> f64 {
        self.range.hz_at(self.direction.fraction(self.rect, point).into())
    }

    /// The strip that runs outside the left or bottom edge, between two distances from it.
    pub(crate) fn margin(self, near: f32, far: f32) -> Self {
        let Rect { min, max } = self.rect;
        let rect = match self.direction {
            Direction::Up => Rect::from_x_y_ranges(min.x - far..=min.x - near, min.y..=max.y),
            Direction::Right => Rect::from_x_y_ranges(min.x..=max.x, max.y + near..=max.y + far),
        };
        Self { rect, ..self }
    }
}
