//! A request to cut a box out of our own track's recording.

use std::sync::{Arc, OnceLock, Weak};

use crate::listen::{Clip, Region};
use crate::recording::TimeBase;

type Answer = OnceLock<Option<Arc<Clip>>>;

/// The editor's end. Dropping it cancels the request.
pub(crate) struct Cutting(Arc<Answer>);

impl Cutting {
    pub(crate) fn new(base: TimeBase, region: Region) -> (Self, CutRequest) {
        let answer = Arc::default();
        let request = CutRequest { base, region, answer: Arc::downgrade(&answer) };
        (Self(answer), request)
    }

    /// Once the worker is done: the clip, or `None` if there was no audio in the box.
    pub(crate) fn result(&self) -> Option<Option<Arc<Clip>>> {
        self.0.get().cloned()
    }
}

/// The worker's end. Dropped unanswered, it answers that there was no audio.
pub(crate) struct CutRequest {
    pub(crate) base: TimeBase,
    pub(crate) region: Region,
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
