//! The frame around a file's image: title, scales and legend.

use std::ops::RangeInclusive;

use egui::emath::GuiRounding;
use egui::{Align2, Color32, ColorImage, Painter, Pos2, Rect, TextureOptions, pos2, vec2};

use crate::draw::names::lay_out_name;
use crate::draw::scales::{self, FrequencyScale, LABEL_ROW_HEIGHT, LevelScale};
use crate::draw::{Direction, FrequencyAxis, Image, theme};
use crate::settings::{ColorMap, FrequencyRange, LevelRange};

pub(crate) const IMAGE_WIDTH_PX: RangeInclusive<usize> = 320..=16_384;
pub(crate) const IMAGE_HEIGHT_PX: RangeInclusive<usize> = 200..=8192;

/// The span of levels when the floor is not given.
const AUTOMATIC_RANGE_DB: f32 = 66.0;
/// A linear axis is mostly treble, which in music is quiet. The span widens to reach this far below
/// it, or a dull recording would look like one that was cut off.
const TREBLE_DEPTH_DB: f32 = 36.0;
const WIDEST_RANGE_DB: f32 = 102.0;
const TITLE_HEIGHT: f32 = 34.0;
pub(super) const CAPTION_HEIGHT: f32 = 18.0;
const MIN_SUBTITLE_WIDTH: f32 = 64.0;
const LEGEND_ROOM: f32 = 74.0;
const MARGIN: f32 = 12.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ImageAxis {
    Hertz,
    /// Logarithmic like `Hertz`, with notes and a keyboard.
    Notes,
    Linear,
}

/// How a file's image looks.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ImageOptions {
    /// Of the whole image, within [`IMAGE_WIDTH_PX`].
    pub(crate) width_px: usize,
    /// Of the whole image, within [`IMAGE_HEIGHT_PX`].
    pub(crate) height_px: usize,
    pub(crate) title: String,
    pub(crate) subtitle: String,
    /// `None` follows the ceiling.
    pub(crate) floor_db: Option<f32>,
    /// `None` follows the loudest value.
    pub(crate) ceiling_db: Option<f32>,
    pub(crate) color_map: ColorMap,
    pub(crate) axis: ImageAxis,
    pub(crate) a4_hz: f64,
    /// The highest bin is drawn up to here. `None` is half a step past its centre.
    pub(crate) top_hz: Option<f64>,
    /// The time at the left edge.
    pub(crate) start_s: f64,
}

impl Default for ImageOptions {
    fn default() -> Self {
        Self {
            width_px: 1600,
            height_px: 900,
            title: String::new(),
            subtitle: String::new(),
            floor_db: None,
            ceiling_db: None,
            color_map: ColorMap::default(),
            axis: ImageAxis::Hertz,
            a4_hz: 440.0,
            top_hz: None,
            start_s: 0.0,
        }
    }
}

pub(super) struct Figure {
    pub(super) options: ImageOptions,
    pixels_per_point: f32,
    scale: FrequencyScale,
    axis: FrequencyAxis,
}

impl Figure {
    pub(super) fn new(options: &ImageOptions, range: FrequencyRange) -> Self {
        let clamp = |px: usize, to: RangeInclusive<usize>| px.clamp(*to.start(), *to.end());
        let options = ImageOptions {
            width_px: clamp(options.width_px, IMAGE_WIDTH_PX),
            height_px: clamp(options.height_px, IMAGE_HEIGHT_PX),
            ..options.clone()
        };
        let size_px = vec2(options.width_px as f32, options.height_px as f32);
        // Text grows with the image, so that it stays legible when the image is shown smaller.
        let pixels_per_point = ((size_px / vec2(1200.0, 700.0)).min_elem() * 4.0).floor() / 4.0;
        let pixels_per_point = pixels_per_point.clamp(1.0, 6.0);
        let scale =
            FrequencyScale { shows_notes: options.axis == ImageAxis::Notes, a4_hz: options.a4_hz };
        let rect = Rect::from_min_max(
            pos2(scale.depth(Direction::Up) + 4.0, TITLE_HEIGHT),
            (size_px / pixels_per_point - vec2(LEGEND_ROOM, LABEL_ROW_HEIGHT + 4.0)).to_pos2(),
        )
        .round_to_pixels(pixels_per_point);
        let axis = FrequencyAxis { range, rect, direction: Direction::Up };
        Self { options, pixels_per_point, scale, axis }
    }

    /// Frees up to `rows` lines between the title and the plot, and returns how many. The plot keeps
    /// half of its height.
    pub(super) fn make_room_for_captions(&mut self, rows: usize) -> usize {
        let rect = &mut self.axis.rect;
        let rows = rows.min((rect.height() / 2.0 / CAPTION_HEIGHT) as usize);
        rect.min.y += rows as f32 * CAPTION_HEIGHT;
        *rect = rect.round_to_pixels(self.pixels_per_point);
        rows
    }

