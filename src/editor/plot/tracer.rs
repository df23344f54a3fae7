//! From powers to traces, with the tables of the last layout kept: a frame draws dozens of them.

use std::sync::Arc;

use super::Trace;
use crate::analysis::Calibration;
use crate::analysis::spectrum::SmoothingMatrix;
use crate::live::ColumnLayout;
use crate::settings::{Smoothing, ViewSettings};

#[derive(Default)]
pub(crate) struct Tracer(Option<Tables>);

struct Tables {
    layout: Arc<ColumnLayout>,
    settings: (Smoothing, Calibration, f64),
    smoothing: SmoothingMatrix,
    frequencies_hz: Vec<f64>,
    gains_db: Vec<f32>,
}

impl Tracer {
    /// As [`Trace::smoothed`], with the view's smoothing.
    pub(super) fn trace(
        &mut self,
        layout: &Arc<ColumnLayout>,
        powers: &[f32],
        view: &ViewSettings,
    ) -> Trace {
        let settings = (view.smoothing, view.calibration, view.tilt_db_per_octave);
        self.0.take_if(|known| !Arc::ptr_eq(&known.layout, layout) || known.settings != settings);
        let tables = self.0.get_or_insert_with(|| {
            let grid = layout.grid();
            Tables {
                layout: layout.clone(),
                settings,
                smoothing: SmoothingMatrix::new(&grid, view.smoothing.width()),
                frequencies_hz: grid.frequencies_hz,
                gains_db: layout.gains_db(view).collect(),
            }
        });
        let gains_db = tables.gains_db.iter().copied();
        Trace::calibrated(
            tables.frequencies_hz.clone(),
            tables.smoothing.smoothed(powers),
            gains_db,
        )
    }
}
