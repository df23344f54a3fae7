//! The spectrum's pane, and the ways to draw a curve in it.

use egui::{Color32, Mesh, Painter, Pos2, Stroke, pos2};

use super::lanes;
use super::trace::Trace;
use crate::draw::scales::{FrequencyScale, LevelScale};
use crate::draw::{FrequencyAxis, theme};
use crate::scene::Scene;
use crate::settings::{LevelRange, ViewSettings};

#[derive(Clone, Copy)]
pub(super) struct Pane<'a> {
    /// Clipped to the pane.
    pub(super) painter: &'a Painter,
    pub(super) axis: FrequencyAxis,
    pub(super) scene: &'a Scene,
    pub(super) view: &'a ViewSettings,
}

impl Pane<'_> {
    pub(super) fn paint_background(self, range: LevelRange) {
        let Self { painter, axis, view, .. } = self;
        painter.rect_filled(axis.rect, 0.0, theme::WELL);
        lanes::paint(painter, axis, view);
        FrequencyScale::of(view).paint_grid(painter, axis, false);
        LevelScale { range, rect: axis.rect, direction: axis.direction.other() }
            .paint_grid(painter);
    }

    /// Both run from 0 to 1: along the frequency axis, and along the level axis.
    pub(super) fn point(self, along: f32, level: f32) -> Pos2 {
        self.axis.direction.point(self.axis.rect, along, level)
    }

    /// The pixels along the frequency axis.
    pub(super) fn rows(self) -> usize {
        (self.axis.length() * self.painter.pixels_per_point()).round() as usize
    }

    /// For each pixel that the curve reaches, the arguments of [`Self::point`]. Levels under
    /// `floor_db` count as on it.
    pub(super) fn outline_in(self, trace: &Trace, range: LevelRange, floor_db: f32) -> Vec<Pos2> {
        let rows = self.rows();
        let levels_db = trace.rows_db(self.axis.range, rows, floor_db).into_iter().enumerate();
        let point = |(row, db)| {
            pos2((row as f32 + 0.5) / rows as f32, range.fraction(db).clamp(-0.02, 1.02))
        };
        levels_db.filter(|(_, db)| !db.is_nan()).map(point).collect()
    }

    pub(super) fn outline(self, trace: &Trace) -> Vec<Pos2> {
        self.outline_in(trace, self.view.level_range(), self.view.floor_db)
    }

    /// Stretches that lie on the floor are left out.
    pub(super) fn stroke(self, outline: &[Pos2], stroke: Stroke) {
        let segments: Vec<_> = outline.windows(2).collect();
        for stretch in segments.split(|pair| pair[0].y <= 0.0 && pair[1].y <= 0.0) {
            let Some(last) = stretch.last() else { continue };
            let points = stretch.iter().map(|pair| pair[0]).chain([last[1]]);
            self.painter.line(points.map(|at| self.point(at.x, at.y)).collect(), stroke);
        }
    }

    /// Fills from each point to a second level, in the colour that comes with it.
    pub(super) fn fill(self, spans: impl Iterator<Item = (Pos2, f32, Color32)>) {
        let mut mesh = Mesh::default();
        for (at, base, color) in spans {
            mesh.colored_vertex(self.point(at.x, base), color);
            mesh.colored_vertex(self.point(at.x, at.y), color);
        }
        self.add_strip(mesh);
    }

    /// Joins each vertex to the two before it.
    pub(super) fn add_strip(self, mut mesh: Mesh) {
        mesh.indices.extend((2..mesh.vertices.len() as u32).flat_map(|at| [at - 2, at - 1, at]));
        self.painter.add(mesh);
    }
}
