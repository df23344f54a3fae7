//! A Butterworth band-pass of eighth order that can be moved while it sounds.
//!
//! It is a low-pass of two state-variable sections in which each integrator is replaced by a
//! resonator, all by the trapezoidal rule. Every state then has the size of the signal, whatever the
//! tuning, so a change of centre or width makes no step in the output.

use std::f64::consts::PI;

/// Of the two sections: 2 cos 22.5° and 2 cos 67.5°.
const DAMPINGS: [f64; 2] = [1.847_759_065_022_573_5, 0.765_366_864_730_179_6];

#[derive(Clone, Copy, Default)]
pub(super) struct Tuning {
    /// The centre, prewarped.
    centre: f64,
    /// 1 / (1 + centre²)
    scale: f64,
    /// What a resonator passes on of its input in the same sample.
    direct: f64,
    /// Solve each section's loop.
    loop_scales: [f64; 2],
}

impl Tuning {
    /// Both are in cycles a sample, below a half. The centre passes unchanged, and the lower edge
    /// is 3 dB down. The upper edge mirrors it, and draws in as it nears half the sample rate.
    pub(super) fn new(centre: f64, lower_edge: f64) -> Self {
        let (centre, lower_edge) = ((PI * centre).tan(), (PI * lower_edge).tan());
        let scale = 1.0 / (1.0 + centre * centre);
        let direct = (centre * centre / lower_edge - lower_edge) * scale;
        let loop_scales = DAMPINGS.map(|damping| 1.0 / (1.0 + direct * (damping + direct)));
        Self { centre, scale, direct, loop_scales }
    }
}

#[derive(Clone, Copy, Default)]
struct Resonator([f64; 2]);

impl Resonator {
    /// The next output if there were no input.
    fn ringing(self, tuning: &Tuning) -> f64 {
        (self.0[0] - tuning.centre * self.0[1]) * tuning.scale
    }

    fn advance(&mut self, output: f64, tuning: &Tuning) {
        self.0 = [2.0 * output - self.0[0], self.0[1] + 2.0 * tuning.centre * output];
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct BandPass([[Resonator; 2]; 2]);

impl BandPass {
    pub(super) fn filter(&mut self, mut sample: f64, tuning: &Tuning) -> f64 {
        for (index, [first, second]) in self.0.iter_mut().enumerate() {
            let ringing = [first.ringing(tuning), second.ringing(tuning)];
            let fed_back = (DAMPINGS[index] + tuning.direct) * ringing[0] + ringing[1];
            let drive = (sample - fed_back) * tuning.loop_scales[index];
            let between = tuning.direct * drive + ringing[0];
            sample = tuning.direct * between + ringing[1];
            first.advance(between, tuning);
            second.advance(sample, tuning);
        }
        sample
    }

    /// Ends ringing that is far below hearing, before arithmetic on it becomes slow.
    pub(super) fn flush(&mut self) {
        if self.0.as_flattened().iter().flat_map(|it| it.0).all(|state| state.abs() < 1e-25) {
            *self = Self::default();
        }
    }
}
