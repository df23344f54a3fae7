//! Reassignment: each probe's energy moves to the frequency and the time that it came from.
//!
//! A probe's power counts by the part of the spectrum that the probe stands for, so the probes
//! around a tone add up to the tone's power in one bin. Several channels move as one, to the place
//! that their readings give together.

use std::sync::Arc;

use super::catchments::Catchments;
use super::probes::{MeasuringLayout, dft_bin_hz};
use crate::transform::error::MAX_KERNEL_BYTES;
use crate::transform::{
    Alignment, Bandwidth, Bin, Engine, Evaluation, Settings, SettingsError, Spec, SplitComplex,
};

/// Below −240 dB the ratios that locate a sound would underflow.
const SILENT_POWER: f32 = 1e-24;

struct Probe {
    frequency_hz: f32,
    dft_bin_hz: f32,
    /// The probe's spacing over its noise bandwidth.
    weight: f32,
    window_hops: f32,
}

#[derive(Clone)]
pub(super) struct Sharpener {
    probes: Arc<[Probe]>,
    catchments: Arc<Catchments>,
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
    pub(super) fn new(
        settings: &Settings,
        sample_rate_hz: f64,
        hop_samples: usize,
    ) -> Result<(Engine, Self), SettingsError> {
        let layout = MeasuringLayout::new(settings, sample_rate_hz)?;
        let bins = &layout.bins;
        let engine = layout.engine(Alignment::Right, hop_samples, true)?;
        let longest_samples = bins.iter().map(|bin| bin.window_samples).max().unwrap_or(0);
        let lag_frames = longest_samples.div_ceil(hop_samples) + 1;
        let ring_values = (lag_frames + 2) * bins.len();
        if ring_values * size_of::<f32>() > MAX_KERNEL_BYTES {
            return Err(SettingsError::KernelsTooLarge { bytes: ring_values * size_of::<f32>() });
        }
        let probes = probes(engine.spec());
        let sharpener = Self {
            level_corrections: level_corrections(bins, &probes, engine.spec()),
            probes,
            catchments: Arc::new(Catchments::new(bins, sample_rate_hz)),
            lag_frames,
            open_columns: vec![0.0; ring_values],
            open_stereo: Vec::new(),
            first_column: 0,
        };
        Ok((engine, sharpener))
    }

    /// The width of the noise that each bin collects.
    pub(super) fn noise_bandwidths_hz(&self) -> impl Iterator<Item = f64> {
        let corrections = self.level_corrections.iter().map(|&correction| f64::from(correction));
        self.catchments
            .widths_hz()
            .zip(corrections)
            .map(|(width_hz, correction)| width_hz * correction)
    }

    pub(super) fn keep_stereo(&mut self) {
        self.open_stereo = vec![[0.0; 3]; self.open_columns.len()];
    }

    pub(super) fn lag_frames(&self) -> u64 {
        self.lag_frames as u64
    }

    /// Drops all energy. The engine must start at the frame of the same index as `column`.
    pub(super) fn seek(&mut self, column: u64) {
        self.open_columns.fill(0.0);
        self.open_stereo.fill([0.0; 3]);
        self.first_column = column;
    }

    /// Spreads the engine's frame. If that completes a column, writes it and returns its index.
    pub(super) fn add_frame(
        &mut self,
        engine: &mut Engine,
        gains: &[f32],
        out: &mut [f32],
        stereo_out: Option<&mut [Vec<f32>; 3]>,
    ) -> Option<u64> {
        let (frame, hop_samples) = (engine.frame(), engine.spec().hop_samples as f32);
        // The ring's slot for column frame − lag, which this frame completes.
        let oldest = (frame % (self.lag_frames as u64 + 2)) as usize;
        engine.evaluate(|evaluation| match evaluation.values.as_chunks().0 {
            // A known count lets the loop over the channels unroll.
            [only] => self.spread(&evaluation, std::slice::from_ref(only), oldest, hop_samples),
            channels => self.spread(&evaluation, channels, oldest, hop_samples),
        });

        let completed = self.slot(oldest)..self.slot(oldest) + self.level_corrections.len();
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
        frame.checked_sub(self.lag_frames()).filter(|&column| column >= self.first_column)
    }

    /// Where a column starts in the rings. It lies less than two turns from their start.
    #[inline(always)]
    fn slot(&self, column: usize) -> usize {
        let ring_columns = self.lag_frames + 2;
        self.level_corrections.len()
            * if column >= ring_columns { column - ring_columns } else { column }
    }

