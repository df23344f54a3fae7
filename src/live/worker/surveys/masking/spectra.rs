//! What the masking model reads of one track. It is kept, so that another pick or trim needs the
//! model again, but no transform.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use crate::live::planner::column_plan::ColumnPlan;
use crate::live::worker::pace::TimeBudget;
use crate::live::worker::surveys::progress::Progress;
use crate::live::worker::surveys::scan::{Scan, columns_of, first_piece};
use crate::recording::{PerBase, Recording, TimeBase};

const COLUMNS_PER_JOB: u64 = 16;

pub(super) struct Spectra {
    /// Without those whose window joins two takes.
    pub(super) columns: PerBase<BTreeMap<u64, Arc<[f32]>>>,
    pub(super) progress: PerBase<Progress>,
    scans: PerBase<Scan>,
}

impl Spectra {
    pub(super) fn new(plan: &Arc<ColumnPlan>) -> Self {
        // What is heard waits a little, because the song may have the same columns.
        let patience = |base| if base == TimeBase::Heard { 3 * plan.hop() } else { 0 };
        Self {
            columns: PerBase::default(),
            progress: PerBase::new(|base| Progress::new(plan.hop(), plan.reach, patience(base))),
            scans: PerBase::new(|_| Scan::new(plan)),
        }
    }

    fn hop(&self) -> u64 {
        self.scans.heard.plan.hop()
    }

    /// Returns the columns that have gone with their audio.
    pub(super) fn invalidate(
        &mut self,
        recording: &Recording,
        base: TimeBase,
        frames: &Range<u64>,
    ) -> Vec<Range<u64>> {
        self.progress[base].invalidate(frames);
        self.scans[base].invalidate(base, frames);
        let erased = Vec::from_iter(
            recording[base].recorded().gaps(frames).map(|gap| columns_of(&gap, self.hop())),
        );
        erased.iter().for_each(|columns| self.remove(base, columns.clone()));
        erased
    }

    fn remove(&mut self, base: TimeBase, columns: Range<u64>) {
        self.columns[base].extract_if(columns, |_, _| true).for_each(drop);
    }

    pub(super) fn forget_heard_before(&mut self, column: u64) {
        self.remove(TimeBase::Heard, 0..column);
        self.progress.heard.undo(0..column * self.hop());
    }

    /// Analyses the start of `frames`, and returns the columns that have changed.
    pub(super) fn run(
        &mut self,
        recording: &Recording,
        base: TimeBase,
        frames: &Range<u64>,
        budget: TimeBudget,
    ) -> PerBase<Range<u64>> {
        let (hop, reach, mut changed) =
            (self.hop(), self.scans[base].plan.reach, PerBase::default());
        let frames = first_piece(frames, COLUMNS_PER_JOB * hop);
        let columns = columns_of(&frames, hop);
        let Some(batch) = self.scans[base].columns(recording, base, columns.clone(), budget) else {
            return changed;
        };
        let is_whole = reach.whole_in(&recording[base], frames.clone());
        let spectra = columns
            .clone()
            .zip(batch.iter())
            .map(|(at, (_, powers))| is_whole(at * hop).then(|| powers.into()));
        let spectra = Vec::from_iter(spectra);
        changed[base] = self.put(base, columns.start, &spectra);

        // The take under way was heard just so, give or take a hop.
        if base == TimeBase::Song
            && let Some((take_start, offset)) = recording.take_in_song()
            && let Ok(first) =
                u64::try_from(columns.start as i64 + (-offset).div_euclid(hop as i64))
            && first * hop >= take_start + reach.before + hop
            && recording[TimeBase::Song].head().is_some_and(|head| frames.end + reach.after <= head)
        {
            changed.heard = self.put(TimeBase::Heard, first, &spectra);
        }
        changed
    }

    fn put(&mut self, base: TimeBase, first: u64, spectra: &[Option<Arc<[f32]>>]) -> Range<u64> {
        let (columns, hop) = (first..first + spectra.len() as u64, self.hop());
        self.remove(base, columns.clone());
        self.columns[base]
            .extend(columns.clone().zip(spectra).filter_map(|(at, it)| Some((at, it.clone()?))));
        self.progress[base].finish((columns.start - 1) * hop..(columns.end - 1) * hop);
        columns
    }
}
