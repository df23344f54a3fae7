//! A lock that a panic cannot spoil.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks even after a panic elsewhere, which must not spread to the host's threads.
pub(crate) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
