//! Labels on the strongest peaks of the spectrum, in the room that the live curve leaves.

use egui::text::LayoutJob;
use egui::{Align2, Id, Pos2, Rect, Stroke, TextFormat, pos2, vec2};

use super::pane::Pane;
use super::tag::Tag;
use super::{CurveKind, Trace};
use crate::analysis::{Note, Peak};
use crate::draw::{Direction, FrequencyAxis, format, theme};
use crate::live::ColumnLayout;
use crate::settings::ViewSettings;

const MAX_LABELS: usize = 4;
/// A short frequency axis has fewer.
const AXIS_POINTS_PER_LABEL: f32 = 110.0;
/// How many of the strongest peaks are tried.
const MAX_TRIED: usize = 8;
/// Peaks this far under the top of the live curve get no label.
const LABELLED_RANGE_DB: f32 = 24.0;
/// A held label goes when the live curve has moved this far from its level.
const MAX_DRIFT_DB: f32 = 6.0;
/// A long window spreads such a tone's power over many sidebands.
const MAX_VIBRATO_DRIFT_DB: f32 = 12.0;
/// The loudest tone under this is labelled first, however many stronger ones lie above.
const BASS_HZ: f64 = 200.0;
/// In a narrower pane, labels give no more than the pitch.
const FULL_LABEL_PANE_WIDTH: f32 = 200.0;
/// Where a label may stand, in points along the frequency axis from its peak, best first.
const SHIFTS: [f32; 7] = [0.0, 13.0, -13.0, 22.0, -22.0, 34.0, -34.0];
/// In points, between a label and the curve.
const CURVE_GAP: f32 = 1.5;
/// A label needs this much to move to a better place, so that it does not hop to and fro.
const MOVING_GAP: f32 = 7.0;
/// A label that is further from its dot gets a line to it.
const MAX_UNLED_POINTS: f32 = 12.0;

struct Label {
    hz: f64,
    /// The peak's own level, calibrated and tilted.
    db: f32,
    /// The live curve's, where the dot goes.
    curve_db: f32,
}

/// How much a label says.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Detail {
    Full,
    Pitch,
    Note,
}

/// A label's detail and the index of its shift. The less, the better.
type Form = (Detail, usize);

/// Returns the text of each label with its place.
pub(super) fn paint(Pane { painter, axis, scene, view }: Pane) -> Vec<(Rect, String)> {
    let live = CurveKind::Live.trace(scene.lead().curves.as_ref(), view);
    let Some((layout, live)) = scene.layout().zip(live) else { return Vec::new() };
    let bars = bars(axis, &live, view);
    let covered = |tag: &Tag, gap: f32| {
        bars.iter().filter(|bar| bar.intersects(tag.rect.expand(gap))).count()
    };
    let max = MAX_LABELS.min((axis.length() / AXIS_POINTS_PER_LABEL).max(1.0) as usize);
    let is_wide = axis.rect.width() >= FULL_LABEL_PANE_WIDTH;
    let details = &[Detail::Full, Detail::Pitch, Detail::Note][usize::from(!is_wide)..];

    let memory = Id::unique("peak label forms");
    let old_forms: Vec<(Note, Form)> =
        painter.ctx().data(|data| data.get_temp(memory)).unwrap_or_default();
    let (mut labels, mut forms) = (Vec::<(Rect, String)>::new(), Vec::<(Note, Form)>::new());
    for (rank, label) in by_rank(scene.peaks(), layout, &live, view).iter().enumerate() {
        let tip = axis.point(label.hz, view.level_range().fraction(label.curve_db).min(1.0));
        let tags = |&detail: &Detail| {
            let galley = painter.layout_job(label.text(detail, axis.direction, view));
            let places = SHIFTS.map(|shift| place(axis, tip, shift));
            let tags = places.map(|(at, anchor)| Tag::new(painter, at, anchor, galley.clone()));
            let forms =
                tags.into_iter().enumerate().map(move |(shift, tag)| ((detail, shift), tag));
            forms.filter(|(_, tag)| !labels.iter().any(|it| it.0.expand(3.0).intersects(tag.rect)))
        };
        let note = Note::nearest(label.hz, view.a4_hz).0;
        let old_form = old_forms.iter().find(|old| old.0 == note).map(|old| old.1);
        let is_free = |(form, tag): &(Form, Tag)| {
            let is_a_move_up = old_form.is_some_and(|old| *form < old);
            covered(tag, if is_a_move_up { MOVING_GAP } else { CURVE_GAP }) == 0
        };
        let free = details.iter().flat_map(tags).find(is_free);
        // Where the curve fills the pane, the first two get the least that names them.
        let squeezed = || {
            let cost =
                |(form, tag): &(Form, Tag)| (Some(*form) != old_form, covered(tag, CURVE_GAP));
            tags(&Detail::Note).filter(|_| rank < 2).min_by_key(cost)
        };
        let Some((form, tag)) = free.or_else(squeezed) else { continue };
        forms.push((note, form));

        if tag.rect.distance_to_pos(tip) > MAX_UNLED_POINTS {
            let stroke = Stroke::new(1.0, theme::TEXT_DIM.gamma_multiply(0.6));
            painter.line_segment([tip, tag.rect.clamp(tip)], stroke);
        }
        labels.push((tag.rect, tag.text().to_owned()));
        tag.paint(painter);
        painter.circle(tip, 2.5, theme::TEXT, Stroke::new(1.0, theme::WELL));
        if labels.len() == max {
            break;
        }
    }
    painter.ctx().data_mut(|data| data.insert_temp(memory, forms));
    labels
}

