//! What the streaming analyses have in common, for the worker and the command line.

use super::peaks::Peak;
use super::{Analyzer, PeakFinder};
use crate::transform::{Complex32, Transform};

/// Each method is the public one of the same name.
pub(crate) trait Streaming: Clone + Send {
    type Value;

    fn hop_samples(&self) -> usize;
    fn lookahead_samples(&self) -> usize;
    fn seek(&mut self, frame: u64) -> u64;
    fn push(&mut self, samples: &[f32], on_frame: impl FnMut(u64, &[Self::Value]));
}

macro_rules! impl_streaming {
    ($($analysis:ty => $value:ty),*) => {$(
        impl Streaming for $analysis {
            type Value = $value;

            fn hop_samples(&self) -> usize {
                self.hop_samples()
            }

            fn lookahead_samples(&self) -> usize {
                self.lookahead_samples()
            }

            fn seek(&mut self, frame: u64) -> u64 {
                self.seek(frame)
            }

            fn push(&mut self, samples: &[f32], on_frame: impl FnMut(u64, &[$value])) {
                self.push(samples, on_frame);
            }
        }
    )*};
}

impl_streaming!(Transform => Complex32, Analyzer => f32, PeakFinder => Peak);
#[cfg(feature = "cli")]
impl_streaming!(crate::transform::BatchedTransform => Complex32);
