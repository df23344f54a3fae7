//! A plan at work: its live columns and its redrawing.

use std::ops::Range;
use std::sync::Arc;

use super::backlog::Backlog;
use super::measurer::Turn;
use super::stopped_edge::StoppedEdge;
use crate::audio::Format;
use crate::live::planner::column_plan::ColumnPlan;
use crate::live::planner::column_source::ColumnSource;
use crate::live::worker::engine_run::EngineRun;
use crate::live::worker::pace::TimeBudget;
use crate::live::{ColumnLayout, Columns};
use crate::recording::Timeline;

/// With more audio than this unread, the live run jumps to the present.
pub(super) const MAX_BACKLOG_S: f64 = 0.25;
/// Each redrawn chunk first reads some earlier audio, so chunks are also several times that long.
const MIN_CHUNK_S: f64 = 0.25;
/// Without a bank a warm-up only decimates, which is cheap, so it reads this many slices at a time.
const WARM_UP_SLICES: usize = 32;

pub(super) struct RunningPlan {
    pub(super) plan: Arc<ColumnPlan>,
    pub(super) layout: Arc<ColumnLayout>,
    pub(super) live: EngineRun<ColumnSource>,
    redraw: EngineRun<ColumnSource>,
    /// The end of the chunk that `redraw` is in.
    pub(super) chunk_end: Option<u64>,
    /// The time of the first live column since the last seek.
    live_from: u64,
    /// What it took to read the audio before that column.
    warm_up_s: f64,
}

impl RunningPlan {
    /// The first live column will be the one at `time`, or the last that the present allows.
    pub(super) fn new(plan: &Arc<ColumnPlan>, format: Format, time: u64, turn: Turn) -> Self {
        let mut redraw = EngineRun::of(plan, format);
        redraw.shift = turn.shift(plan.hop()).unwrap_or(0);
        let mut live = redraw.clone();
        live.engine.analyzer.draw_edge();
        let mut running = Self {
            plan: plan.clone(),
            layout: plan.layout.clone(),
            live,
            redraw,
            chunk_end: None,
            live_from: 0,
            warm_up_s: 0.0,
        };
        running.seek(time, turn.now);
        running
    }

    fn seek(&mut self, time: u64, now: u64) {
        self.live.seek(time.min(now.saturating_sub(self.layout.lookahead_samples as u64)));
        self.live_from = self.live.next_time();
        self.warm_up_s = 0.0;
    }

    /// Reads the audio before the first live column. Returns true once that is done.
    pub(super) fn warm_up(&mut self, heard: &Timeline, now: u64, budget: TimeBudget) -> bool {
        let limit = self.live.due(self.live_from).saturating_sub(1).min(now);
        if self.live.position() < limit {
            let slices = if self.layout.settling_samples == 0 { WARM_UP_SLICES } else { 1 };
            while (0..slices).all(|_| self.live.advance(heard, limit, |_, _| ()))
                && budget.is_left()
            {}
            self.warm_up_s += budget.spent_s();
        }
        self.live.position() >= limit
    }

    /// Jumps to the present if that is quicker than catching up, and returns what it left out.
    pub(super) fn skip_if_late(
        &mut self,
        heard: &Timeline,
        now: u64,
        sharers: usize,
    ) -> Option<Range<u64>> {
        // The other analyses will be warming up in the same time.
        let jump_s = self.warm_up_s * sharers as f64;
        let from = self.live.next_time();
        let unread_s = heard.format().seconds(now.saturating_sub(self.live.position()));
        // Some columns must come out between jumps, or a very slow machine would show none.
        let may_skip = from > self.live_from || self.live.position() < heard.extent().start;
        (may_skip && unread_s > MAX_BACKLOG_S + self.layout.hop_s() + 2.0 * jump_s).then(|| {
            self.seek(now, now);
            from..self.live.next_time()
        })
    }

    /// Hands the rest of the current chunk back.
    pub(super) fn abandon_chunk(&mut self, backlog: &mut Backlog) {
        if let Some(end) = self.chunk_end.take() {
            backlog.add(self.redraw.next_time()..end);
        }
    }

    pub(super) fn redrawn_columns(
        &mut self,
        heard: &Timeline,
        backlog: &mut Backlog,
        budget: TimeBudget,
    ) -> Option<Columns> {
        if self.chunk_end.is_none() {
            let min = 2 * self.layout.longest_window_samples() + 4 * self.layout.settling_samples;
            let min = heard.format().samples(MIN_CHUNK_S).max(min as u64);
            let chunk = backlog.take_newest(min)?;
            self.redraw.seek(chunk.start);
            self.chunk_end = Some(chunk.end);
        }
        // Column 0 may need no audio at all, but comes out only when some is pushed.
        let limit = self.redraw.due(self.chunk_end? - 1).max(1);
        let columns = self.redraw.columns(heard, limit, budget);
        if self.redraw.position() >= limit {
            self.chunk_end = None;
            if backlog.newest_end().is_none() {
                self.redraw.engine.analyzer.release();
            }
        }
        columns
    }

    /// For a spectrogram that has stopped at `end`, if this plan has an edge.
    pub(super) fn stopped_edge(&self, end: u64, is_stale: bool) -> Option<StoppedEdge> {
        let has_edge = self.layout.settling_samples > 0 && end > 0;
        has_edge.then(|| StoppedEdge::new(self.live.clone(), end, is_stale))
    }
}
