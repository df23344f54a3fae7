//! Work with files, on a thread that its owner never has to wait for.

use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::{Result, anyhow, ensure};

use super::{catch_panic, join_or_detach, lock, wait_until};

#[derive(Default)]
pub(crate) struct Progress {
    is_cancelled: AtomicBool,
    percent: AtomicU8,
}

impl Progress {
    /// Fails once the work is no longer wanted.
    pub(crate) fn report(&self, fraction: f64) -> Result<()> {
        self.percent.store((100.0 * fraction).min(99.0) as u8, Relaxed);
        ensure!(!self.is_cancelled.load(Relaxed), "cancelled");
        Ok(())
    }
}

/// Dropping it cancels the work, which ends at its next report. Work that makes none is finished.
pub(crate) struct Task<T> {
    progress: Arc<Progress>,
    result: Arc<Mutex<Option<Result<T>>>>,
    thread: Option<JoinHandle<()>>,
}

impl<T: Send + 'static> Task<T> {
    pub(crate) fn start(work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) -> Self {
        let mut task = Self { progress: Arc::default(), result: Arc::default(), thread: None };
        let (progress, result) = (task.progress.clone(), task.result.clone());
        let run = move || {
            let outcome = catch_panic(|| work(&progress));
            *lock(&result) = Some(outcome.unwrap_or_else(|_| Err(anyhow!("an internal fault"))));
        };
        match thread::Builder::new().name("basilar-files".to_owned()).spawn(run) {
            Ok(thread) => task.thread = Some(thread),
            Err(error) => *lock(&task.result) = Some(Err(error.into())),
        }
        task
    }

    pub(crate) fn percent(&self) -> u8 {
        self.progress.percent.load(Relaxed)
    }

    /// The work can still be polled for its end.
    #[cfg(feature = "standalone")]
    pub(crate) fn cancel(&self) {
        self.progress.is_cancelled.store(true, Relaxed);
    }

    /// The result, once. It never waits.
    pub(crate) fn poll(&mut self) -> Option<Result<T>> {
        self.wait(Duration::ZERO)
    }

    /// The result, once, if it comes within `longest`.
    pub(crate) fn wait(&mut self, longest: Duration) -> Option<Result<T>> {
        let is_done = || self.thread.as_ref().is_none_or(JoinHandle::is_finished);
        if wait_until(longest, is_done) { lock(&self.result).take() } else { None }
    }

    /// It waits for as long as the work takes, so it is only for another task.
    pub(crate) fn join(mut self) -> Result<T> {
        _ = self.thread.take().map(JoinHandle::join);
        self.poll().unwrap_or_else(|| Err(anyhow!("its result was taken already")))
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.progress.is_cancelled.store(true, Relaxed);
        if let Some(thread) = self.thread.take() {
            join_or_detach(thread, Duration::ZERO);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;

    use super::*;

    #[test]
    fn a_drop_does_not_wait_for_stuck_work_which_is_cancelled_when_it_goes_on() {
        let ((release, stuck), (tell, told)) = (channel(), channel());
        let mut task = Task::start(move |progress| {
            stuck.recv()?;
            Ok(tell.send(progress.report(0.5).is_err())?)
        });
        assert!(task.wait(Duration::from_millis(5)).is_none());
        drop(task);
        release.send(()).unwrap();
        assert!(told.recv().unwrap());
    }

    #[test]
    fn a_panic_becomes_an_error() {
        let mut task = Task::<()>::start(|_| panic!("on purpose"));
        let error = task.wait(Duration::from_secs(60)).unwrap().unwrap_err();
        assert_eq!(error.to_string(), "an internal fault");
    }
}
