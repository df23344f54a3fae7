//! Finds sound devices, and opens them.

mod direction;
mod health;
mod input;
mod output;
#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "ALSA's and JACK's handlers")]
mod quiet;

pub(super) use direction::Direction;
pub(super) use input::Input;
pub(super) use output::Output;
