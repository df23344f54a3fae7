//! Loudness after ITU-R BS.1770 and EBU R 128, true peak and correlation, as the sound streams by.
//!
//! The weighted energy is summed every 100 ms for the gates, and every millisecond for the maxima.
//! The `ebur128` crate finds the true peak. Memory is fixed when the meter is made, and neither
//! pushing nor reading allocates.

mod gate;
mod k_weighting;
mod maxima;
mod products;
#[cfg(test)]
mod tests;
mod totals;

use std::ops::RangeInclusive;

use ebur128::{EbuR128, Mode};
use k_weighting::KFilter;
#[cfg(feature = "plugin")]
pub(crate) use k_weighting::k_power_gain;
use products::Products;
pub(crate) use totals::{Loudness, Totals};

use super::speakers::{Speaker, Speakers};
use crate::transform::silence_faults;
use maxima::{MOMENTARY_STEPS, Maxima, SHORT_TERM_STEPS, TICK_MS};

const CHANNELS: RangeInclusive<usize> = 1..=64;
/// Lower rates lack the treble that the weighting raises.
const RATES_HZ: RangeInclusive<u32> = 8000..=2_822_400;
const STEP_MS: u32 = 100;
/// The weighting filter and the true peak's have died away by then.
const RING_OUT_MS: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum LoudnessError {
    #[error("loudness is measured in {} to {} channels, not {}", CHANNELS.start(), CHANNELS.end(), .0)]
    Channels(usize),
    #[error("loudness is measured at {} to {} Hz, not at {} Hz", RATES_HZ.start(), RATES_HZ.end(), .0)]
    SampleRate(u32),
}

pub(crate) struct LoudnessMeter {
    peaks: EbuR128,
    /// With its channel, for each one that has a weight.
    filters: Vec<(usize, KFilter)>,
    speakers: Speakers,
    step_frames: usize,
    tick_frames: usize,
    /// Interleaved frames on their way to the filters.
    scratch: Vec<f32>,
    frames: u64,
    /// The newest first.
    steps: [Step; SHORT_TERM_STEPS],
    /// Of the step that is not yet whole.
    products: Products,
    /// The sums of squares of that step, and of the tick that is not yet whole.
    step_sum: f64,
    tick_sum: f64,
    maxima: Maxima,
    /// As of the last whole step.
    totals: Totals,
    broken_samples: u64,
}

#[derive(Clone, Copy, Default)]
struct Step {
    /// 1 at 0 LUFS.
    energy: f64,
    #[cfg_attr(not(feature = "plugin"), allow(dead_code, reason = "files have only totals"))]
    products: Products,
}

impl LoudnessMeter {
    pub(crate) fn new(speakers: &Speakers, sample_rate_hz: u32) -> Result<Self, LoudnessError> {
        let channels = speakers.as_slice().len();
        if !CHANNELS.contains(&channels) {
            return Err(LoudnessError::Channels(channels));
        }
        let bad_rate = LoudnessError::SampleRate(sample_rate_hz);
        if !RATES_HZ.contains(&sample_rate_hz) {
            return Err(bad_rate);
        }
        // The crate's own histories stay empty, and as histograms they reserve the least.
        let mode = Mode::TRUE_PEAK | Mode::HISTOGRAM;
        let peaks = EbuR128::new(channels as u32, sample_rate_hz, mode).or(Err(bad_rate))?;
        let weighted = speakers.weights().enumerate().filter(|(_, weight)| *weight > 0.0);
        let filter = |(channel, weight)| (channel, KFilter::new(sample_rate_hz.into(), weight));
        let [step_frames, tick_frames] =
            [STEP_MS, TICK_MS].map(|ms| (sample_rate_hz * ms / 1000) as usize);
        Ok(Self {
            peaks,
            filters: weighted.map(filter).collect(),
            speakers: speakers.clone(),
            step_frames,
            tick_frames,
            scratch: vec![0.0; tick_frames * channels],
            frames: 0,
            steps: Default::default(),
            products: Products::default(),
            step_sum: 0.0,
            tick_sum: 0.0,
            maxima: Maxima::new(step_frames, tick_frames),
            totals: Totals::default(),
            broken_samples: 0,
        })
    }

    fn channels(&self) -> usize {
        self.speakers.as_slice().len()
    }

    /// Takes whole frames.
    pub(crate) fn push_interleaved(&mut self, samples: &[f32]) {
        let channels = self.channels();
        self.push(samples.len() / channels, |first, scratch| {
            scratch.copy_from_slice(&samples[first * channels..][..scratch.len()]);
        });
    }

