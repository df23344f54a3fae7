//! Loudness after ITU-R BS.1770 and EBU R 128, true peak and correlation, as the sound streams by.
//!
//! The weighted energy is summed every 100 ms for the gates, and every millisecond for the maxima.
//! Memory is fixed when the meter is made, and neither pushing nor reading allocates.

mod filters;
mod gate;
mod k_weighting;
mod maxima;
mod products;
#[cfg(test)]
mod tests;
#[cfg(feature = "plugin")]
mod ticks;
mod totals;
mod true_peak;

use filters::{Filters, Sums};
pub(crate) use filters::{LoudnessError, SETTLING_S};
pub(crate) use k_weighting::k_power_gain;
use maxima::{MOMENTARY_STEPS, Maxima, SHORT_TERM_STEPS, TICK_MS};
pub(crate) use totals::{Loudness, Totals};
#[cfg(feature = "plugin")]
pub(crate) use {
    gate::decibels,
    ticks::{SHORT_TERM_TICKS, TICKS_PER_STEP, Tick, TickMeter, TickSum, is_over},
};

use super::speakers::Speakers;
use crate::transform::silence_faults;

const STEP_MS: u32 = 100;

pub(crate) struct LoudnessMeter {
    filters: Filters,
    step_frames: usize,
    tick_frames: usize,
    /// Interleaved frames on their way to the filters.
    scratch: Vec<f32>,
    frames: u64,
    /// The newest first.
    steps: [Sums; SHORT_TERM_STEPS],
    /// The step that is not yet whole, and the squares of the tick that is not.
    step: Sums,
    tick_squares: f64,
    maxima: Maxima,
    /// As of the last whole step.
    totals: Totals,
    broken_samples: u64,
}

/// The figures of what ends with one step of 0.1 s.
pub(crate) struct StepFigures {
    /// Since the start.
    pub(crate) frames: u64,
    pub(crate) momentary_lufs: Option<f64>,
    pub(crate) short_term_lufs: Option<f64>,
    /// Of this step alone.
    pub(crate) true_peak_dbtp: Option<f64>,
}

/// The integrated loudness of whole channels, for speakers that are guessed from their number.
#[cfg(feature = "plugin")]
pub(crate) fn integrated_lufs(channels: &[Vec<f32>], sample_rate_hz: f64) -> Option<f64> {
    let (speakers, rate_hz) = (Speakers::guessed(channels.len()), sample_rate_hz.round() as u32);
    let mut meter = LoudnessMeter::new(&speakers, rate_hz).ok()?.without_true_peak();
    meter.push_planar(channels);
    meter.read().integrated_lufs
}

impl LoudnessMeter {
    pub(crate) fn new(speakers: &Speakers, sample_rate_hz: u32) -> Result<Self, LoudnessError> {
        let filters = Filters::new(speakers, sample_rate_hz)?;
        let [step_frames, tick_frames] =
            [STEP_MS, TICK_MS].map(|ms| (sample_rate_hz * ms / 1000) as usize);
        Ok(Self {
            scratch: vec![0.0; tick_frames * filters.channels()],
            filters,
            step_frames,
            tick_frames,
            frames: 0,
            steps: Default::default(),
            step: Sums::default(),
            tick_squares: 0.0,
            maxima: Maxima::new(step_frames, tick_frames),
            totals: Totals::default(),
            broken_samples: 0,
        })
    }

    #[cfg(feature = "plugin")]
    pub(crate) fn without_true_peak(mut self) -> Self {
        self.filters.peaks = None;
        self
    }

    /// Takes finite frames from before the programme, so that its start is no cut to the filters.
    pub(crate) fn run_up(&mut self, samples: &[f32]) {
        self.filters.run(samples);
    }

    /// Takes whole frames.
    #[cfg(test)]
    pub(crate) fn push_interleaved(&mut self, samples: &[f32]) {
        self.push_steps(samples, |_| ());
    }

    /// Takes whole frames, interleaved, and hands over each step that they complete.
    pub(crate) fn push_steps(&mut self, samples: &[f32], on_step: impl FnMut(StepFigures)) {
        let channels = self.filters.channels();
        let fill = |first: usize, scratch: &mut [f32]| {
            scratch.copy_from_slice(&samples[first * channels..][..scratch.len()]);
        };
        self.push(samples.len() / channels, fill, on_step);
    }

