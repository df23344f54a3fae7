//! The model's run for one pick of tracks: the marks on screen, and the list for the measured range.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rangemap::RangeSet;

use super::spectra::Spectra;
use super::verdict::Verdict;
use crate::analysis::ChannelMix;
use crate::analysis::masking::{MaskingDriver, MaskingModel, MaskingSummary};
use crate::link::TrackId;
use crate::live::worker::pace::{Throttle, TimeBudget};
use crate::live::worker::surveys::Scope;
use crate::live::{ColumnLayout, Latest, MaskingUpdate, Measured, Request, Stretch, TrackRequest};
use crate::recording::{PerBase, TimeBase};

const LISTED_RANGES: usize = 4;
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

/// Some of the model's columns.
pub(super) type Span = (TimeBase, Range<u64>);

pub(super) struct Judge {
    pub(super) key: MaskingKey,
    layout: Arc<ColumnLayout>,
    drivers: PerBase<MaskingDriver>,
    /// The columns that the model has taken as they now are.
    judged: PerBase<RangeSet<u64>>,
    listed: Verdict,
    /// The columns on screen that the model has taken since the last update.
    unsent: Vec<u64>,
    /// The view for which all marks were last sent, unless the list has changed since.
    sent_for: Option<(Option<Stretch>, f64, bool)>,
    /// Marks may have gone, or have come just outside the screen.
    has_news: bool,
    resend: Throttle,
}

impl Judge {
    pub(super) fn new(key: MaskingKey, layout: &Arc<ColumnLayout>) -> Self {
        let model = MaskingModel::new(&layout.bins, &layout.noise_bandwidths_hz, key.spl_db);
        let drivers = PerBase::new(|_| MaskingDriver::new(model.clone(), Some(0)));
        let (judged, listed, unsent, sent_for, has_news, resend) = Default::default();
        Self {
            key,
            layout: layout.clone(),
            drivers,
            judged,
            listed,
            unsent,
            sent_for,
            has_news,
            resend,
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
        &(base, ref columns): &Span,
        shown: Option<&Span>,
        spectra: &BTreeMap<TrackId, Spectra>,
        budget: TimeBudget,
    ) -> bool {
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
                if shown.is_some_and(|shown| shown.0 == base && shown.1.contains(column)) {
                    self.unsent.push(*column);
                }
            }
            self.has_news |= had_frames || next.is_some();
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
        columns: Range<u64>,
        scope: &Scope,
        is_still: bool,
        budget: TimeBudget,
    ) -> bool {
        let interval_s =
            if is_still { 0.0 } else { scope.measured.stretch.length_s() / INTERVALS_PER_RANGE };
        self.listed.update(
            &self.drivers[scope.base()],
            scope.measured,
            columns,
            scope.now_s,
            interval_s.max(MIN_INTERVAL_S),
        );
        let Some(base) = self.listed.base_under_way() else { return false };
        if self.listed.run(&self.drivers[base], budget) {
            self.sent_for = None;
        }
        true
    }

    pub(super) fn summary(&self, measured: &Measured) -> Option<Latest<MaskingSummary>> {
        let (summary, of) = self.listed.summary.as_ref()?;
        of.is_same_range(measured).then(|| summary.clone())
    }

    pub(super) fn take_update(
        &mut self,
        (base, columns): &Span,
        scope: &Scope,
    ) -> Option<MaskingUpdate> {
        let ((summary, _), request) = (self.listed.summary.as_ref()?, scope.context.request);
        let viewport = request.viewport.map(|viewport| viewport.stretch);
        let view = (viewport, request.history_s, request.frozen);
        let is_whole = self.sent_for.replace(view) != Some(view)
            || (self.has_news && self.resend.is_due(scope.now_s, MIN_INTERVAL_S));
        if !is_whole && self.unsent.is_empty() {
            return None;
        }
        let length_s = viewport.map_or(request.history_s, Stretch::length_s);
        let stride = 1 << ((length_s / self.layout.hop_s()) as u64 / MARKED_COLUMNS).max(1).ilog2();
        let (driver, listed) = (&self.drivers[*base], summary.worst(LISTED_RANGES));
        if is_whole {
            (self.unsent, self.has_news) =
                (driver.frames(columns.clone()).map(|(column, _)| column).collect(), false);
        }
        let unsent = self.unsent.drain(..).filter(|column| column.is_multiple_of(stride));
        Some(MaskingUpdate {
            tracks: self.key.tracks.iter().map(|(id, _)| *id).collect(),
            base: *base,
            layout: if stride == 1 { self.layout.clone() } else { self.layout.widened(stride) },
            marks: unsent
                .map(|at| (at / stride, driver.marks(at, summary, &listed).collect()))
                .collect(),
            is_whole,
            summary: summary.clone(),
            listed,
        })
    }
}
