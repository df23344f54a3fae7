//! A value that one thread at a time holds. A callback that finds it gone does without.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::time::Duration;

use crossbeam::atomic::AtomicCell;

const _: () = assert!(AtomicCell::<Option<Box<u8>>>::is_lock_free());

pub(crate) struct TryLockCell<T>(Arc<AtomicCell<Option<Box<T>>>>);

impl<T> Clone for TryLockCell<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> TryLockCell<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(Arc::new(AtomicCell::new(Some(Box::new(value)))))
    }

    /// One atomic swap.
    pub(crate) fn try_lock(&self) -> Option<Guard<'_, T>> {
        self.0.take().map(|value| Guard { cell: self, value: Some(value) })
    }

    /// Waits for the end of a callback, so it is not for one.
    pub(crate) fn lock(&self) -> Guard<'_, T> {
        loop {
            match self.try_lock() {
                Some(held) => return held,
                None => std::thread::sleep(Duration::from_micros(100)),
            }
        }
    }
}

/// Dropping it puts the value back.
pub(crate) struct Guard<'a, T> {
    cell: &'a TryLockCell<T>,
    value: Option<Box<T>>,
}

impl<T> Deref for Guard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.value.as_ref().expect("held until the drop")
    }
}

impl<T> DerefMut for Guard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.value.as_mut().expect("held until the drop")
    }
}

impl<T> Drop for Guard<'_, T> {
    fn drop(&mut self) {
        self.cell.0.store(self.value.take());
    }
}
