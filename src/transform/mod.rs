//! The transform: mathematics with no threads, files or GUI.
//!
//! Every mode is one transform on a different list of bins. For a bin at f_k with a symmetric
//! window w of N_k points that starts at sample s:
//!
//! ```text
//! X_k = (2 / Σw) · Σ w[n] · x[s + n] · exp(−2πj · f_k · n / fs)
//! ```
//!
//! [`Settings`] gives the bins, and [`Transform`] computes X_k frame by frame.

#[cfg(feature = "cli")]
mod batched;
mod engine;
mod error;
mod evaluator;
mod ffb;
mod input;
mod kaiser;
mod lane_fft;
mod layout;
mod plan;
mod planner;
mod power;
mod pyramid;
mod route;
mod segment;
mod settings;
mod shape;
#[allow(unsafe_code, reason = "views of aligned vectors")]
pub(crate) mod simd;
mod stream;
mod table;
#[cfg(test)]
mod tests;
mod window;

#[cfg(feature = "cli")]
pub(crate) use batched::BatchedTransform;
pub(crate) use engine::Engine;
pub use error::SettingsError;
pub(crate) use error::{MAX_BINS, MAX_KERNEL_BYTES, MAX_WINDOW_SAMPLES, MIN_WINDOW_SAMPLES};
pub(crate) use evaluator::{Evaluator, Frame};
pub(crate) use input::Input;
pub use layout::Bin;
#[cfg(feature = "cli")]
pub(crate) use layout::erb_hz;
#[cfg(feature = "plugin")]
pub(crate) use layout::relative_step;
pub(crate) use plan::Spec;
pub(crate) use planner::PerHop;
pub(crate) use power::Evaluation;
#[cfg(feature = "cli")]
pub(crate) use pyramid::{LOUDEST, silence_faults, usable};
pub use rustfft::num_complex::Complex32;
pub use settings::{Alignment, Band, Mode, Settings, Span};
pub(crate) use shape::{ShapeSpectrum, Weighting};
pub(crate) use simd::SplitComplex;
pub use stream::Transform;
pub use window::{Bandwidth, Window};
