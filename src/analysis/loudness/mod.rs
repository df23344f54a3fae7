//! Loudness after ITU-R BS.1770 and EBU R 128, true peak and correlation, as the sound streams by.
//!
//! The `ebur128` crate filters, weights the channels and finds the true peak. Every 100 ms its
//! energy is taken once, and the figures are made from those steps. Memory is fixed when the meter
//! is made, and neither pushing nor reading allocates.

mod gate;
mod products;
pub(crate) mod speakers;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use ebur128::{Channel, EbuR128, Mode};
use gate::Gate;
use products::Products;
use speakers::speakers;

const CHANNELS: RangeInclusive<usize> = 1..=64;
/// At lower rates the weighting filter is far from the standard's.
const RATES_HZ: RangeInclusive<u32> = 8000..=2_822_400;
const STEP_MS: u32 = 100;
const MOMENTARY_STEPS: usize = 4;
const SHORT_TERM_STEPS: usize = 30;
/// +120 dBFS. A sample beyond this is a fault, and would outweigh hours of sound.
const MAX_SAMPLE: f32 = 1e6;
const SCRATCH_FRAMES: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum LoudnessError {
    #[error("loudness is measured in {} to {} channels, not {}", CHANNELS.start(), CHANNELS.end(), .0)]
    Channels(usize),
    #[error("loudness is measured at {} to {} Hz, not at {} Hz", RATES_HZ.start(), RATES_HZ.end(), .0)]
    SampleRate(u32),
}

/// A figure is `None` until enough sound has come for it, and in digital silence.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Loudness {
    /// Over the last 0.4 s.
    pub(crate) momentary_lufs: Option<f64>,
    /// Over the last 3 s.
    pub(crate) short_term_lufs: Option<f64>,
    /// Like the range, it counts nothing under −70 LUFS.
    pub(crate) integrated_lufs: Option<f64>,
    pub(crate) range_lu: Option<f64>,
    pub(crate) max_momentary_lufs: Option<f64>,
    pub(crate) max_short_term_lufs: Option<f64>,
    /// The highest of any channel.
    pub(crate) true_peak_dbtp: Option<f64>,
    /// Of the first two channels, if both sound. Mono gives 1.
    pub(crate) correlation: Option<f64>,
    /// Likewise, over the last 0.4 s.
    pub(crate) momentary_correlation: Option<f64>,
    /// How many samples were not finite or absurdly large. They count as 0.
    pub(crate) broken_samples: u64,
}

pub(crate) struct LoudnessMeter {
    filter: EbuR128,
    channels: usize,
    step_frames: usize,
    /// Interleaved frames on their way to the filter.
    scratch: Vec<f32>,
    tally: Tally,
    momentary_gate: Gate,
    short_term_gate: Gate,
}

#[derive(Default)]
struct Tally {
    /// The newest first.
    steps: [Step; SHORT_TERM_STEPS],
    step_count: usize,
    /// Of the step that is not yet whole.
    frames: usize,
    products: Products,
    /// Of all whole steps.
    past_products: Products,
    max_momentary_energy: f64,
    max_short_term_energy: f64,
    broken_samples: u64,
}

#[derive(Clone, Copy, Default)]
struct Step {
    /// 1 at 0 LUFS.
    energy: f64,
    products: Products,
}

impl LoudnessMeter {
    /// Where [`speakers`] knows no layout, every channel weighs 1.
    pub(crate) fn new(channels: usize, sample_rate_hz: u32) -> Result<Self, LoudnessError> {
        if !CHANNELS.contains(&channels) {
            return Err(LoudnessError::Channels(channels));
        }
        let bad_rate = LoudnessError::SampleRate(sample_rate_hz);
        if !RATES_HZ.contains(&sample_rate_hz) {
            return Err(bad_rate);
        }
        // The crate's own histories stay empty, and as histograms they reserve the least.
        let mode = Mode::M | Mode::TRUE_PEAK | Mode::HISTOGRAM;
        let mut filter = EbuR128::new(channels as u32, sample_rate_hz, mode).or(Err(bad_rate))?;
        let map = speakers(channels).map_or(vec![Channel::Center; channels], |it| it.1.to_vec());
        filter.set_channel_map(&map).or(Err(LoudnessError::Channels(channels)))?;
        Ok(Self {
            filter,
            channels,
            step_frames: (sample_rate_hz * STEP_MS / 1000) as usize,
            scratch: vec![0.0; SCRATCH_FRAMES * channels],
            tally: Tally::default(),
            momentary_gate: Gate::new(),
            short_term_gate: Gate::new(),
        })
    }

