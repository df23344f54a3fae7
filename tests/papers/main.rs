//! What the papers and their authors' toolbox say, checked through the public library.

mod fast_filter_bank;
mod stft;
mod toolbox;

use basilar::transform::{Complex32, Settings, Transform};

/// The one frame at `sample`, which must not be 0.
fn frame_at(settings: &Settings, rate_hz: f64, signal: &[f32], sample: usize) -> Vec<Complex32> {
    let mut transform = Transform::new(settings, rate_hz, sample).unwrap();
    let mut frame = Vec::new();
    let mut keep = |index: u64, values: &[Complex32]| {
        if index == 1 {
            frame = values.to_vec();
        }
    };
    transform.push(signal, &mut keep);
    transform.finish(&mut keep);
    frame
}

fn amplitude_db(amplitude: impl Into<f64>) -> f64 {
    20.0 * amplitude.into().log10()
}
