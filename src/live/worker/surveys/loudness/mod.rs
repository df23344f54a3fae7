//! The loudness of the measured range, and its outline along all that is recorded.

mod reader;
mod steps;

use std::collections::BTreeMap;
use std::ops::Range;

use reader::TickReader;
use steps::{Run, Steps};

use super::progress::{Progress, rounded_out};
use super::survey::{Coverage, Freshness};
use super::{Job, Scope, Survey, Urgency};
use crate::analysis::loudness::{Loudness, SETTLING_S, TICKS_PER_STEP};
use crate::audio::{MAX_PLANES, PACKET_FRAMES};
use crate::link::TrackId;
use crate::live::planner::column_plan::Reach;
use crate::live::worker::pace::TimeBudget;
use crate::live::worker::speakers::SpeakerSetup;
use crate::live::{Latest, Metered, Outline, Over, TrackRequest, TrackStatus};
use crate::recording::{PerBase, Recording, TimeBase};
use crate::settings::MeasuredRange;

const STEPS_PER_JOB: usize = 5;
const MIN_INTERVAL_S: f64 = 0.1;
/// A long range takes longer to add up, and moves more slowly.
const INTERVALS_PER_RANGE: f64 = 150.0;
const MAX_INTERVAL_S: f64 = 3.0;

pub(super) struct LoudnessSurvey {
    is_own: bool,
    /// An error says why this track cannot be measured.
    ledger: Option<(SpeakerSetup, Result<Ledger, String>)>,
}

/// All that begins again with other speakers.
struct Ledger {
    reader: TickReader,
    steps: PerBase<Steps>,
    progress: PerBase<Progress>,
    /// What was heard after the Reset at this frame, and is no longer in `steps`.
    folded: (u64, Run),
    freshness: Freshness,
    metered: Metered,
    coverage: Coverage,
    overs: Latest<Vec<Over>>,
    outline: Option<Latest<Outline>>,
}

impl Ledger {
    fn new(setup: &SpeakerSetup, recording: &Recording) -> Result<Self, String> {
        let reader = TickReader::new(setup)?;
        let reach =
            Reach { before: recording.format().samples(SETTLING_S), after: PACKET_FRAMES as u64 };
        let progress = PerBase::new(|_| Progress::new(reader.step_frames(), reach, 0));
        let (steps, folded, freshness, metered, coverage, overs, outline) = Default::default();
        Ok(Self { reader, steps, progress, folded, freshness, metered, coverage, overs, outline })
    }

    fn wanted(&self, base: TimeBase, frames: Range<u64>, scope: &Scope) -> Range<u64> {
        let kept_from = if base == TimeBase::Heard { scope.fold_before } else { 0 };
        let frames = scope.up_to_now(base, frames.start.max(kept_from)..frames.end);
        if frames.is_empty() { frames } else { rounded_out(&frames, self.reader.step_frames()) }
    }

    /// The last seconds end with the newest step, so they begin earlier than the range says.
    fn wanted_for_figures(&self, scope: &Scope) -> Range<u64> {
        let Range { start, end } = scope.measured_frames;
        let lag = scope.measured.range.last_s().map_or(0, |_| 2 * self.reader.step_frames());
        self.wanted(scope.base(), start.saturating_sub(lag)..end, scope)
    }

    fn fold(&mut self, scope: &Scope) {
        let (tick_frames, step_frames) = (self.reader.tick_frames(), self.reader.step_frames());
        if self.folded.0 != scope.reset_at {
            self.folded = (
                scope.reset_at,
                Run { end: scope.reset_at.div_ceil(tick_frames), ..Run::default() },
            );
        }
        let (first_kept, steps) = (scope.fold_before / step_frames, &mut self.steps.heard);
        if steps.0.range(..first_kept).next().is_some() {
            steps.add_to(
                &mut self.folded.1,
                first_kept * TICKS_PER_STEP as u64,
                scope.interruptions,
                tick_frames,
            );
            steps.0 = steps.0.split_off(&first_kept);
            self.progress.heard.undo(0..first_kept * step_frames);
        }
    }

    fn add_up(&mut self, recording: &Recording, scope: &Scope) {
        let (base, format, tick_frames) =
            (scope.base(), recording.format(), self.reader.tick_frames());
        let (timeline, mut frames) = (&recording[base], scope.measured_frames.clone());
        let busy = self.progress[base].busy(timeline, scope.is_idle);
        if let Some(last_s) = scope.measured.range.last_s()
            && busy.contains(&frames.end)
        {
            frames =
                busy.start.saturating_sub(format.samples(last_s)).max(scope.reset_at)..busy.start;
        }
        let ticks = frames.start.div_ceil(tick_frames)..frames.end / tick_frames;
        let mut run = match scope.measured.range {
            MeasuredRange::SinceReset => self.folded.1.clone(),
            _ => Run { end: ticks.start, ..Run::default() },
        };
        let none = BTreeMap::new();
        let interruptions = if base == TimeBase::Heard { scope.interruptions } else { &none };
        self.steps[base].add_to(&mut run, ticks.end, interruptions, tick_frames);
        // A peak counts to the very frame.
        for edge in [
            frames.start..frames.end.min(ticks.start * tick_frames),
            frames.start.max(ticks.end * tick_frames)..frames.end,
        ] {
            if timeline.has_audio_in(&edge) && !busy.contains(&edge.start) {
                run.sum.add_peak(self.reader.tick(timeline, base, edge).true_peak);
            }
        }
        let backlog_s =
            self.progress[base].backlog_s(timeline, &self.wanted_for_figures(scope), scope.is_idle);
        let is_measuring = self.freshness.note_backlog(backlog_s);
        // Half of a range has a loudness too, but it is not the range's.
        let figures = if is_measuring { Loudness::default() } else { run.sum.read() };
        self.metered = Metered { figures, is_incomplete: timeline.has_fault_in(&frames) };
        self.overs = Latest::new(self.steps[base].overs(&frames, tick_frames, format));
        if format.channels > MAX_PLANES {
            // A channel that was not measured may have a higher one.
            self.metered.figures.true_peak_dbtp = None;
        }
        self.coverage =
            Coverage { covered_s: format.seconds(run.whole_ticks * tick_frames), is_measuring };
    }

