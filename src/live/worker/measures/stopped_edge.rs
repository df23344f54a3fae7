//! A stopped picture gets no more live columns, so its edge settles on the audio after the stop.

use std::sync::Arc;

use super::engine_run::EngineRun;
use crate::live::planner::column_source::ColumnSource;
use crate::live::worker::history::AudioHistory;
use crate::live::worker::pace::TimeBudget;
use crate::live::{ColumnLayout, Columns};

pub(super) struct StoppedEdge {
    /// Where the picture ends.
    pub(super) end: u64,
    run: EngineRun<ColumnSource>,
    layout: Arc<ColumnLayout>,
    /// Whether the edge on screen is of another plan, and so cannot wait for more audio.
    is_stale: bool,
    is_settled: bool,
}

impl StoppedEdge {
    /// `run` must draw an edge.
    pub(super) fn new(
        mut run: EngineRun<ColumnSource>,
        layout: Arc<ColumnLayout>,
        end: u64,
        is_stale: bool,
    ) -> Self {
        run.seek(end.saturating_sub(1));
        Self { end, run, layout, is_stale, is_settled: false }
    }

    /// How far to read before there is something to send. `None` if that must wait, or is done.
    fn limit(&self, history: &AudioHistory) -> Option<u64> {
        let last = self.end.saturating_sub(1);
        let settled_by = self.run.due(last + self.layout.settling_samples as u64);
        let is_due = self.is_stale || history.end() >= settled_by;
        (is_due && !self.is_settled).then(|| history.end().clamp(self.run.due(last), settled_by))
    }

    pub(super) fn has_work(&self, history: &AudioHistory) -> bool {
        self.limit(history).is_some()
    }

    pub(super) fn columns(
        &mut self,
        history: &AudioHistory,
        budget: &TimeBudget,
    ) -> Option<Columns> {
        let limit = self.limit(history)?;
        while self.run.advance(history, limit, |_, _| ()) && budget.is_left() {}
        if self.run.position() < limit {
            return None;
        }
        self.is_stale = false;
        self.is_settled = self.run.next_time() >= self.end + self.layout.settling_samples as u64;
        let mut spectrogram = self.run.engine.take_spectrogram();
        spectrogram.retain(|column| column.index * (self.layout.hop_samples as u64) < self.end);
        Some(Columns {
            layout: self.layout.clone(),
            first_index: 0,
            powers: Vec::new(),
            mean_powers: Vec::new(),
            stereo_powers: Vec::new(),
            is_live: false,
            spectrogram,
        })
    }
}