    /// Takes whole frames.
    pub(crate) fn push_interleaved(&mut self, samples: &[f32]) {
        let channels = self.channels;
        self.push(samples.len() / channels, |first, scratch| {
            scratch.copy_from_slice(&samples[first * channels..][..scratch.len()]);
        });
    }

    /// Takes as many frames as the shortest plane has. Channels without a plane are silent.
    pub(crate) fn push_planar(&mut self, planes: &[impl AsRef<[f32]>]) {
        let channels = self.channels;
        let planes = || planes.iter().take(channels).map(AsRef::as_ref);
        self.push(planes().map(<[f32]>::len).min().unwrap_or(0), |first, scratch| {
            scratch.fill(0.0);
            for (channel, plane) in planes().enumerate() {
                let frames = scratch.chunks_exact_mut(channels).zip(&plane[first..]);
                frames.for_each(|(frame, &sample)| frame[channel] = sample);
            }
        });
    }

    /// `fill` writes the frames from the given one on.
    fn push(&mut self, frames: usize, fill: impl Fn(usize, &mut [f32])) {
        let mut first = 0;
        while first < frames {
            let count =
                (frames - first).min(self.step_frames - self.tally.frames).min(SCRATCH_FRAMES);
            let scratch = &mut self.scratch[..count * self.channels];
            fill(first, scratch);
            for sample in scratch.iter_mut().filter(|it| it.is_nan() || it.abs() > MAX_SAMPLE) {
                *sample = 0.0;
                self.tally.broken_samples += 1;
            }
            let products = scratch.chunks_exact(self.channels).map(Products::of);
            self.tally.products = products.fold(self.tally.products, Products::plus);
            // It only refuses part of a frame.
            let _ = self.filter.add_frames_f32(scratch);
            first += count;
            self.tally.frames += count;
            if self.tally.frames == self.step_frames {
                self.end_step();
            }
        }
    }

    fn end_step(&mut self) {
        let tally = &mut self.tally;
        let lufs = self.filter.loudness_window(STEP_MS).unwrap_or(f64::NEG_INFINITY);
        let products = std::mem::take(&mut tally.products);
        tally.steps.rotate_right(1);
        tally.steps[0] = Step { energy: 10_f64.powf(lufs / 10.0), products };
        tally.past_products = tally.past_products.plus(products);
        (tally.step_count, tally.frames) = (tally.step_count.saturating_add(1), 0);

        let (momentary, short_term) =
            (tally.energy(MOMENTARY_STEPS), tally.energy(SHORT_TERM_STEPS));
        tally.max_momentary_energy = tally.max_momentary_energy.max(momentary);
        tally.max_short_term_energy = tally.max_short_term_energy.max(short_term);
        self.momentary_gate.add(momentary);
        self.short_term_gate.add(short_term);
    }

    /// The cost is the same however long the meter has run.
    pub(crate) fn read(&self) -> Loudness {
        let tally = &self.tally;
        let peaks = (0..self.channels as u32).filter_map(|at| self.filter.true_peak(at).ok());
        let recent = tally.steps[..MOMENTARY_STEPS].iter().map(|step| step.products);
        Loudness {
            momentary_lufs: decibels(tally.energy(MOMENTARY_STEPS)),
            short_term_lufs: decibels(tally.energy(SHORT_TERM_STEPS)),
            integrated_lufs: self.momentary_gate.integrated_lufs(),
            range_lu: self.short_term_gate.range_lu(),
            max_momentary_lufs: decibels(tally.max_momentary_energy),
            max_short_term_lufs: decibels(tally.max_short_term_energy),
            true_peak_dbtp: decibels(peaks.fold(0.0, f64::max).powi(2)),
            correlation: tally.past_products.plus(tally.products).correlation(),
            momentary_correlation: recent.fold(Products::default(), Products::plus).correlation(),
            broken_samples: tally.broken_samples,
        }
    }
}

impl Tally {
    /// The mean of the newest steps, or 0 until there are so many.
    fn energy(&self, steps: usize) -> f64 {
        let sum: f64 = self.steps[..steps].iter().map(|step| step.energy).sum();
        if self.step_count < steps { 0.0 } else { sum / steps as f64 }
    }
}

/// `None` under −200 dB, where only the filter's dying ring is left.
fn decibels(energy: f64) -> Option<f64> {
    (energy > 1e-20).then(|| 10.0 * energy.log10())
}
