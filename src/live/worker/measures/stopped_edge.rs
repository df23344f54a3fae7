//! A stopped display gets no more live columns, so its edge settles on the audio after the stop.

use crate::live::Columns;
use crate::live::planner::column_source::ColumnSource;
use crate::live::worker::engine_run::EngineRun;
use crate::live::worker::pace::TimeBudget;
use crate::recording::Timeline;

pub(super) struct StoppedEdge {
    /// Where the spectrogram ends.
    pub(super) end: u64,
    run: EngineRun<ColumnSource>,
    /// Whether the edge on screen is of another plan, and so cannot wait for more audio.
    is_stale: bool,
    is_settled: bool,
}

impl StoppedEdge {
    /// `run` must draw an edge.
    pub(super) fn new(mut run: EngineRun<ColumnSource>, end: u64, is_stale: bool) -> Self {
        run.seek(end.saturating_sub(1));
        Self { end, run, is_stale, is_settled: false }
    }

    /// How far to read before there is something to send. `None` if that must wait, or is done.
    fn limit(&self, heard: &Timeline) -> Option<u64> {
        let last = self.end.saturating_sub(1);
        let settled_by = self.run.due(last + self.run.engine.layout.settling_samples as u64);
        let is_due = self.is_stale || heard.extent().end >= settled_by;
        (is_due && !self.is_settled)
            .then(|| heard.extent().end.clamp(self.run.due(last), settled_by))
    }

    pub(super) fn has_work(&self, heard: &Timeline) -> bool {
        self.limit(heard).is_some()
    }

    pub(super) fn draw(&mut self, heard: &Timeline, budget: TimeBudget) -> Option<Columns> {
        let limit = self.limit(heard)?;
        while self.run.advance(heard, limit, |_, _| ()) && budget.is_left() {}
        if self.run.position() < limit {
            return None;
        }
        self.is_stale = false;
        self.is_settled =
            self.run.next_time() >= self.end + self.run.engine.layout.settling_samples as u64;
        if self.is_settled {
            self.run.engine.analyzer.release();
        }
        let mut columns = self.run.engine.take(0, Vec::new());
        let hop = columns.layout.hop_samples as u64;
        columns.spectrogram.retain(|column| column.index * hop < self.end);
        Some(Columns { mean_powers: Vec::new(), stereo_powers: Vec::new(), ..columns })
    }
}
