//! Cuts a box in time and frequency out of a mix of tracks, a block at a time.
//!
//! A filter with no phase shift takes the band, and two fades take the time. All slopes lie
//! outside the box, so that what is inside stays as it was.

use std::f64::consts::{PI, TAU};
use std::ops::Range;
use std::sync::Arc;

use realfft::num_complex::Complex;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::ceiling::MAX_GAIN;
use super::fade::ease;
use super::{Clip, share};
use crate::audio::peak;

/// A Blackman window of T seconds falls by 74 dB within this many hertz, over T.
const BLACKMAN_SLOPE: f64 = 5.6;
const MIN_FFT_LENGTH: usize = 1 << 14;
/// Bounds the filter's length. A box that reaches lower keeps everything below it too.
const LOWEST_EDGE_HZ: f64 = 10.0;

/// A box on the spectrogram.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Region {
    pub(crate) start_s: f64,
    pub(crate) end_s: f64,
    pub(crate) low_hz: f64,
    pub(crate) high_hz: f64,
}

/// One track of the mix.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub(crate) channels: usize,
    pub(crate) gain: f32,
}

#[derive(Clone, Copy, Default)]
struct Level {
    /// As an `f32`, it crashes the compiler of Rust 1.95 in a release build.
    peak: f64,
    energy: f64,
}

impl Level {
    fn add(&mut self, samples: &[f32]) {
        self.peak = f64::from(peak(samples)).max(self.peak);
        self.energy += samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>();
    }

    fn max(self, other: Self) -> Self {
        Self { peak: self.peak.max(other.peak), energy: self.energy.max(other.energy) }
    }
}

/// From a channel of a part to one of the clip.
struct Route {
    part: usize,
    channel: usize,
    output: usize,
    gain: f32,
    /// Before the gain.
    level: Level,
}

pub(crate) struct Cutter {
    sample_rate_hz: f64,
    /// The box with its fades.
    frames: Range<u64>,
    fade_frames: usize,
    /// How far the filter looks to each side.
    reach: usize,
    response: Vec<f32>,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    channels: Vec<Vec<f32>>,
    routes: Vec<Route>,
    /// Of each channel.
    levels: Vec<Level>,
}

