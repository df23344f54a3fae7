//! The live path, from the host's audio thread to the editor.
//!
//! ```text
//! Tap ──ring──▶ worker ──events──▶ Feed
//!                ▲   └◀──requests───┘
//!             planner
//! ```
//!
//! The [`Tap`] is all that the audio thread touches. The worker and the planner exist only
//! between [`Live::start`] and the drop of its result. What was recorded waits in [`Live`]
//! for the next start. Times are as heard, unless they come with a time base.

mod messages;
mod planner;
#[cfg(any(test, feature = "bench"))]
mod stepped;
#[cfg(test)]
mod tests;
mod threads;
mod worker;

pub(crate) use messages::cutting::{BoxTrack, Cut, Cutting};
pub(crate) use messages::event::{
    ColumnLayout, Columns, Event, MaskingUpdate, PackedPosition, PairColumn, PairColumns,
    SpectrogramColumn, ViewportPart,
};
pub(crate) use messages::feed::Feed;
pub(crate) use messages::latest::Latest;
pub(crate) use messages::overview::{Beat, Outline, Over, Overview, Waveform};
pub(crate) use messages::pair::{
    BeforeStatus, ComparisonStatus, Pair, PairFigures, PairView, Trial,
};
pub(crate) use messages::request::{Measure, Pointed, Request, TrackRequest};
pub(crate) use messages::status::{Metered, Status, TrackStatus};
pub(crate) use messages::stretch::{Measured, Stretch, Viewport};
#[cfg(any(test, feature = "bench"))]
pub(crate) use stepped::SteppedLive;
pub(crate) use threads::{Live, Running, panic_for_tests};