    #[inline(always)]
    fn spread(
        &mut self,
        evaluation: &Evaluation,
        channels: &[[SplitComplex; 3]],
        oldest: usize,
        hop_samples: f32,
    ) {
        let window_end = self.lag_frames as f32 - evaluation.samples_ago as f32 / hop_samples;
        let share = evaluation.share / channels.len() as f32;
        for (offset, index) in evaluation.bins.clone().enumerate() {
            let (mut power, mut detuning_dft_bins, mut lateness_windows) = (0.0, 0.0, 0.0);
            for [plain, slope, ramp] in channels {
                let plain = plain.get(offset);
                power += plain.norm_sqr();
                detuning_dft_bins -= (slope.get(offset) * plain.conj()).im;
                lateness_windows += (ramp.get(offset) * plain.conj()).re;
            }
            if power < SILENT_POWER {
                continue;
            }
            let probe = &self.probes[index];
            let frequency_hz = probe.frequency_hz + detuning_dft_bins / power * probe.dft_bin_hz;
            let Some(bin) = self.catchments.bin_at(frequency_hz) else { continue };
            let windows_ago = 0.5 - (lateness_windows / power).clamp(-0.5, 0.5);
            let column =
                (window_end - 1.0 / hop_samples - windows_ago * probe.window_hops).max(0.0);
            // Sharing between two columns keeps a steady tone from flickering.
            let (weight, earlier) = (probe.weight * share, column as usize);
            let later_weight = weight * (column - earlier as f32);
            for (column, weight) in [(earlier, weight - later_weight), (earlier + 1, later_weight)]
            {
                let cell = self.slot(oldest + column) + bin;
                self.open_columns[cell] += power * weight;
                if let Some(sums) = self.open_stereo.get_mut(cell) {
                    let parts = stereo_parts(channels, offset, power);
                    sums.iter_mut().zip(parts).for_each(|(sum, part)| *sum += part * weight);
                }
            }
        }
    }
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

fn probes(spec: &Spec) -> Arc<[Probe]> {
    let bins = &spec.bins;
    let probe = |(index, bin): (usize, &Bin)| {
        let dft_bin_hz = dft_bin_hz(bin, spec.sample_rate_hz);
        // Flanks end in gaps that no probe covers.
        let gap_hz = |neighbour: Option<usize>| {
            let neighbour = neighbour.and_then(|index| bins.get(index));
            let gap_hz = neighbour.map(|other| (other.frequency_hz - bin.frequency_hz).abs());
            gap_hz.filter(|&gap_hz| gap_hz < 2.0 * dft_bin_hz).unwrap_or(dft_bin_hz)
        };
        let spacing_hz = (gap_hz(index.checked_sub(1)) + gap_hz(Some(index + 1))) / 2.0;
        let noise_bandwidth_hz =
            spec.window.noise_bandwidth(bin.window_samples) * spec.sample_rate_hz;
        Probe {
            frequency_hz: bin.frequency_hz as f32,
            dft_bin_hz: dft_bin_hz as f32,
            weight: (spacing_hz / noise_bandwidth_hz) as f32,
            window_hops: (bin.window_samples - 1) as f32 / spec.hop_samples as f32,
        }
    };
    bins.iter().enumerate().map(probe).collect()
}

/// The weights alone keep a tone's level only where the probes' spacing and width change smoothly.
fn level_corrections(bins: &[Bin], probes: &[Probe], spec: &Spec) -> Arc<[f32]> {
    let spectrum = spec.window.plain().spectrum();
    let top = spectrum.at(0.0).norm_sqr();
    let lobe_dft_bins = spec.window.width_dft_bins(Bandwidth::MainLobe) / 2.0;
    let mut collected = vec![0.0; bins.len()];
    for (probe, probe_bin) in probes.iter().zip(&spec.bins) {
        let dft_bin_hz = f64::from(probe.dft_bin_hz);
        // A probe near either end of the spectrum hears a tone's mirror image too.
        let frequency_hz = probe_bin.frequency_hz;
        for centre_hz in [frequency_hz, -frequency_hz, spec.sample_rate_hz - frequency_hz] {
            let detuning = |bin: &Bin| (bin.frequency_hz - centre_hz) / dft_bin_hz;
            let first = bins.partition_point(|bin| detuning(bin) < -lobe_dft_bins);
            let heard =
                bins[first..].iter().map(detuning).take_while(|&offset| offset < lobe_dft_bins);
            for (sum, offset) in collected[first..].iter_mut().zip(heard) {
                *sum += f64::from(probe.weight) * spectrum.at(offset).norm_sqr() / top;
            }
        }
    }
    collected.iter().map(|sum| sum.recip() as f32).collect()
}