    /// Takes as many frames as the shortest plane has. Channels without a plane are silent.
    #[cfg(any(test, feature = "plugin"))]
    pub(crate) fn push_planar(&mut self, planes: &[impl AsRef<[f32]>]) {
        let channels = self.filters.channels();
        let used = || planes.iter().take(channels).map(AsRef::as_ref);
        let fill = |first: usize, scratch: &mut [f32]| {
            // A fixed width lets the usual case vectorise.
            if let ([left, right], 2) = (planes, channels) {
                let pairs = left.as_ref()[first..].iter().zip(&right.as_ref()[first..]);
                let frames = scratch.as_chunks_mut().0.iter_mut().zip(pairs);
                return frames.for_each(|(frame, (&left, &right))| *frame = [left, right]);
            }
            scratch.fill(0.0);
            for (channel, plane) in used().enumerate() {
                let frames = scratch.chunks_exact_mut(channels).zip(&plane[first..]);
                frames.for_each(|(frame, &sample)| frame[channel] = sample);
            }
        };
        self.push(used().map(<[f32]>::len).min().unwrap_or(0), fill, |_| ());
    }

    /// `fill` writes the frames from the given one on.
    fn push(
        &mut self,
        frames: usize,
        fill: impl Fn(usize, &mut [f32]),
        mut on_step: impl FnMut(StepFigures),
    ) {
        let mut first = 0;
        while first < frames {
            let [to_step, to_tick] = [self.step_frames, self.tick_frames].map(|it| self.until(it));
            let count = (frames - first).min(to_step).min(to_tick);
            let scratch = &mut self.scratch[..count * self.filters.channels()];
            fill(first, scratch);
            self.broken_samples += silence_faults(scratch);
            self.filter(count);
            first += count;
            self.frames += count as u64;
            if count == to_tick {
                self.end_tick();
            }
            if count == to_step {
                on_step(self.end_step());
            }
        }
    }

    /// The frames up to the end of the step or the tick that is under way.
    fn until(&self, period_frames: usize) -> usize {
        period_frames - (self.frames % period_frames as u64) as usize
    }

    /// Takes so many frames from the start of the scratch.
    fn filter(&mut self, frames: usize) {
        let sums = self.filters.run(&self.scratch[..frames * self.filters.channels()]);
        self.step = self.step.plus(sums);
        self.tick_squares += sums.squares;
    }

    fn end_tick(&mut self) {
        self.maxima.add(std::mem::take(&mut self.tick_squares) / self.tick_frames as f64);
    }

    fn end_step(&mut self) -> StepFigures {
        let step = std::mem::take(&mut self.step);
        self.steps.rotate_right(1);
        self.steps[0] = step;
        let energies = self.recent_energies();
        self.totals.add_blocks(energies);
        self.add_to_totals(step);
        // Ticks and steps need not end together, and no reading may lie over the maximum.
        self.totals.raise(energies, 0.0);
        let [momentary_lufs, short_term_lufs] = energies.map(gate::decibels);
        let true_peak_dbtp = gate::decibels(step.true_peak.powi(2));
        StepFigures { frames: self.frames, momentary_lufs, short_term_lufs, true_peak_dbtp }
    }

    fn add_to_totals(&mut self, step: Sums) {
        self.totals.products = self.totals.products.plus(step.products);
        self.totals.raise(self.once_filled(self.maxima.energies()), step.true_peak);
    }

    /// Momentary and short-term.
    fn recent_energies(&self) -> [f64; 2] {
        self.once_filled([MOMENTARY_STEPS, SHORT_TERM_STEPS].map(|steps| {
            let squares: f64 = self.steps[..steps].iter().map(|step| step.squares).sum();
            squares / (steps * self.step_frames) as f64
        }))
    }

    /// Momentary and short-term energies, with 0 for a window that is longer than the sound.
    fn once_filled(&self, [momentary, short_term]: [f64; 2]) -> [f64; 2] {
        [(momentary, MOMENTARY_STEPS), (short_term, SHORT_TERM_STEPS)].map(|(energy, steps)| {
            if self.frames >= (steps * self.step_frames) as u64 { energy } else { 0.0 }
        })
    }

    /// The figures as of the last whole 0.1 s. The cost is the same however long the meter has run.
    #[cfg(any(test, feature = "plugin"))]
    pub(crate) fn read(&self) -> Loudness {
        let [momentary_lufs, short_term_lufs] = self.recent_energies().map(gate::decibels);
        let recent = self.steps[..MOMENTARY_STEPS].iter().copied();
        Loudness {
            momentary_lufs,
            short_term_lufs,
            momentary_correlation: recent.fold(Sums::default(), Sums::plus).products.correlation(),
            broken_samples: self.broken_samples,
            ..self.totals.read()
        }
    }

    /// Ends the programme. The maxima and the true peak are as with silence after it. The gates
    /// take no block that runs past the end, as BS.1770 asks.
    pub(crate) fn finish(mut self) -> Totals {
        let mut frames = self.until(self.tick_frames);
        self.scratch.fill(0.0);
        for _ in 0..(SETTLING_S * 1000.0) as u32 / TICK_MS {
            self.filter(frames);
            self.end_tick();
            frames = self.tick_frames;
        }
        self.cut()
    }

    /// Ends a stretch of a sound that goes on. Silence there would be a step, with a peak of its own.
    pub(crate) fn cut(mut self) -> Totals {
        self.add_to_totals(self.step);
        self.totals
    }
}
