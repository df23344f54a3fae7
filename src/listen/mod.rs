//! Listen: the one time that Basilar changes the audio.
//!
//! ```text
//! editor ──Control──▶ switch ◀──Monitor── audio thread
//!    ▲
//!    └──Clip── Cutter ◀── the worker's history
//! ```
//!
//! The [`Monitor`] puts a [`Band`] of its input, or a looping [`Clip`], in the input's place. It
//! does so only while the [`Control`] keeps renewing a gesture. Whatever ends a gesture ends it for
//! good. At all other times no sample is written.

mod band;
mod ceiling;
mod clip;
mod control;
mod cutter;
mod filter;
mod monitor;
mod switch;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use band::Band;
pub(crate) use clip::Clip;
pub(crate) use control::{Control, Ended};
pub(crate) use cutter::{Cutter, Region};
pub(crate) use monitor::Monitor;

/// How far a peak may rise over that of the audio that it is taken from: just under 3 dB.
const MAX_GAIN: f64 = 1.41;
/// Between the input and what is listened to.
const FADE_S: f64 = 0.025;

/// The audio thread's half and the editor's.
pub(crate) fn pair() -> (Monitor, Control) {
    let switch = Arc::new(switch::Switch::new());
    (Monitor::new(switch.clone()), Control::new(switch))
}

/// From 0 to 1, with no corner at either end.
fn ease(progress: f64) -> f64 {
    progress * progress * (3.0 - 2.0 * progress)
}

/// Moves a fade's progress one step up or down.
fn step_fade(progress: &mut f64, is_rising: bool, step: f64) {
    *progress = (*progress + if is_rising { step } else { -step }).clamp(0.0, 1.0);
}
