//! The live, average and peak curves, and the reference beside them.
//!
//! The worker measures the average and the peak hold. They are carried onto the live layout here.

use std::sync::{Arc, OnceLock};

use super::reference::{Mix, Reading, References};
use crate::analysis::decibels::fast_db;
use crate::analysis::spectrum::{
    Average, FilterResponse, LiveSpectrum, MIN_POWER, Part, Resonance, Responses, Rows,
    StereoCurves, blend, resonances,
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
    /// Of the average. They are looked for only when asked for.
    resonances: OnceLock<Vec<Resonance>>,
    responses: Responses,
    /// What the average was last taken from, and its parts.
    source: Option<(Latest<Average>, Rows)>,
    parts: Arc<[Part]>,
    references: References,
    /// As of the last comparison.
    pub(crate) trim_db: f32,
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
            resonances: OnceLock::new(),
            responses: layout.responses(),
            source: None,
            parts: Arc::default(),
            references: References::default(),
            trim_db: 0.0,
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
            *self = Self { references: std::mem::take(&mut self.references), ..fresh };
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
        self.resonances = OnceLock::new();
    }

    /// The peaks of the average, highest first.
    pub(crate) fn resonances(&self) -> &[Resonance] {
        let find = || {
            let (parts, response) =
                (self.source.as_ref()?.0.parts(Rows::Means), &self.responses[Rows::Means as usize]);
            let average = blend(&parts, response, |part| part.powers.clone())?;
            Some(resonances(&response.grid, &average, parts.iter().map(|it| it.sounding_s).sum()))
        };
        self.resonances.get_or_init(|| find().unwrap_or_default())
    }

    /// Call it after the refresh.
    pub(super) fn compare(&mut self, view: &ViewSettings, trim_db: f32) {
        let (channel, response) = (self.layout.params.channel_mix(), &self.response().clone());
        let gain = 10_f64.powf(f64::from(trim_db) / 10.0);
        self.references.refresh(
            view,
            Mix { channel, response, parts: &self.parts, average: self.average.as_deref(), gain },
        );
        self.trim_db = trim_db;
    }

    /// The chosen one, or those of a range. They lie beside the average with its trim.
    pub(crate) fn references(&self) -> &[Reading] {
        &self.references.readings
    }

    /// The average with its trim, in the form that a project stores.
    pub(crate) fn capture(&self) -> Option<ReferenceCurve> {
        let stride = self.layout.bins.len().div_ceil(limits::REFERENCE_POINTS);
        let rounded = |values: &mut dyn Iterator<Item = f64>| {
            values.step_by(stride).map(|value| ((value * 100.0).round() / 100.0) as f32).collect()
        };
        let level_db = |power: &f32| f64::from(fast_db(power.max(MIN_POWER)) + self.trim_db);
        let grid = &self.response().grid;
        Some(ReferenceCurve {
            id: 0,
            name: String::new(),
            frequencies_hz: rounded(&mut grid.frequencies_hz.iter().copied()),
            noise_bandwidths_hz: rounded(&mut grid.noise_bandwidths_hz.iter().copied()),
            levels_db: rounded(&mut self.average.as_ref()?.iter().map(level_db)),
        })
    }
}
