//! The stereo image: its curves over the spectrum, and the key to the colours of pan.

use egui::{Align2, Color32, Mesh, Painter, Rect, Shape, Stroke, vec2};

use super::pane::Pane;
use super::tag::Tag;
use super::{CurveKind, Trace};
use crate::analysis::StereoPosition;
use crate::draw::{Direction, PanPalette, RowMap, theme};
use crate::live::ColumnLayout;
use crate::scene::Curves;

pub(crate) const MID: Color32 = Color32::from_rgb(196, 240, 84);
pub(crate) const SIDE: Color32 = Color32::from_rgb(96, 168, 255);
pub(crate) const CORRELATION: Color32 = Color32::from_rgb(196, 150, 255);
pub(crate) const MONO_LOSS: Color32 = theme::WARNING;
/// Keeps −1 and 1 clear of the pane's edges.
const CORRELATION_MARGIN: f32 = 0.05;
/// −140 dB. Fainter bins have no correlation worth drawing.
const FAINTEST_POWER: f32 = 1e-14;

pub(super) fn paint_curves(pane: Pane) {
    let Pane { painter, axis, scene, view } = pane;
    let Some(Curves { stereo: Some(stereo), layout, .. }) = &scene.lead().curves else { return };
    let outline = |powers: &[f32]| {
        pane.outline(&Trace::smoothed(layout.grid(), powers, view, view.smoothing))
    };
    let (mid, total) = (outline(&stereo.mid), stereo.mid.iter().zip(&stereo.side));
    let total: Vec<f32> = total.map(|(mid, side)| mid + side).collect();
    let mut names = Vec::new();
    if view.show_mono_loss {
        let whole = outline(&total);
        let color = MONO_LOSS.gamma_multiply(0.7);
        pane.fill(whole.iter().zip(&mid).map(|(&high, low)| (high, low.y, color)));
        if !view.show_average {
            pane.stroke(&whole, Stroke::new(1.3, CurveKind::Average.color()));
        }
        names.push(("Lost in mono", MONO_LOSS));
    }
    if view.show_mid_side {
        pane.stroke(&outline(&stereo.side), Stroke::new(1.3, SIDE));
        pane.stroke(&mid, Stroke::new(1.3, MID));
        names.extend([("Mid", MID), ("Side", SIDE)]);
    }
    if view.show_correlation {
        let positions = stereo.positions(&layout.grid(), view.broad_smoothing().width());
        let positions = positions.into_iter().zip(&total);
        let known = |(position, &power): (StereoPosition, &f32)| {
            if power > FAINTEST_POWER { position.correlation } else { f32::NAN }
        };
        paint_correlation(pane, layout, &positions.map(known).collect::<Vec<_>>());
        names.push(("Correlation", CORRELATION));
    }
    let mut corner = axis.rect.left_top() + vec2(8.0, 24.0);
    for (name, color) in names {
        let tag = Tag::plain(painter, corner, Align2::LEFT_TOP, name.to_owned(), color);
        corner.y = tag.rect.bottom() + 1.0;
        tag.paint(painter);
    }
}

/// How far across the pane a correlation lies.
pub(crate) fn across(correlation: f32) -> f32 {
    0.5 + correlation * (0.5 - CORRELATION_MARGIN)
}

/// It has a scale of its own, which spans the pane.
fn paint_correlation(pane: Pane, layout: &ColumnLayout, values: &[f32]) {
    let (Pane { painter, axis, .. }, rows) = (pane, pane.rows());
    let point = |along: f32, correlation: f32| pane.point(along, across(correlation));
    let map = RowMap::new(layout.grid().frequencies_hz, axis.range, rows);
    let rows: Vec<(f32, f32)> = (map.rows(values, f32::NAN).enumerate())
        .map(|(row, correlation)| ((row as f32 + 0.5) / rows as f32, correlation))
        .collect();
    let zero = [point(0.0, 0.0), point(1.0, 0.0)];
    let stroke = Stroke::new(1.0, CORRELATION.gamma_multiply(0.5));
    painter.extend(Shape::dashed_line(&zero, stroke, 3.0, 5.0));
    for stretch in rows.split(|(_, correlation)| !(-1.001..=1.001).contains(correlation)) {
        let line = stretch.iter().map(|&(along, correlation)| point(along, correlation)).collect();
        painter.line(line, Stroke::new(1.5, CORRELATION));
    }
    let anchor =
        if axis.direction == Direction::Up { Align2::CENTER_TOP } else { Align2::RIGHT_CENTER };
    for (correlation, text) in [(-1.0, "−1"), (0.0, "0"), (1.0, "+1")] {
        Tag::plain(painter, point(1.0, correlation), anchor, text.to_owned(), CORRELATION)
            .paint(painter);
    }
}

/// In the spectrogram's top left corner.
pub(super) fn paint_key(painter: &Painter, pane: Rect, palette: &PanPalette) {
    const SWATCH_HEIGHT: u8 = 8;
    let painter = &painter.with_clip_rect(pane);
    let top_left = pane.left_top() + vec2(8.0, 6.0);
    let backing = Rect::from_min_size(top_left, vec2(176.0, 18.0));
    painter.rect_filled(backing, 3.0, theme::WELL.gamma_multiply(0.8));
    let mut at = backing.left_center() + vec2(6.0, 0.0);
    // Each text is followed by a swatch of this width and correlation.
    for (text, width, correlation) in
        [("L", 48_u8, 1.0), ("R ", 12, -1.0), ("out of phase", 0, 0.0)]
    {
        let pan = |x: u8| {
            if correlation > 0.0 { 2.0 * f32::from(x) / f32::from(width) - 1.0 } else { 0.0 }
        };
        let written =
            painter.text(at, Align2::LEFT_CENTER, text, theme::font(10.5), theme::TEXT_DIM);
        at.x = (written.right() + 5.0).round();
        let mut mesh = Mesh::default();
        for (x, y) in (0..width).flat_map(|x| (0..SWATCH_HEIGHT).map(move |y| (x, y))) {
            let corner = at + vec2(x.into(), f32::from(SWATCH_HEIGHT / 2) - f32::from(y) - 1.0);
            let color =
                palette.color(0.8, StereoPosition { pan: pan(x), correlation }, (x + y).into());
            mesh.add_colored_rect(Rect::from_min_size(corner, vec2(1.0, 1.0)), color);
        }
        painter.add(mesh);
        at.x += f32::from(width) + 5.0;
    }
}
