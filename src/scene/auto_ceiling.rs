//! Chooses a ceiling from the levels of the music, and leaves it alone for as long as it can.
//!
//! | The music | The ceiling |
//! |---|---|
//! | its first 2 s | jumps up to the loudest moment |
//! | over 3 dB above it for 1 s in all, within 8 s | rises, most of the way in 2 s |
//! | over 8 dB under it for 20 s, and not fading | sinks by 2 dB a second |
//! | anything else | stays |
//!
//! Times count sound only, so rests and silence change nothing.

use std::collections::VecDeque;

use crate::settings::limits::{CEILING_DB, FLOOR_DB};

/// The follower hears one level for each stretch of this length.
pub(super) const BLOCK_S: f64 = 0.25;
/// The floor lies this far under the ceiling, where the lowest floor allows.
pub(super) const SPAN_DB: f32 = 66.0;
const MIN_SPAN_DB: f32 = 54.0;

const FIRST_BLOCKS: usize = 8;
const RISE_BLOCKS: usize = 32;
/// One transient can touch three blocks.
const LOUD_BLOCKS: usize = 4;
const RISE_MARGIN_DB: f32 = 3.0;
const FALL_BLOCKS: usize = 80;
const FALL_MARGIN_DB: f32 = 8.0;
const FALL_DB_PER_BLOCK: f32 = 0.5;
/// Music fades if the last quarter of `FALL_BLOCKS` lies this far under the loudest of them.
const FADE_DB: f32 = 3.0;
const SILENT_DB: f32 = -90.0;
/// A block under this, and far under the ceiling as well, is the hiss or hum of a rest.
const FAINT_DB: f32 = -60.0;
const REST_DEPTH_DB: f32 = 30.0;

/// The highest level in a block.
#[derive(Clone, Copy)]
pub(super) struct Top {
    pub(super) shown_db: f32,
    /// Before calibration and tilt.
    pub(super) tone_db: f32,
}

#[derive(Clone, Default)]
pub(super) struct AutoCeiling {
    /// The newest blocks that have sounded.
    tops_db: VecDeque<f32>,
    ceiling_db: Option<f32>,
    target_db: f32,
}

impl AutoCeiling {
    /// In whole decibels, since each change recolours the spectrogram. `None` until there is sound.
    pub(super) fn ceiling_db(&self) -> Option<f32> {
        let (lowest_db, highest_db) = (FLOOR_DB.start() + MIN_SPAN_DB, *CEILING_DB.end());
        Some(self.ceiling_db?.round().clamp(lowest_db, highest_db))
    }

    /// Starts from a past that is known all at once, oldest first.
    pub(super) fn fitted(past: &[Top]) -> Self {
        let mut ceiling = Self::default();
        past.iter().for_each(|&top| ceiling.add(top));
        ceiling.ceiling_db = ceiling.ceiling_db.map(|_| ceiling.target_db);
        ceiling
    }

    pub(super) fn add(&mut self, Top { shown_db, tone_db }: Top) {
        let is_deep = self.ceiling_db.is_some_and(|db| shown_db < db - REST_DEPTH_DB);
        if tone_db < SILENT_DB || (tone_db < FAINT_DB && is_deep) || !shown_db.is_finite() {
            return;
        }
        if self.tops_db.len() == FALL_BLOCKS {
            self.tops_db.pop_front();
        }
        self.tops_db.push_back(shown_db);
        let Some(ceiling_db) = self.ceiling_db.filter(|_| self.tops_db.len() > FIRST_BLOCKS) else {
            self.target_db = self.loudest_db(FIRST_BLOCKS, 1);
            self.ceiling_db = Some(self.target_db);
            return;
        };
        self.aim();
        let gap_db = self.target_db - ceiling_db;
        self.ceiling_db =
            Some(ceiling_db + gap_db.clamp(-FALL_DB_PER_BLOCK, (gap_db / 3.0).max(1.0)));
    }

    fn aim(&mut self) {
        let loud_db = self.loudest_db(RISE_BLOCKS, LOUD_BLOCKS);
        let top_db = self.loudest_db(FALL_BLOCKS, 1);
        let is_fading = self.loudest_db(FALL_BLOCKS / 4, 1) < top_db - FADE_DB;
        let is_quieter =
            self.tops_db.len() == FALL_BLOCKS && top_db < self.target_db - FALL_MARGIN_DB;
        if loud_db > self.target_db + RISE_MARGIN_DB {
            self.target_db = loud_db;
        } else if is_quieter && !is_fading {
            self.target_db = top_db;
        }
    }

    /// The level that `rank` of the newest `blocks` reach.
    fn loudest_db(&self, blocks: usize, rank: usize) -> f32 {
        let mut tops_db: Vec<f32> = self.tops_db.iter().rev().take(blocks).copied().collect();
        tops_db.sort_by(|a, b| b.total_cmp(a));
        tops_db[rank - 1]
    }
}
