//! What the worker measures of the newest sound of a track. Each measure reads the audio, and no other measure.

mod backlog;
mod columns;

mod loudness;
mod measurer;
mod peaks;
mod running_plan;
mod stopped_edge;

pub(super) use measurer::{Measurer, Output, Turn};

use crate::live::Measure;

/// One that has a past draws it up to `shown_until`.
pub(super) fn start(measure: Measure, shown_until: u64) -> Option<Box<dyn Measurer>> {
    match measure {
        Measure::Spectrogram => Some(Box::new(columns::ColumnMeasurer::new(shown_until))),
        Measure::Peaks => Some(Box::<peaks::PeakMeasurer>::default()),
        Measure::Loudness => Some(Box::<loudness::LoudnessMeasurer>::default()),
        Measure::Average | Measure::Waveform | Measure::Masking => None,
    }
}
