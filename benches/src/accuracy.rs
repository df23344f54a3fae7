//! The worst error of a contender's magnitudes against the definition in `f64`.

use std::f64::consts::TAU;

use realfft::num_complex::Complex64;

use crate::case::Case;
use crate::contenders::Contender;
use crate::dense::Filter;
use crate::timing;

const CHECKED_FRAMES: [usize; 4] = [40, 47, 57, 64];
/// Long enough for the checked frames to come out after any contender's delay.
const SIGNAL_SAMPLES: usize = 1 << 16;

/// Noise and twelve tones, each with a peak of 1.
fn signals(rate_hz: f64) -> impl Iterator<Item = Vec<f32>> {
    let tone = move |step: i32| {
        let frequency_hz = 31.0 * 1.79_f64.powi(step);
        (0..SIGNAL_SAMPLES)
            .map(|n| (TAU * frequency_hz * n as f64 / rate_hz).sin() as f32)
            .collect()
    };
    (0..12).map(tone).chain([timing::noise(SIGNAL_SAMPLES)])
}

/// In dB below the input's peak.
pub fn worst_error_db(case: Case, contender: &Contender) -> f64 {
    let rows: Vec<_> = contender.filters.iter().map(Filter::row).collect();
    let mut worst: f64 = 0.0;
    for signal in signals(case.rate_hz) {
        let mut frames = Vec::new();
        let mut push = (contender.start)();
        for hop in signal.chunks(case.hop_samples) {
            push(hop, &mut |frame| frames.push(frame.to_vec()));
            if frames.len() > CHECKED_FRAMES[3] {
                break;
            }
        }
        for frame in CHECKED_FRAMES {
            for ((filter, row), &magnitude) in
                contender.filters.iter().zip(&rows).zip(&frames[frame])
            {
                let samples = &signal[frame * case.hop_samples - filter.samples_before..];
                let exact: Complex64 =
                    row.iter().zip(samples).map(|(tap, &x)| tap * f64::from(x)).sum();
                worst = worst.max((exact.norm() - f64::from(magnitude)).abs());
            }
        }
    }
    20.0 * worst.log10()
}
