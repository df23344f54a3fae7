//! The columns behind the spectrogram, by time.

use std::collections::BTreeMap;
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{Level, dispatch};

use crate::analysis::StereoPosition;
use crate::live::{ColumnLayout, Columns, PackedPosition};
use crate::settings::limits::HISTORY_S;

pub(crate) const ALL_TIME: Range<f64> = f64::NEG_INFINITY..f64::INFINITY;
/// Columns that have scrolled off the screen are kept only while the total stays under this.
const MAX_VALUES: usize = 8 << 20;
const MAX_VIEWPORT_COLUMNS: usize = 4000;
/// Where layouts with different hops meet, a column also stands in for this much time before it.
const BRIDGE_S: f64 = 0.05;

/// Whole nanoseconds, so that times can be keys.
type Time = i64;

fn time(seconds: f64) -> Time {
    (seconds * 1e9).round() as Time
}

/// It stands for the hop that ends at its time.
#[derive(Clone)]
struct Column {
    layout: Arc<ColumnLayout>,
    powers: Arc<[f32]>,
    /// Empty unless windows were chosen point by point.
    chosen_windows: Arc<[u8]>,
    positions: Option<Arc<[PackedPosition]>>,
}

/// Clones share the columns' values.
#[derive(Clone, Default)]
pub(crate) struct ColumnCache {
    columns: BTreeMap<Time, Column>,
    values: usize,
}

impl ColumnCache {
    /// Replaces what lies in the batch's time, and returns the times that now look different.
    /// A live batch ends the history.
    pub(super) fn insert(&mut self, batch: &Columns) -> Vec<Range<f64>> {
        let (layout, hop_s) = (&batch.layout, batch.layout.hop_s());
        let mut runs: Vec<Range<u64>> = Vec::new();
        let mut put = |index: u64, column: Column| {
            match runs.last_mut().filter(|run| run.end == index) {
                Some(run) => run.end += 1,
                None => runs.push(index..index + 1),
            }
            self.put(time((index as f64 - 1.0) * hop_s), time(index as f64 * hop_s), column);
        };
        if !layout.has_own_spectrogram() {
            for (index, (_, powers)) in (batch.first_index..).zip(batch.iter()) {
                let (powers, chosen_windows) = (powers.into(), Arc::default());
                put(
                    index,
                    Column { layout: layout.clone(), powers, chosen_windows, positions: None },
                );
            }
        }
        for column in &batch.spectrogram {
            let positions = layout.has_positions.then(|| column.positions.clone());
            let (powers, chosen_windows) = (column.powers.clone(), column.chosen_windows.clone());
            put(column.index, Column { layout: layout.clone(), powers, chosen_windows, positions });
        }
        if runs.is_empty() {
            runs.push(batch.first_index..batch.first_index);
        }
        let changed = |run: Range<u64>| {
            let [start_s, end_s] = [run.start, run.end].map(|index| (index as f64 - 1.0) * hop_s);
            let follows_on = batch.is_live && self.columns.contains_key(&time(start_s));
            start_s - if follows_on { 0.0 } else { hop_s + BRIDGE_S }..end_s
        };
        let mut changed_s = Vec::from_iter(runs.into_iter().map(changed));
        if let Some(newest_s) = changed_s.last_mut().filter(|_| batch.is_live) {
            self.remove(Excluded(time(newest_s.end)), Unbounded);
            newest_s.end = f64::INFINITY;
        }
        changed_s
    }

    /// In place of all that ends after `start`, up to `end`.
    fn put(&mut self, start: Time, end: Time, column: Column) {
        self.values += column.powers.len();
        if start + 1 < end {
            self.remove(Excluded(start), Excluded(end));
        }
        self.values -= self.columns.insert(end, column).map_or(0, |old| old.powers.len());
    }

    fn remove(&mut self, start: Bound<Time>, end: Bound<Time>) {
        let removed = self.columns.extract_if((start, end), |_, _| true);
        self.values -= removed.map(|(_, column)| column.powers.len()).sum::<usize>();
    }

