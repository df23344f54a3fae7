//! The average and the peak hold of a stretch of sound, through any changes of analysis.
//!
//! Sound that is no longer recorded stays as the analysis of its time saw it, and is carried over
//! to the present one.

use std::sync::Arc;

use super::power_sum::{PowerSum, add_scaled, raise};
use super::stereo::{STEREO_CURVES, share_out};
use super::{FilterResponse, Grid, MIN_POWER, StereoCurves};
use crate::analysis::StereoPower;

const MAX_ANALYSES: usize = 8;

/// Where a row merges several bins, their highest keeps a tone's level, but only their mean can be
/// held against a file or a slope. So both are averaged.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rows {
    AsShown,
    Means,
}

/// One for each of [`Rows`].
pub(crate) type Responses = [Arc<FilterResponse>; 2];

/// What one analysis has made of some columns.
#[derive(Clone)]
pub(crate) struct ColumnSum {
    responses: Responses,
    shown: PowerSum,
    /// Power times seconds. The means are empty where they are the same as those shown, and the
    /// stereo curves where they are not measured.
    means: Vec<f32>,
    stereo: Vec<f32>,
    /// Of recorded audio, with its silence and its edges.
    pub(crate) covered_s: f64,
}

impl ColumnSum {
    pub(crate) fn new(responses: &Responses) -> Self {
        let (shown, means, stereo, covered_s) = Default::default();
        Self { responses: responses.clone(), shown, means, stereo, covered_s }
    }

    /// `means` and `stereo` are empty in every column, or in none.
    pub(crate) fn add(
        &mut self,
        hop_s: f64,
        powers: &[f32],
        means: &[f32],
        stereo: &[StereoPower],
    ) {
        if !self.shown.add(hop_s, powers) {
            return;
        }
        add_scaled(&mut self.means, means, hop_s as f32);
        self.stereo.resize(STEREO_CURVES * stereo.len(), 0.0);
        share_out(powers, stereo, hop_s as f32, &mut self.stereo);
    }

    fn merge(&mut self, other: &Self, share: f64) {
        self.shown.merge(&other.shown, share);
        self.covered_s += share * other.covered_s;
        add_scaled(&mut self.means, &other.means, share as f32);
        add_scaled(&mut self.stereo, &other.stereo, share as f32);
    }

    fn energies(&self, rows: Rows) -> &[f32] {
        if rows == Rows::Means && !self.means.is_empty() {
            &self.means
        } else {
            &self.shown.energies
        }
    }

    /// As `onto`'s analysis would have summed it. Peaks cannot be carried.
    fn carried(&self, onto: &Self) -> Self {
        let carry = |rows: Rows, curves: &[f32], own: &[f32]| {
            let (from, to) = (&self.responses[rows as usize], &onto.responses[rows as usize]);
            if own.is_empty() { Vec::new() } else { carried(from, curves, to) }
        };
        // Without stereo curves of its own, it counts as the other's.
        let stereo = if self.stereo.is_empty() {
            onto.stereo
                .iter()
                .map(|energy| energy * (self.shown.sounding_s / onto.shown.sounding_s) as f32)
                .collect()
        } else {
            carry(Rows::AsShown, &self.stereo, &onto.stereo)
        };
        Self {
            shown: PowerSum {
                energies: carry(Rows::AsShown, &self.shown.energies, &onto.shown.energies),
                peaks: Vec::new(),
                sounding_s: self.shown.sounding_s,
            },
            means: carry(Rows::Means, self.energies(Rows::Means), &onto.means),
            stereo,
            covered_s: self.covered_s,
            ..Self::new(&onto.responses)
        }
    }

    fn part(&self, rows: Rows, energies: &[f32]) -> Option<Part> {
        let (sounding_s, response) = (self.shown.sounding_s, self.responses[rows as usize].clone());
        let powers = self.shown.mean_of(energies);
        (!energies.is_empty()).then_some(Part { response, powers, sounding_s })
    }
}

/// One analysis's part in an average.
pub(crate) struct Part {
    pub(crate) response: Arc<FilterResponse>,
    /// The mean, of one curve or of several in a row.
    pub(crate) powers: Vec<f32>,
    pub(crate) sounding_s: f64,
}

