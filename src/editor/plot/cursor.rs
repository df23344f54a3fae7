//! The crosshair, its readout and the harmonic guides.

use std::ops::Range;

use egui::text::LayoutJob;
use egui::{
    Align2, Color32, Painter, Pos2, Rect, Stroke, StrokeKind, TextFormat, Vec2, pos2, vec2,
};

use super::geometry::{Geometry, TimeAxis};
use super::resolution::has_too_few_cycles;
use super::tag::Tag;
use super::tracks::Levels;
use super::{CurveKind, Trace};
use super::{comparison, ruler};
use crate::analysis::StereoPosition;
use crate::draw::lines::hairline;
use crate::draw::{Direction, FrequencyAxis, format, theme};
use crate::live::ColumnLayout;
use crate::scene::{Curves, Shown};
use crate::settings::ViewSettings;
use crate::transform::{Bandwidth, Bin};

const HIGHEST_HARMONIC: u32 = 16;
const READOUT_PADDING: Vec2 = vec2(9.0, 7.0);
const READOUT_OFFSET: f32 = 14.0;
const SILENT_DB: f32 = -160.0;

/// What lies under the pointer.
pub(super) struct Cursor<'a> {
    point: Pos2,
    pub(super) hz: f64,
    /// In words. `None` outside the spectrogram.
    time: Option<String>,
    /// The spectrum at that time, or else the first curve on show.
    pub(super) trace: Option<Trace>,
    level_db: Option<f32>,
    layout: Option<&'a ColumnLayout>,
    /// Of the adaptive window that won at this point.
    chosen_samples: Option<usize>,
    position: Option<StereoPosition>,
    /// The time of its pixel in the spectrogram.
    pub(super) span_s: Option<Range<f64>>,
    tracks: Levels,
    /// Lines about A against B.
    compared: Vec<String>,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(
        point: Pos2,
        geometry: &Geometry,
        times: Option<TimeAxis>,
        shown @ Shown { scene, view }: Shown<'a>,
        pixels_per_point: f32,
    ) -> Self {
        let axis = geometry.axis;
        let times =
            times.filter(|_| geometry.spectrogram.is_some_and(|pane| pane.rect.contains(point)));
        let (time, trace, layout) = if let Some(times) = times {
            let (span_s, mut powers) = (times.pixel_at(point), Vec::new());
            let layout = scene.lead().columns.mean(span_s.clone(), &mut powers);
            let trace = layout.map(|layout| Trace::new(layout, &powers, view));
            let time = match scene.viewport {
                Some(_) => ruler::place(scene, span_s.end),
                None => format!("{} s", format::number(span_s.end - times.end_s, 2)),
            };
            (Some(time), trace, layout.or(scene.layout()))
        } else {
            let mut kinds = CurveKind::LEVELS.into_iter().filter(|kind| kind.is_shown(view));
            (None, kinds.find_map(|kind| kind.in_scene(scene, view)), scene.layout())
        };
        // The same rows as the spectrogram's, so the number agrees with the colour.
        let rows = (axis.length() * pixels_per_point).round();
        let row = (axis.direction.fraction(axis.rect, point) * rows).min(rows - 1.0) as usize;
        let level_db = |trace: &Trace| {
            let level_db = |floor_db| trace.rows_db(axis.range, rows as usize, floor_db)[row];
            let shown_db = level_db(view.floor_db);
            Some(if shown_db > view.floor_db { shown_db } else { level_db(f32::MIN) })
                .filter(|db| *db > SILENT_DB)
        };
        let span_s = times.map(|times| times.pixel_at(point));
        let (tracks, hz) = (Levels::new(shown, span_s.as_ref(), level_db), axis.hz_at(point));
        let is_of_tracks = scene.has_several_tracks();
        let (level_db, compared) = match &span_s {
            None if view.shows_comparison() => {
                let gain_db = comparison::trace(scene, view)
                    .and_then(|it| it.level_at(hz))
                    .filter(|db| db.is_finite());
                (gain_db, comparison::further_readings(scene, hz))
            }
            _ => {
                let level_db = if is_of_tracks {
                    tracks.loudest_db()
                } else {
                    trace.as_ref().and_then(level_db)
                };
                (
                    level_db,
                    span_s
                        .as_ref()
                        .map_or(Vec::new(), |span_s| comparison::readings_in(scene, span_s, hz)),
                )
            }
        };
        let tracks =
            if span_s.is_none() && view.shows_comparison() { Levels::default() } else { tracks };
        let layout = layout.map(|layout| &**layout);
        // Each track has a window of its own.
        let middle_s =
            span_s.as_ref().filter(|_| !is_of_tracks).map(|it| it.start.midpoint(it.end));
        let chosen_samples = middle_s.zip(layout).and_then(|(middle_s, layout)| {
            scene.lead().columns.chosen_window_samples(middle_s, layout.nearest_bin(hz))
        });
        let mut positions = Vec::new();
        if let Some(times) = times {
            scene.lead().columns.positions(times.pixel_at(point), &mut positions);
        } else if let Some(curves @ Curves { stereo: Some(stereo), .. }) = &scene.lead().curves {
            positions = stereo.positions(&curves.layout.grid(), view.broad_smoothing().width());
        }
        let position = layout.and_then(|layout| positions.get(layout.nearest_bin(hz)).copied());
        Self {
            point,
            hz,
            time,
            trace,
            level_db,
            layout,
            chosen_samples,
            position,
            span_s,
            tracks,
            compared,
        }
    }

    /// Returns the readout's place and text.
    pub(super) fn paint(
        &self,
        painter: &Painter,
        axis: FrequencyAxis,
        view: &ViewSettings,
    ) -> (Rect, String) {
        let painter = painter.with_clip_rect(axis.rect);
        let (Pos2 { x, y }, Rect { min, max }) = (self.point, axis.rect);
        let color = Color32::from_white_alpha(110);
        hairline(&painter, [pos2(min.x, y), pos2(max.x, y)], color);
        hairline(&painter, [pos2(x, min.y), pos2(x, max.y)], color);
        if view.show_harmonics {
            self.paint_harmonics(&painter, axis);
        }

        let galley = painter.layout_job(self.readout(view));
        // Widths come in steps, so that the box does not shiver as digits change.
        let text_size = vec2((galley.size().x / 24.0).ceil() * 24.0, galley.size().y);
        let tracks_size =
            self.tracks.size(axis.rect.height() - text_size.y - 3.0 * READOUT_PADDING.y);
        let size = vec2(text_size.x.max(tracks_size.x), text_size.y + tracks_size.y)
            + 2.0 * READOUT_PADDING;
        // Below and to the left, clear of the harmonics and of the newest sound.
        let beside = |at: f32, length: f32, fits_after: bool| {
            if fits_after { at + READOUT_OFFSET } else { at - READOUT_OFFSET - length }
        };
        let corner = pos2(
            beside(x, size.x, x - READOUT_OFFSET - size.x < min.x),
            beside(y, size.y, y + READOUT_OFFSET + size.y < max.y),
        );
        let rect = Rect::from_min_size(corner.min(max - size).max(min).round(), size);
        let outline = Stroke::new(1.0, theme::OUTLINE);
        let fill = theme::BACKGROUND.gamma_multiply(0.94);
        painter.rect(rect, 5.0, fill, outline, StrokeKind::Inside);
        let tracks_rect = Rect::from_min_size(
            rect.min + READOUT_PADDING + vec2(0.0, text_size.y + 2.0),
            tracks_size,
        );
        let text = galley.text().to_owned() + &self.tracks.paint(&painter, tracks_rect);
        painter.galley(rect.min + READOUT_PADDING, galley, theme::TEXT);
        (rect, text)
    }

    fn paint_harmonics(&self, painter: &Painter, axis: FrequencyAxis) {
        let mut last_label = Rect::NOTHING;
        for harmonic in 2..=HIGHEST_HARMONIC {
            let hz = self.hz * f64::from(harmonic);
            if !axis.range.contains(hz) {
                break;
            }
            hairline(painter, axis.line(hz), theme::TEXT.gamma_multiply(0.28));
            let (at, anchor) = match axis.direction {
                Direction::Up => {
                    (pos2(self.point.x + 4.0, axis.point(hz, 0.0).y), Align2::LEFT_CENTER)
                }
                Direction::Right => (axis.point(hz, 1.0), Align2::CENTER_TOP),
            };
            let tag = Tag::plain(painter, at, anchor, harmonic.to_string(), theme::TEXT);
            if !tag.rect.intersects(last_label) {
                last_label = tag.rect;
                tag.paint(painter);
            }
        }
    }

    fn readout(&self, view: &ViewSettings) -> LayoutJob {
        let mut job = LayoutJob::default();
        let mut write = |text: String, font, color| {
            let line_height = Some(17.0);
            job.append(&text, 0.0, TextFormat { line_height, ..TextFormat::simple(font, color) });
        };
        write(format::frequency(self.hz), theme::strong_font(12.5), theme::TEXT);
        let pitch = format!("   {}", format::pitch(self.hz, view.a4_hz));
        write(pitch, theme::strong_font(12.5), theme::ACCENT);

        let level = match self.level_db {
            Some(db) => format!("\n{} dB", format::number(db.into(), 1)),
            None => "\nSilent".to_owned(),
        };
        write(level, theme::font(12.0), theme::TEXT);
        if let Some(time) = &self.time {
            write(format!("   {time}"), theme::font(12.0), theme::TEXT);
        }
        if let Some(StereoPosition { pan, correlation }) = self.level_db.and(self.position) {
            let text = format!(
                "\n{}   Correlation {}",
                format::pan(pan),
                format::correlation(correlation)
            );
            write(text, theme::font(12.0), theme::TEXT);
        }
        for line in &self.compared {
            write(format!("\n{line}"), theme::font(12.0), theme::TEXT);
        }
        // A pair's curves have a window of their own.
        let Some(layout) = self.layout.filter(|_| self.time.is_some() || self.compared.is_empty())
        else {
            return job;
        };
        let longest = layout.bins[layout.nearest_bin(self.hz)];
        let shorter_samples = self.chosen_samples.filter(|&won| won < longest.window_samples);
        let bin =
            &Bin { window_samples: shorter_samples.unwrap_or(longest.window_samples), ..longest };
        let window_s = bin.window_samples as f64 / layout.sample_rate_hz;
        let bandwidth_hz = layout.window.width_dft_bins(Bandwidth::ThreeDb) / window_s;
        let small = || theme::font(11.0);
        write(format!("\nWindow {}", format::duration(window_s)), small(), theme::TEXT_DIM);
        if shorter_samples.is_some() {
            let longest = format::duration(longest.window_samples as f64 / layout.sample_rate_hz);
            write(format!(" (of up to {longest})"), small(), theme::MAX_WINDOW);
        } else if bin.capped {
            write(" (capped)".to_owned(), small(), theme::MAX_WINDOW);
        }
        let bandwidth = format::rough_frequency(bandwidth_hz);
        write(format!("\nBandwidth {bandwidth}"), small(), theme::TEXT_DIM);
        if has_too_few_cycles(layout, bin) {
            write("\nToo few cycles to trust".to_owned(), small(), theme::WARNING);
        }
        job
    }
}