impl Label {
    fn text(&self, detail: Detail, direction: Direction, view: &ViewSettings) -> LayoutJob {
        let mut job = LayoutJob::default();
        let name = match detail {
            Detail::Note => Note::nearest(self.hz, view.a4_hz).0.to_string(),
            _ => format::pitch(self.hz, view.a4_hz),
        };
        job.append(&name, 0.0, TextFormat::simple(theme::strong_font(10.5), theme::TEXT));
        if detail == Detail::Full {
            let gap = if direction == Direction::Up { "  " } else { "\n" };
            let (hz, db) = (format::frequency(self.hz), format::number(self.db.into(), 1));
            let style = TextFormat::simple(theme::font(10.0), theme::TEXT_DIM);
            job.append(&format!("{gap}{hz}  {db} dB"), 0.0, style);
        }
        job
    }
}

fn place(axis: FrequencyAxis, tip: Pos2, shift: f32) -> (Pos2, Align2) {
    match axis.direction {
        Direction::Up => (pos2(axis.rect.right(), tip.y - shift), Align2::RIGHT_CENTER),
        Direction::Right => (tip + vec2(shift, -7.0 - shift.abs() / 2.0), Align2::CENTER_BOTTOM),
    }
}

/// The live curve as a line from the floor to its level, at each point of the frequency axis.
fn bars(axis: FrequencyAxis, live: &Trace, view: &ViewSettings) -> Vec<Rect> {
    let rows = axis.length().round();
    let levels_db = live.rows_db(axis.range, rows as usize, view.floor_db);
    let bar = |(row, db): (usize, f32)| {
        let point = |across| axis.direction.point(axis.rect, (row as f32 + 0.5) / rows, across);
        (db > view.floor_db)
            .then(|| Rect::from_two_pos(point(0.0), point(view.level_range().fraction(db))))
    };
    levels_db.into_iter().enumerate().filter_map(bar).collect()
}

/// The peaks in view that deserve a label: the loudest of the bass, then from strong to weak.
fn by_rank(peaks: &[Peak], layout: &ColumnLayout, live: &Trace, view: &ViewSettings) -> Vec<Label> {
    let label = |peak: &Peak| {
        let (hz, bin) = (peak.frequency_hz, layout.nearest_bin(peak.frequency_hz));
        let db = peak.level_db as f32 + view.gain_db(hz, layout.noise_bandwidths_hz[bin]);
        // With vibrato, the curve may have its top anywhere in the swing.
        let (low_hz, high_hz) = peak.band_hz().into_inner();
        let band = &live.levels_db[layout.nearest_bin(low_hz)..=layout.nearest_bin(high_hz)];
        let drift_db = band.iter().copied().fold(f32::NEG_INFINITY, f32::max) - db;
        let max_drift_db = if peak.has_vibrato() { MAX_VIBRATO_DRIFT_DB } else { MAX_DRIFT_DB };
        (drift_db.abs() < max_drift_db).then_some(Label { hz, db, curve_db: live.levels_db[bin] })
    };
    let strongest_db = live.rows_db(view.frequency_range(), 1, view.floor_db)[0];
    let min_db = (strongest_db - LABELLED_RANGE_DB).max(view.level_range().db_at(0.2));
    let mut labels: Vec<Label> = peaks.iter().filter_map(label).collect();
    labels.retain(|label| view.frequency_range().contains(label.hz) && label.db > min_db);
    labels.sort_by(|a, b| b.db.total_cmp(&a.db));
    if let Some(bass) = labels.iter().position(|label| label.hz < BASS_HZ) {
        labels[..=bass].rotate_right(1);
    }
    labels.truncate(MAX_TRIED);
    labels
}
