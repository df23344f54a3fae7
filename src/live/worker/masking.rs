//! Where the other tracks mask one, over the time that is on screen.
//!
//! Every track's spectrum is kept, so another pick or trim needs the model again, but no transform.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use super::context::Context;
use super::pace::TimeBudget;
use crate::analysis::ChannelMix;
use crate::analysis::masking::{MaskingDriver, MaskingModel, MaskingSummary};
use crate::link::TrackId;
use crate::live::{ColumnLayout, Columns, Event, MaskingUpdate, Measure, Request, TrackRequest};

/// What matters to the track, and the list, follow the music this often.
const SUM_UP_EVERY_S: f64 = 0.5;
const LISTED_RANGES: usize = 3;
/// The longest turn before live columns come again.
const TURN_S: f64 = 0.004;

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

#[derive(Default)]
pub(super) struct LiveMasking {
    layout: Option<Arc<ColumnLayout>>,
    spectra: BTreeMap<TrackId, BTreeMap<u64, Box<[f32]>>>,
    /// The columns that the model has yet to take, and those on screen.
    due: BTreeSet<u64>,
    shown: Range<u64>,
    run: Option<Run>,
}

struct Run {
    key: MaskingKey,
    driver: MaskingDriver,
    /// With the columns that were on screen then.
    summary: Option<(MaskingSummary, Range<u64>)>,
    /// The columns that the model has taken since the last update, and whether it took any since
    /// the summary.
    unsent: Vec<u64>,
    has_news: bool,
}

impl LiveMasking {
    pub(super) fn take(&mut self, track: TrackId, batch: &Columns) {
        self.layout = Some(batch.layout.clone());
        let spectra = self.spectra.entry(track).or_default();
        for (index, (_, powers)) in (batch.first_index..).zip(batch.iter()) {
            spectra.insert(index, powers.into());
            self.due.insert(index);
        }
    }

    /// Forgets what is no longer wanted or has left the screen, and starts afresh for another key.
    /// `shown` is in samples.
    pub(super) fn update(&mut self, request: &Request, key: Option<MaskingKey>, shown: Range<u64>) {
        self.spectra.retain(|&id, _| request.wants_of(id, Measure::Masking));
        self.run.take_if(|run| Some(&run.key) != key.as_ref());
        let Some(layout) = &self.layout else { return };
        let hop = layout.hop_samples as u64;
        self.shown = shown.start / hop..shown.end.div_ceil(hop);
        // The display's end steps back when a new setting has more lag.
        let first = self.shown.start.saturating_sub((1.0 / layout.hop_s()) as u64);
        self.spectra.values_mut().for_each(|spectra| *spectra = spectra.split_off(&first));
        self.due = self.due.split_off(&first);
        if let Some(run) = &mut self.run {
            run.driver.forget_before(first);
        } else if let Some(key) = key {
            self.due.extend(self.spectra.values().flat_map(BTreeMap::keys));
            let model = MaskingModel::new(&layout.bins, &layout.noise_bandwidths_hz, key.spl_db);
            let driver = MaskingDriver::new(model, Some(0));
            self.run =
                Some(Run { key, driver, summary: None, unsent: Vec::new(), has_news: false });
        }
    }

    /// Sends an update once the model has taken all columns. Returns true until then.
    pub(super) fn run(&mut self, is_paused: bool, context: Context) -> bool {
        let (Some(run), Some(layout)) = (&mut self.run, &self.layout) else { return false };
        let budget = TimeBudget::new(context.clock, TURN_S);
        while let Some(index) = self.due.pop_last() {
            let spectrum = |id| self.spectra.get(id).and_then(|spectra| spectra.get(&index));
            // A masker that has no such column is silent there.
            if spectrum(&run.key.tracks[0].0).is_some() {
                let or_silence = |id| spectrum(id).map_or(&[][..], |it| it);
                run.driver
                    .add(index, run.key.tracks.iter().map(|(id, gain)| (or_silence(id), *gain)));
                run.unsent.push(index);
                run.has_news = true;
            }
            if !budget.is_left() && !self.due.is_empty() {
                return true;
            }
        }
        if let Some(update) = run.news(layout, &self.shown, is_paused) {
            context.mailbox.send(Event::Masking(update));
        }
        false
    }
}

impl Run {
    fn news(
        &mut self,
        layout: &Arc<ColumnLayout>,
        shown: &Range<u64>,
        is_paused: bool,
    ) -> Option<MaskingUpdate> {
        let is_whole = self.summary.as_ref().is_none_or(|(_, summed)| {
            let moved = shown.start.abs_diff(summed.start).max(shown.end.abs_diff(summed.end));
            let is_due = is_paused || moved as f64 * layout.hop_s() >= SUM_UP_EVERY_S;
            is_due && (self.has_news || moved > 0)
        });
        if is_whole {
            self.summary = Some((self.driver.summary_of(shown.clone()), shown.clone()));
            (self.unsent, self.has_news) = (self.driver.columns().collect(), false);
        } else if self.unsent.is_empty() {
            return None;
        }
        let (summary, _) = self.summary.as_ref()?;
        let marks = self.unsent.drain(..).map(|at| (at, self.driver.marks(at, summary).collect()));
        Some(MaskingUpdate {
            tracks: self.key.tracks.iter().map(|(id, _)| *id).collect(),
            layout: layout.clone(),
            marks: marks.collect(),
            is_whole,
            worst: summary.has_sound().then(|| summary.worst(LISTED_RANGES)),
        })
    }
}