impl Cutter {
    /// `kept` is the frames of audio that there are. `None` if the box holds none of them.
    pub(crate) fn new(
        region: Region,
        sample_rate_hz: f64,
        parts: &[Part],
        channels: usize,
        kept: Range<u64>,
    ) -> Option<Self> {
        // A quick fade would spread a narrow band.
        let fade_s = (4.0 / (region.high_hz - region.low_hz)).clamp(0.01, 0.05);
        let frame = |time_s: f64| (time_s * sample_rate_hz).round() as u64;
        let fade_frames = frame(fade_s);
        let first = frame(region.start_s).saturating_sub(fade_frames).max(kept.start);
        let frames = first..frame(region.end_s).saturating_add(fade_frames).min(kept.end);
        let has_band = region.low_hz < region.high_hz && region.low_hz < sample_rate_hz / 2.0;
        if !has_band || channels == 0 || frames.end <= first.saturating_add(2 * fade_frames) {
            return None;
        }

        let taps = band_taps(region.low_hz, region.high_hz, sample_rate_hz);
        let reach = taps.len() - 1;
        let length = (3 * reach).next_power_of_two().max(MIN_FFT_LENGTH);
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) =
            (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
        let (mut kernel, mut spectrum) = (forward.make_input_vec(), forward.make_output_vec());
        for (index, tap) in taps.iter().enumerate() {
            kernel[index] = (tap / length as f64) as f32;
            kernel[(length - index) % length] = kernel[index];
        }
        forward.process(&mut kernel, &mut spectrum).ok()?;
        let mut routes = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            for (channel, output) in
                (0..part.channels).flat_map(|from| (0..channels).map(move |to| (from, to)))
            {
                let gain = part.gain * share(channel, part.channels, output, channels);
                if gain != 0.0 {
                    let level = Level::default();
                    routes.push(Route { part: index, channel, output, gain, level });
                }
            }
        }
        let buffer = || Vec::with_capacity((frames.end - first) as usize);
        Some(Self {
            sample_rate_hz,
            channels: std::iter::repeat_with(buffer).take(channels).collect(),
            frames,
            fade_frames: fade_frames as usize,
            reach,
            response: spectrum.iter().map(|bin| bin.re).collect(),
            forward,
            inverse,
            routes,
            levels: vec![Level::default(); channels],
        })
    }

    /// Cuts one block of one channel, and returns the clip with the last. `read` fills a slice from
    /// a part, its channel and a frame on, with zeros where there is no audio.
    pub(crate) fn step(&mut self, read: impl Fn(usize, usize, u64, &mut [f32])) -> Option<Clip> {
        let total = (self.frames.end - self.frames.start) as usize;
        let index = self.channels.iter().position(|channel| channel.len() < total)?;
        let done = self.channels[index].len();
        let mut block = self.forward.make_input_vec();
        let whole = self.reach..(block.len() - self.reach).min(self.reach + total - done);
        let position = self.frames.start + done as u64;
        let before_the_start = (self.reach as u64).saturating_sub(position) as usize;
        let (first, mut input) = (position.saturating_sub(self.reach as u64), block.clone());
        for route in self.routes.iter_mut().filter(|route| route.output == index) {
            read(route.part, route.channel, first, &mut input[before_the_start..]);
            route.level.add(&input[whole.clone()]);
            block.iter_mut().zip(&input).for_each(|(sum, sample)| *sum += route.gain * sample);
        }

        self.filter(&mut block);
        let faded = block[whole].iter().zip(done..).map(|(sample, frame)| {
            let from_an_end = frame.min(total - 1 - frame) as f64;
            sample * ease((from_an_end / self.fade_frames as f64).min(1.0)) as f32
        });
        self.channels[index].extend(faded);
        self.levels[index].add(&self.channels[index][done..]);

        self.channels.iter().all(|channel| channel.len() == total).then(|| {
            let source = self.routes.iter().fold(Level::default(), |max, it| max.max(it.level));
            let cut = self.levels.iter().copied().fold(Level::default(), Level::max);
            let room = (source.peak / cut.peak).min((source.energy / cut.energy).sqrt());
            let channels = std::mem::take(&mut self.channels);
            Clip::new(self.sample_rate_hz, channels, MAX_GAIN * room, self.frames.start)
        })
    }

    fn filter(&self, block: &mut [f32]) {
        let mut spectrum: Vec<Complex<f32>> = self.forward.make_output_vec();
        // Neither can fail: the lengths are the plans' own, and the response is real.
        _ = self.forward.process(block, &mut spectrum);
        spectrum.iter_mut().zip(&self.response).for_each(|(bin, gain)| *bin *= gain);
        _ = self.inverse.process(&mut spectrum, block);
    }
}

/// Just under a semitone. In the bass it is wider, or sound would smear far in time.
fn slope_hz(edge_hz: f64) -> f64 {
    (0.05 * edge_hz).max((0.3 * edge_hz).min(20.0))
}

/// One half of a symmetric filter, from its middle outwards.
fn band_taps(low_hz: f64, high_hz: f64, sample_rate_hz: f64) -> Vec<f64> {
    let mut taps = vec![0.0];
    let mut add_low_pass = |sign: f64, cutoff_hz: f64, slope_hz: f64| {
        let cutoff = (cutoff_hz / sample_rate_hz).min(0.5);
        let reach = (BLACKMAN_SLOPE / 2.0 * sample_rate_hz / slope_hz).ceil() as usize;
        taps.resize(taps.len().max(reach), 0.0);
        taps[0] += sign * 2.0 * cutoff;
        for (index, tap) in taps.iter_mut().enumerate().take(reach).skip(1) {
            let cosine = (PI * index as f64 / reach as f64).cos();
            let window = 0.34 + 0.5 * cosine + 0.16 * cosine * cosine;
            *tap += sign * window * (TAU * cutoff * index as f64).sin() / (PI * index as f64);
        }
    };
    let high_hz = high_hz.max(LOWEST_EDGE_HZ);
    add_low_pass(1.0, high_hz + slope_hz(high_hz) / 2.0, slope_hz(high_hz));
    if low_hz >= LOWEST_EDGE_HZ {
        add_low_pass(-1.0, low_hz - slope_hz(low_hz) / 2.0, slope_hz(low_hz));
    }
    taps
}
