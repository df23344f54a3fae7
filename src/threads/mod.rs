//! Locks and threads that cannot stall or abort a host.

mod detach;
mod task;
mod try_lock;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};

#[cfg(feature = "standalone")]
pub(crate) use detach::wait_for_detached;
pub(crate) use detach::{DISK_TIMEOUT, join_or_detach, keep_library_loaded, wait_until};
pub(crate) use task::{Progress, Task};
pub(crate) use try_lock::TryLockCell;

/// Locks even after a panic elsewhere, which must not spread to the host's threads.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `job`, and turns a panic into its message.
pub(crate) fn catch_panic<T>(job: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(job)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("unknown cause").to_owned()
    })
}