    /// Takes as many frames as the shortest plane has. Channels without a plane are silent.
    #[cfg(any(test, feature = "plugin"))]
    pub(crate) fn push_planar(&mut self, planes: &[impl AsRef<[f32]>]) {
        let channels = self.channels();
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
        let channels = self.channels();
        let pair = (!self.speakers.is_ambisonic()).then(|| self.speakers.left_and_right());
        let mut first = 0;
        while first < frames {
            let [to_step, to_tick] = [self.step_frames, self.tick_frames].map(|it| self.until(it));
            let count = (frames - first).min(to_step).min(to_tick);
            let scratch = &mut self.scratch[..count * channels];
            fill(first, scratch);
            self.broken_samples += silence_faults(scratch);
            if let Some(pair) = pair {
                let products = scratch.chunks_exact(channels).map(|it| Products::of(it, pair));
                self.products = products.fold(self.products, Products::plus);
            }
            self.filter(count);
            first += count;
            self.frames += count as u64;
            if count == to_tick {
                self.end_tick();
            }
            if count == to_step {
                self.end_step();
            }
        }
    }

    /// The frames up to the end of the step or the tick that is under way.
    fn until(&self, period_frames: usize) -> usize {
        period_frames - (self.frames % period_frames as u64) as usize
    }

    /// Takes so many frames from the start of the scratch.
    fn filter(&mut self, frames: usize) {
        let channels = self.channels();
        let samples = &self.scratch[..frames * channels];
        // It only refuses part of a frame.
        let _ = self.peaks.add_frames_f32(samples);
        for (channel, filter) in &mut self.filters {
            let sum = filter.energy_of(samples.chunks_exact(channels).map(|frame| frame[*channel]));
            self.step_sum += sum;
            self.tick_sum += sum;
        }
    }

    fn end_tick(&mut self) {
        self.maxima.add(std::mem::take(&mut self.tick_sum) / self.tick_frames as f64);
    }

    fn end_step(&mut self) {
        let products = std::mem::take(&mut self.products);
        self.steps.rotate_right(1);
        let energy = std::mem::take(&mut self.step_sum) / self.step_frames as f64;
        self.steps[0] = Step { energy, products };
        let energies = self.recent_energies();
        self.totals.momentary_gate.add(energies[0]);
        self.totals.short_term_gate.add(energies[1]);
        self.totals.products = self.totals.products.plus(products);
        // Ticks and steps need not end together, and no reading may lie over the maximum.
        self.totals.raise(energies, 0.0);
        self.totals.raise(self.once_filled(self.maxima.energies()), self.true_peak());
    }

    /// Momentary and short-term.
    fn recent_energies(&self) -> [f64; 2] {
        self.once_filled([MOMENTARY_STEPS, SHORT_TERM_STEPS].map(|steps| {
            self.steps[..steps].iter().map(|step| step.energy).sum::<f64>() / steps as f64
        }))
    }

    /// Momentary and short-term energies, with 0 for a window that is longer than the sound.
    fn once_filled(&self, [momentary, short_term]: [f64; 2]) -> [f64; 2] {
        [(momentary, MOMENTARY_STEPS), (short_term, SHORT_TERM_STEPS)].map(|(energy, steps)| {
            if self.frames >= (steps * self.step_frames) as u64 { energy } else { 0.0 }
        })
    }

    fn true_peak(&self) -> f64 {
        let used = (0..).zip(self.speakers.as_slice()).filter(|(_, it)| **it != Speaker::Unused);
        used.filter_map(|(channel, _)| self.peaks.true_peak(channel).ok()).fold(0.0, f64::max)
    }

    /// The figures as of the last whole 0.1 s. The cost is the same however long the meter has run.
    #[cfg(any(test, feature = "plugin"))]
    pub(crate) fn read(&self) -> Loudness {
        let [momentary_lufs, short_term_lufs] = self.recent_energies().map(gate::decibels);
        let recent = self.steps[..MOMENTARY_STEPS].iter().map(|step| step.products);
        Loudness {
            momentary_lufs,
            short_term_lufs,
            momentary_correlation: recent.fold(Products::default(), Products::plus).correlation(),
            broken_samples: self.broken_samples,
            ..self.totals.read()
        }
    }

    /// Ends the programme. The maxima and the true peak are as with silence after it. The gates
    /// take no block that runs past the end, as BS.1770 asks.
    pub(crate) fn finish(mut self) -> Totals {
        let mut frames = self.until(self.tick_frames);
        self.scratch.fill(0.0);
        for _ in 0..RING_OUT_MS / TICK_MS as usize {
            self.filter(frames);
            self.end_tick();
            frames = self.tick_frames;
        }
        self.totals.raise(self.once_filled(self.maxima.energies()), self.true_peak());
        self.totals.products = self.totals.products.plus(self.products);
        self.totals
    }
}
