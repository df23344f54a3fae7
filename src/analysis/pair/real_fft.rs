//! One transform of a whole frame, either way, for work that is not done in every frame.

use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::transform::Complex32;

/// Neither way is scaled.
pub(crate) struct RealFft(Arc<dyn RealToComplex<f32>>, Arc<dyn ComplexToReal<f32>>);

impl RealFft {
    pub(crate) fn new(length: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        Self(planner.plan_fft_forward(length), planner.plan_fft_inverse(length))
    }

    pub(crate) fn forward(&self, mut samples: Vec<f32>) -> Vec<Complex32> {
        let mut lines = self.0.make_output_vec();
        self.0.process(&mut samples, &mut lines).expect("the lengths are the plan's");
        lines
    }

    pub(super) fn backward(&self, mut lines: Vec<Complex32>) -> Vec<f32> {
        let (mut samples, last) = (self.1.make_output_vec(), lines.len() - 1);
        (lines[0].im, lines[last].im) = (0.0, 0.0);
        self.1
            .process(&mut lines, &mut samples)
            .expect("the lengths are the plan's, and the ends real");
        samples
    }
}
