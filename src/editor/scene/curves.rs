//! The live, average and peak curves, and the reference beside them.
//!
//! None of them depends on the order in which columns arrive. So after a change of analysis they
//! follow the redrawn past, even while the picture is frozen.

use std::sync::Arc;

use super::average::{Average, Part, blend};
use super::comparison::{Comparison, Reading};
use crate::analysis::Calibration;
use crate::editor::balance::Filters;
use crate::live::{Columns, Layout};
use crate::view::{ReferenceCurve, ViewSettings, fast_db, limits};

/// −200 dB. Decay stops here, well before numbers turn denormal.
const LEAST_POWER: f32 = 1e-20;

/// Tone-calibrated power for each bin of one layout.
#[derive(Clone)]
pub(in crate::editor) struct Curves {
    pub(in crate::editor) layout: Arc<Layout>,
    pub(in crate::editor) live: Vec<f32>,
    pub(in crate::editor) peak_hold: Vec<f32>,
    /// As of the last refresh. `None` until something has sounded.
    pub(in crate::editor) average: Option<Vec<f32>>,
    filters: Arc<Filters>,
    sums: Average,
    comparison: Comparison,
    /// The time of the live curve.
    newest_s: f64,
    /// The average and the peak hold take nothing from before their last reset.
    reset_s: f64,
}

impl Curves {
    /// `pooling` is how the worker was asked to merge the bins of a dense layout.
    pub(super) fn new(layout: &Arc<Layout>, pooling: Calibration) -> Self {
        let bins = layout.bins.len();
        Self {
            layout: layout.clone(),
            live: vec![LEAST_POWER; bins],
            peak_hold: vec![LEAST_POWER; bins],
            average: None,
            filters: Arc::new(Filters::new(layout.clone(), pooling)),
            sums: Average::default(),
            comparison: Comparison::default(),
            newest_s: 0.0,
            reset_s: f64::NEG_INFINITY,
        }
    }

    /// All curves go on through a layout that differs only in its hop, and the average through
    /// any other of the same channel.
    pub(super) fn adopt(&mut self, layout: &Arc<Layout>, pooling: Calibration) {
        if Arc::ptr_eq(&self.layout, layout) {
            return;
        }
        let old = std::mem::replace(&mut self.layout, layout.clone());
        let fresh = Self::new(layout, pooling);
        if old.choice != layout.choice || self.filters.grid != fresh.filters.grid {
            let is_same_sound = old.choice.channel == layout.choice.channel;
            *self = Self {
                sums: if is_same_sound {
                    std::mem::take(&mut self.sums)
                } else {
                    Average::default()
                },
                comparison: std::mem::take(&mut self.comparison),
                reset_s: self.reset_s,
                ..fresh
            };
        }
    }

    /// Starts the average and the peak hold afresh.
    pub(super) fn reset(&mut self) {
        self.peak_hold.fill(LEAST_POWER);
        (self.sums, self.average) = Default::default();
        self.reset_s = self.newest_s;
    }

    pub(super) fn add(&mut self, batch: &Columns, release_db_per_s: f64) {
        for (time_s, powers) in batch.iter() {
            self.follow(time_s, powers, release_db_per_s);
            if time_s > self.reset_s {
                self.sums.add(&self.filters, time_s, batch.layout.hop_s(), powers);
                self.peak_hold.iter_mut().zip(powers).for_each(|(peak, &x)| *peak = peak.max(x));
            }
        }
    }

    /// The live curve is the highest of all columns, each lowered by the release since its time.
    fn follow(&mut self, time_s: f64, powers: &[f32], release_db_per_s: f64) {
        let fade = |age_s: f64| 10_f64.powf(-(release_db_per_s * age_s / 10.0).clamp(0.0, 15.0));
        let (old, new) = (fade(time_s - self.newest_s) as f32, fade(self.newest_s - time_s) as f32);
        for (live, power) in self.live.iter_mut().zip(powers) {
            *live = (*live * old).max(power.max(LEAST_POWER) * new).max(LEAST_POWER);
        }
        self.newest_s = self.newest_s.max(time_s);
    }

    /// Works out the average and the reference, once a frame.
    pub(super) fn refresh(&mut self, view: &ViewSettings) {
        let parts = self.sums.parts(view.average_time.seconds());
        self.average = blend(&parts, &self.filters, Part::mean_powers);
        self.comparison.refresh(view, &self.filters, &parts, self.average.as_deref());
    }

    pub(in crate::editor) fn reference(&self) -> Option<&Reading> {
        self.comparison.reading.as_ref()
    }

    /// The average, in the form that a project stores.
    pub(in crate::editor) fn capture(&self) -> Option<ReferenceCurve> {
        let stride = self.layout.bins.len().div_ceil(limits::REFERENCE_POINTS);
        let rounded = |values: &mut dyn Iterator<Item = f64>| {
            values.step_by(stride).map(|value| ((value * 100.0).round() / 100.0) as f32).collect()
        };
        let level_db = |power: &f32| f64::from(fast_db(power.max(LEAST_POWER)));
        let grid = &self.filters.grid;
        Some(ReferenceCurve {
            frequencies_hz: rounded(&mut grid.frequencies_hz.iter().copied()),
            noise_bandwidths_hz: rounded(&mut grid.noise_bandwidths_hz.iter().copied()),
            levels_db: rounded(&mut self.average.as_ref()?.iter().map(level_db)),
        })
    }
}
