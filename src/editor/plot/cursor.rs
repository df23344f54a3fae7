//! What the pointer has picked, its crosshair, and the harmonic guides.

use std::ops::Range;

use egui::{Align2, Color32, Painter, Pos2, Rect, Stroke, pos2};

use super::curves::{self, Curve};
use super::tag::Tag;
use super::{CurveKind, Geometry, Trace, Tracer, snap};
use crate::draw::lines::hairline;
use crate::draw::{Direction, FrequencyAxis, theme};
use crate::live::Pointed;
use crate::scene::{Pin, Shown, TrackScene};
use crate::settings::{Smoothing, ViewSettings};

const HIGHEST_HARMONIC: u32 = 16;
const SILENT_DB: f32 = -160.0;
/// How far the pointer goes to a peak.
const SNAP_POINTS: f32 = 6.0;
/// Of two curves that are this near each other, it takes the one in front.
const TIE_POINTS: f32 = 2.0;
/// The worker is asked about a note again only after such steps.
const NOTE_STEP_S: f64 = 0.02;
const NOTE_STEPS_PER_OCTAVE: f64 = 120.0;

#[derive(Clone, Copy)]
pub(crate) struct Pointer {
    pub(crate) at: Pos2,
    pub(crate) snaps: bool,
}

/// What one curve, or one track of the spectrogram, reads.
pub(super) struct Level<'a> {
    pub(super) track: &'a TrackScene,
    /// Empty for the spectrogram of a lone track.
    pub(super) name: String,
    pub(super) color: Color32,
    /// `None` in silence.
    pub(super) db: Option<f32>,
}

pub(super) struct Cursor<'a> {
    point: Pos2,
    pub(super) hz: f64,
    /// The time of its pixel. `None` outside the spectrogram.
    pub(super) span_s: Option<Range<f64>>,
    /// What is pointed at, and then the other tracks from loud to quiet.
    pub(super) levels: Vec<Level<'a>>,
    pub(super) pointed: Option<Pointed>,
    /// The peak of the average that it has gone to.
    pub(super) pin: Option<Pin>,
    is_on_peak: bool,
}

/// The pixels along the frequency axis. They are the spectrogram's, so a number agrees with its colour.
#[derive(Clone, Copy)]
struct Rows<'a> {
    axis: FrequencyAxis,
    view: &'a ViewSettings,
    count: usize,
    pointed: usize,
    /// 0 while the pointer does not snap.
    reach: usize,
}

impl Rows<'_> {
    fn levels_db(self, trace: &Trace) -> Vec<f32> {
        trace.rows_db(self.axis.range, self.count, self.view.floor_db)
    }

    /// Also under the floor.
    fn level_db(self, trace: &Trace, row: usize) -> Option<f32> {
        let mut db = self.levels_db(trace)[row];
        if db <= self.view.floor_db {
            db = trace.rows_db(self.axis.range, self.count, f32::MIN)[row];
        }
        (db > SILENT_DB).then_some(db)
    }

    fn point(self, row: usize, db: f32) -> Pos2 {
        let (along, across) =
            ((row as f32 + 0.5) / self.count as f32, self.view.level_range().fraction(db));
        self.axis.direction.point(self.axis.rect, along, across.clamp(0.0, 1.0))
    }

    /// In points, to the curve beside the pointer or to its peak nearby.
    fn distance(self, trace: &Trace, to: Pos2) -> f32 {
        let levels_db = self.levels_db(trace);
        let beside = self.pointed.saturating_sub(1)..self.count.min(self.pointed + 2);
        let rows = beside.chain(snap::peak_row(&levels_db, self.pointed, self.reach));
        let points =
            rows.filter(|&row| !levels_db[row].is_nan()).map(|row| self.point(row, levels_db[row]));
        points.map(|point| point.distance(to)).fold(f32::INFINITY, f32::min)
    }
}

/// Each drawn track at that time, as the spectrogram has it.
fn columns<'a>(Shown { scene, view }: Shown<'a>, span_s: &Range<f64>) -> Vec<Curve<'a>> {
    let exact = ViewSettings { smoothing: Smoothing::Off, ..view.clone() };
    let column = |track: &'a TrackScene| {
        let trace =
            curves::of_track(track, CurveKind::Live, Some(span_s), &exact, &mut Tracer::default())?;
        let (name, color) = if scene.has_several_tracks() {
            (track.shown.name.clone(), theme::rgb(track.shown.color))
        } else {
            (String::new(), theme::TEXT)
        };
        Some(Curve { track, kind: Some(CurveKind::Live), name, color, trace })
    };
    scene.drawn().filter_map(column).collect()
}

