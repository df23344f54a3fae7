//! The average and the peak hold of the measured range.
//!
//! While the music plays, the live run's columns are taken, and only what those leave is analysed.

mod blocks;

use std::ops::Range;
use std::sync::Arc;

use blocks::{Block, Blocks};

use super::progress::{Progress, rounded_out};
use super::scan::{Scan, columns_of, first_piece};
use super::survey::{Coverage, Freshness};
use super::{Job, Scope, Survey, Urgency};
use crate::analysis::spectrum::{Average, ColumnSum, Responses};
use crate::link::TrackId;
use crate::live::planner::column_plan::ColumnPlan;
use crate::live::worker::pace::TimeBudget;
use crate::live::{Columns, Latest, TrackRequest, TrackStatus};
use crate::recording::{PerBase, Recording, TimeBase, Timeline};
use crate::settings::MeasuredRange;

const BLOCK_S: f64 = 0.25;
/// For a live run that is a turn or two late.
const PATIENCE_S: f64 = 0.1;
/// For our own track, and for a linked one.
const SUM_UP_EVERY_S: [f64; 2] = [0.05, 0.1];

pub(super) struct AverageSurvey {
    is_own: bool,
    analysis: Option<Analysis>,
    /// Those of an earlier analysis stay until they are replaced, and for good if the audio is gone.
    blocks: PerBase<Blocks>,
    /// What was heard from the Reset at its start to its end.
    folded: (Range<u64>, Average),
    freshness: Freshness,
    result: Option<(Latest<Average>, Coverage)>,
}

/// All that begins again with another plan.
struct Analysis {
    scan: Scan,
    responses: Responses,
    block_frames: u64,
    progress: PerBase<Progress>,
    /// The block that live columns are filling.
    open: Option<(TimeBase, Block)>,
}

impl Analysis {
    /// Adds these columns of a batch, of which the first ends `block`'s next hop.
    fn extend(
        &self,
        block: &mut Block,
        batch: &Columns,
        columns: Range<usize>,
        timeline: &Timeline,
    ) {
        let (plan, bins) = (&self.scan.plan, batch.layout.bins.len());
        let first = block.frames.end / plan.hop() + 1;
        let times = first * plan.hop()..(first + columns.len() as u64) * plan.hop();
        let is_whole = plan.reach.whole_in(timeline, times.clone());
        for (time, column) in times.step_by(plan.hop() as usize).zip(columns) {
            let values = column * bins..(column + 1) * bins;
            if is_whole(time) {
                let means = batch.mean_powers.get(values.clone()).unwrap_or_default();
                let stereo = batch.stereo_powers.get(values.clone()).unwrap_or_default();
                block.sum.add(batch.layout.hop_s(), &batch.powers[values], means, stereo);
            }
            block.frames.end = time;
        }
    }

    fn empty_block(&self, at: u64) -> Block {
        Block { frames: at..at, sum: ColumnSum::new(&self.responses) }
    }
}

fn note_coverage(block: &mut Block, timeline: &Timeline) {
    block.sum.covered_s = timeline.format().seconds(timeline.frames_in(&block.frames));
}

impl AverageSurvey {
    pub(super) fn new(track: TrackId) -> Self {
        let (analysis, blocks, folded, freshness, result) = Default::default();
        Self { is_own: track == TrackId::OWN, analysis, blocks, folded, freshness, result }
    }

    fn adopt(&mut self, plan: &Arc<ColumnPlan>, recording: &Recording) {
        let mix = |plan: &ColumnPlan| plan.layout.params.channel_mix();
        if self.analysis.as_ref().is_some_and(|old| mix(&old.scan.plan) != mix(plan)) {
            (self.blocks, self.folded) = Default::default();
        }
        let block_frames = recording.format().samples(BLOCK_S).next_multiple_of(plan.hop());
        let patience = recording.format().samples(PATIENCE_S)
            + plan.layout.longest_window_samples() as u64 / 2;
        self.analysis = Some(Analysis {
            scan: Scan::new(plan),
            responses: plan.layout.responses(),
            block_frames,
            progress: PerBase::new(|_| Progress::new(block_frames, plan.reach, patience)),
            open: None,
        });
        self.freshness = Freshness::default();
    }

