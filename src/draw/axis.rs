//! From frequencies and levels to positions, and back.

use egui::{Pos2, Rect, lerp, pos2};

use crate::settings::FrequencyRange;

/// The way in which a quantity grows on the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Up,
    Right,
}

impl Direction {
    #[cfg(feature = "plugin")]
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
    #[cfg(feature = "plugin")]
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

    #[cfg(feature = "plugin")]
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
