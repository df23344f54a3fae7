//! The strongest peaks of the newest frame.

use std::sync::Arc;

use super::measurer::{LiveWork, Measurer, Output, Turn};
use super::running_plan::MAX_BACKLOG_S;
use crate::analysis::peaks::vibrato::{VibratoPeaks, remove_sidebands};
use crate::analysis::{Peak, Streaming};
use crate::live::Event;
use crate::live::planner::Plan;
use crate::live::worker::engine_run::EngineRun;
use crate::recording::Timeline;

const MAX_PEAKS: usize = 64;

#[derive(Default)]
pub(super) struct PeakMeasurer {
    run: Option<(Arc<VibratoPeaks>, EngineRun<VibratoPeaks>)>,
    /// The plan has changed during a pause, so the last frame on screen is found again.
    is_held: bool,
}

impl Measurer for PeakMeasurer {
    fn is_behind(&self, plan: &Plan) -> bool {
        let runs = |finder| self.run.as_ref().is_some_and(|(own, _)| Arc::ptr_eq(own, finder));
        plan.peaks.as_ref().is_some_and(|finder| !runs(finder))
    }

    fn move_to(&mut self, plan: &Plan, heard: &Timeline, turn: Turn) {
        let Some(finder) = &plan.peaks else { return };
        let mix = plan.request.key.params.channel_mix();
        let mut run =
            EngineRun::new(finder.for_channels(mix.outputs(heard.format().planes())), mix);
        run.seek(turn.shown_until);
        (self.run, self.is_held) = (Some((finder.clone(), run)), turn.is_paused);
    }

    fn run_live(&mut self, heard: &Timeline, turn: Turn, output: &mut Output) -> LiveWork {
        let Some((finder, run)) = &mut self.run else { return LiveWork::default() };
        self.is_held &= turn.is_paused;
        // Only the newest frame is sent, so there is nothing to catch up on.
        let newest = turn.now.saturating_sub(finder.lookahead_samples() as u64);
        if !self.is_held && newest > run.next_time() + heard.format().samples(4.0 * MAX_BACKLOG_S) {
            run.seek(newest);
        }
        let limit = if self.is_held { run.due(turn.shown_until) } else { turn.now };
        let (start_s, mut peaks) = ((turn.clock)(), None);
        while run.advance(heard, limit, |_, frame| peaks = Some(frame.to_vec())) {}
        let Some(peaks) = peaks.map(strongest) else { return LiveWork::default() };
        let time_s = heard.format().seconds(run.last_time());
        output.mailbox.send(Event::Peaks { track: output.track, time_s, peaks });
        LiveWork { busy_s: (turn.clock)() - start_s, ..LiveWork::default() }
    }
}

fn strongest(mut peaks: Vec<Peak>) -> Vec<Peak> {
    remove_sidebands(&mut peaks);
    peaks.sort_by(|a, b| b.level_db.total_cmp(&a.level_db));
    peaks.truncate(MAX_PEAKS);
    peaks.sort_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz));
    peaks
}
