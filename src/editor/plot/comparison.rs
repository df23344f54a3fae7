//! Difference or Sum, in place of the curves: gains around 0 dB, on a scale that fits them.

use std::ops::{Range, RangeInclusive};

use egui::{Color32, Pos2, Stroke, pos2};

use super::pane::Pane;
use super::{CurveKind, Trace, stereo};
use crate::analysis::Calibration;
use crate::analysis::pair::CrossPoint;
use crate::draw::lines::hairline;
use crate::draw::{format, theme};
use crate::live::{PairView, Trial};
use crate::scene::{Scene, Shown};
use crate::settings::{LevelRange, Target, ViewSettings};

/// Beyond these, a filter's skirt would take the whole scale.
const SIGNIFICANT_HZ: RangeInclusive<f64> = 40.0..=16_000.0;
/// And so would the difference between two silences, further under a side's loudest third of an octave.
const SIGNIFICANT_DEPTH_DB: f32 = 50.0;
const EMPTY_CEILING_DB: f32 = 15.0;
/// The scale shrinks only when the data would fit the smaller one with this to spare.
const SHRINKING_MARGIN: f32 = 1.25;
const FILL_OPACITY: f32 = 0.3;
pub(super) const FLIPPED: Color32 = Color32::from_rgb(84, 226, 178);
pub(super) const PHASE: Color32 = stereo::CORRELATION;
pub(super) const LESS: Color32 = theme::MAX_WINDOW;
pub(super) const MORE: Color32 = theme::ACCENT;

/// `view` is one that is on show.
pub(super) fn range(view: &ViewSettings) -> LevelRange {
    let ceiling_db = view.comparison_ceiling_db.unwrap_or(EMPTY_CEILING_DB);
    LevelRange { floor_db: -ceiling_db, ceiling_db }
}

/// It is NaN where a point has no value.
fn of_pair(scene: &Scene, value: impl Fn(&CrossPoint) -> Option<f64>) -> Option<Trace> {
    let (frequencies_hz, points) = scene.pair.curve()?;
    let levels_db =
        points.iter().map(|point| value(point).map_or(f32::NAN, |it| it as f32)).collect();
    Some(Trace { frequencies_hz: frequencies_hz.to_vec(), levels_db })
}

/// A over B, or their sum.
pub(crate) fn trace(scene: &Scene, view: &ViewSettings) -> Option<Trace> {
    match scene.pair.pair.map(|pair| pair.view) {
        Some(PairView::Sum) => of_pair(scene, |it| Some(it.sum_and_flipped_db()?[0])),
        Some(PairView::Difference) => {
            of_pair(scene, |it| Some(it.difference_db()? + f64::from(scene.pair.matching_db)))
        }
        None => CurveKind::Difference.trace(scene.track_a(view).curves.as_ref(), view),
    }
}

pub(crate) fn flipped(scene: &Scene) -> Option<Trace> {
    scene.pair.pair.filter(|pair| pair.view == PairView::Sum)?;
    of_pair(scene, |point| Some(point.sum_and_flipped_db()?[1]))
}

/// In degrees. Only related sounds have one.
pub(crate) fn phase(scene: &Scene) -> Option<Trace> {
    scene.pair.figures().filter(|it| it.pair.view == PairView::Difference)?.delay?;
    of_pair(scene, CrossPoint::phase_deg)
}

/// Each curve's value at `hz`, for the pointer.
pub(super) fn readings_at(Shown { scene, view }: Shown, hz: f64) -> Vec<String> {
    let at = |trace: Option<Trace>| trace?.level_at(hz).filter(|it| it.is_finite()).map(f64::from);
    let name = if view.show_sum { "Sum" } else { "Difference" };
    let main = at(trace(scene, view)).map(|db| format!("{name} {} dB", format::signed(db, 1)));
    let flipped = at(flipped(scene)).map(|db| format!("Inverted {} dB", format::signed(db, 1)));
    let phase = at(phase(scene)).map(|deg| format!("Phase {}°", format::signed(deg, 0)));
    [main, flipped, phase].into_iter().flatten().collect()
}

/// What a pair's spectrogram shows at a point, for the pointer.
pub(super) fn readings_in(scene: &Scene, span_s: &Range<f64>, hz: f64) -> Vec<String> {
    let name = if scene.pair.pair.is_some_and(|pair| pair.view == PairView::Sum) {
        "Sum"
    } else {
        "Difference"
    };
    let here_db =
        scene.pair.slice(scene.base(), span_s).map(|it| it.gains_db[it.layout.nearest_bin(hz)]);
    let readings = [(name, here_db), ("Gain", scene.pair.gain_db(scene.base(), span_s))];
    readings
        .into_iter()
        .filter_map(|(name, db)| Some(format!("{name} {} dB", format::signed(db?.into(), 1))))
        .collect()
}

