//! How far the average lies above or below the reference, in place of the curves.

use egui::{Painter, Stroke, vec2};

use super::CurveKind;
use super::pane::Pane;
use crate::draw::lines::hairline;
use crate::draw::names::lay_out_name;
use crate::draw::{FrequencyAxis, theme};
use crate::settings::{LevelRange, ViewSettings};

pub(super) const RANGE: LevelRange = LevelRange { floor_db: -15.0, ceiling_db: 15.0 };
const MIN_CAPTIONED_WIDTH: f32 = 140.0;
const FILL_OPACITY: f32 = 0.3;

pub(super) fn paint(pane: Pane) {
    let Pane { painter, axis, scene, view } = pane;
    pane.paint_background(RANGE);
    let zero = RANGE.fraction(0.0);
    hairline(painter, [0.0, 1.0].map(|at| pane.point(at, zero)), CurveKind::Reference.color());
    if let Some(trace) = CurveKind::Difference.trace(scene.lead().curves.as_ref(), view) {
        let outline = pane.outline_in(&trace, RANGE, f32::MIN);
        let color = |level| if level > zero { theme::ACCENT } else { theme::MAX_WINDOW };
        pane.fill(outline.iter().map(|&at| (at, zero, color(at.y).gamma_multiply(FILL_OPACITY))));
        let line = outline.iter().map(|at| pane.point(at.x, at.y)).collect();
        painter.line(line, Stroke::new(1.6, CurveKind::Difference.color()));
    }
    if axis.rect.width() >= MIN_CAPTIONED_WIDTH {
        caption(painter, axis, view);
    }
}

fn caption(painter: &Painter, axis: FrequencyAxis, view: &ViewSettings) {
    let caption = format!("Against {}", view.name_of(view.target));
    let galley = lay_out_name(painter, &caption, 11.0, theme::TEXT_DIM, axis.rect.width() - 20.0);
    let corner = axis.rect.left_top() + vec2(10.0, 6.0);
    let backing = galley.rect.translate(corner.to_vec2()).expand(2.0);
    painter.rect_filled(backing, 3.0, theme::WELL.gamma_multiply(0.8));
    painter.galley(corner, galley, theme::TEXT_DIM);
}
