//! Which channels go to which speakers.

use std::f32::consts::FRAC_1_SQRT_2;

/// How much of one of `channels` goes to one of `outputs`. Mono goes to the first two, and so do
/// channels that have no speaker of their own.
pub(crate) fn share(channel: usize, channels: usize, output: usize, outputs: usize) -> f32 {
    if outputs == 1 {
        1.0 / channels as f32
    } else if channels == 1 {
        f32::from(output < 2)
    } else if channel < outputs {
        f32::from(channel == output)
    } else {
        FRAC_1_SQRT_2 * f32::from(output < 2)
    }
}

/// One signal made of all channels, as the display has it. It is heard in the first two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fold {
    Mono,
    Side,
}

impl Fold {
    pub(super) fn of(self, channels: usize, sample: impl Fn(usize) -> f64) -> f64 {
        match self {
            Self::Mono => (0..channels).map(sample).sum::<f64>() / channels as f64,
            Self::Side if channels < 2 => 0.0,
            Self::Side => (sample(0) - sample(1)) / 2.0,
        }
    }
}
