//! A result for each frame of the measured range, kept until its audio changes.

use std::collections::BTreeMap;
use std::ops::Range;

use super::source::{Source, common, signed};
use crate::analysis::pair::Stft;
use crate::live::Measured;
use crate::live::worker::pace::TimeBudget;
use crate::live::worker::surveys::Scope;
use crate::live::worker::surveys::survey::Freshness;
use crate::recording::TimeBase;

const MIN_INTERVAL_S: f64 = 0.25;
/// A long range takes longer to add up, and moves more slowly.
const INTERVALS_PER_RANGE: f64 = 100.0;

pub(super) struct Frames<T> {
    hop: i64,
    base: TimeBase,
    /// How far beyond its span a frame reads.
    margin: i64,
    results: BTreeMap<i64, Kept<T>>,
    freshness: Freshness,
    /// With the range in samples, and the frames that it has yet to look at.
    pass: Option<(Measured, Range<i64>, Range<i64>)>,
    /// What the last whole pass was of.
    done: Option<Measured>,
}

struct Kept<T> {
    /// The part of the frame that was in the range.
    within: Range<i64>,
    is_stale: bool,
    /// `None` without audio.
    result: Option<T>,
}

/// What a turn has come to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Work {
    None,
    Unfinished,
    Finished,
}

impl<T> Frames<T> {
    pub(super) fn new(stft: &Stft) -> Self {
        let (base, margin, results, freshness, pass, done) = Default::default();
        Self { hop: stft.hop(), base, margin, results, freshness, pass, done }
    }

    /// Returns whether that is the timeline which it reads.
    pub(super) fn invalidate(&mut self, base: TimeBase, frames: &Range<u64>) -> bool {
        if base == self.base {
            let Range { start, end } = signed(frames);
            let read_by = (start - self.margin).div_euclid(self.hop)
                ..end.saturating_add(self.margin) / self.hop + 2;
            self.results.range_mut(read_by).for_each(|(_, kept)| kept.is_stale = true);
            self.freshness.has_news = true;
        }
        base == self.base
    }

    pub(super) fn is_of(&self, measured: &Measured) -> bool {
        self.done.is_some_and(|done| done.is_same_range(measured))
    }

    pub(super) fn results(&self) -> impl Iterator<Item = (i64, &T)> {
        self.results.iter().filter_map(|(frame, kept)| Some((*frame, kept.result.as_ref()?)))
    }

    /// `measure` gets a frame and the part of it that is in the range.
    pub(super) fn run(
        &mut self,
        stft: &Stft,
        sources: &[Source],
        scope: &Scope,
        budget: TimeBudget,
        mut measure: impl FnMut(i64, &Range<i64>) -> Option<T>,
    ) -> Work {
        let head = sources
            .iter()
            .find_map(|it| it.timeline.head())
            .filter(|_| !scope.is_idle)
            .map(|it| it as i64);
        self.margin = sources.iter().map(|source| source.shift.abs()).max().unwrap_or(0);
        self.pass.take_if(|(of, ..)| !of.is_same_range(&scope.measured));
        if self.pass.is_none() {
            self.start(stft, scope, head.is_none());
        }
        let Some((of, range, frames)) = &mut self.pass else { return Work::None };
        for frame in frames {
            let (span, within) = (stft.span(frame), common(&stft.span(frame), range));
            self.results.extract_if(frame..=frame, |_, kept| kept.within != within).for_each(drop);
            if self.results.get(&frame).is_some_and(|kept| !kept.is_stale) {
                continue;
            }
            // Around a take that is under way, a result would be out of date at once.
            if head.is_some_and(|head| {
                (span.start - self.margin..=span.end + self.margin).contains(&head)
            }) {
                self.freshness.has_news = true;
                continue;
            }
            self.results
                .insert(frame, Kept { result: measure(frame, &within), within, is_stale: false });
            if !budget.is_left() {
                return Work::Unfinished;
            }
        }
        self.done = Some(*of);
        self.pass = None;
        Work::Finished
    }

    fn start(&mut self, stft: &Stft, scope: &Scope, is_still: bool) {
        let interval_s =
            if is_still { 0.0 } else { scope.measured.stretch.length_s() / INTERVALS_PER_RANGE };
        if !self.freshness.is_due(scope.measured, scope.now_s, interval_s.max(MIN_INTERVAL_S)) {
            return;
        }
        let range = signed(&scope.unfolded_frames());
        let (frames, is_same_base) = (stft.frames(&range), self.base == scope.base());
        self.results.retain(|frame, _| is_same_base && frames.contains(frame));
        self.done.take_if(|done| !done.is_same_range(&scope.measured));
        (self.base, self.pass) = (scope.base(), Some((scope.measured, range, frames)));
    }
}