    /// The last seconds end with the newest column, so they begin earlier than the range says.
    fn wanted(&self, analysis: &Analysis, recording: &Recording, scope: &Scope) -> Range<u64> {
        let Range { start, end } = scope.measured_frames;
        match scope.measured.range {
            MeasuredRange::SinceReset => start.max(self.folded.0.end)..end,
            range if range.last_s().is_some() => {
                let busy = analysis.progress.heard.busy(&recording[TimeBase::Heard], scope.is_idle);
                let lag = if busy.contains(&end) { end - busy.start } else { 0 };
                let rounded = rounded_out(&(start.saturating_sub(lag)..end), analysis.block_frames);
                rounded.start.max(scope.reset_at)..end
            }
            _ => start..end,
        }
    }

    fn fold(&mut self, scope: &Scope) {
        if self.folded.0.start != scope.reset_at {
            self.folded = (scope.reset_at..scope.reset_at, Average::default());
        }
        let is_old = |block: &Block| block.frames.end <= scope.fold_before;
        for block in self.blocks.heard.remove(&(0..scope.fold_before), is_old) {
            self.analysis.iter_mut().for_each(|it| it.progress.heard.undo(block.frames.clone()));
            if block.frames.start >= self.folded.0.end {
                self.folded.0.end = block.frames.end;
                self.folded.1.add(&block.sum, 1.0);
            }
        }
    }
}

impl Survey for AverageSurvey {
    fn invalidate(&mut self, recording: &Recording, base: TimeBase, frames: &Range<u64>) {
        let is_erased = |block: &Block| !recording[base].has_audio_in(&block.frames);
        self.freshness.has_news |= !self.blocks[base].remove(frames, is_erased).is_empty();
        if let Some(analysis) = &mut self.analysis {
            analysis.progress[base].invalidate(frames);
            analysis.scan.invalidate(base, frames);
            let reach = analysis.scan.plan.reach;
            analysis.open.take_if(|(own_base, open)| {
                let read = reach.around(&open.frames);
                *own_base == base && frames.start < read.end && read.start < frames.end
            });
        }
    }

    fn prepare(&mut self, recording: &Recording, _: &TrackRequest, scope: &Scope) {
        if let Some(plan) = scope.plan.and_then(|plan| plan.average.as_ref())
            && !self.analysis.as_ref().is_some_and(|it| it.scan.runs(plan))
        {
            self.adopt(plan, recording);
        }
        self.fold(scope);
        let Some(wanted) = self.analysis.as_ref().map(|it| self.wanted(it, recording, scope))
        else {
            return;
        };
        let Some(analysis) = &mut self.analysis else { return };
        // A block across an end of the range is measured again, as far as that end.
        for edge in [wanted.start, wanted.end] {
            for block in self.blocks[scope.base()].overlapping(&(edge..edge)) {
                analysis.progress[scope.base()].undo(block.frames.clone());
            }
        }
    }

    fn offer(&mut self, batch: &Columns, shift: u64, recording: &Recording, scope: &Scope) {
        let (base, Some(analysis)) = (scope.base(), &self.analysis) else { return };
        let (wanted, plan) = (self.wanted(analysis, recording, scope), analysis.scan.plan.clone());
        let take = if base == TimeBase::Song { recording.take_in_song() } else { Some((0, 0)) };
        let Some((take_start, offset)) = take else { return };
        let Some(analysis) = &mut self.analysis else { return };
        let is_alike = scope.plan.is_some_and(|it| {
            it.spectrogram.key == plan.key && Arc::ptr_eq(&it.spectrogram.layout, &batch.layout)
        }) && batch.layout.hop_samples == plan.layout.hop_samples
            && batch.stereo_powers.is_empty() != plan.layout.has_positions
            && offset.rem_euclid(plan.hop() as i64) as u64 == shift;
        if !is_alike {
            return;
        }
        for (column, index) in (batch.first_index..).take(batch.iter().count()).enumerate() {
            let heard_at = (index * plan.hop()) as i64 - shift as i64;
            let is_in_take =
                base == TimeBase::Heard || heard_at >= (take_start + plan.reach.before) as i64;
            let Ok(start) = u64::try_from(heard_at + offset - plan.hop() as i64) else { continue };
            let open =
                analysis.open.take().filter(|(of, open)| *of == base && open.frames.end == start);
            let mut block = match open {
                Some((_, open)) if is_in_take => open,
                _ if is_in_take && start.is_multiple_of(analysis.block_frames) => {
                    analysis.empty_block(start)
                }
                _ => continue,
            };
            analysis.extend(&mut block, batch, column..column + 1, &recording[base]);
            note_coverage(&mut block, &recording[base]);
            self.freshness.has_news = true;
            if !block.frames.end.is_multiple_of(analysis.block_frames) {
                analysis.open = Some((base, block));
            } else if wanted.start <= block.frames.start && block.frames.end <= wanted.end {
                analysis.progress[base].finish(block.frames.clone());
                self.blocks[base].insert(block);
            }
        }
    }

