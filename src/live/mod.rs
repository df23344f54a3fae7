//! The live path, from the host's audio thread to the editor.
//!
//! ```text
//! Tap ──ring──▶ worker ──events──▶ Feed
//!                ▲   └◀──requests───┘
//!             planner
//! ```
//!
//! The [`Tap`] is all that the audio thread touches. The worker and the planner exist only
//! between [`Live::start`] and the drop of its result. Times are *picture time*: they count the
//! audio that was kept, so they stand still during a pause and skip nothing at a gap.

mod beats;
mod choice;
mod column_source;
mod event;
mod feed;
mod history;
mod metering;
mod pace;
mod params;
mod pass;
mod plan;
mod pooling;
mod recorder;
mod redraw;
mod request;
#[cfg(any(test, feature = "bench"))]
mod rig;
mod stopped_edge;
mod stream;
mod tap;
#[cfg(test)]
mod tests;
mod threads;
mod timeline;
mod worker;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use beats::{Meter, Transport};
pub(crate) use choice::{
    AlignmentChoice, Channel, ChannelMix, Choice, Detail, ModeChoice, WindowChoice,
};
pub(crate) use event::{Columns, Event, Layout, PackedPlace, PictureColumn, Status};
pub(crate) use feed::Feed;
pub(crate) use metering::Metered;
pub(crate) use params::AnalysisParams;
pub(crate) use pooling::ROWS_PER_OCTAVE;
pub(crate) use request::Request;
#[cfg(any(test, feature = "bench"))]
pub(crate) use rig::Rig;
pub(crate) use tap::Tap;
pub(crate) use threads::{Live, Running, catch_panic, panic_for_tests};

/// Locks even after a panic elsewhere, which must not spread to the host's threads.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
