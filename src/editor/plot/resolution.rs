//! Shows where the max window limits resolution, and where a window holds too few cycles to trust.

use egui::{Align2, Color32, Painter, Rect, Shape, Stroke, pos2, vec2};

use super::tag::Tag;
use crate::draw::{Direction, FrequencyAxis, format, theme};
use crate::live::ColumnLayout;
use crate::transform::{Bandwidth, Bin};

const STRIP_DEPTH: f32 = 3.0;
const HATCH_SPACING: f32 = 7.0;

/// Whether the window is so short that a tone's mirror image about 0 Hz makes its level flicker.
/// This keeps the image a whole main lobe away: two cycles for Hann.
pub(super) fn has_too_few_cycles(layout: &ColumnLayout, bin: &Bin) -> bool {
    let cycles = bin.frequency_hz * bin.window_samples as f64 / layout.sample_rate_hz;
    cycles < layout.window.width_dft_bins(Bandwidth::MainLobe) / 2.0
}

/// The frequency below which `applies` holds: infinite if it holds for the highest bin.
fn limit_hz(layout: &ColumnLayout, applies: impl Fn(&Bin) -> bool) -> Option<f64> {
    let last = layout.bins.iter().rposition(applies)?;
    let next_hz = layout.bins.get(last + 1).map_or(f64::INFINITY, |bin| bin.frequency_hz);
    Some((layout.bins[last].frequency_hz * next_hz).sqrt())
}

/// `depth` is the room that the frequency scale takes beside the plot.
pub(super) fn paint(painter: &Painter, axis: FrequencyAxis, depth: f32, layout: &ColumnLayout) {
    let in_view = |hz: &f64| *hz > axis.range.low_hz;
    let below = |axis: FrequencyAxis, hz: f64| axis.band(axis.range.low_hz, hz.min(1e6));
    let inside = painter.with_clip_rect(axis.rect);
    let mut taken = Rect::NOTHING;

    if let Some(hz) = limit_hz(layout, |bin| bin.capped).filter(in_view) {
        painter.rect_filled(below(axis.margin(-STRIP_DEPTH, 0.0), hz), 0.0, theme::MAX_WINDOW);
        let text = match hz.is_finite() {
            true => format!("Max window limits resolution below {}", format::rough_frequency(hz)),
            false => "Max window limits resolution everywhere".to_owned(),
        };
        let tag = boundary(&inside, axis, hz, text, theme::MAX_WINDOW);
        taken = tag.rect;
        tag.paint(&inside);
    }
    if let Some(hz) = limit_hz(layout, |bin| has_too_few_cycles(layout, bin)).filter(in_view) {
        let strip = below(axis.margin(-STRIP_DEPTH, depth), hz);
        hatch(painter, strip, theme::WARNING.gamma_multiply(0.35));
        hatch(painter, below(axis, hz), theme::WELL.gamma_multiply(0.4));
        painter.rect_filled(below(axis.margin(-STRIP_DEPTH, 0.0), hz), 0.0, theme::WARNING);
        let text = format!("Too few cycles below {}", format::rough_frequency(hz.min(2e4)));
        let tag = boundary(&inside, axis, hz, text, theme::WARNING);
        if !tag.rect.intersects(taken) {
            tag.paint(&inside);
        }
    }
}

/// Draws a dashed line at `hz` and returns its label.
fn boundary(painter: &Painter, axis: FrequencyAxis, hz: f64, text: String, color: Color32) -> Tag {
    let hz = hz.min(axis.range.high_hz * 1.1);
    let stroke = Stroke::new(1.0, color.gamma_multiply(0.4));
    let line = axis.line(hz).map(|end| end.round() + vec2(0.5, 0.5));
    painter.extend(Shape::dashed_line(&line, stroke, 3.0, 5.0));
    let (offset, anchor) = match axis.direction {
        Direction::Up => (vec2(7.0, 3.0), Align2::LEFT_TOP),
        Direction::Right => (vec2(-3.0, -7.0), Align2::RIGHT_BOTTOM),
    };
    Tag::plain(painter, axis.point(hz, 0.0) + offset, anchor, text, color)
}

fn hatch(painter: &Painter, rect: Rect, color: Color32) {
    let painter = painter.with_clip_rect(rect);
    let stroke = Stroke::new(1.0, color);
    let first = ((rect.left() + rect.top()) / HATCH_SPACING) as i32;
    for line in first..=((rect.right() + rect.bottom()) / HATCH_SPACING) as i32 {
        let sum = line as f32 * HATCH_SPACING;
        painter.line_segment([rect.top(), rect.bottom()].map(|y| pos2(sum - y, y)), stroke);
    }
}
