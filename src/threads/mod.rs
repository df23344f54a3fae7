//! Locks and threads that cannot stall or abort a host.

#[cfg(all(feature = "plugin", target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code, reason = "a call to glibc")]
mod arenas;
#[cfg(feature = "plugin")]
#[allow(unsafe_code, reason = "keeping the library loaded")]
mod detach;
mod lock;
#[cfg(feature = "plugin")]
mod panics;
#[cfg(feature = "plugin")]
mod task;
#[cfg(feature = "plugin")]
mod try_lock;

#[cfg(all(feature = "plugin", target_os = "linux", target_env = "gnu"))]
pub(crate) use arenas::release_freed_memory;
#[cfg(feature = "standalone")]
pub(crate) use detach::wait_for_detached;
pub(crate) use lock::lock;
#[cfg(feature = "plugin")]
pub(crate) use {
    detach::{DISK_TIMEOUT, join_or_detach, keep_library_loaded, wait_until},
    panics::catch_panic,
    task::{Progress, Task},
    try_lock::TryLockCell,
};

/// Only glibc needs to be told.
#[cfg(all(feature = "plugin", not(all(target_os = "linux", target_env = "gnu"))))]
pub(crate) fn release_freed_memory() {}
