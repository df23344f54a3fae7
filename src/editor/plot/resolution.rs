//! Marks on the frequency axis where the max window limits resolution, and where a window holds too few cycles to trust.

use egui::{Color32, Painter, Rect, Stroke, pos2};

use crate::draw::{FrequencyAxis, format, theme};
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
    let strip = axis.margin(-STRIP_DEPTH, 0.0);
    if let Some(hz) = limit_hz(layout, |bin| bin.capped).filter(in_view) {
        painter.rect_filled(below(strip, hz), 0.0, theme::MAX_WINDOW);
    }
    if let Some(hz) = limit_hz(layout, |bin| has_too_few_cycles(layout, bin)).filter(in_view) {
        hatch(painter, below(axis.margin(0.0, depth), hz), theme::WARNING.gamma_multiply(0.35));
        painter.rect_filled(below(strip, hz), 0.0, theme::WARNING);
    }
}

/// What the strips mean, as sentences that each end with a space.
pub(super) fn describe(layout: &ColumnLayout) -> String {
    let extent = |hz: f64| {
        if hz.is_finite() {
            format!("below {}", format::rough_frequency(hz))
        } else {
            "everywhere".to_owned()
        }
    };
    let capped = limit_hz(layout, |bin| bin.capped)
        .map(|hz| format!("Blue: the max window limits the resolution {}. ", extent(hz)));
    let short = limit_hz(layout, |bin| has_too_few_cycles(layout, bin))
        .map(|hz| format!("Red: it is too short to trust {}. ", extent(hz)));
    capped.into_iter().chain(short).collect()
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