/// What `onto` would read of these curves.
fn carried(from: &FilterResponse, curves: &[f32], onto: &FilterResponse) -> Vec<f32> {
    let curves = curves.chunks(from.grid.frequencies_hz.len());
    curves.flat_map(|curve| from.grid.carry(curve, &onto.grid)).collect()
}

/// A sum for each analysis that has had a part in it.
#[derive(Clone, Default)]
pub(crate) struct Average {
    /// None is silent.
    sums: Vec<ColumnSum>,
    silent_s: f64,
}

impl Average {
    pub(crate) fn add(&mut self, sum: &ColumnSum, share: f64) {
        if share * sum.shown.sounding_s <= 0.0 {
            self.silent_s += share * sum.covered_s;
            return;
        }
        let is_alike = |own: &ColumnSum| Arc::ptr_eq(&own.responses[0], &sum.responses[0]);
        let index = self.sums.iter().position(is_alike).unwrap_or_else(|| {
            if self.sums.len() == MAX_ANALYSES {
                self.sums.sort_by(|a, b| a.shown.sounding_s.total_cmp(&b.shown.sounding_s));
                let shortest = self.sums.remove(0).carried(&self.sums[0]);
                self.sums[0].merge(&shortest, 1.0);
            }
            self.sums.push(ColumnSum::new(&sum.responses));
            self.sums.len() - 1
        });
        self.sums[index].merge(sum, share);
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        self.silent_s += other.silent_s;
        other.sums.iter().for_each(|sum| self.add(sum, 1.0));
    }

    /// How much recorded audio it is of.
    pub(crate) fn covered_s(&self) -> f64 {
        self.silent_s + self.sums.iter().map(|sum| sum.covered_s).sum::<f64>()
    }

    pub(crate) fn parts(&self, rows: Rows) -> Vec<Part> {
        self.sums.iter().filter_map(|sum| sum.part(rows, sum.energies(rows))).collect()
    }

    /// Of what has been analysed on this grid.
    pub(crate) fn peak_hold(&self, grid: &Grid) -> Vec<f32> {
        let mut peaks = vec![MIN_POWER; grid.frequencies_hz.len()];
        let alike = self.sums.iter().filter(|sum| sum.responses[0].grid == *grid);
        alike.for_each(|sum| raise(&mut peaks, &sum.shown.peaks));
        peaks
    }

    pub(crate) fn stereo(&self, onto: &FilterResponse) -> Option<StereoCurves> {
        let parts =
            Vec::from_iter(self.sums.iter().filter_map(|sum| sum.part(Rows::AsShown, &sum.stereo)));
        blend(&parts, onto, |part| part.powers.clone()).map(|curves| StereoCurves::new(&curves))
    }
}

/// The mean of the parts' curves, weighted by their times, as `onto` would read it.
pub(crate) fn blend(
    parts: &[Part],
    onto: &FilterResponse,
    mut curves_of: impl FnMut(&Part) -> Vec<f32>,
) -> Option<Vec<f32>> {
    let bins = onto.grid.frequencies_hz.len();
    let (mut sums, mut weights_s) = (Vec::new(), vec![0.0; bins]);
    for part in parts {
        // Beyond its own bins, a part counts only until one that has those frequencies comes.
        let analysed_hz = part.response.grid.analysed_hz();
        let analysed = onto.grid.points_within(analysed_hz.start, analysed_hz.end);
        let weight_s =
            |bin: usize| part.sounding_s * if analysed.contains(&bin) { 1.0 } else { 1e-15 };
        let powers = carried(&part.response, &curves_of(part), onto);
        sums.resize(powers.len(), 0.0);
        for ((sum, power), bin) in sums.iter_mut().zip(powers).zip((0..bins).cycle()) {
            *sum += weight_s(bin) * f64::from(power);
        }
        weights_s.iter_mut().enumerate().for_each(|(bin, total_s)| *total_s += weight_s(bin));
    }
    let means =
        sums.iter().zip(weights_s.iter().cycle()).map(|(sum, total_s)| (sum / total_s) as f32);
    (!parts.is_empty()).then(|| means.collect())
}
