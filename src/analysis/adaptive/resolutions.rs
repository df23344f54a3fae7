//! One plan for each window length, all on the same hop and the same input.
//!
//! A resolution has only the bins that would take a longer window than the resolution below gives
//! them. So each window is computed once, and as soon as it has filled.

use std::ops::Range;

use crate::analysis::StereoPosition;
use crate::analysis::ring::Ring;
use crate::analysis::stereo::PanMeter;
use crate::transform::{Bin, Evaluator, Frame, Input, PerHop, SettingsError, Spec};

/// Half of it, a hop of 5 ms and a packet of audio make a transient's longest lag: under 30 ms.
const SHORTEST_S: f64 = 0.044;
/// Each resolution is at most this many times as long as the one below.
const MAX_STEP: f64 = 2.15;
/// Enough for a max window of 9 s. Beyond that, the steps grow.
pub(super) const MAX_RESOLUTIONS: usize = 8;
/// With the blend's `GATE_GAIN`, it bridges the dips of beating notes.
const GATE_REACH_S: f64 = 0.025;
/// −240 dB. Every power is raised by it, so that ratios and logarithms stay finite.
pub(super) const MIN_POWER: f32 = 1e-24;

#[derive(Clone)]
pub(super) struct Resolution {
    evaluator: Evaluator,
    pub(super) max_window_samples: usize,
    pub(super) lag_ticks: i64,
    /// Tone-calibrated.
    pub(super) powers: Ring,
    /// With each column's stereo positions, if they are wanted.
    pub(super) stereo: Option<(PanMeter, Ring<StereoPosition>)>,
}

impl Resolution {
    /// The lowest bins of the layout, with this resolution's windows.
    pub(super) fn bins(&self) -> &[Bin] {
        &self.evaluator.spec().bins
    }
}

#[derive(Clone)]
pub(super) struct Resolutions {
    /// From short to long.
    resolutions: Vec<Resolution>,
    unit_gains: Vec<f32>,
    power: Vec<f32>,
    input: Input,
    /// Earlier ones are silent.
    first_column: i64,
    next_tick: i64,
}

impl Resolutions {
    /// Call `keep` and `seek` before pushing.
    pub(super) fn new(spec: &Spec) -> Result<Self, SettingsError> {
        let mut resolutions: Vec<Resolution> = Vec::new();
        for max_window_samples in max_windows_samples(spec) {
            let below = resolutions.last().map_or(0, |resolution| resolution.max_window_samples);
            let count = spec.bins.iter().rposition(|bin| bin.window_samples > below);
            let capped = |bin: &Bin| Bin {
                window_samples: bin.window_samples.min(max_window_samples),
                ..*bin
            };
            let bins = spec.bins[..count.map_or(0, |last| last + 1)].iter().map(capped).collect();
            let evaluator =
                Evaluator::new(Spec { bins, per_hop: PerHop::CoveringRoughly, ..*spec })?;
            let shortest = resolutions.first().map_or(&evaluator, |it| &it.evaluator);
            let wait_samples = evaluator.lookahead_samples() - shortest.lookahead_samples();
            let lag_ticks = wait_samples.div_ceil(spec.hop_samples) as i64;
            let (powers, stereo) = Default::default();
            resolutions.push(Resolution {
                evaluator,
                max_window_samples,
                lag_ticks,
                powers,
                stereo,
            });
        }
        // A column waits for the next tick.
        let evaluators = Vec::from_iter(resolutions.iter().map(|it| &it.evaluator));
        let input = Evaluator::shared_input(&evaluators, spec.hop_samples);
        let power = Frame::power_buffer(spec.bins.len());
        let unit_gains = vec![1.0; power.len()];
        Ok(Self { resolutions, unit_gains, power, input, first_column: 0, next_tick: 0 })
    }

    /// The depth of a resolution's ring, for a spectrogram this many ticks behind.
    fn ring_depth(&self, resolution: usize, lag_ticks: i64) -> i64 {
        let own_ticks = self[resolution].lag_ticks;
        let gate_ticks = if resolution == 0 { self.gate_ticks() } else { 0 };
        // The edge looks back three times as far as the next resolution lags behind this one.
        let next = self.resolutions.get(resolution + 1);
        let edge_ticks = next.map_or(0, |next| 3 * (next.lag_ticks - own_ticks));
        (lag_ticks - own_ticks + gate_ticks).max(edge_ticks) + 1
    }

