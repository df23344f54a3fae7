//! What the worker asks of every measure.

use crate::audio::{Format, Packet};
use crate::link::TrackId;
use crate::live::messages::feed::Mailbox;
use crate::live::planner::Plan;
use crate::live::worker::context::Context;
use crate::live::worker::history::AudioHistory;
use crate::live::worker::masking::LiveMasking;
use crate::live::worker::pace::Clock;
use crate::live::{TrackRequest, TrackStatus};

/// What all measures share in one turn of the worker. Times are samples of display time.
#[derive(Clone, Copy)]
pub(crate) struct Turn<'a> {
    pub(crate) now: u64,
    /// Where the editor's spectrogram ends, and how much of it is on screen.
    pub(crate) shown_until: u64,
    pub(crate) shown_samples: u64,
    pub(crate) is_paused: bool,
    /// How many streams of columns share the worker.
    pub(crate) sharers: usize,
    pub(crate) clock: Clock<'a>,
}

/// Where a track's results go.
pub(crate) struct Output<'a> {
    pub(crate) track: TrackId,
    pub(crate) mailbox: &'a Mailbox,
    pub(crate) masking: &'a mut LiveMasking,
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
/// reads the history through a plan, and each of those does a bounded amount of work.
pub(crate) trait Measurer {
    /// Comes before the first packet, and then in every turn.
    fn configure(&mut self, _: Format, _: &TrackRequest, _: Context) {}

    /// Takes all audio as it arrives, even while the display is paused.
    fn push(&mut self, _: &Packet) {}

    fn report(&self, _: &mut TrackStatus) {}

    /// Whether it has yet to move to this plan.
    fn is_behind(&self, _: &Plan) -> bool {
        false
    }

    fn move_to(&mut self, _: &Plan, _: &AudioHistory, _: Turn) {}

    /// Sends what the newest audio gives.
    fn run_live(&mut self, _: &AudioHistory, _: Turn, _: &mut Output) -> LiveWork {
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
    fn next_redraw(&mut self, _: &AudioHistory, _: Turn) -> Option<u64> {
        None
    }

    fn run_redraw(&mut self, _: &AudioHistory, _: Turn, _: &mut Output) {}
}
