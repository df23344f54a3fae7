//! Reassignment: each probe's energy moves to the frequency and the time that it came from.
//!
//! A probe's power counts by the part of the spectrum that the probe stands for, so the probes
//! around a tone add up to the tone's power in one bin. Several channels move as one, to the place
//! that their readings give together.

use std::sync::Arc;

use fearless_simd::{dispatch, f32x16, i32x16, prelude::*};

use super::BinEdges;
use super::probes::{MeasuringLayout, dft_bin_hz};
use super::readings::Reassigned;
use crate::transform::simd::{LANES, load};
use crate::transform::{
    Alignment, Bandwidth, Bin, Engine, Evaluation, Frame, MAX_KERNEL_BYTES, PerHop, Settings,
    SettingsError, Spec, SplitComplex,
};

/// Below −240 dB the ratios that locate a sound would underflow.
const SILENT_POWER: f32 = 1e-24;

/// One value for each probe, then room for a vector to overshoot.
struct Probes {
    frequencies_hz: Vec<f32>,
    dft_bins_hz: Vec<f32>,
    /// The probe's spacing over its noise bandwidth.
    weights: Vec<f32>,
    windows_hops: Vec<f32>,
    /// From the window's last sample to the instant of its evaluation.
    ends_hops: Vec<f32>,
}

#[derive(Clone)]
pub(crate) struct Sharpener {
    probes: Arc<Probes>,
    bin_edges: Arc<BinEdges>,
    /// For each bin, the reciprocal of what a full-scale tone on it would collect.
    level_corrections: Arc<[f32]>,
    /// Windows end at the frame, so energy can land this many columns back.
    lag_frames: usize,
    /// A ring of the columns that are still collecting energy.
    open_columns: Vec<f32>,
    /// Likewise for the three parts of stereo power. Empty unless they are wanted.
    open_stereo: Vec<[f32; 3]>,
    first_column: u64,
}

impl Sharpener {
    /// Also returns the engine that must feed it.
    pub(crate) fn new(
        settings: &Settings,
        sample_rate_hz: f64,
        hop_samples: usize,
    ) -> Result<(Engine, Self), SettingsError> {
        let layout = MeasuringLayout::new(settings, sample_rate_hz)?;
        let bins = &layout.bins;
        let engine = layout.engine(Alignment::Right, hop_samples, PerHop::Covering)?;
        let longest_samples = bins.iter().map(|bin| bin.window_samples).max().unwrap_or(0);
        let lag_frames = longest_samples.div_ceil(hop_samples) + 1;
        let ring_values = (lag_frames + 2) * bins.len();
        if ring_values * size_of::<f32>() > MAX_KERNEL_BYTES {
            return Err(SettingsError::KernelsTooLarge { bytes: ring_values * size_of::<f32>() });
        }
        let probes = Probes::new(&engine);
        let sharpener = Self {
            level_corrections: level_corrections(bins, &probes, engine.spec()),
            probes: Arc::new(probes),
            bin_edges: Arc::new(BinEdges::new(bins, sample_rate_hz)),
            lag_frames,
            open_columns: vec![0.0; ring_values],
            open_stereo: Vec::new(),
            first_column: 0,
        };
        Ok((engine, sharpener))
    }

    /// The width of the noise that each bin collects.
    pub(crate) fn noise_bandwidths_hz(&self) -> impl Iterator<Item = f64> {
        let corrections = self.level_corrections.iter().map(|&correction| f64::from(correction));
        self.bin_edges
            .widths_hz()
            .zip(corrections)
            .map(|(width_hz, correction)| width_hz * correction)
    }

    #[cfg(feature = "cli")]
    pub(crate) fn ring_bytes(&self) -> usize {
        size_of_val(self.open_columns.as_slice())
    }

    pub(crate) fn keep_stereo(&mut self) {
        self.open_stereo = vec![[0.0; 3]; self.open_columns.len()];
    }

    pub(crate) fn lag_frames(&self) -> u64 {
        self.lag_frames as u64
    }

    /// Drops all energy. The engine must start at the frame of the same index as `column`.
    pub(crate) fn seek(&mut self, column: u64) {
        self.open_columns.fill(0.0);
        self.open_stereo.fill([0.0; 3]);
        self.first_column = column;
    }