    /// How far the blend's gate looks to either side, in the shortest resolution.
    pub(super) fn gate_ticks(&self) -> i64 {
        self.ticks(GATE_REACH_S)
    }

    /// What `keep` would take.
    pub(super) fn ring_bytes(&self, lag_ticks: i64) -> usize {
        let values = |index| self.bin_count(index) * self.ring_depth(index, lag_ticks) as usize;
        (0..self.len()).map(values).sum::<usize>() * size_of::<f32>()
    }

    /// From the next seek on, it keeps the columns that a spectrogram this many ticks behind needs.
    pub(super) fn keep(&mut self, lag_ticks: i64) {
        for index in 0..self.len() {
            let powers = Ring::unfilled(self.bin_count(index), self.ring_depth(index, lag_ticks));
            self.resolutions[index].powers = powers;
        }
    }

    /// Frees the rings until the next seek.
    #[cfg(feature = "plugin")]
    pub(super) fn release(&mut self) {
        for Resolution { powers, stereo, .. } in &mut self.resolutions {
            powers.release();
            stereo.iter_mut().for_each(|(_, positions)| positions.release());
        }
    }

    pub(super) fn set_channels(&mut self, count: usize, measures_positions: bool) {
        let hop_s = self.hop_samples() as f64 / self.sample_rate_hz();
        self.input.set_channels(count);
        for resolution in &mut self.resolutions {
            resolution.evaluator.set_channels(count);
            let (bins, depth) = (resolution.bins().len(), resolution.powers.depth());
            resolution.stereo =
                measures_positions.then(|| (PanMeter::new(bins, hop_s), Ring::new(bins, depth)));
        }
    }

    /// What each clone takes besides kernels and rings, once it has this many channels.
    #[cfg(feature = "cli")]
    pub(super) fn buffer_bytes(&self, channels: usize) -> usize {
        let each = self.iter().map(|resolution| resolution.evaluator.buffer_bytes(channels));
        each.sum::<usize>() + channels * self.input.bytes_per_channel()
    }

    /// Forgets the stereo positions. Returns how many earlier columns one depends on.
    pub(super) fn restart_positions(&mut self) -> i64 {
        let panoramas =
            self.resolutions.iter_mut().filter_map(|resolution| resolution.stereo.as_mut());
        panoramas.fold(0, |_, (pan_meter, _)| pan_meter.restart())
    }

    pub(super) fn len(&self) -> usize {
        self.resolutions.len()
    }

