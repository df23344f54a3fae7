//! Where the other tracks cover the picked one, over the time that is on screen.
//!
//! The worker sends every track's spectrum, and the model runs here. So another pick or trim shows
//! at once.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use super::ShownTrack;
use crate::analysis::masking::{MaskedRange, MaskingFrame, MaskingModel, MaskingSummary, Tally};
use crate::link::TrackId;
use crate::live::{ColumnLayout, Columns};
use crate::settings::ViewSettings;

/// What matters to the track, and the list, follow the music this often.
const SUM_UP_EVERY_S: f64 = 0.5;
const LISTED_RANGES: usize = 3;

/// `None` is our own.
type Track = Option<TrackId>;

/// All that a moment depends on, besides the sound.
#[derive(Clone, PartialEq)]
struct MaskingKey {
    /// With their trims in decibels. The picked one comes first.
    tracks: Vec<(Track, f32)>,
    spl_db: f64,
}

#[derive(Clone)]
struct MaskingCache {
    key: MaskingKey,
    model: Arc<MaskingModel>,
    /// With 1 for each of the ear's centres at which the track is covered, and −1 for the others.
    frames: BTreeMap<u64, (Arc<MaskingFrame>, Arc<[f32]>)>,
    masking: Option<Arc<MaskingSummary>>,
    worst: Vec<MaskedRange>,
    /// The columns that were on screen when it was summed up.
    summed: Range<u64>,
    has_news: bool,
}

#[derive(Clone, Default)]
pub(crate) struct MaskingScene {
    /// Nothing is judged meanwhile, since a track that is missing would count as silent.
    pub(crate) is_pending: bool,
    layout: Option<Arc<ColumnLayout>>,
    spectra: BTreeMap<Track, BTreeMap<u64, Arc<[f32]>>>,
    /// Columns that have come since the last refresh.
    fresh: BTreeSet<u64>,
    cache: Option<MaskingCache>,
}

impl MaskingScene {
    pub(super) fn take(&mut self, track: Track, batch: &Columns) {
        self.layout = Some(batch.layout.clone());
        let spectra = self.spectra.entry(track).or_default();
        for (index, (_, powers)) in (batch.first_index..).zip(batch.iter()) {
            spectra.insert(index, powers.into());
            self.fresh.insert(index);
        }
    }

    /// Forgets what has left the screen, or is of no track. Returns the columns on screen.
    pub(super) fn trim(
        &mut self,
        tracks: &[ShownTrack],
        view: &ViewSettings,
        end_s: f64,
    ) -> Range<u64> {
        if !view.shows_masking() {
            *self = Self::default();
        }
        let Some(hop_s) = self.layout.as_ref().map(|layout| layout.hop_s()) else { return 0..0 };
        let shown = ((end_s - view.history_s) / hop_s) as u64..(end_s / hop_s) as u64 + 1;
        // The picture's end steps back when a new setting has more delay.
        let first = shown.start.saturating_sub((1.0 / hop_s) as u64);
        self.spectra.retain(|id, _| tracks.iter().any(|track| track.id == *id));
        self.spectra.values_mut().for_each(|spectra| *spectra = spectra.split_off(&first));
        self.cache.iter_mut().for_each(|cache| cache.frames = cache.frames.split_off(&first));
        self.fresh = self.fresh.split_off(&first);
        shown
    }

    /// Returns the times whose marks have changed.
    pub(super) fn refresh(
        &mut self,
        tracks: &[ShownTrack],
        view: &ViewSettings,
        end_s: f64,
        is_paused: bool,
    ) -> Vec<Range<f64>> {
        let shown = self.trim(tracks, view, end_s);
        let (Some(layout), Some(key)) = (&self.layout, key(tracks, view)) else {
            self.cache = None;
            return Vec::new();
        };
        if self.is_pending {
            return Vec::new();
        }
        let mut changed_s = Vec::new();
        self.cache.take_if(|cache| cache.key != key);
        let cache = self.cache.get_or_insert_with(|| {
            changed_s.push(f64::NEG_INFINITY..f64::INFINITY);
            self.fresh.extend(self.spectra.values().flat_map(BTreeMap::keys));
            MaskingCache::new(key, layout)
        });
        let mut fresh = std::mem::take(&mut self.fresh);
        fresh.retain(|&index| cache.evaluate(index, &self.spectra, layout.bins.len()));

        let moved =
            shown.start.abs_diff(cache.summed.start).max(shown.end.abs_diff(cache.summed.end));
        let is_due =
            is_paused || cache.masking.is_none() || moved as f64 * layout.hop_s() >= SUM_UP_EVERY_S;
        if is_due && (cache.has_news || moved > 0) {
            cache.sum_up(shown);
            fresh.extend(cache.frames.keys());
        }
        fresh.retain(|&index| cache.mark(index));
        let span_s = |index: u64| {
            (index as f64 - 0.5) * layout.hop_s()..(index as f64 + 0.5) * layout.hop_s()
        };
        changed_s.extend(fresh.into_iter().map(span_s));
        changed_s
    }

