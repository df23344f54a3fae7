//! The mean spectrum of any length of audio, by Welch's method.
//!
//! Hann windows of 4 s or more overlap by three quarters and run past both ends, so every sample
//! weighs the same.

use std::collections::VecDeque;
use std::f64::consts::PI;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

use super::{Densities, SILENT_SAMPLE};
use crate::analysis::ChannelMix;
use crate::transform::{Complex32, usable};

const MIN_WINDOW_S: f64 = 4.0;
const HOPS_PER_WINDOW: usize = 4;
/// The sum of the squares of the windows that hold any one sample.
const WINDOW_POWER: f64 = 1.5;

const MIXES: [ChannelMix; 5] =
    [ChannelMix::Stereo, ChannelMix::Mid, ChannelMix::Side, ChannelMix::Left, ChannelMix::Right];

pub(crate) struct Welch {
    sample_rate_hz: f64,
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    /// For each channel, the samples of the next window so far.
    pending: Vec<VecDeque<f32>>,
    /// For each line, and each of [`MIXES`].
    energies: Vec<[f64; 5]>,
    sounding_frames: usize,
}

impl Welch {
    /// Push about so many frames at a time, since silence is judged for each push as a whole.
    pub(crate) const PART_FRAMES: usize = 256;

    pub(crate) fn new(sample_rate_hz: f64, channels: usize) -> Self {
        let length = ((MIN_WINDOW_S * sample_rate_hz) as usize).next_power_of_two();
        let hann = |at: usize| (PI * at as f64 / length as f64).sin().powi(2) as f32;
        Self {
            sample_rate_hz,
            fft: RealFftPlanner::new().plan_fft_forward(length),
            window: (0..length).map(hann).collect(),
            pending: vec![vec![0.0; length - length / HOPS_PER_WINDOW].into(); channels],
            energies: vec![[0.0; 5]; length / 2 + 1],
            sounding_frames: 0,
        }
    }

    /// Takes interleaved frames.
    pub(crate) fn push(&mut self, frames: &[f32]) {
        let channels = self.pending.len();
        if frames.iter().any(|&sample| usable(sample).abs() > SILENT_SAMPLE) {
            self.sounding_frames += frames.len() / channels;
        }
        frames.chunks_exact(channels).for_each(|frame| self.push_frame(frame));
    }

    fn push_frame(&mut self, frame: &[f32]) {
        self.pending.iter_mut().zip(frame).for_each(|(samples, &x)| samples.push_back(usable(x)));
        if self.pending[0].len() == self.window.len() {
            self.add_window();
        }
    }

    fn add_window(&mut self) {
        let transform = |samples: &mut VecDeque<f32>| {
            let mut windowed: Vec<f32> =
                samples.iter().zip(&self.window).map(|(x, w)| x * w).collect();
            samples.drain(..self.window.len() / HOPS_PER_WINDOW);
            let mut lines = self.fft.make_output_vec();
            self.fft.process(&mut windowed, &mut lines).expect("the lengths are the plan's");
            lines
        };
        let channels: Vec<Vec<Complex32>> = self.pending.iter_mut().map(transform).collect();
        let power = |line: &Complex32| f64::from(line.re).powi(2) + f64::from(line.im).powi(2);
        let (count, mut frames, mut mixed) = (channels.len(), Vec::new(), Vec::new());
        for (first, energies) in (0..).step_by(1024).zip(self.energies.chunks_mut(1024)) {
            let lines = first..first + energies.len();
            frames.clear();
            frames.extend(lines.flat_map(|line| channels.iter().map(move |lines| lines[line])));
            for (index, mix) in MIXES.into_iter().enumerate() {
                mixed.clear();
                mix.append(&frames, count, &mut mixed);
                for (sums, line) in energies.iter_mut().zip(mixed.chunks(mix.outputs(count))) {
                    sums[index] += line.iter().map(power).sum::<f64>() / line.len() as f64;
                }
            }
        }
    }

    /// Stereo, mid, side, left and right, over the time that has sound. `None` if none has.
    pub(crate) fn finish(mut self) -> Option<[Densities; 5]> {
        let silence = vec![0.0; self.pending.len()];
        (0..self.window.len()).for_each(|_| self.push_frame(&silence));
        // Twice for the negative frequencies, and twice because a full-scale sine counts as 1.
        let scale = 4.0 / (WINDOW_POWER * self.sounding_frames as f64 * self.sample_rate_hz);
        let line_hz = self.sample_rate_hz / self.window.len() as f64;
        let bands = Densities::position(self.sample_rate_hz / 2.0) as usize;
        let density = |signal: usize, band: usize| {
            let [low, high] =
                [band, band + 1].map(|at| Densities::lower_edge_hz(at) / line_hz + 0.5);
            let within = |line: usize| {
                let overlap = high.min(line as f64 + 1.0) - low.max(line as f64);
                overlap * self.energies[line][signal]
            };
            scale * (low as usize..=high as usize).map(within).sum::<f64>() / (high - low)
        };
        let densities = |signal| Densities::new((0..bands).map(|band| density(signal, band)));
        (self.sounding_frames > 0).then(|| std::array::from_fn(densities))
    }
}
