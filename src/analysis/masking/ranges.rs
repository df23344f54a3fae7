//! The worst few masked ranges, and their words.

use std::ops::Range;

use super::MaskingModel;
use super::model::AuditoryBand;
use super::sums::BandVerdict;
use crate::analysis::spectrum::describe_band;

/// A band is worth naming if one masker masks it for this share of its time, and for a tenth of a
/// second in all.
const MIN_SHARE: f64 = 0.15;
const MIN_COLUMNS: u32 = 5;
/// A range spans this many other bands, such as those between two harmonics.
const WIDEST_GAP_BANDS: usize = 3;
/// A range ends where bands weigh less than this against its worst.
const MIN_EDGE_WEIGHT: f64 = 0.25;
/// Loudness grows as this power of intensity.
const LOUDNESS_EXPONENT: f64 = 0.3;

/// A range of frequencies in which one other track masks the picked one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MaskedRange {
    /// Its index among the others.
    pub(crate) masker: usize,
    pub(crate) low_hz: f64,
    pub(crate) high_hz: f64,
    /// Of the time that the picked track sounds there.
    pub(crate) share: f32,
}

impl MaskedRange {
    pub(super) fn contains(&self, hz: f64) -> bool {
        (self.low_hz..self.high_hz).contains(&hz)
    }

    /// As in "Bass under Kick, 45 to 70 Hz, 60 % of the time".
    pub(crate) fn describe(&self, track: &str, masker: &str) -> String {
        let (band, percent) =
            (describe_band(self.low_hz, self.high_hz), 5.0 * (self.share * 20.0).round());
        format!("{track} under {masker}, {band}, {percent} % of the time")
    }
}

/// Ranges weigh by their width, by the time that they are masked, and by how loud the track is there.
pub(super) fn worst(model: &MaskingModel, bands: &[BandVerdict], count: usize) -> Vec<MaskedRange> {
    let maskers = bands.iter().map(|band| band.sums.masked.len()).max().unwrap_or(0);
    let mut ranges = Vec::new();
    for masker in 0..maskers {
        let masked = |band: &BandVerdict| band.sums.masked.get(masker).copied().unwrap_or(0);
        let weight = |(band, filter): (&BandVerdict, &AuditoryBand)| {
            let (masked, columns) = (masked(band), f64::from(band.sums.columns));
            let is_rare = f64::from(masked) < MIN_SHARE * band.sounding();
            if is_rare || masked < MIN_COLUMNS || !band.is_contested() {
                return 0.0;
            }
            let over_quiet = band.sums.excitation / columns / f64::from(filter.quiet);
            f64::from(masked) * over_quiet.powf(LOUDNESS_EXPONENT)
        };
        let weights: Vec<f64> = bands.iter().zip(&*model.bands).map(weight).collect();
        for run in runs(&weights) {
            let sounding = bands[run.clone()].iter().filter(|band| band.sounds);
            let columns: f64 = sounding.clone().map(BandVerdict::sounding).sum();
            let range = MaskedRange {
                masker,
                low_hz: model.bands[run.start].edges_hz[0],
                high_hz: model.bands[run.end - 1].edges_hz[1],
                share: (sounding.map(masked).map(f64::from).sum::<f64>() / columns) as f32,
            };
            ranges.push((weights[run].iter().sum::<f64>(), range));
        }
    }
    ranges.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranges.into_iter().take(count).map(|(_, range)| range).collect()
}

/// The stretches that have weight, without their slight ends.
fn runs(weights: &[f64]) -> Vec<Range<usize>> {
    let weighty: Vec<usize> = (0..weights.len()).filter(|&band| weights[band] > 0.0).collect();
    let trimmed = |run: &[usize]| {
        let min = MIN_EDGE_WEIGHT * run.iter().map(|&band| weights[band]).fold(0.0, f64::max);
        let kept = run.iter().filter(|&&band| weights[band] >= min);
        Some(*kept.clone().min()?..kept.max()? + 1)
    };
    weighty.chunk_by(|low, high| high - low <= WIDEST_GAP_BANDS + 1).filter_map(trimmed).collect()
}
