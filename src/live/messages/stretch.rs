//! Stretches of time: the one in view, and the one that is measured.

use std::ops::Range;

use crate::audio::Format;
use crate::recording::TimeBase;
use crate::settings::MeasuredRange;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Stretch {
    pub(crate) base: TimeBase,
    pub(crate) start_s: f64,
    pub(crate) end_s: f64,
}

impl Stretch {
    pub(crate) fn new(base: TimeBase, times_s: Range<f64>) -> Self {
        Self { base, start_s: times_s.start, end_s: times_s.end }
    }

    pub(crate) fn of_frames(base: TimeBase, frames: &Range<u64>, format: Format) -> Self {
        Self::new(base, format.seconds(frames.start)..format.seconds(frames.end))
    }

    /// Without what lies before 0.
    pub(crate) fn frames(self, format: Format) -> Range<u64> {
        format.samples(self.start_s)..format.samples(self.end_s.max(self.start_s))
    }

    pub(crate) fn times_s(self) -> Range<f64> {
        self.start_s..self.end_s
    }

    pub(crate) fn length_s(self) -> f64 {
        self.end_s - self.start_s
    }
}

/// What the figures are of. It is another range than was asked for where that one is not there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Measured {
    pub(crate) range: MeasuredRange,
    pub(crate) stretch: Stretch,
}

impl Measured {
    /// Whether they differ only by the audio that has come between them.
    pub(crate) fn is_same_range(&self, other: &Self) -> bool {
        self.range == other.range
            && match self.range {
                MeasuredRange::Loop | MeasuredRange::Selection => self.stretch == other.stretch,
                MeasuredRange::SinceReset => self.stretch.start_s == other.stretch.start_s,
                _ => true,
            }
    }
}

/// What the spectrogram shows while it does not follow the music.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Viewport {
    pub(crate) stretch: Stretch,
    /// It changes whenever the editor has let go of columns, so that they are sent again.
    pub(crate) epoch: u32,
}

impl Viewport {
    /// The hop of its analysis, unless the setting is too costly for that.
    pub(crate) fn column_s(self) -> f64 {
        const HOPS_S: [f64; 5] = [0.001, 0.0025, 0.005, 0.01, 0.02];
        const MIN_COLUMNS: f64 = 1000.0;
        let fits = |hop_s: &f64| hop_s * MIN_COLUMNS <= self.stretch.length_s();
        HOPS_S.into_iter().rfind(fits).unwrap_or(HOPS_S[0])
    }
}
