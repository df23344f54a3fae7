//! What colours a pair's spectrogram: two signals through one fixed analysis, for the time in view.

use std::ops::Range;
use std::sync::Arc;

use super::source::{Source, signed, unbroken_in_both};
use crate::analysis::Streaming;
use crate::analysis::pair::mean_power;
use crate::audio::Format;
use crate::live::planner::column_plan::{ColumnPlan, Reach};
use crate::live::planner::column_source::ColumnSource;
use crate::live::worker::pace::TimeBudget;
use crate::live::worker::surveys::Scope;
use crate::live::worker::surveys::progress::{Progress, rounded_out};
use crate::live::worker::surveys::scan::{columns_of, first_piece};
use crate::live::{ColumnLayout, Event, Pair, PairColumn, PairColumns, PairView, Stretch};
use crate::recording::{Interleaver, TimeBase};

/// A wide view has from one to two times so many.
const COLUMNS: u64 = 1500;
/// Before they are merged.
const COLUMNS_PER_JOB: u64 = 16;

pub(super) struct PairSpectrogram {
    pair: Pair,
    plan: Arc<ColumnPlan>,
    base: TimeBase,
    /// Of the columns that are sent.
    layout: Arc<ColumnLayout>,
    channels: usize,
    analyses: [ColumnSource; 2],
    /// B's shift and both gains, as `progress` has them.
    drawn_with: (i64, [f64; 2]),
    progress: Progress,
    /// The column and the sample from which the analyses can go on.
    place: Option<(u64, u64)>,
    has_sent: bool,
}

fn merged_columns(plan: &ColumnPlan, shown: Stretch) -> u64 {
    1 << ((shown.length_s() / plan.layout.hop_s()).round() as u64 / COLUMNS).max(1).ilog2()
}

impl PairSpectrogram {
    pub(super) fn new(
        pair: Pair,
        plan: &Arc<ColumnPlan>,
        shown: Stretch,
        sources: [Source; 2],
    ) -> Self {
        let channels = sources[0].channels().max(sources[1].channels());
        let layout = plan.layout.widened(merged_columns(plan, shown));
        Self {
            pair,
            plan: plan.clone(),
            base: shown.base,
            channels,
            analyses: [0, 1].map(|_| plan.source(Format { channels, ..plan.key.format })),
            drawn_with: Default::default(),
            progress: Progress::new(layout.hop_samples as u64, plan.reach, 0),
            layout,
            place: None,
            has_sent: false,
        }
    }

    pub(super) fn fits(&self, plan: &Arc<ColumnPlan>, shown: Stretch) -> bool {
        Arc::ptr_eq(&self.plan, plan)
            && self.base == shown.base
            && self.hop() == merged_columns(plan, shown) * plan.hop()
    }

    fn hop(&self) -> u64 {
        self.layout.hop_samples as u64
    }

    pub(super) fn invalidate(&mut self, base: TimeBase, frames: &Range<u64>) {
        if base == self.base {
            self.progress.invalidate(frames);
            self.place.take_if(|(_, position)| {
                frames.start < *position + self.drawn_with.0.max(0) as u64
            });
        }
    }

    /// Returns true if it has sent anything.
    pub(super) fn run(
        &mut self,
        sources: [Source; 2],
        gains: [f64; 2],
        shown: Stretch,
        scope: &Scope,
        budget: TimeBudget,
    ) -> bool {
        let (shift, hop, Reach { before, after }) = (sources[0].shift, self.hop(), self.plan.reach);
        if std::mem::replace(&mut self.drawn_with, (shift, gains)) != (shift, gains) {
            let reach = Reach {
                before: before + (-shift).max(0) as u64,
                after: after + shift.max(0) as u64,
            };
            (self.progress, self.place) = (Progress::new(hop, reach, 0), None);
        }
        let wanted =
            rounded_out(&scope.up_to_now(self.base, shown.frames(self.plan.key.format)), hop);
        // The editor's view trails the worker's a little.
        let beside = ((wanted.end - wanted.start) / 4).next_multiple_of(hop);
        let kept = wanted.start.saturating_sub(beside)..wanted.end + beside;
        let mut columns = Vec::new();
        while let Some(missing) =
            self.progress.first_missing(sources[1].timeline, &wanted, scope.is_idle)
        {
            let frames = first_piece(&missing, hop.max(COLUMNS_PER_JOB * self.plan.hop()));
            columns.extend(columns_of(&frames, hop).zip(self.analyse(sources, gains, &frames)));
            self.progress.finish(frames);
            if !budget.is_left() {
                break;
            }
        }
        if columns.is_empty() {
            return false;
        }
        [0..kept.start, kept.end..u64::MAX]
            .into_iter()
            .for_each(|outside| self.progress.undo(outside));
        let kept =
            if std::mem::replace(&mut self.has_sent, true) { columns_of(&kept, hop) } else { 0..0 };
        let batch = PairColumns {
            pair: self.pair,
            base: self.base,
            layout: self.layout.clone(),
            columns,
            kept,
        };
        scope.context.mailbox.send(Event::Pair(batch));
        true
    }

