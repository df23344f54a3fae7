//! One column of each track, as the ear takes it.
//!
//! The threshold is that of Moore, Glasberg and Baer (1997): K times the others' excitation, plus
//! the excitation that is just heard in quiet. All powers here are 1 at 0 dB SPL.

use std::sync::Arc;

use super::bands::HOP_S;
use super::filters::Filters;
use crate::transform::{Bandwidth, Bin, Window};

/// Hertz, K in dB, and the excitation at the threshold in quiet in dB. The ends hold beyond them.
const THRESHOLDS: [[f64; 3]; 6] = [
    [50.0, 13.5, 28.3],
    [100.0, 4.9, 15.7],
    [125.0, 3.1, 12.7],
    [250.0, -0.5, 6.5],
    [500.0, -2.3, 3.7],
    [1000.0, -3.0, 3.7],
];
/// Weaker powers count as silence, so that no product is a slow subnormal number.
const MIN_POWER: f32 = 1e-12;
/// No sum of such powers overflows.
const MAX_POWER: f32 = 1e25;
/// A band whose own ERB gives less than this of its excitation only hears a skirt.
const MIN_OWN_SHARE: f32 = 0.5;
/// A bin with less than this of its neighbour's power is on the shoulder of a tone.
const SHOULDER: f32 = 0.25;

#[derive(Clone)]
pub(crate) struct MaskingModel {
    centres_hz: Arc<[f64]>,
    pub(super) bands: Arc<[AuditoryBand]>,
    filters: Arc<Filters>,
    pub(super) full_scale_db_spl: f64,
}

pub(super) struct AuditoryBand {
    /// Halfway to its neighbours.
    pub(super) edges_hz: [f64; 2],
    /// How many columns away a sound's start or end no longer shows.
    pub(super) reach_columns: usize,
    /// From a column's value to the power between the edges.
    gain: f32,
    k: f32,
    pub(super) quiet: f32,
}

/// One column of one track among the others.
#[derive(Clone)]
pub(crate) struct MaskingFrame(pub(super) Box<[BandResult]>);

/// One band of a frame.
#[derive(Clone, Copy)]
pub(super) struct BandResult {
    pub(super) excitation: f32,
    pub(super) threshold: f32,
    /// Which of the others excites the band most.
    pub(super) masker: u16,
    /// The track has sound of its own here, which would be heard if it played alone.
    pub(super) is_present: bool,
}

/// One column of all tracks, from which each one's frame follows.
pub(crate) struct Excitations<'a> {
    model: &'a MaskingModel,
    /// By track, then by band, with the filters' padding.
    powers: Vec<f32>,
    excitations: Vec<f32>,
}

impl MaskingModel {
    /// For the columns of an analyzer made from [`super::spectrum_settings`].
    pub(crate) fn new(bins: &[Bin], noise_bandwidths_hz: &[f64], full_scale_db_spl: f64) -> Self {
        let centres_hz: Arc<[f64]> = bins.iter().map(|bin| bin.frequency_hz).collect();
        let band = |(index, (&hz, &width_hz)): (usize, (&f64, &f64))| {
            let below_hz = centres_hz[..index].last().map(|below_hz| hz - below_hz);
            let above_hz = centres_hz.get(index + 1).map(|above_hz| above_hz - hz);
            let [down_hz, up_hz] = [below_hz.or(above_hz), above_hz.or(below_hz)]
                .map(|step_hz| step_hz.unwrap_or(width_hz) / 2.0);
            let window_s = Window::Hann.width_dft_bins(Bandwidth::Noise) / width_hz;
            let [k, quiet] = thresholds_db(hz).map(power);
            AuditoryBand {
                edges_hz: [hz - down_hz, hz + up_hz],
                reach_columns: (0.75 * window_s / HOP_S).ceil() as usize + 1,
                gain: power(full_scale_db_spl) * ((down_hz + up_hz) / width_hz) as f32,
                k,
                quiet,
            }
        };
        let bands = centres_hz.iter().zip(noise_bandwidths_hz).enumerate().map(band).collect();
        Self { bands, filters: Arc::new(Filters::new(&centres_hz)), centres_hz, full_scale_db_spl }
    }

