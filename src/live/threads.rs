//! The worker's and the planner's threads. A panic ends in a message, and a drop joins both.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam::channel::unbounded;

use super::messages::feed::Mailbox;
use super::planner::Plan;
use super::worker::{Planned, Session, ToPlan, Worker};
use super::{Feed, Status};
use crate::analysis::speakers::Speaker;
use crate::audio::{AudioSource, Inlet, Splitter, Tap};
use crate::link::Tracks;
use crate::listen::{self, Control, Monitor};
use crate::threads::{catch_panic, lock};

/// The audio thread may wake nobody, so the worker looks for audio this often.
const IDLE: Duration = Duration::from_millis(3);

/// Starts analysis when an editor opens.
#[derive(Clone)]
pub(crate) struct Live {
    pub(super) mailbox: Arc<Mailbox>,
    splitter: Splitter,
    listen: Control,
    /// Until the audio thread's owner takes it.
    monitor: Arc<Mutex<Option<Monitor>>>,
    /// What was recorded, while no worker runs.
    parked: Arc<Mutex<Option<Session>>>,
}

impl Live {
    pub(crate) fn new() -> (Tap, Self) {
        let (tap, splitter) = Splitter::new();
        let (monitor, listen) = listen::pair();
        let monitor = Arc::new(Mutex::new(Some(monitor)));
        let mailbox = Arc::new(Mailbox::new(tap.pacing()));
        (tap, Self { mailbox, splitter, listen, monitor, parked: Arc::default() })
    }

    /// What the audio goes through after the tap, for Listen. Only the first call gets it.
    pub(crate) fn take_monitor(&self) -> Option<Monitor> {
        lock(&self.monitor).take()
    }

    /// What reaches the tap, for other instances to watch.
    pub(crate) fn audio(&self) -> Arc<dyn AudioSource> {
        Arc::new(self.splitter.clone())
    }

    /// Lets the editor and the worker see other tracks. Only the first call counts.
    pub(crate) fn link(&self, tracks: Arc<dyn Tracks>) {
        self.mailbox.tracks.get_or_init(|| tracks);
    }

    /// What the host or the file says that the channels feed. Empty if it says nothing.
    pub(crate) fn set_speakers(&self, stated: &[Speaker]) {
        *lock(&self.mailbox.stated_speakers) = stated.into();
    }

    /// These are the songs of their tracks, whether or not they are played. Everything starts afresh.
    #[cfg(any(test, feature = "standalone"))]
    pub(crate) fn set_files(&self, files: super::messages::feed::Files) {
        *lock(&self.mailbox.files) = files;
    }

    pub(crate) fn feed(&self) -> Feed {
        Feed { mailbox: self.mailbox.clone(), listen: self.listen.clone() }
    }

    /// If the system has no threads to give, the feed's status says so.
    pub(crate) fn start(&self) -> Running {
        self.mailbox.restart();
        self.mailbox.set_status(Status::default());
        let mut running = Running::default();
        if let Err(error) = self.spawn(&mut running) {
            self.report(format!("the system gave no thread ({error})"));
        }
        running
    }

    fn spawn(&self, running: &mut Running) -> io::Result<()> {
        let (to_planner, waiting_requests) = unbounded();
        let (finished_plans, plans) = unbounded();
        running.spawn("basilar-plan", move |_| {
            for to_plan in waiting_requests {
                // The worker may be gone by now, and then nobody needs the plan.
                let _ = finished_plans.send(plan(to_plan));
            }
        })?;
        let (live, mut ring) = (self.clone(), self.splitter.open());
        running.spawn("basilar-work", move |stop| {
            live.work(&mut ring, &|| Worker::new(to_planner.clone(), plans.clone()), stop);
        })
    }

    fn work(&self, ring: &mut Box<dyn Inlet>, new_worker: &dyn Fn() -> Worker, stop: &AtomicBool) {
        let started = Instant::now();
        let request = || self.mailbox.request();
        while !stop.load(Relaxed) {
            let mut worker = new_worker();
            self.unpark(&mut worker);
            let outcome = catch_panic(|| {
                while !stop.load(Relaxed) {
                    panic_for_tests("worker", request().map(|request| request.params.sharpen));
                    panic_for_tests("history", request().map(|request| request.history_s >= 60.0));
                    if !worker.turn(&mut **ring, &self.mailbox, &|| started.elapsed().as_secs_f64())
                    {
                        thread::park_timeout(IDLE);
                    }
                }
            });
            self.park(worker, outcome.is_err());
            if let Err(message) = outcome {
                let failed_request = request();
                self.report(message);
                while !stop.load(Relaxed) && request() == failed_request {
                    thread::park_timeout(10 * IDLE);
                }
                *ring = self.splitter.open();
            }
        }
        // Megabytes of columns may be waiting, and nobody will read them.
        self.mailbox.take_events();
    }

    pub(super) fn park(&self, mut worker: Worker, has_failed: bool) {
        self.mailbox.pacing.release();
        worker.session.iter_mut().for_each(|session| session.park(has_failed));
        *lock(&self.parked) = worker.session.take();
    }

    pub(super) fn unpark(&self, worker: &mut Worker) {
        worker.session = lock(&self.parked).take();
        if worker.session.is_some() {
            self.mailbox.restart();
        }
    }

    pub(super) fn report(&self, fault: String) {
        self.mailbox.set_status(Status { fault: Some(fault), ..Status::default() });
    }
}

pub(super) fn plan((plan_request, last): ToPlan) -> Planned {
    let plan = catch_panic(|| {
        panic_for_tests("planner", Some(plan_request.key.params.sharpen));
        Plan::new(plan_request, last.as_ref()).map_err(|error| error.to_string())
    });
    plan.flatten().map_err(|reason| Box::new((plan_request, reason)))
}

/// Threads that a drop stops and joins, the last one first.
#[derive(Default)]
pub(crate) struct Running {
    stop: Arc<AtomicBool>,
    threads: Vec<JoinHandle<()>>,
}

impl Running {
    /// `job` gets the flag that tells it to stop.
    pub(crate) fn spawn(
        &mut self,
        name: &str,
        job: impl FnOnce(&AtomicBool) + Send + 'static,
    ) -> io::Result<()> {
        let stop = self.stop.clone();
        self.threads.push(thread::Builder::new().name(name.into()).spawn(move || job(&stop))?);
        Ok(())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
        // The worker goes first: the end of its requests is what stops the planner.
        for thread in self.threads.drain(..).rev() {
            thread.thread().unpark();
            // Both threads catch and report their own panics.
            let _ = thread.join();
        }
    }
}

/// In debug builds only, `BASILAR_TEST_PANIC=worker`, `planner` or `frame` makes that part panic
/// while Sharpen is on, and `history` the worker at the longest history. This is how tests put a
/// fault into the built plugin.
pub(crate) fn panic_for_tests(part: &str, is_due: Option<bool>) {
    if cfg!(debug_assertions)
        && is_due == Some(true)
        && std::env::var_os("BASILAR_TEST_PANIC").is_some_and(|name| name == part)
    {
        panic!("BASILAR_TEST_PANIC is set to {part}");
    }
}
