//! Whether a linked track keeps up. One that has stalled is not waited for until it does.

use super::received::FRAMES;
use crate::audio::Format;

/// For how long a track must keep up to be waited for again. Each further time doubles it.
const BACKOFF_S: f64 = 0.25;
const MAX_DOUBLINGS: u32 = 6;
const FORGIVEN_AFTER_S: f64 = 5.0;

/// What became of a track's part in one packet of our own.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Played,
    /// It has none, as around a start or a jump.
    Rest,
    Lost,
    Late,
}

#[derive(Default)]
pub(super) struct StallTracker {
    pub(super) has_played: bool,
    /// For how long in a row its audio has been lost or late.
    pub(super) missing_frames: u64,
    /// Our own count when that was last so.
    pub(super) missed_at: Option<i64>,
    /// Both counts at the start of its probation.
    backoff: Option<(i64, i64)>,
    doublings: u32,
}

impl StallTracker {
    pub(super) fn is_trusted(&self) -> bool {
        self.backoff.is_none()
    }

    /// The ends are the counts of the frames that we and the track have played.
    pub(super) fn note(&mut self, part: Part, own_end: i64, track_end: i64, format: Format) {
        let since_s = |own_count: i64| format.seconds((own_end - own_count) as u64);
        let is_missing = matches!(part, Part::Lost | Part::Late);
        self.missing_frames = if is_missing { self.missing_frames + FRAMES as u64 } else { 0 };
        self.has_played |= part == Part::Played;
        // Before its first audio, a track was only connecting.
        if is_missing && self.has_played {
            self.missed_at = Some(own_end);
        }
        if self.missed_at.is_some_and(|at| since_s(at) > FORGIVEN_AFTER_S) {
            self.doublings = 0;
        }
        match self.backoff {
            None if part == Part::Late && track_end > 0 => {
                self.backoff = Some((own_end, track_end))
            }
            Some((own_start, track_start))
                if since_s(own_start) >= BACKOFF_S * f64::from(1 << self.doublings) =>
            {
                let has_kept_up = 2 * (track_end - track_start) >= own_end - own_start;
                self.backoff = (!has_kept_up).then_some((own_end, track_end));
                self.doublings = (self.doublings + u32::from(has_kept_up)).min(MAX_DOUBLINGS);
            }
            _ => (),
        }
    }
}
