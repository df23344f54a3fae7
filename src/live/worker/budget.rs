//! One total for the memory of all linked tracks, in all open editors.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};

/// Sixteen stereo tracks with a history of 60 s at 48 kHz, or of 15 s at 192 kHz.
pub(crate) const LINKED_BYTES: usize = 1 << 30;

#[derive(Clone)]
pub(crate) struct MemoryBudget {
    free_bytes: Arc<AtomicUsize>,
}

/// Dropping it gives the memory back.
pub(super) struct Reservation {
    budget: MemoryBudget,
    bytes: usize,
}

impl MemoryBudget {
    pub(crate) fn new(bytes: usize) -> Self {
        Self { free_bytes: Arc::new(bytes.into()) }
    }

    pub(crate) fn of_library() -> Self {
        static SHARED: LazyLock<MemoryBudget> = LazyLock::new(|| MemoryBudget::new(LINKED_BYTES));
        SHARED.clone()
    }

    pub(super) fn reservation(&self) -> Reservation {
        Reservation { budget: self.clone(), bytes: 0 }
    }
}

impl Reservation {
    /// Returns whether there was room. If not, nothing changes.
    pub(super) fn resize(&mut self, bytes: usize) -> bool {
        let take = |free: usize| (free + self.bytes).checked_sub(bytes);
        let fits = self.budget.free_bytes.fetch_update(Relaxed, Relaxed, take).is_ok();
        if fits {
            self.bytes = bytes;
        }
        fits
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.resize(0);
    }
}
