//! A file's average and peak hold over frequency, with labels on the average's peaks.

use egui::{Align2, Painter, Pos2, Rect, pos2, vec2};

use super::line_plot;
use crate::analysis::spectrum::Resonance;
use crate::draw::lines::hairline;
use crate::draw::{Direction, Image, format, theme};
use crate::settings::{FrequencyRange, LevelRange};

const MAX_LABELS: usize = 10;
/// How far under its top the average is still shown.
const MAX_DEPTH_DB: f32 = 84.0;
/// Above the curves, as shares of their span: for the legend alone, and for labels too.
const HEADROOM: [f32; 2] = [0.08, 0.3];

pub(crate) struct SpectrumPlot<'a> {
    pub(crate) title: String,
    pub(crate) frequencies_hz: &'a [f64],
    pub(crate) average_db: &'a [f32],
    pub(crate) peak_db: &'a [f32],
    /// Highest first.
    pub(crate) resonances: &'a [Resonance],
    pub(crate) a4_hz: f64,
}

impl SpectrumPlot<'_> {
    pub(crate) fn draw(&self) -> Image {
        let (frequencies, levels) = (self.frequencies(), self.levels());
        line_plot::draw(&self.title, levels, |painter, rect| {
            line_plot::paint_frequencies(painter, rect, frequencies);
            let point = |hz: f64, db: f32| {
                let along = frequencies.fraction(hz.max(frequencies.low_hz)) as f32;
                Direction::Right.point(rect, along, levels.fraction(db).max(0.0))
            };
            let mut legend = Rect::from_pos(rect.right_top() + vec2(4.0, 6.0));
            let line = |levels_db: &[f32]| {
                let points = self.frequencies_hz.iter().zip(levels_db);
                Vec::from_iter(points.map(|(&hz, &db)| point(hz, db)))
            };
            let (peak_hold, average) = (line(self.peak_db), line(self.average_db));
            for (name, line, color) in
                [("Peak hold", &peak_hold, theme::PEAK_HOLD), ("Average", &average, theme::AVERAGE)]
            {
                line_plot::paint_line(painter, line, color);
                let (at, font) = (legend.left_top() - vec2(12.0, 0.0), theme::font(11.5));
                legend = legend.union(painter.text(at, Align2::RIGHT_TOP, name, font, color));
            }
            let mut taken = vec![legend];
            for resonance in self.resonances.iter().take(MAX_LABELS) {
                let hz = resonance.frequency_hz;
                let top = point(hz, self.average_db_at(hz));
                let text = format::resonance(*resonance, self.a4_hz).join("\n");
                paint_label(painter, rect, &peak_hold, top, text, &mut taken);
            }
        })
    }

    fn frequencies(&self) -> FrequencyRange {
        let low_hz = self.frequencies_hz.iter().copied().find(|&hz| hz > 0.0).unwrap_or(1.0);
        let high_hz = self.frequencies_hz[self.frequencies_hz.len() - 1].max(1.1 * low_hz);
        FrequencyRange { low_hz, high_hz }
    }

    fn levels(&self) -> LevelRange {
        let highest = |levels_db: &[f32]| levels_db.iter().copied().fold(f32::MIN, f32::max);
        let lowest_db = self.average_db.iter().copied().fold(f32::MAX, f32::min);
        let floor_db = lowest_db.max(highest(self.average_db) - MAX_DEPTH_DB) - 6.0;
        let top_db = highest(self.peak_db);
        let headroom = HEADROOM[usize::from(!self.resonances.is_empty())];
        LevelRange { floor_db, ceiling_db: top_db + headroom * (top_db - floor_db) }
    }

    /// The higher of the two bins around it.
    fn average_db_at(&self, hz: f64) -> f32 {
        let above = self.frequencies_hz.partition_point(|&bin_hz| bin_hz < hz);
        self.average_db[above.saturating_sub(1)]
            .max(self.average_db[above.min(self.average_db.len() - 1)])
    }
}

/// At the lowest place over `top` that is clear of `curve` and not `taken`, if the plot has one.
fn paint_label(
    painter: &Painter,
    plot: Rect,
    curve: &[Pos2],
    top: Pos2,
    text: String,
    taken: &mut Vec<Rect>,
) {
    let galley = painter.layout_no_wrap(text, theme::font(11.0), theme::TEXT);
    let size = galley.size() + vec2(10.0, 6.0);
    let left = (top.x - size.x / 2.0).clamp(plot.left(), plot.right() - size.x);
    let under = curve.iter().filter(|point| (left..left + size.x).contains(&point.x));
    let clear_y = under.map(|point| point.y).fold(top.y, f32::min);
    let mut place = Rect::from_min_size(pos2(left, clear_y - 8.0 - size.y), size);
    while taken.iter().any(|other| other.expand(2.0).intersects(place)) {
        place = place.translate(vec2(0.0, -4.0));
    }
    if place.top() < plot.top() {
        return;
    }
    // The leader passes behind the labels under this one.
    let mut from = top;
    let mut crossed =
        Vec::from_iter(taken.iter().filter(|it| {
            it.x_range().contains(top.x) && (place.bottom()..top.y).contains(&it.top())
        }));
    crossed.sort_by(|a, b| b.top().total_cmp(&a.top()));
    for label in crossed.into_iter().chain([&place]) {
        hairline(painter, [from, pos2(top.x, label.bottom().min(from.y))], theme::ACCENT);
        from.y = label.top();
    }
    painter.circle_filled(top, 2.5, theme::ACCENT);
    painter.rect_filled(place, 3.0, theme::PANEL);
    painter.galley(place.center() - galley.size() / 2.0, galley, theme::TEXT);
    taken.push(place);
}
