//! Work on a thread that cannot outlive its owner.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8};
use std::thread::{self, JoinHandle};

use anyhow::{Result, anyhow, ensure};

#[derive(Default)]
pub(crate) struct Progress {
    is_cancelled: AtomicBool,
    percent: AtomicU8,
}

impl Progress {
    /// Fails once the work is no longer wanted. Call it often, because the window waits for that.
    pub(crate) fn report(&self, fraction: f64) -> Result<()> {
        self.percent.store((100.0 * fraction).min(99.0) as u8, Relaxed);
        ensure!(!self.is_cancelled.load(Relaxed), "cancelled");
        Ok(())
    }
}

/// Dropping it cancels the work and joins the thread.
pub(crate) struct Task<T> {
    progress: Arc<Progress>,
    thread: Option<std::io::Result<JoinHandle<Result<T>>>>,
}

impl<T: Send + 'static> Task<T> {
    pub(crate) fn start(work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) -> Self {
        let progress = Arc::<Progress>::default();
        let shared = progress.clone();
        let thread = thread::Builder::new().name("basilar-files".to_owned());
        Self { progress, thread: Some(thread.spawn(move || work(&shared))) }
    }

    pub(crate) fn percent(&self) -> u8 {
        self.progress.percent.load(Relaxed)
    }

    /// Unlike a drop, it does not wait for the work to end.
    #[cfg(feature = "standalone")]
    pub(crate) fn cancel(&self) {
        self.progress.is_cancelled.store(true, Relaxed);
    }

    /// The result, once. It never waits.
    pub(crate) fn poll(&mut self) -> Option<Result<T>> {
        let thread = self.thread.take_if(|thread| !thread.as_ref().is_ok_and(|t| !t.is_finished()));
        Some(match thread? {
            Ok(thread) => thread.join().unwrap_or_else(|_| Err(anyhow!("an internal fault"))),
            Err(error) => Err(error.into()),
        })
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.progress.is_cancelled.store(true, Relaxed);
        if let Some(Ok(thread)) = self.thread.take() {
            _ = thread.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn endless_work_has_ended_when_its_task_is_dropped() {
        let held = Arc::new(());
        let in_thread = held.clone();
        drop(Task::<()>::start(move |progress| {
            let _held = in_thread;
            loop {
                progress.report(0.5)?;
            }
        }));
        assert_eq!(Arc::strong_count(&held), 1);
    }
}
