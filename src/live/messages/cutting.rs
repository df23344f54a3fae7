//! An order to cut a box out of our own track's history.

use std::sync::{Arc, OnceLock, Weak};

use crate::listen::{Clip, Patch};

type Answer = OnceLock<Option<Arc<Clip>>>;

/// The editor's end. Dropping it cancels the order.
pub(crate) struct Cutting(Arc<Answer>);

impl Cutting {
    pub(in crate::live) fn new(patch: Patch) -> (Self, CutOrder) {
        let answer = Arc::default();
        let order = CutOrder { patch, answer: Arc::downgrade(&answer) };
        (Self(answer), order)
    }

    /// Once the worker is done: the clip, or `None` if there was no audio in the box.
    pub(crate) fn result(&self) -> Option<Option<Arc<Clip>>> {
        self.0.get().cloned()
    }
}

/// The worker's end. Dropped unanswered, it answers that there was no audio.
pub(in crate::live) struct CutOrder {
    pub(in crate::live) patch: Patch,
    answer: Weak<Answer>,
}

impl CutOrder {
    pub(in crate::live) fn is_wanted(&self) -> bool {
        self.answer.strong_count() > 0
    }

    /// Only the first answer counts.
    pub(in crate::live) fn answer(&self, clip: Option<Clip>) {
        if let Some(answer) = self.answer.upgrade() {
            answer.get_or_init(|| clip.map(Arc::new));
        }
    }
}

impl Drop for CutOrder {
    fn drop(&mut self) {
        self.answer(None);
    }
}