    fn next_job(&self, recording: &Recording, scope: &Scope) -> Option<Job> {
        let (base, analysis) = (scope.base(), self.analysis.as_ref()?);
        let wanted = self.wanted(analysis, recording, scope);
        let frames =
            analysis.progress[base].first_missing(&recording[base], &wanted, scope.is_idle)?;
        let urgency = if self.is_own { Urgency::OwnAverage } else { Urgency::LinkedFigures };
        Some(Job { urgency, base, frames })
    }

    fn run(
        &mut self,
        Job { base, frames, .. }: Job,
        recording: &Recording,
        _: &Scope,
        budget: TimeBudget,
    ) {
        let Some(analysis) = &mut self.analysis else { return };
        let frames = first_piece(&frames, analysis.block_frames);
        let columns = columns_of(&frames, analysis.scan.plan.hop());
        let Some(batch) = analysis.scan.columns(recording, base, columns, budget) else { return };
        let mut block = analysis.empty_block(frames.start);
        analysis.extend(&mut block, &batch, 0..batch.iter().count(), &recording[base]);
        block.frames = frames.clone();
        note_coverage(&mut block, &recording[base]);
        analysis.progress[base].finish(frames);
        self.blocks[base].insert(block);
        self.freshness.has_news = true;
    }

    fn sum_up(&mut self, recording: &Recording, scope: &Scope) -> bool {
        let (base, Some(analysis)) = (scope.base(), &self.analysis) else { return false };
        if !self.freshness.is_due(
            scope.measured,
            scope.now_s,
            SUM_UP_EVERY_S[usize::from(!self.is_own)],
        ) {
            return false;
        }
        let (mut frames, mut average) =
            (self.wanted(analysis, recording, scope), Average::default());
        let backlog_s = analysis.progress[base].backlog_s(&recording[base], &frames, scope.is_idle);
        let is_measuring = self.freshness.note_backlog(backlog_s);
        let blocks = &mut self.blocks[base];
        let open =
            analysis.open.iter().filter(|(of, _)| *of == base).map(|(_, open)| open).find(|open| {
                frames.start <= open.frames.start
                    && open.frames.end <= frames.end
                    && blocks.overlapping(&open.frames).next().is_none()
            });
        open.iter().for_each(|open| average.add(&open.sum, 1.0));
        let last_s = scope.measured.range.last_s();
        if let Some(last_s) = last_s {
            let end = open.map(|open| open.frames.end).max(blocks.end_by(frames.end)).unwrap_or(0);
            frames.start = frames.start.max(end.saturating_sub(recording.format().samples(last_s)));
        }
        blocks.add_to(&mut average, &frames, last_s.is_some());
        if scope.measured.range == MeasuredRange::SinceReset {
            average.merge(&self.folded.1);
        }
        let coverage = Coverage { covered_s: average.covered_s(), is_measuring };
        self.result = Some((Latest::new(average), coverage));
        true
    }

    fn report(&self, status: &mut TrackStatus) {
        match &self.result {
            Some((average, coverage)) => {
                status.average = Some(average.clone());
                coverage.report(status);
            }
            None => status.is_measuring = true,
        }
    }
}
