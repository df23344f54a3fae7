//! What the editor asks of the worker.

use std::ops::RangeInclusive;

use crate::analysis::Calibration;
use crate::analysis::masking::DEFAULT_SPL_DB;
use crate::analysis::speakers::NamedLayout;
use crate::link::TrackId;
use crate::live::{Pair, Stretch, Trial, Viewport};
use crate::recording::TimeBase;
use crate::settings::{MeasuredRange, ParamValues};

/// The longest past that can be redrawn.
pub(crate) const MAX_HISTORY_S: f64 = 60.0;
pub(crate) const AUDIBLE_HZ: RangeInclusive<f64> = 20.0..=20_000.0;

/// What can be measured of a track. None of them needs another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Measure {
    /// With the live curve.
    Spectrogram,
    Peaks,
    /// With the peak hold.
    Average,
    Loudness,
    /// Of the viewport, where that is short enough.
    Waveform,
    /// The spectrum that the masking model reads.
    Masking,
}

/// A track's audio is kept even while it has no measures.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TrackRequest {
    pub(crate) id: TrackId,
    pub(crate) measures: Vec<Measure>,
    /// Whether it masks other tracks, and its level for that.
    pub(crate) is_in_mix: bool,
    pub(crate) trim_db: f64,
    /// The user's choice for the loudness, in place of what the host states.
    pub(crate) speakers: Option<NamedLayout>,
}

impl TrackRequest {
    /// The factor of its trim on samples.
    pub(crate) fn gain(&self) -> f64 {
        10_f64.powf(self.trim_db / 20.0)
    }

    pub(crate) fn new(id: TrackId, measures: &[Measure]) -> Self {
        Self { id, measures: measures.to_vec(), is_in_mix: true, trim_db: 0.0, speakers: None }
    }
}

/// A point of the spectrogram, whose note is wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pointed {
    pub(crate) track: TrackId,
    pub(crate) base: TimeBase,
    pub(crate) time_s: f64,
    pub(crate) hz: f64,
    pub(crate) within_cents: f64,
}

/// All that the editor wants. The worker follows the newest one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Request {
    pub(crate) params: ParamValues,
    /// Decides how dense layouts are pooled, and how adaptive windows are mixed. Columns are
    /// tone-calibrated either way.
    pub(crate) calibration: Calibration,
    /// How much of the past is on screen, and so gets redrawn.
    pub(crate) history_s: f64,
    /// The time between columns. Costly settings and slow machines get a longer one.
    pub(crate) column_s: f64,
    /// The live spectrogram and curve stand still. Recording goes on.
    pub(crate) frozen: bool,
    pub(crate) pause_on_silence: bool,
    pub(crate) pause_on_stop: bool,
    /// On silence, but only while the transport is stopped.
    pub(crate) pause_after_stop: bool,
    pub(crate) viewport: Option<Viewport>,
    pub(crate) range: MeasuredRange,
    pub(crate) selection: Option<Stretch>,
    /// Whether our own loudness is wanted along all that is recorded.
    pub(crate) outline: bool,
    /// For all instances. It takes effect whenever it changes.
    pub(crate) recording_bytes: Option<usize>,
    /// Whether to measure pan and correlation, where the channel is Stereo.
    pub(crate) positions: bool,

    /// The frequencies in view. Bins go beyond the range of hearing only if these do.
    pub(crate) low_hz: f64,
    pub(crate) high_hz: f64,
    /// Our own, whose audio sets the time, and the linked ones.
    pub(crate) tracks: Vec<TrackRequest>,
    /// The track that the masking model judges.
    pub(crate) masked_track: Option<TrackId>,
    /// The level at the ear of a full-scale sine.
    pub(crate) spl_db: f64,
    pub(crate) pair: Option<Pair>,
    pub(crate) trial: Trial,
    /// Whether the pair's spectrogram is in view.
    pub(crate) draws_pair: bool,
    /// Whether to look for pairs that cancel, among the tracks in the mix.
    pub(crate) finds_cancelling: bool,
    /// The key of the Before pass that the project has. The audio of any other goes.
    pub(crate) before: Option<u32>,
    pub(crate) pointed: Option<Pointed>,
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
            positions: false,
            pause_after_stop: false,
            viewport: None,
            range: MeasuredRange::SinceReset,
            selection: None,
            outline: false,
            recording_bytes: None,
            low_hz: *AUDIBLE_HZ.start(),
            high_hz: *AUDIBLE_HZ.end(),
            tracks: vec![TrackRequest::new(TrackId::OWN, &[Measure::Spectrogram])],
            masked_track: None,
            spl_db: DEFAULT_SPL_DB,
            pair: None,
            trial: Trial::default(),
            draws_pair: false,
            finds_cancelling: false,
            before: None,
            pointed: None,
        }
    }
}

impl Request {
    pub(crate) fn track(&self, id: TrackId) -> Option<&TrackRequest> {
        self.tracks.iter().find(|track| track.id == id)
    }

    pub(crate) fn wants_of(&self, id: TrackId, measure: Measure) -> bool {
        self.track(id).is_some_and(|track| track.measures.contains(&measure))
    }

    /// Of any track.
    pub(crate) fn wants(&self, measure: Measure) -> bool {
        self.tracks.iter().any(|track| track.measures.contains(&measure))
    }
}
