//! The spectrogram of the viewport: a few columns at once where it is empty, and then all of them.

mod merging;

use std::ops::Range;
use std::sync::Arc;

use rangemap::RangeSet;

use super::progress::{Progress, rounded_out};
use super::scan::{Scan, columns_of, first_piece};
use super::{Job, Scope, Survey, Urgency};
use crate::link::TrackId;
use crate::live::planner::column_plan::ColumnPlan;
use crate::live::worker::pace::TimeBudget;
use crate::live::{
    ColumnLayout, Columns, Event, TrackRequest, TrackStatus, Viewport, ViewportPart,
};
use crate::recording::{Recording, TimeBase};

/// The view has from one to two times so many.
const COARSE_COLUMNS: u64 = 48;
const FINE_COLUMNS: u64 = 1200;
/// Before they are merged.
const COLUMNS_PER_JOB: u64 = 64;

pub(super) struct ViewportSurvey {
    track: TrackId,
    drawing: Option<Drawing>,
}

/// What the editor has.
struct Drawing {
    viewport: Viewport,
    /// In any analysis and resolution.
    sent: RangeSet<u64>,
    erased: Vec<Range<u64>>,
    coarse: Option<Pass>,
    fine: Option<Pass>,
    is_whole: bool,
}

struct Pass {
    scan: Scan,
    /// Of the columns that are sent.
    layout: Arc<ColumnLayout>,
    progress: Progress,
}

impl Pass {
    /// Keeps `pass` if it still fits a view of so many frames.
    fn update(
        pass: &mut Option<Self>,
        plan: Option<&Arc<ColumnPlan>>,
        view_frames: u64,
        columns: u64,
    ) {
        let Some(plan) = plan else { return };
        let merged = 1 << (view_frames / plan.hop() / columns).max(1).ilog2();
        if !pass.as_ref().is_some_and(|it| it.scan.runs(plan) && it.hop() == merged * plan.hop()) {
            let progress = Progress::new(merged * plan.hop(), plan.reach, 0);
            *pass =
                Some(Self { scan: Scan::new(plan), layout: plan.layout.widened(merged), progress });
        }
    }

    fn hop(&self) -> u64 {
        self.layout.hop_samples as u64
    }

    fn missing(
        &self,
        viewport: Viewport,
        recording: &Recording,
        scope: &Scope,
        is_idle: bool,
    ) -> Vec<Range<u64>> {
        let base = viewport.stretch.base;
        let frames = scope.up_to_now(base, viewport.stretch.frames(recording.format()));
        self.progress.missing(&recording[base], &rounded_out(&frames, self.hop()), is_idle)
    }

    /// One column of the analysis stands for all of `frames`.
    fn probe(
        &mut self,
        frames: &Range<u64>,
        base: TimeBase,
        recording: &Recording,
        budget: TimeBudget,
    ) -> Option<Columns> {
        let recorded = recording[base].recorded().overlapping(frames).next().unwrap_or(frames);
        let middle = recorded.start.max(frames.start).midpoint(recorded.end.min(frames.end));
        let column = middle / self.scan.plan.hop() + 1;
        let mut batch = self.scan.columns(recording, base, column..column + 1, budget)?;
        (batch.layout, batch.first_index) = (self.layout.clone(), frames.end / self.hop());
        batch.spectrogram.iter_mut().for_each(|column| column.index = batch.first_index);
        Some(batch)
    }
}

impl Drawing {
    fn next_job(&self, recording: &Recording, scope: &Scope) -> Option<Job> {
        let base = self.viewport.stretch.base;
        let fine = self
            .fine
            .as_ref()
            .map(|fine| fine.missing(self.viewport, recording, scope, scope.is_idle));
        if let Some(coarse) = &self.coarse
            && fine.as_ref().is_none_or(|missing| !missing.is_empty())
        {
            let cells = |frames: Range<u64>| {
                frames.step_by(coarse.hop() as usize).map(|start| start..start + coarse.hop())
            };
            // They are soon replaced, so they need not keep away from a take that is under way.
            let mut cells =
                coarse.missing(self.viewport, recording, scope, true).into_iter().flat_map(cells);
            if let Some(frames) = cells.find(|cell| !self.sent.overlaps(cell)) {
                return Some(Job { urgency: Urgency::CoarseColumns, base, frames });
            }
        }
        Some(Job { urgency: Urgency::FineColumns, base, frames: fine?.into_iter().next()? })
    }
}