/// The frequencies and gains of [`trace`] that its scale fits, and that words may name.
pub(crate) fn significant_points(scene: &Scene, view: &ViewSettings) -> Vec<(f64, f32)> {
    let Some(gains) = trace(scene, view) else { return Vec::new() };
    let flat = ViewSettings {
        calibration: Calibration::Noise,
        tilt_db_per_octave: 0.0,
        smoothing: view.broad_smoothing(),
        ..ViewSettings::default()
    };
    let average = CurveKind::Average
        .trace(scene.track_a(view).curves.as_ref(), &flat)
        .filter(|_| !view.show_sum);
    // A's level, and B's.
    let levels_db = |&(hz, gain_db): &(f64, f32)| {
        average.as_ref().map_or(Some([0.0; 2]), |it| it.level_at(hz).map(|db| [db, db - gain_db]))
    };
    let mut points = Vec::from_iter(
        gains.frequencies_hz.iter().copied().zip(gains.levels_db).filter(|(_, db)| db.is_finite()),
    );
    let tops_db = points
        .iter()
        .filter_map(levels_db)
        .fold([f32::MIN; 2], |[a, b], it| [a.max(it[0]), b.max(it[1])]);
    let sounds = |levels_db: [f32; 2]| {
        (0..2).all(|side| levels_db[side] > tops_db[side] - SIGNIFICANT_DEPTH_DB)
    };
    narrow(&mut points, |&(hz, _)| view.frequency_range().contains(hz));
    narrow(&mut points, |point| levels_db(point).is_some_and(sounds));
    narrow(&mut points, |(hz, _)| SIGNIFICANT_HZ.contains(hz));
    points
}

/// Unless that would leave nothing.
fn narrow<T>(items: &mut Vec<T>, is_kept: impl Fn(&T) -> bool) {
    if items.iter().any(&is_kept) {
        items.retain(is_kept);
    }
}

/// Call it once a frame.
pub(crate) fn fit_scale(scene: &mut Scene, view: &ViewSettings) {
    let points = if view.shows_comparison() { significant_points(scene, view) } else { Vec::new() };
    let flipped = flipped(scene);
    let gains_db = || {
        points
            .iter()
            .flat_map(|&(hz, db)| [Some(db), flipped.as_ref().and_then(|it| it.level_at(hz))])
            .flatten()
    };
    let [least_db, most_db] = [1.0, SHRINKING_MARGIN]
        .map(|by| LevelRange::around_zero(gains_db().map(|db| db * by)).ceiling_db);
    if !points.is_empty() {
        scene.comparison_ceiling_db =
            Some(scene.comparison_ceiling_db.unwrap_or(least_db).clamp(least_db, most_db));
    }
}

pub(super) fn paint(pane: Pane) {
    let Pane { painter, scene, view, .. } = pane;
    let range = range(view);
    pane.paint_background(range);
    hairline(painter, [0.0, 1.0].map(|at| pane.point(at, 0.5)), theme::TEXT_FAINT);
    let line = |stretch: &[Pos2], width: f32, color| {
        painter.line(
            stretch.iter().map(|at| pane.point(at.x, at.y)).collect(),
            Stroke::new(width, color),
        );
    };
    if let Some(phase) = phase(scene) {
        for stretch in stretches(pane, &phase, LevelRange { floor_db: -180.0, ceiling_db: 180.0 }) {
            // It wraps from one edge to the other.
            stretch.chunk_by(|a, b| (a.y - b.y).abs() < 0.5).for_each(|it| line(it, 1.0, PHASE));
        }
    }
    if let Some(flipped) = flipped(scene) {
        stretches(pane, &flipped, range).iter().for_each(|stretch| line(stretch, 1.2, FLIPPED));
    }
    for stretch in trace(scene, view).map_or(Vec::new(), |trace| stretches(pane, &trace, range)) {
        let color = |level| if level > 0.5 { MORE } else { LESS };
        pane.fill(stretch.iter().map(|&at| (at, 0.5, color(at.y).gamma_multiply(FILL_OPACITY))));
        line(&stretch, 1.6, CurveKind::Difference.color());
    }
}

/// For the curves beside the main one.
/// The arguments of [`Pane::point`], between the points that have no value.
fn stretches(pane: Pane, trace: &Trace, range: LevelRange) -> Vec<Vec<Pos2>> {
    let point = |(&hz, &db): (&f64, &f32)| {
        pos2(pane.axis.range.fraction(hz) as f32, range.fraction(db).clamp(-0.02, 1.02))
    };
    let points = Vec::from_iter(trace.frequencies_hz.iter().zip(&trace.levels_db).map(point));
    points.split(|at| at.y.is_nan()).filter(|it| it.len() > 1).map(<[Pos2]>::to_vec).collect()
}

/// It names A and B.
pub(crate) fn caption(scene: &Scene, view: &ViewSettings) -> String {
    let (a, b) = (scene.name_of(view.track_a()), view.track_b().map_or("", |id| scene.name_of(id)));
    match view.target {
        _ if view.show_sum => {
            // The tab that has the trial may be shut.
            let Trial { is_inverted, delay_ms } = scene.pair.trial;
            let delay = (delay_ms != 0.0).then(|| format!(", {} ms", format::signed(delay_ms, 2)));
            format!(
                "{a} + {b}{}{}",
                if is_inverted { ", inverted" } else { "" },
                delay.unwrap_or_default()
            )
        }
        Target::Track => format!("{a} against {b}"),
        target => format!("{a} against {}", view.name_of(target)),
    }
}
