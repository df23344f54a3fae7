//! The live, average and peak curves, and the reference beside them.
//!
//! The worker measures the average and the peak hold. They are carried onto the live layout here.

use std::sync::Arc;

use super::comparison::{Comparison, Reading};
use crate::analysis::decibels::fast_db;
use crate::analysis::spectrum::{
    Average, FilterResponse, LiveSpectrum, MIN_POWER, Part, Responses, Rows, StereoCurves, blend,
};
use crate::live::{ColumnLayout, Columns, Latest};
use crate::settings::{ReferenceCurve, ViewSettings, limits};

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
    responses: Responses,
    /// What the average was last taken from, and its parts.
    source: Option<(Latest<Average>, Rows)>,
    parts: Arc<[Part]>,
    comparison: Comparison,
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
            responses: layout.responses(),
            source: None,
            parts: Arc::default(),
            comparison: Comparison::default(),
        }
    }

    /// Adds a batch to curves that may be of another layout, or may not be there yet.
    pub(super) fn take(curves: &mut Option<Self>, batch: &Columns, view: &ViewSettings) {
        let curves = curves.get_or_insert_with(|| Self::new(&batch.layout));
        curves.adopt(&batch.layout);
        batch
            .iter()
            .for_each(|(time_s, powers)| curves.live.add(time_s, powers, view.release_db_per_s));
    }

    /// The live curve goes on through a layout that differs only in its hop.
    pub(super) fn adopt(&mut self, layout: &Arc<ColumnLayout>) {
        if Arc::ptr_eq(&self.layout, layout) {
            return;
        }
        let (old, fresh) = (std::mem::replace(&mut self.layout, layout.clone()), Self::new(layout));
        if old.params != layout.params || self.responses[0].grid != fresh.responses[0].grid {
            *self = Self { comparison: std::mem::take(&mut self.comparison), ..fresh };
        }
        self.source = None;
    }

    fn response(&self) -> &Arc<FilterResponse> {
        &self.responses[self.source.as_ref().map_or(Rows::AsShown, |(_, rows)| *rows) as usize]
    }

    /// Call it once a frame.
    pub(super) fn refresh(&mut self, measured: Option<&Latest<Average>>, rows: Rows) {
        let source = measured.map(|measured| (measured.clone(), rows));
        if std::mem::replace(&mut self.source, source.clone()) == source {
            return;
        }
        let (nothing, shown) = (Average::default(), &self.responses[Rows::AsShown as usize]);
        let measured = measured.map_or(&nothing, |measured| measured);
        self.peak_hold = measured.peak_hold(&shown.grid);
        self.stereo = self.layout.has_positions.then(|| measured.stereo(shown)).flatten();
        self.parts = measured.parts(rows).into();
        self.average = blend(&self.parts, self.response(), |part| part.powers.clone());
    }

    /// Call it after the refresh.
    pub(super) fn compare(&mut self, view: &ViewSettings) {
        let response = &self.response().clone();
        let unmatched =
            self.comparison.read(view, self.layout.params.channel_mix(), response, &self.parts);
        self.comparison.refresh(view, response, unmatched, self.average.as_deref());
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
        let grid = &self.response().grid;
        Some(ReferenceCurve {
            frequencies_hz: rounded(&mut grid.frequencies_hz.iter().copied()),
            noise_bandwidths_hz: rounded(&mut grid.noise_bandwidths_hz.iter().copied()),
            levels_db: rounded(&mut self.average.as_ref()?.iter().map(level_db)),
        })
    }
}
