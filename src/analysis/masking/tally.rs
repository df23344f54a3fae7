//! Sums one track's frames, in memory that does not grow with their number.
//!
//! What matters to a track depends on how loud it gets, which is known only at the end. So sums are
//! kept for each decibel, and dropped once they lie too far under the loudest.

use std::collections::VecDeque;

use super::handover::is_handover;
use super::model::BandResult;
use super::sums::{BandVerdict, Sums};
use super::{MaskingFrame, MaskingModel, MaskingSummary};
use crate::analysis::decibels::fast_db;

/// What lies further under the most that a band reaches is a tail or a rest.
const BAND_RANGE_DB: i32 = 20;
/// What lies further under the most that any band reaches is a floor.
const TRACK_RANGE_DB: i32 = 36;

/// A value for each whole decibel in the band's range, from the loudest so far down.
#[derive(Clone)]
struct ByLevel<T> {
    top_db: i32,
    values: VecDeque<T>,
}

impl<T: Clone + Default> ByLevel<T> {
    fn new() -> Self {
        Self { top_db: -1000, values: vec![T::default(); BAND_RANGE_DB as usize].into() }
    }

    fn at(&mut self, level_db: i32) -> Option<&mut T> {
        for _ in 0..(level_db - self.top_db).min(BAND_RANGE_DB) {
            self.values.pop_back();
            self.values.push_front(T::default());
        }
        self.top_db = self.top_db.max(level_db);
        self.values.get_mut((self.top_db - level_db) as usize)
    }
}

pub(crate) struct Tally {
    model: MaskingModel,
    /// The newest frames. One is counted when those within reach after it have come.
    recent: VecDeque<MaskingFrame>,
    reach_columns: usize,
    /// For each band, by the track's level there.
    present: Vec<ByLevel<Sums>>,
    /// By the level of the track's loudest band, then for each band.
    playing: ByLevel<Vec<Sums>>,
}

impl Tally {
    pub(crate) fn new(model: &MaskingModel) -> Self {
        Self {
            model: model.clone(),
            recent: VecDeque::new(),
            reach_columns: model.bands.iter().map(|band| band.reach_columns).max().unwrap_or(0),
            present: vec![ByLevel::new(); model.bands.len()],
            playing: ByLevel::new(),
        }
    }

    /// Takes the frame of the next column.
    pub(crate) fn add(&mut self, frame: MaskingFrame) {
        if self.recent.len() > 2 * self.reach_columns {
            self.recent.pop_front();
        }
        self.recent.push_back(frame);
        if let Some(now) = self.recent.len().checked_sub(self.reach_columns + 1) {
            self.count(now);
        }
    }

    fn count(&mut self, now: usize) {
        let (recent, bands) = (&self.recent, &self.model.bands);
        let frame = &recent[now].0;
        let louder = |a: &usize, b: &usize| frame[*a].excitation.total_cmp(&frame[*b].excitation);
        let Some(loudest) = (0..frame.len()).max_by(louder) else { return };
        let hands_over = |band: usize| is_handover(recent, now, band, bands[band].reach_columns);
        // The click of a start or an end, in other bands, belongs to the handover.
        let is_between_turns = hands_over(loudest);

        if let Some(sums) = self.playing.at(whole_db(frame[loudest])).filter(|_| !is_between_turns)
        {
            sums.resize(frame.len(), Sums::default());
            sums.iter_mut().zip(frame).for_each(|(sums, &result)| sums.add_levels(result));
        }
        for (band, &result) in frame.iter().enumerate().filter(|(_, result)| result.is_present) {
            let Some(sums) = self.present[band].at(whole_db(result)) else { continue };
            if !result.is_under() {
                sums.add_levels(result);
            } else if is_between_turns || hands_over(band) {
                sums.excused += 1;
            } else {
                sums.add_levels(result);
                sums.add_masked(result.masker.into(), 1);
            }
        }
    }

    pub(crate) fn finish(mut self) -> MaskingSummary {
        let count = self.recent.len();
        (count.saturating_sub(self.reach_columns)..count).for_each(|now| self.count(now));
        let verdict = |(band, present): (usize, &ByLevel<Sums>)| {
            let min_db =
                1 + (present.top_db - BAND_RANGE_DB).max(self.playing.top_db - TRACK_RANGE_DB);
            let steps = (1 + present.top_db - min_db).max(0) as usize;
            let mut sums = present.values.iter().take(steps).fold(Sums::default(), Sums::plus);
            let sounds = sums.columns > 0;
            if !sounds {
                let playing = self.playing.values.iter().filter_map(|sums| sums.get(band));
                sums = playing.fold(Sums::default(), Sums::plus);
            }
            BandVerdict { min_db: min_db as f32, sounds, sums }
        };
        MaskingSummary::new(&self.model, self.present.iter().enumerate().map(verdict).collect())
    }
}

fn whole_db(result: BandResult) -> i32 {
    // A cast rounds towards zero, and is quicker than `floor`.
    (fast_db(result.excitation) + 1000.0) as i32 - 1000
}
