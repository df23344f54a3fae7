//! Finds each label a place beside its peak, and keeps it there from frame to frame.

use egui::{Align2, Id, Pos2, Rect, Stroke, pos2, vec2};

use super::label::Label;
use crate::analysis::Note;
use crate::draw::{Direction, FrequencyAxis, theme};
use crate::editor::plot::pane::Pane;
use crate::editor::plot::tag::Tag;
use crate::editor::plot::{Trace, stereo};
use crate::link::TrackId;
use crate::scene::Pin;

/// Where a label may stand, in points along the frequency axis from its peak, best first.
const SHIFTS: [f32; 13] =
    [0.0, 6.0, -6.0, 13.0, -13.0, 22.0, -22.0, 34.0, -34.0, 50.0, -50.0, 72.0, -72.0];
/// In points, between a label and a curve.
const CURVE_GAP: f32 = 1.5;
/// A label needs this much to move to a better place, so that it does not hop to and fro.
const MOVING_GAP: f32 = 7.0;
/// A label that is further from its dot gets a line to it.
const MAX_UNLED_POINTS: f32 = 12.0;

/// The indices of a label's text and of its place. The less, the better.
type Form = (usize, usize);
/// A label's note, and the track if it is of an average.
type Key = (Note, Option<TrackId>);

pub(crate) struct Placed {
    pub(crate) rect: Rect,
    pub(crate) text: String,
    pub(crate) pin: Option<Pin>,
}

pub(super) struct Placement<'a> {
    pane: Pane<'a>,
    /// Of each curve to keep off, its level at each point of the frequency axis.
    lines_db: Vec<Vec<f32>>,
    old_forms: Vec<(Key, Form)>,
    forms: Vec<(Key, Form)>,
    placed: Vec<Placed>,
}

fn memory() -> Id {
    Id::unique("peak label forms")
}

impl<'a> Placement<'a> {
    pub(super) fn new(pane: Pane<'a>) -> Self {
        Self {
            pane,
            lines_db: Vec::new(),
            old_forms: pane.painter.ctx().data(|data| data.get_temp(memory())).unwrap_or_default(),
            forms: Vec::new(),
            placed: Vec::new(),
        }
    }

    pub(super) fn avoid(&mut self, trace: &Trace) {
        let Pane { axis, view, .. } = self.pane;
        self.lines_db.push(trace.rows_db(axis.range, self.rows(), view.floor_db));
    }

    pub(super) fn avoid_correlation(&mut self) {
        let range = self.pane.view.level_range();
        let line = stereo::correlation_line(self.pane, self.rows());
        self.lines_db.extend(line.map(|it| it.into_iter().map(|it| range.db_at(it)).collect()));
    }

    fn rows(&self) -> usize {
        self.pane.axis.length().round() as usize
    }

    pub(super) fn count(&self) -> usize {
        self.placed.len()
    }

    /// Paints the first `max` of them that find room.
    pub(super) fn place(&mut self, labels: Vec<Label>, max: usize) {
        let end = self.count() + max;
        for label in labels {
            if self.count() < end {
                self.place_one(&label);
            }
        }
    }

    /// How many pieces of the curves pass through `rect`.
    fn covered(&self, rect: Rect) -> usize {
        let Pane { axis, view, .. } = self.pane;
        let ends = |direction: Direction| {
            [rect.left_bottom(), rect.right_top()]
                .map(|corner| direction.fraction(axis.rect, corner))
        };
        let [first, last] = ends(axis.direction).map(|along| (along * axis.length()) as usize);
        let [low_db, high_db] = ends(axis.direction.other()).map(|it| view.level_range().db_at(it));
        let pieces = self
            .lines_db
            .iter()
            .flat_map(|it| it.windows(2).take(last + 1).skip(first.saturating_sub(1)));
        pieces
            .filter(|it| it[0].max(it[1]) > low_db.max(view.floor_db) && it[0].min(it[1]) < high_db)
            .count()
    }

    fn place_one(&mut self, label: &Label) {
        let Pane { painter, axis, view, .. } = self.pane;
        let tip = axis.point(label.hz, view.level_range().fraction(label.curve_db).clamp(0.0, 1.0));
        let tags = |text: usize| {
            let galley = painter.layout_job(label.texts[text].clone());
            let over = SHIFTS.into_iter().map(|shift| over_curve(axis, tip, shift));
            let under = SHIFTS.into_iter().map(|shift| under_curve(axis, tip, shift));
            // Only a label that holds still is calm enough for the area under the curve.
            let places = over.chain(under.filter(|_| label.pin.is_some()));
            let tags =
                places.map(move |(at, anchor)| Tag::new(painter, at, anchor, galley.clone()));
            let forms = tags.enumerate().map(move |(place, tag)| ((text, place), tag));
            forms.filter(|(_, tag)| {
                axis.rect.contains_rect(tag.rect)
                    && !self.placed.iter().any(|it| it.rect.expand(3.0).intersects(tag.rect))
            })
        };
        let key = (Note::nearest(label.hz, view.a4_hz).0, label.pin.map(|pin| pin.track));
        let old_form = self.old_forms.iter().find(|old| old.0 == key).map(|old| old.1);
        let is_free = |(form, tag): &(Form, Tag)| {
            let is_a_move_up = old_form.is_some_and(|old| *form < old);
            self.covered(tag.rect.expand(if is_a_move_up { MOVING_GAP } else { CURVE_GAP })) == 0
        };
        let mut chosen = (0..label.texts.len()).flat_map(tags).find(is_free);
        if chosen.is_none() && label.is_needed {
            let cost =
                |(form, tag): &(Form, Tag)| (Some(*form) != old_form, self.covered(tag.rect));
            chosen = tags(label.texts.len() - 1).min_by_key(cost);
        }
        let Some((form, tag)) = chosen else { return };
        self.forms.push((key, form));

        if tag.rect.distance_to_pos(tip) > MAX_UNLED_POINTS {
            let stroke = Stroke::new(1.0, theme::TEXT_DIM.gamma_multiply(0.6));
            painter.line_segment([tip, tag.rect.clamp(tip)], stroke);
        }
        self.placed.push(Placed { rect: tag.rect, text: tag.text().to_owned(), pin: label.pin });
        tag.paint(painter);
        painter.circle(tip, 2.5, label.color, Stroke::new(1.0, theme::WELL));
    }

    pub(super) fn finish(self) -> Vec<Placed> {
        self.pane.painter.ctx().data_mut(|data| data.insert_temp(memory(), self.forms));
        self.placed
    }
}

fn under_curve(axis: FrequencyAxis, tip: Pos2, shift: f32) -> (Pos2, Align2) {
    match axis.direction {
        Direction::Up => (pos2(axis.rect.left(), tip.y - shift), Align2::LEFT_CENTER),
        Direction::Right => (tip + vec2(0.0, 20.0 + shift.abs()), Align2::CENTER_TOP),
    }
}

fn over_curve(axis: FrequencyAxis, tip: Pos2, shift: f32) -> (Pos2, Align2) {
    match axis.direction {
        Direction::Up => (pos2(axis.rect.right(), tip.y - shift), Align2::RIGHT_CENTER),
        Direction::Right => (tip + vec2(shift, -7.0 - shift.abs() / 2.0), Align2::CENTER_BOTTOM),
    }
}
