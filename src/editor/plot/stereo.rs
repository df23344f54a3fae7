//! The stereo image in the spectrum.

use egui::{Color32, Shape, Stroke};

use super::pane::Pane;
use super::{CurveKind, Trace};
use crate::analysis::StereoPosition;
use crate::analysis::spectrum::StereoCurves;
use crate::draw::{RowMap, theme};
use crate::live::ColumnLayout;
use crate::scene::{Scene, Shown};

/// As in the spectrogram's colours of pan.
pub(crate) const LEFT: Color32 = Color32::from_rgb(96, 204, 255);
pub(crate) const RIGHT: Color32 = Color32::from_rgb(255, 140, 60);
pub(crate) const MID: Color32 = Color32::from_rgb(196, 240, 84);
pub(crate) const SIDE: Color32 = Color32::from_rgb(110, 130, 255);
pub(crate) const CORRELATION: Color32 = Color32::from_rgb(196, 150, 255);
pub(crate) const MONO_LOSS: Color32 = theme::WARNING;
/// Keeps −1 and 1 clear of the pane's edges.
const CORRELATION_MARGIN: f32 = 0.05;
/// −140 dB. Fainter bins have no correlation worth drawing.
const FAINTEST_POWER: f32 = 1e-14;

/// `None` unless it is measured.
pub(super) fn image(scene: &Scene) -> Option<(&StereoCurves, &ColumnLayout)> {
    let curves = scene.lead().curves.as_ref().filter(|_| !scene.has_several_tracks())?;
    Some((curves.stereo.as_ref()?, &curves.layout))
}

/// Those of level that are switched on, with their names.
pub(super) fn traces(Shown { scene, view }: Shown) -> Vec<(&'static str, Color32, Trace)> {
    let Some((stereo, layout)) = image(scene) else { return Vec::new() };
    let trace = |powers: &[f32]| Trace::smoothed(layout.grid(), powers, view, view.smoothing);
    let mut traces = Vec::new();
    if view.show_left_right {
        let [left, right] = stereo.left_and_right();
        traces.extend([("Left", LEFT, trace(&left)), ("Right", RIGHT, trace(&right))]);
    }
    if view.show_mid_side {
        traces.extend([("Side", SIDE, trace(&stereo.side)), ("Mid", MID, trace(&stereo.mid))]);
    }
    traces
}

fn total(stereo: &StereoCurves) -> Vec<f32> {
    stereo.mid.iter().zip(&stereo.side).map(|(mid, side)| mid + side).collect()
}

pub(super) fn paint_mono_loss(pane @ Pane { scene, view, .. }: Pane) {
    let Some((stereo, layout)) = image(scene).filter(|_| view.show_mono_loss) else { return };
    let [whole, mid] = [&total(stereo), &stereo.mid]
        .map(|powers| pane.outline(&Trace::smoothed(layout.grid(), powers, view, view.smoothing)));
    let color = MONO_LOSS.gamma_multiply(0.7);
    pane.fill(whole.iter().zip(&mid).map(|(&high, low)| (high, low.y, color)));
    if !view.show_average {
        pane.stroke(&whole, Stroke::new(1.3, CurveKind::Average.color()));
    }
}

/// How far across the pane the correlation lies in each of `rows`, or NaN. Its scale spans the pane.
pub(super) fn correlation_line(
    Pane { axis, scene, view, .. }: Pane,
    rows: usize,
) -> Option<Vec<f32>> {
    let (stereo, layout) = image(scene).filter(|_| view.show_correlation)?;
    let positions = stereo.positions(&layout.grid(), view.broad_smoothing().width());
    let known = |(position, power): (StereoPosition, f32)| {
        if power > FAINTEST_POWER { position.correlation } else { f32::NAN }
    };
    let values = Vec::from_iter(positions.into_iter().zip(total(stereo)).map(known));
    let map = RowMap::new(layout.grid().frequencies_hz, axis.range, rows);
    let place = |it: f32| if it.abs() <= 1.001 { across(it) } else { f32::NAN };
    Some(map.rows(&values, f32::NAN).map(place).collect())
}

/// How far across the pane a correlation lies.
pub(crate) fn across(correlation: f32) -> f32 {
    0.5 + correlation * (0.5 - CORRELATION_MARGIN)
}

pub(super) fn paint_correlation(pane @ Pane { painter, .. }: Pane) {
    let Some(line) = correlation_line(pane, pane.rows()) else { return };
    let zero = [0.0, 1.0].map(|along| pane.point(along, across(0.0)));
    let stroke = Stroke::new(1.0, CORRELATION.gamma_multiply(0.5));
    painter.extend(Shape::dashed_line(&zero, stroke, 3.0, 5.0));
    let point = |(row, &across): (usize, &f32)| {
        (!across.is_nan()).then(|| pane.point((row as f32 + 0.5) / line.len() as f32, across))
    };
    for stretch in Vec::from_iter(line.iter().enumerate().map(point)).split(Option::is_none) {
        painter.line(stretch.iter().flatten().copied().collect(), Stroke::new(1.5, CORRELATION));
    }
}