impl<'a> Cursor<'a> {
    /// With `span_s` it reads the spectrogram, and otherwise the nearest of the spectrum's `curves`.
    pub(super) fn new(
        pointer: Pointer,
        geometry: &Geometry,
        span_s: Option<Range<f64>>,
        curves: &[Curve<'a>],
        shown @ Shown { scene, view }: Shown<'a>,
        pixels_per_point: f32,
    ) -> Self {
        let axis = geometry.spectrum.filter(|_| span_s.is_none()).unwrap_or(geometry.axis);
        let count = (axis.length() * pixels_per_point).round() as usize;
        let rows = Rows {
            axis,
            view,
            count,
            pointed: ((axis.direction.fraction(axis.rect, pointer.at) * count as f32) as usize)
                .min(count - 1),
            reach: if pointer.snaps { (SNAP_POINTS * pixels_per_point) as usize } else { 0 },
        };
        let columns = span_s.as_ref().map(|span_s| columns(shown, span_s));
        let cost = |(index, curve): (usize, &Curve)| match columns {
            Some(_) => -rows.level_db(&curve.trace, rows.pointed).unwrap_or(SILENT_DB),
            None => {
                rows.distance(&curve.trace, pointer.at)
                    - TIE_POINTS * index as f32 / curves.len() as f32
            }
        };
        let curves = columns.as_deref().unwrap_or(curves);
        let costs = curves.iter().enumerate().map(cost);
        let picked = curves.iter().zip(costs).min_by(|a, b| a.1.total_cmp(&b.1)).map(|it| it.0);

        let mut cursor = Self {
            point: pointer.at,
            hz: axis.hz_at(pointer.at),
            span_s,
            levels: Vec::new(),
            pointed: None,
            pin: None,
            is_on_peak: false,
        };
        let Some(picked) = picked else { return cursor };
        let peak_row = snap::peak_row(&rows.levels_db(&picked.trace), rows.pointed, rows.reach);
        let row = peak_row.unwrap_or(rows.pointed);
        let level = |curve: &Curve<'a>| Level {
            track: curve.track,
            name: curve.name.clone(),
            color: curve.color,
            db: rows.level_db(&curve.trace, row),
        };
        let is_peer =
            |it: &&Curve| it.kind == picked.kind && it.track.shown.id != picked.track.shown.id;
        cursor.levels = curves.iter().filter(is_peer).map(level).collect();
        cursor
            .levels
            .sort_by(|a, b| b.db.unwrap_or(SILENT_DB).total_cmp(&a.db.unwrap_or(SILENT_DB)));
        cursor.levels.insert(0, level(picked));
        if peak_row.is_some() {
            (cursor.hz, cursor.is_on_peak) =
                (snap::peak_hz(&picked.trace, axis.range, row, count), true);
        }
        let db = cursor.levels[0].db.unwrap_or(SILENT_DB);
        let on_curve = rows.point(row, db);
        let snap_octaves = axis.range.octaves() * f64::from(SNAP_POINTS / axis.length());
        if let Some(span_s) = &cursor.span_s {
            cursor.point.y = on_curve.y;
            let steps = (cursor.hz.log2() * NOTE_STEPS_PER_OCTAVE).round();
            cursor.pointed = (db > view.floor_db).then(|| Pointed {
                track: picked.track.shown.id,
                base: scene.base(),
                time_s: (span_s.start.midpoint(span_s.end) / NOTE_STEP_S).round() * NOTE_STEP_S,
                hz: (steps / NOTE_STEPS_PER_OCTAVE).exp2(),
                within_cents: (1200.0 * snap_octaves).clamp(50.0, 100.0),
            });
        } else {
            cursor.point = on_curve;
            if picked.kind == Some(CurveKind::Average) && pointer.snaps {
                cursor.go_to_resonance(picked.track, snap_octaves);
            }
        }
        cursor
    }

    fn go_to_resonance(&mut self, track: &TrackScene, within_octaves: f64) {
        let peaks = track.curves.as_ref().map_or(&[][..], |curves| curves.resonances());
        if let Some(&peak) =
            peaks.iter().find(|it| (it.frequency_hz / self.hz).log2().abs() < within_octaves)
        {
            (self.hz, self.pin) = (peak.frequency_hz, Some(Pin { track: track.shown.id, peak }));
        }
    }

    pub(super) fn paint(&self, painter: &Painter, geometry: &Geometry, view: &ViewSettings) {
        let (axis, color) = (geometry.axis, Color32::from_white_alpha(110));
        let painter = &painter.with_clip_rect(axis.rect);
        hairline(painter, axis.line(self.hz), color);
        if self.span_s.is_some() {
            hairline(
                painter,
                [axis.rect.top(), axis.rect.bottom()].map(|y| pos2(self.point.x, y)),
                color,
            );
        }
        if let Some(level) =
            self.levels.first().filter(|_| self.is_on_peak || self.span_s.is_none())
        {
            painter.circle_stroke(self.point, 4.0, Stroke::new(3.5, theme::WELL));
            painter.circle_stroke(self.point, 4.0, Stroke::new(1.5, level.color));
        }
        if view.show_harmonics {
            self.paint_harmonics(painter, axis);
        }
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
}