    /// Between the title and the plot, in points.
    pub(super) fn captions(&self) -> Rect {
        Rect::from_x_y_ranges(self.axis.rect.x_range(), TITLE_HEIGHT..=self.axis.rect.top())
    }

    /// 0 at the plot's bottom and 1 at its top.
    pub(super) fn fraction(&self, hz: f64) -> f64 {
        let range = self.axis.range;
        match self.options.axis {
            ImageAxis::Linear => range.linear_fraction(hz),
            ImageAxis::Hertz | ImageAxis::Notes => range.fraction(hz),
        }
    }

    /// The plot's place in the image, in pixels.
    pub(super) fn plot_px(&self) -> Rect {
        (self.axis.rect * self.pixels_per_point).round_to_pixels(1.0)
    }

    pub(super) fn plot_size_px(&self) -> [usize; 2] {
        [self.plot_px().width() as usize, self.plot_px().height() as usize]
    }

    /// `treble_db` is the mean level halfway up a linear axis.
    pub(super) fn levels(&self, loudest_db: f32, treble_db: Option<f32>) -> LevelRange {
        let automatic_db =
            if loudest_db > -190.0 { (loudest_db / 6.0 - 0.25).ceil() * 6.0 } else { 0.0 };
        let above_floor_db = self.options.floor_db.map_or(f32::MIN, |floor_db| floor_db + 6.0);
        let ceiling_db = self.options.ceiling_db.unwrap_or(automatic_db.max(above_floor_db));
        let wanted_db = treble_db.map_or(0.0, |treble_db| ceiling_db - treble_db + TREBLE_DEPTH_DB);
        let range_db = ((wanted_db / 6.0).ceil() * 6.0).clamp(AUTOMATIC_RANGE_DB, WIDEST_RANGE_DB);
        let floor_db = self.options.floor_db.unwrap_or(ceiling_db - range_db);
        LevelRange { floor_db: floor_db.min(ceiling_db - 0.1), ceiling_db }
    }

    /// Frames `plot`, which has the size that [`Self::plot_size_px`] gives.
    pub(super) fn draw(&self, plot: ColorImage, levels: LevelRange, duration_s: f64) -> Image {
        self.draw_with(plot, levels, duration_s, |painter, legend| {
            legend.paint_legend(painter, self.options.color_map);
        })
    }

    /// As [`Self::draw`], but `explain` paints the legend and any captions.
    pub(super) fn draw_with(
        &self,
        plot: ColorImage,
        levels: LevelRange,
        duration_s: f64,
        explain: impl FnOnce(&Painter, LevelScale),
    ) -> Image {
        let size_px = [self.options.width_px, self.options.height_px];
        Image::draw(size_px, self.pixels_per_point, |painter| {
            let (page, rect) = (painter.clip_rect(), self.axis.rect);
            painter.rect_filled(page.expand(1.0), 0.0, theme::BACKGROUND);
            let texture = painter.ctx().load_texture("plot", plot, TextureOptions::NEAREST);
            let whole = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));
            painter.image(texture.id(), rect, whole, Color32::WHITE);

            if self.options.axis == ImageAxis::Linear {
                scales::paint_linear_frequency_scale(painter, rect, self.axis.range);
            } else {
                self.scale.paint(painter, self.axis, None);
            }
            let start_s = self.options.start_s;
            scales::paint_time_scale(painter, rect, start_s, start_s + duration_s);
            let right = page.right() - MARGIN;
            let legend = Rect::from_x_y_ranges(right - 10.0..=right, rect.y_range());
            explain(painter, LevelScale { range: levels, rect: legend, direction: Direction::Up });

            let write = |at, text: &str, font, color| {
                painter.text(at, Align2::LEFT_CENTER, text, font, color)
            };
            let unit = if self.scale.shows_notes { "" } else { "Hz" };
            let above_labels = rect.min - vec2(21.0, TITLE_HEIGHT / 2.0);
            write(above_labels, unit, theme::font(10.5), theme::TEXT_FAINT);
            // A long title may push the settings out, but not the rate, which comes first.
            let space = right - rect.left() - MARGIN - MIN_SUBTITLE_WIDTH;
            let title = lay_out_name(painter, &self.options.title, 14.0, theme::TEXT, space);
            let size = title.size();
            painter.galley(pos2(rect.left(), (TITLE_HEIGHT - size.y) / 2.0), title, theme::TEXT);
            let after_title = rect.left() + size.x + if size.x > 0.0 { MARGIN } else { 0.0 };
            let at = pos2(after_title, TITLE_HEIGHT / 2.0);
            write(at, &self.options.subtitle, theme::font(11.5), theme::TEXT_DIM);
            texture
        })
    }
}
