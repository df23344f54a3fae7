//! Curves in the units that are shown: calibrated and tilted decibels.

use std::ops::Range;

use egui::Color32;
use fearless_simd::{Level, dispatch};

use crate::analysis::decibels::fast_db;
use crate::analysis::spectrum::{Grid, smoothed};
use crate::draw::{RowMap, theme};
use crate::scene::{Curves, Scene, reference_alone};
use crate::settings::{FrequencyRange, Smoothing, ViewSettings};

/// Under this, two curves are both silence and do not differ.
const FAINTEST_COMPARED_DB: f32 = -150.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CurveKind {
    Live,
    Average,
    PeakHold,
    Reference,
    /// How far the average lies off the reference, or outside a range. It shows in place of the others.
    Difference,
}

impl CurveKind {
    /// Those that share the scale of levels.
    pub(crate) const LEVELS: [Self; 4] =
        [Self::Live, Self::Average, Self::PeakHold, Self::Reference];
    pub(super) const OF_EACH_TRACK: [Self; 3] = [Self::Live, Self::PeakHold, Self::Average];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Live => "Live",
            Self::Average => "Average",
            Self::PeakHold => "Peak hold",
            Self::Reference => "Reference",
            Self::Difference => "Difference",
        }
    }

    pub(crate) fn color(self) -> Color32 {
        match self {
            Self::Live => Color32::from_rgb(255, 196, 140),
            Self::Average | Self::Difference => theme::AVERAGE,
            Self::PeakHold => theme::PEAK_HOLD,
            Self::Reference => Color32::from_rgb(84, 226, 178),
        }
    }

    pub(crate) fn is_shown(self, view: &ViewSettings) -> bool {
        match self {
            Self::Difference => view.shows_comparison(),
            _ if view.shows_comparison() => false,
            Self::Live => view.show_live,
            Self::Average => view.show_average,
            Self::PeakHold => view.show_peak_hold,
            Self::Reference => view.show_reference,
        }
    }

    /// A's where it concerns a reference, and else our own track's.
    pub(crate) fn in_scene(self, scene: &Scene, view: &ViewSettings) -> Option<Trace> {
        let is_of_a = matches!(self, Self::Reference | Self::Difference);
        self.trace(if is_of_a { scene.track_a(view) } else { scene.lead() }.curves.as_ref(), view)
    }

    /// Of a curve that each track has.
    pub(super) fn powers(self, curves: &Curves) -> Option<&[f32]> {
        match self {
            Self::Live => Some(&curves.live.powers),
            Self::Average => curves.average.as_deref(),
            Self::PeakHold => Some(&curves.peak_hold),
            Self::Reference | Self::Difference => None,
        }
    }

    /// `None` until the curve has something to show.
    pub(crate) fn trace(self, curves: Option<&Curves>, view: &ViewSettings) -> Option<Trace> {
        match self {
            Self::Live | Self::Average | Self::PeakHold => {
                let powers = self.powers(curves?)?;
                Some(Trace::smoothed(curves?.layout.grid(), powers, view, view.smoothing))
            }
            Self::Reference
                if curves.is_none()
                    || (view.curve(view.target).is_some() && !view.is_matched()) =>
            {
                let (grid, powers) = reference_alone(view)?;
                Some(Trace::smoothed(grid, &powers, view, view.smoothing))
            }
            Self::Reference => {
                let (_, [mut low, high]) = reference_bounds(curves?, view, view.level_smoothing())?;
                low.levels_db
                    .iter_mut()
                    .zip(high.levels_db)
                    .for_each(|(db, high_db)| *db = db.midpoint(high_db));
                Some(low)
            }
            Self::Difference => {
                // Band by band, two songs differ mostly in their notes.
                let (curves, smoothing) = (curves?, view.broad_smoothing());
                let (bins, [low, high]) = reference_bounds(curves, view, smoothing)?;
                let mut mix = Trace::smoothed(
                    curves.layout.grid().slice(bins.clone()),
                    &curves.average.as_ref()?[bins],
                    view,
                    smoothing,
                );
                for ((db, low_db), high_db) in
                    mix.levels_db.iter_mut().zip(low.levels_db).zip(high.levels_db)
                {
                    let [own_db, low_db, high_db] = [*db + curves.trim_db, low_db, high_db]
                        .map(|db| db.max(FAINTEST_COMPARED_DB));
                    *db = own_db - own_db.clamp(low_db, high_db);
                }
                Some(mix)
            }
        }
    }
}

