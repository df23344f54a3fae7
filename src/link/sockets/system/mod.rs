//! Locks and local sockets, as each system has them. Both modules give the same items.
//!
//! A stream's `read` and `write` return 0 when they would have to wait, and an error once the other
//! end has gone. No child process inherits anything.
//!
//! The `interprocess` crate does not suit a plugin. On Windows it closes pipes on a thread that
//! never ends, and so would outlive the library.

mod buffer;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub(super) use unix::*;
#[cfg(windows)]
pub(super) use windows::*;

/// A host needs some to save a project, so linking takes none of the last 32.
pub(crate) fn has_descriptors_to_spare() -> bool {
    has_free_descriptors(32)
}

/// At a lower count than the above, so that linking does not go off and on.
pub(super) fn must_give_descriptors_back() -> bool {
    !has_free_descriptors(16)
}
