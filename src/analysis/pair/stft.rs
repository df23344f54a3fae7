//! Short-time spectra with one fixed window, which two tracks need if their phases are to compare.
//!
//! Frames overlap by half, and the squares of their windows add up to 1. So every sample weighs the
//! same, and the frames' energies add up to the signal's.

use std::f64::consts::{FRAC_PI_2, PI};
use std::ops::Range;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

use crate::analysis::spectrum::SILENT_SAMPLE;
use crate::transform::Complex32;

/// A cut would be a click in both tracks at once, and pass for a sound that they share.
const FADE_S: f64 = 0.02;
/// Silence is told in parts of this length.
const PART_SAMPLES: usize = 256;

pub(crate) struct Stft {
    pub(super) sample_rate_hz: f64,
    pub(super) fft: Arc<dyn RealToComplex<f32>>,
    pub(super) window: Vec<f32>,
}

/// One frame of one track.
#[derive(Default)]
pub(crate) struct Spectra {
    /// A silent channel has no lines.
    channels: Vec<Vec<Complex32>>,
    /// The frame's part in the time that the track sounds.
    pub(super) sounding_s: f64,
}

impl Stft {
    pub(super) fn new(sample_rate_hz: f64, min_length_s: f64) -> Self {
        let length = Self::length_for(sample_rate_hz, min_length_s);
        let vorbis = |at: usize| {
            (FRAC_PI_2 * (PI * (at as f64 + 0.5) / length as f64).sin().powi(2)).sin() as f32
        };
        let fft = RealFftPlanner::new().plan_fft_forward(length);
        Self { sample_rate_hz, fft, window: (0..length).map(vorbis).collect() }
    }

    pub(super) fn length_for(sample_rate_hz: f64, min_length_s: f64) -> usize {
        ((min_length_s * sample_rate_hz) as usize).next_power_of_two().max(PART_SAMPLES)
    }

    pub(crate) fn hop(&self) -> i64 {
        self.window.len() as i64 / 2
    }

    /// The samples that a frame reads.
    pub(crate) fn span(&self, frame: i64) -> Range<i64> {
        (frame - 1) * self.hop()..(frame + 1) * self.hop()
    }

    /// The frames that read any of these samples.
    pub(crate) fn frames(&self, samples: &Range<i64>) -> Range<i64> {
        let first = samples.start.div_euclid(self.hop());
        first..if samples.is_empty() { first } else { (samples.end - 1).div_euclid(self.hop()) + 2 }
    }

    pub(crate) fn fade_samples(&self) -> i64 {
        (FADE_S * self.sample_rate_hz).ceil() as i64
    }

    pub(super) fn line_hz(&self) -> f64 {
        self.sample_rate_hz / self.window.len() as f64
    }

    /// The first line at or above `hz`, or the end of the lines.
    pub(super) fn line_from(&self, hz: f64) -> usize {
        ((hz / self.line_hz()).ceil() as usize).min(self.window.len() / 2)
    }

    /// Only the `unbroken` stretches count, each faded at its ends. `read` fills a slice with the
    /// frame's span of one channel.
    pub(crate) fn spectra(
        &self,
        frame: i64,
        unbroken: &[Range<i64>],
        channels: usize,
        mut read: impl FnMut(usize, &mut [f32]),
    ) -> Spectra {
        if unbroken.is_empty() {
            return Spectra::default();
        }
        let (weights, length) = (self.weights(frame, unbroken), self.window.len());
        let (mut samples, mut scratch) = (vec![0.0; length], self.fft.make_scratch_vec());
        let mut sounds = vec![false; length / PART_SAMPLES];
        // It keeps the powers of the loudest samples finite.
        let scale = (length as f32).recip();
        let transform = |channel: usize| {
            read(channel, &mut samples);
            let mut is_silent = true;
            for (sounds, part) in sounds.iter_mut().zip(samples.chunks(PART_SAMPLES)) {
                if part.iter().any(|sample| sample.abs() > SILENT_SAMPLE) {
                    (*sounds, is_silent) = (true, false);
                }
            }
            if is_silent {
                return Vec::new();
            }
            samples.iter_mut().zip(&weights).for_each(|(sample, weight)| *sample *= scale * weight);
            let mut lines = self.fft.make_output_vec();
            let done = self.fft.process_with_scratch(&mut samples, &mut lines, &mut scratch);
            done.expect("the lengths are the plan's");
            lines
        };
        let channels = (0..channels).map(transform).collect();
        let middles = weights.iter().skip(PART_SAMPLES / 2).step_by(PART_SAMPLES);
        let parts: f32 =
            middles.zip(sounds).filter(|(_, sounds)| *sounds).map(|(it, _)| it * it).sum();
        Spectra {
            channels,
            sounding_s: f64::from(parts) * PART_SAMPLES as f64 / self.sample_rate_hz,
        }
    }

    fn weights(&self, frame: i64, unbroken: &[Range<i64>]) -> Vec<f32> {
        let (span, fade) = (self.span(frame), self.fade_samples());
        let mut weights = vec![0.0; self.window.len()];
        for stretch in unbroken {
            let index = |at: i64| (at.clamp(span.start, span.end) - span.start) as usize;
            let inside = index(stretch.start)..index(stretch.end).max(index(stretch.start));
            weights[inside.clone()].copy_from_slice(&self.window[inside]);
            for age in 0..fade.min(stretch.end - stretch.start) {
                for at in [stretch.start + age, stretch.end - 1 - age] {
                    if span.contains(&at) {
                        let share = (age as f64 + 0.5) / fade as f64;
                        weights[index(at)] *= (FRAC_PI_2 * share).sin().powi(2) as f32;
                    }
                }
            }
        }
        weights
    }
}

impl Spectra {
    #[cfg(feature = "plugin")]
    pub(crate) fn has_sound(&self) -> bool {
        self.channels.iter().any(|lines| !lines.is_empty())
    }

    /// A mono track sounds on both sides, and a channel that a track lacks is silent.
    fn channel(&self, index: usize) -> &[Complex32] {
        let index = if self.channels.len() == 1 && index == 1 { 0 } else { index };
        self.channels.get(index).map_or(&[], |lines| lines)
    }

    /// The channels in which both sound.
    pub(super) fn beside<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = [&'a [Complex32]; 2]> {
        let both = (0..self.channels.len().max(2)).map(|at| [self.channel(at), other.channel(at)]);
        both.filter(|[own, other]| !own.is_empty() && !other.is_empty())
    }
}
