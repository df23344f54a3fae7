//! One total for the recorded audio of all instances. When it is used up, the oldest audio goes.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, Weak};

use super::chunk::Chunk;
use crate::threads::lock;

/// Our own track and 16 more, in stereo, for four minutes at 48 kHz.
pub(crate) const DEFAULT_BYTES: usize = 1 << 30;
/// Room is made for a while at a time, because every recording must then look for what has gone.
const FULL_SHARE: f64 = 0.99;

#[derive(Clone)]
pub(crate) struct MemoryBudget(Arc<Shared>);

struct Shared {
    limit_bytes: AtomicUsize,
    used_bytes: Arc<AtomicUsize>,
    evictions: AtomicU64,
    chunks: Mutex<Chunks>,
}

#[derive(Default)]
struct Chunks {
    oldest_first: VecDeque<Weak<Chunk>>,
    /// At this length, those that have been freed are taken out.
    tidy_at: usize,
}

impl Default for MemoryBudget {
    /// The one that all instances in this library share.
    fn default() -> Self {
        static SHARED: LazyLock<MemoryBudget> = LazyLock::new(|| MemoryBudget::new(DEFAULT_BYTES));
        SHARED.clone()
    }
}

impl MemoryBudget {
    pub(crate) fn new(bytes: usize) -> Self {
        let (used_bytes, evictions, chunks) = Default::default();
        Self(Arc::new(Shared { limit_bytes: bytes.into(), used_bytes, evictions, chunks }))
    }

    pub(crate) fn limit_bytes(&self) -> usize {
        self.0.limit_bytes.load(Relaxed)
    }

    /// It takes effect when the next audio is recorded.
    pub(crate) fn set_limit(&self, bytes: usize) {
        self.0.limit_bytes.store(bytes, Relaxed);
    }

    pub(crate) fn used_bytes(&self) -> usize {
        self.0.used_bytes.load(Relaxed)
    }

    /// It changes whenever audio has had to go.
    pub(super) fn evictions(&self) -> u64 {
        self.0.evictions.load(Relaxed)
    }

    /// `None` if the system has no memory for it, even after some old audio has gone.
    pub(super) fn new_chunk(&self, planes: usize) -> Option<Arc<Chunk>> {
        let chunks = &mut *lock(&self.0.chunks);
        let allocate = || Chunk::new(planes, self.0.used_bytes.clone());
        let chunk = Arc::new(allocate().or_else(|| {
            self.make_room(chunks, self.used_bytes());
            allocate()
        })?);
        if self.used_bytes() > self.limit_bytes() {
            self.make_room(chunks, self.limit_bytes());
        }
        if chunks.oldest_first.len() >= chunks.tidy_at {
            chunks.oldest_first.retain(|chunk| chunk.strong_count() > 0);
            chunks.tidy_at = 2 * chunks.oldest_first.len() + 64;
        }
        chunks.oldest_first.push_back(Arc::downgrade(&chunk));
        Some(chunk)
    }

    fn make_room(&self, chunks: &mut Chunks, full_bytes: usize) {
        while self.used_bytes() as f64 > FULL_SHARE * full_bytes as f64
            && let Some(oldest) = chunks.oldest_first.pop_front()
        {
            oldest.upgrade().iter().for_each(|chunk| chunk.evict());
        }
        self.0.evictions.fetch_add(1, Relaxed);
    }
}