    /// From low to high.
    pub(crate) fn centres_hz(&self) -> &[f64] {
        &self.centres_hz
    }

    /// Takes the same column of each track, with a factor on its powers.
    pub(crate) fn excite<'a>(
        &self,
        columns: impl Iterator<Item = (&'a [f32], f32)>,
    ) -> Excitations<'_> {
        let width = self.filters.width();
        let mut powers = Vec::with_capacity(columns.size_hint().0 * width);
        let mut all = vec![0.0; width];
        for (column, gain) in columns {
            let start = powers.len();
            powers.extend(column.iter().zip(&*self.bands).map(|(value, band)| {
                let power = gain * value * band.gain;
                if power > MIN_POWER { power.min(MAX_POWER) } else { 0.0 }
            }));
            powers.resize(start + width, 0.0);
            all.iter_mut().zip(&powers[start..]).for_each(|(sum, power)| *sum += power);
        }
        let levels: Vec<f32> = (0..width).map(|band| power_in_erb(&all, band)).collect();
        Excitations { model: self, excitations: self.filters.excite(&powers, &levels), powers }
    }
}

impl Excitations<'_> {
    /// Maskers are numbered as the tracks are without the picked one.
    pub(crate) fn frame(&self, picked: usize) -> MaskingFrame {
        let width = self.model.filters.width();
        let (mut sums, mut max, mut maskers) = (vec![0.0; width], vec![0.0; width], vec![0; width]);
        let others = self.excitations.chunks(width).enumerate().filter(|(at, _)| *at != picked);
        for (masker, (_, other)) in (0..=u16::MAX).zip(others) {
            let bands = sums.iter_mut().zip(&mut max).zip(&mut maskers).zip(other);
            for (((sum, max), strongest), &excitation) in bands {
                *sum += excitation;
                *strongest = if excitation > *max { masker } else { *strongest };
                *max = if excitation > *max { excitation } else { *max };
            }
        }
        let powers = &self.powers[picked * width..][..width];
        let bands = self.model.bands.iter().zip(&self.excitations[picked * width..]).enumerate();
        let result = bands.map(|(index, (band, &excitation))| BandResult {
            excitation,
            threshold: band.k * sums[index] + band.quiet,
            masker: maskers[index],
            is_present: excitation > band.quiet
                && power_in_erb(powers, index) >= MIN_OWN_SHARE * excitation,
        });
        let mut result: Box<[BandResult]> = result.collect();
        // A tone that is heard in its own band is not masked in the next.
        for above in 1..result.len() {
            for (side, top) in [(above - 1, above), (above, above - 1)] {
                let is_shoulder = powers[side] < SHOULDER * powers[top];
                if is_shoulder && result[side].is_under() && !result[top].is_under() {
                    result[side].is_present = false;
                }
            }
        }
        MaskingFrame(result)
    }
}

impl MaskingFrame {
    /// Makes this stand for `other` too: each band is as it was when the track was louder there.
    pub(crate) fn keep_louder(&mut self, other: &Self) {
        for (kept, other) in self.0.iter_mut().zip(&other.0) {
            if other.excitation > kept.excitation {
                *kept = *other;
            }
        }
    }
}

impl BandResult {
    pub(super) fn is_under(self) -> bool {
        self.excitation < self.threshold
    }
}

/// An ERB is three bins wide.
fn power_in_erb(powers: &[f32], band: usize) -> f32 {
    let at = |band: usize| powers.get(band).copied().unwrap_or(0.0);
    at(band.wrapping_sub(1)) + at(band) + at(band + 1)
}

fn power(db: f64) -> f32 {
    10_f64.powf(db / 10.0) as f32
}

/// K and the threshold in quiet, on straight lines over the logarithm of frequency.
fn thresholds_db(hz: f64) -> [f64; 2] {
    let above = THRESHOLDS.partition_point(|row| row[0] < hz).clamp(1, THRESHOLDS.len() - 1);
    let (low, high) = (THRESHOLDS[above - 1], THRESHOLDS[above]);
    let part = ((hz / low[0]).ln() / (high[0] / low[0]).ln()).clamp(0.0, 1.0);
    [1, 2].map(|column| low[column] + part * (high[column] - low[column]))
}
