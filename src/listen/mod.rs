//! Listen: the one time that Basilar changes the audio.
//!
//! ```text
//! editor ──Control──▶ switch ◀──Monitor── audio thread
//!    ▲
//!    └──Clip── Cutter ◀── the worker's recording
//! ```
//!
//! The [`Monitor`] puts a [`Band`] of its input, a [`Fold`] of it, or a [`Clip`] in the input's place.
//! It does so only while the [`Control`] keeps renewing a gesture. Whatever ends a gesture ends it for
//! good. At all other times no sample is written.

mod band;
mod ceiling;
mod clip;
mod control;
mod cutter;
mod fade;
mod filter;
mod monitor;
mod playback;
mod routing;
mod switch;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use band::Band;
pub(crate) use clip::Clip;
pub(crate) use control::{Control, Ended};
pub(crate) use cutter::{Cutter, Part, Region};
#[cfg(feature = "standalone")]
pub(crate) use fade::ease;
pub(crate) use monitor::Monitor;
pub(crate) use routing::{Fold, share};

/// The audio thread's half and the editor's.
pub(crate) fn pair() -> (Monitor, Control) {
    let switch = Arc::new(switch::Switch::new());
    (Monitor::new(switch.clone()), Control { switch })
}
