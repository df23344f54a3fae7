//! What the worker asks of every measure of the newest sound.

use crate::audio::{Format, Packet};
use crate::link::TrackId;
use crate::live::messages::feed::Mailbox;
use crate::live::planner::Plan;
use crate::live::worker::context::Context;
use crate::live::worker::pace::Clock;
use crate::live::{Columns, TrackRequest, TrackStatus};
use crate::recording::Timeline;

/// What all measures share in one turn of the worker. Times are samples of time as heard.
#[derive(Clone, Copy)]
pub(crate) struct Turn<'a> {
    pub(crate) now: u64,
    /// Where the editor's spectrogram ends, and how much of it is on screen.
    pub(crate) shown_until: u64,
    pub(crate) shown_samples: u64,
    pub(crate) is_paused: bool,
    /// How many streams of columns share the worker.
    pub(crate) sharers: usize,
    /// How much later than heard the newest sound lies on the timeline that is measured.
    pub(crate) measured_offset: Option<i64>,
    pub(crate) clock: Clock<'a>,
}

impl Turn<'_> {
    /// What puts live columns where the average has its own, so that it can take them. Elsewhere,
    /// the peak hold of a loop would change with every pass.
    pub(super) fn shift(&self, hop: u64) -> Option<u64> {
        Some(self.measured_offset?.rem_euclid(hop as i64) as u64)
    }
}

/// Where a track's results go.
pub(crate) struct Output<'a> {
    pub(crate) track: TrackId,
    pub(crate) mailbox: &'a Mailbox,
    /// Takes the live columns of the curves, with the shift of their run.
    pub(crate) offer: &'a mut dyn FnMut(&Columns, u64),
}

#[derive(Default)]
pub(crate) struct LiveWork {
    /// It has not reached the present.
    pub(crate) is_late: bool,
    pub(crate) has_skipped: bool,
    pub(crate) busy_s: f64,
    pub(crate) read_samples: u64,
}

/// One measure of one track. A meter needs only the first three methods. The others are for what
/// reads the heard timeline through a plan, and each of those does a bounded amount of work.
pub(crate) trait Measurer: Send {
    /// Comes before the first packet, and then in every turn.
    fn configure(&mut self, _: Format, _: &TrackRequest, _: Context) {}

    /// Takes all audio as it arrives, even while the display is paused.
    fn push(&mut self, _: &Packet) {}

    fn report(&self, _: &mut TrackStatus) {}

    /// Whether it has yet to move to this plan.
    fn is_behind(&self, _: &Plan) -> bool {
        false
    }

    fn move_to(&mut self, _: &Plan, _: &Timeline, _: Turn) {}

    /// Works towards the turn's shift, unless it has that. Returns true if it did.
    fn realign(&mut self, _: &Timeline, _: Turn) -> bool {
        false
    }

    /// Sends what the newest audio gives.
    fn run_live(&mut self, _: &Timeline, _: Turn, _: &mut Output) -> LiveWork {
        LiveWork::default()
    }

    /// Where its columns end, if it has any.
    fn shown_until(&self) -> Option<u64> {
        None
    }

    /// Whether some of its past is out of date.
    fn is_stale(&self) -> bool {
        false
    }

    /// The end of what `run_redraw` would draw next.
    fn next_redraw(&mut self, _: &Timeline, _: Turn) -> Option<u64> {
        None
    }

    fn run_redraw(&mut self, _: &Timeline, _: Turn, _: &mut Output) {}
}
