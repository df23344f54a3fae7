//! The two tracks that are compared by their audio, and what the worker has sent of them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::ALL_TIME;
use crate::analysis::pair::{CrossPoint, gain_db, sum_and_flipped_db};
use crate::analysis::spectrum::SmoothingWidth;
use crate::live::{
    ColumnLayout, ComparisonStatus, Latest, Pair, PairColumn, PairColumns, PairFigures, PairView,
    Trial,
};
use crate::recording::TimeBase;
use crate::settings::{CompareView, Target, ViewSettings};

/// −140 dB. Under this, a band holds only rounding.
const MIN_POWER: f32 = 1e-14;
/// Each change of the matching recolours the spectrogram.
const MATCHING_STEP_DB: f32 = 0.1;

#[derive(Clone, Default)]
pub(crate) struct PairScene {
    /// `None` unless both sides have audio to compare.
    pub(crate) pair: Option<Pair>,
    pub(crate) trial: Trial,
    pub(crate) status: ComparisonStatus,
    /// The figures' points as they are drawn, with what they were made of.
    curve: Option<(Latest<PairFigures>, SmoothingWidth, Vec<CrossPoint>)>,
    columns: Option<Columns>,
    /// What matching the loudness adds to a difference, and what the spectrogram has of that.
    pub(crate) matching_db: f32,
    drawn_matching_db: f32,
}

#[derive(Clone)]
struct Columns {
    pair: Pair,
    base: TimeBase,
    layout: Arc<ColumnLayout>,
    by_index: BTreeMap<u64, Arc<PairColumn>>,
}

/// A stretch of the pair's spectrogram, for each bin of its layout.
pub(crate) struct PairSlice<'a> {
    pub(crate) layout: &'a ColumnLayout,
    /// The difference or the sum. It is 0 in silence.
    pub(crate) gains_db: Vec<f32>,
    /// In the Difference view, B's.
    pub(crate) powers: Vec<f32>,
}

impl PairScene {
    /// Call it before asking the worker. Returns true if the spectrogram now looks different.
    pub(crate) fn choose(&mut self, view: &ViewSettings, status: &ComparisonStatus) -> bool {
        let (a, b) = (view.track_a(), view.track_b());
        let has_before = status.before.as_ref().is_some_and(|before| before.tracks.contains(&a));
        let pair = match (view.compare_view(), view.target) {
            (CompareView::Sum, _) => b.map(|_| Pair { a, b, view: PairView::Sum }),
            (CompareView::Difference, Target::Track) => {
                b.map(|_| Pair { a, b, view: PairView::Difference })
            }
            (CompareView::Difference, Target::Before) if has_before => {
                Some(Pair { a, b: None, view: PairView::Difference })
            }
            _ => None,
        };
        let is_new = std::mem::replace(&mut self.pair, pair) != pair;
        if is_new {
            self.trial = Trial::default();
        }
        is_new
    }

    /// Call it after the events. Returns true if the spectrogram now looks different.
    pub(super) fn take_status(&mut self, status: &ComparisonStatus, view: &ViewSettings) -> bool {
        self.status = status.clone();
        self.status.figures.take_if(|figures| Some(figures.pair) != self.pair);
        let old = self.curve.take();
        self.curve = self.status.figures.clone().map(|figures| {
            // A chain's curve is smooth by itself. Two sounds differ mostly in their notes.
            let is_chain = figures.pair.view == PairView::Difference && figures.delay.is_some();
            let width = if is_chain { view.smoothing } else { view.broad_smoothing() }.width();
            let kept = old.filter(|(of, with, _)| *of == figures && *with == width);
            kept.unwrap_or_else(|| (figures.clone(), width, figures.spectrum.curve(width)))
        });
        let is_matched =
            view.is_matched() && self.pair.is_some_and(|pair| pair.view == PairView::Difference);
        let louder_lu =
            self.figures().filter(|_| is_matched).and_then(|it| it.spectrum.louder_lu());
        self.matching_db = -louder_lu.unwrap_or(0.0) as f32;
        let has_moved = (self.matching_db - self.drawn_matching_db).abs() >= MATCHING_STEP_DB;
        if has_moved {
            self.drawn_matching_db = self.matching_db;
        }
        has_moved
    }