    pub(super) fn iter(&self) -> std::slice::Iter<'_, Resolution> {
        self.resolutions.iter()
    }

    pub(super) fn longest(&self) -> &Resolution {
        &self.resolutions[self.len() - 1]
    }

    /// How many bins the resolution has: none, beyond the longest.
    pub(super) fn bin_count(&self, resolution: usize) -> usize {
        self.resolutions.get(resolution).map_or(0, |resolution| resolution.bins().len())
    }

    /// The bins whose longest window is this resolution's.
    pub(super) fn bins_ending_at(&self, resolution: usize) -> Range<usize> {
        self.bin_count(resolution + 1)..self.bin_count(resolution)
    }

    pub(super) fn sample_rate_hz(&self) -> f64 {
        self.resolutions[0].evaluator.spec().sample_rate_hz
    }

    pub(super) fn hop_samples(&self) -> usize {
        self.resolutions[0].evaluator.spec().hop_samples
    }

    /// The nearest whole number of hops.
    pub(super) fn ticks(&self, seconds: f64) -> i64 {
        (seconds * self.sample_rate_hz() / self.hop_samples() as f64).round() as i64
    }

    pub(super) fn lookahead_samples(&self) -> usize {
        self.resolutions[0].evaluator.lookahead_samples()
    }

    pub(super) fn kernel_bytes(&self) -> usize {
        self.iter().map(|resolution| resolution.evaluator.kernel_bytes()).sum()
    }

    pub(super) fn position(&self) -> u64 {
        self.input.position()
    }

    /// The latest tick.
    pub(super) fn tick(&self) -> i64 {
        self.next_tick - 1
    }

    /// Starts every resolution at `column`, after silent ones. Returns the position to push from.
    pub(super) fn seek(&mut self, column: i64) -> u64 {
        let starts = self.iter().map(|resolution| resolution.evaluator.start_of(column as u64));
        let position = starts.min().unwrap_or(0);
        self.input.clear(position);
        for resolution in &mut self.resolutions {
            resolution.evaluator.restart(position);
            resolution.powers.fill(MIN_POWER);
            resolution
                .stereo
                .iter_mut()
                .for_each(|(_, positions)| positions.fill(Default::default()));
        }
        (self.first_column, self.next_tick) = (column, column);
        position
    }

    /// Takes samples off the front up to the next tick. Returns false if they ran out first.
    pub(super) fn push_until_tick(&mut self, samples: &mut &[f32]) -> bool {
        let due = self.resolutions[0].evaluator.end_of(self.next_tick as u64);
        if !self.input.take_until(due, samples) {
            return false;
        }
        for Resolution { evaluator, lag_ticks, powers, stereo, .. } in &mut self.resolutions {
            let column = self.next_tick - *lag_ticks;
            if column < self.first_column {
                break;
            }
            let frame = evaluator.frame(&self.input, column as u64);
            if let Some((pan_meter, positions)) = stereo {
                pan_meter.measure(frame, &self.unit_gains, &mut self.power);
                positions.row_mut(column).copy_from_slice(pan_meter.positions());
            } else {
                frame.mean_power(&self.unit_gains, &mut self.power);
            }
            let row = powers.row_mut(column);
            row.iter_mut().zip(&self.power).for_each(|(kept, new)| *kept = new + MIN_POWER);
        }
        self.next_tick += 1;
        true
    }

    /// Writes each bin's power through its longest window, from that window's given column.
    pub(super) fn longest_windows(&self, column: impl Fn(&Resolution) -> i64, powers: &mut [f32]) {
        for (index, resolution) in self.iter().enumerate() {
            let bins = self.bins_ending_at(index);
            powers[bins.clone()].copy_from_slice(&resolution.powers.row(column(resolution))[bins]);
        }
    }

    /// Writes each bin's stereo position through its chosen window, or its longest up to `top`.
    pub(super) fn positions(
        &self,
        column: i64,
        top: usize,
        chosen_windows: &[u8],
        positions: &mut [StereoPosition],
    ) {
        let mut rows = [&[][..]; MAX_RESOLUTIONS];
        for (row, resolution) in rows.iter_mut().zip(&self.resolutions[..=top]) {
            let Some((_, ring)) = &resolution.stereo else { return };
            *row = ring.row(column);
            positions.iter_mut().zip(*row).for_each(|(position, own)| *position = *own);
        }
        for (bin, (position, &chosen)) in positions.iter_mut().zip(chosen_windows).enumerate() {
            *position = rows[usize::from(chosen)].get(bin).copied().unwrap_or(*position);
        }
    }
}

impl std::ops::Index<usize> for Resolutions {
    type Output = Resolution;

    fn index(&self, resolution: usize) -> &Resolution {
        &self.resolutions[resolution]
    }
}

/// Even steps, so that the spectrogram changes smoothly with the max window.
fn max_windows_samples(spec: &Spec) -> Vec<usize> {
    let longest = spec.bins.iter().map(|bin| bin.window_samples).max().unwrap_or(0) as f64;
    let shortest = (SHORTEST_S * spec.sample_rate_hz).max(16.0);
    let steps = (longest / shortest).log(MAX_STEP).ceil().clamp(0.0, (MAX_RESOLUTIONS - 1) as f64);
    let below_longest = |step: u32| (shortest / longest).powf(f64::from(step) / steps.max(1.0));
    (0..=steps as u32).rev().map(|step| (longest * below_longest(step)).round() as usize).collect()
}
