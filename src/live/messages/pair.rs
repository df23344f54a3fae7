//! One track against another, or against itself as it was: what is asked, and what is found.

use crate::analysis::masking::MaskingSummary;
use crate::analysis::pair::{CrossSpectrum, Delay, Interference, SteadyBand};
use crate::link::TrackId;
use crate::live::{Latest, Stretch};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pair {
    pub(crate) a: TrackId,
    /// `None` for A's Before pass.
    pub(crate) b: Option<TrackId>,
    pub(crate) view: PairView,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PairView {
    /// A over B, without the latency between them.
    Difference,
    Sum,
}

/// What is tried on B in the Sum view. It never reaches the audio.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Trial {
    pub(crate) is_inverted: bool,
    /// It is rounded to whole samples.
    pub(crate) delay_ms: f64,
}

/// Over the measured range, with the trims and the trial.
pub(crate) struct PairFigures {
    pub(crate) pair: Pair,
    /// From B to A, like `delay`.
    pub(crate) spectrum: CrossSpectrum,
    /// How much later A is, as the tracks stand.
    pub(crate) delay: Option<Delay>,
    /// In the Sum view: now, and in the Before pass.
    pub(crate) interference: Option<Interference>,
    pub(crate) interference_before: Option<Interference>,
    /// How much of the range both have.
    pub(crate) covered_s: f64,
}

/// All that is measured of several tracks together, but for the marks of masking.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ComparisonStatus {
    pub(crate) figures: Option<Latest<PairFigures>>,
    /// The figures are missing, or of another range or trial.
    pub(crate) is_measuring: bool,
    /// The worst first. `None` until they are known for the range.
    pub(crate) cancelling: Option<Vec<([TrackId; 2], SteadyBand)>>,
    pub(crate) before: Option<BeforeStatus>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BeforeStatus {
    pub(crate) stretch: Stretch,
    /// Those whose audio it still has.
    pub(crate) tracks: Vec<TrackId>,
    /// It has all that is recorded of the measured range.
    pub(crate) covers_range: bool,
    /// How much of the range has been played since.
    pub(crate) replayed_s: f64,
    /// Of the track that is judged, over the range.
    pub(crate) masking: Option<Latest<MaskingSummary>>,
}
