//! What the editor asks of the worker.

use std::ops::RangeInclusive;

use crate::analysis::Calibration;
use crate::analysis::speakers::NamedLayout;
use crate::link::TrackId;
use crate::settings::ParamValues;

/// The longest past that can be redrawn.
pub(in crate::live) const MAX_HISTORY_S: f64 = 60.0;
pub(in crate::live) const AUDIBLE_HZ: RangeInclusive<f64> = 20.0..=20_000.0;
pub(crate) const MAX_LINKED_TRACKS: usize = 16;

/// All that the editor wants. The worker follows the newest one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Request {
    pub(crate) params: ParamValues,
    /// Decides how dense layouts are pooled, and how adaptive windows are mixed. Columns are
    /// tone-calibrated either way.
    pub(crate) calibration: Calibration,
    /// How much of the past is on screen, and so gets redrawn.
    pub(crate) history_s: f64,
    /// The time between columns. Costly settings and slow machines get a longer one.
    pub(crate) column_s: f64,
    pub(crate) frozen: bool,
    pub(crate) pause_on_silence: bool,
    pub(crate) pause_on_stop: bool,
    /// Whether to send [`Event::Peaks`](crate::live::Event::Peaks).
    pub(crate) peaks: bool,
    /// Whether to measure pan and correlation, where the channel is Stereo.
    pub(crate) positions: bool,
    /// `None` if loudness is not wanted. It starts afresh whenever this number changes.
    pub(crate) loudness_resets: Option<u32>,
    /// The user's choice for the loudness, in place of what the host states.
    pub(crate) speakers: Option<NamedLayout>,
    /// The pitches in view. Bins go beyond the range of hearing only if these do.
    pub(crate) low_hz: f64,
    pub(crate) high_hz: f64,
    /// The tracks whose audio is kept beside our own.
    pub(crate) linked: [Option<TrackId>; MAX_LINKED_TRACKS],
    /// Whether those are analysed too.
    pub(crate) shows_tracks: bool,
    /// Whether to send [`Event::MaskingColumns`](crate::live::Event::EarColumns) while they are.
    pub(crate) masking: bool,
}

impl Default for Request {
    fn default() -> Self {
        Self {
            params: ParamValues::default(),
            calibration: Calibration::Tone,
            history_s: 10.0,
            column_s: 0.005,
            frozen: false,
            pause_on_silence: false,
            pause_on_stop: false,
            peaks: false,
            positions: false,
            loudness_resets: None,
            speakers: None,
            low_hz: *AUDIBLE_HZ.start(),
            high_hz: *AUDIBLE_HZ.end(),
            linked: [None; MAX_LINKED_TRACKS],
            shows_tracks: false,
            masking: false,
        }
    }
}
