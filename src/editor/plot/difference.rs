//! How far the average lies above or below the reference, in place of the curves.

use egui::{Mesh, Painter, Stroke, vec2};

use super::CurveKind;
use crate::draw::lines::hairline;
use crate::draw::names::lay_out_name;
use crate::draw::scales::{FrequencyScale, LevelScale};
use crate::draw::{FrequencyAxis, theme};
use crate::scene::Scene;
use crate::settings::{LevelRange, ViewSettings};

pub(super) const RANGE: LevelRange = LevelRange { floor_db: -15.0, ceiling_db: 15.0 };
const MIN_CAPTIONED_WIDTH: f32 = 140.0;
const FILL_OPACITY: f32 = 0.3;

pub(super) fn paint(painter: &Painter, axis: FrequencyAxis, scene: &Scene, view: &ViewSettings) {
    let painter = painter.with_clip_rect(axis.rect);
    painter.rect_filled(axis.rect, 0.0, theme::WELL);
    FrequencyScale::of(view).paint_grid(&painter, axis, false);
    let direction = axis.direction.other();
    LevelScale { range: RANGE, rect: axis.rect, direction }.paint_grid(&painter);
    let point = |along: f32, db: f32| {
        axis.direction.point(axis.rect, along, RANGE.fraction(db).clamp(-0.02, 1.02))
    };
    hairline(&painter, [point(0.0, 0.0), point(1.0, 0.0)], CurveKind::Reference.color());

    if let Some(trace) = CurveKind::Difference.trace(scene.lead().curves.as_ref(), view) {
        let rows = (axis.length() * painter.pixels_per_point()).round();
        let levels_db = trace.rows_db(axis.range, rows as usize, f32::MIN).into_iter();
        let known = levels_db.enumerate().filter(|(_, db)| !db.is_nan());
        let outline: Vec<_> = known.map(|(row, db)| ((row as f32 + 0.5) / rows, db)).collect();
        let mut mesh = Mesh::default();
        for &(along, db) in &outline {
            let color = if db > 0.0 { theme::ACCENT } else { theme::MAX_WINDOW };
            for db in [0.0, db] {
                mesh.colored_vertex(point(along, db), color.gamma_multiply(FILL_OPACITY));
            }
        }
        mesh.indices.extend((2..mesh.vertices.len() as u32).flat_map(|at| [at - 2, at - 1, at]));
        painter.add(mesh);
        let line = outline.into_iter().map(|(along, db)| point(along, db)).collect();
        painter.line(line, Stroke::new(1.6, CurveKind::Difference.color()));
    }
    if axis.rect.width() >= MIN_CAPTIONED_WIDTH {
        caption(&painter, axis, view);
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
