//! The live, average and peak curves, and the reference beside them.
//!
//! None of them depends on the order in which columns arrive. So after a change of analysis they
//! follow the redrawn past, even while the spectrogram is frozen.

use std::mem::take;
use std::sync::Arc;

use super::comparison::{Comparison, Reading};
use crate::analysis::Calibration;
use crate::analysis::decibels::fast_db;
use crate::analysis::spectrum::{
    Average, FilterResponse, LiveSpectrum, MIN_POWER, Part, StereoAverage, StereoCurves, blend,
};
use crate::live::{ColumnLayout, Columns};
use crate::settings::{ReferenceCurve, ViewSettings, limits};

const LINKED_AVERAGE_STEP_S: f64 = 0.1;

/// Tone-calibrated power for each bin of one layout.
#[derive(Clone)]
pub(crate) struct Curves {
    pub(crate) layout: Arc<ColumnLayout>,
    pub(crate) live: LiveSpectrum,
    pub(crate) peak_hold: Vec<f32>,
    /// As of the last refresh. `None` until something has sounded.
    pub(crate) average: Option<Vec<f32>>,
    /// Likewise, and only while the layout has stereo positions.
    pub(crate) stereo: Option<StereoCurves>,
    /// Where a row merges several bins, their highest keeps a tone's level, but only their mean can
    /// be held against a file or a slope. So these are of the columns as shown, and of the means.
    responses: [Arc<FilterResponse>; 2],
    sums: [Average; 2],
    /// Which of the two the average was last taken from.
    in_use: usize,
    stereo_sums: StereoAverage,
    comparison: Comparison,
    /// The time of the live curve when the average was last worked out.
    averaged_s: f64,
    /// The average and the peak hold take nothing from before their last reset.
    reset_s: f64,
}

impl Curves {
    pub(super) fn new(layout: &Arc<ColumnLayout>) -> Self {
        let bins = layout.bins.len();
        Self {
            layout: layout.clone(),
            live: LiveSpectrum::new(bins),
            peak_hold: vec![MIN_POWER; bins],
            average: None,
            stereo: None,
            responses: [layout.pooling, Calibration::Noise]
                .map(|pooling| Arc::new(layout.response(pooling))),
            sums: Default::default(),
            in_use: 0,
            stereo_sums: StereoAverage::default(),
            comparison: Comparison::default(),
            averaged_s: 0.0,
            reset_s: f64::NEG_INFINITY,
        }
    }

    /// Adds a batch to curves that may be of another layout, or may not be there yet.
    pub(super) fn take(curves: &mut Option<Self>, batch: &Columns, view: &ViewSettings) {
        let curves = curves.get_or_insert_with(|| Self::new(&batch.layout));
        curves.adopt(&batch.layout);
        curves.add(batch, view.release_db_per_s);
    }

    /// All curves go on through a layout that differs only in its hop, and the average through
    /// any other of the same channel.
    pub(super) fn adopt(&mut self, layout: &Arc<ColumnLayout>) {
        if Arc::ptr_eq(&self.layout, layout) {
            return;
        }
        let old = std::mem::replace(&mut self.layout, layout.clone());
        let mut fresh = Self { reset_s: self.reset_s, ..Self::new(layout) };
        if old.params != layout.params || self.responses[0].grid != fresh.responses[0].grid {
            if old.params.channel_mix() == layout.params.channel_mix() {
                (fresh.sums, fresh.stereo_sums) =
                    (take(&mut self.sums), take(&mut self.stereo_sums));
            }
            *self = Self { comparison: take(&mut self.comparison), ..fresh };
        }
    }

    /// Starts the averages and the peak hold afresh.
    pub(super) fn reset(&mut self) {
        self.peak_hold.fill(MIN_POWER);
        (self.sums, self.average, self.stereo_sums, self.stereo) = Default::default();
        self.reset_s = self.live.time_s;
    }

    pub(super) fn add(&mut self, batch: &Columns, release_db_per_s: f64) {
        let (hop_s, bins) = (batch.layout.hop_s(), batch.layout.bins.len());
        for (index, (time_s, powers)) in batch.iter().enumerate() {
            self.live.add(time_s, powers, release_db_per_s);
            if time_s <= self.reset_s {
                continue;
            }
            self.peak_hold.iter_mut().zip(powers).for_each(|(peak, &x)| *peak = peak.max(x));
            let column = index * bins..(index + 1) * bins;
            let means = batch.mean_powers.get(column.clone()).unwrap_or(powers);
            for (kind, powers) in [powers, means].into_iter().enumerate() {
                self.sums[kind].add(&self.responses[kind], time_s, hop_s, powers);
            }
            if let Some(parts) = batch.stereo_powers.get(column) {
                self.stereo_sums.add(&self.responses[0], (time_s, hop_s), powers, parts);
            }
        }
    }

    /// Works out the average and the reference, once a frame.
    pub(super) fn refresh(&mut self, view: &ViewSettings) {
        self.in_use = usize::from(view.shows_outside_reference());
        let (response, seconds) = (&self.responses[self.in_use], view.average_time.seconds());
        let parts = self.sums[self.in_use].parts(seconds);
        self.average = blend(&parts, response, Part::mean_powers);
        let unmatched =
            self.comparison.read(view, self.layout.params.channel_mix(), response, &parts);
        self.comparison.refresh(view, response, unmatched, self.average.as_deref());
        let stereo_sums = Some(&self.stereo_sums).filter(|_| self.layout.has_positions);
        self.stereo = stereo_sums.and_then(|sums| sums.curves(&self.responses[0], seconds));
    }

    /// Likewise for a linked track, which is held against no reference. It is dear, and there may be
    /// sixteen, so while the music runs it is done only in steps.
    pub(super) fn refresh_average(&mut self, view: &ViewSettings, is_paused: bool) {
        let moved_s = self.live.time_s - self.averaged_s;
        if !is_paused && self.average.is_some() && moved_s > 0.0 && moved_s < LINKED_AVERAGE_STEP_S
        {
            return;
        }
        self.averaged_s = self.live.time_s;
        let seconds = view.average_time.seconds();
        self.average = self.sums[self.in_use].mean(seconds, &self.responses[self.in_use]);
    }

    pub(crate) fn reference(&self) -> Option<&Reading> {
        self.comparison.reading.as_ref()
    }

    /// The average, in the form that a project stores.
    pub(crate) fn capture(&self) -> Option<ReferenceCurve> {
        let stride = self.layout.bins.len().div_ceil(limits::REFERENCE_POINTS);
        let rounded = |values: &mut dyn Iterator<Item = f64>| {
            values.step_by(stride).map(|value| ((value * 100.0).round() / 100.0) as f32).collect()
        };
        let level_db = |power: &f32| f64::from(fast_db(power.max(MIN_POWER)));
        let grid = &self.responses[self.in_use].grid;
        Some(ReferenceCurve {
            frequencies_hz: rounded(&mut grid.frequencies_hz.iter().copied()),
            noise_bandwidths_hz: rounded(&mut grid.noise_bandwidths_hz.iter().copied()),
            levels_db: rounded(&mut self.average.as_ref()?.iter().map(level_db)),
        })
    }
}
