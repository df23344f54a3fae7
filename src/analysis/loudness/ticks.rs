//! Loudness in ticks of 10 ms. They are measured once, and any stretch is then added up from them.
//!
//! A window that moves in such ticks misses a burst's loudness by 0.06 LU at most.

use super::filters::{Filters, LoudnessError, Sums};
use super::maxima::{MOMENTARY_STEPS, SHORT_TERM_STEPS};
use super::products::Products;
use super::{Loudness, Totals};
use crate::analysis::speakers::Speakers;

pub(crate) const TICKS_PER_STEP: usize = 10;
pub(crate) const SHORT_TERM_TICKS: usize = SHORT_TERM_STEPS * TICKS_PER_STEP;
const WINDOWS_TICKS: [usize; 2] = [MOMENTARY_STEPS * TICKS_PER_STEP, SHORT_TERM_TICKS];
/// For this long after a cut, the true peak's filter rings with what was never played.
const RINGING_FRAMES: usize = 32;

/// Whether a true peak clips. The margin of 0.001 dB is for a sample at exactly full scale.
pub(crate) fn is_over(true_peak_dbtp: f64) -> bool {
    true_peak_dbtp > 0.001
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Tick {
    /// 1 at 0 LUFS. `None` where some of its audio is missing.
    pub(crate) energy: Option<f32>,
    pub(crate) true_peak: f32,
    /// The frame of its highest sample, if it is over full scale.
    pub(crate) peak_frame: u32,
    products: Products,
}

impl Tick {
    pub(crate) fn silent() -> Self {
        Self { energy: Some(0.0), ..Self::default() }
    }
}

pub(crate) struct TickMeter {
    filters: Filters,
    tick_frames: usize,
    ringing_frames: usize,
}

impl TickMeter {
    pub(crate) fn new(speakers: &Speakers, sample_rate_hz: u32) -> Result<Self, LoudnessError> {
        let (filters, tick_frames) =
            (Filters::new(speakers, sample_rate_hz)?, sample_rate_hz / 100);
        Ok(Self { filters, tick_frames: tick_frames as usize, ringing_frames: 0 })
    }

    /// For audio that does not follow on.
    pub(crate) fn restart(&mut self) {
        self.filters.restart();
        self.ringing_frames = 0;
    }

    pub(crate) fn channels(&self) -> usize {
        self.filters.channels()
    }

    pub(crate) fn tick_frames(&self) -> usize {
        self.tick_frames
    }

    /// Takes the next frames, interleaved. `cuts` are those, in order, that do not follow on from
    /// the one before.
    pub(crate) fn measure(&mut self, samples: &[f32], cuts: impl Iterator<Item = usize>) -> Tick {
        let (channels, mut sums, mut first) = (self.channels(), Sums::default(), 0);
        for cut in cuts {
            sums = sums.plus(self.measure_unbroken(&samples[first * channels..cut * channels]));
            (first, self.ringing_frames) = (cut, RINGING_FRAMES);
        }
        sums = sums.plus(self.measure_unbroken(&samples[first * channels..]));
        let energy = Some((sums.squares / (samples.len() / channels) as f64) as f32);
        let peak_frame =
            if sums.true_peak > 1.0 { highest_at(samples) / channels } else { 0 } as u32;
        Tick { energy, true_peak: sums.true_peak as f32, peak_frame, products: sums.products }
    }

    fn measure_unbroken(&mut self, samples: &[f32]) -> Sums {
        let frames = self.ringing_frames.min(samples.len() / self.channels());
        self.ringing_frames -= frames;
        let (ringing, rest) = samples.split_at(frames * self.channels());
        let true_peak = self.filters.sample_peak(ringing);
        Sums { true_peak, ..self.filters.run(ringing) }.plus(self.filters.run(rest))
    }
}

/// The last of the samples that lie furthest from 0.
fn highest_at(samples: &[f32]) -> usize {
    // Their bits sort as they do, and that vectorises.
    let magnitude = |sample: &f32| sample.abs().to_bits() as i32;
    let highest = samples.iter().map(magnitude).fold(0, i32::max);
    samples.iter().rposition(|sample| magnitude(sample) == highest).unwrap_or(0)
}

/// Adds up ticks that follow each other. No window spans missing audio.
#[derive(Clone)]
pub(crate) struct TickSum {
    totals: Totals,
    energies: [f64; SHORT_TERM_TICKS],
    /// Since audio was last missing.
    ticks: usize,
    /// Momentary and short-term. They keep a residue, which is nothing beside the highest.
    running_sums: [f64; 2],
    /// The gates would see that residue, so they add these up afresh.
    steps: [f64; SHORT_TERM_STEPS],
}

impl Default for TickSum {
    fn default() -> Self {
        let (totals, ticks, running_sums, steps) = Default::default();
        Self { totals, energies: [0.0; SHORT_TERM_TICKS], ticks, running_sums, steps }
    }
}

impl TickSum {
    pub(crate) fn add(&mut self, tick: &Tick) {
        self.totals.products = self.totals.products.plus(tick.products);
        let Some(energy) = tick.energy.map(f64::from) else {
            (self.ticks, self.running_sums) = Default::default();
            return self.add_peak(tick.true_peak);
        };
        let mut means = [0.0; 2];
        for ((sum, mean), window) in self.running_sums.iter_mut().zip(&mut means).zip(WINDOWS_TICKS)
        {
            let oldest = self.ticks.checked_sub(window).map(|at| at % SHORT_TERM_TICKS);
            *sum += energy - oldest.map_or(0.0, |at| self.energies[at]);
            *mean = if self.ticks + 1 >= window { *sum * (window as f64).recip() } else { 0.0 };
        }
        self.totals.raise(means, tick.true_peak.into());
        self.energies[self.ticks % SHORT_TERM_TICKS] = energy;
        self.ticks += 1;
        if self.ticks.is_multiple_of(TICKS_PER_STEP) {
            self.end_step();
        }
    }

    pub(crate) fn add_peak(&mut self, true_peak: f32) {
        self.totals.raise([0.0; 2], true_peak.into());
    }

    fn end_step(&mut self) {
        let first = (self.ticks - TICKS_PER_STEP) % SHORT_TERM_TICKS;
        self.steps.copy_within(..SHORT_TERM_STEPS - 1, 1);
        self.steps[0] = self.energies[first..][..TICKS_PER_STEP].iter().sum();
        self.totals.add_blocks(WINDOWS_TICKS.map(|window| {
            let sum: f64 = self.steps[..window / TICKS_PER_STEP].iter().sum();
            if self.ticks >= window { sum / window as f64 } else { 0.0 }
        }));
    }

    pub(crate) fn read(&self) -> Loudness {
        self.totals.read()
    }
}
