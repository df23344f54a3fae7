//! Where the panes and their scales lie.

use std::ops::Range;

use egui::emath::GuiRounding;
use egui::{Pos2, Rect, lerp, vec2};

use super::comparison;
use crate::draw::scales::{FrequencyScale, LABEL_COLUMN_WIDTH, LABEL_ROW_HEIGHT, LevelScale};
use crate::draw::{Direction, FrequencyAxis};
use crate::live::Stretch;
use crate::settings::{ColorBy, Panes, ViewSettings};

const KEY_HEIGHT: f32 = 18.0;
const LEGEND_STRIP: f32 = 4.0;
const LONE_LEGEND_ROOM: f32 = 64.0;
const DIVIDER_WIDTH: f32 = 2.0;

/// All edges lie on whole pixels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Geometry {
    /// The panes with their scales.
    pub(crate) area: Rect,
    /// The row over the panes, while colours need names.
    pub(crate) key: Option<Rect>,
    /// The frequency axis across all panes.
    pub(crate) axis: FrequencyAxis,
    pub(crate) spectrogram: Option<FrequencyAxis>,
    pub(crate) spectrum: Option<FrequencyAxis>,
    /// Beside a spectrum, the legend is also its level scale.
    pub(crate) legend: LevelScale,
}

impl Geometry {
    pub(crate) fn new(area: Rect, view: &ViewSettings, pixels_per_point: f32) -> Self {
        let scale = FrequencyScale::of(view);
        let beside = scale.depth(Direction::Up);
        let (direction, left, right, bottom) = match view.panes {
            Panes::Spectrogram => (Direction::Up, beside, LONE_LEGEND_ROOM, LABEL_ROW_HEIGHT),
            Panes::Both => (Direction::Up, beside, 0.0, LABEL_ROW_HEIGHT + 2.0),
            Panes::Spectrum => {
                (Direction::Right, LABEL_COLUMN_WIDTH + 10.0, 0.0, scale.depth(Direction::Right))
            }
        };
        let top = if needs_key(view) { KEY_HEIGHT } else { 0.0 };
        let min = area.min + vec2(left, top);
        let max = (area.max - vec2(right, bottom)).max(min + vec2(16.0, 16.0));
        let whole = Rect::from_min_max(min, max).round_to_pixels(pixels_per_point);
        let axis = FrequencyAxis { range: view.frequency_range(), rect: whole, direction };
        let pane =
            |rect: Rect| FrequencyAxis { rect: rect.round_to_pixels(pixels_per_point), ..axis };

        let (spectrogram, spectrum, legend, direction) = match view.panes {
            Panes::Spectrogram => {
                let x = area.right() - 18.0..=area.right() - 10.0;
                let legend = Rect::from_x_y_ranges(x, whole.y_range().shrink(8.0));
                (Some(axis), None, legend, Direction::Up)
            }
            Panes::Both => {
                let (left, right) = whole.split_left_right_at_fraction(1.0 - view.spectrum_share);
                let right = pane(right.with_min_x(right.left() + DIVIDER_WIDTH));
                let legend = right.rect.with_min_y(whole.bottom());
                let legend = legend.with_max_y(whole.bottom() + LEGEND_STRIP);
                (Some(pane(left)), Some(right), legend, Direction::Right)
            }
            Panes::Spectrum => {
                let legend = whole.with_max_x(whole.left()).with_min_x(whole.left() - LEGEND_STRIP);
                (None, Some(axis), legend, Direction::Up)
            }
        };
        let range =
            if view.shows_comparison() { comparison::range(view) } else { view.level_range() };
        let legend = LevelScale { range, rect: legend, direction };
        let key = (top > 0.0).then(|| area.with_min_x(whole.left()).with_max_y(whole.top()));
        Self { area, key, axis, spectrogram, spectrum, legend }
    }
}

pub(super) fn ruler_rect(spectrogram: Rect) -> Rect {
    spectrogram.with_min_y(spectrogram.bottom()).with_max_y(spectrogram.bottom() + LABEL_ROW_HEIGHT)
}

/// The time in view, laid over the spectrogram. It moves by whole pixels, which keeps it sharp.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TimeAxis {
    pub(crate) rect: Rect,
    pub(super) start_s: f64,
    pub(super) end_s: f64,
    pub(super) length_s: f64,
    pub(super) pixel_s: f64,
}

impl TimeAxis {
    pub(crate) fn new(rect: Rect, stretch: Stretch, pixels_per_point: f32) -> Self {
        // Rounded, or the slices would change with the last bits of its two ends.
        let length_s = (stretch.length_s() * 1e6).round() / 1e6;
        let pixel_s = length_s / f64::from((rect.width() * pixels_per_point).round());
        let end_s = (stretch.end_s / pixel_s + 1e-6).floor() * pixel_s;
        Self { rect, start_s: end_s - length_s, end_s, length_s, pixel_s }
    }

    pub(crate) fn x(self, time_s: f64) -> f32 {
        lerp(self.rect.x_range(), ((time_s - self.start_s) / (self.end_s - self.start_s)) as f32)
    }

    /// The part of its rectangle between two times. It is negative if none is.
    pub(crate) fn band(self, times_s: &Range<f64>) -> Rect {
        self.rect
            .with_min_x(self.x(times_s.start))
            .with_max_x(self.x(times_s.end))
            .intersect(self.rect)
    }

    pub(crate) fn points_per_s(self) -> f64 {
        f64::from(self.rect.width()) / self.length_s
    }

    /// At most as far as the edges.
    pub(crate) fn time_at(self, point: Pos2) -> f64 {
        let fraction = Direction::Right.fraction(self.rect, point).clamp(0.0, 1.0);
        lerp(self.start_s..=self.end_s, f64::from(fraction))
    }

    /// The time that the pixel under `point` covers.
    pub(super) fn pixel_at(self, point: Pos2) -> Range<f64> {
        let fraction = Direction::Right.fraction(self.rect, point).clamp(0.0, 0.99999);
        let pixel = (f64::from(fraction) * (self.end_s - self.start_s) / self.pixel_s).floor();
        self.start_s + pixel * self.pixel_s..self.start_s + (pixel + 1.0) * self.pixel_s
    }
}

/// It goes by the settings alone, so that the plots do not move as sound comes and goes.
fn needs_key(view: &ViewSettings) -> bool {
    let has_stereo_curve = view.has_stereo_curve() && view.panes != Panes::Spectrogram;
    view.color_by != ColorBy::Level || view.is_comparing() || has_stereo_curve
}
