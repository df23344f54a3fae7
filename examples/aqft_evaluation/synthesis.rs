//! Sound from each block's tones. As in the paper, it uses no measured phase.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use crate::{Tone, block_samples};

/// Holds each tone for its block. It takes over the phase of the nearest tone of the block before.
pub fn play(blocks: &[Vec<Tone>], sample_rate_hz: f64) -> Vec<f32> {
    let length = block_samples(sample_rate_hz);
    let mut samples = vec![0.0; blocks.len() * length];
    let mut before: Vec<(Tone, f64)> = Vec::new();
    for (tones, samples) in blocks.iter().zip(samples.chunks_mut(length)) {
        let start = |&tone: &Tone| {
            let distance = |other: &Tone| (other.frequency_hz - tone.frequency_hz).abs();
            let nearest = before.iter().min_by(|a, b| distance(&a.0).total_cmp(&distance(&b.0)));
            let mut phase_rad = nearest.map_or(0.0, |&(_, phase_rad)| phase_rad);
            add_tone(samples, tone, sample_rate_hz, &mut phase_rad);
            (tone, phase_rad)
        };
        before = tones.iter().map(start).collect();
    }
    samples
}

/// Adds a sine, and moves `phase_rad` on to the sample after the last.
pub fn add_tone(samples: &mut [f32], tone: Tone, sample_rate_hz: f64, phase_rad: &mut f64) {
    let turn = Complex64::cis(TAU * tone.frequency_hz / sample_rate_hz);
    let mut phasor = Complex64::cis(*phase_rad);
    for sample in samples {
        *sample += (tone.amplitude * phasor.im) as f32;
        phasor *= turn;
    }
    *phase_rad = phasor.arg();
}
