//! What the worker measures of a track. Each measure reads the audio, and no other measure.

mod backlog;
mod columns;
mod engine_run;
mod loudness;
mod measurer;
mod peaks;
mod running_plan;
mod stopped_edge;

pub(super) use measurer::{Measurer, Output, Turn};

use crate::live::Measure;

/// One that has a past draws it up to `shown_until`.
pub(super) fn start(measure: Measure, shown_until: u64) -> Box<dyn Measurer> {
    match measure {
        Measure::Spectrogram => Box::new(columns::ColumnMeasurer::spectrogram(shown_until)),
        Measure::Peaks => Box::<peaks::PeakMeasurer>::default(),
        Measure::Loudness => Box::<loudness::LoudnessMeasurer>::default(),
        Measure::Masking => Box::new(columns::ColumnMeasurer::masking_spectrum(shown_until)),
    }
}
