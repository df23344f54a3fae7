//! Masking: outlined in the spectrogram, and its threshold beside the curve of the masked track.

use egui::{Color32, Painter, Pos2, Rect, Shape, Stroke, pos2};

use super::curves::Curve;
use super::pane::Pane;
use super::{CurveKind, TimeAxis, Trace};
use crate::draw::{FrequencyAxis, theme};
use crate::scene::Scene;

pub(crate) const OUTLINE: Color32 = Color32::WHITE;
/// Around the line, so that it shows on any colour.
const SHADOW: Color32 = Color32::from_black_alpha(150);

pub(super) fn paint_outline(
    painter: &Painter,
    axis: FrequencyAxis,
    times: TimeAxis,
    scene: &Scene,
) {
    let Some(update) = scene.masking.current().filter(|it| it.base == scene.base()) else { return };
    let (hop_s, bins) = (update.layout.hop_s(), &update.layout.bins);
    let is_masked =
        |marks: Option<&[bool]>, bin: usize| marks.is_some_and(|it| it.get(bin) == Some(&true));
    let marks_at = |index: Option<u64>| update.marks.get(&index?).map(|marks| &**marks);
    // Each bin reaches halfway to the next.
    let edges_y = Vec::from_iter((0..=bins.len()).map(|bin| {
        let [below, above] = [bin.saturating_sub(1), bin.min(bins.len() - 1)];
        axis.point((bins[below].frequency_hz * bins[above].frequency_hz).sqrt(), 0.0).y.round()
    }));
    let [first, last] = [times.start_s, times.end_s].map(|time_s| (time_s / hop_s).round() as u64);
    let mut edges = Vec::new();
    for (&index, marks) in update.marks.range(first..=last.max(first)) {
        let [left, right] = [-0.5, 0.5].map(|side| times.x((index as f64 + side) * hop_s).round());
        let (before, after) = (marks_at(index.checked_sub(1)), marks_at(Some(index + 1)));
        for bin in (0..bins.len()).filter(|&bin| is_masked(Some(marks), bin)) {
            let (bottom, top) = (edges_y[bin], edges_y[bin + 1]);
            let sides = [
                (is_masked(before, bin), [left, top, left, bottom]),
                (is_masked(after, bin), [right, top, right, bottom]),
                (is_masked(Some(marks), bin + 1), [left, top, right, top]),
                (is_masked(Some(marks), bin.wrapping_sub(1)), [left, bottom, right, bottom]),
            ];
            let outer = sides.into_iter().filter(|(is_inner, _)| !is_inner);
            edges.extend(outer.map(|(_, [x, y, to_x, to_y])| {
                Rect::from_min_max(pos2(x, y), pos2(to_x + 1.0, to_y + 1.0))
            }));
        }
    }
    let mut mesh = egui::Mesh::default();
    edges.iter().for_each(|edge| mesh.add_colored_rect(edge.expand(1.0), SHADOW));
    edges.iter().for_each(|edge| mesh.add_colored_rect(*edge, OUTLINE));
    painter.with_clip_rect(axis.rect).add(mesh);
}

/// The model has levels of its own, so the line lies by its depth over the track's average.
pub(super) fn threshold(scene: &Scene, curves: &[Curve]) -> Option<Trace> {
    let update = scene.masking.current()?;
    let is_its_average =
        |it: &&Curve| it.kind == Some(CurveKind::Average) && it.track.shown.id == update.tracks[0];
    let average = &curves.iter().find(is_its_average)?.trace;
    let point = |(hz, depth_db)| (hz, average.level_at(hz).unwrap_or(f32::NAN) + depth_db);
    let (frequencies_hz, levels_db) = update.summary.depth_curve_db().map(point).unzip();
    Some(Trace { frequencies_hz, levels_db })
}

pub(super) fn paint_threshold(Pane { painter, axis, scene, view }: Pane, curves: &[Curve]) {
    let Some(Trace { frequencies_hz, levels_db }) = threshold(scene, curves) else { return };
    let point = |(&hz, db): (&f64, f32)| {
        let level = view.level_range().fraction(db);
        (level > 0.0).then(|| axis.point(hz, level))
    };
    for stretch in
        Vec::from_iter(frequencies_hz.iter().zip(levels_db).map(point)).split(Option::is_none)
    {
        let points: Vec<Pos2> = stretch.iter().flatten().copied().collect();
        painter.extend(Shape::dashed_line(&points, Stroke::new(1.3, theme::TEXT), 4.0, 3.0));
    }
}