    /// `frames` are whole hops.
    fn analyse(
        &mut self,
        sources: [Source; 2],
        gains: [f64; 2],
        frames: &Range<u64>,
    ) -> Vec<Option<PairColumn>> {
        let (hop, fine) = (self.hop(), columns_of(frames, self.plan.hop()));
        let (merged, bins) = (hop / self.plan.hop(), self.layout.bins.len());
        let from = match self.place.filter(|(column, _)| *column == fine.start) {
            Some((_, position)) => position,
            None => self.analyses.each_mut().map(|analysis| analysis.seek(fine.start))[0],
        };
        let to = (fine.end - 1) * self.plan.hop() + self.plan.reach.after;
        self.place = Some((fine.end, to));
        let first = from.min(frames.start);
        let signals = self.signals(sources, gains, &(first..to));
        let at = |position: u64| (position - first) as usize * self.channels;

        let silence =
            PairColumn { powers: [0, 1].map(|_| vec![0.0; bins]), halves: Default::default() };
        let mut columns = vec![silence; ((frames.end - frames.start) / hop) as usize];
        for (side, (analysis, signal)) in self.analyses.iter_mut().zip(&signals).enumerate() {
            analysis.push(&signal[at(from)..], |index, powers| {
                let sums = &mut columns[((index - fine.start) / merged) as usize].powers[side];
                sums.iter_mut().zip(powers).for_each(|(sum, power)| *sum += power / merged as f32);
            });
            for (column, start) in columns.iter_mut().zip(frames.clone().step_by(hop as usize)) {
                for (half, [from, to]) in
                    column.halves.iter_mut().zip([[0, hop / 2], [hop / 2, hop]])
                {
                    half[side] = mean_power(&signal[at(start + from)..at(start + to)]);
                }
            }
        }
        let unbroken = unbroken_in_both(sources, &signed(&self.plan.reach.around(frames)));
        let is_whole = |start: u64| {
            let read = signed(&self.plan.reach.around(&(start + self.plan.hop()..start + hop)));
            unbroken.iter().any(|it| it.start <= read.start && read.end <= it.end)
        };
        columns
            .into_iter()
            .zip(frames.clone().step_by(hop as usize))
            .map(|(it, start)| is_whole(start).then_some(it))
            .collect()
    }

    /// Interleaved. A mono track sounds on both sides.
    fn signals(&self, sources: [Source; 2], gains: [f64; 2], frames: &Range<u64>) -> [Vec<f32>; 2] {
        let [mut b, mut a] = [0, 1].map(|side| {
            let source = sources[side];
            let read = |channel: usize, into: &mut [f32]| match source.channels() {
                1 if channel < 2 => source.read(0, frames.start as i64, into),
                count if channel < count => source.read(channel, frames.start as i64, into),
                _ => into.fill(0.0),
            };
            let mut planes = Interleaver::default();
            let samples = planes.read(self.channels, (frames.end - frames.start) as usize, read);
            Vec::from_iter(samples.iter().map(|sample| sample * gains[side] as f32))
        });
        if self.pair.view == PairView::Sum {
            b.iter_mut().zip(&mut a).for_each(|(b, a)| (*b, *a) = (*a + *b, *a - *b));
        }
        [b, a]
    }
}
