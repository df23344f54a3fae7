//! Constant-Q, ERB and hybrid spectrum analysis with a cap on the longest window.
//!
//! - [`transform`] turns samples into complex coefficients.
//! - [`analysis`] turns samples into calibrated columns, peaks and notes.
//! - [`synthesis`] turns coefficients back into samples, and has an orthonormal basis of notes.
//!
//! With `default-features = false` the crate is this library alone, without the plugin or the
//! command line.

pub mod analysis;
#[cfg(feature = "cli")]
mod audio;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod draw;
#[cfg(feature = "plugin")]
mod editor;
#[cfg(feature = "cli")]
mod files;
#[cfg(feature = "plugin")]
mod link;
#[cfg(feature = "plugin")]
mod listen;
#[cfg(feature = "plugin")]
mod live;
#[cfg(feature = "plugin")]
mod plugin;
#[cfg(feature = "plugin")]
mod scene;
#[cfg(feature = "cli")]
mod settings;
#[cfg(feature = "standalone")]
#[doc(hidden)]
pub mod standalone;
pub mod synthesis;
#[cfg(feature = "plugin")]
mod threads;
pub mod transform;
#[cfg(feature = "plugin")]
mod window;

#[cfg(test)]
mod testing;