    /// Returns the times that now look different.
    pub(super) fn take(
        &mut self,
        PairColumns { pair, base, layout, columns, kept }: PairColumns,
    ) -> Vec<Range<f64>> {
        let hop_s = layout.hop_s();
        let span_s = |(index, _): &(u64, _)| (*index as f64 - 1.0) * hop_s..*index as f64 * hop_s;
        let changed_s =
            if kept.is_empty() { vec![ALL_TIME] } else { columns.iter().map(span_s).collect() };
        let mut by_index = self.columns.take().map(|old| old.by_index).unwrap_or_default();
        by_index = by_index.split_off(&kept.start);
        by_index.split_off(&kept.end);
        for (index, column) in columns {
            by_index.remove(&index);
            by_index.extend(column.map(|column| (index, Arc::new(column))));
        }
        self.columns = Some(Columns { pair, base, layout, by_index });
        changed_s
    }

    pub(crate) fn figures(&self) -> Option<&PairFigures> {
        self.status.figures.as_deref()
    }

    /// Each point with its frequency.
    pub(crate) fn curve(&self) -> Option<(&[f64], &[CrossPoint])> {
        let (figures, _, points) = self.curve.as_ref()?;
        Some((&figures.spectrum.grid.frequencies_hz, points))
    }

    fn columns_in(&self, base: TimeBase) -> Option<&Columns> {
        self.columns.as_ref().filter(|it| Some(it.pair) == self.pair && it.base == base)
    }

    pub(crate) fn slice(&self, base: TimeBase, span_s: &Range<f64>) -> Option<PairSlice<'_>> {
        let Columns { pair, layout, by_index, .. } = self.columns_in(base)?;
        let parts = parts_of(span_s, layout.hop_s());
        let columns =
            Vec::from_iter(by_index.range(parts.start + 1..parts.end + 1).map(|(_, it)| it));
        let [first, second] = [0, 1].map(|side| {
            let mean = |bin: usize| {
                columns.iter().map(|it| it.powers[side][bin]).sum::<f32>() / columns.len() as f32
            };
            Vec::from_iter((0..layout.bins.len()).map(mean))
        });
        let gain_db = |(&first, &second): (&f32, &f32)| match pair.view {
            _ if first.max(second) < MIN_POWER => 0.0,
            PairView::Sum => {
                sum_and_flipped_db([first, second].map(f64::from)).map_or(0.0, |it| it[0] as f32)
            }
            PairView::Difference => {
                10.0 * (second.max(MIN_POWER) / first.max(MIN_POWER)).log10()
                    + self.drawn_matching_db
            }
        };
        let gains_db = first.iter().zip(&second).map(gain_db).collect();
        (!columns.is_empty()).then_some(PairSlice { layout, gains_db, powers: first })
    }

    /// In the Difference view, A's level over B's at that time.
    pub(crate) fn gain_db(&self, base: TimeBase, span_s: &Range<f64>) -> Option<f32> {
        let columns = self.columns_in(base).filter(|it| it.pair.view == PairView::Difference)?;
        let halves = parts_of(span_s, columns.layout.hop_s() / 2.0);
        let powers = halves.filter_map(|half| {
            Some(columns.by_index.get(&(half / 2 + 1))?.halves[half as usize % 2])
        });
        let (sums, count) = powers
            .fold(([0.0; 2], 0.0), |([b, a], count), it| ([b + it[0], a + it[1]], count + 1.0));
        Some(gain_db(sums.map(|sum: f32| sum / f32::max(count, 1.0)))? + self.matching_db)
    }
}

/// Of the parts of this length from 0 on, those whose middles lie in the span, or else the nearest.
fn parts_of(span_s: &Range<f64>, part_s: f64) -> Range<u64> {
    let [first, end] = [span_s.start, span_s.end].map(|time_s| (time_s / part_s).round() as u64);
    let nearest = (span_s.start.midpoint(span_s.end) / part_s) as u64;
    if first < end { first..end } else { nearest..nearest + u64::from(span_s.end > 0.0) }
}
