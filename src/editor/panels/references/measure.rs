//! From an audio file to its mean spectrum, by Welch's method.
//!
//! Hann windows of 4 s or more overlap by three quarters and run past both ends, so every sample
//! weighs the same. Channels are mixed as on a track.

use std::collections::VecDeque;
use std::f64::consts::PI;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, ensure};
use realfft::{RealFftPlanner, RealToComplex};

use crate::audio::usable;
use crate::files::audio::AudioReader;
use crate::settings::{Densities, ReferenceFile};
use crate::threads::Progress;
use crate::transform::Complex32;

const MIN_WINDOW_S: f64 = 4.0;
const HOPS_PER_WINDOW: usize = 4;
/// The sum of the squares of the windows that hold any one sample.
const WINDOW_POWER: f64 = 1.5;
const RATES_HZ: std::ops::RangeInclusive<u32> = 1000..=768_000;
/// The channels times the sample rate. It keeps the windows under 250 MB.
const MAX_SAMPLES_PER_S: usize = 6_200_000;
/// Stretches wholly under −140 dB count no more than they do in the mix's average.
const SILENT_SAMPLE: f32 = 1e-7;
const STRETCH_FRAMES: usize = 256;

pub(super) struct Measured {
    pub(super) file: ReferenceFile,
    /// What was wrong with a file that could be read nonetheless.
    pub(super) damage: Option<String>,
}

pub(super) fn measure(path: &Path, name: &str, progress: &Progress) -> Result<Measured> {
    let mut reader = AudioReader::open_built_in(path, name)?;
    let (rate_hz, channels) = (reader.sample_rate_hz(), reader.channels());
    ensure!(
        RATES_HZ.contains(&rate_hz) && channels * rate_hz as usize <= MAX_SAMPLES_PER_S,
        "cannot use {name}: {channels} channel(s) at {rate_hz} Hz are out of a reference's range"
    );
    let expected_frames = reader.expected_frames().map_or(f64::INFINITY, |frames| frames as f64);
    let mut welch = Welch::new(rate_hz.into(), channels);
    let (mut frames, mut sounding_frames) = (0, 0);
    while let Some(block) = reader.read()? {
        for stretch in block.chunks(STRETCH_FRAMES * channels) {
            progress.report(frames as f64 / expected_frames)?;
            frames += stretch.len() / channels;
            if stretch.iter().any(|&sample| usable(sample).abs() > SILENT_SAMPLE) {
                sounding_frames += stretch.len() / channels;
            }
            stretch.chunks_exact(channels).for_each(|frame| welch.push(frame));
        }
    }
    ensure!(sounding_frames > 0, "cannot use {name}: it is silent");
    let silence = vec![0.0; channels];
    for _ in 0..welch.window.len() {
        progress.report(1.0)?;
        welch.push(&silence);
    }
    let [stereo, mid, side, left, right] = welch.densities(sounding_frames);
    let file = ReferenceFile { id: 0, name: name.to_owned(), stereo, mid, side, left, right };
    Ok(Measured { file, damage: reader.warning() })
}

struct Welch {
    sample_rate_hz: f64,
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    /// For each channel, the samples of the next window so far.
    pending: Vec<VecDeque<f32>>,
    /// For each line: stereo, mid, side, left and right.
    energies: Vec<[f64; 5]>,
}

impl Welch {
    fn new(sample_rate_hz: f64, channels: usize) -> Self {
        let length = ((MIN_WINDOW_S * sample_rate_hz) as usize).next_power_of_two();
        let hann = |at: usize| (PI * at as f64 / length as f64).sin().powi(2) as f32;
        Self {
            sample_rate_hz,
            fft: RealFftPlanner::new().plan_fft_forward(length),
            window: (0..length).map(hann).collect(),
            pending: vec![vec![0.0; length - length / HOPS_PER_WINDOW].into(); channels],
            energies: vec![[0.0; 5]; length / 2 + 1],
        }
    }

    fn push(&mut self, frame: &[f32]) {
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
        let (left, right) = (&channels[0], channels.get(1).unwrap_or(&channels[0]));
        let count = channels.len() as f32;
        let power = |line: Complex32| f64::from(line.re).powi(2) + f64::from(line.im).powi(2);
        for (line, sums) in self.energies.iter_mut().enumerate() {
            let all = channels.iter().map(|lines| lines[line]);
            sums[0] += all.clone().map(power).sum::<f64>() / f64::from(count);
            sums[1] += power(all.sum::<Complex32>() / count);
            sums[2] += power((left[line] - right[line]) / 2.0);
            sums[3] += power(left[line]);
            sums[4] += power(right[line]);
        }
    }

    fn densities(&self, sounding_frames: usize) -> [Densities; 5] {
        // Twice for the negative frequencies, and twice because a full-scale sine counts as 1.
        let scale = 4.0 / (WINDOW_POWER * sounding_frames as f64 * self.sample_rate_hz);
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
        std::array::from_fn(|signal| Densities::new((0..bands).map(|band| density(signal, band))))
    }
}