    /// Spreads a frame. If that completes a column, writes it and returns its index.
    pub(crate) fn add_frame(
        &mut self,
        frame: Frame,
        gains: &[f32],
        out: &mut [f32],
        stereo_out: Option<&mut [Vec<f32>; 3]>,
    ) -> Option<u64> {
        let (index, hop_samples) = (frame.index, frame.hop_samples() as f32);
        // The ring's slot for column index − lag, which this frame completes.
        let oldest = (index % (self.lag_frames as u64 + 2)) as usize;
        let isa = frame.instruction_set();
        frame.evaluate(|evaluation| {
            let instant = self.lag_frames as f32 - evaluation.samples_ago as f32 / hop_samples;
            dispatch!(isa, simd => self.spread(simd, &evaluation, instant, oldest));
        });

        let completed =
            oldest * self.level_corrections.len()..(oldest + 1) * self.level_corrections.len();
        let gains =
            gains.iter().zip(&*self.level_corrections).map(|(gain, correction)| gain * correction);
        let energies = &mut self.open_columns[completed.clone()];
        for ((power, energy), gain) in out.iter_mut().zip(energies).zip(gains) {
            *power = std::mem::take(energy) * gain;
        }
        if let Some([left, right, cross]) = stereo_out {
            for (bin, parts) in self.open_stereo[completed].iter_mut().enumerate() {
                [left[bin], right[bin], cross[bin]] = std::mem::take(parts);
            }
        }
        index.checked_sub(self.lag_frames()).filter(|&column| column >= self.first_column)
    }

    /// `instant` is the evaluation's time, in columns after the one in the ring's slot `oldest`.
    #[inline(always)]
    fn spread<S: Simd>(&mut self, simd: S, evaluation: &Evaluation, instant: f32, oldest: usize) {
        let Self { probes, bin_edges, open_columns, open_stereo, .. } = self;
        let (open_columns, bin_edges) = (&mut open_columns[..], &**bin_edges);
        let (ring_values, bin_count) = (open_columns.len(), self.level_corrections.len());
        let (bins, channels) = (&evaluation.bins, evaluation.values.as_chunks().0);
        let share = evaluation.share / channels.len() as f32;
        for first in bins.clone().step_by(LANES) {
            let Reassigned { power, detuning_dft_bins, lateness_windows } =
                Reassigned::at(simd, channels, first - bins.start);
            let frequency_hz = detuning_dft_bins * load(simd, &probes.dft_bins_hz, first)
                + load(simd, &probes.frequencies_hz, first);
            let windows_ago = -lateness_windows.clamp(-0.5, 0.5) + 0.5;
            let hops_ago = windows_ago * load(simd, &probes.windows_hops, first)
                + load(simd, &probes.ends_hops, first);
            let column = (-hops_ago + instant).max(0.0);
            // Sharing between two columns keeps a steady tone from flickering.
            let earlier: i32x16<S> = column.to_int();
            let weight = load(simd, &probes.weights, first) * share;
            let later_weight = weight * (column - earlier.to_float::<f32x16<S>>());
            let weights = [(weight - later_weight).to_array(), later_weight.to_array()];
            let start = (earlier + oldest as i32) * bin_count as i32;
            let starts = [start, start + bin_count as i32];
            let starts = [wrapped(starts[0], ring_values), wrapped(starts[1], ring_values)];

            let (powers, frequencies_hz) = (power.to_array(), frequency_hz.to_array());
            for lane in 0..LANES.min(bins.end - first) {
                let bin = bin_edges.bin_at(frequencies_hz[lane]);
                let Some(bin) = bin.filter(|_| powers[lane] >= SILENT_POWER) else { continue };
                for (starts, weights) in starts.iter().zip(&weights) {
                    let cell = starts[lane] as usize + bin;
                    open_columns[cell] += powers[lane] * weights[lane];
                    if let Some(sums) = open_stereo.get_mut(cell) {
                        let parts = stereo_parts(channels, first - bins.start + lane, powers[lane]);
                        let sums = sums.iter_mut().zip(parts);
                        sums.for_each(|(sum, part)| *sum += part * weights[lane]);
                    }
                }
            }
        }
    }
}

