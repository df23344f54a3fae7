//! A request to cut a clip for Listen out of the recordings.

use std::sync::{Arc, OnceLock, Weak};

use crate::link::TrackId;
use crate::listen::{Clip, Region};
use crate::live::Trial;
use crate::recording::TimeBase;

type Answer = OnceLock<Option<Arc<Clip>>>;

/// A track as a box plays it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BoxTrack {
    pub(crate) id: TrackId,
    pub(crate) trim_db: f64,
    pub(crate) trial: Trial,
}

pub(crate) enum Cut {
    Box {
        base: TimeBase,
        region: Region,
        tracks: Vec<BoxTrack>,
    },
    /// Of our own track, from the playhead on, and as loud as that is now.
    Before,
}

/// The editor's end. Dropping it cancels the request.
pub(crate) struct Cutting(Arc<Answer>);

impl Cutting {
    pub(crate) fn new(cut: Cut) -> (Self, CutRequest) {
        let answer = Arc::default();
        let request = CutRequest { cut, answer: Arc::downgrade(&answer) };
        (Self(answer), request)
    }

    /// Once the worker is done: the clip, or `None` if there was no audio.
    pub(crate) fn result(&self) -> Option<Option<Arc<Clip>>> {
        self.0.get().cloned()
    }
}

/// The worker's end. Dropped unanswered, it answers that there was no audio.
pub(crate) struct CutRequest {
    pub(crate) cut: Cut,
    answer: Weak<Answer>,
}

impl CutRequest {
    pub(crate) fn is_wanted(&self) -> bool {
        self.answer.strong_count() > 0
    }

    /// Only the first answer counts.
    pub(crate) fn answer(&self, clip: Option<Clip>) {
        if let Some(answer) = self.answer.upgrade() {
            answer.get_or_init(|| clip.map(Arc::new));
        }
    }
}

impl Drop for CutRequest {
    fn drop(&mut self) {
        self.answer(None);
    }
}