    fn outline(&self, base: TimeBase, recording: &Recording) -> Outline {
        let (steps, format, tick_frames) =
            (&self.steps[base], recording.format(), self.reader.tick_frames());
        let overs = steps.overs(&(0..u64::MAX / 2), tick_frames, format);
        Outline { base, short_term_lufs: steps.short_term_lufs(format.seconds(tick_frames)), overs }
    }
}

impl LoudnessSurvey {
    pub(super) fn new(track: TrackId) -> Self {
        Self { is_own: track == TrackId::OWN, ledger: None }
    }

    fn ledger(&mut self) -> Option<&mut Ledger> {
        self.ledger.as_mut()?.1.as_mut().ok()
    }

    fn outline_base(&self, scope: &Scope) -> Option<TimeBase> {
        (self.is_own && scope.context.request.outline).then_some(scope.outline_base)
    }
}

impl Survey for LoudnessSurvey {
    fn invalidate(&mut self, recording: &Recording, base: TimeBase, frames: &Range<u64>) {
        let Some(ledger) = self.ledger() else { return };
        let length = ledger.reader.step_frames();
        let is_erased = |step: &u64, _: &mut _| {
            !recording[base].has_audio_in(&(step * length..(step + 1) * length))
        };
        let erased = ledger.steps[base]
            .0
            .extract_if(frames.start / length..frames.end.div_ceil(length), is_erased);
        ledger.freshness.has_news |= erased.count() > 0;
        ledger.progress[base].invalidate(frames);
        ledger
            .reader
            .place
            .take_if(|(of, at)| *of == base && frames.start < *at && *at < frames.end + length);
    }

    fn prepare(&mut self, recording: &Recording, track: &TrackRequest, scope: &Scope) {
        let setup = SpeakerSetup::new(recording.format(), track, scope.context);
        if self.ledger.as_ref().is_none_or(|(known, _)| *known != setup) {
            let ledger = Ledger::new(&setup, recording);
            self.ledger = Some((setup, ledger));
        }
        let outline_base = self.outline_base(scope);
        let Some(ledger) = self.ledger() else { return };
        ledger.fold(scope);
        ledger.freshness.has_news |= ledger.outline.as_ref().map(|it| it.base) != outline_base;
    }

    fn next_job(&self, recording: &Recording, scope: &Scope) -> Option<Job> {
        let ledger = self.ledger.as_ref()?.1.as_ref().ok()?;
        let urgency = if self.is_own { Urgency::OwnLoudness } else { Urgency::LinkedFigures };
        let job = |base: TimeBase, wanted| {
            let frames =
                ledger.progress[base].first_missing(&recording[base], &wanted, scope.is_idle)?;
            Some(Job { urgency, base, frames })
        };
        job(scope.base(), ledger.wanted_for_figures(scope)).or_else(|| {
            let base = self.outline_base(scope)?;
            job(base, ledger.wanted(base, recording[base].extent(), scope))
        })
    }

    fn run(
        &mut self,
        Job { base, frames, .. }: Job,
        recording: &Recording,
        scope: &Scope,
        _: TimeBudget,
    ) {
        let Some(ledger) = self.ledger() else { return };
        let length = ledger.reader.step_frames();
        for step in (frames.start / length..frames.end.div_ceil(length)).take(STEPS_PER_JOB) {
            let ticks = ledger.reader.step(&recording[base], base, step);
            // The first over lights CLIP at once.
            let is_measured =
                base == scope.base() && scope.measured_frames.contains(&(step * length));
            let is_clean =
                !ledger.coverage.is_measuring && ledger.metered.figures.true_peak_dbtp < Some(0.0);
            if is_measured && is_clean && ticks.iter().any(|tick| tick.true_peak > 1.0) {
                ledger.freshness.hurry();
            }
            ledger.steps[base].0.insert(step, ticks);
            ledger.progress[base].finish(step * length..(step + 1) * length);
        }
        ledger.freshness.has_news = true;
    }

    fn sum_up(&mut self, recording: &Recording, scope: &Scope) -> bool {
        let outline_base = self.outline_base(scope);
        let Some(ledger) = self.ledger() else { return false };
        let length_s = scope.measured.stretch.length_s();
        let is_still = scope.is_idle || recording[scope.base()].head().is_none();
        let interval_s = if ledger.coverage.is_measuring || is_still {
            0.0
        } else {
            length_s / INTERVALS_PER_RANGE
        };
        let is_due = ledger.freshness.is_due(
            scope.measured,
            scope.now_s,
            interval_s.clamp(MIN_INTERVAL_S, MAX_INTERVAL_S),
        );
        if is_due {
            ledger.add_up(recording, scope);
            ledger.outline = outline_base.map(|base| Latest::new(ledger.outline(base, recording)));
        }
        is_due
    }

    fn report(&self, status: &mut TrackStatus) {
        let Some((setup, ledger)) = &self.ledger else { return };
        status.speakers = Some(setup.speakers());
        status.loudness = Some(ledger.as_ref().map(|it| it.metered).map_err(String::clone));
        if let Ok(ledger) = ledger {
            (status.overs, status.outline) = (Some(ledger.overs.clone()), ledger.outline.clone());
            ledger.coverage.report(status);
        }
    }
}