/// The lowest and the highest of the chosen references, in the bins that all of them know of.
pub(super) fn reference_bounds(
    curves: &Curves,
    view: &ViewSettings,
    smoothing: Smoothing,
) -> Option<(Range<usize>, [Trace; 2])> {
    let readings = || curves.references().iter().filter(|reading| !reading.is_silent);
    let bins = readings()
        .map(|it| it.bins.clone())
        .reduce(|a, b| a.start.max(b.start)..a.end.min(b.end))?;
    let bins = Some(bins).filter(|bins| !bins.is_empty())?;
    let grid = curves.layout.grid().slice(bins.clone());
    let mut traces = readings()
        .map(|it| Trace::smoothed(grid.clone(), &it.powers[bins.clone()], view, smoothing));
    let mut low = traces.next()?;
    let mut high = low.clone();
    for trace in traces {
        for ((low_db, high_db), db) in
            low.levels_db.iter_mut().zip(&mut high.levels_db).zip(trace.levels_db)
        {
            (*low_db, *high_db) = (low_db.min(db), high_db.max(db));
        }
    }
    Some((bins, [low, high]))
}

#[derive(Clone)]
pub(crate) struct Trace {
    pub(crate) frequencies_hz: Vec<f64>,
    pub(crate) levels_db: Vec<f32>,
}

impl Trace {
    pub(super) fn smoothed(
        grid: Grid,
        powers: &[f32],
        view: &ViewSettings,
        smoothing: Smoothing,
    ) -> Self {
        let powers = smoothed(&grid, powers, smoothing.width());
        let points = grid.frequencies_hz.iter().zip(grid.noise_bandwidths_hz);
        let gains_db = points.map(|(&hz, width_hz)| view.gain_db(hz, width_hz));
        Self::calibrated(grid.frequencies_hz.clone(), powers, gains_db)
    }

    pub(super) fn calibrated(
        frequencies_hz: Vec<f64>,
        powers: Vec<f32>,
        gains_db: impl Iterator<Item = f32>,
    ) -> Self {
        let mut levels_db = powers;
        dispatch!(Level::new(), _simd => {
            for (level, gain_db) in levels_db.iter_mut().zip(gains_db) {
                *level = (fast_db(*level) + gain_db).max(-200.0);
            }
        });
        Self { frequencies_hz, levels_db }
    }

    /// Interpolated between the points. A stored curve's frequencies are rounded to 0.01 Hz.
    pub(crate) fn level_at(&self, hz: f64) -> Option<f32> {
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
    pub(crate) fn rows_db(&self, range: FrequencyRange, rows: usize, floor_db: f32) -> Vec<f32> {
        self.rows_by(&self.row_map(range, rows), floor_db)
    }

    pub(super) fn row_map(&self, range: FrequencyRange, rows: usize) -> RowMap {
        RowMap::new(self.frequencies_hz.iter().copied(), range, rows)
    }

    /// As [`Self::rows_db`], by the map of any trace with the same frequencies.
    pub(super) fn rows_by(&self, map: &RowMap, floor_db: f32) -> Vec<f32> {
        let levels_db: Vec<f32> = self.levels_db.iter().map(|db| db.max(floor_db)).collect();
        map.rows(&levels_db, f32::NAN).collect()
    }
}
