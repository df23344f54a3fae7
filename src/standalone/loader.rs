//! Loads in the background, one job at a time, so that memory holds two clips at most.

use anyhow::{Result, ensure};

use super::load::{self, Files, Loaded};
use crate::threads::{Progress, Task};

pub(super) enum Job {
    Demo,
    Files(Files),
}

impl Job {
    fn name(&self) -> String {
        match self {
            Self::Demo => "the demo".to_owned(),
            Self::Files(files) => load::title(&files.paths),
        }
    }

    fn run(self, progress: &Progress) -> Result<Loaded> {
        let Self::Files(files) = self else { return Ok(load::demo()) };
        for path in &files.paths {
            // A pipe might wait for ever, and hold up every later job.
            let is_special = path.metadata().is_ok_and(|kind| !kind.is_file() && !kind.is_dir());
            ensure!(!is_special, "cannot read {}: it is not an ordinary file", path.display());
        }
        load::files(&files, load::MAX_SAMPLES, progress)
    }
}

#[derive(Default)]
pub(super) struct Loader {
    running: Option<Task<Loaded>>,
    /// It starts when the job that it replaces has given up.
    waiting: Option<Job>,
    /// `None` while no result is wanted.
    name: Option<String>,
}

impl Loader {
    pub(super) fn start(&mut self, job: Job) {
        self.cancel();
        (self.name, self.waiting) = (Some(job.name()), Some(job));
    }

    pub(super) fn cancel(&mut self) {
        self.running.iter().for_each(Task::cancel);
        (self.name, self.waiting) = (None, None);
    }

    /// The name and the percentage.
    pub(super) fn progress(&self) -> Option<(String, u8)> {
        let running = self.running.as_ref().filter(|_| self.waiting.is_none());
        Some((self.name.clone()?, running.map_or(0, Task::percent)))
    }

    /// The result of the last job that was started, once. It never waits.
    pub(super) fn poll(&mut self) -> Option<Result<Loaded>> {
        let Some(running) = &mut self.running else {
            let job = self.waiting.take()?;
            self.running = Some(Task::start(move |progress| job.run(progress)));
            return None;
        };
        let result = running.poll()?;
        self.running = None;
        self.name.take_if(|_| self.waiting.is_none()).map(|_| result)
    }
}