/// Places that lie less than two turns from the start of a ring.
#[inline(always)]
fn wrapped<S: Simd>(slots: i32x16<S>, ring_length: usize) -> [i32; LANES] {
    let length = ring_length as i32;
    slots.simd_ge(length).select(slots - length, slots).to_array()
}

/// Left, right and twice Re(L·R*). What the first two channels leave of `power` is in the centre.
fn stereo_parts(channels: &[[SplitComplex; 3]], offset: usize, power: f32) -> [f32; 3] {
    let [[left, ..], [right, ..], others @ ..] = channels else {
        return [power / 2.0, power / 2.0, power];
    };
    let centre: f32 = others.iter().map(|[plain, ..]| plain.get(offset).norm_sqr()).sum();
    let (left, right) = (left.get(offset), right.get(offset));
    let cross = 2.0 * (left * right.conj()).re;
    [left.norm_sqr() + centre / 2.0, right.norm_sqr() + centre / 2.0, cross + centre]
}

impl Probes {
    fn new(engine: &Engine) -> Self {
        let Spec { bins, window, sample_rate_hz, hop_samples, .. } = engine.spec();
        let each = |value: &dyn Fn(usize, &Bin) -> f64| {
            let values = bins.iter().enumerate().map(|(index, bin)| value(index, bin) as f32);
            values.chain([0.0; LANES]).collect()
        };
        let weight = |index: usize, bin: &Bin| {
            let dft_bin_hz = dft_bin_hz(bin, *sample_rate_hz);
            // Flanks end in gaps that no probe covers.
            let gap_hz = |neighbour: Option<usize>| {
                let neighbour = neighbour.and_then(|index| bins.get(index));
                let gap_hz = neighbour.map(|other| (other.frequency_hz - bin.frequency_hz).abs());
                gap_hz.filter(|&gap_hz| gap_hz < 2.0 * dft_bin_hz).unwrap_or(dft_bin_hz)
            };
            let spacing_hz = (gap_hz(index.checked_sub(1)) + gap_hz(Some(index + 1))) / 2.0;
            spacing_hz / (window.noise_bandwidth(bin.window_samples) * sample_rate_hz)
        };
        let hop = *hop_samples as f64;
        Self {
            frequencies_hz: each(&|_, bin| bin.frequency_hz),
            dft_bins_hz: each(&|_, bin| dft_bin_hz(bin, *sample_rate_hz)),
            weights: each(&weight),
            windows_hops: each(&|_, bin| (bin.window_samples - 1) as f64 / hop),
            ends_hops: each(&|index, _| (1.0 + engine.evaluator.shifts_samples()[index]) / hop),
        }
    }
}

/// The weights alone keep a tone's level only where the probes' spacing and width change smoothly.
fn level_corrections(bins: &[Bin], probes: &Probes, spec: &Spec) -> Arc<[f32]> {
    let spectrum = spec.window.plain().spectrum();
    let top = spectrum.at(0.0).norm_sqr();
    let lobe_dft_bins = spec.window.width_dft_bins(Bandwidth::MainLobe) / 2.0;
    let mut collected = vec![0.0; bins.len()];
    for (&weight, probe_bin) in probes.weights.iter().zip(&spec.bins) {
        let dft_bin_hz = dft_bin_hz(probe_bin, spec.sample_rate_hz);
        // A probe near either end of the spectrum hears a tone's mirror image too.
        let frequency_hz = probe_bin.frequency_hz;
        for centre_hz in [frequency_hz, -frequency_hz, spec.sample_rate_hz - frequency_hz] {
            let detuning = |bin: &Bin| (bin.frequency_hz - centre_hz) / dft_bin_hz;
            let first = bins.partition_point(|bin| detuning(bin) < -lobe_dft_bins);
            let heard =
                bins[first..].iter().map(detuning).take_while(|&offset| offset < lobe_dft_bins);
            for (sum, offset) in collected[first..].iter_mut().zip(heard) {
                *sum += f64::from(weight) * spectrum.at(offset).norm_sqr() / top;
            }
        }
    }
    collected.iter().map(|sum| sum.recip() as f32).collect()
}
