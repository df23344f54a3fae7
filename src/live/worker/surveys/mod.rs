//! What the worker measures of recorded audio.
//!
//! A survey keeps its results by position, and measures again only where the audio has changed. So
//! a figure holds still on a loop, and another range needs only adding up.

mod average;
mod comparisons;
mod loudness;
mod masking;
mod pair;
mod progress;
mod scan;
mod survey;
mod viewport;
mod waveform;

pub(super) use comparisons::Comparisons;
pub(super) use survey::{Job, Scope, Survey, Urgency};

use crate::link::TrackId;
use crate::live::Measure;

/// Masking is of all tracks together, so it is among the [`Comparisons`].
pub(super) fn start(measure: Measure, track: TrackId) -> Option<Box<dyn Survey>> {
    match measure {
        Measure::Spectrogram => Some(Box::new(viewport::ViewportSurvey::new(track))),
        Measure::Average => Some(Box::new(average::AverageSurvey::new(track))),
        Measure::Loudness => Some(Box::new(loudness::LoudnessSurvey::new(track))),
        Measure::Waveform => Some(Box::<waveform::WaveformSurvey>::default()),
        Measure::Peaks | Measure::Masking => None,
    }
}