impl ViewportSurvey {
    pub(super) fn new(track: TrackId) -> Self {
        Self { track, drawing: None }
    }
}

impl Survey for ViewportSurvey {
    fn invalidate(&mut self, recording: &Recording, base: TimeBase, frames: &Range<u64>) {
        let Some(drawing) = self.drawing.as_mut().filter(|it| it.viewport.stretch.base == base)
        else {
            return;
        };
        for pass in drawing.coarse.iter_mut().chain(&mut drawing.fine) {
            pass.progress.invalidate(frames);
            pass.scan.invalidate(base, frames);
        }
        for gap in recording[base].recorded().gaps(frames) {
            if drawing.sent.overlaps(&gap) {
                drawing.sent.remove(gap.clone());
                drawing.erased.push(gap);
            }
        }
    }

    fn prepare(&mut self, recording: &Recording, _: &TrackRequest, scope: &Scope) {
        let (wanted, format) = (scope.context.request.viewport, recording.format());
        self.drawing.take_if(|it| {
            wanted.is_none_or(|wanted| wanted.stretch.base != it.viewport.stretch.base)
        });
        let Some(viewport) = wanted else { return };
        let drawing = self.drawing.get_or_insert_with(|| {
            let (sent, erased, coarse, fine, is_whole) = Default::default();
            Drawing { viewport, sent, erased, coarse, fine, is_whole }
        });
        if std::mem::replace(&mut drawing.viewport, viewport).epoch != viewport.epoch {
            // What is in view is still there, so it needs no coarse columns.
            let frames = viewport.stretch.frames(format);
            drawing.sent = drawing
                .sent
                .overlapping(&frames)
                .map(|it| it.start.max(frames.start)..it.end.min(frames.end))
                .filter(|it| !it.is_empty())
                .collect();
            (drawing.coarse, drawing.fine) = (None, None);
        }
        for frames in drawing.erased.drain(..) {
            let part =
                ViewportPart::Erased(format.seconds(frames.start)..format.seconds(frames.end));
            scope.context.mailbox.send(Event::Viewport {
                track: self.track,
                base: viewport.stretch.base,
                part,
            });
        }
        let Some(plan) = scope.plan else { return };
        let view_frames = format.samples(viewport.stretch.length_s());
        Pass::update(&mut drawing.coarse, plan.average.as_ref(), view_frames, COARSE_COLUMNS);
        // One that was made for another zoom or setting is about to be replaced.
        if plan.request.has_viewport_of(scope.context.request) {
            Pass::update(&mut drawing.fine, plan.viewport.as_ref(), view_frames, FINE_COLUMNS);
        } else {
            drawing.fine = None;
        }
    }

    fn next_job(&self, recording: &Recording, scope: &Scope) -> Option<Job> {
        self.drawing.as_ref()?.next_job(recording, scope)
    }

    fn run(
        &mut self,
        Job { urgency, base, mut frames }: Job,
        recording: &Recording,
        scope: &Scope,
        budget: TimeBudget,
    ) {
        let Some(drawing) = &mut self.drawing else { return };
        let is_coarse = urgency == Urgency::CoarseColumns;
        let Some(pass) = (if is_coarse { &mut drawing.coarse } else { &mut drawing.fine }) else {
            return;
        };
        let batch = if is_coarse {
            pass.probe(&frames, base, recording, budget)
        } else {
            let hop = pass.scan.plan.hop();
            frames = first_piece(&frames, pass.hop().max(COLUMNS_PER_JOB * hop));
            let batch = pass.scan.columns(recording, base, columns_of(&frames, hop), budget);
            batch.map(|batch| merging::merged(&batch, &pass.layout))
        };
        let Some(batch) = batch else { return };
        pass.progress.finish(frames.clone());
        drawing.sent.insert(frames);
        let part = ViewportPart::Columns(batch);
        scope.context.mailbox.send(Event::Viewport { track: self.track, base, part });
    }

    fn sum_up(&mut self, recording: &Recording, scope: &Scope) -> bool {
        if let Some(drawing) = &mut self.drawing {
            let is_whole = |fine: &Pass| {
                fine.missing(drawing.viewport, recording, scope, scope.is_idle).is_empty()
            };
            drawing.is_whole = drawing.fine.as_ref().is_some_and(is_whole);
        }
        false
    }

    fn report(&self, status: &mut TrackStatus) {
        status.is_drawing = self.drawing.as_ref().is_some_and(|drawing| !drawing.is_whole);
    }
}
