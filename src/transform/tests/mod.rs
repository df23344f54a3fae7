//! The fast path against the definition.

mod accuracy;
#[cfg(feature = "cli")]
mod batches;
mod definition;
mod layouts;
mod streaming;

use super::{Complex32, Transform};

/// Every frame of a whole signal.
fn frames(transform: &mut Transform, signal: &[f32]) -> Vec<Vec<Complex32>> {
    let mut frames = Vec::new();
    let mut keep = |_, frame: &[Complex32]| frames.push(frame.to_vec());
    transform.push(signal, &mut keep);
    transform.finish(&mut keep);
    frames
}
