//! Curves in the units that are shown: calibrated and tilted decibels.

use egui::Color32;

use super::scene::Curves;
use crate::live::Layout;
use crate::view::{FrequencyRange, RowMap, ViewSettings, fast_db};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CurveKind {
    Live,
    Average,
    PeakHold,
    Reference,
}

impl CurveKind {
    pub(super) const ALL: [Self; 4] = [Self::Live, Self::Average, Self::PeakHold, Self::Reference];

    pub(super) fn color(self) -> Color32 {
        match self {
            Self::Live => Color32::from_rgb(255, 196, 140),
            Self::Average => Color32::from_rgb(238, 242, 255),
            Self::PeakHold => Color32::from_rgb(255, 104, 128),
            Self::Reference => Color32::from_rgb(84, 226, 178),
        }
    }

    pub(super) fn is_shown(self, view: &ViewSettings) -> bool {
        match self {
            Self::Live => view.show_live,
            Self::Average => view.show_average,
            Self::PeakHold => view.show_peak_hold,
            Self::Reference => view.show_reference,
        }
    }

    /// `None` until the curve has something to show.
    pub(super) fn trace(self, curves: Option<&Curves>, view: &ViewSettings) -> Option<Trace> {
        let of = |powers: &[f32]| Some(Trace::new(&curves?.layout, powers, view));
        match self {
            Self::Live => of(&curves?.live),
            Self::Average => of(&curves?.average()?),
            Self::PeakHold => of(&curves?.peak_hold),
            Self::Reference => {
                let reference = view.reference.as_ref()?;
                let points = reference.frequencies_hz.iter().zip(&reference.noise_bandwidths_hz);
                let gains_db = points.map(|(&hz, &width)| view.gain_db(hz.into(), width.into()));
                Some(Trace {
                    frequencies_hz: reference.frequencies_hz.iter().map(|&hz| hz.into()).collect(),
                    levels_db: gains_db.zip(&reference.levels_db).map(|(a, b)| a + b).collect(),
                })
            }
        }
    }
}

/// What calibration and tilt add to each bin.
pub(super) fn gains_db(layout: &Layout, view: &ViewSettings) -> impl Iterator<Item = f32> {
    let bins = layout.bins.iter().zip(&layout.noise_bandwidths_hz);
    bins.map(|(bin, &noise_bandwidth_hz)| view.gain_db(bin.frequency_hz, noise_bandwidth_hz))
}

/// The index of the bin that is nearest in pitch.
pub(super) fn nearest_bin(layout: &Layout, hz: f64) -> usize {
    let bins = &layout.bins;
    let above = bins.partition_point(|bin| bin.frequency_hz < hz).min(bins.len() - 1);
    let below = above.saturating_sub(1);
    if hz * hz < bins[below].frequency_hz * bins[above].frequency_hz { below } else { above }
}

pub(super) struct Trace {
    pub(super) frequencies_hz: Vec<f64>,
    pub(super) levels_db: Vec<f32>,
}

impl Trace {
    pub(super) fn new(layout: &Layout, powers: &[f32], view: &ViewSettings) -> Self {
        let level_db = |(gain_db, &power): (f32, &f32)| (fast_db(power) + gain_db).max(-200.0);
        Self {
            frequencies_hz: layout.bins.iter().map(|bin| bin.frequency_hz).collect(),
            levels_db: gains_db(layout, view).zip(powers).map(level_db).collect(),
        }
    }

    /// Interpolated between the points. A stored curve's frequencies are rounded to 0.01 Hz.
    pub(super) fn level_at(&self, hz: f64) -> Option<f32> {
        let above = self.frequencies_hz.partition_point(|&point_hz| point_hz < hz - 0.006);
        let (above_hz, above_db) = (*self.frequencies_hz.get(above)?, self.levels_db[above]);
        if above_hz <= hz + 0.006 {
            return Some(above_db);
        }
        let below = above.checked_sub(1)?;
        let weight = egui::remap(hz, self.frequencies_hz[below]..=above_hz, 0.0..=1.0);
        Some(egui::lerp(self.levels_db[below]..=above_db, weight as f32))
    }

    /// The level in each of `rows` pixels, from low to high, and NaN beyond the curve's ends.
    /// Levels under `floor_db` count as on it, as in the spectrogram.
    pub(super) fn rows_db(&self, range: FrequencyRange, rows: usize, floor_db: f32) -> Vec<f32> {
        let levels_db: Vec<f32> = self.levels_db.iter().map(|db| db.max(floor_db)).collect();
        let map = RowMap::new(self.frequencies_hz.iter().copied(), range, rows);
        map.rows(&levels_db, f32::NAN).collect()
    }
}
