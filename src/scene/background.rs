//! When the analysis runs: while there is a window, and without one if the user has asked for that.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, TryLockError};
use std::thread;
use std::time::Duration;

use crate::live::{Live, Running};
use crate::settings::ViewSettings;
use crate::threads::{catch_panic, lock, release_freed_memory};

/// Well within the second after which the worker would stop for want of a reader.
const READ_EVERY: Duration = Duration::from_millis(100);

/// Whoever keeps the scene.
pub(crate) trait SceneOwner: Send {
    /// Takes the worker's events, unless a frame has done so since the last call.
    fn read_while_closed(&mut self);

    /// Lets go of all that the analysis has sent.
    fn forget_sound(&mut self);
}

/// Dropping it joins all of its threads.
pub(crate) struct BackgroundAnalysis {
    live: Live,
    owner: Arc<Mutex<dyn SceneOwner>>,
    view: Arc<Mutex<ViewSettings>>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    windows: usize,
    threads: Option<[Running; 2]>,
}

impl BackgroundAnalysis {
    pub(crate) fn new(
        live: Live,
        owner: Arc<Mutex<dyn SceneOwner>>,
        view: Arc<Mutex<ViewSettings>>,
    ) -> Self {
        Self { live, owner, view, state: Mutex::default() }
    }

    /// Starts or stops the analysis as the settings now ask, and ends Listen. Not for the audio
    /// thread.
    pub(crate) fn update(&self) {
        self.live.feed().listen.end();
        self.change(|_| ());
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        let mut state = lock(&self.state);
        let windows_before = state.windows;
        change(&mut state);
        let mut has_freed = state.windows < windows_before;
        if state.windows > 0 || lock(&self.view).analyses_while_closed {
            let start = || [start_reader(self.owner.clone()), self.live.start()];
            state.threads.get_or_insert_with(start);
        } else if let Some(threads) = state.threads.take() {
            drop(threads);
            lock(&self.owner).forget_sound();
            has_freed = true;
        }
        if has_freed {
            release_freed_memory();
        }
    }
}

/// Keeps the analysis running for one window.
pub(crate) struct ForWindow(Arc<BackgroundAnalysis>);

impl ForWindow {
    pub(crate) fn new(background: Arc<BackgroundAnalysis>) -> Self {
        background.change(|state| state.windows += 1);
        Self(background)
    }
}

impl Drop for ForWindow {
    fn drop(&mut self) {
        self.0.change(|state| state.windows -= 1);
        self.0.live.feed().listen.end_and_free();
    }
}

/// Takes the worker's events while no frame does. Some hosts only hide a closed window, so it must
/// be there beside a window too.
fn start_reader(owner: Arc<Mutex<dyn SceneOwner>>) -> Running {
    let mut reader = Running::default();
    // If the system gives no thread, the worker's will have failed too, and the window says so.
    _ = reader.spawn("basilar-read", move |stop| {
        while !stop.load(Relaxed) {
            let owner = owner.try_lock().map(Some).unwrap_or_else(|error| match error {
                TryLockError::Poisoned(poisoned) => Some(poisoned.into_inner()),
                TryLockError::WouldBlock => None,
            });
            if let Some(mut owner) = owner
                && catch_panic(|| owner.read_while_closed()).is_err()
            {
                owner.forget_sound();
            }
            thread::park_timeout(READ_EVERY);
        }
    });
    reader
}
