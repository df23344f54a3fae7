//! The spectrum's pane, and the ways to draw a curve in it.

use egui::{Color32, Mesh, Painter, Pos2, Stroke, pos2, vec2};

use super::lanes;
use super::trace::Trace;
use crate::draw::lines::corners;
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
        outline_of(&trace.rows_db(self.axis.range, self.rows(), floor_db), range)
    }

    /// As [`Self::outline`] of each. Neighbours mostly share their frequencies.
    pub(super) fn outlines(self, traces: &[&Trace]) -> Vec<Vec<Pos2>> {
        let mut outlines = Vec::new();
        for alike in traces.chunk_by(|a, b| a.frequencies_hz == b.frequencies_hz) {
            let map = alike[0].row_map(self.axis.range, self.rows());
            let rows_db = alike.iter().map(|trace| trace.rows_by(&map, self.view.floor_db));
            outlines.extend(rows_db.map(|rows_db| outline_of(&rows_db, self.view.level_range())));
        }
        outlines
    }

    pub(super) fn outline(self, trace: &Trace) -> Vec<Pos2> {
        self.outline_in(trace, self.view.level_range(), self.view.floor_db)
    }

    /// Stretches that lie on the floor are left out.
    pub(super) fn stroke(self, outline: &[Pos2], stroke: Stroke) {
        let Self { painter, axis, .. } = self;
        let size = vec2(axis.length(), axis.direction.other().length(axis.rect));
        let size_px = size * painter.pixels_per_point();
        for stretch in outline.chunk_by(|a, b| a.y > 0.0 || b.y > 0.0).filter(|it| it.len() > 1) {
            let mut points = corners(stretch, size_px);
            points.iter_mut().for_each(|at| *at = self.point(at.x, at.y));
            painter.line(points, stroke);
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

fn outline_of(rows_db: &[f32], range: LevelRange) -> Vec<Pos2> {
    let point = |(row, &db): (usize, &f32)| {
        pos2((row as f32 + 0.5) / rows_db.len() as f32, range.fraction(db).clamp(-0.02, 1.02))
    };
    let mut outline = Vec::from_iter(rows_db.iter().enumerate().map(point));
    outline.retain(|at| !at.y.is_nan());
    outline
}
