//! The model's run for one pick of tracks: the marks on screen, and the list for the measured range.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rangemap::RangeSet;

use super::spectra::Spectra;
use super::verdict::Verdict;
use crate::analysis::ChannelMix;
use crate::analysis::masking::{MaskingDriver, MaskingModel};
use crate::link::TrackId;
use crate::live::worker::pace::TimeBudget;
use crate::live::{ColumnLayout, MaskingUpdate, Measured, Request, TrackRequest};
use crate::recording::{PerBase, TimeBase};

const LISTED_RANGES: usize = 3;
/// A wide view has from one to two times so many columns of marks.
const MARKED_COLUMNS: u64 = 3000;
const MIN_INTERVAL_S: f64 = 0.5;
/// A long range takes longer to add up, and moves more slowly.
const INTERVALS_PER_RANGE: f64 = 30.0;

/// All that the model's result depends on, besides the sound.
#[derive(PartialEq)]
pub(super) struct MaskingKey {
    /// With the factors on their powers. The one that is judged comes first.
    tracks: Vec<(TrackId, f32)>,
    spl_db: f64,
}

impl MaskingKey {
    pub(super) fn new(request: &Request, channels: impl Fn(TrackId) -> usize) -> Option<Self> {
        let judged = request.track(request.masked_track?)?;
        let maskers =
            request.tracks.iter().filter(|track| track.is_in_mix && track.id != judged.id);
        let with_gain = |&TrackRequest { id, trim_db, .. }| {
            let stem_gain = ChannelMix::Stereo.stem_gain(channels(id));
            (id, 10_f32.powf(trim_db as f32 / 10.0) * stem_gain * stem_gain)
        };
        let tracks = [judged].into_iter().chain(maskers).map(with_gain).collect();
        Some(Self { tracks, spl_db: request.spl_db })
    }
}

/// A stretch, and the model's columns in it.
pub(super) type Span = (Measured, Range<u64>);

pub(super) struct Judge {
    pub(super) key: MaskingKey,
    layout: Arc<ColumnLayout>,
    drivers: PerBase<MaskingDriver>,
    /// The columns that the model has taken as they now are.
    judged: PerBase<RangeSet<u64>>,
    /// What matters to the track decides its marks, so the screen has a verdict of its own.
    shown: Verdict,
    listed: Verdict,
    /// The columns on screen that the model has taken since the last update.
    unsent: Vec<u64>,
    sends_all: bool,
    has_new_list: bool,
}

impl Judge {
    pub(super) fn new(key: MaskingKey, layout: &Arc<ColumnLayout>) -> Self {
        let model = MaskingModel::new(&layout.bins, &layout.noise_bandwidths_hz, key.spl_db);
        let drivers = PerBase::new(|_| MaskingDriver::new(model.clone(), Some(0)));
        let (judged, shown, listed, unsent, sends_all, has_new_list) = Default::default();
        Self {
            key,
            layout: layout.clone(),
            drivers,
            judged,
            shown,
            listed,
            unsent,
            sends_all,
            has_new_list,
        }
    }

    pub(super) fn invalidate(&mut self, base: TimeBase, columns: Range<u64>) {
        if !columns.is_empty() {
            self.judged[base].remove(columns);
        }
    }

    pub(super) fn forget_heard_before(&mut self, column: u64) {
        self.drivers.heard.forget(0..column);
        self.invalidate(TimeBase::Heard, 0..column);
    }

    /// Runs the model over what it lacks of a span. Returns false if the budget ran out first.
    pub(super) fn judge(
        &mut self,
        [(of, columns), (shown, shown_columns)]: [&Span; 2],
        spectra: &BTreeMap<TrackId, Spectra>,
        budget: TimeBudget,
    ) -> bool {
        let base = of.stretch.base;
        while let Some(gap) = self.judged[base].gaps(columns).next() {
            let of_track = |id: &TrackId| spectra.get(id).map(|spectra| &spectra.columns[base]);
            let next =
                of_track(&self.key.tracks[0].0).and_then(|own| own.range(gap.clone()).next());
            let done = gap.start..next.map_or(gap.end, |(column, _)| column + 1);
            let had_frames = self.drivers[base].forget(done.clone()) > 0;
            if let Some((column, _)) = next {
                // A masker that has no such column is silent there.
                let spectrum =
                    |id| of_track(id).and_then(|all| all.get(column)).map_or(&[][..], |it| it);
                self.drivers[base]
                    .add(*column, self.key.tracks.iter().map(|(id, gain)| (spectrum(id), *gain)));
                if shown.stretch.base == base && shown_columns.contains(column) {
                    self.unsent.push(*column);
                }
            }
            self.shown.freshness.has_news |= had_frames || next.is_some();
            self.listed.freshness.has_news |= had_frames || next.is_some();
            self.judged[base].insert(done);
            if !budget.is_left() {
                return false;
            }
        }
        true
    }

    /// Returns true if it has added anything up. `is_still` says that no more audio is coming.
    pub(super) fn sum_up(
        &mut self,
        spans: [&Span; 2],
        now_s: f64,
        is_still: bool,
        budget: TimeBudget,
    ) -> bool {
        let verdicts =
            [(&mut self.shown, &mut self.sends_all), (&mut self.listed, &mut self.has_new_list)];
        let mut has_worked = false;
        for ((verdict, is_new), (of, columns)) in verdicts.into_iter().zip(spans) {
            let interval_s =
                if is_still { 0.0 } else { of.stretch.length_s() / INTERVALS_PER_RANGE };
            verdict.update(
                &self.drivers[of.stretch.base],
                *of,
                columns.clone(),
                now_s,
                interval_s.max(MIN_INTERVAL_S),
            );
            if let Some(base) = verdict.base_under_way() {
                *is_new |= verdict.run(&self.drivers[base], budget);
                has_worked = true;
            }
        }
        has_worked
    }

    /// Whether the list is of this range.
    pub(super) fn has_list_for(&self, measured: &Measured) -> bool {
        self.listed.summary.as_ref().is_some_and(|(_, of)| of.is_same_range(measured))
    }

    pub(super) fn take_update(&mut self, (shown, columns): &Span) -> Option<MaskingUpdate> {
        let ((summary, of), (listed, _)) =
            self.shown.summary.as_ref().zip(self.listed.summary.as_ref())?;
        let (base, is_whole) = (shown.stretch.base, self.sends_all);
        if of.stretch.base != base || (!is_whole && !self.has_new_list && self.unsent.is_empty()) {
            return None;
        }
        // From the summary's span, so that all marks of one summary have the same.
        let stride = 1
            << ((of.stretch.length_s() / self.layout.hop_s()) as u64 / MARKED_COLUMNS)
                .max(1)
                .ilog2();
        let driver = &self.drivers[base];
        if is_whole {
            self.unsent = driver.frames(columns.clone()).map(|(column, _)| column).collect();
        }
        let unsent = self.unsent.drain(..).filter(|column| column.is_multiple_of(stride));
        (self.sends_all, self.has_new_list) = (false, false);
        Some(MaskingUpdate {
            tracks: self.key.tracks.iter().map(|(id, _)| *id).collect(),
            base,
            layout: if stride == 1 { self.layout.clone() } else { self.layout.widened(stride) },
            marks: unsent.map(|at| (at / stride, driver.marks(at, summary).collect())).collect(),
            is_whole,
            worst: listed.has_sound().then(|| listed.worst(LISTED_RANGES)),
        })
    }
}
