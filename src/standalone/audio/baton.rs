//! A value that one thread at a time holds. A callback that finds it gone does without.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::time::Duration;

use crossbeam::atomic::AtomicCell;

const _: () = assert!(AtomicCell::<Option<Box<u8>>>::is_lock_free());

pub(in crate::standalone) struct Baton<T>(Arc<AtomicCell<Option<Box<T>>>>);

impl<T> Clone for Baton<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Baton<T> {
    pub(in crate::standalone) fn new(value: T) -> Self {
        Self(Arc::new(AtomicCell::new(Some(Box::new(value)))))
    }

    /// One atomic swap.
    pub(in crate::standalone) fn try_hold(&self) -> Option<Held<'_, T>> {
        self.0.take().map(|value| Held { baton: self, value: Some(value) })
    }

    /// Waits for the end of a callback, so it is not for one.
    pub(in crate::standalone) fn hold(&self) -> Held<'_, T> {
        loop {
            match self.try_hold() {
                Some(held) => return held,
                None => std::thread::sleep(Duration::from_micros(100)),
            }
        }
    }
}

/// Dropping it puts the value back.
pub(in crate::standalone) struct Held<'a, T> {
    baton: &'a Baton<T>,
    value: Option<Box<T>>,
}

impl<T> Deref for Held<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.value.as_ref().expect("held until the drop")
    }
}

impl<T> DerefMut for Held<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.value.as_mut().expect("held until the drop")
    }
}

impl<T> Drop for Held<'_, T> {
    fn drop(&mut self) {
        self.baton.0.store(self.value.take());
    }
}