    /// The length of the window that counts most for a bin at that time, if there was a choice.
    pub(crate) fn chosen_window_samples(&self, time_s: f64, bin: usize) -> Option<usize> {
        let (_, column) = self.columns.range(time(time_s)..).next()?;
        let max_window_samples =
            column.layout.resolutions_samples[usize::from(*column.chosen_windows.get(bin)?)];
        Some(max_window_samples.min(column.layout.bins[bin].window_samples))
    }

    /// Drops what no history length could show, and what is off the screen if memory is short.
    pub(super) fn trim(&mut self, end_s: f64, shown_s: f64, has_spare_memory: bool) {
        while let Some(oldest) = self.columns.first_entry() {
            let keeps_all = has_spare_memory && self.values <= MAX_VALUES;
            let kept_s = if keeps_all { *HISTORY_S.end() } else { shown_s };
            if *oldest.key() >= time(end_s - kept_s - 1.0) {
                break;
            }
            self.values -= oldest.remove().powers.len();
        }
    }

    pub(super) fn erase(&mut self, span_s: &Range<f64>) {
        self.remove(Excluded(time(span_s.start)), Included(time(span_s.end)));
    }

    /// Once there are many columns, it drops those outside `span_s`. Returns true if there were any.
    pub(super) fn trim_around(&mut self, span_s: &Range<f64>) -> bool {
        let count = self.columns.len();
        if count > MAX_VIEWPORT_COLUMNS {
            self.remove(Unbounded, Excluded(time(span_s.start)));
            self.remove(Excluded(time(span_s.end)), Unbounded);
        }
        self.columns.len() < count
    }

    /// Writes each bin's mean power over `span_s` and returns the layout, if any column is there.
    pub(crate) fn mean(
        &self,
        span_s: Range<f64>,
        means: &mut Vec<f32>,
    ) -> Option<&Arc<ColumnLayout>> {
        let mut total = 0.0;
        let layout = self.visit(span_s, |column, weight, is_first| {
            if is_first {
                total = 0.0;
                means.clear();
                means.resize(column.powers.len(), 0.0);
            }
            dispatch!(Level::new(), _simd => {
                means.iter_mut().zip(&*column.powers).for_each(|(mean, power)| *mean += weight * power);
            });
            total += weight;
        });
        let scale = total.recip();
        means.iter_mut().for_each(|mean| *mean *= scale);
        layout
    }

    /// That which [`Self::mean`] would return.
    pub(crate) fn layout_in(&self, span_s: Range<f64>) -> Option<&Arc<ColumnLayout>> {
        self.visit(span_s, |_, _, _| ())
    }

    /// Writes each bin's stereo position at its loudest within `span_s`, if there are any.
    pub(crate) fn positions(&self, span_s: Range<f64>, positions: &mut Vec<StereoPosition>) {
        let mut loudest = Vec::new();
        positions.clear();
        self.visit(span_s, |column, _, is_first| {
            let packed = column.positions.as_deref().unwrap_or_default();
            if is_first {
                positions.resize(packed.len(), StereoPosition::default());
                loudest = vec![-1.0; packed.len()];
            }
            let bins =
                positions.iter_mut().zip(&mut loudest).zip(packed.iter().zip(&*column.powers));
            for ((position, loudest), (&packed, &power)) in bins {
                if power > *loudest {
                    (*position, *loudest) = (packed.into(), power);
                }
            }
        });
    }

    /// Calls `add` with each column in `span_s`, its share of the span, and whether it is the first
    /// of its layout. So where two layouts meet, the later one can win. Returns that one.
    fn visit(
        &self,
        span_s: Range<f64>,
        mut add: impl FnMut(&Column, f32, bool),
    ) -> Option<&Arc<ColumnLayout>> {
        let (mut from, to) = (time(span_s.start), time(span_s.end));
        let mut layout = None;
        for (&end, column) in self.columns.range((Excluded(from), Unbounded)) {
            let start = from.max(end - time(column.layout.hop_s() + BRIDGE_S));
            if start >= to {
                break;
            }
            let is_first = !layout.is_some_and(|layout| Arc::ptr_eq(layout, &column.layout));
            layout = Some(&column.layout);
            add(column, (end.min(to) - start) as f32 / (to - time(span_s.start)) as f32, is_first);
            from = end;
        }
        layout
    }
}
