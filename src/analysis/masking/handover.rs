//! Tells tracks that take turns from tracks that overlap.
//!
//! A window that spans the end of one sound and the start of another holds both. But it holds only
//! a part of each, and those parts add up to one window. Of sounds that overlap it holds more.

use std::collections::VecDeque;

use super::MaskingFrame;
use super::model::BandResult;

/// A sound that is down to this share of its power has ended, or has yet to start.
const GONE: f32 = 0.05;
/// One window, and some room for sounds that are not steady.
const MAX_PARTS: f32 = 1.25;

/// Whether the track gives way to the others in this band at `now`, or they to it.
pub(super) fn is_handover(
    frames: &VecDeque<MaskingFrame>,
    now: usize,
    band: usize,
    reach_columns: usize,
) -> bool {
    let (first, last) =
        (now.saturating_sub(reach_columns), (now + reach_columns).min(frames.len() - 1));
    let follows = |leaving: fn(BandResult) -> f32, entering: fn(BandResult) -> f32| {
        let left = |at: usize| leaving(frames[at].0[band]);
        let entered = |at: usize| entering(frames[at].0[band]);
        if left(last) >= left(first) || entered(first) >= entered(last) {
            return false;
        }
        let before = (first..=now).map(left).fold(0.0, f32::max);
        let after = (now..=last).map(entered).fold(0.0, f32::max);
        left(last) < GONE * before
            && entered(first) < GONE * after
            && left(now) / before + entered(now) / after < MAX_PARTS
    };
    let (track, others) =
        (|result: BandResult| result.excitation, |result: BandResult| result.threshold);
    follows(track, others) || follows(others, track)
}