    /// The ear's centres, and at each a value above zero if the track is covered at that time.
    pub(crate) fn marks_at(&self, time_s: f64) -> Option<(&[f64], &[f32])> {
        let (layout, cache) = self.layout.as_ref().zip(self.cache.as_ref())?;
        let (_, marks) = cache.frames.get(&((time_s / layout.hop_s()).round() as u64))?;
        Some((cache.model.centres_hz(), &**marks)).filter(|_| marks.iter().any(|mark| *mark > 0.0))
    }

    /// The worst places in plain words. `None` while the picked track is silent.
    pub(crate) fn worst(&self, tracks: &[ShownTrack]) -> Option<Vec<String>> {
        let cache = self.cache.as_ref()?;
        cache.masking.as_ref().filter(|masking| masking.has_sound())?;
        let name = |index: usize| {
            let (id, _) = cache.key.tracks[index];
            tracks.iter().find(|track| track.id == id).map_or("", |track| &track.name)
        };
        Some(
            cache
                .worst
                .iter()
                .map(|range| range.describe(name(0), name(1 + range.masker)))
                .collect(),
        )
    }
}

fn key(tracks: &[ShownTrack], view: &ViewSettings) -> Option<MaskingKey> {
    let picked = tracks.iter().find(|track| track.shows_masking)?;
    let others = tracks.iter().filter(|track| track.is_in_mix && !track.shows_masking);
    let tracks = [picked].into_iter().chain(others).map(|track| (track.id, track.masking_trim_db));
    Some(MaskingKey { tracks: tracks.collect(), spl_db: view.tracks.spl_db })
}

impl MaskingCache {
    fn new(key: MaskingKey, layout: &ColumnLayout) -> Self {
        let model =
            Arc::new(MaskingModel::new(&layout.bins, &layout.noise_bandwidths_hz, key.spl_db));
        let (frames, masking, worst) = Default::default();
        Self { key, model, frames, masking, worst, summed: 0..0, has_news: false }
    }

    /// Returns false if the picked track has no such column. For another, that counts as silence.
    fn evaluate(
        &mut self,
        index: u64,
        spectra: &BTreeMap<Track, BTreeMap<u64, Arc<[f32]>>>,
        bins: usize,
    ) -> bool {
        let trimmed = |&(id, trim_db): &(Track, f32)| -> Option<Vec<f32>> {
            let gain = 10_f32.powf(trim_db / 10.0);
            Some(spectra.get(&id)?.get(&index)?.iter().map(|power| gain * power).collect())
        };
        let Some(picked) = trimmed(&self.key.tracks[0]) else { return false };
        let others = self.key.tracks[1..].iter().map(trimmed);
        let others: Vec<_> =
            others.map(|powers| powers.unwrap_or_else(|| vec![0.0; bins])).collect();
        let frame = self.model.evaluate(&picked, &Vec::from_iter(others.iter().map(Vec::as_slice)));
        let marks = self.frames.remove(&index).map(|(_, marks)| marks).unwrap_or_default();
        self.frames.insert(index, (Arc::new(frame), marks));
        self.has_news = true;
        true
    }

    fn sum_up(&mut self, shown: Range<u64>) {
        let masking = Tally::summary_of(
            &self.model,
            self.frames.range(shown.clone()).map(|(_, (frame, _))| &**frame),
        );
        self.worst = masking.worst(LISTED_RANGES);
        (self.masking, self.summed, self.has_news) = (Some(Arc::new(masking)), shown, false);
    }

    /// Returns true if the marks of that column have changed.
    fn mark(&mut self, index: u64) -> bool {
        let Some((masking, (frame, marks))) =
            self.masking.as_ref().zip(self.frames.get_mut(&index))
        else {
            return false;
        };
        let new = masking.depths_db(frame).map(|depth_db| if depth_db > 0.0 { 1.0 } else { -1.0 });
        std::mem::replace(marks, new.collect()) != *marks
    }
}
