//! The automatic range of levels. It is no part of the view settings, so a project never hears of
//! its moves.

use super::auto_ceiling::{AutoCeiling, BLOCK_S, SPAN_DB, Top};
use super::{ColumnCache, Curves};
use crate::analysis::Calibration;
use crate::analysis::decibels::fast_db;
use crate::live::{ColumnLayout, Viewport};
use crate::settings::limits::{CEILING_DB, FLOOR_DB};
use crate::settings::{LevelRange, ParamValues, ViewSettings};

/// Slices of 25 ms, so that a transient counts nearly as it is drawn.
const SLICES_PER_BLOCK: i64 = 10;
/// A fresh start looks this far back.
const FIT_BLOCKS: i64 = 120;
/// Rumble and ultrasound do not set the range.
const AUDIBLE_HZ: std::ops::RangeInclusive<f64> = 20.0..=20_000.0;
/// The worker may tell of a redraw one frame after the first columns of its new layout.
const CALM_FRAMES: u8 = 2;
const SILENCE: Top = Top { shown_db: f32::MIN, tone_db: f32::MIN };

/// All that the levels in the spectrogram depend on, besides the sound.
type Look = (ParamValues, Calibration, f64, bool);
/// A track's columns, and its trim in decibels.
type Levelled<'a> = (&'a ColumnCache, f32);

/// A fresh start. Each track adds a frame to it, so that the window keeps its rate.
#[derive(Clone)]
struct Fit {
    look: Look,
    next_block: i64,
    tops: Vec<Top>,
}

#[derive(Clone, Default)]
pub(super) struct AutoRange {
    ceiling: AutoCeiling,
    look: Option<Look>,
    /// The first block that the follower has not heard.
    next_block: i64,
    /// The analysis of the newest columns, and for how many frames its spectrogram has been whole.
    calm: Option<(ParamValues, u8)>,
    fit: Option<Fit>,
    /// It outlasts a fresh start that finds only silence.
    ceiling_db: Option<f32>,
}

impl AutoRange {
    pub(super) fn range(&self) -> Option<LevelRange> {
        self.ceiling_db.map(range_under)
    }

    /// Call it once a frame. Returns true if it needs another frame even without new columns.
    pub(super) fn update(
        &mut self,
        tracks: &[Levelled],
        end_s: f64,
        params: ParamValues,
        view: &ViewSettings,
        is_redrawing: bool,
    ) -> bool {
        let calm_frames = match self.calm {
            Some((known, frames)) if known == params && !is_redrawing => frames.saturating_add(1),
            _ => 0,
        };
        self.calm = Some((params, calm_frames));
        let look = (params, view.calibration, view.tilt_db_per_octave, view.shows_tracks());
        let end_block = (end_s / BLOCK_S) as i64;
        let tops_from = |first: i64| (first..end_block).map(|at| top(tracks, at, params, view));
        // A window that was hidden for long starts afresh, and does not walk all that it missed.
        let is_recent = |block: i64| end_block - block <= 2 * FIT_BLOCKS;
        self.look.take_if(|_| !is_recent(self.next_block));
        let fit = self.fit.take().filter(|fit| fit.look == look && is_recent(fit.next_block));
        if self.look == Some(look) {
            tops_from(self.next_block).for_each(|top| self.ceiling.add(top));
        } else if calm_frames >= CALM_FRAMES {
            let mut fit =
                fit.unwrap_or(Fit { look, next_block: end_block - FIT_BLOCKS, tops: Vec::new() });
            let blocks = (FIT_BLOCKS as usize).div_ceil(tracks.len().max(1));
            fit.tops.extend(tops_from(fit.next_block).take(blocks));
            fit.next_block += blocks as i64;
            if fit.next_block < end_block {
                self.fit = Some(fit);
                return true;
            }
            // The whole spectrogram has just changed, so a jump of the range is not seen as one.
            (self.ceiling, self.look) = (AutoCeiling::fitted(&fit.tops), Some(look));
        } else {
            return !is_redrawing;
        }
        self.next_block = self.next_block.max(end_block);
        self.ceiling_db = self.ceiling.ceiling_db().or(self.ceiling_db);
        false
    }
}

fn range_under(ceiling_db: f32) -> LevelRange {
    LevelRange { floor_db: (ceiling_db - SPAN_DB).max(*FLOOR_DB.start()), ceiling_db }
}

/// A wide view shows the highest of the columns in each pixel, and would glare in the live range.
pub(super) fn for_view(live: LevelRange, viewport: Viewport) -> LevelRange {
    let lift_db =
        (3.0 * (viewport.stretch.length_s() / 20.0).log2()).clamp(0.0, 9.0).round() as f32;
    range_under((live.ceiling_db + lift_db).min(*CEILING_DB.end()))
}

/// For a song that has not been heard.
pub(super) fn of_peak_hold(curves: &Curves, view: &ViewSettings) -> Option<LevelRange> {
    AutoCeiling::fitted(&[highest_of(&curves.layout, &curves.peak_hold, view)])
        .ceiling_db()
        .map(range_under)
}

fn top(tracks: &[Levelled], block: i64, params: ParamValues, view: &ViewSettings) -> Top {
    tracks.iter().fold(SILENCE, |top, &(columns, trim_db)| {
        let Top { shown_db, tone_db } = track_top(columns, block, params, view);
        Top { shown_db: top.shown_db.max(shown_db + trim_db), tone_db: top.tone_db.max(tone_db) }
    })
}

/// Columns of another analysis count as silence.
fn track_top(columns: &ColumnCache, block: i64, params: ParamValues, view: &ViewSettings) -> Top {
    let slice_s = BLOCK_S / SLICES_PER_BLOCK as f64;
    let (mut means, mut highest, mut first_layout) = (Vec::new(), Vec::new(), None);
    for slice in block * SLICES_PER_BLOCK..(block + 1) * SLICES_PER_BLOCK {
        let span_s = slice as f64 * slice_s..(slice + 1) as f64 * slice_s;
        if let Some(layout) = columns.mean(span_s, &mut means)
            && layout.params == params
        {
            highest.resize(first_layout.get_or_insert(layout).bins.len(), 0.0_f32);
            highest.iter_mut().zip(&means).for_each(|(high, mean)| *high = high.max(*mean));
        }
    }
    first_layout.map_or(SILENCE, |layout| highest_of(layout, &highest, view))
}

fn highest_of(layout: &ColumnLayout, powers: &[f32], view: &ViewSettings) -> Top {
    let mut top = SILENCE;
    for ((bin, gain_db), &power) in layout.bins.iter().zip(layout.gains_db(view)).zip(powers) {
        if AUDIBLE_HZ.contains(&bin.frequency_hz) {
            top.tone_db = top.tone_db.max(fast_db(power));
            top.shown_db = top.shown_db.max(fast_db(power) + gain_db);
        }
    }
    top
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Walking these blocks would take weeks.
    #[test]
    fn a_window_that_was_hidden_for_ages_looks_only_at_the_last_seconds() {
        let (mut range, columns, view) =
            (AutoRange::default(), ColumnCache::default(), ViewSettings::default());
        for end_s in [10.0, 1e12] {
            while range.update(&[(&columns, 0.0)], end_s, ParamValues::default(), &view, false) {}
            assert_eq!(range.next_block, (end_s / BLOCK_S) as i64);
        }
    }
}
