//! Masking: outlined in the spectrogram, and its threshold beside the curve of the masked track.

use std::ops::Range;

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
    // Each bin reaches halfway to the next.
    let edges_y = Vec::from_iter((0..=bins.len()).map(|bin| {
        let [below, above] = [bin.saturating_sub(1), bin.min(bins.len() - 1)];
        axis.point((bins[below].frequency_hz * bins[above].frequency_hz).sqrt(), 0.0).y.round()
    }));
    let [first, last] = [times.start_s, times.end_s].map(|time_s| (time_s / hop_s).round() as u64);
    let columns = update.marks.range(first.saturating_sub(1)..=last.max(first) + 1);
    let edges = borders(columns.map(|(&index, marks)| (index, &**marks)), bins.len());
    let x = |index: u64| times.x((index as f64 - 0.5) * hop_s).round();
    let edges = Vec::from_iter(edges.into_iter().map(|(columns, bins)| {
        let (top_left, bottom) = (pos2(x(columns.start), edges_y[bins.end]), edges_y[bins.start]);
        Rect::from_min_max(top_left, pos2(x(columns.end) + 1.0, bottom + 1.0))
    }));
    let mut mesh = egui::Mesh::default();
    mesh.reserve_vertices(8 * edges.len());
    mesh.reserve_triangles(4 * edges.len());
    edges.iter().for_each(|edge| mesh.add_colored_rect(edge.expand(1.0), SHADOW));
    edges.iter().for_each(|edge| mesh.add_colored_rect(*edge, OUTLINE));
    painter.with_clip_rect(axis.rect).add(mesh);
}

/// The straight pieces of the border around what is marked, each between two corners of cells.
fn borders<'a>(
    columns: impl Iterator<Item = (u64, &'a [bool])>,
    bins: usize,
) -> Vec<(Range<u64>, Range<usize>)> {
    let (mut borders, clear) = (Vec::new(), vec![false; bins]);
    // Where the piece along each bin's lower edge has begun.
    let mut starts = vec![0; bins + 1];
    let mut cross = |index: u64, before: &[bool], after: &[bool]| {
        let (mut run_start, mut below) = (0, [false; 2]);
        let cells = before.iter().zip(after).map(|(&before, &after)| [before, after]);
        for (bin, cell) in cells.chain([[false; 2]]).enumerate() {
            if cell == below {
                continue;
            }
            match [cell[0] != below[0], cell[1] != below[1]] {
                [true, false] => borders.push((starts[bin]..index, bin..bin)),
                [false, true] => starts[bin] = index,
                _ => (),
            }
            match [below[0] != below[1], cell[0] != cell[1]] {
                [true, false] => borders.push((index..index, run_start..bin)),
                [false, true] => run_start = bin,
                _ => (),
            }
            below = cell;
        }
    };
    let (mut next, mut last) = (0, &clear[..]);
    for (index, marks) in columns {
        if index != next {
            cross(next, std::mem::replace(&mut last, &clear), &clear);
        }
        let marks = if marks.len() == bins { marks } else { &clear };
        if marks != last {
            cross(index, last, marks);
        }
        (next, last) = (index + 1, marks);
    }
    cross(next, last, &clear);
    borders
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

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    use super::*;

    #[test]
    fn the_border_is_each_side_that_has_a_mark_on_one_hand_only() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut marks = BTreeMap::new();
        for index in (0..40).filter(|index| index % 7 != 5) {
            marks.insert(index, Vec::from_iter((0..9).map(|_| random.bool())));
        }
        let is_marked =
            |index: u64, bin: usize| marks.get(&index).and_then(|it| it.get(bin)) == Some(&true);
        let mut expected = BTreeSet::new();
        for (index, bin) in
            (0..=40).flat_map(|index: u64| (0..=9).map(move |bin: usize| (index, bin)))
        {
            for (is_upright, neighbour) in [
                (true, is_marked(index.wrapping_sub(1), bin)),
                (false, is_marked(index, bin.wrapping_sub(1))),
            ] {
                expected.extend(
                    (neighbour != is_marked(index, bin)).then_some((is_upright, index, bin)),
                );
            }
        }
        let mut sides = Vec::new();
        for (columns, bins) in borders(marks.iter().map(|(&index, it)| (index, &it[..])), 9) {
            sides.extend(bins.clone().map(|bin| (true, columns.start, bin)));
            sides.extend(columns.map(|index| (false, index, bins.start)));
        }
        sides.sort();
        assert_eq!(sides, Vec::from_iter(expected));
    }
}
